//! An observer placed on a grid: all that an algorithm needs to know of it.

use super::limits::Bounds;
use super::output::Target;
use super::{
    Algorithm, CellPoint, Footing, Measure, Model, Object, Observer, Offset, Output, Sighting,
};
use crate::error::Result;
use crate::geometry::{Distances, LocalGrid, Space, Vertical, Window};
use crate::terrain::Terrain;

pub(crate) struct View {
    pub observer: Observer,
    pub algorithm: Algorithm,
    pub output: Output,
    pub model: Model,
    /// The observer's cell, and the window that has every target and every obstacle to one, as its
    /// local grid counts them.
    pub cell: (i64, i64),
    pub window: Window,
    pub local_grid: LocalGrid,
    /// `home` and `extent` are the observer's cell and the window in the grid's own columns. They
    /// differ from `cell` and `window` only on a grid that spans 360°.
    pub home: (i64, i64),
    pub extent: Window,
    pub cols: usize,
    pub observer_on: Footing,
    pub target_on: Footing,
    /// The altitude of the eye; NaN until [`Self::stand_on`].
    pub eye: f64,
    /// The observer as an upright object, once the eye is set, if the output is its visible height.
    pub object: Option<Object>,
    pub target_height: f64,
    /// Curvature lowers a point by this times its squared distance.
    pub drop: f64,
    /// The wavelength of its radio links in metres.
    pub wavelength: Option<f64>,
    /// The share of their first Fresnel zones that has to be clear.
    pub fresnel_share: f64,
    pub distances: Distances,
    pub bounds: Bounds,
    pub unlimited: bool,
    pub measure: Measure,
}

impl View {
    /// The grid in space, if the model puts it there.
    #[inline(always)]
    pub fn space(&self) -> Option<&Space> {
        if let Distances::Space(space) = &self.distances {
            Some(space)
        } else {
            None
        }
    }

    /// The ground of a cell; NaN on a void or outside the view's window.
    #[inline]
    pub fn ground(&self, terrain: &Terrain, (rows, cols): Offset) -> Result<f64> {
        let row = self.cell.0 + rows;
        let col = self.cell.1 + cols;
        if self.window.contains(row, col) {
            terrain.at(row, col)
        } else {
            Ok(f64::NAN)
        }
    }

    /// The top of a cell; NaN on a void or outside the view's window.
    #[inline]
    pub fn top(&self, terrain: &Terrain, (rows, cols): Offset) -> Result<f64> {
        let row = self.cell.0 + rows;
        let col = self.cell.1 + cols;
        if self.window.contains(row, col) {
            terrain.top_at(row, col)
        } else {
            Ok(f64::NAN)
        }
    }

    /// The rise above the eye that a point in space appears to have: that of a point at its
    /// geodesic distance which is seen at the same angle.
    #[inline]
    pub fn apparent_rise(&self, space: &Space, vertical: Vertical, height: f64) -> f64 {
        let [rows, cols, up] = vertical.raised(height);
        let level = space.plane.squared(rows, cols);

        (up - self.eye)
            * if level > 0.0 {
                (space.squared(vertical.raised(0.0)) / level).sqrt()
            } else {
                1.0
            }
    }

    /// How far above the eye a height is at a squared distance, after curvature.
    #[inline(always)]
    pub fn rise(&self, ground: f64, squared: f64) -> f64 {
        ground - self.eye - self.drop * squared
    }

    /// [`Self::rise`] at a cell's top; NaN on a void or outside the window.
    #[inline]
    pub fn rise_at(&self, terrain: &Terrain, offset: Offset) -> Result<f64> {
        let top = self.top(terrain, offset)?;
        Ok(if top.is_nan() {
            top
        } else {
            self.rise(top, self.distances.squared(offset.0, offset.1))
        })
    }

    /// The vector (east, north) on which the sector is tested.
    #[inline]
    pub fn direction(&self, (rows, cols): Offset) -> (f64, f64) {
        match &self.measure.compass {
            Some(plane) => plane.direction(rows as f64, cols as f64),
            None => self.distances.direction(rows, cols),
        }
    }

    /// Whether a cell of the window is within the radii and the sector.
    #[inline]
    pub fn is_in_range(&self, offset: Offset, squared: f64) -> bool {
        (self.bounds.ring.0..=self.bounds.ring.1).contains(&squared)
            && self
                .bounds
                .sector
                .as_ref()
                .is_none_or(|sector| sector.contains(self.direction(offset)))
    }

    /// Whether a corner of `window` is beyond the radius or outside the sector.
    pub fn leaves_out_a_corner(&self, window: Window) -> bool {
        let (rows, cols) = window.offsets((0, 0));
        let corners = [rows.0, rows.1]
            .into_iter()
            .flat_map(|row| [(row, cols.0), (row, cols.1)]);

        corners
            .map(|corner| self.local_grid.offset(corner))
            .any(|(rows, cols)| {
                !self.window.contains(self.cell.0 + rows, self.cell.1 + cols)
                    || !self.is_in_range((rows, cols), self.distances.squared(rows, cols))
            })
    }

    /// Whether a cell of the window with the given ground is within all limits.
    #[inline]
    pub fn is_within(&self, offset: Offset, squared: f64, ground: f64) -> bool {
        let in_pitch = || {
            let rise = || match self.space() {
                Some(space) => self.apparent_rise(
                    space,
                    space.vertical(CellPoint::from(offset).point()),
                    ground + self.target_height,
                ),
                None => self.rise(ground, squared) + self.target_height,
            };

            self.bounds
                .pitch
                .as_ref()
                .is_none_or(|pitch| pitch.contains((rise(), squared.sqrt())))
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

        (sighting.visible || self.output.is_dense()).then(|| {
            self.output.value(&Sighted {
                view: self,
                squared: squared(),
                sighting,
            })
        })
    }
}

/// A target as an output sees it.
pub(crate) struct Sighted<'a> {
    pub view: &'a View,
    /// The target's squared distance from the observer.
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
