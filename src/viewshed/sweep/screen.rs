//! How the sweep keeps one kind of obstacle.

use super::fan::Fan;
use super::strip::{Block, DEPTH, Strip};
use super::wedge::Wedge;
use crate::runtime::InstructionSet;
use crate::sight::View;
use crate::terrain::{Relief, Window};
use crate::viewshed::answers::Answers;

/// A plane on which a kind of obstacle is made of straight segments. A value is one thread's working space.
pub(super) trait Screen: Default + Send {
    type Fan: Fan;

    /// Where the direction `y / l` lies on it.
    fn position(direction: f64) -> f64;

    /// Whether a block can neither be seen over a wedge's floor nor raise it, given its greatest height and its least
    /// squared distance.
    fn is_under(view: &View, wedge: &Wedge, block: &Block, highest: f64, nearest: f64) -> bool;

    /// Answers for a wedge's points in a block, and raises its horizon.
    fn sweep(&mut self, stage: Stage, wedge: &mut Wedge);
}

/// A block whose heights have been read, and where its answers go.
pub(super) struct Stage<'a, 'b> {
    pub simd: InstructionSet,
    pub view: &'a View,
    pub block: &'a Block,
    pub strip: &'a mut Strip,
    pub answers: &'a mut Answers<'b>,
    pub relief: &'a dyn Relief,
    /// The cells that are likely to be read next.
    pub ahead: Option<Window>,
}

impl Stage<'_, '_> {
    /// Asks for a share of the next strip at each layer of this one, so that it arrives while this one is swept.
    #[inline(always)]
    pub fn fetch_ahead(&self, row: usize) {
        let Some(ahead) = self.ahead else { return };
        let [from, to] = [row - 1, row].map(|row| row * ahead.rows / DEPTH as usize);
        self.relief.expect(Window {
            row: ahead.row + from,
            rows: to - from,
            ..ahead
        });
    }
}
