//! Writes records as CSV, or with their points or lines in any vector format.

use std::fs::File;

use gdal::Dataset;
use gdal::vector::{Feature, Geometry, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType};

use super::dem::Dem;
use super::files::Destination;
use super::guard::checked;
use super::staging::Staged;
use super::{crs, drivers};
use crate::error::Result;

pub(crate) enum Value {
    Text(String),
    Whole(i64),
    /// NaN is no value.
    Real(f64),
}

/// The name of a column, and a value of its type.
pub(crate) type Column = (&'static str, Value);

pub(crate) struct TableWriter<'a> {
    staged: &'a Staged,
    target: Target,
    /// The decimals of numbers in CSV.
    decimals: i32,
}

enum Target {
    Csv(Box<csv::Writer<File>>),
    Layer { dataset: Dataset, in_transaction: bool, count: u64 },
}

/// Spreadsheets would run text that starts like a formula, so an apostrophe marks it as text.
fn inert(text: &str) -> String {
    let formula = text.trim_start().starts_with(['=', '+', '-', '@']) && !text.parse::<f64>().is_ok_and(f64::is_finite);
    if formula || text.starts_with(['\t', '\r']) { format!("'{text}") } else { text.into() }
}

impl<'a> TableWriter<'a> {
    /// Each record has a line if `lines`, and else a point.
    pub fn new(
        staged: &'a Staged,
        destination: &Destination,
        dem: &Dem,
        columns: &[Column],
        lines: bool,
    ) -> Result<Self> {
        let driver = drivers::driver(destination, false)?;
        let decimals = if matches!(dem.grid.crs.unit, crate::terrain::MapUnit::Degrees(_)) { 9 } else { 6 };
        if driver.short_name() == "CSV" {
            if !destination.creation_options.is_empty() {
                log::warn!("CSV has no creation options, so they are ignored");
            }
            let mut writer = csv::Writer::from_path(staged.path()).map_err(|cause| staged.failure(cause))?;
            writer.write_record(columns.iter().map(|column| column.0)).map_err(|cause| staged.failure(cause))?;
            return Ok(Self { staged, target: Target::Csv(Box::new(writer)), decimals });
        }
        let options = drivers::creation_options(destination, &[])?;
        let create = || {
            let mut dataset = driver.create_with_band_type_with_options::<u8, _>(staged.path(), 0, 0, 0, &options)?;
            let (name, system) = (
                staged.name.file_stem().unwrap_or_default().to_string_lossy(),
                dem.system.as_ref().map(crs::horizontal),
            );
            let ty = if lines { OGRwkbGeometryType::wkbLineString } else { OGRwkbGeometryType::wkbPoint };
            let encoding = (driver.short_name() == "ESRI Shapefile").then_some(&["ENCODING=UTF-8"][..]);
            let layer =
                dataset.create_layer(LayerOptions { name: &name, srs: system.as_ref(), ty, options: encoding })?;
            let kind = |value: &Value| match value {
                Value::Text(_) => OGRFieldType::OFTString,
                Value::Whole(_) => OGRFieldType::OFTInteger64,
                Value::Real(_) => OGRFieldType::OFTReal,
            };
            layer.create_defn_fields(&columns.iter().map(|(name, value)| (*name, kind(value))).collect::<Vec<_>>())?;
            // SAFETY: the dataset is alive. Without a transaction, a database would sync each record.
            let in_transaction = unsafe { gdal_sys::GDALDatasetStartTransaction(dataset.c_dataset(), 0) } == 0;
            Ok(Target::Layer { dataset, in_transaction, count: 0 })
        };
        Ok(Self { staged, target: checked(create).map_err(|cause| staged.failure(cause))?, decimals })
    }

    /// `shape` is one point or the two ends of a line. With NaN in it, the record has no geometry.
    pub fn write(&mut self, record: &[Column], shape: &[(f64, f64)]) -> Result<()> {
        let scale = 10_f64.powi(self.decimals);
        let written = match &mut self.target {
            Target::Csv(writer) => writer
                .write_record(record.iter().map(|(_, value)| match value {
                    Value::Text(text) => inert(text),
                    Value::Whole(number) => number.to_string(),
                    Value::Real(number) if number.is_nan() => String::new(),
                    Value::Real(number) => ((number * scale).round() / scale + 0.0).to_string(),
                }))
                .map_err(|cause| cause.to_string()),
            Target::Layer { dataset, count, .. } => checked(|| {
                let layer = dataset.layer(0)?;
                let mut feature = Feature::new(layer.defn())?;
                // Some formats put fields of their own first.
                for (index, (_, value)) in (feature.field_count().saturating_sub(record.len())..).zip(record) {
                    match value {
                        Value::Text(text) => feature.set_field_string(index, text),
                        Value::Whole(number) => feature.set_field_integer64(index, *number),
                        Value::Real(number) if number.is_nan() => feature.set_field_null(index),
                        Value::Real(number) => feature.set_field_double(index, *number),
                    }?;
                }
                if shape.iter().all(|point| !point.0.is_nan()) && layer.defn().geom_fields().next().is_some() {
                    let mut geometry = Geometry::empty(if shape.len() > 1 {
                        OGRwkbGeometryType::wkbLineString
                    } else {
                        OGRwkbGeometryType::wkbPoint
                    })?;
                    shape.iter().for_each(|&point| geometry.add_point_2d(point));
                    feature.set_geometry(geometry)?;
                }
                *count += 1;
                feature.create(&layer)
            }),
        };
        written.map_err(|cause| self.staged.failure(cause))
    }

    pub fn finish(self) -> Result<()> {
        let path = self.staged.path();
        let finished = match self.target {
            Target::Csv(mut writer) => writer.flush().map_err(|cause| cause.to_string()),
            Target::Layer { dataset, in_transaction, count } => checked(|| {
                if in_transaction {
                    // SAFETY: the dataset is alive. A failure is reported through GDAL's messages.
                    unsafe { gdal_sys::GDALDatasetCommitTransaction(dataset.c_dataset()) };
                }
                dataset.close()?;
                // Some drivers say nothing when the disk fills.
                let stored =
                    Dataset::open(&path).ok().map(|copy| copy.layers().map(|layer| layer.feature_count()).sum::<u64>());
                Ok(stored.is_none_or(|stored| stored >= count)
                    && fs4::available_space(&path).is_ok_and(|free| free > 0))
            })
            .and_then(|whole| whole.then_some(()).ok_or_else(|| "not all records were stored".into())),
        };
        finished.map_err(|cause| self.staged.failure(cause))
    }
}
