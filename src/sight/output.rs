//! What a viewshed says of each cell.

use bytemuck::Pod;

use super::Method;
use super::channel::{CellType, Channel, Look};
use crate::error::{Result, fail};
use crate::names::named_enum;

/// In the `visible` output, a target that is not seen.
pub const HIDDEN: u8 = 0;
/// In the `visible` output, a target that is seen.
pub const VISIBLE: u8 = 1;
/// In the `visible` output, a cell outside the limits, unless another value is asked for.
pub const OUTSIDE: u8 = 254;
/// In the `visible` output, a void, unless another value is asked for.
pub const VOID: u8 = 255;

named_enum! {
    /// The value of each cell of a viewshed. All but `Visible` are `f32`, with NaN for no answer.
    Output, "output" {
        /// A `u8`: [`VISIBLE`], [`HIDDEN`], [`OUTSIDE`] or [`VOID`].
        Visible = "visible",
        /// The vertical angle of a visible target: 0 straight down, 90 level, 180 straight up.
        Angle = "angle",
        /// The least height above the ground at which a target is seen.
        HeightNeeded = "height-needed",
        /// The ground's height plus the height needed.
        AltitudeNeeded = "altitude-needed",
    }
}

impl Output {
    /// Whether hidden cells get a value of their own, so that none can be skipped.
    pub(crate) fn is_dense(self) -> bool {
        matches!(self, Self::HeightNeeded | Self::AltitudeNeeded)
    }

    pub(crate) fn channel(self) -> Channel {
        let ramp = |label| Look::Ramp { label, from: f64::NEG_INFINITY };
        let (cell, unit, look) = match self {
            Self::Visible => (CellType::U8, "", Look::Seen),
            Self::Angle => (CellType::F32, "degree", ramp("angle (degree)")),
            Self::HeightNeeded => (CellType::F32, "m", ramp("height-needed (m)")),
            Self::AltitudeNeeded => (CellType::F32, "m", ramp("altitude-needed (m)")),
        };
        Channel { name: self.name(), cell, unit, look }
    }

    /// The bytes in one cell.
    pub(crate) fn size(self) -> usize {
        self.channel().cell.size()
    }
}

/// The type of an output cell: `u8` for [`Output::Visible`], else `f32`.
pub trait Cell: sealed::FromValue + Pod + Send + Sync {}
impl Cell for u8 {}
impl Cell for f32 {}

mod sealed {
    pub trait FromValue {
        fn from_value(value: f32) -> Self;
    }
    impl FromValue for u8 {
        #[inline(always)]
        fn from_value(value: f32) -> Self {
            value as u8
        }
    }
    impl FromValue for f32 {
        #[inline(always)]
        fn from_value(value: f32) -> Self {
            value
        }
    }
}

pub(crate) fn check_cell_type<C: Cell>(output: Output) -> Result<()> {
    if size_of::<C>() != output.size() {
        fail!(Argument, "the {output} output has cells of type {}", output.channel().cell.name());
    }
    Ok(())
}

/// What to compute for one observer.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct ViewshedOptions {
    /// The model and the algorithm.
    pub method: Method,
    /// The value of each cell.
    pub output: Output,
    /// Gives only the window that the radius reaches, not the whole grid.
    pub crop: bool,
    /// The value of cells outside the limits; by default [`OUTSIDE`] or NaN.
    pub outside_value: Option<f64>,
    /// The value of voids; by default [`VOID`] or NaN.
    pub void_value: Option<f64>,
}

/// The values of cells that get no answer.
#[derive(Clone, Copy)]
pub(crate) struct Codes {
    pub hidden: f32,
    pub outside: f32,
    pub void: f32,
}

impl ViewshedOptions {
    pub(crate) fn codes(&self) -> Result<Codes> {
        let code = |name: &str, given: Option<f64>, default: u8| match (self.output, given) {
            (Output::Visible, Some(value)) if f64::from(value as u8) != value => {
                fail!(Argument, "the {name} is {value}; the visible output holds whole numbers from 0 to 255")
            }
            (Output::Visible, None) => Ok(f32::from(default)),
            (_, value) => Ok(value.map_or(f32::NAN, |value| value as f32)),
        };
        Ok(Codes {
            hidden: code("hidden value", None, HIDDEN)?,
            outside: code("outside value", self.outside_value, OUTSIDE)?,
            void: code("void value", self.void_value, VOID)?,
        })
    }
}
