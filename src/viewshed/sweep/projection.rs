//! How grid points come onto a screen on which grid edges are straight.
//!
//! Within a strip, a `row` counts layers from the one before the strip, and a `lane` counts points
//! across. A *quad* is the cell between two neighbouring lanes of two neighbouring rows, and has
//! the number of its first lane. Sets of lanes and of quads are the bits of a `u64`.

use std::ops::Range;

use super::lookup::Spacing;
use super::screen::StripTask;
use super::screen_points::{ScreenEdge, ScreenLayer, ScreenPoints};
use super::silhouettes::Facing;
use super::strip::{Block, Lanes};
use super::wedge::Wedge;
use super::wedge_shape::WedgeShape;
use crate::runtime::Vectors;
use crate::sight::{Sighting, View};
use crate::viewshed::octant::Octant;

/// A perspective from the eye. A value of such a type is the working memory of one thread.
pub(super) trait Projection: Default + Send {
    /// How its wedges lie on the grid.
    type Shape: WedgeShape;

    /// How the points of a row are spaced across the screen, if they are spaced evenly.
    fn spacing(block: &Block, row: usize) -> Option<Spacing>;

    /// Answers [`super::screen::Screen::is_under_horizon`].
    fn is_under_horizon(
        view: &View,
        wedge: &Wedge,
        block: &Block,
        highest: f64,
        nearest: f64,
    ) -> bool;

    /// Gets ready for a strip. It may find that all of the strip is within the observer's limits.
    fn start_strip<S: Vectors>(&mut self, _: S, _: &mut StripTask, _: &Wedge) {}

    /// Whether a strip is surely all visible, within the limits, and no obstacle to anything. If
    /// so, [`Self::share`] then knows the points that the wedge owns.
    fn is_open_ground<S: Vectors>(&mut self, simd: S, task: &mut StripTask, wedge: &Wedge) -> bool;

    /// Puts a strip's points on the screen, and works out their squared distances.
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        wedge: &Wedge,
        points: &mut ScreenPoints,
    );

    /// Sets `x` for the corners of some quads of a row, if [`Self::project`] has left that out.
    fn fill_x<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layer: &mut ScreenLayer,
        quads: Range<usize>,
    );

    /// Gives the reciprocal of the depth of each point of a row, and then of each target.
    fn fill_nearness<S: Vectors>(
        &self,
        simd: S,
        task: &StripTask,
        row: usize,
        nearness: [&mut Lanes; 2],
    );

    /// The part of a row, and of the quads before it, that belongs to a wedge.
    fn share(&self, block: &Block, wedge: &Wedge, row: usize) -> RowShare;

    /// Finds how some quads between `row` and the row before it face the eye. The caller allows for
    /// voids.
    fn facing<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layers: [&ScreenLayer; 2],
        quads: Range<usize>,
    ) -> Facing;

    /// The short obstacles that stand for edges which end in a void, among some quads before `row`.
    /// Only sight lines that bow need them, since only those could slip past the end of a wall.
    fn stubs(
        _: &StripTask,
        _: &Octant,
        _row: usize,
        _: [&ScreenLayer; 2],
        _quads: u64,
    ) -> Vec<ScreenEdge> {
        Vec::new()
    }

    /// Describes the target of a point, given the height of the horizon there. The caller decides
    /// whether the target is visible, and allows for the cover of its own cell.
    fn sighting(
        &self,
        task: &StripTask,
        wedge: &Wedge,
        row: usize,
        lane: usize,
        horizon: f64,
    ) -> Sighting;
}

/// The part of one row of a strip that belongs to a wedge.
pub(super) struct RowShare {
    /// The quads before the row that the wedge passes over. Their corners span the wedge in both
    /// rows.
    pub quads: Range<usize>,
    /// Bit `i` is set if the wedge answers for the point in lane `i`.
    pub owned: u64,
}
