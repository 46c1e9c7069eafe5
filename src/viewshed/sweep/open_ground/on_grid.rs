//! Open ground for sight lines that are straight in rows and columns.

use super::heights::{HeightBounds, height_bounds, is_plain_rectangle};
use crate::runtime::Vectors;
use crate::viewshed::sweep::screen::StripTask;
use crate::viewshed::sweep::wedge::Wedge;

/// Whether a strip is open ground within the observer's limits.
#[inline(always)]
pub fn is_open<S: Vectors>(simd: S, task: &StripTask, wedge: &Wedge) -> bool {
    let StripTask { view, block, .. } = *task;

    let is_aimed = view.bounds.sector.is_some() || view.bounds.pitch.is_some();
    if !is_plain_rectangle::<S>(task) || is_aimed || !view.distances.is_plane() {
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
