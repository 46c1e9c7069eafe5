//! A line, cut into a piece for each cell that it passes through.

use crate::geometry::{Grid, MapUnit, Plane, Window};

/// Map coordinates.
type Point = (f64, f64);

/// The part of a route that lies in one cell.
#[derive(Clone, Copy)]
pub(super) struct Piece {
    pub cell: (usize, usize),
    /// The metres along the route at which it starts.
    start: f64,
    pub length: f64,
    ends: [Point; 2],
    /// Whether it starts at a vertex of the line.
    starts_at_vertex: bool,
}

/// Pieces that follow each other without a gap.
pub(crate) struct Stretch {
    /// The place of its first piece among those of its route.
    pub first_piece: usize,
    /// The metres along the route at which it starts and ends.
    pub start: f64,
    pub end: f64,
    pub points: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Route {
    pub pieces: Vec<Piece>,
    /// The metres of all its lines, also outside the window.
    length: f64,
}

impl Route {
    /// Adds a line, whose distances go on from the end of the last. Only the pieces in `window` are
    /// kept.
    pub fn add(&mut self, grid: &Grid, window: Window, vertices: &[Point]) {
        for pair in vertices.windows(2) {
            self.add_segment(grid, window, [pair[0], pair[1]]);
        }
    }

    fn add_segment(&mut self, grid: &Grid, window: Window, [from, to]: [Point; 2]) {
        let start = grid.place_at(from.0, from.1);
        let way = grid.cells_in((to.0 - from.0, to.1 - from.1));

        let cell_at = |share: f64| {
            let along = |start: f64, way: f64| (start + share * way).floor() as i64;
            (along(start.0, way.0), along(start.1, way.1))
        };
        let length_at = |(row, col): (i64, i64)| {
            let on_grid = (
                row.clamp(0, grid.rows as i64),
                col.clamp(0, grid.cols as i64),
            );
            Plane::local(grid, on_grid).squared(way.0, way.1).sqrt()
        };
        let point_at = |share: f64| {
            let along = |from: f64, to: f64| from + share * (to - from);
            (along(from.0, to.0), along(from.1, to.1))
        };

        let mut cuts = vec![0.0, 1.0];
        cuts.extend(crossings(start.0, way.0, window.row, window.rows));
        cuts.extend(crossings(start.1, way.1, window.col, window.cols));
        cuts.sort_by(f64::total_cmp);
        cuts.dedup_by(|next, kept| *next - *kept < 1e-12);

        // The size of a cell changes along a segment only on a latitude/longitude grid.
        let is_on_globe = matches!(grid.crs.unit, MapUnit::Degrees(_));
        let usual = length_at(cell_at(0.5));

        for pair in cuts.windows(2) {
            let (row, col) = cell_at((pair[0] + pair[1]) / 2.0);
            let whole = if is_on_globe {
                length_at((row, col))
            } else {
                usual
            };
            let length = (pair[1] - pair[0]) * whole;

            if window.contains(row, col) && length > 0.0 {
                self.pieces.push(Piece {
                    cell: (row as usize, col as usize),
                    start: self.length,
                    length,
                    ends: [point_at(pair[0]), point_at(pair[1])],
                    starts_at_vertex: pair[0] == 0.0,
                });
            }
            self.length += length;
        }
    }

    /// Joins neighbouring pieces, given by their places, wherever they `are_alike`.
    pub fn stretches(&self, are_alike: impl Fn(usize, usize) -> bool) -> Vec<Stretch> {
        let mut stretches: Vec<Stretch> = Vec::new();

        for (place, piece) in self.pieces.iter().enumerate() {
            let continued = stretches
                .last_mut()
                .filter(|last| last.is_followed_by(piece) && are_alike(last.first_piece, place));

            match continued {
                Some(last) => last.extend(piece),
                None => stretches.push(Stretch {
                    first_piece: place,
                    start: piece.start,
                    end: piece.start + piece.length,
                    points: piece.ends.into(),
                }),
            }
        }
        stretches
    }
}

impl Stretch {
    fn is_followed_by(&self, piece: &Piece) -> bool {
        let (x, y) = self.points[self.points.len() - 1];
        let gap = (piece.ends[0].0 - x).hypot(piece.ends[0].1 - y);

        // The ends of two segments differ by no more than their rounding.
        self.end == piece.start && gap <= 1e-12 * x.hypot(y).max(1.0)
    }

    fn extend(&mut self, piece: &Piece) {
        if !piece.starts_at_vertex {
            self.points.pop();
        }

        self.points.push(piece.ends[1]);
        self.end = piece.start + piece.length;
    }
}

/// The shares of a `way` from `start` at which it crosses a side of any of `count` rows or columns.
fn crossings(start: f64, way: f64, first: usize, count: usize) -> impl Iterator<Item = f64> {
    let least = start.min(start + way).ceil().max(first as f64);
    let most = start.max(start + way).floor().min((first + count) as f64);

    let shares = (least as i64..=most as i64).map(move |side| (side as f64 - start) / way);
    shares.filter(|share| 0.0 < *share && *share < 1.0)
}
