//! The `cells` model: each cell that a sight line crosses is an obstacle at the slope of its
//! centre. Every algorithm uses these very formulas, so that all round alike.

use crate::error::Result;
use crate::sight::sighting::steps;
use crate::sight::{Algorithm, Obstacles, Offset, Rules, SightLine, View};
use crate::terrain::Terrain;

pub(super) struct Cells;

impl Rules for Cells {
    fn algorithms(&self) -> &'static [Algorithm] {
        &[Algorithm::Radial, Algorithm::R3, Algorithm::Funnel]
    }

    fn obstacles(&self) -> Obstacles {
        Obstacles::Centres
    }

    fn follow(
        &self,
        terrain: &Terrain,
        view: &View,
        target: Offset,
        line: &mut SightLine,
    ) -> Result<()> {
        let squared = view.distances.squared(target.0, target.1);
        for cell in cells_along(view, target) {
            let near = view.distances.squared(cell.0, cell.1);
            let shadow = shadow(slope(view.rise_at(terrain, cell)?, near), squared);
            if line
                .meet(
                    (near / squared).sqrt(),
                    shadow,
                    hides(shadow, line.found.rise, line.target_height),
                )
                .is_break()
            {
                break;
            }
        }
        Ok(())
    }
}

/// The slope of a point that is `rise` above the eye. At a pole, other cells lie where the observer
/// stands.
#[inline]
pub(crate) fn slope(rise: f64, squared_distance: f64) -> f64 {
    rise / squared_distance.sqrt().max(NEAREST)
}

/// How far above the eye a line with this slope passes, at a target's squared distance.
#[inline]
pub(crate) fn shadow(slope: f64, squared_distance: f64) -> f64 {
    slope * squared_distance.sqrt().max(NEAREST)
}

/// Whether a shadow hides a target whose ground is `rise` above the eye. Slopes that are equal but
/// for rounding are a tie.
#[inline]
pub(crate) fn hides(shadow: f64, rise: f64, target_height: f64) -> bool {
    shadow - rise - target_height > 1e-9_f64.max(4.0 * f64::EPSILON * rise.abs())
}

/// Distances are at least this many metres.
const NEAREST: f64 = 1e-12;

/// The cells of the window whose interior the line to `target` crosses, outward, without its two
/// ends.
pub(super) fn cells_along(view: &View, target: Offset) -> impl Iterator<Item = Offset> {
    let by_cols = target.1.abs() >= target.0.abs();
    let (rows, cols) = view.window.offsets(view.cell);

    let (along, across, span) = if by_cols {
        (target.1, target.0, cols)
    } else {
        (target.0, target.1, rows)
    };

    let length = along.abs();
    let breadth = across.abs();

    let cells = steps(length, along.signum(), span).flat_map(move |step| {
        // In this layer the line runs from (step - ½)·slope to (step + ½)·slope across.
        let first = ((2 * step - 1) * breadth + length) / (2 * length);
        let last = ((2 * step + 1) * breadth + length - 1) / (2 * length);
        (first..=last).map(move |y| (step * along.signum(), y * across.signum()))
    });

    cells
        .map(move |(l, y)| if by_cols { (y, l) } else { (l, y) })
        .filter(|cell| {
            view.window
                .contains(view.cell.0 + cell.0, view.cell.1 + cell.1)
        })
}
