//! The memory that siting takes.

use super::candidates::Lattice;
use super::goal::Goal;
use super::wanted::Wanted;
use super::{cell_sets, coverage};
use crate::analysis::observers::observer_bytes;
use crate::error::Result;
use crate::geometry::Grid;
use crate::runtime::Job;
use crate::sight::{Method, Observer};

pub(crate) struct SitingMemory {
    /// The candidates, and the cells that should be seen.
    pub(super) lasting: u64,
    /// The most that making viewsheds or choosing among them takes, without the viewsheds
    /// themselves.
    pub(super) working: u64,
    /// The bytes that ranking the cells takes, to find the candidates.
    ranking: u64,
}

impl SitingMemory {
    /// `like` comes with whether the terrain has cover. Without it, there are `given` candidates.
    pub fn new(
        grid: &Grid,
        goal: Goal,
        like: Option<(&Observer, bool)>,
        wanted: &Wanted,
        given: usize,
        method: &Method,
        job: &Job,
    ) -> Result<Self> {
        goal.check()?;
        let lattice = like
            .map(|(like, has_cover)| {
                Lattice::new(grid, like, wanted.around, goal, method, has_cover)
            })
            .transpose()?;

        let candidates = lattice.as_ref().map_or(given, Lattice::blocks);
        let threads = job.threads();

        let towers = if let Goal::Towers(count) = goal {
            count.min(candidates)
        } else {
            candidates
        };

        // In sets of cells: the viewshed that a thread gathers and its copy, or the coverage and
        // the viewsheds that it weighs.
        let sets = (4 * threads).max(2 * coverage::depth(towers) + 2 * threads) as u64;
        let set = (size_of::<u64>() * cell_sets::BLOCK_WORDS * wanted.block_count()) as u64;

        Ok(Self {
            lasting: (candidates as u64)
                .saturating_mul(observer_bytes(method))
                .saturating_add(set),
            working: sets * set,
            ranking: lattice.map_or(0, |lattice| lattice.least_memory(job)),
        })
    }

    pub fn least(&self) -> u64 {
        self.lasting.saturating_add(self.working.max(self.ranking))
    }
}
