//! Links the level edges of a patch into rings.

use super::tracer::Edge;
use crate::geometry::Grid;

/// The outline and then the holes, in map coordinates.
pub(super) fn of(edges: &[Edge], grid: &Grid) -> Vec<Vec<(f64, f64)>> {
    // Down each column line, the ends of level edges pair up into upright ones. Where the patch
    // meets itself at a corner, the edge that has it below takes the upper one. Each ring then
    // keeps to one piece of the outside, and is simple.
    let ends = |(i, edge): (usize, &Edge)| {
        [(edge.from, false), (edge.to, true)]
            .map(|(col, is_last)| (col, edge.row, edge.from > edge.to, is_last, i as u32))
    };

    let mut corners: Vec<_> = edges.iter().enumerate().flat_map(ends).collect();
    corners.sort_unstable();

    let mut next = vec![None; edges.len()];
    for pair in corners.chunks_exact(2) {
        let (last, first) = if pair[0].3 {
            (pair[0], pair[1])
        } else {
            (pair[1], pair[0])
        };
        next[last.4 as usize] = Some(first.4);
    }

    drop(corners);
    let t = &grid.transform;
    let topmost = (0..edges.len()).min_by_key(|&i| edges[i].row);
    let is_mirrored = t[1] * t[5] < t[2] * t[4];

    let ring = |mut at: usize| {
        let mut ring = Vec::new();
        while let Some(following) = next[at].take() {
            let Edge { row, from, to } = edges[at];
            ring.extend(
                [from, to].map(|col| grid.centre(f64::from(row) - 0.5, f64::from(col) - 0.5)),
            );
            at = following as usize;
        }

        ring.push(*ring.first()?);
        if is_mirrored {
            ring.reverse();
        }
        Some(ring)
    };

    topmost
        .into_iter()
        .chain(0..edges.len())
        .filter_map(ring)
        .collect()
}
