//! An observer placed on a grid: all that an algorithm needs to know of it, and what a model has to say.

use super::limits::Bounds;
use super::output::Target;
use super::{Algorithm, Eye, Observer, Offset, Output, SightLine, Sighting};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::terrain::{Distances, Grid, Plane, Terrain, Window};

/// The rules of a model.
pub(crate) trait Rules: Sync {
    /// Its algorithms, the fastest exact one first.
    fn algorithms(&self) -> &'static [Algorithm];

    fn obstacles(&self) -> Obstacles;

    /// Gives a line to `target` its obstacles. This is the model's definition as code.
    fn follow(&self, terrain: &Terrain, view: &View, target: Offset, line: &mut SightLine) -> Result<()>;

    /// The same, but it may leave out obstacles that change neither the answer nor a height needed above 0.
    fn search(&self, terrain: &Terrain, view: &View, target: Offset, line: &mut SightLine) -> Result<()> {
        self.follow(terrain, view, target, line)
    }

    /// If not, it takes the map as it is: it corrects no projection's scale, allows heights under the ground, and
    /// needs no warning of where the map and the ground differ.
    fn is_true_to_ground(&self) -> bool {
        true
    }

    fn measure(&self, _: &Grid) -> Measure {
        Measure { single_unit: None, map_unit: 1.0, compass: None, rim: 0, overhang: 0.0 }
    }

    /// The altitude of the eye, from the ground under it.
    fn eye(&self, view: &View, ground: f64) -> Result<f64> {
        let position = view.observer.position;
        match view.observer.eye {
            Eye::Height(_) if ground.is_nan() => {
                fail!(
                    Observer,
                    "the observer at {position} is on a void (nodata){}",
                    remedies("", ["move it".into(), Setting::ObserverAltitude.advice()])
                )
            }
            Eye::Height(height) => Ok(ground + height),
            // Heights stored as `f32` miss the decimal altitude of the same ground by this much.
            Eye::Altitude(altitude) if altitude < ground - ground.abs() * f64::from(f32::EPSILON) => {
                fail!(
                    Observer, {altitude: altitude, ground: ground},
                    "the observer altitude {altitude} is below the ground at {position}, which is at {ground} m; raise it"
                )
            }
            Eye::Altitude(altitude) => Ok(altitude.max(ground)),
        }
    }

    /// How far above the eye a target's ground is.
    fn rise(&self, view: &View, ground: f64, squared: f64) -> f64 {
        view.rise(ground, squared)
    }
}

/// What a model's obstacles are, which tells an algorithm how to keep them.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Obstacles {
    /// The straight edges along each layer, and perhaps those that join two layers.
    Edges { joining: bool },
    /// Whole cells, at the slope of their centres.
    Centres,
    /// A screen across each cell, which is straight in azimuth and vertical angle.
    Screens,
}

/// How a model measures a grid.
#[derive(Clone, Copy)]
pub(crate) struct Measure {
    /// The metres in its unit of height, if it rounds heights to `f32`.
    pub single_unit: Option<f64>,
    /// The metres in its unit of distance.
    pub map_unit: f64,
    /// The plane on which it takes azimuths, if not the map's.
    pub compass: Option<Plane>,
    /// The cells beyond the radius that bear on an answer.
    pub rim: i64,
    /// The most metres from a cell's centre to a part of its obstacle.
    pub overhang: f64,
}

impl Measure {
    #[inline(always)]
    pub fn height(&self, metres: f64) -> f64 {
        self.single_unit.map_or(metres, |unit| f64::from((metres / unit) as f32))
    }

    #[inline(always)]
    pub fn distance(&self, squared_metres: f64) -> f64 {
        squared_metres.sqrt() / self.map_unit
    }
}

pub(crate) struct View {
    pub observer: Observer,
    pub rules: &'static dyn Rules,
    pub algorithm: Algorithm,
    pub output: Output,
    pub cell: (i64, i64),
    /// Every target, and every obstacle to one, is in here.
    pub window: Window,
    /// The altitude of the eye; NaN until [`Self::stand_on`].
    pub eye: f64,
    pub target_height: f64,
    /// Curvature lowers a point by this times its squared distance.
    pub drop: f64,
    pub distances: Distances,
    pub bounds: Bounds,
    pub unlimited: bool,
    pub measure: Measure,
}

impl View {
    /// Sets the eye on the terrain.
    pub fn stand_on(&mut self, terrain: &Terrain) -> Result<()> {
        self.eye = self.rules.eye(self, terrain.at(self.cell.0, self.cell.1)?)?;
        Ok(())
    }

    /// Looks at a target that is no void. Unless `thorough`, only whether it is visible can be trusted.
    pub fn look(&self, terrain: &Terrain, target: Offset, target_height: f64, thorough: bool) -> Result<SightLine> {
        let mut line = self.aim(terrain, target, target_height, thorough)?;
        self.rules.search(terrain, self, target, &mut line).map(|()| line)
    }

    /// A line to a target that is no void, before it has met any obstacle.
    pub fn aim(&self, terrain: &Terrain, target: Offset, target_height: f64, thorough: bool) -> Result<SightLine> {
        let ground = self.ground(terrain, target)?;
        let rise = self.rules.rise(self, ground, self.distances.squared(target.0, target.1));
        let found = Sighting { ground, rise, needed: f64::NEG_INFINITY, visible: !rise.is_nan() };
        Ok(SightLine { found, target_height, blocked_at: None, thorough })
    }

    /// The height of a cell; NaN on a void or outside the view's window.
    #[inline]
    pub fn ground(&self, terrain: &Terrain, (rows, cols): Offset) -> Result<f64> {
        let (row, col) = (self.cell.0 + rows, self.cell.1 + cols);
        if self.window.contains(row, col) { terrain.at(row, col) } else { Ok(f64::NAN) }
    }

    /// How far above the eye a height is at a squared distance, after curvature.
    #[inline(always)]
    pub fn rise(&self, ground: f64, squared: f64) -> f64 {
        ground - self.eye - self.drop * squared
    }

    /// [`Self::rise`] at a cell; NaN on a void or outside the window.
    #[inline]
    pub fn rise_at(&self, terrain: &Terrain, offset: Offset) -> Result<f64> {
        let ground = self.ground(terrain, offset)?;
        Ok(if ground.is_nan() { ground } else { self.rise(ground, self.distances.squared(offset.0, offset.1)) })
    }

    /// The vector (east, north) on which the sector is tested.
    #[inline]
    pub fn direction(&self, (rows, cols): Offset) -> (f64, f64) {
        match &self.measure.compass {
            Some(plane) => plane.direction(rows, cols),
            None => self.distances.direction(rows, cols),
        }
    }

    /// Whether a cell of the window is within the radii and the sector.
    #[inline]
    pub fn is_in_range(&self, offset: Offset, squared: f64) -> bool {
        (self.bounds.ring.0..=self.bounds.ring.1).contains(&squared)
            && self.bounds.sector.as_ref().is_none_or(|sector| sector.contains(self.direction(offset)))
    }

    /// Whether a corner of `window` is beyond the radius or outside the sector.
    #[cfg(feature = "gdal")]
    pub fn leaves_out_a_corner(&self, window: Window) -> bool {
        let (rows, cols) = window.offsets(self.cell);
        let mut corners = [rows.0, rows.1].into_iter().flat_map(|row| [(row, cols.0), (row, cols.1)]);
        window != self.window
            || corners.any(|corner| !self.is_in_range(corner, self.distances.squared(corner.0, corner.1)))
    }

    /// Whether a cell of the window with the given ground is within all limits.
    #[inline]
    pub fn is_within(&self, offset: Offset, squared: f64, ground: f64) -> bool {
        let in_pitch = || {
            let towards = || (self.rise(ground, squared) + self.target_height, squared.sqrt());
            self.bounds.pitch.as_ref().is_none_or(|pitch| pitch.contains(towards()))
        };
        self.is_in_range(offset, squared) && (offset == (0, 0) || in_pitch())
    }

    /// The output's value for a target; `None` if it is hidden or outside the limits and gets none.
    #[inline(always)]
    pub fn value(&self, offset: Offset, sighting: Sighting) -> Option<f32> {
        let squared = || self.distances.squared(offset.0, offset.1);
        if !self.unlimited && !self.is_within(offset, squared(), sighting.ground) {
            return None;
        }
        (sighting.visible || self.output.is_dense())
            .then(|| self.output.value(&Sighted { view: self, squared: squared(), sighting }))
    }

    /// What the observer's own cell gets, if it is on the grid and no void.
    pub fn own_value(&self, terrain: &Terrain) -> Result<Option<f32>> {
        let ground = self.ground(terrain, (0, 0))?;
        let counts = !ground.is_nan() || self.eye.is_nan();
        Ok(counts.then(|| self.value((0, 0), Sighting { ground, rise: 0.0, needed: 0.0, visible: true })).flatten())
    }
}

/// A target as an output sees it.
pub(crate) struct Sighted<'a> {
    pub view: &'a View,
    /// Its squared distance.
    pub squared: f64,
    pub sighting: Sighting,
}

impl Target for Sighted<'_> {
    #[inline(always)]
    fn ground(&self) -> f64 {
        self.view.measure.height(self.sighting.ground)
    }

    #[inline(always)]
    fn rise(&self) -> f64 {
        self.sighting.rise + self.view.target_height
    }

    #[inline(always)]
    fn distance(&self) -> f64 {
        self.view.measure.distance(self.squared)
    }

    #[inline(always)]
    fn needed(&self) -> f64 {
        self.sighting.height_needed()
    }
}
