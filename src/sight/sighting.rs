//! Sight lines, and what they find out about their targets.

use std::ops::ControlFlow::{self, Break, Continue};

use crate::geometry::Span;

/// A target is hidden if it would have to rise by more than this many metres.
pub(crate) const GRAZE: f64 = 1e-6;

/// Rows and columns from the observer.
pub(crate) type Offset = (i64, i64);

/// A point of a cell, as an observer has it.
#[derive(Clone, Copy)]
pub(crate) struct CellPoint {
    pub offset: Offset,
    /// The rows and columns from the cell's centre. Only a model in space has any.
    pub fraction: (f64, f64),
}

impl From<Offset> for CellPoint {
    fn from(offset: Offset) -> Self {
        Self {
            offset,
            fraction: (0.0, 0.0),
        }
    }
}

impl CellPoint {
    pub fn point(&self) -> (f64, f64) {
        (
            self.offset.0 as f64 + self.fraction.0,
            self.offset.1 as f64 + self.fraction.1,
        )
    }
}

/// What an algorithm found out about one target.
#[derive(Clone, Copy)]
pub(crate) struct Sighting {
    /// The altitude of what the target stands on, which is the ground or the top.
    pub ground: f64,
    /// How far the ground is above the eye, after curvature.
    pub rise: f64,
    /// How far above the ground the horizon passes. It is negative if the horizon passes below.
    pub needed: f64,
    pub visible: bool,
}

impl Sighting {
    /// The least height above the ground at which the target is seen.
    #[inline(always)]
    pub fn height_needed(&self) -> f64 {
        if self.needed > GRAZE {
            self.needed
        } else {
            0.0
        }
    }
}

/// A line to one target, which takes obstacles in any order.
pub(crate) struct SightLine {
    pub found: Sighting,
    pub target_height: f64,
    /// The share of the way at which it is first blocked.
    pub blocked_at: Option<f64>,
    /// For a line in space, the row and column offsets of the first obstacle. `fraction` has the
    /// rows and columns from the centre of the target's cell to the target.
    pub obstruction: Option<(f64, f64)>,
    pub fraction: (f64, f64),
    /// Whether every obstacle is looked at. If not, the line ends at any obstacle that hides, and
    /// only `visible` can be trusted.
    pub thorough: bool,
}

impl SightLine {
    /// How far the target is above the eye.
    pub fn top(&self) -> f64 {
        self.found.rise + self.target_height
    }

    /// Takes an obstacle: how far along it is, how high its shadow is at the target, and whether it
    /// hides.
    #[inline(always)]
    pub fn meet(&mut self, share: f64, shadow: f64, hides: bool) -> ControlFlow<()> {
        self.found.needed = self.found.needed.max(shadow - self.found.rise);
        if hides {
            (self.found.visible, self.blocked_at) = (
                false,
                Some(self.blocked_at.map_or(share, |first| first.min(share))),
            );
        }

        if hides && !self.thorough {
            Break(())
        } else {
            Continue(())
        }
    }
}

/// The steps `1..length` along one axis, in the direction of `sign`, that fall within `span`.
pub(super) fn steps(length: i64, sign: i64, span: Span) -> std::ops::RangeInclusive<i64> {
    let (near, far) = if sign > 0 { span } else { (-span.1, -span.0) };
    near.max(1)..=far.min(length - 1)
}

/// A place under a sight line.
#[derive(Clone, Copy)]
pub(crate) struct Passage {
    pub share: f64,
    /// The metres of the line above the top there.
    pub clearance: f64,
}
