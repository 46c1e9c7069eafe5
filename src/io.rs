//! Analyses from file to file, through GDAL.
//!
//! Each call chooses between memory and scratch by the run's budget. An output appears only when it
//! is complete, so a failure or a cancel leaves nothing behind and harms no existing file.

use std::path::{Path, PathBuf};

use crate::analysis::{
    CumulativeOutput, CumulativeSummary, Errors, Goal, LinkOptions, Siting, SkylinePoint, Study,
};
use crate::error::Result;
use crate::gdal::host;
use crate::jobs;
use crate::jobs::cumulative::CumulativeJob;
pub use crate::jobs::files::{Destination, Input, Points};
use crate::jobs::intervisibility::LinksJob;
#[doc(hidden)]
pub use crate::jobs::prepare::RESTART;
pub use crate::jobs::site::Places;
use crate::jobs::site::SitingJob;
pub use crate::jobs::tin::TinSummary;
pub use crate::jobs::writing::staging::abandon_outputs;
use crate::runtime::Run;
use crate::sight::{Method, Observer, ViewshedOptions};
use crate::total::{TotalOptions, TotalSummary};
use crate::viewshed::Summary;

/// Lets the library change settings that belong to the whole process. Without this call it changes
/// none.
///
/// The library then maps plain GeoTIFFs into memory, which is faster than reading them, and
/// installs a handler for SIGBUS, so that a mapped file which shrinks is an error and not a crash.
/// It also shrinks GDAL's block cache, which would otherwise take memory beyond the budget.
pub fn tune_process() {
    crate::runtime::allow_mapping();
    crate::gdal::tune_process();
}

/// Writes what `observer` sees. Cells outside the limits are nodata, unless the options give a
/// value.
///
/// ```
/// use terrasight::io::{self, Destination, Input};
/// use terrasight::{Observer, Position, Run, ViewshedOptions};
///
/// let folder = tempfile::tempdir().unwrap();
/// let dem = folder.path().join("dem.asc");
/// std::fs::write(&dem, "ncols 5\nnrows 1\nxllcorner 0\nyllcorner 0\ncellsize 10\n0 0 9 0 0\n").unwrap();
///
/// let output = Destination::new(folder.path().join("seen.tif"));
/// let walker = Observer::at(Position::Map(5.0, 5.0));
/// let summary = io::viewshed(&Input::new(dem), &output, &walker, &ViewshedOptions::default(), &Run::default())?;
/// assert_eq!(summary.visible_cells, 3);
/// # Ok::<(), terrasight::Error>(())
/// ```
pub fn viewshed(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    options: &ViewshedOptions,
    run: &Run,
) -> Result<Summary> {
    jobs::viewshed::viewshed(&host(), input, destination, observer, options, run)
}

/// Writes how much an observer sees from every cell.
pub fn total_viewshed(
    input: &Input,
    destination: &Destination,
    options: &TotalOptions,
    run: &Run,
) -> Result<TotalSummary> {
    jobs::total::total_viewshed(&host(), input, destination, options, run)
}

/// Writes what many observers see, and a record for each in `table`. The default output is the
/// count, or the sum of the weights if the observers have any.
pub fn cumulative(
    input: &Input,
    points: &Points,
    destination: &Destination,
    table: Option<&Path>,
    method: &Method,
    output: Option<CumulativeOutput>,
    run: &Run,
) -> Result<CumulativeSummary> {
    let job = CumulativeJob {
        crop: false,
        area: None,
        points,
        destination,
        table,
        method,
        output,
    };

    let (summary, _) = job.run(&host(), input, run)?;
    Ok(summary)
}

/// Writes a record for each pair, and gives the number of pairs and of visible ones.
///
/// A column that `points` choose for `target_height` or `id` is taken from the targets if they have
/// it.
pub fn intervisibility(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    method: &Method,
    run: &Run,
) -> Result<(u64, u64)> {
    let options = LinkOptions {
        method: *method,
        ..LinkOptions::default()
    };
    links(input, points, targets, destination, &options, run)
}

/// Like [`intervisibility`], with more options. It gives the number of records and the number of
/// visible ones. With a frequency, the preview of a single link is its profile.
pub fn links(
    input: &Input,
    points: &Points,
    targets: Option<&Points>,
    destination: &Destination,
    options: &LinkOptions,
    run: &Run,
) -> Result<(u64, u64)> {
    let job = LinksJob {
        points,
        targets,
        destination,
        options,
    };
    job.run(&host(), input, run)
}

/// Writes the skyline every `step` degrees. The preview is a panorama.
pub fn skyline(
    input: &Input,
    destination: &Destination,
    observer: &Observer,
    step: f64,
    method: &Method,
    run: &Run,
) -> Result<Vec<SkylinePoint>> {
    jobs::horizon::skyline(&host(), input, destination, observer, step, method, run)
}

/// Writes the towers that see the most of the terrain, or of the polygons in `area`.
pub fn site(
    input: &Input,
    places: Places,
    area: Option<&Path>,
    destination: &Destination,
    goal: Goal,
    method: &Method,
    run: &Run,
) -> Result<Siting> {
    let job = SitingJob {
        places,
        area,
        destination,
        goal,
        method,
    };
    job.run(&host(), input, run)
}

/// Writes the polygons that `observer` sees of a TIN. That may be LandXML, PLY, a layer of 3-D
/// triangles or points, or a raster.
///
/// `name` picks a surface or a layer, if the file has several. Of the observer's limits only the
/// maximum distance may be set, and of the method only curvature and refraction.
pub fn tin(
    input: &Input,
    name: Option<&str>,
    destination: &Destination,
    observer: &Observer,
    method: &Method,
    run: &Run,
) -> Result<TinSummary> {
    jobs::tin::tin(&host(), input, name, destination, observer, method, run)
}

/// Writes the index of a terrain, with which later jobs read only the tiles that they need, and
/// gives its place. An older index is replaced, and any other file only with `overwrite`.
pub fn prepare(input: &Input, overwrite: bool, run: &Run) -> Result<PathBuf> {
    jobs::prepare::prepare(&host(), input, overwrite, run)
}

/// Runs every method on a terrain, as [`crate::Terrain::accuracy`] does.
pub fn accuracy(
    input: &Input,
    count: usize,
    like: &Observer,
    method: &Method,
    run: &Run,
) -> Result<Study> {
    jobs::accuracy::accuracy(&host(), input, count, like, method, run)
}

/// Scores a viewshed raster on the terrain's grid against the exact one. Its cells count as visible
/// unless they are 0 or nodata. `picture` names a PNG file for the difference map.
pub fn score(
    input: &Input,
    other: &Path,
    observer: &Observer,
    method: &Method,
    picture: Option<&Destination>,
    run: &Run,
) -> Result<Errors> {
    jobs::accuracy::score(&host(), input, other, observer, method, picture, run)
}

/// What the `terrasight` command is built from. It is no part of the stable API.
#[doc(hidden)]
pub mod command {
    pub use crate::advice::use_command_phrases;
    pub use crate::jobs::request::{
        Command, Declaration, Given, Kind, Options, Report, Role, declarations_as_json,
    };

    pub fn run(options: &Options, run: &crate::runtime::Run) -> crate::error::Result<Report> {
        crate::jobs::request::run(&super::host(), options, run)
    }
}
