//! Two points that stand in for many.
//!
//! A line of slope `m` clears a point if its intercept, `up - m·along`, is at least the point's.
//! The greatest intercept of many points is a convex function of `m`, so it lies under its chords.
//! Each chord is the intercept of one made-up point, and a line that clears those clears them all.
//!
//! Smooth ground that slopes across the lines would make a bound loose, since its highest side
//! would count for every line. So a bound is tilted as the ground is.

use super::edge::{Edge, Slopes};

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
            up: up + 1e-12 * (1.0 + up.abs() + (slope * along).abs()),
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Bound {
    /// The two points as a line at an `x` of 0 would have them.
    pub peaks: [Peak; 2],
    /// How much their `up` grows with `x`.
    pub tilt: f64,
}

impl Bound {
    /// Bounds some edges, for lines whose `x` is within `span`.
    #[inline(always)]
    pub fn of_edges<const N: usize>(edges: &[Edge; N], span: (f64, f64), slopes: Slopes) -> Self {
        // The edge that lies most nearly across the lines tells how the ground is tilted.
        let mut tilt = 0.0;
        let mut least_slant = f64::INFINITY;
        for edge in edges {
            let slant = edge.along_rate.abs();
            tilt = if slant <= least_slant {
                edge.up_rate
            } else {
                tilt
            };
            least_slant = if slant <= least_slant {
                slant
            } else {
                least_slant
            };
        }

        let peak = |edge: &Edge, x: f64| {
            let point = edge.nearest(x);
            Peak {
                along: point.along,
                up: point.up - tilt * point.x,
            }
        };

        let mut peaks = [[Peak::default(); 2]; N];
        for (ends, edge) in peaks.iter_mut().zip(edges) {
            *ends = [peak(edge, span.0), peak(edge, span.1)];
        }
        Self {
            peaks: stand_ins(peaks.as_flattened(), slopes),
            tilt,
        }
    }

    /// Bounds all that some bounds stand for, for lines whose `x` is within `span`.
    #[inline(always)]
    pub fn of_bounds<const N: usize>(bounds: &[Self; N], span: (f64, f64), slopes: Slopes) -> Self {
        let tilt = bounds[N - 1].tilt;

        let mut peaks = [[Peak::default(); 2]; N];
        for (pair, bound) in peaks.iter_mut().zip(bounds) {
            let steeper = bound.tilt - tilt;
            let lift = steeper * if steeper > 0.0 { span.1 } else { span.0 };

            *pair = bound.peaks;
            for peak in pair {
                peak.up += lift;
            }
        }
        Self {
            peaks: stand_ins(peaks.as_flattened(), slopes),
            tilt,
        }
    }
}

/// Two peaks that no line of the given slopes clears unless it clears all of `peaks`.
#[inline(always)]
fn stand_ins(peaks: &[Peak], slopes: Slopes) -> [Peak; 2] {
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
