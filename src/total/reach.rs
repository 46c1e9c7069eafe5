//! Turns areas into shares of the area in reach that is no void.

use rayon::prelude::*;

use super::tile::Tile;
use crate::error::Result;
use crate::geometry::{Distances, LocalGrid, last_true};
use crate::runtime::{Buffer, Meter};

pub(super) fn divide(tile: &Tile, areas: &mut [f32], meter: &Meter) -> Result<()> {
    let halo = tile.halo;
    let window = tile.window;
    let options = &tile.plan.options;

    // For each row, the number of cells that are no void up to and with each column.
    let mut counts = Buffer::<u32>::zeroed(halo.cells())?;
    tile.for_rows(halo, |row, heights| {
        let running = heights.iter().scan(0, |count, height| {
            *count += u32::from(!height.is_nan());
            Some(*count)
        });

        for (to, count) in counts[halo.index(row, halo.col)..].iter_mut().zip(running) {
            *to = count;
        }
        meter.check()
    })?;

    let radius = options.observer(0, 0).limits.reach();
    let period = tile.plan.period();
    let cols = tile.plan.grid.cols as i64;
    let (far_left, far_right) = period.map_or((cols, cols), |period| {
        (period as i64 / 2, (period as i64 - 1) / 2)
    });

    let up_to = |row: usize, col: i64| {
        usize::try_from(col - halo.col as i64).map_or(0, |col| {
            counts[halo.index(row, halo.col + col.min(halo.cols - 1))]
        })
    };

    areas
        .par_chunks_mut(window.cols)
        .zip(window.row_range())
        .try_for_each(|(areas, own_row)| {
            let plane = tile.planes[own_row - window.row];
            let local_grid = LocalGrid::new(
                &tile.plan.grid,
                (own_row as i64, window.col as i64),
                period.is_some(),
            );

            let (distances, near) =
                Distances::around(&tile.plan.grid, local_grid, radius, Some(plane), 0)?;
            let rows = near.map_or(0..0, |near| {
                near.row.max(halo.row)..near.row_range().end.min(halo.row_range().end)
            });
            let mut valid = vec![0.0; if radius.is_some() { window.cols } else { 1 }];

            for row in rows {
                let down = row as i64 - own_row as i64;
                let within = |across: i64| {
                    radius.is_none_or(|radius| {
                        distances.squared_to_point(down as f64, across as f64) <= radius * radius
                    })
                };

                let middle = plane.nearest_col(down);
                if within(middle) {
                    let left = -last_true(-middle, far_left.max(-middle), |across| within(-across));
                    let right = last_true(middle, far_right.max(middle), within);
                    for (valid, col) in valid.iter_mut().zip(window.col as i64..) {
                        *valid += f64::from(up_to(row, col + right) - up_to(row, col + left - 1))
                            * distances.cell_area(down);
                    }
                }
            }

            // An estimate may overshoot a little.
            for (area, valid) in areas.iter_mut().zip(valid.iter().cycle()) {
                *area = (f64::from(*area) / valid).clamp(0.0, 1.0) as f32;
            }
            meter.check()
        })
}
