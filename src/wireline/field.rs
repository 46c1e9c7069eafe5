//! The fields of view, and the sheet on which each is true to scale.

use std::f64::consts::FRAC_PI_2;

use crate::names::named_enum;

/// The millimetres across a planar picture, and across each 90° of a cylindrical one.
const PANEL: f64 = 820.0;

named_enum! {
    /// The horizontal angle that a wireline shows.
    Field, "view" {
        /// A planar picture of 820 by 260 mm.
        Narrow = "53.5" as "53.5°, planar",
        /// A cylindrical picture of 820 by 130 mm.
        Quarter = "90" as "90°, cylindrical",
        /// Four of those, side by side.
        Full = "360" as "360°, cylindrical",
    }
}

/// The way from the eye to a point.
#[derive(Clone, Copy)]
pub(crate) struct Direction {
    /// The radians to the right of the bearing.
    pub turn: f64,
    /// The tangent of the angle above level.
    pub slope: f64,
}

impl Field {
    /// The radians from the middle of the picture to either side.
    pub(crate) fn half_angle(self) -> f64 {
        let degrees: f64 = match self {
            Self::Narrow => 53.5,
            Self::Quarter => 90.0,
            Self::Full => 360.0,
        };
        degrees.to_radians() / 2.0
    }

    pub(crate) fn is_planar(self) -> bool {
        self == Self::Narrow
    }

    /// The width and the height of the picture in millimetres.
    pub(crate) fn size(self) -> (f64, f64) {
        match self {
            Self::Narrow => (PANEL, 260.0),
            Self::Quarter => (PANEL, 130.0),
            Self::Full => (4.0 * PANEL, 130.0),
        }
    }

    /// The millimetres from the eye at which the picture matches the real view.
    pub(crate) fn viewing_distance(self) -> f64 {
        if self.is_planar() {
            PANEL / 2.0 / self.half_angle().tan()
        } else {
            PANEL / FRAC_PI_2
        }
    }

    /// The millimetres from the left of the picture, and above the level of the eye.
    pub(crate) fn project(self, Direction { turn, slope }: Direction) -> (f64, f64) {
        let distance = self.viewing_distance();
        let middle = self.size().0 / 2.0;

        if self.is_planar() {
            (
                middle + distance * turn.tan(),
                distance * slope / turn.cos(),
            )
        } else {
            (middle + distance * turn, distance * slope)
        }
    }
}
