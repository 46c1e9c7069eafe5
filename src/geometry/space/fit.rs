//! Polynomials in rows and columns that follow six smooth functions over a rectangle.

use crate::geometry::Span;

pub(crate) type Values = [f64; 6];

/// The most terms along one axis.
const MOST: usize = 20;

pub(super) struct Polynomials {
    /// The coefficients, ordered by the power of the row and then of the column. Both are counted
    /// from `middle`.
    terms: Vec<Values>,
    count: usize,
    middle: [f64; 2],
}

/// The polynomials along one row or column.
pub(crate) struct LinePolynomials {
    terms: [Values; MOST],
    count: usize,
    middle: f64,
}

#[inline(always)]
fn horner<'a>(terms: impl DoubleEndedIterator<Item = &'a Values>, x: f64) -> Values {
    terms.rev().fold([0.0; 6], |sum, term| {
        std::array::from_fn(|k| sum[k] * x + term[k])
    })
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

            let matters = |i: &usize| {
                series[*i]
                    .iter()
                    .zip(tolerance)
                    .any(|(term, most)| term.abs() > slack * most)
            };

            let count = (0..points * points)
                .filter(matters)
                .map(|i| (i / points).max(i % points) + 1)
                .fold(3, usize::max);

            if count + 2 <= points {
                let kept: Vec<_> = (0..count * count)
                    .map(|i| series[i / count * points + i % count])
                    .collect();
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
        self.terms
            .chunks_exact(self.count)
            .rev()
            .fold([0.0; 6], |sum, line| {
                let term = horner(line.iter(), cols - self.middle[1]);
                std::array::from_fn(|k| sum[k] * (rows - self.middle[0]) + term[k])
            })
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
            let index = |power: usize| {
                if is_column {
                    i * count + power
                } else {
                    power * count + i
                }
            };

            *term = horner((0..count).map(|power| &self.terms[index(power)]), x);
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
        horner(self.terms().iter(), offset - self.middle)
    }

    /// The coefficients, ordered by the power of the offset from [`Self::middle`].
    #[inline(always)]
    pub fn terms(&self) -> &[Values] {
        &self.terms[..self.count]
    }

    #[inline(always)]
    pub fn middle(&self) -> f64 {
        self.middle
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
