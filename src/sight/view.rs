//! An observer placed on a grid: all that an algorithm needs to know of it.

use super::grass::Units;
use super::limits::Bounds;
use super::{Algorithm, Eye, Model, Observer, Output, Station};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::terrain::{Distances, Grid, Terrain, Window};

/// A target is hidden if it would have to rise by more than this many metres.
pub(crate) const GRAZE: f64 = 1e-6;

/// Rows and columns from the observer.
pub(crate) type Offset = (i64, i64);

pub(crate) struct View {
    pub observer: Observer,
    pub model: Model,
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
    pub grass: Units,
}

/// What an algorithm found out about one target.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    pub ground: f64,
    /// How far the ground is above the eye, after curvature.
    pub rise: f64,
    /// How far above the ground the horizon passes; negative if below.
    pub needed: f64,
    pub visible: bool,
}

impl View {
    /// The view from a station, as far as that is known without heights.
    pub fn plan(grid: &Grid, station: &Station, output: Output) -> Result<Self> {
        let Station { ref observer, model, algorithm, cell, drop, plane } = *station;
        // The grass model averages each cell with its neighbours.
        let (distances, window) =
            Distances::around(grid, cell, observer.limits.reach(), plane, i64::from(model == Model::Grass))?;
        let Some(window) = window else {
            fail!(
                Observer,
                "{}",
                observer.position.off_the_grid(grid, "give a maximum distance that reaches it".into())
            );
        };
        let bounds = Bounds::new(&observer.limits);
        Ok(Self {
            observer: *observer,
            model,
            algorithm,
            output,
            cell,
            window,
            eye: f64::NAN,
            target_height: observer.target_height.max(0.0),
            drop,
            distances,
            unlimited: bounds.are_none(),
            bounds,
            grass: Units::of(grid),
        })
    }

    /// Sets the eye on the terrain.
    pub fn stand_on(&mut self, terrain: &Terrain) -> Result<()> {
        let (ground, position) = (terrain.at(self.cell.0, self.cell.1)?, self.observer.position);
        self.eye = match (self.model, self.observer.eye) {
            (Model::Grass, eye) => self.grass.eye(ground, eye),
            (_, Eye::Height(_)) if ground.is_nan() => {
                fail!(
                    Observer,
                    "the observer at {position} is on a void (nodata){}",
                    remedies("", ["move it".into(), Setting::ObserverAltitude.advice()])
                )
            }
            (_, Eye::Height(height)) => ground + height,
            // Heights stored as `f32` miss the decimal altitude of the same ground by this much.
            (_, Eye::Altitude(altitude)) if altitude < ground - ground.abs() * f64::from(f32::EPSILON) => {
                fail!(
                    Observer, {altitude: altitude, ground: ground},
                    "the observer altitude {altitude} is below the ground at {position}, which is at {ground} m; raise it"
                )
            }
            (_, Eye::Altitude(altitude)) => altitude.max(ground),
        };
        Ok(())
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
        match self.model {
            Model::Grass => (cols as f64, -rows as f64),
            _ => self.distances.direction(rows, cols),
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
        let needed = if sighting.needed > GRAZE { sighting.needed } else { 0.0 };
        match self.output {
            Output::Visible => sighting.visible.then_some(1.0),
            Output::Angle => sighting.visible.then(|| self.angle(squared(), sighting.rise)),
            Output::HeightNeeded => Some(needed as f32),
            Output::AltitudeNeeded if self.model == Model::Grass => {
                Some((self.grass.stored(sighting.ground) + needed) as f32)
            }
            Output::AltitudeNeeded => Some((sighting.ground + needed) as f32),
        }
    }

    fn angle(&self, squared: f64, rise: f64) -> f32 {
        let distance = if self.model == Model::Grass { self.grass.map_distance(squared) } else { squared.sqrt() };
        if squared == 0.0 {
            180.0
        } else {
            (90.0 + ((rise + self.target_height) / distance).atan().to_degrees()) as f32
        }
    }

    /// What the observer's own cell gets, if it is on the grid and no void.
    pub fn own_value(&self, terrain: &Terrain) -> Result<Option<f32>> {
        let ground = self.ground(terrain, (0, 0))?;
        let counts = !ground.is_nan() || (self.model == Model::Grass && self.eye.is_nan());
        Ok(counts.then(|| self.value((0, 0), Sighting { ground, rise: 0.0, needed: 0.0, visible: true })).flatten())
    }
}
