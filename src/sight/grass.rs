//! The `grass` model: each cell is a screen that runs from one outermost corner through its centre to
//! the other. Heights keep their stored unit and are rounded to `f32`, as `r.viewshed` has them.

use std::f64::consts::FRAC_PI_2;

use super::{Eye, Offset, View};
use crate::error::Result;
use crate::terrain::{Grid, MapUnit, Terrain};

/// Angles that differ by less than this many radians are equal but for rounding.
pub const TIE: f64 = 1e-13;

/// Undoes the conversions to metres, which this model does not make.
#[derive(Clone, Copy)]
pub struct Units {
    height: f64,
    pub map: f64,
    /// No cell has a corner further from its centre than the root of this, in metres.
    pub squared_to_corner: f64,
}

fn single(value: f64) -> f64 {
    f64::from(value as f32)
}

impl Units {
    pub fn of(grid: &Grid) -> Self {
        let (map, most_metres) = match grid.crs.unit {
            MapUnit::Metres(metres) => (metres, metres),
            MapUnit::Degrees(degrees) => {
                (1.0, grid.crs.body().map_or(0.0, |body| body.radii(FRAC_PI_2).0) * degrees.to_radians())
            }
        };
        let t = grid.transform.map(f64::abs);
        let to_corner = (t[1] + t[2]).hypot(t[4] + t[5]) / 2.0 * most_metres;
        Self { height: grid.height_unit(), map, squared_to_corner: to_corner * to_corner }
    }

    #[inline]
    pub fn stored(&self, metres: f64) -> f64 {
        single(metres / self.height)
    }

    #[inline]
    pub fn map_distance(&self, squared_metres: f64) -> f64 {
        squared_metres.sqrt() / self.map
    }

    /// NaN on a void, from where nothing is seen.
    pub fn eye(&self, ground: f64, eye: Eye) -> f64 {
        match eye {
            Eye::Height(height) => single(self.stored(ground) + single(height)),
            Eye::Altitude(altitude) => single(altitude),
        }
    }
}

impl View {
    /// How far above the eye a cell's centre is.
    #[inline]
    pub fn grass_rise(&self, ground: f64, squared: f64) -> f64 {
        self.grass_lowered(self.grass.stored(ground), squared)
    }

    /// How far above the eye a point is, whose height is in the stored unit.
    #[inline]
    pub fn grass_lowered(&self, height: f64, squared: f64) -> f64 {
        single(height - self.drop * squared) - self.eye
    }

    /// The vertical angle of a point whose height is in the stored unit.
    #[inline]
    pub fn grass_angle(&self, height: f64, squared: f64) -> f64 {
        (self.grass_lowered(height, squared) / self.grass.map_distance(squared)).atan()
    }
}

/// The height of a corner of the cell with height `own`, from the four cells around it.
#[inline]
pub fn corner_height(own: f64, around: [f64; 4]) -> f64 {
    let mean = single((around[0] + around[1] + around[2] + around[3]) / 4.0);
    if mean.is_nan() { own } else { mean }
}

/// The vertical angle of `cell` in the direction of `target`; NaN if it is no obstacle.
pub fn angle_towards(terrain: &Terrain, view: &View, cell: Offset, target: Offset) -> Result<f64> {
    let height = |rows: i64, cols: i64| Ok(view.grass.stored(view.ground(terrain, (cell.0 + rows, cell.1 + cols))?));
    let (own, squared) = (height(0, 0)?, view.distances.squared(cell.0, cell.1));
    if own.is_nan() || !view.is_grass_obstacle(cell, squared) {
        return Ok(f64::NAN);
    }
    let centre = view.grass_angle(own, squared);
    let turn = |rows: f64, cols: f64| {
        let (r, c) = (cell.0 as f64, cell.1 as f64);
        (r * cols - c * rows).atan2(r * rows + c * cols)
    };
    let to_target = turn(target.0 as f64, target.1 as f64);
    if to_target == 0.0 {
        return Ok(centre);
    }
    let place = |(rows, cols): Offset| (cell.0 as f64 + rows as f64 / 2.0, cell.1 as f64 + cols as f64 / 2.0);
    let outward = |corner: Offset| turn(place(corner).0, place(corner).1) * to_target.signum();
    let (r, c) =
        [(-1, 1), (1, -1), (1, 1)].into_iter().fold((-1, -1), |a, b| if outward(b) > outward(a) { b } else { a });
    let corner = corner_height(own, [own, height(r, 0)?, height(0, c)?, height(r, c)?]);
    let corner = view.grass_angle(corner, view.distances.squared_to_point(place((r, c)).0, place((r, c)).1));
    Ok(centre + (corner - centre) * to_target.abs() / outward((r, c)))
}

impl View {
    /// Cells beyond the radius or outside the sector hide nothing.
    #[inline]
    pub fn is_grass_obstacle(&self, cell: Offset, squared: f64) -> bool {
        self.unlimited || self.is_in_range(cell, squared.max(self.bounds.ring.0))
    }
}
