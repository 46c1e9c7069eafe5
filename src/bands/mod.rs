//! One viewshed from rows to rows within a memory budget, in the three passes of Haverkort, Toma
//! and Wei: read the rows once and sort them into pages; sweep concentric bands of pages outward,
//! carrying only the horizon; collect the answers back into rows. What fits the budget never
//! touches scratch.

mod answer_pages;
mod prepared;

pub(crate) use answer_pages::AnswerPages;

use crate::error::Result;
use crate::geometry::{Grid, Sample, Window};
use crate::runtime::{Buffer, Job, Meter, Run};
use crate::sight::{Cell, Observer, Output, Series, VISIBLE, ViewshedOptions, check_cell_type};
use crate::storage::{Budget, Needs, StoredHeights, read_in_slices};
use crate::terrain::{Source, Terrain};
use crate::viewshed::{Batch, Plan, Summary, Tally, background, solve};

/// The memory of horizons for each cell of the window's outline. Real ones take about half.
const HORIZON_BYTES: u64 = 64;

/// Takes the cells of a window of whole output rows.
pub(crate) type Write<'a> = dyn FnMut(Window, &[u8]) -> Result<()> + 'a;

/// Computes a viewshed of a terrain of any size, within the run's memory budget.
///
/// `read` fills a buffer with the heights of a window, and `write` takes the cells of a window.
/// Each gets every row that is needed once, top to bottom, on the calling thread; all reads come
/// first.
///
/// ```
/// use terrasight::{Grid, Observer, Position, Run, ViewshedOptions, Window, viewshed_stream};
///
/// let read = |_: Window, heights: &mut [f32]| {
///     heights.fill(100.0);
///     Ok(())
/// };
/// let mut visible = 0;
/// let write = |_: Window, cells: &[u8]| {
///     visible += cells.iter().filter(|&&cell| cell == 1).count();
///     Ok(())
/// };
///
/// let plain = Grid::new(200, 300, 10.0);
/// let walker = Observer::at(Position::Cell(50, 50));
/// viewshed_stream(&plain, &walker, &ViewshedOptions::default(), read, write, &Run::default())?;
/// assert_eq!(visible, 200 * 300);
/// # Ok::<(), terrasight::Error>(())
/// ```
pub fn viewshed_stream<T: Sample, C: Cell>(
    grid: &Grid,
    observer: &Observer,
    options: &ViewshedOptions,
    mut read: impl FnMut(Window, &mut [T]) -> Result<()>,
    mut write: impl FnMut(Window, &[C]) -> Result<()>,
    run: &Run,
) -> Result<Summary> {
    check_cell_type::<C>(options.output)?;
    let read = &mut read_in_slices(|window, bytes| read(window, bytemuck::cast_slice_mut(bytes)));
    let plan = Plan::announced(grid, observer, options)?;
    let job = Job::new(run)?;
    let source = &mut Source::new(grid, T::TYPE, read);

    Stream::new(plan, source, &job)?.run(
        source,
        &mut |window, bytes| write(window, bytemuck::cast_slice(bytes)),
        &job,
    )
}

/// A viewshed whose memory and scratch space are provided for.
pub(crate) struct Stream {
    pub plan: Plan,
    pub budget: Budget,
    input: Window,
}

fn bits(output: Output) -> usize {
    if output.is_flag() { 1 } else { 32 }
}

impl Stream {
    pub fn new(plan: Plan, source: &Source, job: &Job) -> Result<Self> {
        let view = &plan.view;
        let codes = plan.codes;

        // Beyond the radius, heights matter only to tell voids from the rest.
        let input = if codes.void.to_bits() == codes.outside.to_bits() {
            view.extent
        } else {
            plan.window.union(&view.extent)
        };

        if source.cover.is_some() {
            view.check_cover()?;
        }

        Ok(Self {
            input,
            ..Self::within(plan, Some(source.stored(input)), job)?
        })
    }

    /// Plans the memory. `heights` is `None` if the terrain is prepared already.
    fn within(plan: Plan, heights: Option<StoredHeights>, job: &Job) -> Result<Self> {
        let view = &plan.view;
        let input = plan.view.extent;

        let needs = Needs {
            heights,
            answers: Some((view.extent, bits(plan.output))),
            output_row: (plan.window.cols * plan.output.size()) as u64,
            fixed: view.distances.bytes()
                + 4 * view.window.rows.min(view.window.cols) as u64 * HORIZON_BYTES,
        };

        let share = 1 + u64::from(view.algorithm.keeps_lists());
        Ok(Self {
            budget: Budget::plan(needs, &job.with_memory_share(share))?,
            plan,
            input,
        })
    }

    pub fn run(mut self, source: &mut Source, write: &mut Write, job: &Job) -> Result<Summary> {
        let terrain = self.load(source, job)?;
        let summary = self.solve(&terrain, write, job)?;
        self.plan.review(&terrain)?;
        Ok(summary)
    }

    /// Reads the terrain, and sets the eye on it.
    pub fn load(&mut self, source: &mut Source, job: &Job) -> Result<Terrain<'static>> {
        let terrain = Terrain::load(source, self.input, self.budget, &job.stage(0.0, 0.4))?;
        self.plan.stand_on(&terrain)?;
        Ok(terrain)
    }

    pub fn solve(&self, terrain: &Terrain, write: &mut Write, job: &Job) -> Result<Summary> {
        let plan = &self.plan;
        let answer_pages =
            &AnswerPages::new(plan.view.extent, bits(plan.output), &self.budget, job)?;
        let tally = self.gather(terrain, answer_pages, &job.stage(0.4, 0.8))?;
        let job = &job.stage(0.8, 1.0);
        let runs = plan.method.run_count() as f32;

        let value = |number: u32| {
            if plan.output.series() == Series::Runs {
                number as f32 / runs
            } else {
                f32::from_bits(!number)
            }
        };

        if plan.output.is_flag() {
            self.collect(
                terrain,
                |slice, cells| answer_pages.overlay_marks(slice, cells, VISIBLE),
                write,
                job,
            )?
        } else {
            self.collect(
                terrain,
                |slice, cells| answer_pages.overlay(slice, cells, value),
                write,
                job,
            )?
        }
        Ok(plan.summary(&terrain.grid, tally))
    }

    /// Enters all answers. Floats are kept inverted, so that 0 stands for a NaN that no answer has.
    fn gather(&self, terrain: &Terrain, answer_pages: &AnswerPages, job: &Job) -> Result<Tally> {
        let Plan {
            view,
            method,
            output,
            viewpoint,
            ..
        } = &self.plan;

        match output.series() {
            Series::One | Series::Object => {
                let sink = |batch: &Batch| {
                    if output.is_flag() {
                        answer_pages.mark(batch)
                    } else {
                        answer_pages.combine(batch, |number, value| *number = !value.to_bits())
                    }
                };
                solve(terrain, view, &sink, answer_pages.held(), job)
            }
            Series::Runs => {
                let mut moved = viewpoint.view_on(terrain, view.output)?;
                let runs = method.run_count() as usize;
                let mut tallies = Vec::new();

                for (i, changed) in method.terrains(terrain)?.enumerate() {
                    moved.eye = view.eye + view.ride(terrain, &changed)?;
                    let sink = |batch: &Batch| answer_pages.count::<u32>(batch);

                    tallies.push(solve(
                        &changed,
                        &moved,
                        &sink,
                        answer_pages.held(),
                        &job.share(i, 1, runs),
                    )?);
                }

                let sum = tallies
                    .into_iter()
                    .fold(Tally::default(), |sum, tally| sum + tally);

                Ok(Tally {
                    cells: (sum.cells as f64 / runs as f64).round() as u64,
                    area: sum.area / runs as f64,
                    segments: 0,
                })
            }
        }
    }

    fn collect<C: Cell>(
        &self,
        terrain: &Terrain,
        overlay: impl Fn(Window, &mut [C]) -> Result<()> + Sync,
        write: &mut Write,
        job: &Job,
    ) -> Result<()> {
        let plan = &self.plan;
        deliver(
            plan.window,
            &self.budget,
            write,
            job,
            |slice, cells, meter| {
                background::by_slices(slice, cells, meter, |slice, cells, ground| {
                    background::fill_slice(terrain, &plan.view, plan.codes, slice, cells, ground)
                        .and_then(|()| overlay(slice, cells))
                })
            },
        )
    }
}

/// Fills a page's height of rows at a time on the pool, and writes them on the calling thread.
pub(crate) fn deliver<C: bytemuck::Pod + Send>(
    window: Window,
    budget: &Budget,
    write: &mut Write,
    job: &Job,
    fill: impl Fn(Window, &mut [C], &Meter) -> Result<()> + Sync,
) -> Result<()> {
    let rows = window.rows.min(1 << budget.page_shift);
    let mut buffer = Buffer::<C>::zeroed(rows * window.cols)?;
    for slice in window.slices(rows) {
        let cells = &mut buffer[..slice.cells()];
        job.share(slice.row - window.row, slice.rows, window.rows)
            .parallel(1, |meter| fill(slice, cells, meter))?;
        write(slice, bytemuck::cast_slice(cells))?;
    }
    Ok(())
}
