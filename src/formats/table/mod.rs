//! Writes records as CSV, or with their points, lines or polygons in any vector format from which a trial reads back.

mod layer;
mod value;

use std::fs::File;

use gdal::vector::LayerAccess;

use self::layer::{Design, LayerWriter};
pub(crate) use self::value::{Column, Shape, Value};
use super::crs::{self, Frame};
use super::drivers::{self, Kind};
use super::files::Destination;
use super::guard::{Messages, checked};
use super::staging::Staged;
use crate::error::Result;
use crate::terrain::MapUnit;
use crate::text::inert;

const OTHERS: &str = "use .csv, .gpkg, .geojson, .shp, .gdb, .kml, .xlsx or .ods";
/// The rows of a sheet, less its headings.
const SHEET_ROWS: u64 = (1 << 20) - 1;

pub(crate) struct TableWriter<'a> {
    staged: &'a Staged,
    target: Target,
}

enum Target {
    /// Numbers are rounded to multiples of one over `scale`.
    Csv {
        writer: Box<csv::Writer<File>>,
        scale: f64,
    },
    Layer {
        writer: LayerWriter,
        needs_geometry: bool,
    },
}

/// The memory that a table of `records` takes: none, unless its format is built or read back whole. Refuses a
/// destination that no driver writes, and more records than a sheet has rows.
pub(crate) fn memory(destination: &Destination, records: u64) -> Result<u64> {
    drivers::creation_options(&destination.creation_options)?;
    let format = drivers::candidates(destination, Kind::Vector)?[0].short_name();
    if ["XLSX", "ODS"].contains(&format.as_str()) && records > SHEET_ROWS {
        let name = destination.path.display();
        crate::error::fail!(Output, {records: records, most: SHEET_ROWS}, "{name} would have up to {records} rows, and a sheet holds {SHEET_ROWS}; use .csv or .gpkg");
    }
    Ok(records.saturating_mul(match format.as_str() {
        "XLSX" | "ODS" => 1000,
        "KML" | "LIBKML" => 8000,
        _ => 0,
    }))
}

impl<'a> TableWriter<'a> {
    /// The values of `columns` give their types. Refuses a format that cannot hold them.
    pub fn new(
        staged: &'a Staged,
        destination: &Destination,
        frame: Frame,
        columns: &[Column],
        shape: Shape,
    ) -> Result<Self> {
        let (candidates, options) = (
            drivers::candidates(destination, Kind::Vector)?,
            &destination.creation_options,
        );
        let name = candidates[0].short_name();
        if name == "CSV" && shape != Shape::Polygon {
            if !options.is_empty() {
                log::warn!("CSV has no creation options, so they are ignored");
            }
            let mut writer =
                csv::Writer::from_path(staged.path()).map_err(|cause| staged.failure(cause))?;
            writer
                .write_record(columns.iter().map(|column| column.0))
                .map_err(|cause| staged.failure(cause))?;
            let scale = if matches!(frame.grid.crs.unit, MapUnit::Degrees(_)) {
                1e9
            } else {
                1e6
            };
            return Ok(Self {
                staged,
                target: Target::Csv {
                    writer: Box::new(writer),
                    scale,
                },
            });
        }
        let place = [frame.grid.centre(0.0, 0.0), frame.grid.centre(1.0, 1.0)];
        for driver in candidates {
            let design = &Design {
                driver,
                options,
                system: frame.system.map(crs::horizontal),
                columns,
                shape,
            };
            for needs_geometry in [false, true] {
                let (quiet, path) = (Messages::catch(), staged.trial()?);
                if checked(|| layer::holds(design, &path, place, needs_geometry)) == Ok(true) {
                    drop(quiet);
                    let writer =
                        checked(|| LayerWriter::create(design, &staged.path(), &staged.name));
                    return Ok(Self {
                        staged,
                        target: Target::Layer {
                            writer: writer.map_err(|cause| staged.failure(cause))?,
                            needs_geometry,
                        },
                    });
                }
            }
        }
        let others = if shape == Shape::Polygon {
            "use .gpkg, .geojson, .shp, .gdb or .kml"
        } else {
            OTHERS
        };
        Err(staged.failure(format!(
            "{name} cannot hold these records with their fields and their place; {others}"
        )))
    }

    /// `points` are one point or the two ends of a line. With NaN in them, the record has no geometry.
    pub fn write(&mut self, record: &[Column], points: &[(f64, f64)]) -> Result<()> {
        self.write_shape(record, &[points])
    }

    /// The same for the rings of a polygon.
    pub fn write_shape(
        &mut self,
        record: &[Column],
        rings: &[impl AsRef<[(f64, f64)]>],
    ) -> Result<()> {
        let written = match &mut self.target {
            Target::Csv { writer, scale } => writer
                .write_record(record.iter().map(|(_, value)| match value {
                    Value::Text(text) => inert(text, "CSV").into_owned(),
                    Value::Whole(number) => number.to_string(),
                    Value::Real(number) if number.is_nan() => String::new(),
                    Value::Real(number) => ((number * *scale).round() / *scale + 0.0).to_string(),
                }))
                .map_err(|cause| cause.to_string()),
            Target::Layer {
                needs_geometry: true,
                ..
            } if rings[0].as_ref()[0].0.is_nan() => Err(format!(
                "a record has no place, and this format holds none without one; {OTHERS}"
            )),
            Target::Layer { writer, .. } => checked(|| writer.write(record, rings)),
        };
        written.map_err(|cause| self.staged.failure(cause))
    }

    pub fn finish(self) -> Result<()> {
        let path = self.staged.path();
        let finished = match self.target {
            Target::Csv { mut writer, .. } => writer.flush().map_err(|cause| cause.to_string()),
            Target::Layer { writer, .. } => checked(|| {
                let count = writer.count;
                writer.close()?;
                // Some drivers say nothing when the disk fills.
                let stored = if count == 0 {
                    0
                } else {
                    layer::reopen(&path)?
                        .layers()
                        .map(|layer| layer.feature_count())
                        .sum()
                };
                Ok(stored >= count && fs4::available_space(&path).is_ok_and(|free| free > 0))
            })
            .and_then(|whole| {
                whole
                    .then_some(())
                    .ok_or_else(|| "not all records were stored".into())
            }),
        };
        finished.map_err(|cause| self.staged.failure(cause))
    }
}
