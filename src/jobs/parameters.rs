//! What an output was computed with, for its metadata.

use std::collections::BTreeSet;
use std::path::Path;

use super::files::Points;
use super::reading::dem::Dem;
use crate::error::Result;
use crate::host::shown;
use crate::sight::{Eye, Method, Observer, Position, Series};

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
        let heights: Vec<_> = shapes
            .field
            .iter()
            .chain(&shapes.field_or_height)
            .chain(&height)
            .cloned()
            .collect();

        names.push(format!("{}:{}", name(&shapes.file), heights.join(" or ")));
    }

    // Their order changes nothing, and hosts keep it differently.
    names.sort();
    names
}

type Items = Vec<(&'static str, String)>;

/// What stands for a setting that differs between the observers.
const VARIES: &str = "per observer";

fn pair((first, second): (f64, f64)) -> String {
    format!("{first},{second}")
}

/// The settings of one observer, always in the same order. Those that it lacks have no value.
fn of_observer(observer: &Observer) -> [(&'static str, Option<String>); 7] {
    let text = |number: f64| number.to_string();
    let limits = observer.limits;

    let (height, altitude) = match observer.eye {
        Eye::Height(height) => (Some(height), None),
        Eye::Altitude(altitude) => (None, Some(altitude)),
    };

    [
        ("OBSERVER_HEIGHT", height.map(text)),
        ("OBSERVER_ALTITUDE", altitude.map(text)),
        ("TARGET_HEIGHT", Some(text(observer.target_height))),
        (
            "MIN_DISTANCE",
            (limits.min_distance > 0.0).then(|| text(limits.min_distance)),
        ),
        ("MAX_DISTANCE", limits.max_distance.map(text)),
        ("AZIMUTH", limits.azimuth.map(pair)),
        ("PITCH", limits.pitch.map(pair)),
    ]
}

/// The parameters of a result of the observers of a file, with the settings that they really had.
pub(super) fn of_observers<'a>(
    dem: &Dem,
    points: &'a Points,
    mut observers: impl Iterator<Item = &'a Observer>,
    method: &Method,
    series: Series,
) -> Result<Items> {
    let first = observers.next().unwrap_or(&points.defaults);
    let mut items = with_algorithm(dem, first, method, series)?;

    let settings = |one: &Observer| (one.eye, one.target_height, one.limits);
    let of_first = of_observer(first);
    let mut varying = BTreeSet::new();
    for other in observers.filter(|other| settings(other) != settings(first)) {
        let compared = of_observer(other).into_iter().zip(&of_first);
        varying.extend(
            compared
                .filter(|(own, usual)| own != *usual)
                .map(|(own, _)| own.0),
        );
    }
    items.retain(|(key, _)| !varying.contains(key));
    items.extend(varying.into_iter().map(|key| (key, VARIES.into())));

    items.push(("OBSERVER_FILE", name(&points.path)));
    items.extend(points.filter.clone().map(|filter| ("WHERE", filter)));
    Ok(items)
}

/// The metadata of a viewshed, without the algorithm. Each job names its own.
pub(super) fn parameters(dem: &Dem, observer: &Observer, method: &Method) -> Result<Items> {
    let input = &dem.input;
    let (model, _) = method.pair()?;
    let curvature = method.curvature_on(&dem.grid.crs);
    let has_cover = input.has_cover();

    let all = [
        ("TERRAIN", Some(name(&input.path))),
        ("MODEL", Some(model.to_string())),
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
        (
            "FREQUENCY_MHZ",
            method.frequency.map(|megahertz| megahertz.to_string()),
        ),
        (
            "FRESNEL_SHARE",
            method.fresnel_share.map(|share| share.to_string()),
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
        .chain(of_observer(observer))
        .filter_map(|(key, value)| Some((key, value?)))
        .collect())
}

/// The metadata of a map of a study. One that is not `screened` names no cover.
pub(super) fn of_study(dem: &Dem, method: &Method, is_screened: bool) -> Result<Items> {
    const OF_COVER: [&str; 6] = [
        "SURFACE",
        "COVER",
        "OBSERVER_ON",
        "TARGET_ON",
        "COVER_CELLS",
        "COVER_RANGE",
    ];

    // Each structure has a height of its own.
    let anyone = &Observer::at(Position::Cell(0, 0));
    let of_anyone = of_observer(anyone).map(|(key, _)| key);

    let mut items = parameters(dem, anyone, method)?;
    items.retain(|(key, _)| !of_anyone.contains(key) && (is_screened || !OF_COVER.contains(key)));
    Ok(items)
}

/// The metadata of a viewshed, with the algorithm that computes the `series`.
pub(super) fn with_algorithm(
    dem: &Dem,
    observer: &Observer,
    method: &Method,
    series: Series,
) -> Result<Items> {
    let algorithm = series.algorithm(method.pair()?.1);
    Ok([
        parameters(dem, observer, method)?,
        vec![("ALGORITHM", format!("{algorithm}{}", algorithm.caveat()))],
    ]
    .concat())
}

/// The metadata that says what a cumulative viewshed sums, and where.
pub(super) fn of_sums(method: &Method, area: Option<&Path>) -> Items {
    let all = [
        ("BY_FEATURE", method.by_feature.then(|| "yes".into())),
        ("FALLOFF", method.falloff.map(|falloff| falloff.to_string())),
        (
            "SNAP_HIGHEST",
            method.snap_highest.map(|radius| radius.to_string()),
        ),
        ("AREA", area.map(name)),
    ];
    all.into_iter()
        .filter_map(|(key, value)| Some((key, value?)))
        .collect()
}

/// The metadata of an output that is made of a series of viewsheds.
pub(super) fn of_series(series: Series, method: &Method) -> Items {
    match series {
        Series::One | Series::Object => Vec::new(),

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
