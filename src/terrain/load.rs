//! Reads a terrain once, top to bottom: into memory if the budget allows, else into pages in scratch.

use std::sync::Arc;

use rayon::prelude::*;

use super::budget::LARGEST_PAGE;
use super::field::{Field, Store};
use super::heights::Heights;
use super::maxima::Maxima;
use super::{Budget, Needs, Stored};
use super::{Cover, Flat, Grid, Pages, Paging, Sample, SampleType, Terrain, Window};
use crate::error::Result;
use crate::runtime::{Buffer, Job, Meter, Run, Scratch};

/// Fills a buffer with the stored heights of a window, and reports its progress to the job.
pub(crate) type Read<'a> = dyn FnMut(Window, &mut [u8], &Job) -> Result<()> + 'a;

/// Heights that are yet to be read.
pub(crate) struct Source<'a> {
    pub grid: &'a Grid,
    pub sample: SampleType,
    pub read: &'a mut Read<'a>,
    /// Where the same heights can be had without a copy, if anywhere.
    pub flat: Option<&'a Arc<Flat>>,
    /// The rows and columns of the tiles that it is decoded in, if it can be read in any order.
    pub tile: Option<(usize, usize)>,
    /// What stands on it.
    pub cover: Option<&'a Cover<'a>>,
}

impl<'a> Source<'a> {
    pub fn new(grid: &'a Grid, sample: SampleType, read: &'a mut Read<'a>) -> Self {
        Self { grid, sample, read, flat: None, tile: None, cover: None }
    }

    /// The heights to load for `window`. From a tiled source they start at the corner of a page, so that no page
    /// lies across two tiles.
    pub fn stored(&self, mut window: Window) -> Stored {
        if self.tile.is_some() || self.cover.is_some_and(Cover::is_tiled) {
            let (up, left) = (window.row % LARGEST_PAGE, window.col % LARGEST_PAGE);
            window = Window {
                row: window.row - up,
                col: window.col - left,
                rows: window.rows + up,
                cols: window.cols + left,
            };
        }
        let ground = Stored::of(window).with(self.sample, self.flat.is_some());
        self.cover.map_or(ground, |cover| cover.added_to(ground))
    }

    /// The rows and columns to read at a time into pages of `side`: whole tiles, so that each is decoded once.
    fn portion(&self, window: Window, side: usize, memory: u64) -> (usize, usize) {
        match self.tile {
            Some((rows, cols)) if rows > side => {
                let (rows, cols) = (rows.next_multiple_of(side), cols.next_multiple_of(side));
                let fitting = memory as usize / (rows * cols * self.sample.size());
                (rows, cols * fitting.clamp(1, window.cols))
            }
            _ => (side, window.cols),
        }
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
        let needs = Needs { heights: Some(source.stored(window)), ..Needs::default() };
        Self::load(source, window, Budget::plan(needs, &job.with_memory_share(2))?, job)
    }

    /// Loads a window of a checked grid.
    pub(crate) fn load(source: &mut Source, window: Window, budget: Budget, job: &Job) -> Result<Self> {
        let (stored, share) = (source.stored(window), 1.0 / source.stored(window).fields as f64);
        let ground = Field::load(source, stored.window, budget.share(source.sample, stored), &job.stage(0.0, share))?;
        let mut terrain = Self::bare(source.grid, ground, job);
        source
            .cover
            .map_or(Ok(()), |cover| terrain.put_on(cover, stored, budget, &job.stage(share, 1.0)))
            .map(|()| terrain)
    }
}

impl Field<'static> {
    pub(super) fn load(source: &mut Source, window: Window, budget: Budget, job: &Job) -> Result<Self> {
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
            // The cache is empty as yet, so its memory can hold what is being read.
            let (rows, cols) = source.portion(window, paging.side(), cache);
            let (mut buffer, mut done) = (Buffer::zeroed(rows.min(window.rows) * cols.min(window.cols) * size)?, 0);
            let portions: Vec<_> = match source.tile {
                Some(_) => window.tiles(rows, if cols < window.cols { cols } else { usize::MAX }).collect(),
                None => window.slices(rows).collect(),
            };
            for portion in portions {
                let (job, bytes) =
                    (job.share(done, portion.cells(), window.cells()), &mut buffer[..portion.cells() * size]);
                (source.read)(portion, bytes, &job.stage(0.0, 0.5))?;
                let heights = Heights::packed(bytes, portion, encoding);
                job.stage(0.5, 1.0).parallel(portion.rows as u64, |meter| {
                    let (stored, scanned) =
                        rayon::join(|| store_pages(&pages, &heights, meter), || maxima.scan(&heights, meter));
                    stored.and(scanned)
                })?;
                done += portion.cells();
            }
            Store::Paged(pages)
        } else {
            let mut bytes = Buffer::zeroed(window.cells() * size)?;
            (source.read)(window, &mut bytes, &job.stage(0.0, 0.9))?;
            let heights = Heights::packed(&bytes, window, encoding);
            job.stage(0.9, 1.0).parallel(window.rows as u64, |meter| maxima.scan(&heights, meter))?;
            Store::Owned(bytes)
        };
        Ok(Self::new(encoding, store, maxima))
    }
}

/// Cuts pages out of `heights` and writes them, a few hundred kilobytes at a time.
fn store_pages(pages: &Pages<Vec<u8>>, heights: &Heights, meter: &Meter) -> Result<()> {
    let side = pages.paging.side();
    let groups: Vec<_> = heights
        .window
        .slices(side)
        .flat_map(|slice| slice.pieces(side * ((256 << 10) / pages.paging.page_bytes() as usize).max(1)))
        .collect();
    groups.into_par_iter().try_for_each_init(Vec::new, |bytes, group| {
        meter.check()?;
        bytes.clear();
        for page in group.pieces(side) {
            page.row_range().for_each(|row| bytes.extend_from_slice(heights.row_bytes(row, page.col, page.cols)));
        }
        pages.store(pages.paging.index(group.row, group.col), group.cols.div_ceil(side), bytes)
    })
}
