//! Two points that stand in for many.
//!
//! A line of slope `m` clears a point if its intercept, `up - m·along`, is at least the point's.
//! The greatest intercept of many points is a convex function of `m`, so it lies under its chords.
//! Each chord is the intercept of one made-up point, and a line that clears those clears them all.

use super::edge::Slopes;

/// A point as it is seen from the side.
#[derive(Clone, Copy, Default)]
pub(super) struct Peak {
    pub along: f64,
    pub up: f64,
}

impl Peak {
    /// The point that has the given intercepts at two slopes.
    #[inline(always)]
    fn of_chord((slope, intercept): (f64, f64), (other_slope, other): (f64, f64)) -> Self {
        let along = (intercept - other) / (other_slope - slope);

        let up = intercept + slope * along;

        // The bound is lifted by more than any rounding. Then skipping changes no bit of a result.
        Self {
            along,
            up: up + 1e-12 * (up.abs() + (slope * along).abs()),
        }
    }
}

pub(super) type Bound = [Peak; 2];

/// Bounds some peaks for the given slopes.
#[inline(always)]
pub(super) fn bound_of(peaks: &[Peak], slopes: Slopes) -> Bound {
    let Slopes { least, most } = slopes;
    let step = 1e-3 * (most - least);
    let [start, after_start, before_end, end] =
        greatest_intercepts(peaks, [least, least + step, most - step, most]);

    // The function bends most where its tangents at the two ends cross. The chords meet there,
    // unless that would make one of them too short to be precise.
    let first = (after_start - start) / step;
    let last = (end - before_end) / step;
    let crossing = (end - last * most - (start - first * least)) / (first - last);
    let middle = crossing.max(least + step).min(most - step);

    let [joint] = greatest_intercepts(peaks, [middle]);
    [
        Peak::of_chord((least, start), (middle, joint)),
        Peak::of_chord((middle, joint), (most, end)),
    ]
}

#[inline(always)]
fn greatest_intercepts<const N: usize>(peaks: &[Peak], slopes: [f64; N]) -> [f64; N] {
    let mut greatest = [f64::NEG_INFINITY; N];

    for peak in peaks {
        for (greatest, slope) in greatest.iter_mut().zip(slopes) {
            let intercept = peak.up - slope * peak.along;
            *greatest = if intercept > *greatest {
                intercept
            } else {
                *greatest
            };
        }
    }
    greatest
}
