//! Pictures of results, as PNG.

mod canvas;
mod map;

pub(super) use map::{Map, Overlay};
