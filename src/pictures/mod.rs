//! Pictures of results: maps, charts and wirelines.
//!
//! All are drawn on a `surface`, which is either a `canvas` of pixels or an `svg`.

mod canvas;
mod chart;
mod classes;
mod font;
mod hillshade;
mod key;
mod key_plan;
mod labels;
mod legend;
mod map;
mod marks;
mod mesh;
mod overlay;
mod panorama;
mod profile;
mod rings;
mod surface;
mod svg;
pub(crate) mod wireline;

pub(crate) use classes::Classes;
pub(crate) use hillshade::{Hillshade, Place};
pub(crate) use legend::Legend;
pub(crate) use map::Map;
pub(crate) use marks::{Marks, Symbol};
pub(crate) use mesh::mesh;
pub(crate) use overlay::{LIGHT, Overlay, SUNLIT};
pub(crate) use panorama::panorama;
pub(crate) use profile::profile;
pub(crate) use rings::{Ring, rings, usual_spacing};
pub(crate) use surface::{MARK, SEEN};
