//! How grid points come onto a screen on which grid edges are straight.

use std::ops::Range;

use super::facing::Facing;
use super::fan::Fan;
use super::points::{Layer, Points};
use super::screen::Stage;
use super::sky::Spacing;
use super::strip::Block;
use super::wedge::Wedge;
use crate::runtime::Vectors;
use crate::sight::{Sighting, View};
use crate::viewshed::horizon::Segment;
use crate::viewshed::octant::Octant;

/// A projection from the eye. A `row` counts layers from the first of a block, and a lane points across it.
pub(super) trait Lens: Default + Send {
    type Fan: Fan;

    /// How the points of a layer are spaced on the screen, if evenly and with a whole offset.
    fn spacing(block: &Block, row: usize) -> Option<Spacing>;

    /// As [`super::screen::Screen::is_under`].
    fn is_under(view: &View, wedge: &Wedge, block: &Block, highest: f64, nearest: f64) -> bool;

    /// Whether a strip is surely all visible, within the limits, and no obstacle.
    fn is_in_full_view<S: Vectors>(_: S, _: &Stage, _: &Wedge) -> bool {
        false
    }

    /// Puts a strip on the screen, and works out its squared distances.
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        stage: &mut Stage,
        wedge: &Wedge,
        points: &mut Points,
    );

    /// Makes sure of the `x` of the points of `lanes` and the one after them.
    fn place<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layer: &mut Layer,
        lanes: Range<usize>,
    );

    /// Where a wedge passes through a layer and the gap before it.
    fn passage(&self, block: &Block, wedge: &Wedge, row: usize) -> Passage;

    /// How the quadrilaterals of `lanes` lie between the layer before `row` and its own. It need not mind voids.
    fn face<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layers: [&Layer; 2],
        lanes: Range<usize>,
    ) -> Facing;

    /// The stubs of the edges of `quads` that end in voids, along the layer before `row` and from there to
    /// its own. Only lines that bow need any.
    fn stubs(_: &Stage, _: &Octant, _row: usize, _: [&Layer; 2], _quads: u64) -> Vec<Segment> {
        Vec::new()
    }

    /// What a point's target finds under a horizon of `sky`, with `visible` set and its own cover aside.
    fn sighting(&self, stage: &Stage, wedge: &Wedge, row: usize, lane: usize, sky: f64)
    -> Sighting;
}

pub(super) struct Passage {
    /// The quadrilaterals that it meets. On both layers their points span the wedge.
    pub quads: Range<usize>,
    /// The points of the layer that the wedge answers for.
    pub owned: u64,
}
