//! The edges that reach into a narrow range of `x`, and a tree of bounds over them.

use std::sync::Arc;

use super::bound::Bound;
use super::edge::{Edge, Slopes};
use super::lanes::Packet;
use crate::runtime::Vectors;

/// The edges that share a bound.
const LEAF: usize = 8;
/// A bound above the leaves stands for 2 to the power of this many bounds of the level below.
const BRANCH_BITS: usize = 2;
const BRANCHES: usize = 1 << BRANCH_BITS;
const LEVELS: usize = 7;

#[derive(Clone, Default)]
pub(super) struct Corridor {
    /// The edges in the order in which they came. Both halves of a corridor share its leaves.
    leaves: Vec<Arc<[Edge; LEAF]>>,
    /// The edges that are too few for a leaf so far.
    newest: Vec<Edge>,
    /// The bound of each leaf, and for each further level that of each full run of bounds below it.
    bounds: [Vec<Bound>; LEVELS],
    /// The leaf that last made a line steeper. The next packet is likely to need it too.
    last_useful_leaf: usize,
    /// Its share of the memory of its leaves.
    leaf_bytes: usize,
}

impl Corridor {
    #[inline(always)]
    pub fn add(&mut self, edge: Edge) {
        self.newest.push(edge);
    }

    /// Two corridors that each have all of its edges.
    pub fn halves(mut self) -> [Self; 2] {
        self.leaf_bytes /= 2;
        [self.clone(), self]
    }

    pub fn bytes(&self) -> usize {
        // The upper levels together have fewer bounds than there are leaves.
        let per_leaf = size_of::<usize>() + 2 * size_of::<Bound>();
        let newest = self.newest.capacity() * size_of::<Edge>();

        size_of::<Self>() + self.leaves.capacity() * per_leaf + newest + self.leaf_bytes
    }

    /// Makes leaves of the newest edges, and bounds them. `span` is the corridor's range of `x`.
    #[inline(always)]
    pub fn update_bounds(&mut self, span: (f64, f64), slopes: Slopes) {
        let full = self.newest.len() / LEAF * LEAF;
        if full == 0 {
            return;
        }

        for leaf in self.newest.as_chunks::<LEAF>().0 {
            self.bounds[0].push(Bound::of_edges(leaf, span, slopes));
            self.leaves.push(Arc::new(*leaf));
        }
        self.newest.drain(..full);
        self.leaf_bytes += full * size_of::<Edge>();

        for level in 1..LEVELS {
            let (lower, upper) = self.bounds.split_at_mut(level);
            let runs = &lower[level - 1].as_chunks::<BRANCHES>().0[upper[0].len()..];
            if runs.is_empty() {
                break;
            }

            for run in runs {
                upper[0].push(Bound::of_bounds(run, span, slopes));
            }
        }
    }

    /// Lets a packet meet every edge that could make one of its lines steeper.
    #[inline(always)]
    pub fn search<S: Vectors>(&mut self, simd: S, packet: &mut Packet) {
        // A good first guess lets most bounds be skipped.
        let guess = self.last_useful_leaf;
        let all = packet.all::<S>();
        if let Some(leaf) = self.leaves.get(guess) {
            packet.meet(simd, all, &**leaf);
        }
        packet.meet(simd, all, &self.newest);

        // The leaves before `end` are left. Each round looks at the bound of the last few of them.
        let mut end = self.leaves.len();
        let mut level = highest_level_ending_at(end);

        while end > 0 {
            let shift = BRANCH_BITS * level;
            let threatened = packet.threatened_by(simd, &self.bounds[level][(end >> shift) - 1]);

            if threatened != 0 {
                if level > 0 {
                    level -= 1;
                    continue;
                }
                if end - 1 != guess && packet.meet(simd, threatened, &*self.leaves[end - 1]) {
                    self.last_useful_leaf = end - 1;
                }
            }

            end -= 1 << shift;
            level = highest_level_ending_at(end);
        }
    }
}

/// The highest level that has a bound whose last leaf is the one before `end`.
#[inline(always)]
fn highest_level_ending_at(end: usize) -> usize {
    (end.trailing_zeros() as usize / BRANCH_BITS).min(LEVELS - 1)
}
