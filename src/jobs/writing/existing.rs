//! What an existing file holds that replacing it would drop.

use std::path::Path;

use crate::host::{Settings, SharedHost, VectorRequest, extension};

/// Files with these extensions hold one thing.
const SINGLE: [&str; 5] = ["tif", "tiff", "csv", "png", "gpx"];

/// In these formats a layer has a name of its own, which need not be that of the file.
const CONTAINERS: [&str; 9] = [
    "GPKG",
    "SQLite",
    "OpenFileGDB",
    "GML",
    "KML",
    "LIBKML",
    "XLSX",
    "ODS",
    "netCDF",
];

/// Newer GDALs would otherwise write a GeoPackage's sidecar again.
const NO_SIDECARS: &Settings = &[("GDAL_PAM_ENABLED", "NO")];

/// The layers, sheets and variables of a file, other than the one that an output of that name has.
pub(super) fn other_contents(host: &SharedHost, path: &Path) -> Vec<String> {
    if SINGLE.contains(&extension(path).as_str()) {
        return Vec::new();
    }
    let mut names = host.quietly(|| [layers(host, path), rasters(host, path)].concat());

    // Each driver replaces the signs in a name in its own way.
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

fn layers(host: &SharedHost, path: &Path) -> Vec<String> {
    let request = VectorRequest {
        settings: NO_SIDECARS,
        ..VectorRequest::new(path)
    };

    let Ok(file) = host.open_vector(&request) else {
        return Vec::new();
    };

    let facts = file.facts();
    if facts.layers.len() > 1 || CONTAINERS.contains(&facts.format.as_str()) {
        facts.layers.clone()
    } else {
        Vec::new()
    }
}

fn rasters(host: &SharedHost, path: &Path) -> Vec<String> {
    let Ok(raster) = host.open_raster(path, NO_SIDECARS) else {
        return Vec::new();
    };
    let facts = raster.facts();

    let parts = facts.subdatasets.iter();
    let names = parts.filter_map(|part| part.rsplit(':').next());

    // A GeoPackage with one raster has no subdatasets, and names its table in the metadata.
    let items = facts.metadata.iter().filter(|_| facts.format == "GPKG");
    let table = items.filter_map(|item| item.strip_prefix("IDENTIFIER="));

    names.chain(table).map(String::from).collect()
}
