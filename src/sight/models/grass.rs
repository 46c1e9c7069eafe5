//! The `grass` model: each cell is a screen that runs from one outermost corner through its centre
//! to the other. Heights keep their stored unit and are rounded to `f32`, as `r.viewshed` has them.

use std::f64::consts::FRAC_PI_2;

use super::cells::cells_along;
use crate::error::Result;
use crate::geometry::{Grid, MapUnit, Plane};
use crate::sight::{Algorithm, Eye, Measure, Obstacles, Offset, Rules, SightLine, View};
use crate::terrain::Terrain;

/// Angles that differ by less than this many radians are equal but for rounding.
pub const TIE: f64 = 1e-13;

fn single(value: f64) -> f64 {
    f64::from(value as f32)
}

pub(super) struct Grass;

impl Rules for Grass {
    fn algorithms(&self) -> &'static [Algorithm] {
        &[Algorithm::Horizon, Algorithm::R3]
    }

    fn obstacles(&self) -> Obstacles {
        Obstacles::CellSpans
    }

    fn is_true_to_ground(&self) -> bool {
        false
    }

    /// `r.viewshed` works in the stored units, and takes north to be up the rows.
    fn measure(&self, grid: &Grid) -> Measure {
        let (map_unit, most_metres) = match grid.crs.unit {
            MapUnit::Metres(metres) => (metres, metres),
            MapUnit::Degrees(degrees) => (
                1.0,
                grid.crs.body().map_or(0.0, |body| body.radii(FRAC_PI_2).0) * degrees.to_radians(),
            ),
        };

        let t = grid.transform.map(f64::abs);
        Measure {
            single_unit: Some(grid.height_unit()),
            map_unit,
            compass: Some(Plane::of_map(&Grid::new(1, 1, 1.0), 1.0)),
            // A corner's height is the mean of four cells, so one more cell all round matters.
            rim: 1,
            overhang: (t[1] + t[2]).hypot(t[4] + t[5]) / 2.0 * most_metres,
        }
    }

    /// The eye is NaN on a void, and nothing is seen from there.
    fn eye(&self, view: &View, ground: f64) -> Result<f64> {
        Ok(match view.observer.eye {
            Eye::Height(height) => single(view.measure.height(ground) + single(height)),
            Eye::Altitude(altitude) => single(altitude),
        })
    }

    fn rise(&self, view: &View, ground: f64, squared: f64) -> f64 {
        lowered(view, view.measure.height(ground), squared)
    }

    fn follow(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        let squared = view.distances.squared(target.0, target.1);
        let distance = view.measure.distance(squared);
        let own = (line.top() / distance).atan();
        for cell in cells_along(view, target) {
            let angle = angle_towards(terrain, view, cell, target)?;
            let share = (view.distances.squared(cell.0, cell.1) / squared).sqrt();
            if line
                .meet(share, angle.tan() * distance, angle > own + TIE)
                .is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

/// How far a point is above the eye after curvature. Its height is in the stored unit.
#[inline]
pub fn lowered(view: &View, height: f64, squared: f64) -> f64 {
    single(height - view.drop * squared) - view.eye
}

/// The vertical angle of a point whose height is in the stored unit.
fn angle(view: &View, height: f64, squared: f64) -> f64 {
    (lowered(view, height, squared) / view.measure.distance(squared)).atan()
}

/// The height of a corner of the cell with height `own`, from the four cells around it.
#[inline]
pub fn corner_height(own: f64, around: [f64; 4]) -> f64 {
    let mean = single((around[0] + around[1] + around[2] + around[3]) / 4.0);
    if mean.is_nan() { own } else { mean }
}

/// The vertical angle of `cell` in the direction of `target`; NaN if it is no obstacle.
fn angle_towards(terrain: &Terrain, view: &View, cell: Offset, target: Offset) -> Result<f64> {
    let height = |rows: i64, cols: i64| {
        Ok(view
            .measure
            .height(view.ground(terrain, (cell.0 + rows, cell.1 + cols))?))
    };

    let own = height(0, 0)?;
    let squared = view.distances.squared(cell.0, cell.1);
    if own.is_nan() || !is_obstacle(view, cell, squared) {
        return Ok(f64::NAN);
    }

    let centre = angle(view, own, squared);
    let turn = |rows: f64, cols: f64| {
        let r = cell.0 as f64;
        let c = cell.1 as f64;
        (r * cols - c * rows).atan2(r * rows + c * cols)
    };

    let to_target = turn(target.0 as f64, target.1 as f64);
    if to_target == 0.0 {
        return Ok(centre);
    }

    let place = |(rows, cols): Offset| {
        (
            cell.0 as f64 + rows as f64 / 2.0,
            cell.1 as f64 + cols as f64 / 2.0,
        )
    };

    let outward = |corner: Offset| turn(place(corner).0, place(corner).1) * to_target.signum();
    let (r, c) = [(-1, 1), (1, -1), (1, 1)]
        .into_iter()
        .fold((-1, -1), |a, b| if outward(b) > outward(a) { b } else { a });
    let corner = corner_height(own, [own, height(r, 0)?, height(0, c)?, height(r, c)?]);

    let corner = angle(
        view,
        corner,
        view.distances
            .squared_to_point(place((r, c)).0, place((r, c)).1),
    );
    Ok(centre + (corner - centre) * to_target.abs() / outward((r, c)))
}

/// Cells beyond the radius or outside the sector hide nothing.
#[inline]
pub fn is_obstacle(view: &View, cell: Offset, squared: f64) -> bool {
    view.unlimited || view.is_in_range(cell, squared.max(view.bounds.ring.0))
}
