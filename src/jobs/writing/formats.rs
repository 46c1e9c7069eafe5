//! Chooses the formats that could hold an output.

use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::host::{Format, FormatKind, FormatQuery, SharedHost, extension};
use crate::jobs::files::Destination;

/// These formats reach a server, or only refer to their data and would be left with none.
const WITHOUT_OWN_DATA: [&str; 7] = [
    "VRT",
    "MEM",
    "Memory",
    "WMS",
    "WMTS",
    "PostGISRaster",
    "GPSBabel",
];

/// The formats that go by the name of `destination`, with the usual one first. There is at least
/// one.
pub(super) fn candidates(
    host: &SharedHost,
    destination: &Destination,
    kind: FormatKind,
) -> Result<Vec<Format>> {
    let usual = match extension(&destination.path).as_str() {
        "tif" | "tiff" => Some("GTiff"),
        "csv" => Some("CSV"),
        "json" | "geojson" => Some("GeoJSON"),
        "kml" => Some("KML"),
        _ => None,
    };

    let query = FormatQuery {
        kind,
        name: destination.format.as_deref().or(usual),
        path: &destination.path,
    };

    let mut found = match host.quietly(|| host.find_formats(&query)) {
        Ok(found) => found,
        Err(cause) => fail!(Output, "cannot write {}: {cause}", query.path.display()),
    };

    found.retain(|format| {
        !format.needs_connection && !WITHOUT_OWN_DATA.contains(&format.name.as_str())
    });

    if !found.is_empty() {
        return Ok(found);
    }

    let (what, extensions) = match kind {
        FormatKind::Raster => ("raster", ".tif"),
        FormatKind::Vector => ("vector", ".csv or .gpkg"),
    };

    if let Some(format) = &destination.format {
        fail!(
            Argument,
            "the format {format:?} cannot hold a {what} output; \
             `gdalinfo --formats` and `ogrinfo --formats` list them"
        );
    }

    let advice = [format!("end it in {extensions}"), Setting::Format.advice()];
    fail!(
        Argument,
        "no {what} format is known by the name {}{}",
        destination.path.display(),
        remedies("", advice)
    )
}

/// Checks creation options, and keeps the last one for each key.
pub(super) fn creation_options<'a>(
    options: impl IntoIterator<Item = &'a String>,
) -> Result<Vec<String>> {
    let is_key =
        |key: &str| !key.is_empty() && key.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
    let mut kept: Vec<String> = Vec::new();

    for option in options {
        let key = option.split_once('=').map(|(key, _)| key);
        let Some(key) = key.filter(|key| is_key(key) && !option.contains(['\0', '\n', '\r']))
        else {
            fail!(
                Argument,
                "the creation option {option:?} is malformed; write it as KEY=VALUE"
            );
        };

        let start = format!("{}=", key.to_uppercase());
        kept.retain(|earlier| !earlier.to_uppercase().starts_with(&start));
        kept.push(option.clone());
    }
    Ok(kept)
}
