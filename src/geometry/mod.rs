//! Where cells are: grids, windows, coordinate systems, distances, and a grid placed in space.

mod cell_spans;
mod crs;
mod description;
mod distance;
mod encoding;
mod focus;
mod globe;
mod grid;
mod local_grid;
mod plane;
mod projjson;
mod space;
mod window;

pub(crate) use cell_spans::CellSpans;
pub use crs::{Crs, Ellipsoid, MapUnit, ToLonLat};
pub(crate) use description::Description;
pub(crate) use distance::Distances;
pub use encoding::Sample;
pub(crate) use encoding::{Encoding, HEIGHT_LIMIT, SampleType, with_sample_type};
pub(crate) use focus::{BLOCK_SIDE, Focus, VAST_CELLS};
pub(crate) use globe::{Globe, last_true};
pub use grid::{CoverCells, Grid, MAX_SIDE};
pub(crate) use local_grid::LocalGrid;
pub(crate) use plane::Plane;
pub(crate) use projjson::System;
pub(crate) use space::{BundleAxes, LineBundle, LinePolynomials, Reach, Space, Vertical};
pub(crate) use window::Span;
pub use window::Window;
