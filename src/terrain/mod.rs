//! The terrain: its grid, heights and voids, distances on it, and its tile maxima.

mod crs;
mod distance;
mod flat;
mod globe;
mod grid;
mod heights;
mod load;
mod maxima;
mod pages;
mod prepared;
mod window;

pub use crs::{Crs, Ellipsoid, MapUnit, ToLonLat, metres_per_unit};
pub(crate) use distance::{Distances, Plane, Span};
pub(crate) use flat::Flat;
pub(crate) use globe::last_true;
pub use grid::{Grid, MAX_SIDE};
pub use heights::Sample;
pub(crate) use heights::{HEIGHT_LIMIT, SampleType};
pub(crate) use load::{Budget, Needs, Source, read_in_slices};
pub(crate) use pages::{Page, Pages, Paging};
pub use prepared::Terrain;
pub use window::Window;
