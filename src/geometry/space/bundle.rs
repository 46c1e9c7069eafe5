//! The polynomials along 16 neighbouring rows or columns, laid out for vectors.

use bytemuck::Zeroable;

use super::fit::{MOST, Polynomials, Values};
use crate::runtime::{F64s, Real, Vectors};

const LINES: usize = 16;

/// Which lines a bundle has, and how it turns their values.
pub(crate) struct BundleAxes {
    /// Whether the lines are columns. A value then has its part along the columns first.
    pub are_columns: bool,
    /// The offset of the first line.
    pub first: i64,
    /// The step from line to line, 1 or -1. The first part of a value has this sign too.
    pub line_sign: i64,
    /// The sign of places along a line, and of the second part of a value.
    pub place_sign: i64,
}

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(crate) struct LineBundle {
    /// The coefficients by power, by function and by line.
    terms: [[[f64; LINES]; 6]; MOST],
    count: usize,
    normal_count: usize,
    middle: f64,
    place_sign: f64,
}

impl LineBundle {
    #[inline(always)]
    pub(super) fn fill<S: Vectors>(&mut self, simd: S, from: &Polynomials, axes: &BundleAxes) {
        let axis = usize::from(axes.are_columns);
        let line_sign = axes.line_sign as f64;

        self.count = from.count;
        self.normal_count = from.normal_count;
        self.middle = from.middle[1 - axis];
        self.place_sign = axes.place_sign as f64;

        let order = [axis, 1 - axis, 2, 3 + axis, 4 - axis, 5];
        let signs = [line_sign, self.place_sign, 1.0];

        for first in (0..LINES).step_by(S::F64_LANES) {
            let offset = F64s::counting(simd, first as f64) * line_sign + axes.first as f64;
            let offset = offset - from.middle[axis];

            for (power, terms) in self.terms[..from.count].iter_mut().enumerate() {
                let mut sums = [F64s::splat(simd, 0.0); 6];
                for other in (0..from.count).rev() {
                    let term = from.term(axes.are_columns, power, other);
                    for (sum, &value) in sums.iter_mut().zip(term) {
                        *sum = *sum * offset + value;
                    }
                }

                let mut turned = [[0.0; 8]; 6];
                for (sum, lanes) in sums.into_iter().zip(&mut turned) {
                    sum.store(lanes, 0);
                }
                for (k, lines) in terms.iter_mut().enumerate() {
                    let sum = F64s::load(simd, &turned[order[k] % 6], 0);
                    (sum * signs[k % 3]).store(lines, first);
                }
            }
        }
    }

    /// The foot and the normal at a place along a line, or at each of a vector of places.
    #[inline(always)]
    pub fn at<T: Real>(&self, line: usize, place: T) -> [T; 6] {
        let [values] = self.at_each(line, [place]);
        values
    }

    /// Like [`Self::at`] for several places, whose sums the processor can work on side by side.
    #[inline(always)]
    pub fn at_each<T: Real, const N: usize>(&self, line: usize, mut places: [T; N]) -> [[T; 6]; N] {
        for place in &mut places {
            *place = *place * self.place_sign + -self.middle;
        }

        let mut sums = [[places[0]; 6]; N];
        self.add_up(line % LINES, 0, self.count, places, &mut sums);
        self.add_up(line % LINES, 3, self.normal_count, places, &mut sums);
        sums
    }

    /// Evaluates three functions from the `first` on, which have `count` terms, by Horner's rule.
    #[inline(always)]
    fn add_up<T: Real, const N: usize>(
        &self,
        line: usize,
        first: usize,
        count: usize,
        places: [T; N],
        sums: &mut [[T; 6]; N],
    ) {
        // The limits let the compiler see that no index is out of range.
        let count = count.clamp(3, MOST);
        let [highest, next] = [&self.terms[count - 1], &self.terms[count - 2]];

        for k in first..first + 3 {
            for (sums, &place) in sums.iter_mut().zip(&places) {
                sums[k] = place * highest[k][line] + next[k][line];
            }
        }

        for term in self.terms[..count - 2].iter().rev() {
            for k in first..first + 3 {
                for (sums, &place) in sums.iter_mut().zip(&places) {
                    sums[k] = sums[k] * place + term[k][line];
                }
            }
        }
    }

    /// The place of a point that is `height` high: its three parts in the order of the values.
    #[inline(always)]
    pub fn raised(&self, line: usize, place: f64, height: f64) -> [f64; 3] {
        let values: Values = self.at(line, place);
        [0, 1, 2].map(|k| values[k] + height * values[k + 3])
    }
}
