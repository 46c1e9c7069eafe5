//! The rules for what a job writes: formats, staging, rasters, tables and styles.

mod existing;
pub(crate) mod folder;
mod formats;
pub(crate) mod index_file;
mod moves;
pub(crate) mod outputs;
pub(crate) mod polygons;
pub(crate) mod qml;
pub(crate) mod raster;
pub(crate) mod staging;
pub(crate) mod style;
pub(crate) mod table;
