//! A wedge: the points of an octant whose direction `y / l` lies in a range, and their horizon.

use super::screen_points::{ScreenEdge, segment_of};
use super::strip::{Block, DEPTH};
use crate::geometry::{Span, Window};
use crate::packet::{Edge, Fan};
use crate::sight::{Offset, View};
use crate::viewshed::horizon::Horizon;
use crate::viewshed::octant::Octant;

/// The ends of wedges are multiples of 2^-26. That is finer than the directions of any layer, and
/// coarse enough for comparisons with them to be exact in integers and in floating point alike.
const SHIFT: u32 = 26;
const DIAGONAL: i64 = 1 << SHIFT;

pub(super) struct Wedge {
    pub octant: Octant,
    /// The directions from `low`, inclusive, to `high`.
    low: i64,
    high: i64,
    position: fn(f64) -> f64,
    /// The first layer that is not yet swept.
    pub layer: i64,
    pub horizon: Horizon,
    /// The height of the horizon's lowest point.
    pub floor: f64,
    /// Whether the wedge's last strip was all visible, so that the next may well be open ground.
    pub was_open: bool,
    /// The obstacles for looking back at the observer, if that is an object.
    pub fan: Option<Box<Fan>>,
    /// The layer at which its sweep starts.
    first_layer: i64,
    /// The layers before this one have their answers from before it was
    /// [restarted](Self::restarted).
    pub first_unanswered: i64,
}

fn ceil(scaled: i64) -> i64 {
    (scaled + DIAGONAL - 1) >> SHIFT
}

fn direction(scaled: i64) -> f64 {
    scaled as f64 / DIAGONAL as f64
}

impl Wedge {
    /// `position` says where a direction lies on the screen.
    pub fn whole(octant: Octant, position: fn(f64) -> f64) -> Self {
        let low = i64::from(octant.across_sign < 0);
        let high = DIAGONAL + i64::from(octant.by_cols);
        Self::open(octant, (low, high), octant.first_layer(), position)
    }

    /// A wedge from the axis to a little past the diagonal. In space, a point may lie anywhere
    /// between those.
    pub fn overlapping(octant: Octant, position: fn(f64) -> f64) -> Self {
        Self::open(
            octant,
            (0, DIAGONAL + 128),
            octant.layers.0.max(1),
            position,
        )
    }

    fn open(octant: Octant, (low, high): (i64, i64), layer: i64, position: fn(f64) -> f64) -> Self {
        let horizon = Horizon::open(position(direction(low)), position(direction(high)));
        Self {
            octant,
            low,
            high,
            position,
            layer,
            horizon,
            floor: f64::NEG_INFINITY,
            was_open: false,
            fan: None,
            first_layer: layer,
            first_unanswered: 0,
        }
    }

    /// The same directions back at their first layer, with nothing in the way yet.
    pub fn restarted(self) -> Self {
        Self {
            first_unanswered: self.first_unanswered.max(self.layer),
            ..Self::open(
                self.octant,
                (self.low, self.high),
                self.first_layer,
                self.position,
            )
        }
    }

    fn part(&self, low: i64, high: i64, fan: Option<Box<Fan>>) -> Self {
        let horizon = self.horizon.cut(
            (self.position)(direction(low)),
            (self.position)(direction(high)),
        );

        Self {
            low,
            high,
            floor: horizon.floor(),
            horizon,
            fan,
            ..*self
        }
    }

    /// Whether the pieces of its horizon are in order, and reach from its one side to its other.
    pub fn is_spanned_by_horizon(&self) -> bool {
        let sides = [self.low, self.high].map(|side| (self.position)(direction(side)));
        self.horizon.pieces.is_sorted_by_key(|piece| piece.start)
            && self.horizon.span() == sides.into()
    }

    pub fn halves(mut self) -> [Self; 2] {
        let middle = (self.low + self.high) / 2;
        let mut left_fan = self.fan.take();
        let right_fan = left_fan
            .as_mut()
            .map(|fan| Box::new(fan.split_off(direction(middle))));

        [
            self.part(self.low, middle, left_fan),
            self.part(middle, self.high, right_fan),
        ]
    }

    /// Takes some obstacles, and says whether its horizon rose.
    pub fn raise_to_edges(&mut self, edges: &[ScreenEdge], spare: &mut Horizon) -> bool {
        if let Some(fan) = &mut self.fan {
            for &[left, right] in edges.iter().filter(|[left, _]| !left.up.is_nan()) {
                fan.add(Edge::between(left, right));
            }
        }
        self.horizon.raise(edges.iter().map(segment_of), 0.0, spare)
    }

    /// Drops the directions that have left the window for good. False if no target is left.
    pub fn trim(&mut self) -> bool {
        if self.layer > self.octant.layers.1 {
            return false;
        }

        let high = (self.octant.across.1 << SHIFT) / self.layer + 1;
        if high <= self.low {
            return false;
        }
        if high < self.high {
            let fan = self.fan.take();
            *self = self.part(self.low, high, fan);
        }
        true
    }

    /// Offsets that point along its two sides.
    pub fn sides(&self) -> [Offset; 2] {
        [self.low, self.high].map(|side| self.octant.offset(DIAGONAL, side))
    }

    /// The wedge's first direction, and the direction just past its last.
    #[inline(always)]
    pub fn directions(&self) -> (f64, f64) {
        (direction(self.low), direction(self.high))
    }

    /// About how many points it has in a layer.
    pub fn width(&self, layer: i64) -> i64 {
        ceil((self.high - self.low) * layer)
    }

    /// The last point at or before the wedge in a layer, and the first one at or after its end.
    #[inline(always)]
    pub fn around(&self, layer: i64) -> Span {
        ((self.low * layer) >> SHIFT, ceil(self.high * layer))
    }

    /// The points of a layer that lie in the wedge.
    #[inline(always)]
    pub fn points(&self, layer: i64) -> std::ops::Range<i64> {
        ceil(self.low * layer)..ceil(self.high * layer)
    }

    /// About the cells of the strip after a block.
    pub fn cells_after(
        &self,
        view: &View,
        Block {
            layers: (_, last),
            across,
            ..
        }: &Block,
    ) -> Option<Window> {
        let (left, right) = self.around(DEPTH);
        self.octant.window(
            view,
            (last + 1, last + DEPTH),
            (across.0 + left, across.1 + right),
        )
    }
}
