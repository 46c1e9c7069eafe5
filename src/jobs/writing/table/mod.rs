//! Writes records as CSV, or with their geometries in any vector format from which a trial reads
//! back.

mod layer;
mod trial;

use std::fs::File;

pub(crate) use self::layer::Column;
use self::layer::{Design, LayerWriter};
use super::formats;
use super::staging::Staged;
use crate::error::{Result, fail};
use crate::geometry::MapUnit;
use crate::host::{FormatKind, Outcome, Shape, SharedHost, Value, VectorRequest, is_held};
use crate::jobs::crs::Frame;
use crate::jobs::files::Destination;
use crate::messages::warning;
use crate::text::inert;

const OTHER_FORMATS: &str = "use .csv, .gpkg, .geojson, .shp, .gdb, .kml, .xlsx or .ods";
const OTHER_POLYGON_FORMATS: &str = "use .gpkg, .geojson, .shp, .gdb or .kml";

/// The rows of a sheet, less its headings.
const SHEET_ROWS: u64 = (1 << 20) - 1;

pub(crate) struct TableWriter<'a> {
    host: &'a SharedHost,
    staged: &'a Staged,
    target: Target,
}

enum Target {
    Csv {
        writer: Box<csv::Writer<File>>,
        /// Numbers are rounded to multiples of one over this.
        scale: f64,
    },
    Layer {
        writer: LayerWriter,
        /// Whether the format holds no record that has no geometry.
        needs_geometry: bool,
    },
}

/// The memory that a table of `records` takes, which is none unless its format is built or read
/// back whole. It refuses a destination that no format goes by, and more records than a sheet has
/// rows.
pub(crate) fn memory(host: &SharedHost, destination: &Destination, records: u64) -> Result<u64> {
    formats::creation_options(&destination.creation_options)?;
    if is_held(&destination.path) {
        return Ok(0);
    }

    let format = &formats::candidates(host, destination, FormatKind::Vector)?[0].name;
    let is_sheet = ["XLSX", "ODS"].contains(&format.as_str());
    if is_sheet && records > SHEET_ROWS {
        fail!(
            Output,
            {records: records, most: SHEET_ROWS},
            "{} would have up to {records} rows, and a sheet holds {SHEET_ROWS}; use .csv or .gpkg",
            destination.path.display()
        );
    }

    let bytes_per_record = match format.as_str() {
        _ if is_sheet => 1000,
        "KML" | "LIBKML" => 8000,
        _ => 0,
    };
    Ok(records.saturating_mul(bytes_per_record))
}

fn csv_target(staged: &Staged, design: &Design) -> Result<Target> {
    if !design.options.is_empty() {
        warning!("CSV has no creation options, so they are ignored");
    }

    let mut writer =
        csv::Writer::from_path(staged.path()).map_err(|cause| staged.failure(cause))?;
    let headings = design.columns.iter().map(|(name, _)| name);
    writer
        .write_record(headings)
        .map_err(|cause| staged.failure(cause))?;

    Ok(Target::Csv {
        writer: Box::new(writer),
        scale: match design.frame.grid.crs.unit {
            MapUnit::Degrees(_) => 1e9,
            MapUnit::Metres(_) => 1e6,
        },
    })
}

fn layer_target(staged: &Staged, design: &Design, needs_geometry: bool) -> Result<Target> {
    let writer = LayerWriter::create(design, &staged.path(), &staged.name);
    Ok(Target::Layer {
        writer: writer.map_err(|cause| staged.failure(cause))?,
        needs_geometry,
    })
}

/// Starts a file in the first format that holds the records.
fn file_target(staged: &Staged, destination: &Destination, mut design: Design) -> Result<Target> {
    let host = design.frame.host;
    let candidates = formats::candidates(host, destination, FormatKind::Vector)?;
    let usual = &candidates[0].name;
    if usual == "CSV" && design.shape != Shape::Polygon {
        return csv_target(staged, &design);
    }

    for format in &candidates {
        design.format = format.name.clone();
        for needs_geometry in [false, true] {
            let path = staged.trial()?;
            if host.quietly(|| trial::reads_back(&design, &path, needs_geometry)) {
                return layer_target(staged, &design, needs_geometry);
            }
        }
    }

    let others = match design.shape {
        Shape::Polygon => OTHER_POLYGON_FORMATS,
        _ => OTHER_FORMATS,
    };
    Err(staged.failure(format!(
        "{usual} cannot hold these records with their fields and their place; {others}"
    )))
}

fn csv_text(value: &Value, scale: f64) -> String {
    match value {
        Value::Text(text) => inert(text, "CSV").into_owned(),
        Value::Real(number) if number.is_nan() => String::new(),
        // Adding 0 turns -0 into 0.
        Value::Real(number) => ((number * scale).round() / scale + 0.0).to_string(),
        other => other.text(),
    }
}

impl<'a> TableWriter<'a> {
    /// The values of `columns` give their types. It refuses a format that cannot hold them.
    pub fn new(
        staged: &'a Staged,
        destination: &Destination,
        frame: Frame<'a>,
        columns: &[Column],
        shape: Shape,
    ) -> Result<Self> {
        let design = Design {
            frame,
            format: String::new(),
            options: &destination.creation_options,
            columns,
            shape,
        };

        let target = if staged.is_held() {
            layer_target(staged, &design, false)?
        } else {
            file_target(staged, destination, design)?
        };

        Ok(Self {
            host: frame.host,
            staged,
            target,
        })
    }

    /// A table in the format of its name, without creation options.
    pub fn by_extension(
        staged: &'a Staged,
        frame: Frame<'a>,
        columns: &[Column],
        shape: Shape,
    ) -> Result<Self> {
        let destination = Destination::new(&staged.name);
        Self::new(staged, &destination, frame, columns, shape)
    }

    /// `points` are one point or the two ends of a line. With NaN in them, the record has no
    /// geometry.
    pub fn write(&mut self, record: &[Column], points: &[(f64, f64)]) -> Result<()> {
        self.write_shape(record, &[points])
    }

    /// Writes a record whose geometry is the rings of a polygon.
    pub fn write_shape(
        &mut self,
        record: &[Column],
        rings: &[impl AsRef<[(f64, f64)]>],
    ) -> Result<()> {
        let written = match &mut self.target {
            Target::Csv { writer, scale } => {
                let texts = record.iter().map(|(_, value)| csv_text(value, *scale));
                writer
                    .write_record(texts)
                    .map_err(|cause| cause.to_string())
            }
            Target::Layer { needs_geometry, .. } if *needs_geometry && !layer::is_placed(rings) => {
                Err(format!(
                    "a record has no place, and this format holds none without one; {OTHER_FORMATS}"
                ))
            }
            Target::Layer { writer, .. } => writer.write(record, rings),
        };
        written.map_err(|cause| self.staged.failure(cause))
    }

    pub fn finish(self) -> Result<()> {
        let finished = match self.target {
            Target::Csv { mut writer, .. } => writer.flush().map_err(|cause| cause.to_string()),
            Target::Layer { writer, .. } => writer
                .finish()
                .and_then(|count| check_stored(self.host, self.staged, count)),
        };
        finished.map_err(|cause| self.staged.failure(cause))
    }
}

/// Counts the records in a finished file, since some drivers say nothing when the disk fills.
fn check_stored(host: &SharedHost, staged: &Staged, written: u64) -> Outcome<()> {
    if staged.is_held() {
        return Ok(());
    }
    let path = staged.path();

    let mut stored = 0;
    if written > 0 {
        let file = host.open_vector(&VectorRequest::new(&path))?;
        for layer in 0..file.facts().layers.len() {
            stored += file.count(layer)?;
        }
    }

    let has_space = fs4::available_space(&path).is_ok_and(|free| free > 0);
    if stored >= written && has_space {
        Ok(())
    } else {
        Err("not all records were stored".into())
    }
}
