//! The terrain as it lies around an eye that faces a bearing.

use super::field::Direction;
use super::structure::{Structure, blamed_on};
use crate::error::Result;
use crate::geometry::{Distances, Grid, Plane};
use crate::sight::{CellPoint, View};
use crate::terrain::Terrain;

/// Rows and columns from the centre of the viewer's cell.
pub(super) type Offsets = (f64, f64);

/// A point, in metres from the eye.
#[derive(Clone, Copy, Default)]
pub(crate) struct Spot {
    pub right: f64,
    pub ahead: f64,
    pub up: f64,
}

impl Spot {
    /// The horizontal distance.
    pub fn distance(&self) -> f64 {
        (self.right * self.right + self.ahead * self.ahead).sqrt()
    }

    /// The radians to the right of the bearing.
    pub fn turn(&self) -> f64 {
        self.right.atan2(self.ahead)
    }

    pub fn direction(&self) -> Direction {
        Direction {
            turn: self.turn(),
            slope: self.up / self.distance(),
        }
    }
}

/// What a viewer sees of one structure.
#[derive(Clone, Copy)]
pub(crate) struct Glimpse {
    pub distance: f64,
    /// The degrees clockwise from north at which the structure lies.
    pub bearing: f64,
    pub is_tip_visible: bool,
    /// It is `None` for a mast.
    pub is_hub_visible: Option<bool>,
    /// The metres of the structure that show, from its tip down.
    pub visible_height: f64,
}

impl Glimpse {
    /// The same structure when none of it shows.
    pub fn hidden(&self) -> Self {
        Self {
            is_tip_visible: false,
            is_hub_visible: self.is_hub_visible.map(|_| false),
            visible_height: 0.0,
            ..*self
        }
    }
}

pub(crate) struct Outlook {
    pub(super) view: View,
    plane: Plane,
    /// The sine and the cosine of the bearing.
    facing: (f64, f64),
}

impl Outlook {
    /// An outlook that faces north.
    pub fn new(grid: &Grid, view: View) -> Self {
        let plane = match view.space() {
            Some(space) => space.plane,
            None => Plane::local(grid, view.home),
        };

        Self {
            view,
            plane,
            facing: (0.0, 1.0),
        }
    }

    /// Turns it to face so many degrees clockwise from north.
    pub(super) fn face(&mut self, bearing: f64) {
        self.facing = bearing.to_radians().sin_cos();
    }

    /// Where a point of the grid is when it has the given altitude.
    pub(super) fn spot(&self, (rows, cols): Offsets, altitude: f64) -> Spot {
        let ((east, north), up) = match self.view.space() {
            Some(space) => {
                let [rows, cols, up] = space.vertical((rows, cols)).raised(altitude);
                (self.plane.direction(rows, cols), up - self.view.eye)
            }
            None => self.on_plane((rows, cols), altitude),
        };

        let (sin, cos) = self.facing;
        Spot {
            right: east * cos - north * sin,
            ahead: east * sin + north * cos,
            up,
        }
    }

    /// The metres east, north and up to a point, in a model whose lines are straight in rows and
    /// columns.
    fn on_plane(&self, (rows, cols): Offsets, altitude: f64) -> ((f64, f64), f64) {
        let squared = self.plane.squared(rows, cols);
        if squared == 0.0 {
            return ((0.0, 0.0), altitude - self.view.eye);
        }

        // A projection may not be true to scale.
        let (east, north) = self.plane.direction(rows, cols);
        let scale = (squared / (east * east + north * north)).sqrt();

        // On a globe the real distance is not that of the plane, so the rise is scaled to keep its
        // angle.
        let real = match &self.view.distances {
            Distances::Globe(_) => self.view.distances.squared_to_point(rows, cols),
            _ => squared,
        };
        let up = self.view.rise(altitude, real) * (squared / real).sqrt();

        ((scale * east, scale * north), up)
    }

    /// The rows and columns in a step of so many metres near the viewer.
    pub(super) fn offsets_in(&self, right: f64, ahead: f64) -> Offsets {
        let (sin, cos) = self.facing;
        let (rows, cols) = self
            .plane
            .towards((right * cos + ahead * sin, ahead * cos - right * sin));

        let squared = self.plane.squared(rows, cols).max(f64::MIN_POSITIVE);
        let scale = ((right * right + ahead * ahead) / squared).sqrt();
        (scale * rows, scale * cols)
    }

    /// The point on which the viewer stands.
    pub(super) fn own(&self) -> Offsets {
        self.view.space().map_or((0.0, 0.0), |space| space.fraction)
    }

    /// The metres across a cell.
    pub(super) fn cell_size(&self) -> f64 {
        self.plane.cell_area().sqrt()
    }

    /// A slope that no point exceeds which is `near` to `far` metres away, and no higher than
    /// `highest`.
    pub(super) fn steepest(&self, highest: f64, near: f64, far: f64) -> f64 {
        let drop = self.view.space().map_or(self.view.drop, |space| space.drop);
        let least_lowered = drop * if drop > 0.0 { near * near } else { far * far };

        let rise = highest - self.view.eye - least_lowered;
        rise / if rise > 0.0 { near } else { far }
    }

    /// Where a structure stands, as the model has it.
    pub(super) fn mark(&self, grid: &Grid, structure: &Structure) -> Result<CellPoint> {
        let fraction = structure.position.fraction(grid);
        Ok(self.view.mark(structure.cell(grid)?, fraction))
    }

    /// The degrees clockwise from north at which a structure lies. It takes no heights.
    pub fn bearing_of(&self, grid: &Grid, structure: &Structure) -> Result<f64> {
        let point = self.mark(grid, structure)?.point();
        let (east, north) = match self.view.space() {
            Some(space) => space.direction(point),
            None => self.plane.direction(point.0, point.1),
        };

        Ok(east.atan2(north).to_degrees().rem_euclid(360.0))
    }

    /// The metres to a structure. It takes no heights.
    pub fn distance_to(&self, grid: &Grid, structure: &Structure) -> Result<f64> {
        let (rows, cols) = self.mark(grid, structure)?.point();
        Ok(self.view.distances.squared_to_point(rows, cols).sqrt())
    }

    /// Looks at a structure. The eye has to be set on the same terrain.
    pub fn glimpse(&self, terrain: &Terrain, structure: &Structure) -> Result<Glimpse> {
        structure.check_ground(terrain)?;
        let mark = self.mark(&terrain.grid, structure)?;

        let look = |height: f64| {
            let line = self.view.look(terrain, mark, height, true);
            let line = line.map_err(|cause| blamed_on(&structure.origin, cause))?;
            Result::Ok(line.found)
        };
        let tip = look(structure.tip)?;
        let hub = structure.hub.map(look).transpose()?;

        let shown = (structure.tip - tip.height_needed()).max(0.0);
        Ok(Glimpse {
            distance: self.distance_to(&terrain.grid, structure)?,
            bearing: self.bearing_of(&terrain.grid, structure)?,
            is_tip_visible: tip.visible,
            is_hub_visible: hub.map(|hub| hub.visible),
            visible_height: if tip.visible { shown } else { 0.0 },
        })
    }
}
