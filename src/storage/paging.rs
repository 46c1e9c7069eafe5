//! How a window is cut into square pages.

use crate::geometry::Window;

/// The bytes that the cache spends on a page besides its content.
const OVERHEAD: u64 = 240;

/// How a window is cut into pages.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Paging {
    pub window: Window,
    /// Pages are `1 << shift` cells wide and tall, less at the right and the bottom.
    pub shift: u32,
    pub bits_per_cell: usize,
}

impl Paging {
    pub fn side(&self) -> usize {
        1 << self.shift
    }

    fn across(&self) -> usize {
        self.window.cols.div_ceil(self.side())
    }

    pub fn count(&self) -> usize {
        self.window.rows.div_ceil(self.side()) * self.across()
    }

    /// The index of the page that has a cell.
    #[inline]
    pub fn index(&self, row: usize, col: usize) -> usize {
        ((row - self.window.row) >> self.shift) * self.across()
            + ((col - self.window.col) >> self.shift)
    }

    /// The cells of a page.
    pub fn page(&self, index: usize) -> Window {
        let row = (index / self.across()) << self.shift;
        let col = (index % self.across()) << self.shift;
        let rows = self.side().min(self.window.rows - row);
        let cols = self.side().min(self.window.cols - col);

        Window {
            row: self.window.row + row,
            col: self.window.col + col,
            rows,
            cols,
        }
    }

    /// The pages that have a part of `window`, which lies inside the paged one.
    pub fn under(&self, window: Window) -> impl Iterator<Item = usize> + use<> {
        let first = self.index(window.row, window.col);
        let more = self.index(window.row, window.col + window.cols - 1) - first;
        let last = self.index(window.row + window.rows - 1, window.col);
        (first..=last)
            .step_by(self.across())
            .flat_map(move |start| start..=start + more)
    }

    pub(crate) fn length(&self, index: usize) -> usize {
        (self.page(index).cells() * self.bits_per_cell).div_ceil(8)
    }

    /// Where a page lies in scratch. Pages follow each other, with a spare byte if they end within
    /// one.
    pub(crate) fn offset(&self, index: usize) -> u64 {
        let page = self.page(index);
        let before = (page.row - self.window.row) * self.window.cols
            + (page.col - self.window.col) * page.rows;
        (before * self.bits_per_cell / 8 + if self.bits_per_cell < 8 { index } else { 0 }) as u64
    }

    /// The size of a scratch file that has every page.
    pub fn scratch_bytes(&self) -> u64 {
        self.offset(self.count() - 1) + self.length(self.count() - 1) as u64
    }

    /// The memory that the largest page takes.
    pub fn page_bytes(&self) -> u64 {
        self.length(0) as u64 + OVERHEAD
    }

    /// The memory that all pages take.
    pub fn memory_bytes(&self) -> u64 {
        self.scratch_bytes() + self.count() as u64 * OVERHEAD
    }
}
