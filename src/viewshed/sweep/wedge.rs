//! A wedge: the points of an octant whose direction `y / l` lies in a range, and their horizon.

use super::strip::{Block, DEPTH};
use crate::sight::View;
use crate::terrain::{Span, Window};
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
    /// Its last strip was all visible, so the next may well be.
    pub is_open: bool,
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
        let (low, high) = (i64::from(octant.across_sign < 0), DIAGONAL + i64::from(octant.by_cols));
        let horizon = Horizon::open(position(direction(low)), position(direction(high)));
        Self {
            octant,
            low,
            high,
            position,
            layer: octant.first_layer(),
            horizon,
            floor: f64::NEG_INFINITY,
            is_open: false,
        }
    }

    fn part(&self, low: i64, high: i64) -> Self {
        let horizon = self.horizon.cut((self.position)(direction(low)), (self.position)(direction(high)));
        Self { low, high, floor: horizon.floor(), horizon, ..*self }
    }

    pub fn halves(&self) -> [Self; 2] {
        let middle = (self.low + self.high) / 2;
        [self.part(self.low, middle), self.part(middle, self.high)]
    }

    /// Drops the directions that have left the window for good. False if no target is left.
    pub fn trim(&mut self, view: &View) -> bool {
        if self.layer > self.octant.layers.1 {
            return false;
        }
        let high = (self.octant.across.1 << SHIFT) / self.layer + 1;
        if high <= self.low {
            return false;
        }
        if high < self.high {
            *self = self.part(self.low, high);
        }
        // On a globe the azimuth changes along a line, so a wedge may enter the sector later.
        let sector = view.bounds.sector.as_ref().filter(|_| view.distances.is_plane());
        let side = |direction: i64| view.direction(self.octant.offset(DIAGONAL, direction));
        sector.is_none_or(|sector| sector.meets(side(self.low), side(self.high)))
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

    /// About the cells of the strip after layer `last`.
    pub fn ahead(&self, view: &View, last: i64) -> Option<Window> {
        self.octant.window(view, (last + 1, last + DEPTH), (self.around(last).0, self.around(last + DEPTH).1))
    }

    /// Its points from the layer before its next through `last`, with `beside` more on each side. `None` if all are off
    /// the terrain.
    pub fn block(&self, view: &View, last: i64, beyond: i64, beside: i64) -> Option<Block> {
        let layers = (self.layer - 1, last + beyond);
        let across = (self.around(self.layer - 1).0 - beside, self.around(last).1 + beside);
        Some(Block { layers, across, window: self.octant.window(view, layers, across)? })
    }
}
