//! Pictures of results, as PNG.

mod canvas;
mod map;
mod panorama;

pub(super) use map::{Map, Overlay};
pub(super) use panorama::panorama;
