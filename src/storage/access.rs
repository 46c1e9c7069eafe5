//! The ways in which heights can be read.

use std::sync::Arc;

use super::budget::LARGEST_PAGE;
use super::index::Index;
use super::raw_file::RawFile;
use super::window_reader::WindowReader;
use crate::geometry::Window;

/// How heights can be had, besides row by row.
#[derive(Clone, Default)]
pub(crate) struct Access {
    /// Where they lie just as they would in memory, if anywhere.
    pub flat: Option<Arc<RawFile>>,
    /// The rows and columns of the tiles that they are decoded in, if those can be read in any order.
    pub tile: Option<(usize, usize)>,
    /// Where any window can be read again, so that they need no scratch.
    pub windows: Option<Arc<dyn WindowReader>>,
    /// It serves only together with `windows`.
    pub index: Option<Arc<Index>>,
}

impl Access {
    /// The heights to load for a window of a grid. Pages of tiled ones start at its own corner, so that none lies across
    /// two tiles, and an index describes only whole tiles.
    pub(crate) fn widened(&self, window: Window, grid: Window) -> Window {
        let span = |first: usize, count: usize| {
            let end = if self.index.is_some() {
                (first + count).next_multiple_of(LARGEST_PAGE)
            } else {
                first + count
            };
            let is_aligned = self.tile.is_some() || self.index.is_some();
            (
                if is_aligned {
                    first / LARGEST_PAGE * LARGEST_PAGE
                } else {
                    first
                } as i64,
                end as i64 - 1,
            )
        };
        grid.clip(span(window.row, window.rows), span(window.col, window.cols))
            .unwrap_or(window)
    }
}
