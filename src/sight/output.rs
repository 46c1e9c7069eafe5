//! What a viewshed says of each cell.

use bytemuck::Pod;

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
        Visible = "visible" as "Visible or hidden",
        /// The vertical angle of a visible target: 0 straight down, 90 level, 180 straight up.
        Angle = "angle" as "Vertical angle",
        /// The least height above the ground at which a target is seen.
        HeightNeeded = "height-needed" as "Height needed to be seen",
        /// The ground's height plus the height needed.
        AltitudeNeeded = "altitude-needed" as "Altitude needed to be seen",
        /// The metres of the observer, as an upright object, that a target sees.
        VisibleHeight = "visible-height" as "Visible height of the observer",
        /// The share of terrains with errors of height on which a target is seen.
        Probability = "probability" as "Probability of being seen",
        /// The least ratio of a link's clearance to the radius of its first Fresnel zone.
        Fresnel = "fresnel" as "Clear share of the Fresnel zone",
        /// The least height above the ground at which a target has enough of that zone clear.
        HeightForFresnel = "height-for-fresnel" as "Height needed to clear the Fresnel zone",
    }
}

/// The viewsheds that an output needs of each observer.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Series {
    One,
    /// One viewshed from the top of an upright object, in which each visible cell looks back at it.
    Object,
    /// A viewshed on each of many terrains with random height errors.
    Runs,
}

/// What an output can ask of a target. Only what it asks for is worked out.
pub(crate) trait Target {
    /// The height of its ground.
    fn ground(&self) -> f64;
    /// How far the target is above the eye, after curvature.
    fn rise(&self) -> f64;
    fn distance(&self) -> f64;
    /// The least height above the ground at which it is seen.
    fn needed(&self) -> f64;
}

impl Output {
    /// The value of a visible target, or in a dense output of any.
    #[inline(always)]
    pub(crate) fn value(self, target: &impl Target) -> f32 {
        match self {
            Self::Visible | Self::VisibleHeight | Self::Probability => VISIBLE.into(),
            Self::Angle => match target.distance() {
                0.0 => 180.0,
                distance => (90.0 + (target.rise() / distance).atan().to_degrees()) as f32,
            },
            // These two have an algorithm of their own, which gives their values.
            Self::Fresnel | Self::HeightForFresnel => f32::NAN,
            Self::HeightNeeded => target.needed() as f32,
            Self::AltitudeNeeded => (target.ground() + target.needed()) as f32,
        }
    }

    /// Sets the `values` whose bits are set in `wanted`, and perhaps others. A flag needs none.
    #[inline(always)]
    pub(crate) fn fill<T: Target>(
        self,
        wanted: u64,
        values: &mut [f32; 64],
        target: impl Fn(usize) -> T,
    ) {
        match self {
            Self::Visible => {}
            // Naming the output lets the compiler use vectors, which pays where every cell has a
            // value.
            Self::HeightNeeded => Self::HeightNeeded.fill_by::<8, T>(wanted, values, target),
            Self::AltitudeNeeded => Self::AltitudeNeeded.fill_by::<8, T>(wanted, values, target),
            _ => self.fill_by::<1, T>(wanted, values, target),
        }
    }

    #[inline(always)]
    fn fill_by<const N: usize, T: Target>(
        self,
        wanted: u64,
        values: &mut [f32; 64],
        target: impl Fn(usize) -> T,
    ) {
        for first in (0..64)
            .step_by(N)
            .filter(|first| wanted >> first & ((1 << N) - 1) != 0)
        {
            let mut group = [0.0; N];
            for (i, value) in group.iter_mut().enumerate() {
                *value = self.value(&target(first + i));
            }
            values[first..first + N].copy_from_slice(&group);
        }
    }

    /// Whether each cell is a byte that says no more than that it is seen, so that a bit can stand
    /// for it.
    #[inline(always)]
    pub(crate) fn is_flag(self) -> bool {
        self.channel().cell == CellType::U8
    }

    /// Whether hidden cells get a value of their own, so that none can be skipped.
    #[inline(always)]
    pub(crate) fn is_dense(self) -> bool {
        matches!(self, Self::HeightNeeded | Self::AltitudeNeeded)
    }

    /// Whether it is about the Fresnel zones of radio links.
    pub(crate) fn is_of_zone(self) -> bool {
        matches!(self, Self::Fresnel | Self::HeightForFresnel)
    }

    /// The viewsheds that it is made of.
    pub(crate) fn series(self) -> Series {
        match self {
            Self::VisibleHeight => Series::Object,
            Self::Probability => Series::Runs,
            _ => Series::One,
        }
    }

    #[inline]
    pub(crate) fn channel(self) -> Channel {
        let ramp = |label| Look::Ramp {
            label,
            from: f64::NEG_INFINITY,
        };

        let (cell, unit, look) = match self {
            Self::Visible => (CellType::U8, "", Look::Seen),
            Self::Angle => (CellType::F32, "degree", ramp("angle (degree)")),
            Self::HeightNeeded => (CellType::F32, "m", ramp("height-needed (m)")),
            Self::AltitudeNeeded => (CellType::F32, "m", ramp("altitude-needed (m)")),
            Self::VisibleHeight => (CellType::F32, "m", Look::above_zero("visible height (m)")),
            Self::Fresnel => (
                CellType::F32,
                "",
                Look::above_zero("clearance (Fresnel radii)"),
            ),
            Self::HeightForFresnel => (CellType::F32, "m", ramp("height for the Fresnel zone (m)")),
            Self::Probability => (CellType::F32, "", Look::above_zero("probability (0 to 1)")),
        };

        Channel {
            name: self.name(),
            cell,
            unit,
            look,
            has_polygons: self == Self::Visible,
        }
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
        fail!(
            Argument,
            "the {output} output has cells of type {}",
            output.channel().cell.name()
        );
    }
    Ok(())
}
