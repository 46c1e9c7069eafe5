//! A grid as it lies around an observer. One that spans 360° is turned so that the observer is in
//! its middle, with columns that are counted on past its last.

use super::grid::Grid;
use super::window::{Span, Window};

#[derive(Clone, Copy)]
pub(crate) struct LocalGrid {
    /// The observer's cell, and all of the grid.
    pub cell: (i64, i64),
    pub whole: Window,
    /// The columns after which they repeat.
    pub period: Option<usize>,
}

impl LocalGrid {
    /// Unless it `wraps`, the grid stays as it is.
    pub fn new(grid: &Grid, cell: (i64, i64), wraps: bool) -> Self {
        let Some(period) = grid.period().filter(|_| wraps) else {
            return Self {
                cell,
                whole: grid.window(),
                period: None,
            };
        };

        let col = cell.1.rem_euclid(period as i64) as usize + period;
        Self {
            cell: (cell.0, col as i64),
            whole: Window {
                col: col - period / 2,
                cols: period,
                ..grid.window()
            },
            period: Some(period),
        }
    }

    /// The row and column offsets from the observer that the grid spans.
    pub fn offsets(&self) -> (Span, Span) {
        self.whole.offsets(self.cell)
    }

    /// The cells within some offsets, and `rim` more.
    pub fn window(&self, (rows, cols): (Span, Span), rim: i64) -> Option<Window> {
        let around = |centre: i64, (first, last): Span| (centre + first - rim, centre + last + rim);
        self.whole
            .clip(around(self.cell.0, rows), around(self.cell.1, cols))
    }

    /// The offset of a cell of the grid, the shorter way round.
    #[inline]
    pub fn offset(&self, (row, col): (i64, i64)) -> (i64, i64) {
        let first = self.whole.col as i64;
        let col = self.period.map_or(col, |period| {
            first + (col - first).rem_euclid(period as i64)
        });
        (row - self.cell.0, col - self.cell.1)
    }

    /// Finds where the grid's window `own` overlaps `window`, which is in local columns. Each
    /// overlap is given twice: in the grid's columns, and in local ones.
    pub fn meetings(
        &self,
        own: Window,
        window: Window,
    ) -> impl Iterator<Item = (Window, Window)> + use<> {
        let (turns, period) = self
            .period
            .map_or((0..1, 0), |period| (-1..3, period as i64));

        turns.filter_map(move |turn| {
            let (rows, cols) = own.offsets((0, -turn * period));
            let there = window.clip(rows, cols)?;

            Some((
                Window {
                    col: (there.col as i64 - turn * period) as usize,
                    ..there
                },
                there,
            ))
        })
    }
}
