//! The cells that an outline covers, row by row.

use std::ops::RangeInclusive;

use crate::geometry::Window;

/// Rows and columns from the grid's corner. NaN ends each ring or line of an outline.
pub(super) type Place = [f64; 2];

/// An edge that comes less than this share of a cell into it is taken to run along its side.
const ROUNDING: f64 = 1e-7;

/// The cells of one row from the first column through the last. These may be off the grid.
pub(super) struct Run {
    pub row: i64,
    pub first: f64,
    pub last: f64,
}

struct Edge {
    top: Place,
    bottom: Place,
}

impl Edge {
    fn col_at(&self, row: f64) -> f64 {
        let Self { top, bottom } = self;
        top[1] + (bottom[1] - top[1]) * ((row - top[0]) / (bottom[0] - top[0]))
    }

    /// The least and the greatest column that it has within a row.
    fn span_in(&self, row: i64) -> (f64, f64) {
        let upper = row as f64;
        let lower = row as f64 + 1.0;

        let from = if upper > self.top[0] {
            self.col_at(upper)
        } else {
            self.top[1]
        };

        let to = if lower < self.bottom[0] {
            self.col_at(lower)
        } else {
            self.bottom[1]
        };
        (from.min(to), from.max(to))
    }
}

fn edges(outline: &[Place]) -> impl Iterator<Item = Edge> {
    let pairs = outline.windows(2).map(|pair| (pair[0], pair[1]));

    pairs
        .filter(|(a, b)| !(a[0] + b[0]).is_nan())
        .map(|(a, b)| {
            let (top, bottom) = if a[0] <= b[0] { (a, b) } else { (b, a) };
            Edge { top, bottom }
        })
}

/// The rows of `part` from `first` through `last`.
fn rows(part: Window, first: f64, last: f64) -> RangeInclusive<i64> {
    let final_row = part.row_range().end as f64 - 1.0;
    first.max(part.row as f64) as i64..=last.min(final_row) as i64
}

/// The cells whose centres a polygon holds.
pub(super) fn inside(outline: &[Place], part: Window, cover: &mut impl FnMut(Run)) {
    // This gives the first row or column whose centre is not before a place.
    let next_centre = |place: f64| (place - 0.5).ceil();

    let mut crossings = Vec::new();
    for edge in edges(outline) {
        let crossed = rows(
            part,
            next_centre(edge.top[0]),
            next_centre(edge.bottom[0]) - 1.0,
        );
        crossings.extend(crossed.map(|row| (row, edge.col_at(row as f64 + 0.5))));
    }
    crossings.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));

    for pair in crossings.chunks_exact(2) {
        cover(Run {
            row: pair[0].0,
            first: next_centre(pair[0].1),
            last: next_centre(pair[1].1) - 1.0,
        });
    }
}

/// The cells that a line touches.
pub(super) fn along(outline: &[Place], part: Window, cover: &mut impl FnMut(Run)) {
    for edge in edges(outline) {
        for row in rows(part, edge.top[0].floor(), edge.bottom[0].floor()) {
            let (from, to) = edge.span_in(row);
            cover(Run {
                row,
                first: from.floor(),
                last: to.floor(),
            });
        }
    }
}

/// Finds the cells that an outline passes through. A cell whose side or corner it only touches is
/// left out.
pub(super) fn cut_by(outline: &[Place], part: Window, cover: &mut impl FnMut(Run)) {
    let first = |place: f64| (place + ROUNDING).floor();
    let last = |place: f64| (place - ROUNDING).ceil() - 1.0;

    for edge in edges(outline) {
        for row in rows(part, first(edge.top[0]), last(edge.bottom[0])) {
            let (from, to) = edge.span_in(row);
            cover(Run {
                row,
                first: first(from),
                last: last(to),
            });
        }
    }
}
