//! The layers of a file: the one to read, and those that replacing the file would drop.

use std::path::Path;

use gdal::vector::{Feature, Geometry, Layer, LayerAccess, sql::Dialect};
use gdal::{Dataset, DatasetOptions, GdalOpenFlags, Metadata};

use super::drivers::extension;
use super::guard::{Messages, attempted, with_options};
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};

pub(crate) fn open(path: &Path, options: &[&str]) -> Result<Dataset> {
    let open_flags = GdalOpenFlags::GDAL_OF_VECTOR | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR;
    attempted(|| {
        Dataset::open_ex(
            path,
            DatasetOptions {
                open_flags,
                open_options: Some(options),
                ..Default::default()
            },
        )
    })
    .map_err(|cause| {
        Error::Input(format!(
            "cannot open {} as a vector layer: {cause}",
            path.display()
        ))
    })
}

/// The layer with the given name, or else the only one that has features, or else the only such that `suits`.
pub(crate) fn choose<'a>(
    dataset: &'a Dataset,
    path: &Path,
    name: Option<&str>,
    suits: impl Fn(&mut Layer) -> bool,
) -> Result<Layer<'a>> {
    let mut layers: Vec<_> = dataset
        .layers()
        .filter(|layer| name.is_none_or(|name| layer.name() == name))
        .collect();
    if layers.len() > 1 {
        layers.retain(|layer| layer.feature_count() > 0);
    }
    if layers.len() > 1 {
        layers.retain_mut(|layer| suits(layer));
    }
    if let (Some(layer), None) = (layers.pop(), layers.pop()) {
        return Ok(layer);
    }
    if dataset.layers().all(|layer| layer.feature_count() == 0) {
        fail!(
            Input,
            "{} has no features; give a file that has at least one",
            path.display()
        );
    }
    let names: Vec<_> = dataset.layers().map(|layer| layer.name()).collect();
    let advice = remedies("", [Setting::Layer.advice(), "give a file with one".into()]);
    fail!(
        Input,
        "{} has the layers {}{advice}",
        path.display(),
        names.join(", ")
    )
}

/// A feature's geometry, unless it has none or an empty one.
pub(crate) fn geometry<'a>(feature: &'a Feature) -> Option<&'a Geometry> {
    // SAFETY: the feature is alive. The wrapper would hand out a null geometry as if it were one.
    let exists = !unsafe { gdal_sys::OGR_F_GetGeometryRef(feature.c_feature()) }.is_null();
    feature
        .geometry()
        .filter(|geometry| exists && !geometry.is_empty())
}

/// The layers, sheets and variables of an existing file, other than the one that an output of that name has.
pub(crate) fn others(path: &Path) -> Vec<String> {
    if ["tif", "tiff", "csv", "png", "gpx"].contains(&extension(path).as_str()) {
        return Vec::new();
    }
    // Newer GDALs would write a GeoPackage's sidecar again.
    let open = || {
        with_options(&[("GDAL_PAM_ENABLED", "NO")], || {
            attempted(|| Dataset::open(path))
        })
    };
    let (_quiet, Ok(dataset)) = (Messages::catch(), open()) else {
        return Vec::new();
    };
    let (driver, mut names) = (dataset.driver(), Vec::new());
    if driver
        .metadata_item("DCAP_MULTIPLE_VECTOR_LAYERS", "")
        .is_some()
        || ["XLSX", "ODS", "KML"].contains(&driver.short_name().as_str())
    {
        names.extend(dataset.layers().map(|layer| layer.name()));
    }
    if driver.short_name() == "GPKG" {
        if let Ok(Some(mut tables)) = dataset.execute_sql(
            "SELECT table_name FROM gpkg_contents",
            None,
            Dialect::DEFAULT,
        ) {
            names.extend(
                tables
                    .features()
                    .filter_map(|table| table.field_as_string(0).ok().flatten()),
            );
        }
    } else {
        let parts = dataset.metadata_domain("SUBDATASETS").unwrap_or_default();
        names.extend(
            parts
                .iter()
                .filter(|part| part.contains("_NAME="))
                .filter_map(|part| part.rsplit(':').next())
                .map(String::from),
        );
    }
    // Drivers launder names, each in its own way.
    let key = |name: &str| {
        name.to_lowercase()
            .replace(|c: char| !c.is_alphanumeric(), "")
    };
    let own = key(&path.file_stem().unwrap_or_default().to_string_lossy());
    names.retain(|name| key(name) != own && name != "ogr_empty_table");
    names.sort();
    names.dedup();
    names
}

/// A shape with lines in place of its arcs.
pub(crate) fn straightened(shape: &Geometry) -> Geometry {
    // SAFETY: the shape is alive. The new one is ours, is only borrowed to be cloned, and is destroyed once.
    unsafe {
        if gdal_sys::OGR_G_HasCurveGeometry(shape.c_geometry(), 0) == 0 {
            return shape.clone();
        }
        let (straight, borrowed) = (
            gdal_sys::OGR_G_GetLinearGeometry(shape.c_geometry(), 0.0, std::ptr::null_mut()),
            Geometry::lazy_feature_geometry(),
        );
        if straight.is_null() {
            return shape.clone();
        }
        borrowed.set_c_geometry(straight);
        let own = borrowed.clone();
        gdal_sys::OGR_G_DestroyGeometry(straight);
        own
    }
}
