//! Chooses the drivers that could write an output, by what they declare of themselves.

use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::{Driver, DriverManager, DriverType, Metadata};

use super::files::Destination;
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Kind {
    Raster,
    Vector,
}

pub(crate) fn extension(path: &Path) -> String {
    path.extension()
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// The drivers that go by the name of `destination`, the usual one first. There is at least one.
pub(crate) fn candidates(destination: &Destination, kind: Kind) -> Result<Vec<Driver>> {
    let (name, capability, usual, driver_type) = match kind {
        Kind::Raster => ("raster", "DCAP_RASTER", ".tif", DriverType::Raster),
        Kind::Vector => ("vector", "DCAP_VECTOR", ".csv or .gpkg", DriverType::Vector),
    };
    let by_extension = match extension(&destination.path).as_str() {
        "tif" | "tiff" => Some("GTiff"),
        "csv" => Some("CSV"),
        "json" | "geojson" => Some("GeoJSON"),
        "kml" => Some("KML"),
        _ => None,
    };
    let mut found: Vec<_> = match destination.format.as_deref().or(by_extension) {
        Some(name) => DriverManager::get_driver_by_name(name)
            .into_iter()
            .collect(),
        None => DriverManager::get_output_drivers_for_dataset_name(&destination.path, driver_type)
            .collect(),
    };
    found.retain(|driver| {
        let has = |what: &str| driver.metadata_item(what, "").is_some();
        let writes = has("DCAP_CREATE") || (kind == Kind::Raster && has("DCAP_CREATECOPY"));
        // These reach a server, or only refer to their data and would be left with none.
        let keeps_data = (has("DMD_EXTENSIONS") || !has("DMD_CONNECTION_PREFIX"))
            && ![
                "VRT",
                "MEM",
                "Memory",
                "WMS",
                "WMTS",
                "PostGISRaster",
                "GPSBabel",
            ]
            .contains(&driver.short_name().as_str());
        has(capability) && writes && keeps_data
    });
    match (found.is_empty(), &destination.format) {
        (false, _) => Ok(found),
        (true, Some(format)) => {
            fail!(
                Argument,
                "the format {format:?} cannot hold a {name} output; `gdalinfo --formats` and `ogrinfo --formats` list them"
            )
        }
        (true, None) => fail!(
            Argument,
            "no {name} format is known by the name {}{}",
            destination.path.display(),
            remedies("", [format!("end it in {usual}"), Setting::Format.advice()])
        ),
    }
}

/// Creation options, of which later ones override earlier ones.
pub(crate) fn creation_options<'a>(
    options: impl IntoIterator<Item = &'a String>,
) -> Result<CslStringList> {
    let mut list = CslStringList::new();
    for option in options {
        if option
            .split_once('=')
            .is_none_or(|(key, value)| list.set_name_value(key, value).is_err())
        {
            fail!(
                Argument,
                "the creation option {option:?} is malformed; write it as KEY=VALUE"
            );
        }
    }
    Ok(list)
}
