//! The shortcut for open ground, such as the sea, a plain or a facing hillside.
//!
//! Ground that faces the eye everywhere and stands above the horizon is all visible, and hides
//! nothing that later ground would not hide. One pass over a strip's heights proves that.

use super::screen::StripTask;
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors};

/// Bounds on the heights of a strip.
struct HeightBounds {
    lowest: f64,
    highest: f64,
    /// The least rise from a point to the one in the next layer.
    least_step_out: f64,
    /// The least rise from a point to the next one across.
    least_step_across: f64,
}

/// Whether a strip is open ground within the observer's limits, for sight lines that are straight
/// in rows and columns.
#[inline(always)]
pub(super) fn is_open<S: Vectors>(simd: S, task: &StripTask, wedge: &Wedge) -> bool {
    let StripTask { view, block, .. } = *task;

    let is_on_terrain = block.window.cells() == block.depth() * block.lanes();
    let fills_a_vector = block.window.cols > S::F64_LANES;
    let is_aimed = view.bounds.sector.is_some() || view.bounds.pitch.is_some();
    if !is_on_terrain
        || !fills_a_vector
        || is_aimed
        || block.layers.0 == 0
        || !view.distances.is_plane()
    {
        return false;
    }

    let (rows, cols) = block.window.offsets(view.cell);
    let corners = [
        (rows.0, cols.0),
        (rows.0, cols.1),
        (rows.1, cols.0),
        (rows.1, cols.1),
    ];
    let farthest = corners.iter().fold(0.0, |far, &(row, col)| {
        view.distances.squared(row, col).max(far)
    });
    if farthest > view.bounds.ring.1
        || view.distances.least_squared(rows, cols) < view.bounds.ring.0
    {
        return false;
    }

    let Some(heights) = height_bounds(simd, task, wedge) else {
        return false;
    };
    faces_the_eye(task, &heights, farthest) && is_above_horizon(task, wedge, &heights, farthest)
}

/// Whether every sight line rises on the screen from each crossing of the strip to the next.
///
/// A point `z` above the eye in the layer `l` is outdone by ground that climbs more than `z / l` to
/// the next layer. Curvature lowers the point by `drop·d²`. It lowers the climb by twice that over
/// `l`, and by a second difference of `drop·d²`.
#[inline(always)]
fn faces_the_eye(task: &StripTask, heights: &HeightBounds, farthest: f64) -> bool {
    let StripTask { view, block, .. } = *task;
    let near = block.layers.0 as f64;
    let far = block.layers.1 as f64;

    // Of the directions `y / l` in the strip, this is the one that climbs least.
    let direction = if heights.least_step_across < 0.0 {
        block.across.1 as f64 / near
    } else {
        block.across.0 as f64 / far
    };
    let second_difference = 2.0 * (view.distances.squared(1, 0) + view.distances.squared(0, 1));
    let climb = heights.least_step_out + direction * heights.least_step_across
        - view.drop * second_difference;

    let top = heights.highest - view.eye + view.drop * farthest;
    let layer = if top > 0.0 { near } else { far };
    climb >= top / layer
}

/// Whether every target of the strip is drawn at or above the horizon's highest point.
#[inline(always)]
fn is_above_horizon(
    task: &StripTask,
    wedge: &Wedge,
    heights: &HeightBounds,
    farthest: f64,
) -> bool {
    let (near, far) = task.block.layers;
    let bottom = task.view.rise(heights.lowest, farthest) + task.view.target_height;

    let layer = if bottom > 0.0 { far } else { near };
    bottom / layer as f64 >= wedge.horizon.ceiling
}

/// Finds the bounds of a strip's heights, unless the strip has a void.
#[inline(always)]
fn height_bounds<S: Vectors>(simd: S, task: &StripTask, wedge: &Wedge) -> Option<HeightBounds> {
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
