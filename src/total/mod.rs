//! The total viewshed: how much an observer sees from every cell.

mod band_of_sight;
mod dispatch;
mod exact;
mod lines;
mod options;
mod plan;
mod reach;
mod sectors;
mod tile;

pub use options::{Extreme, TotalAlgorithm, TotalOptions, TotalOutput, TotalSummary};
pub(crate) use plan::TotalPlan;

use crate::bands::{AnswerPages, Write, deliver};
use crate::error::{Result, check_length};
use crate::geometry::{Grid, Window};
use crate::runtime::{Job, Run};
use crate::storage::{Budget, Needs};
use crate::terrain::{Source, Terrain};
use crate::viewshed::{Batch, Stretch, background};

impl Grid {
    /// The cells whose heights a total viewshed needs: its window with a halo of the radius.
    pub fn total_viewshed_halo(&self, options: &TotalOptions) -> Result<Window> {
        TotalPlan::new(self, options).map(|plan| plan.with_halo(plan.window))
    }
}

impl Terrain<'_> {
    /// Computes a total viewshed into `cells`, which hold the options' window row by row. Voids are
    /// NaN.
    ///
    /// ```
    /// use terrasight::{Grid, Run, Terrain, TotalOptions};
    ///
    /// let (plain, run) = (vec![0_f32; 50 * 50], Run::default());
    /// let mut areas = vec![0.0; plain.len()];
    /// Terrain::new(&Grid::new(50, 50, 10.0), &plain, &run)?.total_viewshed(&TotalOptions::default(), &mut areas, &run)?;
    /// assert!(areas.iter().all(|area| (area / 250_000.0 - 1.0).abs() < 0.02));
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn total_viewshed(
        &self,
        options: &TotalOptions,
        cells: &mut [f32],
        run: &Run,
    ) -> Result<TotalSummary> {
        let job = Job::new(run)?;
        let plan = TotalPlan::new(&self.grid, options)?.covered(self.has_cover())?;
        check_length(cells.len(), plan.window.cells())?;
        plan.require(plan.least_memory(&job), &job)?;
        plan.warn(self)?;

        plan.solve(
            self,
            plan.tile_side(job.memory.bytes(), &job),
            &job,
            |tile, values| {
                for (row, line) in tile.row_range().zip(values.chunks(tile.cols)) {
                    cells[plan.window.index(row, tile.col)..][..tile.cols].copy_from_slice(line);
                }
                Ok(())
            },
        )
    }
}

/// A total viewshed from rows to rows, whose memory and scratch space are provided for.
pub(crate) struct TotalStream {
    pub plan: TotalPlan,
    pub budget: Budget,
    tile_side: usize,
}

impl TotalStream {
    pub fn new(source: &Source, options: &TotalOptions, job: &Job) -> Result<Self> {
        let plan = TotalPlan::new(source.grid, options)?.covered(source.cover.is_some())?;
        let needs = Needs {
            heights: Some(source.stored(plan.with_halo(plan.window))),
            answers: Some((plan.window, 32)),
            output_row: 4 * plan.window.cols as u64,
            fixed: 0,
        };

        // Three quarters of the memory go to the tile at work, the rest to heights and results.
        plan.require(
            4 * plan.least_memory(job).div_ceil(3).max(needs.least()),
            job,
        )?;

        let tile_side = plan.tile_side(job.memory.bytes() / 4 * 3, job);
        let budget = Budget::plan(needs, &job.with_memory_share(4))?;

        Ok(Self {
            plan,
            budget,
            tile_side,
        })
    }

    pub fn run(&self, source: &mut Source, write: &mut Write, job: &Job) -> Result<TotalSummary> {
        self.solve(&self.load(source, job)?, write, job)
    }

    pub fn load(&self, source: &mut Source, job: &Job) -> Result<Terrain<'static>> {
        Terrain::load(
            source,
            self.plan.with_halo(self.plan.window),
            self.budget,
            &job.stage(0.0, 0.005),
        )
    }

    pub fn solve(&self, terrain: &Terrain, write: &mut Write, job: &Job) -> Result<TotalSummary> {
        let window = self.plan.window;
        self.plan.warn(terrain)?;

        let answer_pages = AnswerPages::new(window, 32, &self.budget, job)?;
        let summary = self.plan.solve(
            terrain,
            self.tile_side,
            &job.stage(0.005, 0.995),
            |tile, values| {
                let mut batch = Batch::default();
                tile.pieces(64)
                    .flat_map(|piece| piece.slices(64))
                    .try_for_each(|part| {
                        batch.clear();
                        for row in part.row_range() {
                            let given = u64::MAX >> (64 - part.cols);
                            let values = &values[tile.index(row, part.col)..];

                            batch.push(Stretch {
                                row,
                                col: part.col,
                                given,
                                values,
                            });
                        }
                        answer_pages.combine(&batch, |number, value| *number = value.to_bits())
                    })
            },
        )?;

        deliver(
            window,
            &self.budget,
            write,
            &job.stage(0.995, 1.0),
            |slice, cells: &mut [u32], meter| {
                cells.fill(0);
                background::by_slices(slice, cells, meter, |slice, cells, _| {
                    answer_pages.overlay(slice, cells, |bits: u32| bits)
                })
            },
        )?;
        Ok(summary)
    }
}
