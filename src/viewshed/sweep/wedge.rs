//! A wedge: the points of an octant whose direction `y / l` lies in a range, and their horizon.

use crate::sight::{Model, View};
use crate::terrain::Span;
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
    /// The first layer that is not yet swept.
    pub layer: i64,
    pub horizon: Horizon,
    /// The height of the horizon's lowest point.
    pub floor: f64,
}

fn ceil(scaled: i64) -> i64 {
    (scaled + DIAGONAL - 1) >> SHIFT
}

/// Where a direction lies on the model's screen.
fn screen(view: &View, direction: i64) -> f64 {
    let slope = direction as f64 / DIAGONAL as f64;
    if view.model == Model::Grass { slope.atan() } else { slope }
}

impl Wedge {
    pub fn whole(view: &View, octant: Octant) -> Self {
        let (low, high) = (i64::from(octant.across_sign < 0), DIAGONAL + i64::from(octant.by_cols));
        let horizon = Horizon::open(screen(view, low), screen(view, high));
        Self { octant, low, high, layer: octant.first_layer(), horizon, floor: f64::NEG_INFINITY }
    }

    fn part(&self, view: &View, low: i64, high: i64) -> Self {
        let horizon = self.horizon.cut(screen(view, low), screen(view, high));
        Self { low, high, floor: horizon.floor(), horizon, ..*self }
    }

    pub fn halves(&self, view: &View) -> [Self; 2] {
        let middle = (self.low + self.high) / 2;
        [self.part(view, self.low, middle), self.part(view, middle, self.high)]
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
            *self = self.part(view, self.low, high);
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

    /// The layers and offsets across of all points that bear on the wedge up to layer `last`.
    pub fn block(&self, view: &View, last: i64) -> (Span, Span) {
        let across = (self.around(self.layer - 1).0, self.around(last).1);
        match view.model {
            // A cell reaches sideways into the wedge from further off, and its corners further still.
            Model::Grass => ((self.layer - 1, last + 1), (across.0 - 2, across.1 + 2)),
            _ => ((self.layer - 1, last), across),
        }
    }
}
