//! Wide voids with ground on both sides, such as a sea that is nodata, or a tile that a mosaic
//! lacks.

use crate::geometry::{Grid, Plane};
use crate::storage::Maxima;

/// The cells across a void that is wide: 5 km, over which the sea bulges by 0.4 m, or on a fine
/// grid 64 cells and at least 500 m.
pub(super) fn wide(grid: &Grid) -> usize {
    let cell = Plane::local(grid, (grid.rows as i64 / 2, grid.cols as i64 / 2))
        .cell_area()
        .sqrt();
    (500.0 / cell).max(64.0).min(5000.0 / cell).clamp(16.0, 1e7) as usize
}

/// Whether some row, column or diagonal of tiles leaves the ground for about `wide` cells and meets
/// it again. A void border around the ground has no such line.
pub(super) fn any(maxima: &Maxima, wide: usize) -> bool {
    let level = maxima.level(wide / 3);
    if !level.heights.contains(&f32::NEG_INFINITY) {
        return false;
    }

    let rows = level.heights.len() / level.cols;
    let cols = level.cols;
    let least = (wide / level.side).max(2) - 1;

    // For each line in each direction, how far along it the last ground was.
    let mut last = vec![[None; 4]; rows + cols];
    level
        .heights
        .iter()
        .enumerate()
        .filter(|(_, height)| height.is_finite())
        .any(|(i, _)| {
            let row = i / cols;
            let col = i % cols;

            let lines = [
                (row, col),
                (col, row),
                (row + col, row),
                (row + cols - col, row),
            ];

            (0..4).zip(lines).any(|(k, (line, along))| {
                last[line][k]
                    .replace(along)
                    .is_some_and(|before| along - before > least)
            })
        })
}
