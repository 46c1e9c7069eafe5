//! Finds the points in a window without looking at the others.

use std::ops::Range;

use crate::geometry::Window;

/// Cells in bands of rows, each band sorted by column.
pub(super) struct Neighbours {
    shift: u32,
    /// The band, the column and the index of each.
    sorted: Vec<(i64, i64, usize)>,
}

impl Neighbours {
    /// `rows` is about how tall the windows are that will be asked for.
    pub fn new(cells: impl Iterator<Item = (i64, i64)>, rows: usize) -> Self {
        let shift = (rows / 4).max(1).ilog2();
        let mut sorted: Vec<_> = cells
            .enumerate()
            .map(|(index, (row, col))| (row >> shift, col, index))
            .collect();

        sorted.sort_unstable();
        Self { shift, sorted }
    }

    fn runs(&self, window: Window) -> impl Iterator<Item = Range<usize>> {
        let (rows, cols) = window.offsets((0, 0));
        let before = |band: i64, col: i64| {
            self.sorted
                .partition_point(|&(b, c, _)| (b, c) < (band, col))
        };

        // Only bands that have a point are visited.
        let next = move |band: i64| self.sorted.get(before(band, i64::MIN)).map(|entry| entry.0);
        std::iter::successors(next(rows.0 >> self.shift), move |band| next(band + 1))
            .take_while(move |&band| band <= rows.1 >> self.shift)
            .map(move |band| before(band, cols.0)..before(band, cols.1 + 1))
    }

    /// The number that [`Self::near`] gives.
    pub fn count(&self, window: Window) -> usize {
        self.runs(window).map(|run| run.len()).sum()
    }

    /// The indices of the points in a window, in order. Some points just above and below the window
    /// come too.
    pub fn near(&self, window: Window) -> Vec<usize> {
        let mut found: Vec<_> = self
            .runs(window)
            .flat_map(|run| &self.sorted[run])
            .map(|entry| entry.2)
            .collect();

        found.sort_unstable();
        found
    }
}
