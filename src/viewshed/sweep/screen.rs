//! What the sweep asks of a kind of obstacle.

use super::strip::{Block, DEPTH, Strip};
use super::wedge::Wedge;
use super::wedge_shape::WedgeShape;
use crate::geometry::Window;
use crate::runtime::InstructionSet;
use crate::sight::View;
use crate::terrain::Terrain;
use crate::viewshed::answers::Answers;

/// A plane on which a model's obstacles are straight segments, so that its horizon is a polyline.
/// A value of such a type is the working memory of one thread.
pub(super) trait Screen: Default + Send {
    /// How its wedges lie on the grid.
    type Shape: WedgeShape;

    /// Where the direction `y / l` lies across the screen.
    fn position(direction: f64) -> f64;

    /// Whether a block is wholly under a wedge's floor, targets included. No cell of the block is
    /// above the altitude `highest`, or nearer than the squared distance `nearest`.
    fn is_under_horizon(
        view: &View,
        wedge: &Wedge,
        block: &Block,
        highest: f64,
        nearest: f64,
    ) -> bool;

    /// Answers for a wedge's points in a strip, and raises the wedge's horizon.
    fn sweep(&mut self, task: StripTask, wedge: &mut Wedge);
}

/// A strip that has been read, with all that is needed to sweep it.
pub(super) struct StripTask<'a, 'b> {
    pub simd: InstructionSet,
    pub terrain: &'a Terrain<'a>,
    pub view: &'a View,
    /// Where the strip lies.
    pub block: &'a Block,
    pub strip: &'a mut Strip,
    pub answers: &'a mut Answers<'b>,
    /// The cells that are likely to be read after this strip.
    pub next_cells: Option<Window>,
    /// Whether all of the strip is known to be within the observer's limits.
    pub is_within_limits: bool,
}

impl StripTask<'_, '_> {
    /// The layer of the octant that is the strip's `row`.
    #[inline(always)]
    pub fn layer(&self, row: usize) -> i64 {
        self.block.layers.0 + row as i64
    }

    /// The offset across the octant that is the strip's `lane`.
    #[inline(always)]
    pub fn across(&self, lane: usize) -> i64 {
        self.block.across.0 + lane as i64
    }

    /// Starts to bring a share of the next strip into the processor's cache. It is called at each
    /// row, so that all of the next strip arrives while this one is swept.
    #[inline(always)]
    pub fn prefetch_share(&self, row: usize) {
        let Some(next) = self.next_cells else { return };
        let from = (row - 1) * next.rows / DEPTH as usize;
        let to = row * next.rows / DEPTH as usize;

        self.terrain.prefetch(Window {
            row: next.row + from,
            rows: to - from,
            ..next
        });
    }
}
