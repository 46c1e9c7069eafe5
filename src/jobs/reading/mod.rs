//! The rules for what a job reads: terrains, cover, observers, areas and meshes.

mod archive;
pub(crate) mod area;
mod ascii_grid;
pub(crate) mod dem;
pub(crate) mod encoding;
mod geometry_table;
mod layers;
mod members;
pub(crate) mod mesh;
pub(crate) mod plain_text;
pub(crate) mod points;
pub(crate) mod reprojection;
pub(crate) mod served;
pub(crate) mod structures;
mod vrt;
