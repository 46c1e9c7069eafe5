//! The terrain: its grid, heights and voids, distances on it, and its tile maxima.

mod budget;
mod crs;
mod description;
mod distance;
mod flat;
mod gaps;
mod globe;
mod grid;
mod heights;
mod load;
mod maxima;
mod pages;
mod prepared;
mod projjson;
mod relief;
mod window;

pub(crate) use budget::{Budget, Needs, Stored};
pub use crs::{Crs, Ellipsoid, MapUnit, ToLonLat};
pub(crate) use description::Description;
pub(crate) use distance::{Distances, Plane};
pub(crate) use flat::Flat;
#[cfg(feature = "gdal")]
pub(crate) use flat::unreadable;
pub(crate) use globe::last_true;
pub use grid::{Grid, MAX_SIDE};
pub use heights::Sample;
pub(crate) use heights::{HEIGHT_LIMIT, SampleType};
pub(crate) use load::{Source, read_in_slices};
pub(crate) use pages::{Page, Pages, Paging};
pub use prepared::Terrain;
#[cfg(feature = "gdal")]
pub(crate) use projjson::System;
pub(crate) use relief::Relief;
pub(crate) use window::Span;
pub use window::Window;
