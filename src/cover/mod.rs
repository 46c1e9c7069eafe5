//! What stands on the ground: surfaces and covers, as rasters on any grid or as shapes.

mod drawn;
mod kind;
mod layer;
mod resample;
pub(crate) mod review;
mod scan_lines;
mod shapes;
mod stack;

pub use kind::LayerKind;
pub(crate) use layer::{Content, CoverLayer, Raster};
pub(crate) use shapes::Shapes;
pub(crate) use stack::Cover;
