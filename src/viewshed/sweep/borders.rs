//! Which octant answers for a point in space that lies on the border between two.

use super::bent_wedges::space;
use super::screen::StripTask;
use super::strip::{Lanes, mask};
use super::wedge::Wedge;
use crate::sight::CellPoint;
use crate::viewshed::batch::ones;
use crate::viewshed::octant::Octant;

/// A point this near to the diagonal of the screen may be claimed by two octants. Their rounding
/// differs by far less.
const DIAGONAL_ZONE: f64 = 1e-6;

/// Whether a wedge reaches the axis or the diagonal, where another octant may claim a point too.
#[inline(always)]
pub(super) fn borders_another_octant(wedge: &Wedge) -> bool {
    let (start, end) = wedge.directions();
    start == 0.0 || end > 1.0 - DIAGONAL_ZONE
}

/// Those of the points `in_wedge` that no other octant answers for. `x` has their places.
pub(super) fn without_others(
    task: &StripTask,
    octant: &Octant,
    row: usize,
    x: &Lanes,
    in_wedge: u64,
) -> u64 {
    let l = task.layer(row);
    let mut owned = in_wedge;

    // An axis belongs to the octant on its positive side.
    for lane in ones(in_wedge).filter(|&lane| x[lane] == 0.0) {
        owned ^= u64::from(octant.across_sign < 0) << lane;
    }

    // Near a diagonal, both octants decide by the very same sum.
    for lane in ones(in_wedge).filter(|&lane| x[lane] > 1.0 - DIAGONAL_ZONE) {
        let point = CellPoint::from(octant.offset(l, task.across(lane))).point();
        let [rows, cols, _] = space(task.view)
            .vertical(point)
            .raised(task.strip.tops()[row][lane]);

        let is_in_other_octant = (cols.abs() >= rows.abs()) != octant.by_cols;
        owned ^= u64::from(is_in_other_octant) << lane;
    }

    // The observer's neighbours get sight lines of their own, since some lie in no octant's layer.
    if l == 1 {
        let lane = |y: i64| (y - task.block.across.0).clamp(0, 63) as usize;
        owned &= !mask(lane(-1)..lane(2));
    }
    owned
}
