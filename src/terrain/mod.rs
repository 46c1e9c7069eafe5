//! The terrain: its grid, heights, voids and cover, distances on it, and its tile maxima.

mod access;
mod budget;
mod cover;
mod crs;
mod description;
mod distance;
mod fetched;
mod field;
mod flat;
mod gaps;
mod globe;
mod grid;
mod heights;
mod index;
mod load;
mod maxima;
mod noise;
mod outlook;
mod pages;
mod paging;
mod plane;
mod prepared;
mod projjson;
mod relief;
mod scan;
mod space;
mod turns;
mod window;
mod windows;

pub(crate) use access::Access;
pub(crate) use budget::{Budget, Needs, Stored};
pub use cover::LayerKind;
pub(crate) use cover::{Content, Cover, Layer, Raster, Shapes};
pub use crs::{Crs, Ellipsoid, MapUnit, ToLonLat};
pub(crate) use description::Description;
pub(crate) use distance::Distances;
pub(crate) use flat::Flat;
#[cfg(feature = "gdal")]
pub(crate) use flat::unreadable;
pub(crate) use globe::last_true;
pub use grid::{Grid, MAX_SIDE};
pub use heights::Sample;
pub(crate) use heights::{HEIGHT_LIMIT, SampleType};
pub(crate) use index::{Entry, Index, NewIndex, Origin, StoredIndex};
#[cfg(feature = "gdal")]
pub(crate) use index::{VERSION_KEY, warn_of_index};
pub(crate) use load::{Source, read_in_slices};
pub(crate) use noise::Noise;
pub(crate) use outlook::Outlook;
pub(crate) use pages::{Page, Pages};
pub(crate) use paging::Paging;
pub(crate) use plane::Plane;
pub use prepared::Terrain;
#[cfg(feature = "gdal")]
pub(crate) use projjson::System;
pub(crate) use relief::Relief;
pub(crate) use space::{Cut, Reach, Space, Spot};
pub(crate) use window::Span;
pub use window::Window;
pub(crate) use windows::{Windows, are_cheap};
