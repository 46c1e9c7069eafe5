//! Who sees whom: one line of sight for each ordered pair.

use rayon::prelude::*;

use super::Observers;
use crate::error::{Result, fail};
use crate::runtime::{Job, Run};
use crate::sight::{Algorithm, Method, Sight, Station, View};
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
        let (job, stations) = (Job::new(run)?, observers.place("observer", self, method)?);
        let others: Observers = Observers {
            list: stations.iter().map(|(i, station)| (Some(observers.name(*i)), Ok(station.observer))).collect(),
        };
        let mut ends = targets.unwrap_or(&others).sift("target", |target| {
            target.check(false)?;
            Ok((self.target_cell(target.position)?, target.target_height))
        })?;
        ends.iter_mut()
            .filter(|_| targets.is_none())
            .for_each(|(i, (_, height))| (*i, *height) = (stations[*i].0, 0.0));
        let group = BATCH.div_ceil(ends.len());
        for (first, group) in (0..).step_by(group).zip(stations.chunks(group)) {
            let links =
                job.share(first, group.len(), stations.len()).parallel((group.len() * ends.len()) as u64, |meter| {
                    let from = |(observer, station): &(usize, Station)| {
                        let view = View::unbounded(self, station)?;
                        let link = |&(target, (cell, height)): &(usize, ((i64, i64), f64))| {
                            let height = if height > 0.0 { height } else { view.target_height };
                            let sight = view.sight(self, (cell.0 - view.cell.0, cell.1 - view.cell.1), height)?;
                            meter.add(1).map(|()| Link { observer: *observer, target, cells: [view.cell, cell], sight })
                        };
                        ends.par_iter()
                            .filter(|end| targets.is_some() || end.0 != *observer)
                            .map(link)
                            .collect::<Result<Vec<_>>>()
                    };
                    group.par_iter().map(from).collect::<Result<Vec<_>>>()
                })?;
            links.iter().flatten().try_for_each(&mut keep)?;
        }
        Ok(())
    }
}
