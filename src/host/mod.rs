//! The file primitives that a host supplies.
//!
//! A host opens, reads, transforms, creates, writes and stamps. It decides nothing: every rule
//! about files is in `jobs`. The command's host is in `gdal`, and `ffi` forwards these same calls
//! to Python, QGIS or a C program as JSON, so the structs here also define that protocol.

mod names;
pub(crate) mod number;
mod raster;
pub(crate) mod servers;
mod vector;

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::messages::warning;

pub(crate) use self::names::{extension, is_held, is_remote, shown, split_layer};
pub(crate) use self::raster::{
    BandFacts, NewBand, NewRaster, NumberType, RasterCopy, RasterFacts, RasterFile, RasterSink,
    WindowRequest,
};
pub(crate) use self::servers::Settings;
pub(crate) use self::vector::{
    Feature, FieldType, HeldMesh, LayerFacts, NewTable, Record, Shape, TableSink, Value,
    VectorFacts, VectorFile, VectorRequest,
};

/// The result of a primitive. A failure is its cause in the host's words.
pub(crate) type Outcome<T> = Result<T, String>;

pub(crate) type SharedHost = Arc<dyn Host>;

pub(crate) trait Host: Send + Sync {
    fn open_raster(&self, name: &Path, settings: &Settings) -> Outcome<Box<dyn RasterFile>>;

    fn open_vector(&self, request: &VectorRequest) -> Outcome<Box<dyn VectorFile>>;

    /// Reads a mesh that the host holds in memory.
    fn read_mesh(&self, name: &Path) -> Outcome<HeldMesh>;

    /// Lists every file in an archive such as `/vsizip/dem.zip`, by its path inside the archive.
    fn list_archive(&self, name: &Path) -> Outcome<Vec<PathBuf>>;

    /// Reads a part of a file inside an archive, and gives the number of bytes that it had.
    fn read_bytes(&self, name: &Path, offset: u64, bytes: &mut [u8]) -> Outcome<usize>;

    /// Looks up a file that is in an archive or on a server.
    fn stamp(&self, name: &Path) -> Outcome<Stamp>;

    /// Drops whatever the host has cached of a file on a server.
    fn forget(&self, name: &Path) -> Outcome<()>;

    /// Gives the value of one of GDAL's configuration options, if the user has set it.
    fn setting(&self, key: &str) -> Option<String>;

    /// Gives the PROJJSON of a CRS in any form, such as `EPSG:4326` or WKT.
    fn describe_crs(&self, definition: &str) -> Outcome<String>;

    /// Finds the way between two systems in PROJJSON. It is `None` if they are the same.
    fn transformation(&self, from: &str, to: &str) -> Outcome<Option<Box<dyn Transformation>>>;

    /// Lists the formats that the host can write, with the usual one first.
    fn find_formats(&self, query: &FormatQuery) -> Outcome<Vec<Format>>;

    /// Creates a GeoTIFF.
    fn create_raster(&self, raster: &NewRaster) -> Outcome<Box<dyn RasterSink>>;

    /// Copies a raster into another format. `go_on` takes the share done, and says whether to.
    fn copy_raster(&self, copy: &RasterCopy, go_on: &dyn Fn(f64) -> bool) -> Outcome<()>;

    fn create_table(&self, table: &NewTable) -> Outcome<Box<dyn TableSink>>;

    /// Gives the warnings that the host's libraries have raised since the last call.
    fn take_warnings(&self) -> Vec<String>;
}

fn pass_on(warnings: Vec<String>) {
    // GDAL says this when it stores NaN as the nodata of an .img file, which it does rightly.
    const HARMLESS: &str = "NaN converted to INT_MAX";

    for warning in warnings {
        if !warning.contains(HARMLESS) && servers::retried(&warning).is_none() {
            warning!("{warning}");
        }
    }
}

impl dyn Host {
    /// Passes the host's warnings on to the user.
    pub fn log_warnings(&self) {
        pass_on(self.take_warnings());
    }

    /// Runs primitives that may ask a server, and fails if that has kept failing a request.
    pub fn insisting<T>(&self, calls: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        let outcome = calls();
        let warnings = self.take_warnings();
        if let Some(cause) = servers::given_up(&warnings, || self.setting(servers::RETRIES_KEY)) {
            return Err(cause);
        }

        pass_on(warnings);
        outcome
    }

    /// The ETag of a file on a server, or else its length and its time with a space between them.
    pub fn version(&self, file: &Path) -> String {
        let stamp = self.stamp(file).unwrap_or_default();
        if !stamp.etag.is_empty() {
            return stamp.etag;
        }

        let length = stamp.length.map(|length| length.to_string());
        format!("{} {}", length.unwrap_or_default(), stamp.modified)
    }

    /// Runs a trial, whose warnings would only confuse the user.
    pub fn quietly<T>(&self, trial: impl FnOnce() -> T) -> T {
        self.log_warnings();
        let result = trial();
        self.take_warnings();
        result
    }
}

/// The files that an open dataset is made of.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Members {
    /// The files as GDAL lists them.
    pub files: Vec<PathBuf>,
    /// The XML of a virtual raster.
    pub xml: String,
}

/// What tells that a file has changed. The texts are those of the HTTP headers, or empty.
#[derive(Default, Deserialize)]
#[serde(default)]
pub(crate) struct Stamp {
    pub length: Option<u64>,
    pub etag: String,
    pub modified: String,
}

pub(crate) trait Transformation: Send + Sync {
    /// Moves points, x or longitude first. A point that has no place is left not finite.
    fn apply(&self, points: &mut [[f64; 2]]);

    /// The operation that `apply` uses for a point, if the host can tell.
    fn operation(&self, point: [f64; 2]) -> Option<Operation>;
}

impl dyn Transformation {
    /// Moves one point, unless it has no place.
    pub fn moved(&self, (x, y): (f64, f64)) -> Option<(f64, f64)> {
        let mut points = [[x, y]];
        self.apply(&mut points);

        let [[x, y]] = points;
        (x + y).is_finite().then_some((x, y))
    }
}

/// A coordinate operation as PROJ names it.
#[derive(Deserialize)]
pub(crate) struct Operation {
    pub name: String,
    /// Its accuracy in metres, if that is known.
    pub accuracy: Option<f64>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum FormatKind {
    Raster,
    Vector,
}

/// Asks for the format called `name`, or without one for those that go by the extension of `path`.
#[derive(Serialize)]
pub(crate) struct FormatQuery<'a> {
    pub kind: FormatKind,
    pub name: Option<&'a str>,
    pub path: &'a Path,
}

/// A GDAL driver that can write.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(crate) struct Format {
    pub name: String,
    /// The number types that it declares, such as "Byte". It is empty if the host cannot tell.
    pub types: Vec<String>,
    /// Whether it writes to a database or a server in place of a file.
    pub needs_connection: bool,
}
