//! Writes records through one of GDAL's vector drivers, and reads them back.

use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::errors::Result;
use gdal::spatial_ref::SpatialRef;
use gdal::vector::{
    Feature, Geometry, LayerAccess, LayerOptions, OGRFieldType, OGRwkbGeometryType,
};
use gdal::{Dataset, DatasetOptions, Driver, GdalOpenFlags};

use super::value::{Column, Shape, Value};
use crate::formats::layers;
use crate::text::inert;

/// All that is needed to start a layer.
pub(super) struct Design<'a> {
    pub driver: Driver,
    pub options: &'a [String],
    pub system: Option<SpatialRef>,
    pub columns: &'a [Column],
    pub shape: Shape,
}

pub(super) struct LayerWriter {
    dataset: Dataset,
    format: String,
    shape: Shape,
    in_transaction: bool,
    pub count: u64,
}

fn geometry_type(shape: Shape) -> OGRwkbGeometryType::Type {
    match shape {
        Shape::Point => OGRwkbGeometryType::wkbPoint,
        Shape::Line => OGRwkbGeometryType::wkbLineString,
        Shape::Polygon => OGRwkbGeometryType::wkbPolygon,
    }
}

fn geometry(shape: Shape, rings: &[impl AsRef<[(f64, f64)]>]) -> Result<Geometry> {
    let filled = |kind, points: &[(f64, f64)]| {
        let mut geometry = Geometry::empty(kind)?;
        points
            .iter()
            .for_each(|&point| geometry.add_point_2d(point));
        Ok(geometry)
    };
    if shape != Shape::Polygon {
        return filled(geometry_type(shape), rings[0].as_ref());
    }
    let mut polygon = Geometry::empty(geometry_type(shape))?;
    rings
        .iter()
        .try_for_each(|ring| {
            polygon.add_geometry(filled(OGRwkbGeometryType::wkbLinearRing, ring.as_ref())?)
        })
        .map(|()| polygon)
}

impl LayerWriter {
    /// The layer gets the stem of `name`.
    pub fn create(design: &Design, path: &Path, name: &Path) -> Result<Self> {
        let format = design.driver.short_name();
        // What a driver needs to keep every field, every record and their order.
        let (for_dataset, for_layer): (&[&str], &[&str]) = match format.as_str() {
            "ESRI Shapefile" => (&[], &["ENCODING=UTF-8"]),
            "FlatGeobuf" => (&[], &["SPATIAL_INDEX=NO"]),
            "GPX" => (&["GPX_USE_EXTENSIONS=YES"], &[]),
            _ => (&[], &[]),
        };
        let mut options = CslStringList::new();
        for (key, value) in for_dataset
            .iter()
            .copied()
            .chain(design.options.iter().map(String::as_str))
            .filter_map(|option| option.split_once('='))
        {
            options.set_name_value(key, value)?;
        }
        let mut dataset = design
            .driver
            .create_with_band_type_with_options::<u8, _>(path, 0, 0, 0, &options)?;
        let name = &name.file_stem().unwrap_or_default().to_string_lossy();
        let layer = dataset.create_layer(LayerOptions {
            name,
            srs: design.system.as_ref(),
            ty: geometry_type(design.shape),
            options: Some(for_layer),
        })?;
        let kind = |value: &Value| match value {
            Value::Text(_) => OGRFieldType::OFTString,
            Value::Whole(_) => OGRFieldType::OFTInteger64,
            Value::Real(_) => OGRFieldType::OFTReal,
        };
        layer.create_defn_fields(
            &design
                .columns
                .iter()
                .map(|(name, value)| (*name, kind(value)))
                .collect::<Vec<_>>(),
        )?;
        // SAFETY: the dataset is alive. Without a transaction, a database would sync each record.
        let in_transaction =
            unsafe { gdal_sys::GDALDatasetStartTransaction(dataset.c_dataset(), 0) } == 0;
        Ok(Self {
            dataset,
            format,
            shape: design.shape,
            in_transaction,
            count: 0,
        })
    }

    /// With NaN in its first point, the record has no geometry.
    pub fn write(&mut self, record: &[Column], rings: &[impl AsRef<[(f64, f64)]>]) -> Result<()> {
        let layer = self.dataset.layer(0)?;
        let mut feature = Feature::new(layer.defn())?;
        // Some formats put fields of their own first.
        for (index, (_, value)) in
            (feature.field_count().saturating_sub(record.len())..).zip(record)
        {
            match value {
                Value::Text(text) => feature.set_field_string(index, &inert(text, &self.format)),
                Value::Whole(number) => feature.set_field_integer64(index, *number),
                Value::Real(number) if number.is_nan() => feature.set_field_null(index),
                Value::Real(number) => feature.set_field_double(index, *number),
            }?;
        }
        if !rings[0].as_ref()[0].0.is_nan() && layer.defn().geom_fields().next().is_some() {
            feature.set_geometry(geometry(self.shape, rings)?)?;
        }
        self.count += 1;
        feature.create(&layer)
    }

    pub fn close(self) -> Result<()> {
        if self.in_transaction {
            // SAFETY: the dataset is alive. A failure is reported through GDAL's messages.
            unsafe { gdal_sys::GDALDatasetCommitTransaction(self.dataset.c_dataset()) };
        }
        self.dataset.close()
    }
}

pub(super) fn reopen(path: &Path) -> Result<Dataset> {
    Dataset::open_ex(
        path,
        DatasetOptions {
            open_flags: GdalOpenFlags::GDAL_OF_VECTOR,
            ..Default::default()
        },
    )
}

/// Whether two trial records read back from the design's format. The first is at `place`, and has a value in every
/// column. The second has no real numbers past its first column, and no geometry unless it `is_placed`.
pub(super) fn holds(
    design: &Design,
    path: &Path,
    place: [(f64, f64); 2],
    is_placed: bool,
) -> Result<bool> {
    let value = |(i, (name, kind)): (i64, &Column), empty: bool| match kind {
        Value::Text(_) => (*name, Value::Text(format!("Tür 高 {i}"))),
        Value::Whole(_) => (*name, Value::Whole(70_000 + i)),
        Value::Real(_) => (
            *name,
            Value::Real(if empty && i > 0 {
                f64::NAN
            } else {
                4_987_654.125 + i as f64
            }),
        ),
    };
    let [full, empty] = [false, true].map(|empty| {
        (0..)
            .zip(design.columns)
            .map(|column| value(column, empty))
            .collect::<Vec<_>>()
    });
    let (mut writer, ring) = (
        LayerWriter::create(design, path, path)?,
        [place[0], place[1], (place[0].0, place[1].1), place[0]],
    );
    let points = &ring[..[1, 2, 4][design.shape as usize]];
    writer.write(&full, &[points])?;
    writer.write(
        &empty,
        &[if is_placed {
            points
        } else {
            &[(f64::NAN, f64::NAN)]
        }],
    )?;
    writer.close()?;
    let (copy, texts) = (reopen(path)?, |feature: &Feature| {
        Vec::from_iter((0..feature.field_count()).filter_map(|i| feature.field_as_string(i).ok()?))
    });
    let has = |texts: &[String], value: &Value| match *value {
        Value::Text(ref text) => texts.contains(text),
        Value::Whole(number) => texts.iter().any(|text| text.parse() == Ok(number as f64)),
        Value::Real(number) => texts.iter().any(|text| text.parse() == Ok(number)),
    };
    // Some formats store 0 for no value.
    let zeros = |texts: &[String]| texts.iter().filter(|text| text.parse() == Ok(0.0)).count();
    Ok(copy.layers().any(|mut layer| {
        let is_spatial = layer.defn().geom_fields().next().is_some();
        let records: Vec<_> = layer
            .features()
            .map(|feature| (texts(&feature), layers::geometry(&feature).is_some()))
            .collect();
        let [(first, placed), (second, second_placed)] = &records[..] else {
            return false;
        };
        full.iter().all(|(_, value)| has(first, value))
            && (is_spatial || design.shape != Shape::Polygon)
            && zeros(second) <= zeros(first)
            && (*placed, *second_placed) == (is_spatial, is_spatial && is_placed)
    }))
}
