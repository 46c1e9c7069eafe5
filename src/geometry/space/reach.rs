//! The window in which an observer's grid is placed in space.

use super::frame::Frame;
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::{Globe, Grid, LocalGrid, MapUnit, Plane, Span, Window};

/// So many cells beyond the reach still bear on an answer, as the ends of edges or as the cells
/// around a point.
pub(super) const RIM: i64 = 2;

/// Beyond this latitude, the far side of a pole is within the arc that a space reaches.
const POLAR: f64 = 50.0;

/// How far an observer looks.
#[derive(Clone, Copy)]
pub(crate) enum Reach {
    Radius(Option<f64>),
    /// It looks at targets within these row and column offsets.
    Targets(Span, Span),
}

/// The cells that are within reach, and a few more. `frame` is `None` on a plane.
pub(super) fn window(
    grid: &Grid,
    local_grid: LocalGrid,
    frame: Option<&Frame>,
    plane: &Plane,
    reach: Reach,
) -> Result<Option<Window>> {
    let radius = match (reach, grid.crs.unit) {
        (Reach::Targets(rows, cols), _) => {
            // A line between two of them may bulge out.
            let rim = RIM + (rows.1.max(0) - rows.0.min(0)).max(cols.1.max(0) - cols.0.min(0)) / 4;
            return Ok(local_grid.window(
                [rows, cols]
                    .map(|(first, last)| (first.min(0), last.max(0)))
                    .into(),
                rim,
            ));
        }
        (Reach::Radius(radius), MapUnit::Degrees(degrees)) => {
            let globe = Globe::new(grid, degrees, local_grid.cell.0)?;
            check_poles(grid, degrees, &globe, local_grid.cell.0, radius)?;

            return Ok(local_grid.window(
                radius.map_or(local_grid.offsets(), |radius| {
                    globe.reach(radius, local_grid.offsets())
                }),
                RIM,
            ));
        }
        (Reach::Radius(None), _) => return Ok(Some(local_grid.whole)),
        (Reach::Radius(Some(radius)), _) => radius,
    };

    // The scale changes on the way, so the window grows until each side that cuts the grid is far
    // enough.
    let mut grown = 1.02 * radius;
    loop {
        let (down, across) = plane.reach(grown);
        let span = |reach: f64| (-(reach.min(1e9) as i64), reach.min(1e9) as i64);
        let Some(window) = local_grid.window((span(down), span(across)), RIM + 1) else {
            return Ok(None);
        };

        let (rows, cols) = window.offsets(local_grid.cell);
        let whole = local_grid.offsets();

        let is_short = |at: &dyn Fn(f64) -> (f64, f64), (first, last): Span| {
            let mut points =
                (0..=8).map(|i| at(first as f64 + (last - first) as f64 * f64::from(i) / 8.0));

            points.any(|(rows, cols)| {
                let foot = frame.and_then(|frame| frame.foot(rows, cols));
                foot.is_some_and(|foot| {
                    foot.place.iter().map(|way| way * way).sum::<f64>().sqrt() < 1.01 * radius
                })
            })
        };

        let mut cut_rows = [(rows.0, whole.0.0), (rows.1, whole.0.1)]
            .into_iter()
            .filter(|(own, edge)| own != edge);
        let mut cut_cols = [(cols.0, whole.1.0), (cols.1, whole.1.1)]
            .into_iter()
            .filter(|(own, edge)| own != edge);

        if !cut_rows.any(|(row, _)| is_short(&|col| (row as f64, col), cols))
            && !cut_cols.any(|(col, _)| is_short(&|row| (row, col as f64), rows))
        {
            return Ok(Some(window));
        }

        grown *= 1.15;
    }
}

/// Around a pole, rows and columns are nothing like a plane.
fn check_poles(
    grid: &Grid,
    degrees: f64,
    globe: &Globe,
    row: i64,
    radius: Option<f64>,
) -> Result<()> {
    let own_latitude = grid.centre(row as f64, 0.0).1 * degrees;
    if radius.is_none() && grid.period().is_some() && own_latitude.abs() > POLAR {
        fail!(
            Argument,
            "the grid goes round a pole, so lines to its far side cross that, where the geodesic model cannot follow a latitude/longitude grid{}",
            remedies(
                "",
                [
                    "warp the terrain to a polar projection".into(),
                    Setting::MaxDistance.advice()
                ]
            )
        );
    }

    for latitude in [90.0, -90.0] {
        let pole = (latitude / degrees - grid.transform[3]) / grid.transform[5];
        let distance = globe.squared_to_point(pole - 0.5 - row as f64, 0.0).sqrt();
        if radius.map_or((-1e-3..grid.rows as f64 + 1e-3).contains(&pole), |radius| {
            radius >= distance
        }) {
            fail!(
                Argument, {distance: distance},
                "the view reaches a pole, {:.0} km away, where the geodesic model cannot follow a latitude/longitude grid{}",
                distance / 1e3,
                remedies("", ["warp the terrain to a polar projection".into(), format!("{} short of it", Setting::MaxDistance.advice())])
            );
        }
    }
    Ok(())
}
