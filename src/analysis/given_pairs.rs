//! Lines of sight between ends that the caller has paired.

use rayon::prelude::*;

use super::intervisibility::Link;
use super::observers::Observers;
use crate::error::{Error, Result};
use crate::messages::warning;
use crate::runtime::Job;
use crate::sight::target::{Elevation, warn_of_idle_eyes};
use crate::sight::{CellPoint, Method, Observer, Sight, View, Viewpoint};
use crate::terrain::Terrain;

/// The pairs that are placed, and then computed together.
const BATCH: usize = 1024;

/// Warnings past this many are only counted.
const NAMED: usize = 20;

/// A pair whose ends have been placed.
struct Aimed {
    view: View,
    /// The map coordinates at which the observer stands.
    start: (f64, f64),
    target_cell: (i64, i64),
    mark: CellPoint,
    height: f64,
}

impl Terrain<'_> {
    /// Places both ends. It may call the host, so it belongs on the calling thread.
    fn aim(&self, observer: &Observer, target: &Observer, method: &Method) -> Result<Aimed> {
        target.check(false)?;
        let elevation = Elevation::of_target(target);
        elevation.check(self, target.position)?;

        let target_cell = self.target_cell(target.position)?;
        let viewpoint = Viewpoint::towards(&self.grid, observer, method, &[target_cell])?;
        let view = View::unbounded(self, &viewpoint)?;
        let mark = view.mark(target_cell, target.position.fraction(&self.grid));

        Ok(Aimed {
            height: elevation.height(self, &view, mark)?,
            start: viewpoint.point(&self.grid),
            view,
            target_cell,
            mark,
        })
    }

    /// The link to a target that may have a height or an altitude of its own.
    pub(crate) fn link(
        &self,
        observer: &Observer,
        target: &Observer,
        method: &Method,
    ) -> Result<Link> {
        warn_of_idle_eyes([target]);
        let aimed = self.aim(observer, target, method)?;

        let (row, col) = aimed.target_cell;
        let (down, across) = aimed.mark.fraction;
        Ok(Link {
            observer: 0,
            target: 0,
            cells: [aimed.view.home, aimed.target_cell],
            points: [
                aimed.start,
                self.grid.centre(row as f64 + down, col as f64 + across),
            ],
            sight: aimed.view.sight(self, aimed.mark, aimed.height)?,
            target_height: aimed.height,
        })
    }

    /// Gives `keep` the index and the sight of each pair of an observer and the target that has the
    /// same index.
    pub(crate) fn given_pairs(
        &self,
        observers: &Observers,
        targets: &Observers,
        method: &Method,
        mut keep: impl FnMut(usize, Sight) -> Result<()>,
        job: &Job,
    ) -> Result<()> {
        method.check_on(&self.grid.crs)?;
        warn_of_idle_eyes(targets.list.iter().flat_map(|(_, target)| target));

        let count = observers.len();
        let mut skipped = Vec::new();

        for first in (0..count).step_by(BATCH) {
            let mut batch = Vec::new();

            for index in first..count.min(first + BATCH) {
                let [observer, target] =
                    [observers, targets].map(|ends| ends.list[index].1.clone());
                match self.aim(&observer?, &target?, method) {
                    Ok(aimed) => batch.push((index, aimed)),
                    Err(cause @ Error::Observer(_)) => skipped.push((index, cause)),
                    Err(other) => return Err(other),
                }
            }

            let look = |(_, one): &(usize, Aimed)| one.view.sight(self, one.mark, one.height);
            let stage = job.share(first, BATCH.min(count - first), count);
            let sights: Vec<_> = stage.parallel(1, |_| batch.par_iter().map(look).collect())?;

            for ((index, _), sight) in batch.iter().zip(sights) {
                keep(*index, sight)?;
            }
        }
        report_skipped(&skipped, count)
    }
}

/// Warns of pairs that could not be placed, or fails if that is all `count` of them.
fn report_skipped(skipped: &[(usize, Error)], count: usize) -> Result<()> {
    if let Some((_, cause)) = skipped.first().filter(|_| skipped.len() == count) {
        return Err(Error::Observer(format!(
            "no pair can be placed; for the first, {cause}"
        )));
    }

    for (index, cause) in skipped.iter().take(NAMED) {
        warning!("pair {index} is skipped: {cause}");
    }
    if skipped.len() > NAMED {
        warning!("{} more are skipped", skipped.len() - NAMED);
    }
    Ok(())
}
