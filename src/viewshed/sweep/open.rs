//! The twin of skipping: ground that faces the eye everywhere, and stands above the horizon, is all visible and hides
//! nothing. One pass over its heights proves that for a strip of sea, plain or hillside.

use super::screen::Stage;
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors};

/// The extremes of a strip's heights, and the least steps up from one layer to the next and across one.
struct Extremes {
    low: f64,
    high: f64,
    outward: f64,
    across: f64,
}

/// Whether a strip that was read is such ground, and within the limits. Sight lines are straight in rows and columns.
#[inline(always)]
pub(super) fn is_in_full_view<S: Vectors>(simd: S, stage: &Stage, wedge: &Wedge) -> bool {
    let view = stage.view;
    let block = stage.block;
    let is_whole =
        block.window.cells() == block.depth() * block.lanes() && block.window.cols > S::F64_LANES;
    let is_aimed = view.bounds.sector.is_some() || view.bounds.pitch.is_some();
    if !is_whole || is_aimed || block.layers.0 == 0 || !view.distances.is_plane() {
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
    let Some(Extremes {
        low,
        high,
        outward,
        across,
    }) = extremes(simd, stage, wedge)
    else {
        return false;
    };
    let near = block.layers.0 as f64;
    let far = block.layers.1 as f64;
    let direction = if across < 0.0 {
        block.across.1 as f64 / near
    } else {
        block.across.0 as f64 / far
    };
    // A point `z` above the eye in layer `l` is passed by ground that climbs more than `z / l` to the next. Curvature
    // lowers the point by `drop·d²`, and the climb by twice that over `l`, and by a second difference.
    let second_difference = 2.0 * (view.distances.squared(1, 0) + view.distances.squared(0, 1));
    let climb = outward + direction * across - view.drop * second_difference;
    let top = high - view.eye + view.drop * farthest;
    let bottom = view.rise(low, farthest) + view.target_height;
    climb >= top / if top > 0.0 { near } else { far }
        && bottom / if bottom > 0.0 { far } else { near } >= wedge.horizon.ceiling
}

/// `None` if there is a void.
#[inline(always)]
fn extremes<S: Vectors>(simd: S, stage: &Stage, wedge: &Wedge) -> Option<Extremes> {
    let window = stage.block.window;
    let octant = &wedge.octant;
    let (down_sign, right_sign) = octant.offset(1, 1);
    let [mut low, mut down, mut right] = [F64s::splat(simd, f64::INFINITY); 3];
    let mut high = F64s::splat(simd, f64::NEG_INFINITY);
    let mut sum = F64s::splat(simd, 0.0);
    let last = window.cols - 1 - S::F64_LANES;
    for row in 0..window.rows {
        // The last row is paired with the one before, and the last vector overlaps the others.
        let line = |row: usize| &stage.strip.rows[row * window.cols..][..window.cols];
        let own = line(row);
        let other = line(if row + 1 < window.rows {
            row + 1
        } else {
            row - 1
        });
        let sign = if row + 1 < window.rows {
            down_sign
        } else {
            -down_sign
        } as f64;
        for i in (0..(window.cols - 1).div_ceil(S::F64_LANES)).map(|i| last.min(i * S::F64_LANES)) {
            let a = F64s::load(simd, own, i);
            let b = F64s::load(simd, own, i + 1);
            let c = F64s::load(simd, other, i);
            let d = F64s::load(simd, other, i + 1);
            low = a.min(b).min(low);
            high = a.max(b).max(high);
            sum = sum + (b - a);
            down = ((c - a) * sign).min((d - b) * sign).min(down);
            right = ((b - a) * right_sign as f64).min(right);
        }
    }
    let (outward, across) = if octant.by_cols {
        (right, down)
    } else {
        (down, right)
    };
    ((!sum.is_number()).bits() == 0).then_some(Extremes {
        low: low.lowest(),
        high: high.highest(),
        outward: outward.lowest(),
        across: across.lowest(),
    })
}
