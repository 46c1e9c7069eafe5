//! The directions of an estimate. They are evenly spread on the ground, and described in rows and
//! columns, where the area of a ring sector is a count of cells whatever their shape.

use std::f64::consts::TAU;

use crate::geometry::Plane;

/// Slopes are multiples of 2^-16, so that positions along a line are exact.
pub(super) const SLOPE_SHIFT: u32 = 16;

#[derive(Debug, Clone, Copy)]
pub(super) struct Sector {
    /// A step goes one column, not one row, forward or back by `sign`.
    pub by_cols: bool,
    pub sign: i64,
    /// How far a step goes along the other axis.
    pub slope: i64,
    /// The cells that the sector covers at step `d` are `d` times this.
    pub width: f64,
}

impl Sector {
    pub fn new(index: usize, count: usize, plane: &Plane) -> Self {
        let row_step = plane.squared(1.0, 0.0).sqrt().max(1e-9);
        let col_step = plane.squared(0.0, 1.0).sqrt().max(1e-9);

        // Where a direction meets the square of the cells one step away.
        let on_square = |part: f64| {
            let (sin, cos) = libm::sincos((index as f64 + part) / count as f64 * TAU);
            let rows = sin / row_step;
            let cols = cos / col_step;

            (
                rows / rows.abs().max(cols.abs()),
                cols / rows.abs().max(cols.abs()),
            )
        };

        // This gives how far round the unit square a direction lies, from 0 to 8.
        let round = |(rows, cols): (f64, f64)| {
            if rows + cols >= 0.0 {
                2.0 + rows - cols
            } else {
                6.0 - rows + cols
            }
        };

        let (rows, cols) = on_square(0.5);
        let by_cols = cols.abs() >= rows.abs();
        let (along, across) = if by_cols { (cols, rows) } else { (rows, cols) };
        let width = (round(on_square(1.0)) - round(on_square(0.0))).rem_euclid(8.0);

        Self {
            by_cols,
            sign: along as i64,
            slope: (across * f64::from(1 << SLOPE_SHIFT)).round() as i64,
            width,
        }
    }

    /// The rows and columns of one step along the sector.
    pub fn step(&self) -> (f64, f64) {
        let along = self.sign as f64;
        let across = self.slope as f64 / f64::from(1 << SLOPE_SHIFT);
        if self.by_cols {
            (across, along)
        } else {
            (along, across)
        }
    }

    /// The whole cells nearest to how far `steps` steps go across.
    #[inline(always)]
    pub fn across(&self, steps: usize) -> i64 {
        (self.slope * steps as i64 + (1 << (SLOPE_SHIFT - 1))) >> SLOPE_SHIFT
    }
}
