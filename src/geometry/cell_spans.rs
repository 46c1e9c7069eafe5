//! A set of cells, kept as stretches of rows. It takes memory for its outline, and not for its
//! area.

use std::ops::Range;

use super::window::Window;

/// Neighbouring cells of one row.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct RowSpan {
    row: u32,
    start: u32,
    end: u32,
}

impl RowSpan {
    pub fn row(&self) -> usize {
        self.row as usize
    }

    pub fn cols(&self) -> Range<usize> {
        self.start as usize..self.end as usize
    }

    fn window(&self) -> Window {
        Window {
            row: self.row(),
            col: self.start as usize,
            rows: 1,
            cols: self.cols().len(),
        }
    }
}

/// The spans are in the order of the grid's cells, and no two touch.
#[derive(Clone, Default)]
pub(crate) struct CellSpans(Vec<RowSpan>);

impl CellSpans {
    /// Adds the cells of some windows.
    pub fn add(&mut self, windows: impl IntoIterator<Item = Window>) {
        for window in windows {
            let span = |row: usize| RowSpan {
                row: row as u32,
                start: window.col as u32,
                end: window.col_range().end as u32,
            };
            self.0.extend(window.row_range().map(span));
        }

        self.0.sort();
        self.0.dedup_by(|next, kept| {
            let touches = next.row == kept.row && next.start <= kept.end;
            if touches {
                kept.end = kept.end.max(next.end);
            }
            touches
        });
    }

    /// The cells of a window whose flags, row by row, are not 0.
    pub fn of_flags(window: Window, flags: &[u8]) -> Self {
        let mut spans = Vec::new();

        for (row, flags) in window.row_range().zip(flags.chunks(window.cols)) {
            let mut start = window.col as u32;

            for alike in flags.chunk_by(|a, b| (*a == 0) == (*b == 0)) {
                let end = start + alike.len() as u32;
                spans.extend((alike[0] != 0).then_some(RowSpan {
                    row: row as u32,
                    start,
                    end,
                }));
                start = end;
            }
        }
        Self(spans)
    }

    pub fn bytes(&self) -> u64 {
        (self.0.capacity() * size_of::<RowSpan>()) as u64
    }

    /// The least window that holds it.
    pub fn extent(&self) -> Option<Window> {
        let windows = self.0.iter().map(RowSpan::window);
        windows.reduce(|all, one| all.union(&one))
    }

    /// Its spans, cut to a window.
    pub fn within(&self, window: Window) -> impl Iterator<Item = RowSpan> {
        let rows = window.row_range();
        let first = self.0.partition_point(|span| span.row() < rows.start);
        let end = self.0.partition_point(|span| span.row() < rows.end);

        let cut = move |span: &RowSpan| RowSpan {
            start: span.start.max(window.col as u32),
            end: span.end.min(window.col_range().end as u32),
            ..*span
        };
        let spans = self.0[first..end].iter().map(cut);
        spans.filter(|span| span.start < span.end)
    }

    /// Whether it shares a cell with another set.
    pub fn meets(&self, other: &Self) -> bool {
        let mut spans = self.0.iter();
        spans.any(|span| other.within(span.window()).next().is_some())
    }

    /// Calls `change` with each stretch of the `cells` of a window that is not in the set.
    pub fn change_outside<T>(
        &self,
        window: Window,
        cells: &mut [T],
        mut change: impl FnMut(&mut [T]),
    ) {
        let mut done = 0;

        for span in self.within(window) {
            let start = window.index(span.row(), span.cols().start);
            change(&mut cells[done..start]);
            done = start + span.cols().len();
        }
        change(&mut cells[done..]);
    }
}
