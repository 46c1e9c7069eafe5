//! Chooses among viewsheds. Greedy selection comes within 63% of the best cover, and usually far
//! closer; swaps only ever improve on it.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use rayon::prelude::*;

use super::Goal;
use super::cover::{Ground, Seen};
use crate::error::Result;
use crate::runtime::Meter;

pub(super) fn meets(goal: Goal, towers: usize, seen: u64, ground: &Ground) -> bool {
    match goal {
        Goal::Towers(count) => towers >= count,
        Goal::Coverage(share) => seen as f64 >= share * ground.total as f64 * (1.0 - 1e-12),
    }
}

/// The indices of the chosen viewsheds, in the order of their gain.
pub(super) fn choose(ground: &Ground, views: &[Seen], goal: Goal, meter: &Meter) -> Result<Vec<usize>> {
    let sizes = views.par_iter().map(|seen| ground.gain(seen, &ground.wanted)).collect();
    let (search, all) = (Search { ground, views, sizes, meter }, Vec::from_iter(0..views.len()));
    let (mut chosen, seen) = search.greedy(&all, goal)?;
    if !meets(goal, chosen.len(), seen, ground) {
        return Ok(chosen);
    }
    search.swap(&mut chosen)?;
    loop {
        // Swaps may leave a tower with nothing of its own, or make up for the loss of the least useful.
        let (ranked, _) = search.greedy(&chosen, goal)?;
        let mut fewer = ranked[..ranked.len() - 1].to_vec();
        if let Goal::Towers(_) = goal {
            return Ok(if ranked.len() < chosen.len() { search.fill(ranked, goal)? } else { ranked });
        }
        if !meets(goal, 0, search.swap(&mut fewer)?, ground) {
            return Ok(ranked);
        }
        chosen = fewer;
    }
}

struct Search<'a> {
    ground: &'a Ground,
    views: &'a [Seen],
    sizes: Vec<u64>,
    meter: &'a Meter,
}

impl Search<'_> {
    /// Takes the one with the greatest gain until the goal is met, and gives those and their area.
    fn greedy(&self, among: &[usize], goal: Goal) -> Result<(Vec<usize>, u64)> {
        self.extend(Vec::new(), among, goal)
    }

    fn fill(&self, chosen: Vec<usize>, goal: Goal) -> Result<Vec<usize>> {
        Ok(self.greedy(&self.extend(chosen, &Vec::from_iter(0..self.views.len()), goal)?.0, goal)?.0)
    }

    /// Gains only fall as towers are added, so a stale one is an upper bound, and few are recomputed.
    fn extend(&self, mut chosen: Vec<usize>, among: &[usize], goal: Goal) -> Result<(Vec<usize>, u64)> {
        let mut unseen = self.ground.wanted.clone();
        let mut seen = chosen.iter().map(|&index| self.ground.take(&self.views[index], &mut unseen)).sum();
        let mut queue: BinaryHeap<_> = among.iter().map(|&index| (self.sizes[index], Reverse(index))).collect();
        while let Some((_, Reverse(index))) =
            queue.pop().filter(|top| top.0 > 0 && !meets(goal, chosen.len(), seen, self.ground))
        {
            self.meter.check()?;
            let fresh = (self.ground.gain(&self.views[index], &unseen), Reverse(index));
            if fresh.0 > 0 && queue.peek().is_none_or(|next| fresh >= *next) {
                seen += self.ground.take(&self.views[index], &mut unseen);
                chosen.push(index);
            } else {
                queue.push(fresh);
            }
        }
        Ok((chosen, seen))
    }

    /// Replaces each tower by the best there is given the others, until none changes. Gives the area seen.
    fn swap(&self, chosen: &mut [usize]) -> Result<u64> {
        let (ground, mut settled, mut seen) = (self.ground, 0, 0);
        for slot in (0..chosen.len()).cycle() {
            self.meter.check()?;
            let mut unseen = ground.wanted.clone();
            let others: u64 = (0..chosen.len())
                .filter(|&other| other != slot)
                .map(|other| ground.take(&self.views[chosen[other]], &mut unseen))
                .sum();
            let own = ground.gain(&self.views[chosen[slot]], &unseen);
            let gain = |index: usize| {
                self.meter.simd.run(
                    #[inline(always)]
                    || ground.gain(&self.views[index], &unseen),
                )
            };
            let rivals = (0..self.views.len()).into_par_iter().filter(|&index| self.sizes[index] > own);
            (seen, settled) = match rivals.map(|index| (gain(index), Reverse(index))).max().filter(|best| best.0 > own)
            {
                Some((gain, Reverse(index))) => {
                    chosen[slot] = index;
                    (others + gain, 1)
                }
                None => (others + own, settled + 1),
            };
            if settled >= chosen.len() {
                break;
            }
        }
        Ok(seen)
    }
}
