//! Rasters, vectors and tables in and out. This is the only code that calls GDAL.

pub(crate) mod area;
mod cells;
pub(crate) mod crs;
pub(crate) mod dem;
mod drivers;
pub(crate) mod files;
pub(crate) mod guard;
mod layers;
pub(crate) mod legend;
mod members;
pub(crate) mod mesh;
mod operation;
pub(crate) mod points;
pub(crate) mod polygons;
pub(crate) mod raster;
mod reprojection;
pub(crate) mod staging;
pub(crate) mod table;
mod tiff;
