//! How the sweep keeps one kind of obstacle.

use super::strip::{Block, Strip};
use super::wedge::Wedge;
use crate::runtime::InstructionSet;
use crate::sight::{Offset, View};
use crate::viewshed::answers::Answers;

/// A plane on which a kind of obstacle is made of straight segments. A value is one thread's working space.
pub(super) trait Screen: Default + Send {
    /// The layers past its last, and the points past its sides, that bear on a block of a wedge.
    const BEYOND: i64;
    const BESIDE: i64;

    /// Where the direction `y / l` lies on it.
    fn position(direction: f64) -> f64;

    /// Turns the heights of a row, from the cell `first` on, into the points of a strip.
    fn lift(view: &View, first: Offset, ground: &[f64], points: &mut [f64]);

    /// Whether a block can neither be seen over `floor` nor raise it, given its greatest height and its least
    /// squared distance.
    fn is_under(view: &View, block: &Block, highest: f64, nearest: f64, floor: f64) -> bool;

    /// Answers for a wedge's points through layer `last`, and raises its horizon.
    fn sweep(
        &mut self,
        simd: InstructionSet,
        view: &View,
        strip: &Strip,
        wedge: &mut Wedge,
        last: i64,
        answers: &mut Answers,
    );
}
