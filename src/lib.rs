//! Exact, fast visibility analysis on elevation grids of any size.
//!
//! Describe the grid with a [`Grid`], prepare its heights as a [`Terrain`], and ask that for any number
//! of viewsheds. [`viewshed_stream`] does one viewshed of a terrain that need not fit in memory. With
//! the `gdal` feature, the `io` module works from file to file. Lengths are metres throughout.

#![warn(missing_docs)]

mod advice;
mod analysis;
mod bands;
mod cover;
mod error;
mod ffi;
#[cfg(all(feature = "gdal", any(test, fuzzing)))]
pub mod fuzzing;
#[cfg(feature = "gdal")]
mod gdal;
mod geometry;
mod host;
mod inputs;
#[cfg(feature = "gdal")]
pub mod io;
#[cfg_attr(
    not(feature = "gdal"),
    allow(dead_code, unused_imports, reason = "only the command uses some of it")
)]
mod jobs;
mod names;
mod outline;
mod pictures;
mod runtime;
mod sight;
mod storage;
mod terrain;
mod text;
mod tin;
mod total;
mod viewshed;

pub use analysis::{
    Candidates, CumulativeCell, CumulativeOutput, CumulativeSummary, Errors, Goal, Link,
    LinkOptions, NO_COUNT, Observers, Pairs, Score, Site, Siting, SkylinePoint, Study,
};
pub use bands::viewshed_stream;
pub use cover::LayerKind;
pub use error::{Error, Result};
pub use geometry::{CoverCells, Crs, Ellipsoid, Grid, MAX_SIDE, MapUnit, Sample, ToLonLat, Window};
pub use runtime::{InstructionSet, Run};
pub use sight::{
    Algorithm, Cell, Eye, Footing, HIDDEN, Limits, Method, Model, OUTSIDE, Observer, Output,
    Position, Sight, VISIBLE, VOID, ViewshedOptions,
};
pub use terrain::Terrain;
pub use text::{metres_per_unit, parse_frequency, parse_length, parse_point, parse_size};
pub use total::{Extreme, TotalAlgorithm, TotalOptions, TotalOutput, TotalSummary};
pub use viewshed::Summary;
