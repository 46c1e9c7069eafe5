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
use self::cell_sets::{SeenTile, WantedCells};
pub use self::goal::Goal;
pub(crate) use self::memory::SitingMemory;
use self::viewshed_store::{StoredViewshed, ViewshedStore};
pub(crate) use self::wanted::{AreaTest, Wanted, extent};
use super::observers::{Observers, Placed, review, warn_of_seams};
use crate::error::{Result, check_length, fail};
use crate::geometry::{Grid, Window};
use crate::messages::warning;
use crate::runtime::{Job, Meter, Run};
use crate::sight::{Method, Observer};
use crate::terrain::Terrain;

/// Where towers may stand.
#[derive(Debug, Clone, Copy)]
pub enum Candidates<'a> {
    /// At the places of these observers.
    Given(&'a Observers),
    /// At the best well-spread cells of the total viewshed. Each tower is like this observer, apart
    /// from its position.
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
    wanted_cells: WantedCells,
    /// The set of wanted cells that no tower sees.
    unseen: Vec<u64>,
    /// The area that the towers see, in the unit of `wanted_cells`.
    seen_area: u64,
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
        let needs = self.siting_memory(candidates, goal, wanted, method, job)?;
        let job = job.with_memory_share(2);
        job.memory.require(needs.least())?;

        let wanted_cells = WantedCells::new(self, wanted, &job)?;
        if wanted_cells.total == 0 {
            fail!(
                Input,
                "the area to be seen has no cell of the terrain; check its position and its CRS"
            );
        }

        let job = job.with_memory_less(needs.lasting);
        let (observers, done) = match candidates {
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

        // An algorithm that keeps lists gets half of the memory that the viewsheds could have.
        let job = job.with_memory_less(needs.working);
        let stored_bytes = job.memory.bytes() >> u32::from(method.pair()?.1.keeps_lists());
        let store = ViewshedStore::new(stored_bytes, job.scratch_folder());
        let viewsheds =
            self.store_viewsheds(&viewpoints, &wanted_cells, &store, &job.stage(done, 0.9))?;

        let choose = |meter: &Meter| search::choose(&wanted_cells, &store, &viewsheds, goal, meter);
        let chosen = job.stage(0.9, 1.0).parallel(1, choose)?;

        let towers = Vec::from_iter(chosen.iter().map(|&index| viewpoints[index].clone()));
        if !review(self, &towers)? {
            warn_of_seams(self, &towers)?;
        }

        let mut siting = Siting::without_towers(viewpoints.len(), wanted_cells);
        for (tower, &index) in towers.iter().zip(&chosen) {
            siting.add(tower, &store.get(&viewsheds[index])?, &self.grid);
        }
        siting.judge(goal);
        Ok(siting)
    }

    fn siting_memory(
        &self,
        candidates: Candidates,
        goal: Goal,
        wanted: &Wanted,
        method: &Method,
        job: &Job,
    ) -> Result<SitingMemory> {
        let (like, given) = match candidates {
            Candidates::Given(observers) => (None, observers.len()),
            Candidates::Best(like) => (Some((like, self.has_cover())), 0),
        };
        SitingMemory::new(&self.grid, goal, like, wanted, given, method, job)
    }

    /// Computes which wanted cells each candidate sees, on all threads.
    fn store_viewsheds(
        &self,
        viewpoints: &[Placed],
        wanted_cells: &WantedCells,
        store: &ViewshedStore,
        job: &Job,
    ) -> Result<Vec<StoredViewshed>> {
        job.parallel(viewpoints.len() as u64, |meter| {
            let look = |gathered: &mut _, placed: &Placed| {
                store.keep(wanted_cells.seen_from(self, &placed.place, gathered, meter)?)
            };

            viewpoints
                .par_iter()
                .map_init(Default::default, look)
                .collect()
        })
    }
}

impl Siting {
    fn without_towers(candidates: usize, wanted_cells: WantedCells) -> Self {
        Self {
            sites: Vec::new(),
            reached: false,
            candidates,
            unseen: wanted_cells.wanted.clone(),
            seen_area: 0,
            wanted_cells,
        }
    }

    fn add(&mut self, tower: &Placed, viewshed: &[SeenTile], grid: &Grid) {
        let gain = self.wanted_cells.take(viewshed, &mut self.unseen);
        self.seen_area += gain;

        self.sites.push(Site {
            candidate: tower.index,
            cell: tower.place.cell,
            point: tower.place.point(grid),
            gain: gain as f64 * self.wanted_cells.unit,
            coverage: self.seen_area as f64 / self.wanted_cells.total as f64,
        });
    }

    /// Notes whether the towers meet the goal, and warns if they do not.
    fn judge(&mut self, goal: Goal) {
        let towers = self.sites.len();
        self.reached = search::meets(goal, towers, self.seen_area, &self.wanted_cells);

        if self.reached {
            return;
        }

        let percent = 100.0 * self.seen_area as f64 / self.wanted_cells.total as f64;
        match goal {
            Goal::Coverage(share) => warning!(
                "a coverage of {}% cannot be reached: all candidates together see {percent:.2}%; allow taller towers or more candidates",
                100.0 * share
            ),
            Goal::Towers(_) => {
                warning!("{towers} towers see all that the candidates can, so no more are chosen")
            }
        }
    }

    /// Whether a tower sees a cell. It is `None` for a cell that was not wanted.
    pub(crate) fn sees(&self, row: usize, col: usize) -> Option<bool> {
        let (word, bit) = self.wanted_cells.place(row, col)?;
        let is_wanted = self.wanted_cells.wanted[word] & bit != 0;

        is_wanted.then(|| self.unseen[word] & bit == 0)
    }
}
