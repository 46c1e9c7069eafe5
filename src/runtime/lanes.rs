//! Vectors with operators, so that a kernel reads as its formula. No operator fuses a
//! multiplication with an addition, so every instruction set rounds alike.

use std::ops::{Add, BitAnd, BitOr, Div, Mul, Not, Sub};

use super::simd::Vectors;

/// Defines a vector of floats and the mask that comparing two gives, from the names of `pulp`'s
/// operations.
macro_rules! lanes {
    ($(#[$doc:meta])* $vector:ident($raw:ident, $scalar:ty, $count:ident), $mask:ident($raw_mask:ident),
     $splat:ident, $select:ident, [$($operator:ident $method:ident $operation:ident),*],
     [$($comparison:ident $compare:ident),*], [$($logic:ident $connective:ident $connect:ident),*], $not:ident) => {
        $(#[$doc])*
        #[derive(Clone, Copy)]
        pub(crate) struct $vector<S: Vectors>(S, S::$raw);

        /// The lanes in which a comparison holds. None with NaN does.
        #[derive(Clone, Copy)]
        pub(crate) struct $mask<S: Vectors>(S, S::$raw_mask);

        #[allow(dead_code, reason = "both precisions get every operation")]
        impl<S: Vectors> $vector<S> {
            #[inline(always)]
            pub fn splat(simd: S, value: $scalar) -> Self {
                Self(simd, simd.$splat(value))
            }

            #[inline(always)]
            pub fn load(simd: S, from: &[$scalar], at: usize) -> Self {
                Self(simd, bytemuck::pod_read_unaligned(bytemuck::cast_slice(&from[at..at + S::$count])))
            }

            #[inline(always)]
            pub fn store(self, to: &mut [$scalar], at: usize) {
                to[at..at + S::$count].copy_from_slice(bytemuck::cast_slice(&[self.1]));
            }

            $(#[inline(always)]
            pub fn $comparison(self, other: impl Operand<S, Self>) -> $mask<S> {
                $mask(self.0, self.0.$compare(self.1, other.vector(self.0).1))
            })*

            #[inline(always)]
            pub fn is_number(self) -> $mask<S> {
                self.eq(self)
            }

            /// The greater of each pair of lanes, and `other` where either is NaN.
            #[inline(always)]
            pub fn max(self, other: impl Operand<S, Self> + Copy) -> Self {
                self.gt(other).select(self, other)
            }

            /// The lesser of each pair of lanes, and `other` where either is NaN.
            #[inline(always)]
            pub fn min(self, other: impl Operand<S, Self> + Copy) -> Self {
                self.lt(other).select(self, other)
            }
        }

        impl<S: Vectors> $mask<S> {
            #[inline(always)]
            pub fn select(self, then: impl Operand<S, $vector<S>>, otherwise: impl Operand<S, $vector<S>>) -> $vector<S> {
                $vector(self.0, self.0.$select(self.1, then.vector(self.0).1, otherwise.vector(self.0).1))
            }
        }

        impl<S: Vectors> Operand<S, $vector<S>> for $vector<S> {
            #[inline(always)]
            fn vector(self, _: S) -> Self {
                self
            }
        }

        impl<S: Vectors> Operand<S, $vector<S>> for $scalar {
            #[inline(always)]
            fn vector(self, simd: S) -> $vector<S> {
                $vector::splat(simd, self)
            }
        }

        $(impl<S: Vectors, T: Operand<S, Self>> $operator<T> for $vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: T) -> Self {
                Self(self.0, self.0.$operation(self.1, other.vector(self.0).1))
            }
        })*

        $(impl<S: Vectors> $logic for $mask<S> {
            type Output = Self;
            #[inline(always)]
            fn $connective(self, other: Self) -> Self {
                Self(self.0, self.0.$connect(self.1, other.1))
            }
        })*

        impl<S: Vectors> Not for $mask<S> {
            type Output = Self;
            #[inline(always)]
            fn not(self) -> Self {
                Self(self.0, self.0.$not(self.1))
            }
        }
    };
}

/// A vector, or a number that stands for itself in every lane.
pub(crate) trait Operand<S, V> {
    fn vector(self, simd: S) -> V;
}

lanes!(
    /// A vector of as many `f64`s as one register holds.
    F64s(f64s, f64, F64_LANES), Mask64(m64s), splat_f64s, select_f64s,
    [Add add add_f64s, Sub sub sub_f64s, Mul mul mul_f64s, Div div div_f64s],
    [eq equal_f64s, lt less_than_f64s, le less_than_or_equal_f64s, gt greater_than_f64s, ge greater_than_or_equal_f64s],
    [BitAnd bitand and_m64s, BitOr bitor or_m64s], not_m64s
);

lanes!(
    /// A vector of as many `f32`s as one register holds.
    F32s(f32s, f32, F32_LANES), Mask32(m32s), splat_f32s, select_f32s,
    [Add add add_f32s, Sub sub sub_f32s, Mul mul mul_f32s, Div div div_f32s],
    [eq equal_f32s, lt less_than_f32s, le less_than_or_equal_f32s, gt greater_than_f32s, ge greater_than_or_equal_f32s],
    [BitAnd bitand and_m32s, BitOr bitor or_m32s], not_m32s
);

impl<S: Vectors> F64s<S> {
    /// `first`, and 1 more in each lane after it.
    #[inline(always)]
    pub fn counting(simd: S, first: f64) -> Self {
        Self::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0], 0) + first
    }

    /// The greater of each pair of lanes, in one instruction. Neither may be NaN.
    #[inline(always)]
    pub fn greater(self, other: Self) -> Self {
        Self(self.0, self.0.max_f64s(self.1, other.1))
    }

    /// The greatest lane.
    #[inline(always)]
    pub fn highest(self) -> f64 {
        self.0.reduce_max_f64s(self.1)
    }

    /// The least lane.
    #[inline(always)]
    pub fn lowest(self) -> f64 {
        self.0.reduce_min_f64s(self.1)
    }
}

impl<S: Vectors> Mask64<S> {
    /// A bit for each lane.
    #[inline(always)]
    pub fn bits(self) -> u64 {
        self.0.bits(self.1)
    }
}

impl<S: Vectors> Mask32<S> {
    #[inline(always)]
    pub fn any(self) -> bool {
        self.0.any(self.1)
    }
}

/// An `f64` or a vector of them, for a formula that serves both.
pub(crate) trait Real:
    Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Add<f64, Output = Self>
    + Mul<f64, Output = Self>
{
}
impl Real for f64 {}
impl<S: Vectors> Real for F64s<S> {}
