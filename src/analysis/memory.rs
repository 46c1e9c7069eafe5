//! One memory plan for an analysis of many observers, made before any height is read. The terrain
//! gets half of the budget, and the observers, tables and answers the other half.

use super::cumulative::{Cumulative, CumulativeOutput};
use super::siting::{self, Goal, Wanted};
use super::{accuracy, intervisibility};
use crate::error::Result;
use crate::geometry::Grid;
use crate::runtime::Job;
use crate::sight::{Method, Observer};
use crate::storage::{Needs, StoredHeights};

/// An analysis, as far as it decides the memory taken.
#[derive(Clone, Copy)]
pub(crate) enum Analysis<'a> {
    Cumulative(CumulativeOutput),
    Pairs,
    Skyline,
    /// Towers are `like` an observer if the job has to find its own candidates.
    Sites {
        goal: Goal,
        like: Option<&'a Observer>,
        wanted: Wanted<'a>,
    },
    Study(&'a Observer),
}

/// All that a job keeps in memory.
pub(crate) struct Demand<'a> {
    pub grid: &'a Grid,
    pub heights: StoredHeights,
    pub analysis: Analysis<'a>,
    pub method: &'a Method,
    /// The observers, targets or candidates that are given.
    pub points: usize,
    /// The bytes of files and tables that are held whole. They come off the top, before the budget
    /// is halved.
    pub held: u64,
}

impl Demand<'_> {
    /// Fails unless every stage fits, and then names the least budget with which every stage does.
    /// Gives the budget that is left for the terrain and the analysis.
    pub fn check(&self, job: &Job) -> Result<u64> {
        let grid = self.grid;
        let algorithm = self.method.check()?.1;

        if let Analysis::Cumulative(output) = self.analysis {
            output.check(self.method)?;
        }

        let analysis = match self.analysis {
            Analysis::Cumulative(output) => {
                Cumulative::needs(grid.window(), self.points, output, self.method)
                    .least()
                    .saturating_mul(Cumulative::share(algorithm) / 2)
            }
            Analysis::Pairs => intervisibility::least_memory(self.points, self.method),
            Analysis::Skyline => 0,
            Analysis::Sites { goal, like, wanted } => siting::SitingMemory::new(
                grid,
                goal,
                like.map(|like| (like, self.heights.fields > 1)),
                &wanted,
                self.points,
                self.method,
                job,
            )?
            .least(),
            Analysis::Study(like) => accuracy::least_memory(grid, like)?,
        };

        let half = Needs {
            heights: Some(self.heights),
            ..Needs::default()
        }
        .least()
        .max(analysis);

        let rest = job.with_memory_less(self.held);
        match self.analysis {
            Analysis::Study(_) => accuracy::require_memory(half, &rest.with_memory_share(2))?,
            _ => rest.memory.share(2).require(half)?,
        }
        Ok(rest.memory.bytes())
    }
}
