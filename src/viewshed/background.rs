//! Fills an output with what its cells are until they get an answer: hidden, void or outside the
//! limits. Heights are read only where a tile may have a void, or the pitch is limited.

use rayon::prelude::*;

use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::Meter;
use crate::sight::{Cell, Codes, Footing, View};
use crate::terrain::Terrain;

const TILE_ROWS: usize = 16;
const TILE_COLS: usize = 256;

/// Fills `cells`, which hold `window`.
pub(crate) fn fill<C: Cell>(
    terrain: &Terrain,
    view: &View,
    codes: Codes,
    window: Window,
    cells: &mut [C],
    meter: &Meter,
) -> Result<()> {
    by_slices(window, cells, meter, |slice, cells, ground| {
        fill_slice(terrain, view, codes, slice, cells, ground)
    })
}

/// Fills one slice from [`by_slices`] with the values of cells that get no answer.
pub(crate) fn fill_slice<C: Cell>(
    terrain: &Terrain,
    view: &View,
    codes: Codes,
    slice: Window,
    cells: &mut [C],
    ground: &mut [f64],
) -> Result<()> {
    let [hidden, outside, void] = [codes.hidden, codes.outside, codes.void].map(C::from_value);
    cells.fill(if view.unlimited { hidden } else { outside });

    for (own, there) in view
        .local_grid
        .meetings(slice, view.window)
        .filter(|_| !view.unlimited)
    {
        for (tile, there) in own.pieces(TILE_COLS).zip(there.pieces(TILE_COLS)) {
            if view.bounds.pitch.is_some() {
                terrain.read(there, ground)?;
                (view.target_on == Footing::Top)
                    .then(|| terrain.raise(there, ground))
                    .transpose()?;
            }

            terrain.simd.run(
                #[inline(always)]
                || {
                    mark_within(
                        view,
                        there,
                        ground,
                        &mut cells[slice.index(tile.row, tile.col)..],
                        slice.cols,
                        hidden,
                    )
                },
            );
        }
    }
    mark_voids(terrain, slice, cells, ground, void)
}

/// Calls `fill` on all threads with each few rows of `window`, their cells, and room for a tile's
/// heights.
pub(crate) fn by_slices<C: Send>(
    window: Window,
    cells: &mut [C],
    meter: &Meter,
    fill: impl Fn(Window, &mut [C], &mut [f64]) -> Result<()> + Sync,
) -> Result<()> {
    cells
        .par_chunks_mut(TILE_ROWS * window.cols)
        .enumerate()
        .try_for_each_init(
            || vec![0.0; TILE_ROWS * TILE_COLS],
            |ground, (i, cells)| {
                meter.check()?;
                fill(
                    Window {
                        row: window.row + i * TILE_ROWS,
                        rows: cells.len() / window.cols,
                        ..window
                    },
                    cells,
                    ground,
                )
            },
        )
}

/// Sets the voids among the `cells` of a slice from [`by_slices`].
pub(crate) fn mark_voids<C: Copy>(
    terrain: &Terrain,
    slice: Window,
    cells: &mut [C],
    ground: &mut [f64],
    void: C,
) -> Result<()> {
    let known = terrain
        .window
        .intersect(&slice)
        .filter(|&part| terrain.may_have_voids(part));

    for tile in known
        .into_iter()
        .flat_map(|part| part.pieces(TILE_COLS))
        .filter(|&tile| terrain.may_have_voids(tile))
    {
        terrain.read(tile, ground)?;
        for (row, ground) in tile.row_range().zip(ground.chunks(tile.cols)) {
            for (cell, ground) in cells[slice.index(row, tile.col)..].iter_mut().zip(ground) {
                *cell = if ground.is_nan() { void } else { *cell };
            }
        }
    }
    Ok(())
}

#[inline(always)]
fn mark_within<C: Copy>(
    view: &View,
    tile: Window,
    ground: &[f64],
    cells: &mut [C],
    stride: usize,
    hidden: C,
) {
    let (rows, cols) = tile.offsets(view.cell);
    let squared = &mut [0.0; TILE_COLS][..tile.cols];
    let (near, far) = view.bounds.ring;
    for ((row, ground), cells) in (rows.0..=rows.1)
        .zip(ground.chunks(tile.cols))
        .zip(cells.chunks_mut(stride))
    {
        view.distances.fill_squared(row, cols.0, squared);
        let cells = cells.iter_mut().zip(&*squared);
        if view.bounds.sector.is_none() && view.bounds.pitch.is_none() {
            for (cell, &squared) in cells {
                *cell = if (near <= squared) & (squared <= far) {
                    hidden
                } else {
                    *cell
                };
            }
        } else {
            for ((cell, &squared), (&ground, col)) in cells.zip(ground.iter().zip(cols.0..)) {
                *cell = if view.is_within((row, col), squared, ground) {
                    hidden
                } else {
                    *cell
                };
            }
        }
    }
}
