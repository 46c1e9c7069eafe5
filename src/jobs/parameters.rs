//! What an output was computed with, for its metadata.

use std::path::Path;

use super::reading::dem::Dem;
use crate::error::Result;
use crate::host::shown;
use crate::sight::{Eye, Method, Observer, Series};

/// The name of a file without its folder.
fn name(path: impl AsRef<Path>) -> String {
    let path = shown(path.as_ref());
    path.file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into()
}

/// The names of the covers, with the height or the column that each has.
fn covers(dem: &Dem) -> Vec<String> {
    let mut names: Vec<_> = dem.input.cover.iter().map(name).collect();

    for shapes in &dem.input.cover_shapes {
        let height = shapes.height.map(|metres| metres.to_string());
        let heights: Vec<_> = shapes.field.iter().chain(&height).cloned().collect();
        names.push(format!("{}:{}", name(&shapes.file), heights.join(" or ")));
    }

    // Their order changes nothing, and hosts keep it differently.
    names.sort();
    names
}

/// All but the algorithm, which each command names itself.
pub(super) fn parameters(
    dem: &Dem,
    observer: &Observer,
    method: &Method,
) -> Result<Vec<(&'static str, String)>> {
    let input = &dem.input;
    let (model, _) = method.pair()?;
    let limits = observer.limits;
    let curvature = method.curvature_on(&dem.grid.crs);
    let pair = |(first, second): (f64, f64)| format!("{first},{second}");
    let has_cover = input.has_cover();

    let all = [
        ("MODEL", Some(model.to_string())),
        match observer.eye {
            Eye::Height(height) => ("OBSERVER_HEIGHT", Some(height.to_string())),
            Eye::Altitude(altitude) => ("OBSERVER_ALTITUDE", Some(altitude.to_string())),
        },
        ("TARGET_HEIGHT", Some(observer.target_height.to_string())),
        (
            "MIN_DISTANCE",
            (limits.min_distance > 0.0).then(|| limits.min_distance.to_string()),
        ),
        (
            "MAX_DISTANCE",
            limits.max_distance.map(|radius| radius.to_string()),
        ),
        ("AZIMUTH", limits.azimuth.map(pair)),
        ("PITCH", limits.pitch.map(pair)),
        ("SURFACE", input.surface.as_ref().map(name)),
        (
            "COVER",
            Some(covers(dem).join(", ")).filter(|names| !names.is_empty()),
        ),
        (
            "OBSERVER_ON",
            has_cover.then(|| method.observer_on.to_string()),
        ),
        ("TARGET_ON", has_cover.then(|| method.target_on.to_string())),
        (
            "VOID_HEIGHT",
            input.void_height.map(|height| height.to_string()),
        ),
        (
            "SEA_LEVEL",
            input.sea_level.map(|height| height.to_string()),
        ),
        (
            "COVER_CELLS",
            has_cover.then(|| input.cover_cells.to_string()),
        ),
        ("COVER_RANGE", input.cover_range.map(pair)),
        (
            "CURVATURE",
            Some(if curvature.is_some() { "yes" } else { "no" }.into()),
        ),
        (
            "REFRACTION",
            curvature.map(|(refraction, _)| refraction.to_string()),
        ),
    ];
    Ok(all
        .into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect())
}

/// The same with the method's algorithm.
pub(super) fn with_algorithm(
    dem: &Dem,
    observer: &Observer,
    method: &Method,
) -> Result<Vec<(&'static str, String)>> {
    let algorithm = method.pair()?.1;
    Ok([
        parameters(dem, observer, method)?,
        vec![("ALGORITHM", format!("{algorithm}{}", algorithm.caveat()))],
    ]
    .concat())
}

/// Those of an output that is made of a series of viewsheds.
pub(super) fn of_series(series: Series, method: &Method) -> Vec<(&'static str, String)> {
    match series {
        Series::One => Vec::new(),
        Series::Levels => vec![("HEIGHT_STEP", method.step().to_string())],
        Series::Runs => vec![
            (
                "HEIGHT_ERROR",
                method.height_error.unwrap_or(0.0).to_string(),
            ),
            (
                "ERROR_RANGE",
                method
                    .error_range
                    .map_or("4 cells".into(), |range| range.to_string()),
            ),
            ("RUNS", method.run_count().to_string()),
            ("SEED", method.seed.to_string()),
        ],
    }
}
