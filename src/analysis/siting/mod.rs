//! Where towers should stand to see the most: exact viewsheds of candidates, lazy greedy selection,
//! and then swaps.

mod candidates;
mod cover;
mod search;

use rayon::prelude::*;

use self::cover::Ground;
use super::Observers;
use crate::error::{Result, check_length, check_range, fail};
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::terrain::Terrain;

/// When there are enough towers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// At this many.
    Towers(usize),
    /// When they see this share, from 0 to 1.
    Coverage(f64),
}

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Candidates<'a> {
    /// At these.
    Given(&'a Observers),
    /// At the best well-spread cells of the total viewshed. Each is like this observer but for its position.
    Best(&'a Observer),
}

/// One chosen tower.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// Its index among the candidates.
    pub candidate: usize,
    /// Its row and column.
    pub cell: (i64, i64),
    /// The map coordinates of that cell's centre.
    pub point: (f64, f64),
    /// The area in m² that it sees and the towers before it do not.
    pub gain: f64,
    /// The share that it and the towers before it see.
    pub coverage: f64,
}

/// The chosen towers.
#[derive(Clone)]
#[non_exhaustive]
pub struct Siting {
    /// In the order of their gain.
    pub sites: Vec<Site>,
    /// Whether the goal was met. If not, no other candidate would add anything.
    pub reached: bool,
    /// The number of candidates that could be placed.
    pub candidates: usize,
    /// The cells that the towers see, and those that they should.
    #[cfg(feature = "gdal")]
    pub(crate) map: (Vec<u64>, Ground),
}

impl Terrain<'_> {
    /// Chooses towers that see the most of the terrain, or of the cells where `area` is not 0.
    pub fn site(
        &self,
        candidates: Candidates,
        goal: Goal,
        area: Option<&[u8]>,
        method: &Method,
        run: &Run,
    ) -> Result<Siting> {
        match goal {
            Goal::Towers(count) => check_range("number of towers", count as f64, 1.0, 1e6)?,
            Goal::Coverage(share) => check_range("coverage", share, 1e-9, 1.0)?,
        }
        method.check()?;
        area.map_or(Ok(()), |area| check_length(area.len(), self.window.cells()))?;
        let job = &Job::new(run)?.with_memory_share(2);
        let ground = Ground::new(self, area, job)?;
        if ground.total == 0 {
            fail!(Input, "the area to be seen has no cell of the terrain; check its position and its CRS");
        }
        let (observers, start) = match candidates {
            Candidates::Given(observers) => (observers, 0.0),
            Candidates::Best(like) => {
                (&candidates::best(self, like, ground.extent, goal, method, &job.stage(0.0, 0.4))?, 0.4)
            }
        };
        let (stations, room) = (observers.place("candidate", self, method)?, &cover::Room::new(job));
        let views = job.stage(start, 0.9).parallel(stations.len() as u64, |meter| {
            let look = |scratch: &mut _, (_, station): &_| ground.seen_from(self, station, scratch, room, meter);
            stations.par_iter().map_init(Default::default, look).collect::<Result<Vec<_>>>()
        })?;
        let chosen = job.stage(0.9, 1.0).parallel(1, |meter| search::choose(&ground, &views, goal, meter))?;
        let (mut unseen, mut seen, mut sites) = (ground.wanted.clone(), 0, Vec::new());
        for index in chosen {
            let (gain, (candidate, station)) = (ground.take(&views[index], &mut unseen), stations[index]);
            seen += gain;
            let point = self.grid.centre(station.cell.0 as f64, station.cell.1 as f64);
            sites.push(Site {
                candidate,
                cell: station.cell,
                point,
                gain: gain as f64 * ground.unit,
                coverage: seen as f64 / ground.total as f64,
            });
        }
        let (reached, percent) =
            (search::meets(goal, sites.len(), seen, &ground), 100.0 * seen as f64 / ground.total as f64);
        match goal {
            Goal::Coverage(share) if !reached => {
                log::warn!(
                    "a coverage of {}% cannot be reached: all candidates together see {percent:.2}%; allow taller towers or more candidates",
                    100.0 * share
                )
            }
            _ if !reached => {
                log::warn!("{} towers see all that the candidates can, so no more are chosen", sites.len())
            }
            _ => {}
        }
        Ok(Siting {
            sites,
            reached,
            candidates: stations.len(),
            #[cfg(feature = "gdal")]
            map: (unseen, ground),
        })
    }
}

#[cfg(feature = "gdal")]
impl Siting {
    /// Whether a cell is seen, if it is one that should be.
    pub(crate) fn sees(&self, row: usize, col: usize) -> Option<bool> {
        let (word, bit) = self.map.1.place(row, col);
        (self.map.1.wanted[word] & bit != 0).then(|| self.map.0[word] & bit == 0)
    }
}
