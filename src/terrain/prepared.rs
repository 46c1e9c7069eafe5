//! A terrain made ready for observers, wherever its heights are kept.

use super::heights::{Encoding, Heights};
use super::maxima::{FINEST_SHIFT, Maxima};
use super::{Grid, Pages, Sample, SampleType, Window, gaps};
use crate::error::Result;
use crate::runtime::{Buffer, InstructionSet, Job, Run};

/// A prepared terrain: heights and their tile maxima.
///
/// It is immutable, so it serves any number of observers and threads.
pub struct Terrain<'a> {
    pub(crate) grid: Grid,
    /// The part of the grid whose heights are here. The rest counts as void.
    pub(crate) window: Window,
    pub(crate) maxima: Maxima,
    pub(super) encoding: Encoding,
    pub(super) store: Store<'a>,
    pub(crate) simd: InstructionSet,
    /// The cells across a wide void, and whether one lies between two parts of the ground.
    pub(crate) wide_void: usize,
    pub(crate) has_gaps: bool,
}

pub(super) enum Store<'a> {
    Borrowed(Heights<'a>),
    Owned(Buffer<u8>),
    Mapped(memmap2::Mmap),
    Paged(Pages<Vec<u8>>),
}

impl<'a> Terrain<'a> {
    /// Prepares `heights`, which hold the grid row by row and stay where they are.
    pub fn new<T: Sample>(grid: &Grid, heights: &'a [T], run: &Run) -> Result<Self> {
        Self::with_stride(grid, heights, grid.cols, run)
    }

    /// Prepares `heights` whose rows start `stride` values apart.
    pub fn with_stride<T: Sample>(grid: &Grid, heights: &'a [T], stride: usize, run: &Run) -> Result<Self> {
        Self::from_bytes(grid, bytemuck::cast_slice(heights), T::TYPE, stride, run)
    }

    pub(crate) fn from_bytes(
        grid: &Grid,
        bytes: &'a [u8],
        sample: SampleType,
        stride: usize,
        run: &Run,
    ) -> Result<Self> {
        grid.check()?;
        let (window, encoding, job) = (grid.window(), grid.encoding(sample), Job::new(run)?);
        let heights = Heights::strided(bytes, stride, window, encoding)?;
        let mut maxima = Maxima::new(window, FINEST_SHIFT)?;
        job.parallel(window.rows as u64, |meter| maxima.scan(&heights, meter))?;
        let terrain = Self::assemble(grid, encoding, Store::Borrowed(heights), maxima, &job);
        terrain.warn();
        Ok(terrain)
    }

    pub(super) fn assemble(grid: &Grid, encoding: Encoding, store: Store<'a>, mut maxima: Maxima, job: &Job) -> Self {
        maxima.finish();
        let wide_void = gaps::wide(grid);
        let has_gaps = gaps::any(&maxima, wide_void);
        Self { grid: grid.clone(), window: maxima.window, maxima, encoding, store, simd: job.simd, wide_void, has_gaps }
    }

    /// Warns of what looks wrong in the data.
    pub(crate) fn warn(&self) {
        self.grid.warn_of_guessed_unit();
        self.grid.warn_of_degrees();
        self.maxima.warn_of_undeclared_nodata();
    }

    /// The grid that the terrain was prepared with.
    pub fn grid(&self) -> &Grid {
        &self.grid
    }

    /// The pages of a terrain that is beyond memory.
    pub(crate) fn pages(&self) -> Option<&Pages<Vec<u8>>> {
        if let Store::Paged(pages) = &self.store { Some(pages) } else { None }
    }

    /// Calls `visit` with each stored block of heights that has a part of `window`.
    #[inline(always)]
    pub(super) fn blocks(&self, window: Window, mut visit: impl FnMut(&Heights)) -> Result<()> {
        match &self.store {
            Store::Borrowed(heights) => visit(heights),
            Store::Owned(bytes) => visit(&Heights::packed(bytes, self.window, self.encoding)),
            Store::Mapped(bytes) => visit(&Heights::packed(bytes, self.window, self.encoding)),
            Store::Paged(pages) => {
                for index in pages.paging.under(window) {
                    visit(&Heights::packed(&pages.get(index)?, pages.paging.page(index), self.encoding));
                }
            }
        }
        Ok(())
    }

    /// Decodes a part of the terrain's window into `out`, row by row: metres, and NaN for voids.
    pub(crate) fn read(&self, window: Window, out: &mut [f64]) -> Result<()> {
        self.blocks(window, |heights| {
            if let Some(part) = heights.window.intersect(&window) {
                self.simd.run(
                    #[inline(always)]
                    || heights.decode(part, &mut out[window.index(part.row, part.col)..], window.cols),
                );
            }
        })
    }

    /// The height of a cell in metres; NaN on a void or off the grid.
    #[inline]
    pub(crate) fn at(&self, row: i64, col: i64) -> Result<f64> {
        let mut height = f64::NAN;
        if let Some(cell) = self.window.clip((row, row), (col, col)) {
            self.blocks(cell, |heights| height = heights.at(cell.row, cell.col))?;
        }
        Ok(height)
    }
}
