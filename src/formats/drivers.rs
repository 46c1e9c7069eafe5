//! What depends on the format of a file: drivers, archives, and heights that need no decoding.

use std::path::{Path, PathBuf};

use gdal::cpl::CslStringList;
use gdal::{Dataset, Driver, DriverManager, DriverType, Metadata};

use super::files::Destination;
use crate::error::{Result, fail};
use crate::terrain::{Flat, SampleType};

pub(crate) fn extension(path: &Path) -> String {
    path.extension().unwrap_or_default().to_string_lossy().to_lowercase()
}

/// The driver that writes `destination` as a raster, or else as a vector layer.
pub(crate) fn driver(destination: &Destination, raster: bool) -> Result<Driver> {
    let (kind, capability, usual) =
        if raster { ("raster", "DCAP_RASTER", ".tif") } else { ("vector", "DCAP_VECTOR", ".csv or .gpkg") };
    let by_extension = match extension(&destination.path).as_str() {
        "tif" | "tiff" => Some("GTiff"),
        "json" | "geojson" => Some("GeoJSON"),
        "kml" => Some("KML"),
        _ => None,
    };
    let found = match destination.format.as_deref().or(by_extension) {
        Some(name) => DriverManager::get_driver_by_name(name).ok(),
        None => DriverManager::get_output_drivers_for_dataset_name(
            &destination.path,
            if raster { DriverType::Raster } else { DriverType::Vector },
        )
        .next(),
    };
    let can = |driver: &Driver, what: &str| driver.metadata_item(what, "").is_some();
    let writes =
        |driver: &Driver| can(driver, capability) && (can(driver, "DCAP_CREATE") || can(driver, "DCAP_CREATECOPY"));
    // These only refer to their data, and would be left with none.
    let keeps_data = |driver: &Driver| !["VRT", "MEM", "Memory"].contains(&driver.short_name().as_str());
    match (found.filter(writes).filter(keeps_data), &destination.format) {
        (Some(driver), _) => Ok(driver),
        (None, Some(format)) => fail!(
            Argument,
            "the format {format:?} cannot hold a {kind} output; `gdalinfo --formats` and `ogrinfo --formats` list them"
        ),
        (None, None) => fail!(
            Argument,
            "no {kind} format is known by the name {}; end it in {usual}, or give --format",
            destination.path.display()
        ),
    }
}

/// The caller's creation options, on top of `defaults`.
pub(crate) fn creation_options(destination: &Destination, defaults: &[(&str, String)]) -> Result<CslStringList> {
    let mut options = CslStringList::new();
    for option in
        defaults.iter().map(|(key, value)| format!("{key}={value}")).chain(destination.creation_options.clone())
    {
        if option.split_once('=').is_none_or(|(key, value)| options.set_name_value(key, value).is_err()) {
            fail!(Argument, "the creation option {option:?} is malformed; write it as KEY=VALUE");
        }
    }
    Ok(options)
}

/// The name under which GDAL opens the one raster in a ZIP or gzip file. Other paths stay as they are.
pub(crate) fn terrain_in_archive(path: &Path) -> Result<PathBuf> {
    let prefix = match extension(path).as_str() {
        "zip" => "/vsizip/",
        "gz" => "/vsigzip/",
        _ => return Ok(path.into()),
    };
    if !path.is_file() || Dataset::open(path).is_ok() {
        return Ok(path.into());
    }
    let inside = format!("{prefix}{}", path.display());
    let members = gdal::vsi::read_dir(&inside, true)
        .unwrap_or_default()
        .into_iter()
        .map(|member| Path::new(&inside).join(member));
    let candidates =
        members.filter(|member| !["ovr", "msk", "png", "jpg", "pdf"].contains(&extension(member).as_str())).take(1000);
    let rasters: Vec<_> =
        candidates.filter(|member| Dataset::open(member).is_ok_and(|dataset| dataset.raster_count() > 0)).collect();
    match &rasters[..] {
        [] => Ok(inside.into()),
        [only] => Ok(only.clone()),
        _ => {
            let names: Vec<_> = rasters.iter().take(10).map(|member| member.display().to_string()).collect();
            fail!(
                Input,
                "{} holds several rasters; give one of them as the terrain: {}",
                path.display(),
                names.join(", ")
            )
        }
    }
}

/// The heights of a plain GeoTIFF, if it has them whole, row after row, just as memory would.
pub(crate) fn flat(dataset: &Dataset, path: &Path, sample: SampleType) -> Option<Flat> {
    let (band, (cols, rows)) = (dataset.rasterband(1).ok()?, dataset.raster_size());
    let coded =
        dataset.metadata_item("COMPRESSION", "IMAGE_STRUCTURE").or(band.metadata_item("NBITS", "IMAGE_STRUCTURE"));
    let plain = dataset.driver().short_name() == "GTiff" && dataset.raster_count() == 1 && coded.is_none();
    if !plain
        || band.block_size().0 != cols
        || usize::from(band.band_type().bytes()) != sample.size()
        || band.band_type().bytes() > 4 && !band.band_type().is_floating()
    {
        return None;
    }
    let (row_bytes, strip_rows) = (cols * sample.size(), band.block_size().1);
    let offset = |strip: usize| band.metadata_item(&format!("BLOCK_OFFSET_0_{strip}"), "TIFF")?.parse::<u64>().ok();
    let (start, mut file, mut byte_order) = (offset(0)?, std::fs::File::open(path).ok()?, [0; 2]);
    std::io::Read::read_exact(&mut file, &mut byte_order).ok()?;
    let usable = &byte_order == if cfg!(target_endian = "little") { b"II" } else { b"MM" }
        && file.metadata().ok()?.len() >= start + (rows * row_bytes) as u64
        && (1..rows.div_ceil(strip_rows))
            .all(|strip| offset(strip) == Some(start + (strip * strip_rows * row_bytes) as u64));
    usable.then(|| Flat { file, name: path.display().to_string(), start, cols, size: sample.size() })
}
