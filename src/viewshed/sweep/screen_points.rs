//! The points of a strip as they are drawn on the screen.

use bytemuck::Zeroable;

use super::strip::{Lanes, ROWS};
use crate::packet::Point;
use crate::runtime::{F64s, Vectors};
use crate::viewshed::horizon::{Line, Segment, after};

pub(super) type ScreenPoints = [ScreenLayer; ROWS];

/// An edge that is not between two points of a strip. Its ends are in order across the screen, and
/// have the reciprocal of their depth as `along`.
pub(super) type ScreenEdge = [Point; 2];

pub(super) fn segment_of(&[left, right]: &ScreenEdge) -> Segment {
    Segment {
        from: left.x,
        to: right.x,
        line: Line::through((left.x, left.up), (right.x, right.up)),
    }
}

/// The points of one layer, by lane.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct ScreenLayer {
    /// Where each point is across the screen. A projection may leave this until it is asked.
    pub x: Lanes,
    /// How high each point is drawn as an obstacle. It is NaN on a void.
    pub height: Lanes,
    /// How high each point's target is drawn, so the highest horizon over which it is seen. It is
    /// NaN on a void, and where the target is under its own cell's cover.
    pub target: Lanes,
    pub flags: PointFlags,
}

/// What is known of the points of a layer before the horizon is looked up.
#[derive(Zeroable, Clone, Copy, Default)]
#[repr(C, align(64))]
pub(super) struct PointFlags {
    /// Bit `i` is set if point `i` is no void.
    pub valid: u64,
    /// Bit `i` is set if point `i` is above the horizon's lowest point, so it may raise the
    /// horizon.
    pub above_floor: u64,
    /// Bit `i` is set if the target of point `i` reaches the horizon's lowest point, so it may be
    /// seen.
    pub may_be_seen: u64,
}

impl PointFlags {
    /// Sets the flags of one vector of points, which starts at `lane`.
    #[inline(always)]
    pub fn add<S: Vectors>(&mut self, lane: usize, height: F64s<S>, target: F64s<S>, floor: f64) {
        self.valid |= height.is_number().bits() << lane;
        self.above_floor |= height.gt(floor).bits() << lane;
        self.may_be_seen |= target.ge(floor).bits() << lane;
    }
}

impl ScreenLayer {
    /// The edge from a point to the next one of this layer. If the next is a void, it is a post
    /// that blocks only the point's own direction.
    #[inline(always)]
    pub fn edge_along(&self, lane: usize) -> Segment {
        let left = (self.x[lane], self.height[lane]);
        let right = (self.x[lane + 1], self.height[lane + 1]);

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

    /// The edge from a point to the point in the same lane of the `far` layer, unless the eye looks
    /// right along that edge.
    #[inline(always)]
    pub fn edge_to(&self, far: &Self, lane: usize) -> Option<Segment> {
        let far = (far.x[lane], far.height[lane]);
        let near = (self.x[lane], self.height[lane]);

        let [left, right] = if far.0 < near.0 {
            [far, near]
        } else {
            [near, far]
        };

        let has_width = right.0 - left.0 > 1e-9 * left.0.abs();
        has_width.then(|| Segment {
            from: left.0,
            to: right.0,
            line: Line::through(left, right),
        })
    }
}
