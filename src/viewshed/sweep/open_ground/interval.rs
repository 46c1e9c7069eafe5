//! Arithmetic on ranges of numbers. A result holds every value that the operands could give.

use std::ops::{Add, Div, Mul, Sub};

#[derive(Clone, Copy)]
pub(super) struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    pub const EMPTY: Self = Self::new(f64::INFINITY, f64::NEG_INFINITY);

    #[inline(always)]
    pub const fn new(low: f64, high: f64) -> Self {
        Self { low, high }
    }

    #[inline(always)]
    pub fn including(self, value: f64) -> Self {
        Self {
            low: if value < self.low { value } else { self.low },
            high: if value > self.high { value } else { self.high },
        }
    }

    /// Moves each end out by half of its width, and by `more`.
    #[inline(always)]
    pub fn widened(self, more: f64) -> Self {
        let slack = (self.high - self.low) / 2.0 + more;
        Self::new(self.low - slack, self.high + slack)
    }
}

impl Add for Interval {
    type Output = Self;

    #[inline(always)]
    fn add(self, other: Self) -> Self {
        Self::new(self.low + other.low, self.high + other.high)
    }
}

impl Sub for Interval {
    type Output = Self;

    #[inline(always)]
    fn sub(self, other: Self) -> Self {
        Self::new(self.low - other.high, self.high - other.low)
    }
}

impl Mul for Interval {
    type Output = Self;

    #[inline(always)]
    fn mul(self, other: Self) -> Self {
        Self::EMPTY
            .including(self.low * other.low)
            .including(self.low * other.high)
            .including(self.high * other.low)
            .including(self.high * other.high)
    }
}

/// The divisor must not hold 0.
impl Div for Interval {
    type Output = Self;

    #[inline(always)]
    fn div(self, other: Self) -> Self {
        self * Self::new(1.0 / other.high, 1.0 / other.low)
    }
}
