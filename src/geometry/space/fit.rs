//! Polynomials in rows and columns that follow six smooth functions over a rectangle.

use std::ops::Range;

use crate::geometry::Span;

pub(crate) type Values = [f64; 6];

/// The most terms along one axis.
pub(super) const MOST: usize = 20;

pub(super) struct Polynomials {
    /// The coefficients, ordered by the power of the row and then of the column. Both are counted
    /// from `middle`.
    terms: Vec<Values>,
    /// The terms along each axis.
    pub count: usize,
    /// The terms along each axis that the last three functions have. Their others are 0.
    pub normal_count: usize,
    pub middle: [f64; 2],
}

/// The polynomials along one row or column.
pub(crate) struct LinePolynomials {
    terms: [Values; MOST],
    count: usize,
    middle: f64,
}

#[inline(always)]
fn horner(terms: &[Values], x: f64) -> Values {
    let mut sums = [0.0; 6];
    for term in terms.iter().rev() {
        horner_step(&mut sums, x, term);
    }
    sums
}

#[inline(always)]
fn horner_step(sums: &mut Values, x: f64, term: &Values) {
    for (sum, term) in sums.iter_mut().zip(term) {
        *sum = *sum * x + term;
    }
}

/// Applies a matrix along both axes of a square of values.
fn transformed(
    values: &[Values],
    count: usize,
    matrix: impl Fn(usize, usize) -> f64,
) -> Vec<Values> {
    let matrix: Vec<_> = (0..count * count)
        .map(|i| matrix(i / count, i % count))
        .collect();

    let turned = |values: &[Values]| -> Vec<Values> {
        let sum = |i: usize| {
            let products = matrix[i / count * count..][..count]
                .iter()
                .zip(&values[i % count * count..]);
            products.fold([0.0; 6], |sum, (weight, value)| {
                std::array::from_fn(|k| sum[k] + weight * value[k])
            })
        };
        (0..count * count).map(sum).collect()
    };
    turned(&turned(values))
}

impl Polynomials {
    /// Makes polynomials from their coefficients up to the second power, with rows and columns
    /// counted from 0.
    pub fn quadratic(terms: [[Values; 3]; 3]) -> Self {
        Self {
            terms: terms.concat(),
            count: 3,
            normal_count: 3,
            middle: [0.0; 2],
        }
    }

    /// Interpolates `exact` at Chebyshev's points, with as few terms as keep each function within
    /// its `tolerance`. `None` if it has no value somewhere, or is too far from a polynomial.
    pub fn fit(
        domain: [Span; 2],
        tolerance: Values,
        exact: impl Fn(f64, f64) -> Option<Values>,
    ) -> Option<Self> {
        let middle = domain.map(|(first, last)| (first + last) as f64 / 2.0);
        let half = domain.map(|(first, last)| (last - first) as f64 / 2.0);

        // Some projections are inverted by an iteration that stops early, and are no smoother than
        // that.
        for (points, slack) in [(7, 1.0), (12, 1.0), (MOST, 100.0)] {
            let angle = |i: usize| std::f64::consts::PI * (i as f64 + 0.5) / points as f64;
            let at = |axis: usize, i: usize| middle[axis] + half[axis] * angle(i).cos();
            let values = (0..points * points)
                .map(|i| exact(at(0, i / points), at(1, i % points)))
                .collect::<Option<Vec<_>>>()?;
            let weight = |k: usize, i: usize| {
                (k as f64 * angle(i)).cos() * if k == 0 { 1.0 } else { 2.0 } / points as f64
            };
            let series = transformed(&values, points, weight);

            let terms_needed = |functions: Range<usize>| {
                let matters = |&i: &usize| {
                    functions
                        .clone()
                        .any(|k| series[i][k].abs() > slack * tolerance[k])
                };

                (0..points * points)
                    .filter(matters)
                    .map(|i| (i / points).max(i % points) + 1)
                    .fold(3, usize::max)
            };
            let count = terms_needed(0..6);
            let normal_count = terms_needed(3..6);

            if count + 2 <= points {
                let kept = |i: usize| {
                    let mut term = series[i / count * points + i % count];
                    if (i / count).max(i % count) >= normal_count {
                        term[3..].fill(0.0);
                    }
                    term
                };
                let kept = Vec::from_iter((0..count * count).map(kept));

                let powers = chebyshev_powers();
                let mut terms = transformed(&kept, count, |power, k| powers[k][power]);

                for (i, term) in terms.iter_mut().enumerate() {
                    *term = term.map(|value| {
                        value
                            / (half[0].powi((i / count) as i32) * half[1].powi((i % count) as i32))
                    });
                }

                return Some(Self {
                    terms,
                    count,
                    normal_count,
                    middle,
                });
            }
        }
        None
    }

    /// Makes them pass through `values` at a point.
    pub fn anchor(&mut self, (rows, cols): (f64, f64), values: Values) {
        let found = self.at(rows, cols);
        self.terms[0] = std::array::from_fn(|k| self.terms[0][k] + (values[k] - found[k]));
    }

    pub fn bytes(&self) -> u64 {
        size_of_val(&*self.terms) as u64
    }

    #[inline]
    pub fn at(&self, rows: f64, cols: f64) -> Values {
        let mut sums = [0.0; 6];
        for line in self.terms.chunks_exact(self.count).rev() {
            let term = horner(line, cols - self.middle[1]);
            horner_step(&mut sums, rows - self.middle[0], &term);
        }
        sums
    }

    /// The coefficients of one power of the place along a column or a row, and of one power of that
    /// line's offset.
    #[inline(always)]
    pub fn term(&self, is_column: bool, along: usize, of_offset: usize) -> &Values {
        let (rows, cols) = if is_column {
            (along, of_offset)
        } else {
            (of_offset, along)
        };
        &self.terms[rows * self.count + cols]
    }

    /// Along a column, or else along a row.
    #[inline(always)]
    pub fn line(&self, is_column: bool, offset: f64) -> LinePolynomials {
        let count = self.count;
        let x = offset - self.middle[usize::from(is_column)];

        let mut cut = LinePolynomials {
            terms: [[0.0; 6]; MOST],
            count,
            middle: self.middle[usize::from(!is_column)],
        };

        for (i, term) in cut.terms[..count].iter_mut().enumerate() {
            let mut sums = [0.0; 6];
            for power in (0..count).rev() {
                horner_step(&mut sums, x, self.term(is_column, i, power));
            }
            *term = sums;
        }
        cut
    }

    /// A bound over `domain` on a derivative of function `k`, of the given orders in rows and
    /// columns, less `less`.
    pub fn steepest(&self, domain: [Span; 2], k: usize, orders: [usize; 2], less: f64) -> f64 {
        let reach = [0, 1].map(|i| {
            (domain[i].1 as f64 - self.middle[i]).max(self.middle[i] - domain[i].0 as f64)
        });

        let size = |(i, term): (usize, &Values)| {
            let powers = [i / self.count, i % self.count];
            let factor = |axis: usize| {
                let left = powers[axis].checked_sub(orders[axis])?;
                Some(
                    (left + 1..=powers[axis]).product::<usize>() as f64
                        * reach[axis].powi(left as i32),
                )
            };

            Some(
                (term[k] * factor(0)? * factor(1)? - if powers == orders { less } else { 0.0 })
                    .abs(),
            )
        };
        self.terms.iter().enumerate().filter_map(size).sum()
    }
}

impl LinePolynomials {
    #[inline(always)]
    pub fn at(&self, offset: f64) -> Values {
        horner(&self.terms[..self.count], offset - self.middle)
    }
}

/// The coefficients of each Chebyshev polynomial, ordered by power.
fn chebyshev_powers() -> [[f64; MOST]; MOST] {
    let mut powers = [[0.0; MOST]; MOST];
    powers[0][0] = 1.0;
    powers[1][1] = 1.0;

    for k in 2..MOST {
        powers[k] = std::array::from_fn(|i| {
            i.checked_sub(1)
                .map_or(0.0, |lower| 2.0 * powers[k - 1][lower])
                - powers[k - 2][i]
        });
    }
    powers
}
