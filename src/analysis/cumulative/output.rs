//! What a cumulative viewshed says of each cell.

use bytemuck::Pod;

use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::names::named_enum;
use crate::sight::{CellType, Channel, Look, Method, Output, Series};

/// The most objects of a horizontal angle, for which each cell keeps a bit.
pub(super) const MOST_BEARINGS: usize = 4096;

/// In the `u32` outputs, this marks a void. In `Nearest` it also marks a cell that nobody sees.
pub const NO_COUNT: u32 = u32::MAX;

named_enum! {
    /// The value of each cell of a cumulative viewshed.
    CumulativeOutput, "output" {
        /// A `u32`: the number of observers that see it.
        Count = "count" as "Number of observers",
        /// An `f32`: the sum of their weights.
        Weight = "weight" as "Sum of their weights",
        /// An `f32`: the least height at which a target there is seen by any; NaN outside all
        /// limits.
        HeightNeeded = "height-needed" as "Least height to be seen by any",
        /// A `u32`: the index of the nearest observer that sees it.
        Nearest = "nearest" as "Index of the nearest that sees it",
        /// An `f32`: the most metres that it sees of any observer, as an upright object.
        VisibleHeight = "visible-height" as "Greatest visible height of any object",
        /// An `f32`: the metres that it sees of all objects, as a share of their heights.
        VisibleShare = "visible-share" as "Visible share of the objects' heights",
        /// An `f32`: the greatest angle in degrees that the visible part of an object fills.
        VerticalAngle = "vertical-angle" as "Greatest vertical angle of a visible part",
        /// An `f32`: 360° less the widest gap between the bearings of the objects that it sees.
        HorizontalAngle = "horizontal-angle" as "Horizontal angle that the objects fill",
        /// A `u32`: a bit for each group of which it sees an object.
        Groups = "groups" as "Groups that are seen",
        /// An `f32`: the share of terrains with errors of height on which any observer sees it.
        Probability = "probability" as "Probability of being seen by any",
        /// An `f32`: the sum of each observer's weight times the solid angle that the cell's ground
        /// fills.
        Magnitude = "magnitude" as "Visual magnitude (solid angle)",
    }
}

impl CumulativeOutput {
    pub(crate) fn channel(self) -> Channel {
        let ramp = |label, from| Look::Ramp { label, from };
        let (cell, unit, look) = match self {
            Self::Count => (CellType::U32, "", Look::Counts),
            Self::Weight => (CellType::F32, "", Look::above_zero("sum of weights")),
            Self::HeightNeeded => (CellType::F32, "m", ramp("height needed (m)", 0.0)),
            Self::Nearest => (CellType::U32, "", ramp("nearest observer (index)", 0.0)),
            Self::VisibleHeight => return Output::VisibleHeight.channel(),
            Self::VisibleShare => (
                CellType::F32,
                "",
                Look::above_zero("visible share (0 to 1)"),
            ),
            Self::VerticalAngle => (
                CellType::F32,
                "degree",
                Look::above_zero("vertical angle (degrees)"),
            ),
            Self::HorizontalAngle => (
                CellType::F32,
                "degree",
                Look::above_zero("horizontal angle (degrees)"),
            ),
            Self::Magnitude => (
                CellType::F32,
                "sr",
                Look::above_zero("visual magnitude (sr)"),
            ),
            Self::Groups => (CellType::U32, "", Look::Groups),
            Self::Probability => return Output::Probability.channel(),
        };

        Channel {
            name: self.name(),
            cell,
            unit,
            look,
            has_polygons: matches!(self, Self::Count | Self::Groups),
        }
    }

    pub(crate) fn series(self) -> Series {
        match self {
            Self::VisibleHeight | Self::VisibleShare | Self::VerticalAngle => Series::Object,
            Self::Probability => Series::Runs,
            _ => Series::One,
        }
    }

    pub(crate) fn uses_weights(self) -> bool {
        matches!(self, Self::Weight | Self::Magnitude)
    }

    /// Whether each observer that sees a cell adds something to it.
    pub(super) fn is_sum(self) -> bool {
        self == Self::Count || self.uses_weights()
    }

    /// Checks that it goes with a method.
    pub(crate) fn check(self, method: &Method) -> Result<()> {
        self.series().check(self.name(), method)?;

        if method.falloff.is_some() && !self.uses_weights() {
            let advice = remedies("", [Setting::Output.set_to("weight")]);
            fail!(
                Argument,
                "a falloff changes weights, which the {self} output does not sum{advice}"
            );
        }
        if method.by_feature && !self.is_sum() {
            let advice = remedies("", [Setting::Output.set_to("count")]);
            fail!(
                Argument,
                "the {self} output is no sum, so a feature cannot count once in it{advice}"
            );
        }
        Ok(())
    }

    /// The bits that a cell takes in the answer pages.
    pub(crate) fn bits(self, observers: usize, method: &Method) -> usize {
        match self {
            _ if method.by_feature && self.is_sum() => 128,
            Self::Count if observers < 1 << 8 => 8,
            Self::Count if observers < 1 << 16 => 16,
            Self::Weight | Self::Magnitude | Self::Nearest | Self::VisibleShare => 64,
            Self::HorizontalAngle => observers.clamp(1, MOST_BEARINGS).next_multiple_of(8),
            _ => 32,
        }
    }

    pub(super) fn is_float(self) -> bool {
        self.channel().cell == CellType::F32
    }
}

/// The type of a cell of a cumulative viewshed: `u32` or `f32`, as its [`CumulativeOutput`] says.
pub trait CumulativeCell: sealed::Kind + Pod {}
impl CumulativeCell for u32 {}
impl CumulativeCell for f32 {}

pub(super) mod sealed {
    pub trait Kind {
        const IS_FLOAT: bool;
    }
    impl Kind for u32 {
        const IS_FLOAT: bool = false;
    }
    impl Kind for f32 {
        const IS_FLOAT: bool = true;
    }
}
