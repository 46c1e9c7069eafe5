//! The number types of stored heights, and how stored values become metres.

use bytemuck::Pod;

/// No terrain is this far from sea level. Such a value is an undeclared marker like -3.4e38, and
/// interpolating towards it would round away the real height beside it, so it is a void.
pub(crate) const HEIGHT_LIMIT: f64 = 1e9;

/// The number type of stored heights.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SampleType {
    I16,
    U16,
    I32,
    F32,
    F64,
}

/// Evaluates `$body` with `$type` naming the Rust type of a [`SampleType`].
macro_rules! with_sample_type {
    ($sample:expr, $type:ident => $body:expr) => {
        with_sample_type!(@ $sample, $type, $body, I16 i16, U16 u16, I32 i32, F32 f32, F64 f64)
    };
    (@ $sample:expr, $type:ident, $body:expr, $($variant:ident $rust:ty),*) => {
        match $sample {
            $($crate::geometry::SampleType::$variant => {
                type $type = $rust;
                $body
            })*
        }
    };
}
pub(crate) use with_sample_type;

impl SampleType {
    /// The bytes in one height.
    pub fn size(self) -> usize {
        with_sample_type!(self, T => size_of::<T>())
    }
}

/// A type that heights can be stored in: `i16`, `u16`, `i32`, `f32` or `f64`.
pub trait Sample: sealed::Ordered + Pod + Into<f64> + Sync {
    #[doc(hidden)]
    const TYPE: SampleType;
}

pub(crate) mod sealed {
    /// Maps values to integers in the same order, with NaN beyond the infinities, so that plain
    /// integer minima and maxima find both the extremes and the voids.
    pub trait Ordered {
        type Key: Ord + Copy + Default;
        fn key(self) -> Self::Key;
        fn from_key(key: Self::Key) -> Self;
    }
}

macro_rules! sample {
    ($type:ty, $variant:ident, $key:ty, $flip:expr) => {
        impl Sample for $type {
            const TYPE: SampleType = SampleType::$variant;
        }
        impl sealed::Ordered for $type {
            type Key = $key;
            #[inline(always)]
            fn key(self) -> $key {
                $flip(bytemuck::cast::<$type, $key>(self))
            }
            #[inline(always)]
            fn from_key(key: $key) -> Self {
                bytemuck::cast::<$key, $type>($flip(key))
            }
        }
    };
}
sample!(i16, I16, i16, std::convert::identity);
sample!(u16, U16, u16, std::convert::identity);
sample!(i32, I32, i32, std::convert::identity);
sample!(f32, F32, i32, |bits: i32| bits ^ ((bits >> 31) & i32::MAX));
sample!(f64, F64, i64, |bits: i64| bits ^ ((bits >> 63) & i64::MAX));

/// The least and the greatest metres that can be a height.
pub(crate) const ALL_HEIGHTS: (f64, f64) = (-HEIGHT_LIMIT, HEIGHT_LIMIT);

/// How stored values become metres.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Encoding {
    pub sample: SampleType,
    /// The stored value that marks a void, or NaN if none is declared.
    pub nodata: f64,
    pub scale: f64,
    pub offset: f64,
    /// The least and the greatest metres that are no void.
    pub valid: (f64, f64),
    /// The sea level: every lower height is raised to it.
    pub floor: f64,
    /// The height that a void is read as. It is NaN unless voids are taken as ground.
    pub void: f64,
}

impl Encoding {
    #[inline(always)]
    pub fn metres(&self, stored: f64) -> f64 {
        let metres = stored * self.scale + self.offset;
        let (least, most) = self.valid;

        if (stored != self.nodata) & (metres >= least) & (metres <= most) {
            metres.max(self.floor)
        } else {
            self.void
        }
    }

    /// Whether there is no sea level and no range of valid heights, as is usual.
    #[inline(always)]
    pub fn is_plain(&self) -> bool {
        self.floor == f64::NEG_INFINITY && self.valid == ALL_HEIGHTS
    }

    /// [`Self::metres`] for a plain encoding. The sweep spends much of its time here.
    #[inline(always)]
    pub fn plain_metres(&self, stored: f64) -> f64 {
        let metres = stored * self.scale + self.offset;

        if (stored != self.nodata) & (metres.abs() <= HEIGHT_LIMIT) {
            metres
        } else {
            self.void
        }
    }
}
