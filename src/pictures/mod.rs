//! Pictures of results, as PNG.

mod canvas;
mod key;
mod legend;
mod map;
mod mesh;
mod panorama;
mod profile;

pub(crate) use canvas::SEEN;
pub(crate) use legend::Legend;
pub(crate) use map::{Map, Overlay};
pub(crate) use mesh::mesh;
pub(crate) use panorama::panorama;
pub(crate) use profile::profile;
