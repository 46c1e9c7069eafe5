//! Chooses among viewsheds. Greedy selection comes within 63% of the best cover, and usually far
//! closer; swaps only ever improve on it.

use std::borrow::Cow;
use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::cell_sets::{SeenTile, WantedCells};
use super::coverage::Coverage;
use super::goal::Goal;
use super::viewshed_store::{StoredViewshed, ViewshedStore};
use crate::error::Result;
use crate::runtime::Meter;

pub(super) fn meets(goal: Goal, towers: usize, seen: u64, wanted_cells: &WantedCells) -> bool {
    match goal {
        Goal::Towers(count) => towers >= count,
        Goal::Coverage(share) => seen as f64 >= share * wanted_cells.total as f64 * (1.0 - 1e-12),
    }
}

/// The indices of the chosen viewsheds, in the order of their gain.
pub(super) fn choose(
    wanted_cells: &WantedCells,
    store: &ViewshedStore,
    views: &[StoredViewshed],
    goal: Goal,
    meter: &Meter,
) -> Result<Vec<usize>> {
    let sizes = views
        .par_iter()
        .map(|kept| Ok(wanted_cells.gain(&store.get(kept)?, &wanted_cells.wanted)))
        .collect::<Result<_>>()?;

    let search = Search {
        wanted_cells,
        store,
        views,
        sizes,
        meter,
    };

    let all = Vec::from_iter(0..views.len());
    let (mut chosen, seen) = search.greedy(&all, goal)?;
    if !meets(goal, chosen.len(), seen, wanted_cells) {
        return Ok(chosen);
    }

    search.swap(&mut chosen, |_| false)?;
    loop {
        // Swaps may leave a tower with nothing of its own, or make up for the loss of the least
        // useful.
        let (ranked, _) = search.greedy(&chosen, goal)?;
        let mut fewer = ranked[..ranked.len() - 1].to_vec();

        if let Goal::Towers(_) = goal {
            return Ok(if ranked.len() < chosen.len() {
                search.fill(ranked, goal)?
            } else {
                ranked
            });
        }

        if !meets(
            goal,
            0,
            search.swap(&mut fewer, |seen| meets(goal, 0, seen, wanted_cells))?,
            wanted_cells,
        ) {
            return Ok(ranked);
        }

        chosen = fewer;
    }
}

struct Search<'a> {
    wanted_cells: &'a WantedCells,
    store: &'a ViewshedStore,
    views: &'a [StoredViewshed],
    sizes: Vec<u64>,
    meter: &'a Meter,
}

impl Search<'_> {
    fn view(&self, index: usize) -> Result<Cow<'_, [SeenTile]>> {
        self.meter.check()?;
        self.store.get(&self.views[index])
    }

    /// Takes the candidate with the greatest gain until the goal is met. It gives the chosen towers
    /// and the area that they see.
    fn greedy(&self, among: &[usize], goal: Goal) -> Result<(Vec<usize>, u64)> {
        self.extend(Vec::new(), among, goal)
    }

    fn fill(&self, chosen: Vec<usize>, goal: Goal) -> Result<Vec<usize>> {
        Ok(self
            .greedy(
                &self
                    .extend(chosen, &Vec::from_iter(0..self.views.len()), goal)?
                    .0,
                goal,
            )?
            .0)
    }

    /// Adds towers greedily to those `chosen`. A gain can only fall as towers are added, so an old
    /// figure is an upper bound, and few have to be computed again.
    fn extend(
        &self,
        mut chosen: Vec<usize>,
        among: &[usize],
        goal: Goal,
    ) -> Result<(Vec<usize>, u64)> {
        let mut unseen = self.wanted_cells.wanted.clone();
        let mut seen = chosen
            .iter()
            .map(|&index| Ok(self.wanted_cells.take(&self.view(index)?, &mut unseen)))
            .sum::<Result<u64>>()?;

        let mut queue: BinaryHeap<_> = among
            .iter()
            .map(|&index| (self.sizes[index], Reverse(index)))
            .collect();

        while let Some((_, Reverse(index))) = queue
            .pop()
            .filter(|top| top.0 > 0 && !meets(goal, chosen.len(), seen, self.wanted_cells))
        {
            let view = self.view(index)?;
            let fresh = (self.wanted_cells.gain(&view, &unseen), Reverse(index));
            if fresh.0 > 0 && queue.peek().is_none_or(|next| fresh >= *next) {
                seen += self.wanted_cells.take(&view, &mut unseen);
                chosen.push(index);
            } else {
                queue.push(fresh);
            }
        }
        Ok((chosen, seen))
    }

    /// Swaps towers for candidates until no swap helps or the area seen is `enough`, and gives that
    /// area.
    fn swap(&self, chosen: &mut [usize], enough: impl Fn(u64) -> bool) -> Result<u64> {
        /// Candidates that are weighed at once, on all threads. No result depends on the threads.
        const BATCH: usize = 256;

        let mut coverage = Coverage::new(self.wanted_cells, chosen.len());
        let count = self.views.len();
        let towers = chosen.len();

        for (slot, &index) in chosen.iter().enumerate() {
            coverage.change(slot, &self.view(index)?, true);
        }

        let weakest = |coverage: &Coverage| {
            (0..towers)
                .min_by_key(|&slot| coverage.own[slot])
                .unwrap_or(0)
        };

        let mut kept = vec![0; towers];
        let mut settled = 0;
        for first in (0..count).step_by(BATCH).cycle() {
            if settled >= count || towers == 0 || enough(coverage.seen) {
                break;
            }

            let batch = first..count.min(first + BATCH);
            let least = weakest(&coverage);

            let weigh = |kept: &mut Vec<u64>, index: usize| {
                let view = self.view(index)?;
                let found = self.meter.simd.run(
                    #[inline(always)]
                    || coverage.best_swap(&view, least, kept),
                );
                Ok(found.map(|(_, gain)| (Reverse(gain), index)))
            };

            let weighed = batch
                .clone()
                .into_par_iter()
                .map_init(|| vec![0; towers], weigh);

            let mut better = weighed
                .filter_map(Result::transpose)
                .collect::<Result<Vec<_>>>()?;

            settled = if better.is_empty() {
                settled + batch.len()
            } else {
                0
            };

            better.sort_unstable();
            for (_, index) in better {
                let view = self.view(index)?;
                if let Some((slot, _)) = coverage.best_swap(&view, weakest(&coverage), &mut kept) {
                    coverage.change(
                        slot,
                        &self.view(std::mem::replace(&mut chosen[slot], index))?,
                        false,
                    );
                    coverage.change(slot, &view, true);
                }
            }
        }
        Ok(coverage.seen)
    }
}
