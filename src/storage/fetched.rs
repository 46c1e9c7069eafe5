//! Heights that stay in their source. A part is read when it is first needed, and checked against
//! the maxima.

use std::collections::HashSet;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use rayon::prelude::*;

use super::budget::Budget;
use super::heights::Heights;
use super::maxima::Maxima;
use super::pages::Pages;
use super::paging::Paging;
use super::read_locks::ReadLocks;
use super::scan::Tiles;
use super::window_reader::{Chunks, WindowReader};
use crate::error::{Result, fail};
use crate::geometry::{Encoding, Focus, Window};
use crate::runtime::{InstructionSet, Job};

/// About this many bytes are read at a time to find the maxima.
const SURVEYED: usize = 512 << 10;

pub(crate) struct Fetched {
    source: Arc<dyn WindowReader>,
    /// The name of the index that the maxima are from, if they were not found by reading
    /// everything.
    index: Option<String>,
    /// Whether the maxima were had without reading everything: from an index, or within a focus.
    pub is_on_demand: bool,
    /// The pages that have ever been read.
    read_pages: Mutex<HashSet<usize>>,
    paging: Paging,
    chunks: Chunks,
    held: Held,
    read_locks: ReadLocks,
    simd: InstructionSet,
}

enum Held {
    /// Memory has room for every page, and so they need no lock.
    All(Box<[OnceLock<Vec<u8>>]>),
    Some(Pages<Vec<u8>>),
}

/// Finds the maxima in one pass on all threads, and keeps no height. With a `focus`, the tiles
/// outside it are left unknown.
pub(crate) fn survey(
    source: &dyn WindowReader,
    encoding: Encoding,
    maxima: &mut Maxima,
    focus: Option<&Focus>,
    job: &Job,
) -> Result<()> {
    let window = maxima.window;
    let side = maxima.side();
    let size = encoding.sample.size();
    let rows = source.block().0.max(side.max(64));
    let cols = source.block().1.max(1);

    let chunks = Chunks::new(
        window,
        side,
        (rows, (SURVEYED / size / rows).max(1).next_multiple_of(cols)),
    );

    if focus.is_some() {
        maxima.fill_with_unknown();
    }

    let maxima = Mutex::new(maxima);
    job.parallel(window.cells() as u64, |meter| {
        chunks
            .all()
            .filter(|&chunk| focus.is_none_or(|focus| focus.meets(chunk)))
            .par_bridge()
            .try_for_each_init(Vec::new, |bytes, chunk| {
                let mut tiles = Tiles::all_void(chunk, side);
                if !source.is_empty(chunk) {
                    bytes.resize(chunk.cells() * size, 0);
                    source.read(chunk, bytes)?;
                    tiles = Tiles::of(&Heights::packed(bytes, chunk, encoding), side, meter.simd);
                }

                maxima
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .add(&tiles);
                meter.add(chunk.cells() as u64)
            })
    })
}

impl Fetched {
    pub fn new(
        source: Arc<dyn WindowReader>,
        index: Option<String>,
        size: usize,
        maxima: &Maxima,
        budget: Budget,
        job: &Job,
    ) -> Self {
        let paging = Paging {
            window: maxima.window,
            shift: budget.page_shift,
            bits_per_cell: 8 * size,
        };

        let unit = paging.side().max(maxima.side());
        let mut chunks = Chunks::new(paging.window, unit, source.block());

        let held = match budget.height_cache {
            Some(cache) => {
                if (4 * chunks.cells() * size) as u64 > cache {
                    chunks = Chunks::new(paging.window, unit, (1, 1));
                }
                Held::Some(Pages::cache(paging, cache))
            }
            None => Held::All((0..paging.count()).map(|_| OnceLock::new()).collect()),
        };

        let read_locks = ReadLocks::new(source.needs_calling_thread());
        Self {
            source,
            is_on_demand: index.is_some(),
            index,
            read_pages: Mutex::default(),
            paging,
            chunks,
            held,
            read_locks,
            simd: job.simd,
        }
    }

    /// Whether the page of a window's first cell has been read, or a page above it or to its left.
    pub fn has_read(&self, window: Window) -> bool {
        let row = window.row as i64;
        let col = window.col as i64;
        let corner = self.paging.window.clip((row - 1, row), (col - 1, col));

        let read_pages = self.read_pages();
        let mut pages = self.paging.under(corner.unwrap_or(window));
        pages.any(|page| read_pages.contains(&page))
    }

    fn read_pages(&self) -> MutexGuard<'_, HashSet<usize>> {
        let locked = self.read_pages.lock();
        locked.unwrap_or_else(PoisonError::into_inner)
    }

    /// The cache of pages, if memory cannot hold them all.
    pub fn pages(&self) -> Option<&Pages<Vec<u8>>> {
        if let Held::Some(pages) = &self.held {
            Some(pages)
        } else {
            None
        }
    }

    /// Calls `visit` with each page that has a part of `window`.
    #[inline(always)]
    pub fn blocks(
        &self,
        window: Window,
        encoding: Encoding,
        maxima: &Maxima,
        mut visit: impl FnMut(&Heights),
    ) -> Result<()> {
        for index in self.paging.under(window) {
            let shared;
            let bytes: &[u8] = match &self.held {
                Held::All(pages) if pages[index].get().is_some() => pages[index].wait(),
                _ => {
                    shared = self.fetch(index, encoding, maxima)?;
                    &shared
                }
            };

            visit(&Heights::packed(bytes, self.paging.page(index), encoding));
        }
        Ok(())
    }

    fn find(&self, index: usize) -> Result<Option<Arc<Vec<u8>>>> {
        match &self.held {
            Held::All(pages) => Ok(pages[index].get().cloned().map(Arc::new)),
            Held::Some(pages) => pages.held(index),
        }
    }

    /// A page, which is read with the rest of its chunk unless it is in memory.
    fn fetch(&self, index: usize, encoding: Encoding, maxima: &Maxima) -> Result<Arc<Vec<u8>>> {
        if let Some(page) = self.find(index)? {
            return Ok(page);
        }

        let wanted = self.paging.page(index);
        let chunk = self.chunks.around(wanted.row, wanted.col);
        let _lock = self
            .read_locks
            .take(self.paging.index(chunk.row, chunk.col));

        if let Some(page) = self.find(index)? {
            return Ok(page);
        }

        let mut bytes = vec![0; chunk.cells() * encoding.sample.size()];
        self.source.read(chunk, &mut bytes)?;

        let heights = Heights::packed(&bytes, chunk, encoding);
        self.check(&heights, maxima)?;

        if self.is_on_demand {
            self.read_pages().extend(self.paging.under(chunk));
        }

        let cut = |page: Window| {
            Vec::from_iter(
                page.row_range()
                    .map(|row| heights.row_bytes(row, page.col, page.cols)),
            )
            .concat()
        };

        for other in self.paging.under(chunk) {
            let page = cut(self.paging.page(other));
            match &self.held {
                Held::All(pages) => drop(pages[other].set(page)),
                Held::Some(pages) => drop(pages.put(other, page)?),
            }
        }
        Ok(self.find(index)?.unwrap_or_else(|| cut(wanted).into()))
    }

    fn check(&self, heights: &Heights, maxima: &Maxima) -> Result<()> {
        if maxima.agree_with(
            Tiles::of(heights, maxima.side(), self.simd),
            &heights.encoding,
        ) {
            return Ok(());
        }

        let name = self.source.name();
        let Window { row, col, .. } = heights.window;
        match &self.index {
            Some(index) => {
                fail!(Input, {stale_index: 1}, "the index {index} does not match the heights of {name} from row {row}, column {col}")
            }
            None => fail!(
                Input,
                "{name} changed while it was being read; run the job again"
            ),
        }
    }
}
