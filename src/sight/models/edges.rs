//! The `gridlines` and `layers` models: the straight edges between neighbouring grid points are the obstacles.

use std::ops::ControlFlow;

use crate::error::Result;
use crate::sight::sighting::steps;
use crate::sight::{Algorithm, GRAZE, Obstacles, Offset, Rules, SightLine, View};
use crate::terrain::Terrain;

pub(super) struct Edges {
    /// Whether the edges that join one layer to the next count, beside those along a layer.
    pub joining: bool,
}

impl Rules for Edges {
    fn algorithms(&self) -> &'static [Algorithm] {
        use Algorithm::{Dac, Horizon, R2, R3};
        if self.joining { &[Horizon, Dac, R3, R2] } else { &[Horizon, Dac, R3] }
    }

    fn obstacles(&self) -> Obstacles {
        Obstacles::Edges { joining: self.joining }
    }

    fn follow(&self, terrain: &Terrain, view: &View, target: Offset, line: &mut SightLine) -> Result<()> {
        let top = line.top();
        walk_crossings(terrain, view, (target.0 as f64, target.1 as f64), |share, height| {
            line.meet(share, height / share, height / share - top > GRAZE)
        })
    }
}

/// Visits the crossings strictly between the observer and the point `end`: first those with row lines
/// and then those with column lines, each outward. `visit` gets the share of the way, and the height
/// there above the eye. Crossings that are no obstacle are left out.
pub(crate) fn walk_crossings(
    terrain: &Terrain,
    view: &View,
    end: (f64, f64),
    mut visit: impl FnMut(f64, f64) -> ControlFlow<()>,
) -> Result<()> {
    let (rows, cols) = view.window.offsets(view.cell);
    for (by_cols, along, across, span) in [(false, end.0, end.1, rows), (true, end.1, end.0, cols)] {
        if view.rules.obstacles() == (Obstacles::Edges { joining: false }) && (end.1.abs() >= end.0.abs()) != by_cols {
            continue;
        }
        let sign = along.signum() as i64;
        for step in steps(along.abs().ceil() as i64, sign, span) {
            let beside = step as f64 * across / along.abs();
            // Only rounding puts a crossing this near to a grid point and not on it.
            let beside = if (beside - beside.round()).abs() < 1e-9 { beside.round() } else { beside };
            let rise = |y: i64| view.rise_at(terrain, if by_cols { (y, sign * step) } else { (sign * step, y) });
            let (below, part) = (beside.floor(), beside - beside.floor());
            let mut height = rise(below as i64)?;
            if part > 0.0 {
                height += part * (rise(below as i64 + 1)? - height);
            }
            if !height.is_nan() && visit(step as f64 / along.abs(), height).is_break() {
                return Ok(());
            }
        }
    }
    Ok(())
}
