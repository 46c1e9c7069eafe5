//! Who sees whom: one line of sight for each ordered pair.

use rayon::prelude::*;

use super::crowd::{OBSERVER_BYTES, Observers, Placed};
use crate::error::{Result, fail};
use crate::runtime::{Job, Run};
use crate::sight::{Algorithm, Method, Sight, Station, View, cautions};
use crate::terrain::Terrain;

/// Pairs that are computed before they are handed over.
const BATCH: usize = 1 << 15;

/// One ordered pair.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Link {
    /// The index of the observer.
    pub observer: usize,
    /// The index of the target.
    pub target: usize,
    /// The row and column of each.
    pub cells: [(i64, i64); 2],
    /// What the one sees of the other.
    pub sight: Sight,
}

impl Terrain<'_> {
    /// Gives `keep` each pair of an observer and a target, in order. Without `targets`, the observers
    /// look at each other. A target is raised by the observer's target height, unless it is one of
    /// `targets` and has a target height above 0 itself.
    pub fn intervisibility(
        &self,
        observers: &Observers,
        targets: Option<&Observers>,
        method: &Method,
        mut keep: impl FnMut(&Link) -> Result<()>,
        run: &Run,
    ) -> Result<()> {
        if let Some(algorithm) = method.algorithm.filter(|&algorithm| algorithm != Algorithm::R3) {
            fail!(
                Argument,
                "pairs are single lines of sight, which the {algorithm} algorithm does not compute; choose only a model"
            );
        }
        let job = Job::new(run)?;
        job.memory.share(2).require(least_memory(observers.len() + targets.map_or(0, Observers::len)))?;
        let stations = observers.place("observer", self, method)?;
        let ends = match targets {
            Some(targets) => targets.sift("target", |target| {
                target.check(false)?;
                Ok(End { cell: self.target_cell(target.position)?, height: target.target_height })
            })?,
            None => self.each_as_target(observers, &stations)?,
        };
        let (group, mut warned) = (BATCH.div_ceil(ends.len()), !self.has_gaps);
        for (first, group) in (0..).step_by(group).zip(stations.chunks(group)) {
            let links =
                job.share(first, group.len(), stations.len()).parallel((group.len() * ends.len()) as u64, |meter| {
                    let from = |&Placed { index: observer, ref place }: &Placed| {
                        let view = View::unbounded(self, place)?;
                        let link = |&Placed { index: target, place: End { cell, height } }: &Placed<End>| {
                            let height = if height > 0.0 { height } else { view.target_height };
                            let sight = view.sight(self, (cell.0 - view.cell.0, cell.1 - view.cell.1), height)?;
                            meter.add(1).map(|()| Link { observer, target, cells: [view.cell, cell], sight })
                        };
                        ends.par_iter()
                            .filter(|end| targets.is_some() || end.index != observer)
                            .map(link)
                            .collect::<Result<Vec<_>>>()
                    };
                    group.par_iter().map(from).collect::<Result<Vec<_>>>()
                })?;
            for (placed, links) in group.iter().zip(&links) {
                warned = warned || self.warn_of_voids_on(links, &placed.place)?;
                links.iter().try_for_each(&mut keep)?;
            }
        }
        Ok(())
    }

    /// The observers that were placed, as targets at their observers' target height.
    fn each_as_target(&self, observers: &Observers, stations: &[Placed]) -> Result<Vec<Placed<End>>> {
        let named = stations.iter().map(|placed| (Some(observers.name(placed.index)), Ok(placed.place.observer)));
        let ends = Observers { list: named.collect() }.sift("target", |target| self.target_cell(target.position))?;
        Ok(ends
            .iter()
            .map(|end| Placed { index: stations[end.index].index, place: End { cell: end.place, height: 0.0 } })
            .collect())
    }

    fn warn_of_voids_on(&self, links: &[Link], station: &Station) -> Result<bool> {
        let view = View::unbounded(self, station)?;
        let mut seen =
            links.iter().filter(|link| link.sight.visible && link.sight.within_limits).map(|link| link.cells[1]);
        Ok(seen.any(|(row, col)| cautions::warn_of_void_before(self, &view, (row - view.cell.0, col - view.cell.1))))
    }
}

/// A target, and its own height above the ground if it has one.
#[derive(Clone, Copy)]
struct End {
    cell: (i64, i64),
    height: f64,
}

/// The memory that this many observers and targets take, each with a link to one other.
pub(super) fn least_memory(points: usize) -> u64 {
    (points as u64).saturating_mul(OBSERVER_BYTES + 2 * size_of::<Link>() as u64)
}
