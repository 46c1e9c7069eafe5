//! The skyline: in each direction, the point of the terrain that stands highest as the observer sees it.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::error::{Result, check_range, fail};
use crate::runtime::{Job, Run};
use crate::sight::models::edges::walk_crossings;
use crate::sight::{Method, Observer, Obstacles, Output, Station, View, cautions};
use crate::terrain::{Grid, Plane, Terrain};

/// The skyline in one direction. Where there is no terrain, all but the azimuth is NaN.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SkylinePoint {
    /// Degrees clockwise from north.
    pub azimuth: f64,
    /// Degrees above level.
    pub angle: f64,
    /// The horizontal distance in metres.
    pub distance: f64,
    /// Its map coordinates.
    pub point: (f64, f64),
}

/// The view whose window has both ends of every crossing within the radius.
fn plan(grid: &Grid, observer: &Observer, method: &Method) -> Result<View> {
    let mut station = Station::new(grid, observer, method)?;
    if !matches!(station.model.rules().obstacles(), Obstacles::Edges { .. }) {
        fail!(Argument, "the {} model has no skyline between its cells; use gridlines or layers", station.model);
    }
    let plane = Plane::local(grid, station.cell);
    let rim = plane.squared(1.0, 0.0).max(plane.squared(0.0, 1.0)).sqrt() * 2.0;
    station.observer.limits.max_distance = observer.limits.max_distance.map(|radius| radius + rim);
    View::plan(grid, &station, Output::Angle)
}

/// The cells that a skyline reads.
#[cfg(feature = "gdal")]
pub(crate) fn skyline_window(grid: &Grid, observer: &Observer, method: &Method) -> Result<crate::terrain::Window> {
    Ok(plan(grid, observer, method)?.window)
}

impl Observer {
    /// The azimuths of a skyline: from 0 up to 360, or through the sector with both of its ends.
    pub(crate) fn azimuths(&self, step: f64) -> Result<Vec<f64>> {
        check_range("step", step, 0.001, 360.0).and(self.limits.check())?;
        let (from, width) = match self.limits.azimuth {
            Some((from, to)) => {
                (from.rem_euclid(360.0), if to - from >= 360.0 { 360.0 } else { (to - from).rem_euclid(360.0) } + 1e-9)
            }
            None => (0.0, 360.0 - 1e-9),
        };
        let turned =
            |azimuth: f64| ((if azimuth > 360.0 + 1e-9 { azimuth - 360.0 } else { azimuth }) * 1e9).round() / 1e9;
        Ok((0..=(width / step) as u32).map(|i| turned(from + f64::from(i) * step)).collect())
    }
}

impl Terrain<'_> {
    /// The skyline every `step` degrees, within the observer's sector and outer radius.
    pub fn skyline(&self, observer: &Observer, step: f64, method: &Method, run: &Run) -> Result<Vec<SkylinePoint>> {
        let (azimuths, mut view) = (observer.azimuths(step)?, plan(&self.grid, observer, method)?);
        view.stand_on(self).and_then(|()| method.check_on(&self.grid.crs))?;
        cautions::warn_of_north(&self.grid, view.cell);
        cautions::warn_of_voids(self, &view)?;
        let (plane, radius) = (Plane::local(&self.grid, view.cell), observer.limits.reach().unwrap_or(f64::INFINITY));
        let (rows, cols) = view.window.offsets(view.cell);
        let past = [rows.0, rows.1, cols.0, cols.1].iter().fold(0, |far, offset| offset.abs().max(far)) as f64 + 1.0;
        Job::new(run)?.parallel(azimuths.len() as u64, |meter| {
            let look = |&azimuth: &f64| {
                let (down, across) = plane.towards(azimuth.to_radians().sin_cos());
                let end = (down * past / down.abs().max(across.abs()), across * past / down.abs().max(across.abs()));
                // The slope, the distance and the share of the way of the highest crossing so far.
                let mut best = (f64::NAN, f64::NAN, f64::NAN);
                walk_crossings(self, &view, end, 0.0..1.0, |share, rise| {
                    let distance = view.distances.squared_to_point(share * end.0, share * end.1).sqrt();
                    let slope = rise / distance;
                    if distance <= radius
                        && (best.0.is_nan() || slope > best.0 + 1e-12 || (slope >= best.0 - 1e-12 && distance < best.1))
                    {
                        best = (slope, distance, share);
                    }
                    ControlFlow::Continue(())
                })?;
                let point = self.grid.centre(view.cell.0 as f64 + best.2 * end.0, view.cell.1 as f64 + best.2 * end.1);
                meter.add(1).map(|()| SkylinePoint {
                    azimuth,
                    angle: best.0.atan().to_degrees(),
                    distance: best.1,
                    point,
                })
            };
            azimuths.par_iter().map(look).collect()
        })
    }
}
