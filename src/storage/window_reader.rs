//! Heights of which any window is cheap to read.

use crate::error::Result;
use crate::geometry::Window;

/// In blocks that are wider than this, a window costs far more to read than its own cells.
const WIDEST_BLOCK: usize = 4096;

pub(crate) trait WindowReader: Send + Sync {
    /// The name that messages call the heights by.
    fn name(&self) -> String;

    /// The rows and columns of the blocks that it is decoded in.
    fn block(&self) -> (usize, usize);

    /// Fills a buffer with the stored heights of a window, on any thread.
    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()>;

    /// Whether reading is a host's callback, which has to run on the thread that called the
    /// library.
    fn needs_calling_thread(&self) -> bool {
        false
    }

    /// Whether a window is known to have only voids, without reading it.
    fn is_empty(&self, _: Window) -> bool {
        false
    }
}

/// Whether windows are cheap in blocks of so many rows and columns.
pub(crate) fn are_cheap((_, cols): (usize, usize)) -> bool {
    cols <= WIDEST_BLOCK
}

/// Cuts a window into chunks: as few whole blocks as hold whole squares of `unit` cells.
#[derive(Clone, Copy)]
pub(crate) struct Chunks {
    window: Window,
    size: (usize, usize),
    /// How far into a chunk the window starts.
    phase: (usize, usize),
}

impl Chunks {
    pub fn new(window: Window, unit: usize, (rows, cols): (usize, usize)) -> Self {
        let size = (
            rows.clamp(1, 1024).next_multiple_of(unit),
            cols.clamp(1, 4 * WIDEST_BLOCK).next_multiple_of(unit),
        );

        let phase = |start: usize, size: usize| {
            if start.is_multiple_of(unit) {
                start % size
            } else {
                0
            }
        };

        Self {
            window,
            size,
            phase: (phase(window.row, size.0), phase(window.col, size.1)),
        }
    }

    pub fn cells(&self) -> usize {
        self.size.0.min(self.window.rows) * self.size.1.min(self.window.cols)
    }

    /// The chunk that has a given cell of the window.
    pub fn around(&self, row: usize, col: usize) -> Window {
        let span = |at: usize, start: usize, size: usize, phase: usize| {
            let first = at as i64 - ((at - start + phase) % size) as i64;
            (first, first + size as i64 - 1)
        };

        let rows = span(row, self.window.row, self.size.0, self.phase.0);
        self.window
            .clip(rows, span(col, self.window.col, self.size.1, self.phase.1))
            .unwrap_or_default()
    }

    /// All chunks, row by row.
    pub fn all(&self) -> impl Iterator<Item = Window> {
        std::iter::successors(
            Some(self.around(self.window.row, self.window.col)),
            |last| match (last.col_range().end, last.row_range().end) {
                (col, _) if col < self.window.col_range().end => Some(self.around(last.row, col)),
                (_, row) => {
                    (row < self.window.row_range().end).then(|| self.around(row, self.window.col))
                }
            },
        )
    }
}
