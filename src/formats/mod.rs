//! Rasters, vectors and tables in and out. This is the only code that calls GDAL.

pub(crate) mod crs;
pub(crate) mod dem;
pub(crate) mod drivers;
pub(crate) mod files;
pub(crate) mod guard;
pub(crate) mod points;
pub(crate) mod raster;
pub(crate) mod staging;
pub(crate) mod table;
pub(crate) mod truncation;
