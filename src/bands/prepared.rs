//! One viewshed of a prepared terrain, into the caller's buffer.

use super::Stream;
use crate::error::{Result, check_length};
use crate::geometry::Window;
use crate::runtime::{Job, Run};
use crate::sight::{Cell, Observer, Series, ViewshedOptions, check_cell_type};
use crate::terrain::Terrain;
use crate::viewshed::{Plan, Summary};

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

        let job = &Job::new(run)?;
        if options.output.series() != Series::Runs {
            let summary = plan.fill(self, cells, job)?;
            return plan.review(self).map(|()| summary);
        }

        check_length(cells.len(), plan.window.cells())?;
        let stream = Stream::within(plan, None, &job.with_memory_share(2))?;
        let window = self.grid.viewshed_window(observer, options)?;

        let write = &mut |slice: Window, bytes: &[u8]| {
            cells[window.index(slice.row, slice.col)..][..slice.cells()]
                .copy_from_slice(bytemuck::cast_slice(bytes));
            Ok(())
        };

        let summary = stream.solve(self, write, job)?;
        stream.plan.review(self)?;
        Ok(summary)
    }
}
