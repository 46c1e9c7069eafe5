//! Loads one raster of heights: into memory if the budget allows, and else only its maxima.
//!
//! The heights then stay in their source if that has cheap windows, or go to pages in scratch. With
//! an index, no height is read until it is needed.

use std::sync::Arc;

use rayon::prelude::*;

use super::access::Access;
use super::budget::Budget;
use super::fetched::{Fetched, survey};
use super::field::{HeightField, Store};
use super::heights::Heights;
use super::index::{NewIndex, Origin};
use super::maxima::Maxima;
use super::pages::Pages;
use super::paging::Paging;
use super::raw_file::RawFile;
use super::window_reader::WindowReader;
use crate::error::Result;
use crate::geometry::{Encoding, Focus, Grid, SampleType, Window};
use crate::runtime::{Buffer, Job, Meter, Scratch};

/// Fills a buffer with the stored heights of a window, and reports its progress to the job.
pub(crate) type Read<'a> = dyn FnMut(Window, &mut [u8], &Job) -> Result<()> + 'a;

/// One raster of heights that is yet to be read.
pub(crate) struct HeightReader<'a> {
    pub grid: &'a Grid,
    pub sample: SampleType,
    pub read: &'a mut Read<'a>,
    pub access: Access,
    /// The only parts that are worth scanning, if windows can be read at any time.
    pub focus: Option<&'a Focus>,
}

impl<'a> HeightReader<'a> {
    pub fn new(grid: &'a Grid, sample: SampleType, read: &'a mut Read<'a>) -> Self {
        Self {
            grid,
            sample,
            read,
            access: Access::default(),
            focus: None,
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

impl HeightReader<'_> {
    /// The rows and columns to read at a time into pages of `side`: whole tiles, so that each is
    /// decoded once.
    fn portion(&self, window: Window, side: usize, memory: u64) -> (usize, usize) {
        match self.access.tile {
            Some((rows, cols)) if rows > side => {
                let rows = rows.next_multiple_of(side);
                let cols = cols.next_multiple_of(side);
                let fitting = memory as usize / (rows * cols * self.sample.size());
                (rows, cols * fitting.clamp(1, window.cols))
            }
            _ => (side, window.cols),
        }
    }

    /// Fills in the maxima of a window, and keeps no height.
    fn survey(&mut self, maxima: &mut Maxima, job: &Job) -> Result<()> {
        let window = maxima.window;
        let encoding = self.grid.encoding(self.sample);
        match &self.access {
            Access {
                flat: Some(flat), ..
            } => job.parallel(window.rows as u64, |meter| {
                let rows = ((16 << 20) / (window.cols * flat.size))
                    .clamp(1, 256)
                    .next_multiple_of(maxima.side());

                window.slices(rows).try_for_each(|slice| {
                    flat.visit(slice, encoding, meter, |heights| {
                        maxima.scan(heights, meter)
                    })
                })
            }),
            Access {
                windows: Some(windows),
                ..
            } => survey(&**windows, encoding, maxima, None, job),
            _ => {
                let mut bytes = Buffer::zeroed(
                    maxima.side().min(window.rows) * window.cols * self.sample.size(),
                )?;

                window.slices(maxima.side()).try_for_each(|slice| {
                    let job = job.share(slice.row, slice.rows, window.rows);
                    let bytes = &mut bytes[..slice.cells() * self.sample.size()];
                    (self.read)(slice, bytes, &job)?;
                    job.stage(1.0, 1.0).parallel(1, |meter| {
                        maxima.scan(&Heights::packed(bytes, slice, encoding), meter)
                    })
                })
            }
        }
    }

    /// Reads all heights once.
    pub fn index(&mut self, origin: &Origin, job: &Job) -> Result<NewIndex> {
        self.grid.check()?;
        let window = self.grid.window();
        let shift = NewIndex::shift(self.grid);

        let rows = if self.access.windows.is_some() {
            0
        } else {
            (window.cols * self.sample.size()) << shift
        };

        job.memory
            .require(Maxima::bytes(window, shift) + rows as u64)?;

        let mut maxima = Maxima::new(window, shift)?;
        self.survey(&mut maxima, job)?;
        maxima.warn_of_undeclared_nodata();
        Ok(NewIndex::new(self.grid, self.sample, origin, maxima))
    }
}

impl HeightField<'static> {
    /// Heights that are made when they are needed.
    pub(crate) fn made(
        windows: Arc<dyn WindowReader>,
        encoding: Encoding,
        window: Window,
        budget: Budget,
        job: &Job,
    ) -> Result<Self> {
        let mut maxima = Maxima::new(window, budget.maxima_shift.max(5))?;
        survey(&*windows, encoding, &mut maxima, None, job)?;
        let fetched = Fetched::new(windows, None, encoding.sample.size(), &maxima, budget, job);
        Ok(Self::new(encoding, Store::Fetched(fetched.into()), maxima))
    }

    /// Loads a window in the quickest way that the source and the budget allow.
    pub(crate) fn load(
        source: &mut HeightReader,
        window: Window,
        budget: Budget,
        job: &Job,
    ) -> Result<Self> {
        let encoding = source.encoding();
        if let Some((store, maxima)) = source.through_index(window, budget, job)? {
            return Ok(Self::new(encoding, store, maxima));
        }

        let mut maxima = Maxima::new(window, budget.maxima_shift)?;
        let mappable = source
            .access
            .flat
            .clone()
            .filter(|file| file.can_map(window));

        let store = match (source.access.windows.clone(), budget.height_cache, mappable) {
            (Some(windows), _, _) if source.focus.is_some() => {
                source.on_demand(windows, &mut maxima, budget, job)?
            }
            (_, None, Some(file)) => map(&file, encoding, &mut maxima, job)?,
            (_, None, None) => source.read_to_memory(&mut maxima, job)?,
            (Some(windows), Some(_), _) => {
                source.left_in_place(windows, &mut maxima, budget, job)?
            }
            (None, Some(cache), _) => {
                source.read_to_scratch(&mut maxima, budget.page_shift, cache, job)?
            }
        };
        Ok(Self::new(encoding, store, maxima))
    }
}

/// The ways to keep heights. Each but the first fills in the `maxima`, whose window it loads.
impl HeightReader<'_> {
    fn encoding(&self) -> Encoding {
        self.grid.encoding(self.sample)
    }

    /// Takes the maxima from the index, if there is one that serves, and reads no height as yet.
    fn through_index(
        &self,
        window: Window,
        budget: Budget,
        job: &Job,
    ) -> Result<Option<(Store<'static>, Maxima)>> {
        let (Some(windows), Some(index)) = (&self.access.windows, &self.access.index) else {
            return Ok(None);
        };
        let Some(maxima) = index.maxima(window, budget.maxima_shift)? else {
            return Ok(None);
        };

        let name = Some(index.name().into());
        let fetched = Fetched::new(
            windows.clone(),
            name,
            self.sample.size(),
            &maxima,
            budget,
            job,
        );
        Ok(Some((Store::Fetched(fetched.into()), maxima)))
    }

    /// Scans only the focus, and leaves all heights in their source until they are needed.
    fn on_demand(
        &self,
        windows: Arc<dyn WindowReader>,
        maxima: &mut Maxima,
        budget: Budget,
        job: &Job,
    ) -> Result<Store<'static>> {
        survey(&*windows, self.encoding(), maxima, self.focus, job)?;

        let mut fetched = Fetched::new(windows, None, self.sample.size(), maxima, budget, job);
        fetched.is_on_demand = true;
        Ok(Store::Fetched(fetched.into()))
    }

    /// Scans all heights, and leaves them in their source to be read again.
    fn left_in_place(
        &mut self,
        windows: Arc<dyn WindowReader>,
        maxima: &mut Maxima,
        budget: Budget,
        job: &Job,
    ) -> Result<Store<'static>> {
        self.survey(maxima, job)?;

        let fetched = Fetched::new(windows, None, self.sample.size(), maxima, budget, job);
        Ok(Store::Fetched(fetched.into()))
    }

    fn read_to_memory(&mut self, maxima: &mut Maxima, job: &Job) -> Result<Store<'static>> {
        let window = maxima.window;
        let mut bytes = Buffer::zeroed(window.cells() * self.sample.size())?;
        (self.read)(window, &mut bytes, &job.stage(0.0, 0.9))?;

        let heights = Heights::packed(&bytes, window, self.encoding());
        job.stage(0.9, 1.0)
            .parallel(window.rows as u64, |meter| maxima.scan(&heights, meter))?;
        Ok(Store::Owned(bytes))
    }

    /// Copies the heights to pages in scratch, of which `cache` bytes may be in memory.
    fn read_to_scratch(
        &mut self,
        maxima: &mut Maxima,
        page_shift: u32,
        cache: u64,
        job: &Job,
    ) -> Result<Store<'static>> {
        let window = maxima.window;
        let size = self.sample.size();

        let paging = Paging {
            window,
            shift: page_shift,
            bits_per_cell: 8 * size,
        };

        let pages = Pages::new(paging, cache, Some(Scratch::new(&job.scratch_folder())?));

        // The cache is empty as yet, so its memory can hold what is being read.
        let (rows, cols) = self.portion(window, paging.side(), cache);
        let mut buffer = Buffer::zeroed(rows.min(window.rows) * cols.min(window.cols) * size)?;

        let portions: Vec<_> = match self.access.tile {
            Some(_) if cols < window.cols => window.tiles(rows, cols).collect(),
            Some(_) => window.tiles(rows, usize::MAX).collect(),
            None => window.slices(rows).collect(),
        };

        let mut done = 0;
        for portion in portions {
            let job = job.share(done, portion.cells(), window.cells());
            let bytes = &mut buffer[..portion.cells() * size];
            (self.read)(portion, bytes, &job.stage(0.0, 0.5))?;

            let heights = Heights::packed(bytes, portion, self.encoding());
            job.stage(0.5, 1.0).parallel(portion.rows as u64, |meter| {
                let (stored, scanned) = rayon::join(
                    || store_pages(&pages, &heights, meter),
                    || maxima.scan(&heights, meter),
                );
                stored.and(scanned)
            })?;
            done += portion.cells();
        }
        Ok(Store::Paged(pages))
    }
}

/// Maps the heights of a plain file into memory, and scans them for their `maxima`.
fn map(
    file: &RawFile,
    encoding: Encoding,
    maxima: &mut Maxima,
    job: &Job,
) -> Result<Store<'static>> {
    let window = maxima.window;

    job.parallel(window.rows as u64, |meter| {
        let mapping = file.map(window, meter)?;
        maxima.scan(&Heights::packed(&mapping, window, encoding), meter)?;
        Ok(Store::Mapped(mapping))
    })
}

/// Cuts pages out of `heights` and writes them, a few hundred kilobytes at a time.
fn store_pages(pages: &Pages<Vec<u8>>, heights: &Heights, meter: &Meter) -> Result<()> {
    let side = pages.paging.side();
    let groups: Vec<_> = heights
        .window
        .slices(side)
        .flat_map(|slice| {
            slice.pieces(side * ((256 << 10) / pages.paging.page_bytes() as usize).max(1))
        })
        .collect();

    groups
        .into_par_iter()
        .try_for_each_init(Vec::new, |bytes, group| {
            meter.check()?;
            bytes.clear();

            for page in group.pieces(side) {
                for row in page.row_range() {
                    bytes.extend_from_slice(heights.row_bytes(row, page.col, page.cols));
                }
            }

            pages.store(
                pages.paging.index(group.row, group.col),
                group.cols.div_ceil(side),
                bytes,
            )
        })
}
