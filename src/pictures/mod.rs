//! Pictures of results, as PNG.

mod canvas;
mod map;
mod panorama;

pub(crate) use map::{Map, Overlay};
pub(crate) use panorama::panorama;
