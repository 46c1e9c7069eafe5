//! Open ground for sight lines that are straight in space.

use super::heights::{HeightBounds, height_bounds, is_plain_rectangle};
use super::interval::Interval;
use crate::geometry::LineBundle;
use crate::runtime::Vectors;
use crate::viewshed::sweep::bent_wedges::{highest_on_screen, space};
use crate::viewshed::sweep::screen::StripTask;
use crate::viewshed::sweep::strip::DEPTH;
use crate::viewshed::sweep::wedge::Wedge;

/// Bounds on the depth, the part across and the rise of some vectors.
type Vector = [Interval; 3];

/// Whether a strip is open ground. `lines` has its layers.
#[inline(always)]
pub fn is_open<S: Vectors>(simd: S, lines: &LineBundle, task: &StripTask, wedge: &Wedge) -> bool {
    let is_full = task.block.depth() as i64 == DEPTH + 1;
    if !is_full || !is_plain_rectangle::<S>(task) {
        return false;
    }

    let Some(heights) = height_bounds(simd, task, wedge) else {
        return false;
    };
    let Some(slope) = least_slope(lines, task, wedge, &heights) else {
        return false;
    };

    // A line that is steeper than a point is high on the screen rises on the screen from there.
    slope >= highest_on_screen(task.view, wedge, task.block, heights.highest)
        && lowest_target(lines, task, &heights) >= wedge.horizon.ceiling
}

/// A slope, as rise over depth, that the ground has at least between two crossings of a sight line.
///
/// Such a chord of a quad is a sum of a mean of its edges outward and a mean of its edges across.
/// The sight line's direction says how much it has of each.
#[inline(always)]
fn least_slope(
    lines: &LineBundle,
    task: &StripTask,
    wedge: &Wedge,
    heights: &HeightBounds,
) -> Option<f64> {
    let [out, across] = edges(lines, task, heights);
    let (start, end) = wedge.directions();
    let direction = Interval::new(start, end);

    let crossing = across[1] - direction * across[0];
    if crossing.low < 0.25 {
        return None;
    }

    let steps_across = (direction * out[0] - out[1]) / crossing;
    let run = out[0] + steps_across * across[0];
    let climb = out[2] + steps_across * across[2];
    (run.low > 0.25).then(|| (climb / run).low)
}

/// Bounds the strip's edges from layer to layer, and those along a layer.
#[inline(always)]
fn edges(lines: &LineBundle, task: &StripTask, heights: &HeightBounds) -> [Vector; 2] {
    let block = task.block;
    let mut level_out = [Interval::EMPTY; 3];
    let mut level_across = [Interval::EMPTY; 3];
    let mut normal = [Interval::EMPTY; 3];

    // The edges of level ground change slowly and evenly, so those at the corners span them.
    for row in [0, block.depth() - 2] {
        for y in [block.across.0 as f64, block.across.1 as f64 - 1.0] {
            let own = lines.at(row, y);
            let next_out = lines.at(row + 1, y);
            let next_across = lines.at(row, y + 1.0);

            for k in 0..3 {
                let step = |next: &[f64; 6], height: f64| {
                    next[k] - own[k] + height * (next[k + 3] - own[k + 3])
                };

                for height in [heights.lowest, heights.highest] {
                    level_out[k] = level_out[k].including(step(&next_out, height));
                    level_across[k] = level_across[k].including(step(&next_across, height));
                }
                normal[k] = normal[k].including(own[k + 3]);
            }
        }
    }

    // The grid's bend bounds how much an edge's horizontal parts change between the corners.
    let bend = space(task.view).bend.unwrap_or(0.0) * (block.depth() + block.lanes()) as f64;
    let slack = [bend, bend, 1e-9];
    let relief = heights.highest - heights.lowest;

    let with_heights = |level: Vector, least_step: f64| {
        let step = Interval::new(least_step, relief);
        std::array::from_fn(|k| level[k].widened(slack[k]) + step * normal[k].widened(0.0))
    };
    [
        with_heights(level_out, heights.least_step_out),
        with_heights(level_across, heights.least_step_across),
    ]
}

/// A height on the screen that no target of the strip is under. The planet is convex, so level
/// ground is drawn lowest at a corner.
#[inline(always)]
fn lowest_target(lines: &LineBundle, task: &StripTask, heights: &HeightBounds) -> f64 {
    let StripTask { view, block, .. } = *task;
    let bulge = space(view).bend.unwrap_or(0.0) * (block.lanes().max(block.depth()) as f64).powi(2);
    let mut lowest = f64::INFINITY;

    for row in [0, block.depth() - 1] {
        for y in [block.across.0, block.across.1] {
            let altitude = heights.lowest + view.target_height;
            let [depth, _, up] = lines.raised(row, y as f64, altitude);

            let height = (up - view.eye) / depth;
            lowest = lowest.min(height - height.abs() * 2.0 * bulge / depth);
        }
    }
    lowest
}
