//! Reads a terrain once, top to bottom: into memory if the budget allows, else into pages in scratch.

use std::sync::Arc;

use rayon::prelude::*;

use super::heights::Heights;
use super::maxima::{FINEST_SHIFT, Maxima};
use super::prepared::Store;
use super::{Flat, Grid, Pages, Paging, Sample, SampleType, Terrain, Window};
use crate::error::{Result, fail, size_text};
use crate::runtime::{Buffer, Job, Meter, Run, Scratch};

/// Pages are from 16 to 256 cells wide.
const PAGE_SHIFTS: std::ops::RangeInclusive<u32> = 4..=8;

/// The fewest pages that a cache works with: those under one strip of a sweep, and some to spare.
const LEAST_PAGES: u64 = 24;

/// Fills a buffer with the stored heights of a window, and reports its progress to the job.
pub(crate) type Read<'a> = dyn FnMut(Window, &mut [u8], &Job) -> Result<()> + 'a;

/// Heights that are yet to be read.
pub(crate) struct Source<'a> {
    pub grid: &'a Grid,
    pub sample: SampleType,
    pub read: &'a mut Read<'a>,
    /// Where the same heights can be had without a copy, if anywhere.
    pub flat: Option<&'a Arc<Flat>>,
}

impl<'a> Source<'a> {
    pub fn new(grid: &'a Grid, sample: SampleType, read: &'a mut Read<'a>) -> Self {
        Self { grid, sample, read, flat: None }
    }
}

/// Adapts a reader that knows nothing of progress, by giving it a few rows at a time.
pub(crate) fn read_in_slices(
    mut read: impl FnMut(Window, &mut [u8]) -> Result<()>,
) -> impl FnMut(Window, &mut [u8], &Job) -> Result<()> {
    move |window, bytes, job| {
        let row_bytes = bytes.len() / window.rows;
        let rows = ((1 << 20) / row_bytes).max(1);
        for (slice, bytes) in window.slices(rows).zip(bytes.chunks_mut(rows * row_bytes)) {
            job.report((slice.row - window.row) as f64 / window.rows as f64)?;
            read(slice, bytes)?;
        }
        Ok(())
    }
}

/// What a job keeps in memory besides the heights.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// The window of the answers, and the bits that each cell of it takes.
    pub answers: Option<(Window, usize)>,
    /// The bytes in one row of the output.
    pub output_row: u64,
    /// Horizons and tables.
    pub fixed: u64,
}

/// How a job divides its memory.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// Rows are read and delivered a page's height at a time.
    pub page_shift: u32,
    maxima_shift: u32,
    /// The memory for pages of heights and of answers; `None` for what is wholly in memory.
    height_cache: Option<u64>,
    pub answer_cache: Option<u64>,
}

impl Budget {
    /// Divides the job's memory, and makes sure of the scratch space for what does not fit.
    /// `input` is a window of heights that are yet to be loaded.
    pub fn plan(input: Option<(&Source, Window)>, needs: Needs, job: &Job) -> Result<Self> {
        let in_file = input.is_some_and(|(source, _)| source.flat.is_some());
        let input = input.map(|(source, window)| (window, source.sample));
        let memory = job.memory();
        let Some(budget) = Self::within(memory, input, needs) else {
            // A budget that works stays workable when raised, so the least one can be searched for.
            let (mut low, mut high) = (memory, u64::MAX / 2);
            while high - low > 1 {
                let middle = low + (high - low) / 2;
                if Self::within(middle, input, needs).is_some() { high = middle } else { low = middle }
            }
            fail!(
                Resources,
                "a memory budget of {} is too small for this grid; allow at least {}",
                job.budget_text(memory),
                job.budget_text(high)
            );
        };
        let (heights, answers) = Self::pagings(budget.page_shift, input, needs);
        let spilled = |paging: Option<Paging>, cache: Option<u64>| cache.and(paging).map_or(0, |p| p.scratch_bytes());
        let scratch =
            spilled(heights.filter(|_| !in_file), budget.height_cache) + spilled(answers, budget.answer_cache);
        if scratch > 0 {
            Scratch::check_space(&job.scratch_folder(), scratch)?;
        }
        log::debug!("memory {}, scratch {}: {budget:?}", size_text(memory), size_text(scratch));
        Ok(budget)
    }

    fn pagings(shift: u32, input: Option<(Window, SampleType)>, needs: Needs) -> (Option<Paging>, Option<Paging>) {
        let paging = |(window, bits_per_cell)| Paging { window, shift, bits_per_cell };
        (input.map(|(window, sample)| (window, 8 * sample.size())).map(paging), needs.answers.map(paging))
    }

    fn within(memory: u64, input: Option<(Window, SampleType)>, needs: Needs) -> Option<Self> {
        let memory = memory.checked_sub(needs.fixed)?;
        let maxima = |shift: u32| input.map_or(0, |(window, _)| Maxima::bytes(window, shift));
        let height = |paging: Option<Paging>, side: u64| paging.map_or(side, |p| side.min(p.window.rows as u64));
        let whole = input.map_or(0, |(window, sample)| (window.cells() * sample.size()) as u64);
        let input_row = input.map_or(0, |(window, sample)| (window.cols * sample.size()) as u64);
        let plan = |page_shift: u32, paged_heights: bool, paged_answers: bool| {
            let (heights, answers) = Self::pagings(page_shift, input, needs);
            let side = 1 << page_shift;
            let maxima_shift = match paged_heights {
                true => (FINEST_SHIFT..page_shift).find(|&shift| maxima(shift) <= memory / 4).unwrap_or(page_shift),
                false => FINEST_SHIFT,
            };
            // The rows being read are gone by the time that rows are delivered.
            let reading = if paged_heights { input_row * height(heights, side) } else { 0 };
            let rows = reading.max(needs.output_row * height(answers.or(heights), side));
            let held = if paged_heights { 0 } else { whole }
                + answers.filter(|_| !paged_answers).map_or(0, |p| p.memory_bytes());
            let spare = memory.checked_sub(maxima(maxima_shift) + rows + held)?;
            let page = |paging: Option<Paging>, paged: bool| paging.filter(|_| paged).map_or(0, |p| p.page_bytes());
            let (height_page, answer_page) = (page(heights, paged_heights), page(answers, paged_answers));
            let pages = spare.checked_div(height_page + answer_page).unwrap_or(LEAST_PAGES);
            let cache = |page: u64| Some(page * pages).filter(|_| page > 0);
            (pages >= LEAST_PAGES).then_some(Self {
                page_shift,
                maxima_shift,
                height_cache: cache(height_page),
                answer_cache: cache(answer_page),
            })
        };
        let with = |heights: bool, answers: bool| PAGE_SHIFTS.rev().find_map(|shift| plan(shift, heights, answers));
        with(false, false).or_else(|| with(false, true)).or_else(|| with(true, true))
    }
}

impl Terrain<'static> {
    /// Prepares a terrain of any size. `read` fills a buffer with the heights of a window of whole
    /// rows, and is asked for each row once, top to bottom. What does not fit in half of the memory
    /// budget goes to scratch; the other half is left for the analyses.
    pub fn from_rows<T: Sample>(
        grid: &Grid,
        mut read: impl FnMut(Window, &mut [T]) -> Result<()>,
        run: &Run,
    ) -> Result<Self> {
        let read = &mut read_in_slices(|window, bytes| read(window, bytemuck::cast_slice_mut(bytes)));
        Self::from_source(&mut Source::new(grid, T::TYPE, read), run)
    }

    pub(crate) fn from_source(source: &mut Source, run: &Run) -> Result<Self> {
        source.grid.check()?;
        Self::in_half_of_memory(source, source.grid.window(), &Job::new(run)?)
    }

    pub(crate) fn in_half_of_memory(source: &mut Source, window: Window, job: &Job) -> Result<Self> {
        let budget = Budget::plan(Some((source, window)), Needs::default(), &job.with_memory_share(2))?;
        Self::load(source, window, budget, job)
    }

    /// Loads a window of a checked grid.
    pub(crate) fn load(source: &mut Source, window: Window, budget: Budget, job: &Job) -> Result<Self> {
        let (encoding, size) = (source.grid.encoding(source.sample), source.sample.size());
        let mut maxima = Maxima::new(window, budget.maxima_shift)?;
        let flat = source.flat.filter(|_| window.cols == source.grid.cols);
        let store = if let Some(flat) = flat.filter(|_| budget.height_cache.is_none()) {
            Store::Mapped(job.parallel(window.rows as u64, |meter| {
                let map = flat.map(window, meter)?;
                maxima.scan(&Heights::packed(&map, window, encoding), meter).map(|()| map)
            })?)
        } else if let Some((flat, cache)) = source.flat.zip(budget.height_cache) {
            let paging = Paging { window, shift: budget.page_shift, bits_per_cell: 8 * size };
            job.parallel(window.rows as u64, |meter| {
                window
                    .slices(paging.side())
                    .try_for_each(|slice| flat.visit(slice, encoding, meter, |heights| maxima.scan(heights, meter)))
            })?;
            Store::Paged(Pages::of_file(paging, cache, flat.clone()))
        } else if let Some(cache) = budget.height_cache {
            let paging = Paging { window, shift: budget.page_shift, bits_per_cell: 8 * size };
            let pages = Pages::new(paging, cache, Some(Scratch::new(&job.scratch_folder())?));
            let mut buffer = Buffer::zeroed(paging.side().min(window.rows) * window.cols * size)?;
            for slice in window.slices(paging.side()) {
                let (job, bytes) =
                    (job.share(slice.row - window.row, slice.rows, window.rows), &mut buffer[..slice.cells() * size]);
                (source.read)(slice, bytes, &job.stage(0.0, 0.5))?;
                let heights = Heights::packed(bytes, slice, encoding);
                job.stage(0.5, 1.0).parallel(slice.rows as u64, |meter| {
                    let (stored, scanned) =
                        rayon::join(|| store_pages(&pages, &heights, meter), || maxima.scan(&heights, meter));
                    stored.and(scanned)
                })?;
            }
            Store::Paged(pages)
        } else {
            let mut bytes = Buffer::zeroed(window.cells() * size)?;
            (source.read)(window, &mut bytes, &job.stage(0.0, 0.9))?;
            let heights = Heights::packed(&bytes, window, encoding);
            job.stage(0.9, 1.0).parallel(window.rows as u64, |meter| maxima.scan(&heights, meter))?;
            Store::Owned(bytes)
        };
        let terrain = Self::assemble(source.grid, encoding, store, maxima, job);
        terrain.warn();
        Ok(terrain)
    }
}

/// Cuts one row of pages out of `heights` and writes them, a few hundred kilobytes at a time.
fn store_pages(pages: &Pages<Vec<u8>>, heights: &Heights, meter: &Meter) -> Result<()> {
    let side = pages.paging.side();
    let groups: Vec<_> =
        heights.window.pieces(side * ((256 << 10) / pages.paging.page_bytes() as usize).max(1)).collect();
    groups.into_par_iter().try_for_each_init(Vec::new, |bytes, group| {
        meter.check()?;
        bytes.clear();
        for page in group.pieces(side) {
            page.row_range().for_each(|row| bytes.extend_from_slice(heights.row_bytes(row, page.col, page.cols)));
        }
        pages.store(pages.paging.index(group.row, group.col), group.cols.div_ceil(side), bytes)
    })
}
