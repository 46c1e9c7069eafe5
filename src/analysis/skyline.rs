//! The skyline: in each direction, the point of the terrain that stands highest as the observer
//! sees it.

use std::ops::ControlFlow;

use rayon::prelude::*;

use crate::error::{Result, check_range, fail};
use crate::geometry::{Grid, Plane};
use crate::runtime::{Job, Run};
use crate::sight::models::edges::walk_crossings;
use crate::sight::{GroundTrack, Method, Observer, Obstacles, Output, View, Viewpoint, warnings};
use crate::terrain::Terrain;

/// The skyline in one direction. Where there is no terrain, all but the azimuth is NaN.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct SkylinePoint {
    /// Degrees clockwise from north.
    pub azimuth: f64,
    /// The degrees above level at which the skyline is seen.
    pub angle: f64,
    /// The horizontal distance in metres.
    pub distance: f64,
    /// The map coordinates of the point on the skyline.
    pub point: (f64, f64),
}

/// The view whose window has both ends of every crossing within the radius.
fn plan(grid: &Grid, observer: &Observer, method: &Method) -> Result<(Viewpoint, View)> {
    let model = method.pair()?.0;
    if !matches!(model.rules().obstacles(), Obstacles::Edges { .. }) {
        fail!(
            Argument,
            "the {model} model has no skyline between its cells; use gridlines, layers or geodesic"
        );
    }

    let mut viewpoint = Viewpoint::new(grid, observer, method)?;
    let plane = Plane::local(grid, viewpoint.cell);
    let rim = plane.squared(1.0, 0.0).max(plane.squared(0.0, 1.0)).sqrt() * 2.0;
    viewpoint.observer.limits.max_distance =
        observer.limits.max_distance.map(|radius| radius + rim);
    View::plan(grid, &viewpoint, Output::Angle).map(|view| (viewpoint, view))
}

/// The cells that a skyline reads.
pub(crate) fn skyline_window(
    grid: &Grid,
    observer: &Observer,
    method: &Method,
) -> Result<crate::geometry::Window> {
    Ok(plan(grid, observer, method)?.1.extent)
}

impl Observer {
    /// The azimuths of a skyline: from 0 up to 360, or through the sector with both of its ends.
    pub(crate) fn azimuths(&self, step: f64) -> Result<Vec<f64>> {
        check_range("step", step, 0.001, 360.0)?;
        self.limits.check()?;

        let (from, width) = match self.limits.azimuth {
            Some((from, to)) => (
                from.rem_euclid(360.0),
                if to - from >= 360.0 {
                    360.0
                } else {
                    (to - from).rem_euclid(360.0)
                } + 1e-9,
            ),
            None => (0.0, 360.0 - 1e-9),
        };

        let turned = |azimuth: f64| {
            ((if azimuth > 360.0 + 1e-9 {
                azimuth - 360.0
            } else {
                azimuth
            }) * 1e9)
                .round()
                / 1e9
        };

        Ok((0..=(width / step) as u32)
            .map(|i| turned(from + f64::from(i) * step))
            .collect())
    }
}

impl Terrain<'_> {
    /// The skyline every `step` degrees, within the observer's sector and outer radius.
    ///
    /// ```
    /// use terrasight::{Grid, Method, Observer, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let heights = [0_i16, 0, 9, 0, 0];
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    ///
    /// let walker = Observer::at(Position::Cell(0, 0));
    /// let skyline = terrain.skyline(&walker, 90.0, &Method::default(), &run)?;
    /// let east = skyline[1];
    /// assert_eq!((east.azimuth, east.distance.round()), (90.0, 20.0));
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn skyline(
        &self,
        observer: &Observer,
        step: f64,
        method: &Method,
        run: &Run,
    ) -> Result<Vec<SkylinePoint>> {
        let azimuths = observer.azimuths(step)?;
        let (viewpoint, mut view) = plan(&self.grid, observer, method)?;
        view.stand_on(self)?;
        method.check_on(&self.grid.crs)?;
        warnings::tell_of_north(&self.grid, view.home, view.rules().has_map_north());

        warnings::tell_of_sea_bed(self, &view)?;
        warnings::tell_of_missing_terrain(warnings::share_beyond(&self.grid, &view));
        warnings::warn_of_voids(self, &view)?;
        warnings::tell_of_move(viewpoint.moved);

        let plane = Plane::local(&self.grid, view.home);
        let radius = observer.limits.reach().unwrap_or(f64::INFINITY);

        Job::new(run)?.parallel(azimuths.len() as u64, |meter| {
            let look = |&azimuth: &f64| {
                let mut peak = Peak {
                    slope: f64::NAN,
                    distance: f64::NAN,
                    point: (f64::NAN, f64::NAN),
                };

                self.walk(&view, &plane, azimuth.to_radians().sin_cos(), |other| {
                    let is_tie =
                        other.slope >= peak.slope - 1e-12 && other.distance < peak.distance;
                    if other.distance <= radius
                        && (peak.slope.is_nan() || other.slope > peak.slope + 1e-12 || is_tie)
                    {
                        peak = other;
                    }
                    ControlFlow::Continue(())
                })?;

                let angle = peak.slope.atan().to_degrees();
                let point = view.on_map(&self.grid, peak.point);

                meter.add(1).map(|()| SkylinePoint {
                    azimuth,
                    angle,
                    distance: peak.distance,
                    point,
                })
            };
            azimuths.par_iter().map(look).collect()
        })
    }

    /// Visits every crossing in a direction (east, north).
    fn walk(
        &self,
        view: &View,
        plane: &Plane,
        direction: (f64, f64),
        mut visit: impl FnMut(Peak) -> ControlFlow<()>,
    ) -> Result<()> {
        let distance =
            |(rows, cols): (f64, f64)| view.distances.squared_to_point(rows, cols).sqrt();
        if let Some(space) = view.space() {
            // This heading is a metre long.
            let ground_track = GroundTrack::along(view, space, space.plane.towards(direction));
            return ground_track.cross(self, 0, ground_track.steps(), |crossing| {
                visit(Peak {
                    slope: crossing.rise / crossing.along,
                    distance: distance(crossing.point),
                    point: crossing.point,
                })
            });
        }

        let (rows, cols) = view.window.offsets(view.cell);
        let (down, across) = plane.towards(direction);

        let past = [rows.0, rows.1, cols.0, cols.1]
            .iter()
            .fold(0, |far, offset| offset.abs().max(far)) as f64
            + 1.0;

        let end = (
            down * past / down.abs().max(across.abs()),
            across * past / down.abs().max(across.abs()),
        );

        walk_crossings(self, view, end, 0.0..1.0, |share, rise| {
            let point = (share * end.0, share * end.1);
            let distance = distance((share * end.0, share * end.1));

            visit(Peak {
                slope: rise / distance,
                distance,
                point,
            })
        })
    }
}

/// A crossing, and its offset from the observer.
#[derive(Clone, Copy)]
struct Peak {
    slope: f64,
    distance: f64,
    point: (f64, f64),
}
