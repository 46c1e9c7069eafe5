//! The ways in which heights can be read.

use std::sync::Arc;

use super::budget::LARGEST_PAGE;
use super::index::Index;
use super::raw_file::RawFile;
use super::window_reader::WindowReader;
use crate::geometry::Window;

/// The ways in which heights can be read, besides row by row.
#[derive(Clone, Default)]
pub(crate) struct Access {
    /// The file, if it holds the heights just as memory would.
    pub flat: Option<Arc<RawFile>>,
    /// The rows and columns of the tiles that heights are decoded in, if tiles can be read in any
    /// order.
    pub tile: Option<(usize, usize)>,
    /// A way to read any window again, so that the heights need no scratch.
    pub windows: Option<Arc<dyn WindowReader>>,
    /// The tile maxima from an index. They are of use only together with `windows`.
    pub index: Option<Arc<Index>>,
}

impl Access {
    /// Widens a window to the cells that have to be loaded for it. A tiled file is loaded from a
    /// corner of its tiles, so that no page lies across two tiles. An index describes only whole
    /// tiles.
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
