//! Where towers should stand to see the most: exact viewsheds of candidates, lazy greedy selection,
//! and then swaps.

mod candidates;
mod cell_sets;
mod coverage;
mod goal;
mod memory;
mod search;
mod viewshed_store;
mod wanted;

use rayon::prelude::*;

use self::candidates::Lattice;
use self::cell_sets::WantedCells;
pub use self::goal::Goal;
pub(crate) use self::memory::SitingMemory;
use self::viewshed_store::ViewshedStore;
pub(crate) use self::wanted::{AreaTest, Wanted, extent};
use super::observers::{Observers, Placed, review, warn_of_seams};
use crate::error::{Result, check_length, fail};
use crate::geometry::Window;
use crate::runtime::{Job, Run};
use crate::sight::{Method, Observer};
use crate::terrain::Terrain;

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Candidates<'a> {
    /// At the places of these observers.
    Given(&'a Observers),
    /// At the best well-spread cells of the total viewshed. Each tower is like this observer, apart from its position.
    Best(&'a Observer),
}

/// One chosen tower.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Site {
    /// The tower's index among the candidates.
    pub candidate: usize,
    /// The tower's row and column.
    pub cell: (i64, i64),
    /// The map coordinates at which it stands.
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
    /// The towers, in the order of their gain.
    pub sites: Vec<Site>,
    /// Whether the goal was met. If not, no other candidate would add anything.
    pub reached: bool,
    /// The number of candidates that could be placed.
    pub candidates: usize,
    /// The set of wanted cells that no tower sees, and all the wanted cells.
    pub(crate) map: (Vec<u64>, WantedCells),
}

impl Terrain<'_> {
    /// Chooses towers that see the most of the terrain, or of the cells where `area` is not 0.
    ///
    /// ```
    /// use terrasight::{Candidates, Goal, Grid, Method, Observer, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let heights = [0_i16, 0, 9, 0, 0];
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    ///
    /// let mast = Observer::at(Position::Cell(0, 0));
    /// let siting = terrain.site(Candidates::Best(&mast), Goal::Towers(1), None, &Method::default(), &run)?;
    /// assert_eq!(siting.sites[0].cell, (0, 2));
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn site(
        &self,
        candidates: Candidates,
        goal: Goal,
        area: Option<&[u8]>,
        method: &Method,
        run: &Run,
    ) -> Result<Siting> {
        method.check()?;
        area.map_or(Ok(()), |area| check_length(area.len(), self.window.cells()))?;

        let mask = area.unwrap_or_default();
        let in_mask = |window: Window| {
            let lines = window
                .row_range()
                .map(|row| &mask[self.window.index(row, window.col)..][..window.cols]);
            lines.flatten().map(|&cell| cell != 0).collect()
        };
        let wanted = Wanted {
            area: area.map(|_| &in_mask as &AreaTest),
            ..Wanted::within(extent(&self.grid, area))
        };
        self.choose_sites(candidates, goal, &wanted, method, &Job::new(run)?)
    }

    /// [`Self::site`] for any description of the cells that should be seen.
    pub(crate) fn choose_sites(
        &self,
        candidates: Candidates,
        goal: Goal,
        wanted: &Wanted,
        method: &Method,
        job: &Job,
    ) -> Result<Siting> {
        let (like, given) = match candidates {
            Candidates::Given(observers) => (None, observers.len()),
            Candidates::Best(like) => (Some(like), 0),
        };
        let needs = SitingMemory::new(
            &self.grid,
            goal,
            like.map(|like| (like, self.has_cover())),
            wanted,
            given,
            method,
            job,
        )?;
        let job = job.with_memory_share(2);
        job.memory.require(needs.least())?;
        let wanted_cells = WantedCells::new(self, wanted, &job)?;
        let job = job.with_memory_less(needs.lasting);
        if wanted_cells.total == 0 {
            fail!(
                Input,
                "the area to be seen has no cell of the terrain; check its position and its CRS"
            );
        }
        let (observers, start) = match candidates {
            Candidates::Given(observers) => (observers, 0.0),
            Candidates::Best(like) => {
                let lattice = Lattice::new(
                    &self.grid,
                    like,
                    wanted_cells.extent,
                    goal,
                    method,
                    self.has_cover(),
                )?;
                (
                    &lattice.best(self, job.memory.bytes(), &job.stage(0.0, 0.4))?,
                    0.4,
                )
            }
        };
        let viewpoints = observers.place("candidate", self, method)?;
        let job = job.with_memory_less(needs.working);
        // An algorithm's lists get the half that the viewsheds then leave.
        let for_views = job.memory.bytes() >> u32::from(method.pair()?.1.keeps_lists());
        let store = ViewshedStore::new(for_views, job.scratch_folder());
        let views = job
            .stage(start, 0.9)
            .parallel(viewpoints.len() as u64, |meter| {
                let look = |gathered: &mut _, placed: &Placed| {
                    store.keep(wanted_cells.seen_from(self, &placed.place, gathered, meter)?)
                };
                viewpoints
                    .par_iter()
                    .map_init(Default::default, look)
                    .collect::<Result<Vec<_>>>()
            })?;
        let chosen = job.stage(0.9, 1.0).parallel(1, |meter| {
            search::choose(&wanted_cells, &store, &views, goal, meter)
        })?;
        let towers = Vec::from_iter(chosen.iter().map(|&index| viewpoints[index].clone()));
        if !review(self, &towers)? {
            warn_of_seams(self, &towers)?;
        }
        let mut unseen = wanted_cells.wanted.clone();
        let mut seen = 0;
        let mut sites = Vec::new();
        for index in chosen {
            let Placed {
                index: candidate,
                place: ref viewpoint,
            } = viewpoints[index];
            let gain = wanted_cells.take(&store.get(&views[index])?, &mut unseen);
            seen += gain;
            let point = viewpoint.point(&self.grid);
            sites.push(Site {
                candidate,
                cell: viewpoint.cell,
                point,
                gain: gain as f64 * wanted_cells.unit,
                coverage: seen as f64 / wanted_cells.total as f64,
            });
        }
        let reached = search::meets(goal, sites.len(), seen, &wanted_cells);
        let percent = 100.0 * seen as f64 / wanted_cells.total as f64;
        match goal {
            Goal::Coverage(share) if !reached => {
                log::warn!(
                    "a coverage of {}% cannot be reached: all candidates together see {percent:.2}%; allow taller towers or more candidates",
                    100.0 * share
                )
            }
            _ if !reached => {
                log::warn!(
                    "{} towers see all that the candidates can, so no more are chosen",
                    sites.len()
                )
            }
            _ => {}
        }
        Ok(Siting {
            sites,
            reached,
            candidates: viewpoints.len(),
            map: (unseen, wanted_cells),
        })
    }
}

impl Siting {
    /// Whether a tower sees a cell. It is `None` for a cell that was not wanted.
    pub(crate) fn sees(&self, row: usize, col: usize) -> Option<bool> {
        let (word, bit) = self.map.1.place(row, col)?;
        (self.map.1.wanted[word] & bit != 0).then(|| self.map.0[word] & bit == 0)
    }
}
