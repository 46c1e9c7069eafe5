//! One number for each cell, wherever they are kept, with their tile maxima.

use super::heights::{Encoding, Heights};
use super::maxima::Maxima;
use super::{Pages, Window};
use crate::error::Result;
use crate::runtime::{Buffer, InstructionSet};

pub(super) struct Field<'a> {
    pub maxima: Maxima,
    pub encoding: Encoding,
    pub store: Store<'a>,
}

pub(super) enum Store<'a> {
    Borrowed(Heights<'a>),
    Owned(Buffer<u8>),
    Mapped(memmap2::Mmap),
    Paged(Pages<Vec<u8>>),
}

impl<'a> Field<'a> {
    pub fn new(encoding: Encoding, store: Store<'a>, mut maxima: Maxima) -> Self {
        maxima.finish(encoding.void);
        Self { maxima, encoding, store }
    }

    /// Its pages, if it is beyond memory.
    pub fn pages(&self) -> Option<&Pages<Vec<u8>>> {
        if let Store::Paged(pages) = &self.store { Some(pages) } else { None }
    }

    /// Calls `visit` with each stored block of heights that has a part of `window`.
    #[inline(always)]
    fn blocks(&self, window: Window, mut visit: impl FnMut(&Heights)) -> Result<()> {
        match &self.store {
            Store::Borrowed(heights) => visit(heights),
            Store::Owned(bytes) => visit(&Heights::packed(bytes, self.maxima.window, self.encoding)),
            Store::Mapped(bytes) => visit(&Heights::packed(bytes, self.maxima.window, self.encoding)),
            Store::Paged(pages) => {
                for index in pages.paging.under(window) {
                    visit(&Heights::packed(&pages.get(index)?, pages.paging.page(index), self.encoding));
                }
            }
        }
        Ok(())
    }

    /// Decodes a part of its window into rows of `out` that start `stride` apart.
    pub fn read(&self, simd: InstructionSet, window: Window, out: &mut [f64], stride: usize) -> Result<()> {
        self.blocks(window, |heights| {
            if let Some(part) = heights.window.intersect(&window) {
                let out = &mut out[(part.row - window.row) * stride + (part.col - window.col)..];
                simd.run(
                    #[inline(always)]
                    || heights.decode(part, out, stride),
                );
            }
        })
    }

    #[inline]
    pub fn at(&self, row: usize, col: usize) -> Result<f64> {
        let mut height = f64::NAN;
        self.blocks(Window { row, col, rows: 1, cols: 1 }, |heights| height = heights.at(row, col)).map(|()| height)
    }

    /// Starts to bring a part of its window into the cache.
    #[inline]
    pub fn expect(&self, window: Window) {
        if self.pages().is_none() {
            _ = self.blocks(window, |heights| heights.prefetch(window));
        }
    }
}
