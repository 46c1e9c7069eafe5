//! A strip's points on the screen.

use bytemuck::Zeroable;

use super::strip::{Lanes, ROWS};
use crate::runtime::{F64s, Vectors};
use crate::viewshed::horizon::{Line, Segment, after};

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Layer {
    /// Where each point is across the screen. A lens may leave this until it is asked.
    pub x: Lanes,
    /// How high it is as an obstacle; NaN on a void.
    pub height: Lanes,
    /// The highest horizon over which its target is seen; NaN if there is none.
    pub aim: Lanes,
    pub bits: Bits,
}

/// What is known of each point of a layer without a look at the horizon.
#[derive(Zeroable, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct Bits {
    /// It is no void.
    pub valid: u64,
    /// It is above the horizon's lowest point, and its target is.
    pub raised: u64,
    pub hopeful: u64,
}

pub(super) type Points = [Layer; ROWS];

impl Bits {
    /// Takes the points from `lane` on.
    #[inline(always)]
    pub fn add<S: Vectors>(&mut self, lane: usize, height: F64s<S>, aim: F64s<S>, floor: f64) {
        self.valid |= height.is_number().bits() << lane;
        self.raised |= height.gt(floor).bits() << lane;
        self.hopeful |= aim.ge(floor).bits() << lane;
    }
}

impl Layer {
    /// The edge from a point to the next or, if that is a void, a post that blocks the point's own direction.
    #[inline(always)]
    pub fn along(&self, i: usize) -> Segment {
        let left = (self.x[i], self.height[i]);
        let right = (self.x[i + 1], self.height[i + 1]);
        if right.1.is_nan() {
            Segment {
                from: left.0,
                to: after(left.0),
                line: Line::level(left.1),
            }
        } else {
            Segment {
                from: left.0,
                to: right.0,
                line: Line::through(left, right),
            }
        }
    }

    /// The edge from a point to the same one of the `far` layer, unless it is seen end on.
    #[inline(always)]
    pub fn cross(&self, far: &Self, i: usize) -> Option<Segment> {
        let ends = [(far.x[i], far.height[i]), (self.x[i], self.height[i])];
        let [left, right] = if ends[0].0 < ends[1].0 {
            ends
        } else {
            [ends[1], ends[0]]
        };
        (right.0 - left.0 > 1e-9 * left.0.abs()).then(|| Segment {
            from: left.0,
            to: right.0,
            line: Line::through(left, right),
        })
    }
}
