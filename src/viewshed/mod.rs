//! The viewshed of one observer on a prepared terrain.

mod answers;
pub(crate) mod background;
mod batch;
mod dac;
mod dispatch;
mod fresnel;
mod horizon;
mod octant;
mod r2;
mod r3;
mod radial;
mod sample;
mod sweep;
mod task;

pub(crate) use answers::Tally;
pub(crate) use batch::{Batch, Sink, Stretch, ones};
pub(crate) use sample::sample;
pub(crate) use task::Task;

use crate::error::{Result, check_length};
use crate::geometry::{Grid, Window};
use crate::messages::warning;
use crate::runtime::Job;
use crate::sight::{
    Cell, Codes, Method, Observer, Output, Series, View, Viewpoint, ViewshedOptions, warnings,
};
use crate::terrain::Terrain;

/// The figures of one viewshed.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Summary {
    /// The part of the grid that the output covers.
    pub window: Window,
    /// The observer's row and column.
    pub observer_cell: (i64, i64),
    /// The map coordinates at which it stands, and the metres from the point that was given to
    /// there. All models but `geodesic` move it to the centre of its cell.
    pub observer_point: (f64, f64),
    /// The metres from the point that was given to `observer_point`.
    pub observer_moved: f64,
    /// The altitude of the eye in metres.
    pub eye_altitude: f64,
    /// The number of visible targets; for a probability, their mean over the runs.
    pub visible_cells: u64,
    /// The horizontal area of the visible targets in m².
    pub visible_area: f64,
}

/// A viewshed whose arguments are checked, before any height is read.
pub(crate) struct Plan {
    pub viewpoint: Viewpoint,
    pub view: View,
    pub method: Method,
    pub output: Output,
    pub codes: Codes,
    /// The window of the output.
    pub window: Window,
}

impl Plan {
    pub fn new(grid: &Grid, observer: &Observer, options: &ViewshedOptions) -> Result<Self> {
        grid.check()?;
        let codes = options.codes()?;
        let viewpoint = Viewpoint::new(grid, observer, &options.method)?;
        let ViewshedOptions { method, output, .. } = *options;
        let series = options.output.series();
        series.check(output.name(), &method)?;

        series.check_observer(observer)?;
        method.check_frequency_for(output)?;
        let view = View::plan(
            grid,
            &viewpoint,
            if series == Series::Runs {
                Output::Visible
            } else {
                output
            },
        )?;

        let window = if options.crop {
            view.reached(grid)
        } else {
            grid.window()
        };

        Ok(Self {
            viewpoint,
            view,
            method,
            output,
            codes,
            window,
        })
    }

    /// Like [`Self::new`], for a viewshed that a caller asked for. It also warns of what is
    /// doubtful about the method.
    pub fn announced(grid: &Grid, observer: &Observer, options: &ViewshedOptions) -> Result<Self> {
        let plan = Self::new(grid, observer, options)?;
        options.method.check_on(&grid.crs)?;

        options
            .output
            .series()
            .warn_of_idle(options.output.name(), &options.method);

        if observer.limits.azimuth.is_some() {
            warnings::tell_of_north(grid, plan.view.home, plan.view.rules().has_map_north());
        }

        warnings::warn_of_no_sweep(&plan.view);
        if options.output.is_of_zone() {
            let is_grounded = options.output == Output::Fresnel && observer.target_height == 0.0;
            options.method.tell_of_radio(&grid.crs, is_grounded);
        }
        Ok(plan)
    }

    /// Sets the eye, and warns of what is doubtful about its place.
    pub fn stand_on(&mut self, terrain: &Terrain) -> Result<()> {
        self.view.stand_on(terrain)?;
        let position = self.view.observer.position;
        warnings::warn_of_distance(&terrain.grid, position, self.view.home);

        if self.view.eye.is_nan() {
            warning!(
                "the observer at {position} is on a void (nodata), so it sees only its own cell"
            );
        }
        Ok(())
    }

    /// Warns of what is doubtful about the result. It comes last, since it means nothing if the job
    /// fails.
    pub fn review(&self, terrain: &Terrain) -> Result<()> {
        warnings::tell_of_sea_bed(terrain, &self.view)?;
        warnings::tell_of_missing_terrain(warnings::share_beyond(&terrain.grid, &self.view));
        warnings::warn_of_voids(terrain, &self.view)
            .and_then(|_| warnings::warn_of_buried_targets(terrain, &[&self.view]))
    }

    /// Computes the viewshed into a buffer of the output's window.
    pub fn fill<C: Cell>(&self, terrain: &Terrain, cells: &mut [C], job: &Job) -> Result<Summary> {
        check_length(cells.len(), self.window.cells())?;
        job.stage(0.0, 0.05).parallel(1, |meter| {
            background::fill(terrain, &self.view, self.codes, self.window, cells, meter)
        })?;

        let tally = solve(
            terrain,
            &self.view,
            &answers::Raster::new(self.window, cells),
            None,
            &job.stage(0.05, 1.0),
        )?;
        Ok(self.summary(&terrain.grid, tally))
    }

    pub fn summary(&self, grid: &Grid, tally: Tally) -> Summary {
        if tally.segments > 0 {
            log::debug!("the final horizon has {} segments", tally.segments);
        }

        Summary {
            window: self.window,
            observer_cell: self.view.home,
            observer_point: self.viewpoint.point(grid),
            observer_moved: self.viewpoint.moved,
            eye_altitude: self.view.eye,
            visible_cells: tally.cells,
            visible_area: tally.area,
        }
    }
}

/// Gives `sink` every answer of a view, on all threads. `pages` is how many pages `sink` keeps in
/// memory, and their side.
pub(crate) fn solve(
    terrain: &Terrain,
    view: &View,
    sink: &dyn Sink,
    pages: Option<(usize, usize)>,
    job: &Job,
) -> Result<Tally> {
    let held = terrain
        .pages()
        .map(|pages| (pages.capacity, pages.paging.side()))
        .or(pages);

    // A band is at most as long as the window's outline, and cuts through pages on both sides.
    let depth = |(count, side): (usize, usize)| {
        let outline = 2 * (view.window.rows.div_ceil(side) + view.window.cols.div_ceil(side));
        ((count / outline).saturating_sub(1).max(1))
            .saturating_mul(side)
            .min(1 << 40) as i64
    };

    let band_depth = held.map_or(i64::MAX, depth);
    job.parallel(view.window.cells() as u64, |meter| {
        Task {
            terrain,
            view,
            sink,
            meter,
            parallel: true,
            band_depth,
        }
        .solve()
    })
}

impl Grid {
    /// The part of the grid that a viewshed covers: all of it, unless the options crop it.
    pub fn viewshed_window(
        &self,
        observer: &Observer,
        options: &ViewshedOptions,
    ) -> Result<Window> {
        Ok(Plan::new(self, observer, options)?.window)
    }
}
