//! Rectangles of cells.

use std::ops::Range;

/// The first and last offset along one axis.
pub(crate) type Span = (i64, i64);

/// A rectangle of cells of a grid.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub struct Window {
    /// The first row.
    pub row: usize,
    /// The first column.
    pub col: usize,
    /// The number of rows.
    pub rows: usize,
    /// The number of columns.
    pub cols: usize,
}

impl Window {
    /// The number of cells.
    pub fn cells(&self) -> usize {
        self.rows * self.cols
    }

    pub(crate) fn row_range(&self) -> Range<usize> {
        self.row..self.row + self.rows
    }

    pub(crate) fn col_range(&self) -> Range<usize> {
        self.col..self.col + self.cols
    }

    pub(crate) fn contains(&self, row: i64, col: i64) -> bool {
        self.clip((row, row), (col, col)).is_some()
    }

    /// Where a cell of the grid lies in a row-major buffer of this window.
    #[inline(always)]
    pub(crate) fn index(&self, row: usize, col: usize) -> usize {
        (row - self.row) * self.cols + (col - self.col)
    }

    /// The part of this window between the given first and last rows and columns.
    #[inline]
    pub(crate) fn clip(&self, rows: (i64, i64), cols: (i64, i64)) -> Option<Self> {
        let span = |(first, last): (i64, i64), own: Range<usize>| {
            let start = first.max(own.start as i64);
            let end = (last + 1).min(own.end as i64);
            (start < end).then(|| (start as usize, (end - start) as usize))
        };

        let (row, rows) = span(rows, self.row_range())?;
        let (col, cols) = span(cols, self.col_range())?;

        Some(Self {
            row,
            col,
            rows,
            cols,
        })
    }

    /// The first and last row, and the first and last column, as offsets from a cell.
    #[inline]
    pub(crate) fn offsets(&self, (row, col): (i64, i64)) -> ((i64, i64), (i64, i64)) {
        let top = self.row as i64 - row;
        let left = self.col as i64 - col;
        (
            (top, top + self.rows as i64 - 1),
            (left, left + self.cols as i64 - 1),
        )
    }

    pub(crate) fn intersect(&self, other: &Self) -> Option<Self> {
        let (rows, cols) = other.offsets((0, 0));
        self.clip(rows, cols)
    }

    /// The parts of a window on a grid that repeats every `period` columns, as the grid has them.
    /// Each comes with how far across this window it starts.
    #[inline(always)]
    pub(crate) fn unwrapped(self, period: Option<usize>) -> impl Iterator<Item = (Self, usize)> {
        let mut across = 0;
        std::iter::from_fn(move || {
            let start = across;
            let left = Some(self.cols - across).filter(|&left| left > 0)?;
            let col = period.map_or(self.col, |period| (self.col + start) % period);
            across += period.map_or(left, |period| left.min(period - col));

            Some((
                Self {
                    col,
                    cols: across - start,
                    ..self
                },
                start,
            ))
        })
    }

    /// The least window that has this one and another.
    pub(crate) fn union(&self, other: &Self) -> Self {
        let row = self.row.min(other.row);
        let col = self.col.min(other.col);
        let bottom = self.row_range().end.max(other.row_range().end);
        let right = self.col_range().end.max(other.col_range().end);

        Self {
            row,
            col,
            rows: bottom - row,
            cols: right - col,
        }
    }

    /// Up to `count` of its cells, spread evenly and row by row. If it has no more, they are all of
    /// them.
    pub(crate) fn sample(self, count: usize) -> impl Iterator<Item = (i64, i64)> {
        let is_whole = self.cells() <= count;
        (0..count.min(self.cells())).map(move |i| {
            // Steps of the golden ratio never fall into step with a pattern of the terrain.
            let across = ((i as f64 * 0.618_033_988_749_895).fract() * self.cols as f64) as usize;
            let (row, col) = if is_whole {
                (i / self.cols, i % self.cols)
            } else {
                ((2 * i + 1) * self.rows / (2 * count), across)
            };
            ((self.row + row) as i64, (self.col + col) as i64)
        })
    }

    /// This window cut into slices of at most `rows` rows, top to bottom.
    pub(crate) fn slices(self, rows: usize) -> impl Iterator<Item = Self> {
        let end = self.row + self.rows;
        self.row_range().step_by(rows).map(move |row| Self {
            row,
            rows: rows.min(end - row),
            ..self
        })
    }

    /// This window cut where the grid's own tiles of the given size meet, row by row.
    pub(crate) fn tiles(self, rows: usize, cols: usize) -> impl Iterator<Item = Self> {
        let cut = |range: Range<usize>, step: usize| {
            (range.start / step * step..range.end)
                .step_by(step)
                .map(move |start| start.max(range.start)..start.saturating_add(step).min(range.end))
        };

        cut(self.row_range(), rows).flat_map(move |rows| {
            cut(self.col_range(), cols).map(move |cols| Self {
                row: rows.start,
                col: cols.start,
                rows: rows.len(),
                cols: cols.len(),
            })
        })
    }

    /// This window cut into pieces of at most `cols` columns, left to right.
    pub(crate) fn pieces(self, cols: usize) -> impl Iterator<Item = Self> {
        let end = self.col + self.cols;
        self.col_range().step_by(cols).map(move |col| Self {
            col,
            cols: cols.min(end - col),
            ..self
        })
    }
}
