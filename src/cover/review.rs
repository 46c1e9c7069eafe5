//! Says what was assumed of a surface or a cover, and what looks wrong in its heights.

use super::kind::LayerKind;
use super::layer::{Content, CoverLayer};
use super::resample::Resampler;
use super::shapes::Shapes;
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::geometry::{CoverCells, Grid, MapUnit, Window};
use crate::messages::{remark, warning};
use crate::storage::{HeightField, UNKNOWN};

/// The cells at which heights are compared.
const SAMPLED: usize = 400;
/// Two surveys of the same ground may differ by this many metres.
const SURVEY: f64 = 0.5;
/// Few woods or towns are higher than this many metres.
const TALL: f64 = 80.0;

/// Maps of canopy mark water, snow and missing data with these numbers.
const CODES: [std::ops::RangeInclusive<f32>; 3] = [101.0..=104.0, 250.0..=255.0, 999.0..=999.0];

/// Warns of settings for cover on a terrain that has none.
pub(crate) fn warn_of_idle_settings(terrain: &Grid) {
    if terrain.cover_range.is_some() || terrain.cover_cells != CoverCells::default() {
        warning!(
            "there is no cover and no surface, so the settings for their heights and cells have no effect"
        );
    }
}

fn announce_shapes(name: &str, shapes: &Shapes) {
    if shapes.unknown > 0 {
        warning!(
            "{} shapes of the cover {name} have no height, so they hide nothing; give them one",
            shapes.unknown
        );
    }

    let (vanished, polygons) = shapes.count_vanished();
    if vanished > 0 {
        warning!(
            "{vanished} of the {polygons} polygons of the cover {name} hold no cell's centre, so they hide nothing{}",
            remedies("", [Setting::CoverCells.set_to("touched")])
        );
    }
}

/// Warns if the highest values of a cover are well-known codes that stand far above all others.
pub(crate) fn warn_of_codes(kind: LayerKind, names: &str, field: &HeightField) {
    if kind != LayerKind::Cover || field.maxima.bound(field.maxima.window) < 100.0 {
        return;
    }

    let is_code =
        |value: f32| value.fract() == 0.0 && CODES.iter().any(|codes| codes.contains(&value));
    let mut codes = std::collections::BTreeSet::new();
    let mut highest_other = 0.0_f32;
    let tiles = field.maxima.level(1).heights.iter();

    for &highest in tiles.filter(|&&highest| highest != UNKNOWN) {
        if is_code(highest) {
            codes.insert(highest as u32);
        } else {
            highest_other = highest_other.max(highest);
        }
    }

    codes.retain(|&code| 0.8 * code as f32 > highest_other);
    if let Some(lowest) = codes.first() {
        warning!(
            "the cover {names} holds {}, which look like codes but are taken as heights{}",
            Vec::from_iter(codes.iter().map(u32::to_string)).join(", "),
            remedies(
                "to leave them out, ",
                [Setting::CoverRange.set_to(format!("0,{}", lowest - 1))]
            )
        );
    }
}

pub(crate) fn announce(
    CoverLayer {
        kind,
        name,
        content,
    }: &CoverLayer,
    terrain: &Grid,
) {
    let raster = match content {
        Content::Raster(raster) => raster,
        Content::Shapes(shapes) => return announce_shapes(name, shapes),
    };

    if raster.corner_in(terrain).is_none() {
        let moved = if raster.from_terrain.is_some() {
            "reprojected and "
        } else {
            ""
        };

        let rule = if Resampler::new(terrain, raster).is_finer() {
            "highest"
        } else {
            "nearest"
        };

        remark!(
            "the {kind} {name} is {moved}resampled to the terrain's grid: each cell gets its {rule} value"
        );
    }

    let in_feet =
        matches!(raster.grid.crs.unit, MapUnit::Metres(metres) if (metres - 0.3048).abs() < 1e-3);
    if raster.inherits_unit {
        remark!(
            "the {kind} {name} states no unit of heights, so it is taken to have the terrain's; if it has not, state its own"
        );
    } else if raster.grid.stated_height_unit().is_none()
        && (in_feet || terrain.height_unit() != 1.0)
        && terrain.stated_height_unit().is_some()
    {
        warning!(
            "the {kind} {name} states no unit of heights, so they are taken as metres; if they are feet, state that in it"
        );
    }
}

pub(crate) fn heights(
    kind: LayerKind,
    names: &str,
    field: &HeightField,
    ground: &HeightField,
) -> Result<()> {
    if let Some(value) = field.maxima.high_marker() {
        warning!(
            "the {kind} {names} holds {value}, which is taken as a height; if it marks voids, declare it as its nodata"
        );
    }

    let mut known = 0;
    let mut odd = 0;
    for (row, col) in ground
        .maxima
        .window
        .sample(SAMPLED)
        .map(|(row, col)| (row as usize, col as usize))
    {
        let (own, ground) = match field.is_read_on_demand() || ground.is_read_on_demand() {
            // The sample would read most of the tiles, so their maxima stand for it.
            true => {
                let side = field.maxima.side().max(ground.maxima.side());
                let tile = Window {
                    row: row / side * side,
                    col: col / side * side,
                    rows: side,
                    cols: side,
                };

                let tile = tile.intersect(&ground.maxima.window).unwrap_or(tile);
                (field.maxima.bound(tile), ground.maxima.bound(tile))
            }
            false => (field.at(row, col)?, ground.at(row, col)?),
        };

        let is_odd = match kind {
            LayerKind::Surface => own < ground - SURVEY,
            LayerKind::Cover => {
                own > TALL || (ground > 10.0 && (own - ground).abs() < 1e-2 * ground)
            }
        };

        let is_known = (own + ground).is_finite() && own.max(ground) < UNKNOWN.into();
        known += usize::from(is_known);
        odd += usize::from(is_known && is_odd);
    }

    match kind {
        _ if 2 * odd <= known || known < SAMPLED.min(ground.maxima.window.cells()) / 20 => {}
        LayerKind::Surface => warning!(
            "the surface {names} is mostly below the ground, where it hides nothing; check its unit and its datum{}",
            remedies(
                "if its heights are above the ground, ",
                [Setting::Cover.advice()]
            )
        ),
        LayerKind::Cover => warning!(
            "the cover {names} looks like absolute heights, but is added to the ground{}",
            remedies("if they are, ", [Setting::Surface.advice()])
        ),
    }
    Ok(())
}
