//! Creates vector layers, and writes records to them.

use gdal::errors::Result;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{
    Feature, Geometry, Layer, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType,
};
use gdal::{Dataset, DriverManager};

use super::guard::{c_path, checked, no_reason, silently, string_list};
use crate::host::{FieldType, NewTable, Outcome, Record, Shape, TableSink, Value};

struct Sink {
    /// The dataset, or `None` once it is closed.
    dataset: Option<Dataset>,
    format: String,
    in_transaction: bool,
}

pub(super) fn create(table: &NewTable, system: Option<SpatialRef>) -> Outcome<Box<dyn TableSink>> {
    let sink = checked(|| {
        let mut dataset = create_dataset(table)?;
        add_layer(&mut dataset, table, system.as_ref())?;

        // Without a transaction, a database would sync each record.
        // SAFETY: the dataset is alive, and the name of the ability is terminated.
        let in_transaction = unsafe {
            gdal_sys::GDALDatasetTestCapability(dataset.c_dataset(), c"Transactions".as_ptr()) != 0
                && gdal_sys::GDALDatasetStartTransaction(dataset.c_dataset(), 0) == 0
        };

        Ok(Sink {
            dataset: Some(dataset),
            format: table.format.into(),
            in_transaction,
        })
    })?;

    Ok(Box::new(sink))
}

/// Creates a dataset without a number type, since some drivers take one as a request for a raster.
fn create_dataset(table: &NewTable) -> Result<Dataset> {
    let driver = DriverManager::get_driver_by_name(table.format)?;
    let name = c_path(table.name)?;
    let options = string_list(&table.options)?;
    let no_type = gdal_sys::GDALDataType::GDT_Unknown;

    // SAFETY: the driver, the name and the options are alive. A handle that is not null is ours.
    unsafe {
        let handle = gdal_sys::GDALCreate(
            driver.c_driver(),
            name.as_ptr(),
            0,
            0,
            0,
            no_type,
            options.as_ptr().cast(),
        );

        if handle.is_null() {
            return Err(no_reason());
        }
        Ok(Dataset::from_c_dataset(handle))
    }
}

fn add_layer(dataset: &mut Dataset, table: &NewTable, system: Option<&SpatialRef>) -> Result<()> {
    let options: Vec<_> = table.layer_options.iter().map(String::as_str).collect();
    let layer = dataset.create_layer(LayerOptions {
        name: &table.layer,
        srs: system,
        ty: match table.shape {
            Shape::Point => OGRwkbGeometryType::wkbPoint,
            Shape::Line => OGRwkbGeometryType::wkbLineString,
            Shape::Polygon => OGRwkbGeometryType::wkbPolygon,
        },
        options: Some(&options),
    })?;

    let field = |&(name, kind): &(&'static str, FieldType)| match kind {
        FieldType::Text => (name, OGRFieldType::OFTString),
        FieldType::Whole => (name, OGRFieldType::OFTInteger64),
        FieldType::Real => (name, OGRFieldType::OFTReal),
    };

    let fields: Vec<_> = table.columns.iter().map(field).collect();
    layer.create_defn_fields(&fields)
}

fn add_record(layer: &Layer, record: &Record) -> Result<()> {
    let mut feature = Feature::new(layer.defn())?;

    // Some formats put fields of their own first.
    let first = feature.field_count().saturating_sub(record.values.len());
    for (index, value) in (first..).zip(&record.values) {
        match value {
            Value::Text(text) => feature.set_field_string(index, text)?,
            Value::Whole(number) => feature.set_field_integer64(index, *number)?,
            Value::Real(number) if !number.is_nan() => feature.set_field_double(index, *number)?,
            _ => feature.set_field_null(index)?,
        }
    }

    if !record.wkb.is_empty() && layer.defn().geom_fields().next().is_some() {
        feature.set_geometry(Geometry::from_wkb(&record.wkb)?)?;
    }
    feature.create(layer)
}

impl TableSink for Sink {
    fn format(&self) -> String {
        self.format.clone()
    }

    fn write(&mut self, records: &[Record]) -> Outcome<()> {
        checked(|| {
            let layer = self.dataset.as_ref().ok_or_else(no_reason)?.layer(0)?;
            records
                .iter()
                .try_for_each(|record| add_record(&layer, record))
        })
    }

    fn finish(mut self: Box<Self>) -> Outcome<()> {
        checked(|| {
            let dataset = self.dataset.take().ok_or_else(no_reason)?;
            if self.in_transaction {
                // SAFETY: the dataset is alive. A failure is reported through GDAL's messages.
                unsafe { gdal_sys::GDALDatasetCommitTransaction(dataset.c_dataset()) };
            }
            dataset.close()
        })
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        silently(|| self.dataset = None);
    }
}
