//! Terrains in ZIP and gzip files.

use std::path::{Path, PathBuf};

use gdal::Dataset;

use crate::error::{Result, fail};
use crate::formats::drivers::extension;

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
    let candidates = members
        .filter(|member| !["ovr", "msk", "png", "jpg", "pdf"].contains(&extension(member).as_str()))
        .take(1000);
    let rasters: Vec<_> = candidates
        .filter(|member| Dataset::open(member).is_ok_and(|dataset| dataset.raster_count() > 0))
        .collect();
    match &rasters[..] {
        [] => Ok(inside.into()),
        [only] => Ok(only.clone()),
        _ => {
            let names: Vec<_> = rasters
                .iter()
                .take(10)
                .map(|member| member.display().to_string())
                .collect();
            fail!(
                Input,
                "{} holds several rasters; give one of them as the terrain: {}",
                path.display(),
                names.join(", ")
            )
        }
    }
}
