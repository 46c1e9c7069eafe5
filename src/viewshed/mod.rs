//! The viewshed of one observer on a prepared terrain.

mod answers;
pub(crate) mod background;
mod batch;
mod dac;
mod dispatch;
mod horizon;
mod octant;
mod r2;
mod r3;
mod radial;
mod sweep;
mod task;

pub(crate) use batch::{Batch, Sink, Stretch};
pub(crate) use task::Task;

use crate::error::{Result, check_length};
use crate::runtime::{Job, Run};
use crate::sight::{Cell, Codes, Observer, Station, View, ViewshedOptions, cautions, check_cell_type};
use crate::terrain::{Grid, Terrain, Window};

/// The figures of one viewshed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The part of the grid that the output covers.
    pub window: Window,
    /// The observer's row and column.
    pub observer_cell: (i64, i64),
    /// The map coordinates at which it stands, and the metres from the point that was given to there. All models but
    /// `geodesic` move it to the centre of its cell.
    pub observer_point: (f64, f64),
    /// See `observer_point`.
    pub observer_moved: f64,
    /// The altitude of the eye in metres.
    pub eye_altitude: f64,
    /// The number of visible targets.
    pub visible_cells: u64,
    /// Their horizontal area in m².
    pub visible_area: f64,
}

/// A viewshed whose arguments are checked, before any height is read.
pub(crate) struct Plan {
    pub station: Station,
    pub view: View,
    pub codes: Codes,
    /// The window of the output.
    pub window: Window,
}

impl Plan {
    pub fn new(grid: &Grid, observer: &Observer, options: &ViewshedOptions) -> Result<Self> {
        grid.check()?;
        let (codes, station) = (options.codes()?, Station::new(grid, observer, &options.method)?);
        let view = View::plan(grid, &station, options.output)?;
        Ok(Self { station, codes, window: if options.crop { view.reached(grid) } else { grid.window() }, view })
    }

    /// The same for a caller's own viewshed, with any warnings about its method.
    pub fn announced(grid: &Grid, observer: &Observer, options: &ViewshedOptions) -> Result<Self> {
        let plan = Self::new(grid, observer, options)?;
        options.method.check_on(&grid.crs)?;
        if observer.limits.azimuth.is_some() && plan.view.rules.has_map_north() {
            cautions::warn_of_north(grid, plan.view.home);
        }
        cautions::warn_of_no_sweep(&plan.view);
        Ok(plan)
    }

    /// Sets the eye, and warns of what is doubtful about its place.
    pub fn stand_on(&mut self, terrain: &Terrain) -> Result<()> {
        self.view.stand_on(terrain)?;
        let position = self.view.observer.position;
        cautions::warn_of_distance(&terrain.grid, position, self.view.home);
        if self.view.eye.is_nan() {
            log::warn!("the observer at {position} is on a void (nodata), so it sees only its own cell");
        }
        Ok(())
    }

    /// Warns of what is doubtful about the result. It comes last, since it means nothing if the job fails.
    pub fn review(&self, terrain: &Terrain) -> Result<()> {
        cautions::warn_of_voids(terrain, &self.view)
            .and_then(|_| cautions::warn_of_buried_targets(terrain, &[&self.view]))
    }

    /// Computes the viewshed into a buffer of the output's window.
    pub fn fill<C: Cell>(&self, terrain: &Terrain, cells: &mut [C], job: &Job) -> Result<Summary> {
        check_length(cells.len(), self.window.cells())?;
        job.stage(0.0, 0.05)
            .parallel(1, |meter| background::fill(terrain, &self.view, self.codes, self.window, cells, meter))?;
        self.solve(terrain, &answers::Raster::new(self.window, cells), None, &job.stage(0.05, 1.0))
    }

    /// Gives `sink` every answer, on all threads. `pages` is how many pages `sink` keeps in memory.
    pub fn solve(
        &self,
        terrain: &Terrain,
        sink: &dyn Sink,
        pages: Option<(usize, usize)>,
        job: &Job,
    ) -> Result<Summary> {
        let view = &self.view;
        let held = terrain.pages().map(|pages| (pages.capacity, pages.paging.side())).or(pages);
        // A band is at most as long as the window's outline, and cuts through pages on both sides.
        let depth = |(count, side): (usize, usize)| {
            let outline = 2 * (view.window.rows.div_ceil(side) + view.window.cols.div_ceil(side));
            ((count / outline).saturating_sub(1).max(1)).saturating_mul(side).min(1 << 40) as i64
        };
        let band_depth = held.map_or(i64::MAX, depth);
        let tally = job.parallel(view.window.cells() as u64, |meter| {
            Task { terrain, view, sink, meter, parallel: true, band_depth }.solve()
        })?;
        if tally.segments > 0 {
            log::debug!("the final horizon has {} segments", tally.segments);
        }
        Ok(Summary {
            window: self.window,
            observer_cell: view.home,
            observer_point: self.station.point(&terrain.grid),
            observer_moved: self.station.moved,
            eye_altitude: view.eye,
            visible_cells: tally.cells,
            visible_area: tally.area,
        })
    }
}

impl Grid {
    /// The part of the grid that a viewshed covers: all of it, unless the options crop it.
    pub fn viewshed_window(&self, observer: &Observer, options: &ViewshedOptions) -> Result<Window> {
        Ok(Plan::new(self, observer, options)?.window)
    }
}

impl Terrain<'_> {
    /// Computes what `observer` sees into `cells`, which hold [`Grid::viewshed_window`] row by row.
    ///
    /// ```
    /// use terrasight::{Grid, Observer, Position, Run, Terrain, ViewshedOptions};
    ///
    /// let (heights, run) = ([0_i16, 0, 9, 0, 30], Run::default());
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    /// let mut seen = [0_u8; 5];
    /// terrain.viewshed(&Observer::at(Position::Cell(0, 0)), &ViewshedOptions::default(), &mut seen, &run)?;
    /// assert_eq!(seen, [1, 1, 1, 0, 1]);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn viewshed<C: Cell>(
        &self,
        observer: &Observer,
        options: &ViewshedOptions,
        cells: &mut [C],
        run: &Run,
    ) -> Result<Summary> {
        check_cell_type::<C>(options.output)?;
        let mut plan = Plan::announced(&self.grid, observer, options)?;
        plan.stand_on(self)?;
        let summary = plan.fill(self, cells, &Job::new(run)?)?;
        plan.review(self).map(|()| summary)
    }
}
