//! Turns a raster of whole numbers into polygons, row by row. Only the edges of polygons that are
//! not yet closed are held.

mod rings;
mod tracer;

use self::tracer::{Patch, Run, Tracer};
use crate::error::{Result, fail, size_text};
use crate::geometry::{Grid, Plane, Window};
use crate::runtime::Job;

/// The most bytes that an edge takes, while its polygon is traced and while it is written.
const EDGE_BYTES: u64 = 160;
/// Edges may take this much, however small the budget.
const LEAST_MEMORY: u64 = 32 << 20;
/// About this many cells are read at a time.
const SLICE: usize = 2 << 20;

/// A valid polygon: a visible part of a mesh, or cells of one value that join by their sides.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Polygon {
    /// The value of its cells, or the number of their bit. It is 1 for a visible part of a mesh.
    pub value: u32,
    /// Its area in m².
    pub area: f64,
    /// Its outline, counter-clockwise, and then its holes, in map coordinates. Each ring is closed,
    /// and none touches itself.
    pub rings: Vec<Vec<(f64, f64)>>,
}

/// Gives `keep` the polygons of each value in a window, or with `by_bit` the polygons of each bit.
/// The values 0 and [`u32::MAX`] make none. `read` gives the cells of each row once, top to bottom.
pub(crate) fn trace(
    grid: &Grid,
    window: Window,
    by_bit: bool,
    read: &mut dyn FnMut(Window, &mut [u32]) -> Result<()>,
    keep: &mut dyn FnMut(Polygon) -> Result<()>,
    job: &Job,
) -> Result<()> {
    let grid = &grid.without_true_projection();
    let budget = job.memory.bytes().max(LEAST_MEMORY);
    let mut tracers: Vec<_> = (0..if by_bit { 31 } else { 1 })
        .map(|_| Tracer::default())
        .collect();

    let mut take = |row: usize, cells: &[u32]| {
        let area = Plane::local(
            grid,
            (
                row.min(grid.rows - 1) as i64,
                (window.col + window.cols / 2) as i64,
            ),
        )
        .cell_area();

        let all = runs(
            cells
                .chunk_by(|a, b| a == b)
                .map(|same| (same[0], same.len())),
            window.col,
        );

        for (bit, tracer) in (0..).zip(&mut tracers) {
            let lengths = all.iter().map(|run| match run.value {
                u32::MAX => (0, (run.to - run.from) as usize),
                value if by_bit => (value >> bit & 1, (run.to - run.from) as usize),
                value => (value, (run.to - run.from) as usize),
            });

            let own = runs(lengths, window.col)
                .into_iter()
                .filter(|run| run.value != 0);
            for Patch { value, area, edges } in tracer.step(row as u32, own.collect(), area) {
                keep(Polygon {
                    value: if by_bit { bit } else { value },
                    area,
                    rings: rings::of(&edges, grid),
                })?;
            }
        }

        if tracers.iter().map(Tracer::edges).sum::<u64>() * EDGE_BYTES > budget {
            fail!(
                Resources,
                "the polygons are too ragged for {} of memory; allow more, or leave them out",
                size_text(budget)
            );
        }
        Ok(())
    };

    let mut cells = Vec::new();
    for slice in window.slices((SLICE / window.cols).max(1)) {
        job.report((slice.row - window.row) as f64 / window.rows as f64)?;
        cells.resize(slice.cells(), 0);
        read(slice, &mut cells)?;

        slice
            .row_range()
            .zip(cells.chunks(window.cols))
            .try_for_each(|(row, cells)| take(row, cells))?;
    }
    take(window.row + window.rows, &[])
}

/// The longest runs in values with their lengths, from column `col` on.
fn runs(lengths: impl Iterator<Item = (u32, usize)>, col: usize) -> Vec<Run> {
    let mut runs: Vec<Run> = Vec::new();
    for (value, length) in lengths {
        let from = runs.last().map_or(col as u32, |last| last.to);
        match runs.last_mut().filter(|last| last.value == value) {
            Some(last) => last.to += length as u32,
            None => runs.push(Run {
                from,
                to: from + length as u32,
                value,
                patch: 0,
            }),
        }
    }
    runs
}
