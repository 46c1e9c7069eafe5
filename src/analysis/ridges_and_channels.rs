//! Viewpoints in channels and on ridges, where a viewshed is most sensitive to its method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::error::Result;
use crate::geometry::Window;
use crate::terrain::Terrain;

/// Water is routed on at most about this many cells; a larger terrain is thinned to them.
const LATTICE: usize = 1 << 18;
/// The cells that gather the most water are channels: one in this many.
const NETWORK: usize = 50;

/// Up to `count` cells, on a ridge and in a channel by turns. Ridges are the channels of the
/// inverted terrain.
pub(super) fn pick(terrain: &Terrain, count: usize) -> Result<Vec<(i64, i64)>> {
    let step = (terrain.window.cells() as f64 / LATTICE as f64)
        .sqrt()
        .ceil() as usize;

    let blocks: Vec<_> = terrain
        .window
        .slices(step)
        .flat_map(|slice| slice.pieces(step))
        .collect();

    // The highest and the lowest cell of each block stand for it.
    let mut heights = vec![0.0; step * step];
    let mut ends = [Vec::new(), Vec::new()];
    for &block in &blocks {
        terrain.read(block, &mut heights)?;
        for (ends, sign) in ends.iter_mut().zip([-1.0, 1.0]) {
            let cells = heights[..block.cells()]
                .iter()
                .map(|height| sign * height)
                .zip(0..)
                .filter(|cell| !cell.0.is_nan());
            ends.push(cells.min_by(|a, b| a.0.total_cmp(&b.0)));
        }
    }

    let lattice = Window {
        row: 0,
        col: 0,
        rows: terrain.window.rows.div_ceil(step),
        cols: terrain.window.cols.div_ceil(step),
    };

    let chosen = [(0, count.div_ceil(2)), (1, count / 2)].map(|(kind, count)| {
        let flow = accumulation(
            lattice,
            &ends[kind]
                .iter()
                .map(|end| end.map(|end| end.0))
                .collect::<Vec<_>>(),
        );

        let mut network: Vec<_> = (0..blocks.len())
            .filter_map(|i| Some((i, ends[kind][i]?.1)))
            .collect();
        network.sort_by_key(|&(i, _)| Reverse(flow[i]));
        network.truncate((network.len() / NETWORK).max(count));

        // A fixed shuffle, so that a study can be repeated.
        network.sort_by_key(|&(i, _)| (i as u64 + 1).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let cell = |&(i, at): &(usize, usize)| {
            (
                (blocks[i].row + at / blocks[i].cols) as i64,
                (blocks[i].col + at % blocks[i].cols) as i64,
            )
        };
        network.iter().take(count).map(cell).collect::<Vec<_>>()
    });

    Ok((0..count)
        .filter_map(|i| chosen[i % 2].get(i / 2).copied())
        .collect())
}

/// The number of cells that drain through each. The terrain is flooded from its edges and voids,
/// and each cell drains to the one from which it was reached, so that pits and flats drain too.
fn accumulation(grid: Window, heights: &[Option<f64>]) -> Vec<u32> {
    let neighbours = |i: usize| {
        let around = (0..9).filter(|&k| k != 4).map(move |k| {
            (
                (i / grid.cols) as i64 + k / 3 - 1,
                (i % grid.cols) as i64 + k % 3 - 1,
            )
        });

        around.map(|(row, col)| {
            grid.contains(row, col)
                .then(|| grid.index(row as usize, col as usize))
                .filter(|&i| heights[i].is_some())
        })
    };

    let level = |i: usize| Reverse((heights[i].unwrap_or(0.0) * 1000.0) as i64);
    let outlets = (0..heights.len())
        .filter(|&i| heights[i].is_some() && neighbours(i).any(|other| other.is_none()));
    let mut queue: BinaryHeap<_> = outlets.map(|i| (level(i), Reverse(0), i)).collect();
    let mut flow = vec![0; heights.len()];
    let mut drains = Vec::new();

    for outlet in queue.iter() {
        flow[outlet.2] = 1;
    }

    while let Some((_, _, from)) = queue.pop() {
        for to in neighbours(from).flatten() {
            if flow[to] == 0 {
                flow[to] = 1;
                drains.push((to, from));
                queue.push((level(to), Reverse(drains.len()), to));
            }
        }
    }

    for (from, to) in drains.into_iter().rev() {
        flow[to] += flow[from];
    }
    flow
}
