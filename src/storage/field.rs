//! One number for each cell, wherever they are kept, with their tile maxima.

use super::fetched::Fetched;
use super::heights::Heights;
use super::maxima::Maxima;
use super::pages::Pages;
use crate::error::Result;
use crate::geometry::{Encoding, Window};
use crate::runtime::{Buffer, InstructionSet, Mapping};

pub(crate) struct HeightField<'a> {
    pub maxima: Maxima,
    pub encoding: Encoding,
    pub store: Store<'a>,
}

pub(crate) enum Store<'a> {
    Borrowed(Heights<'a>),
    Owned(Buffer<u8>),
    Mapped(Mapping),
    Fetched(Box<Fetched>),
    Paged(Pages<Vec<u8>>),
}

impl<'a> HeightField<'a> {
    pub fn new(encoding: Encoding, store: Store<'a>, mut maxima: Maxima) -> Self {
        maxima.finish(&encoding);
        Self {
            maxima,
            encoding,
            store,
        }
    }

    /// The cache of pages, if the heights do not fit in memory.
    pub fn pages(&self) -> Option<&Pages<Vec<u8>>> {
        match &self.store {
            Store::Paged(pages) => Some(pages),
            Store::Fetched(fetched) => fetched.pages(),
            _ => None,
        }
    }

    /// Whether a part is first read when it is needed, as with an index or a focus.
    pub fn is_read_on_demand(&self) -> bool {
        matches!(&self.store, Store::Fetched(fetched) if fetched.is_on_demand)
    }

    /// Whether a window, or a cell beside its first corner, has been read from the source.
    pub fn has_read(&self, window: Window) -> bool {
        match &self.store {
            Store::Fetched(fetched) if fetched.is_on_demand => fetched.has_read(window),
            _ => true,
        }
    }

    /// Whether a window is known to be all void, and would have to be fetched.
    #[inline(always)]
    fn is_spared(&self, window: Window) -> bool {
        matches!(self.store, Store::Fetched(_))
            && self
                .maxima
                .finest(window)
                .all(|(height, _)| height == f32::NEG_INFINITY)
    }

    /// Calls `visit` with each stored block of heights that has a part of `window`.
    #[inline(always)]
    fn blocks(&self, window: Window, mut visit: impl FnMut(&Heights)) -> Result<()> {
        match &self.store {
            Store::Borrowed(heights) => visit(heights),
            Store::Owned(bytes) => {
                visit(&Heights::packed(bytes, self.maxima.window, self.encoding))
            }
            Store::Mapped(bytes) => {
                visit(&Heights::packed(bytes, self.maxima.window, self.encoding))
            }
            Store::Fetched(fetched) => {
                fetched.blocks(window, self.encoding, &self.maxima, visit)?
            }
            Store::Paged(pages) => {
                for index in pages.paging.under(window) {
                    visit(&Heights::packed(
                        &pages.get(index)?,
                        pages.paging.page(index),
                        self.encoding,
                    ));
                }
            }
        }
        Ok(())
    }

    /// Decodes a part of its window into rows of `out` that start `stride` apart.
    pub fn read(
        &self,
        simd: InstructionSet,
        window: Window,
        out: &mut [f64],
        stride: usize,
    ) -> Result<()> {
        if self.is_spared(window) {
            for line in out.chunks_mut(stride).take(window.rows) {
                line[..window.cols].fill(f64::NAN);
            }
            return Ok(());
        }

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
        let cell = Window {
            row,
            col,
            rows: 1,
            cols: 1,
        };

        let mut height = f64::NAN;
        if self.is_spared(cell) {
            return Ok(height);
        }

        self.blocks(cell, |heights| height = heights.at(row, col))?;
        Ok(height)
    }

    /// Starts to bring a part of its window into the cache.
    #[inline]
    pub fn expect(&self, window: Window) {
        if !matches!(self.store, Store::Paged(_) | Store::Fetched(_)) {
            _ = self.blocks(window, |heights| heights.prefetch(window));
        }
    }
}
