//! The engine through its Rust API, against brute force written from the definitions of the models.

mod algorithms;
mod analyses;
mod cases;
mod cover;
mod globe;
mod objects;
mod properties;
#[cfg(feature = "gdal")]
mod real_terrain;
mod reference;
mod scene;
mod streaming;
mod total;
