//! Exact, fast visibility analysis on elevation grids of any size.
//!
//! Describe the grid with a [`Grid`], prepare its heights as a [`Terrain`], and ask that terrain
//! any number of questions. Lengths are metres throughout. Each entry below has an example.
//!
//! | To | Use |
//! |---|---|
//! | Compute one viewshed | [`Terrain::viewshed`] |
//! | Check a line of sight, or many | [`Terrain::line_of_sight`], [`Terrain::intervisibility`] |
//! | Count the observers that see each cell, as for a ZTV | [`Terrain::cumulative`] |
//! | Find how much is seen from every cell | [`Terrain::total_viewshed`] |
//! | Trace a skyline, or site towers | [`Terrain::skyline`], [`Terrain::site`] |
//! | Add woods and buildings | [`Terrain::with_layer`], [`Terrain::with_shapes`] |
//! | Use a terrain that does not fit in memory | [`viewshed_stream`], [`Terrain::from_windows`] |
//! | Use a triangulated terrain (TIN) | [`tin_viewshed`] |
//! | Work from file to file, with the `gdal` feature | The `io` module |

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
mod messages;
mod names;
mod outline;
mod packet;
mod pictures;
mod runtime;
mod sight;
mod sky;
mod storage;
mod terrain;
mod text;
mod tin;
mod total;
mod viewshed;
mod wireline;
mod ztv;

pub use analysis::{
    Candidates, CumulativeCell, CumulativeOutput, CumulativeSummary, Errors, Goal, Link,
    LinkOptions, NO_COUNT, Observers, Pairs, Score, Site, Siting, SkylinePoint, Study,
};
pub use bands::viewshed_stream;
pub use cover::LayerKind;
pub use error::{Error, Result};
pub use geometry::{CoverCells, Crs, Ellipsoid, Grid, MAX_SIDE, MapUnit, Sample, ToLonLat, Window};
pub use outline::Polygon;
pub use runtime::{InstructionSet, Run};
pub use sight::{
    Algorithm, Cell, Eye, Falloff, Footing, HIDDEN, Limits, Method, Model, OUTSIDE, Observer,
    Output, Position, Sight, VISIBLE, VOID, ViewshedOptions,
};
pub use terrain::{CoverShape, Terrain};
pub use text::{metres_per_unit, parse_frequency, parse_length, parse_point, parse_size};
pub use tin::tin_viewshed;
pub use total::{Extreme, TotalAlgorithm, TotalOptions, TotalOutput, TotalSummary};
pub use viewshed::Summary;
