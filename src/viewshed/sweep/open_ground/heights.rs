//! The one pass over the heights of a strip.

use crate::runtime::{F64s, Vectors};
use crate::viewshed::sweep::screen::StripTask;
use crate::viewshed::sweep::wedge::Wedge;

/// Bounds on the heights of a strip.
pub(super) struct HeightBounds {
    pub lowest: f64,
    pub highest: f64,
    /// The least rise from a point to the one in the next layer.
    pub least_step_out: f64,
    /// The least rise from a point to the next one across.
    pub least_step_across: f64,
}

/// Whether a strip is all on the terrain and away from the observer, and wide enough for
/// [`height_bounds`].
#[inline(always)]
pub(super) fn is_plain_rectangle<S: Vectors>(task: &StripTask) -> bool {
    let block = task.block;
    let is_on_terrain = block.window.cells() == block.depth() * block.lanes();

    is_on_terrain && block.window.cols > S::F64_LANES && block.layers.0 > 0
}

/// Finds the bounds of a strip's heights, unless the strip has a void.
#[inline(always)]
pub(super) fn height_bounds<S: Vectors>(
    simd: S,
    task: &StripTask,
    wedge: &Wedge,
) -> Option<HeightBounds> {
    let window = task.block.window;
    let line = |row: usize| &task.strip.grid_rows[row * window.cols..][..window.cols];
    let (down_sign, right_sign) = wedge.octant.offset(1, 1);

    let mut lowest = F64s::splat(simd, f64::INFINITY);
    let mut highest = F64s::splat(simd, f64::NEG_INFINITY);
    let mut least_down = lowest;
    let mut least_right = lowest;
    // Any void makes this sum NaN.
    let mut sum = F64s::splat(simd, 0.0);

    // The last vector of a row overlaps the one before it.
    let last_start = window.cols - 1 - S::F64_LANES;
    let vector_count = (window.cols - 1).div_ceil(S::F64_LANES);

    for row in 0..window.rows {
        // The last row has none below it, so it is paired with the one above.
        let is_last = row + 1 == window.rows;
        let own = line(row);
        let other = line(if is_last { row - 1 } else { row + 1 });
        let sign = if is_last { -down_sign } else { down_sign } as f64;

        for i in (0..vector_count).map(|vector| last_start.min(vector * S::F64_LANES)) {
            let left = F64s::load(simd, own, i);
            let right = F64s::load(simd, own, i + 1);
            let left_step = (F64s::load(simd, other, i) - left) * sign;
            let right_step = (F64s::load(simd, other, i + 1) - right) * sign;

            lowest = left.min(right).min(lowest);
            highest = left.max(right).max(highest);
            sum = sum + (right - left);
            least_down = left_step.min(right_step).min(least_down);
            least_right = ((right - left) * right_sign as f64).min(least_right);
        }
    }

    let [out, across] = if wedge.octant.by_cols {
        [least_right, least_down]
    } else {
        [least_down, least_right]
    };
    let has_no_void = (!sum.is_number()).bits() == 0;
    has_no_void.then_some(HeightBounds {
        lowest: lowest.lowest(),
        highest: highest.highest(),
        least_step_out: out.lowest(),
        least_step_across: across.lowest(),
    })
}
