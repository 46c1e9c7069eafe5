//! Sets of cells, as a word of bits for each 8 × 8 tile, and their areas as whole numbers.

use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use super::wanted::Wanted;
use crate::error::Result;
use crate::geometry::{BLOCK_SIDE, Grid, MapUnit, Plane, Window};
use crate::runtime::{Job, Meter};
use crate::sight::{Output, Viewpoint};
use crate::terrain::Terrain;
use crate::viewshed::{Batch, Task};

/// The tiles along the side of a block.
const BLOCK_TILES: usize = BLOCK_SIDE / 8;

/// The words that a set has for each block.
pub(super) const BLOCK_WORDS: usize = BLOCK_TILES * BLOCK_TILES;

/// The wanted cells that one candidate sees in one tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct SeenTile {
    pub word: u64,
    pub bits: u64,
}

/// The set in which a thread gathers one viewshed.
#[derive(Default)]
pub(super) struct GatheredViewshed {
    /// Every word is 0 between two viewsheds.
    words: Vec<u64>,
    /// The indices of the words that are not 0.
    used: Vec<usize>,
}

/// The cells that should be seen. Sets have words only for the blocks that hold such cells.
#[derive(Clone)]
pub(crate) struct WantedCells {
    pub wanted: Vec<u64>,
    /// The cells of each block that has words, in the order of the words.
    blocks: Vec<Window>,
    /// For each block of the grid, row by row, its index in `blocks`.
    slots: Vec<Option<u32>>,
    blocks_across: usize,
    /// The area of a cell in each row. It is empty if every cell has the area 1.
    sizes: Vec<u64>,
    /// The m² in an area of 1.
    pub unit: f64,
    /// The area of all cells that should be seen, whether or not a candidate reaches them.
    pub total: u64,
    /// The window around the wanted cells.
    pub extent: Window,
}

/// The m² in an area of 1, and the area of a cell in each row unless all cells have the same.
fn cell_sizes(grid: &Grid) -> (f64, Vec<u64>) {
    let size = |row: usize| Plane::local(grid, (row as i64, grid.cols as i64 / 2)).cell_area();
    let last_row = grid.rows - 1;
    if matches!(grid.crs.unit, MapUnit::Metres(_)) && size(0) == size(last_row) {
        return (size(0), Vec::new());
    }

    let largest = (0..grid.rows).map(size).fold(0.0, f64::max);
    let unit = largest / f64::from(1 << 20);
    let rows = 0..grid.rows.next_multiple_of(8);
    let sizes = rows.map(|row| (size(row.min(last_row)) / unit).round() as u64);
    (unit, sizes.collect())
}

impl WantedCells {
    pub(super) fn new(terrain: &Terrain, wanted: &Wanted, job: &Job) -> Result<Self> {
        let mut wanted_cells = Self::empty(&terrain.grid, wanted.blocks());

        let mut extent: Option<Window> = None;
        for block in wanted_cells.blocks.clone() {
            job.report(0.0)?;
            if let Some(found) = wanted_cells.add_block(terrain, wanted, block)? {
                extent = Some(extent.map_or(found, |extent| extent.union(&found)));
            }
        }
        wanted_cells.extent = extent.unwrap_or(terrain.window);

        let words = wanted_cells.wanted.iter().enumerate();
        wanted_cells.total = words
            .map(|(word, &bits)| wanted_cells.area(word, bits))
            .sum();
        if wanted.is_all_ground_beyond_focus {
            wanted_cells.total += wanted_cells.area_without_words(&terrain.grid);
        }
        Ok(wanted_cells)
    }

    fn empty(grid: &Grid, blocks: Vec<Window>) -> Self {
        let blocks_across = grid.cols.div_ceil(BLOCK_SIDE);
        let mut slots = vec![None; grid.rows.div_ceil(BLOCK_SIDE) * blocks_across];
        for (slot, block) in (0..).zip(&blocks) {
            slots[block.row / BLOCK_SIDE * blocks_across + block.col / BLOCK_SIDE] = Some(slot);
        }

        let (unit, sizes) = cell_sizes(grid);
        Self {
            wanted: vec![0; blocks.len() * BLOCK_WORDS],
            blocks,
            slots,
            blocks_across,
            sizes,
            unit,
            total: 0,
            extent: grid.window(),
        }
    }

    /// Marks the cells of a block that should be seen, and gives the window around them.
    fn add_block(
        &mut self,
        terrain: &Terrain,
        wanted: &Wanted,
        block: Window,
    ) -> Result<Option<Window>> {
        let mut heights = vec![f64::NAN; block.cells()];
        terrain.read(block, &mut heights)?;

        let in_area = wanted.area.map(|area| area(block));

        let mut rows = (i64::MAX, -1);
        let mut cols = (i64::MAX, -1);
        for row in block.row_range() {
            for col in block.col_range() {
                let i = block.index(row, col);
                let is_in_area = in_area.as_ref().is_none_or(|in_area| in_area[i]);

                if is_in_area
                    && !heights[i].is_nan()
                    && let Some((word, bit)) = self.place(row, col)
                {
                    self.wanted[word] |= bit;
                    rows = (rows.0.min(row as i64), row as i64);
                    cols = (cols.0.min(col as i64), cols.1.max(col as i64));
                }
            }
        }
        Ok(block.clip(rows, cols))
    }

    /// The area of all cells of the grid that are in none of the blocks.
    fn area_without_words(&self, grid: &Grid) -> u64 {
        let area_of = |window: &Window| {
            let size = |row: usize| self.sizes.get(row).copied().unwrap_or(1);
            window.row_range().map(size).sum::<u64>() * window.cols as u64
        };
        area_of(&grid.window()) - self.blocks.iter().map(area_of).sum::<u64>()
    }

    /// The index of a cell's word and its bit in that word, if sets have a word for the cell.
    #[inline]
    pub fn place(&self, row: usize, col: usize) -> Option<(usize, u64)> {
        let slot = self.slots[row / BLOCK_SIDE * self.blocks_across + col / BLOCK_SIDE]?;
        let tile = row % BLOCK_SIDE / 8 * BLOCK_TILES + col % BLOCK_SIDE / 8;

        let word = slot as usize * BLOCK_WORDS + tile;
        Some((word, 1 << (row % 8 * 8 + col % 8)))
    }

    /// The area of some cells of a word's tile.
    #[inline(always)]
    pub(super) fn area(&self, word: usize, bits: u64) -> u64 {
        if self.sizes.is_empty() {
            return bits.count_ones().into();
        }

        let block = &self.blocks[word / BLOCK_WORDS];
        let first_row = block.row / BLOCK_SIDE * BLOCK_SIDE + word % BLOCK_WORDS / BLOCK_TILES * 8;
        let sizes = self.sizes.get(first_row..).unwrap_or_default();

        let rows = bits.to_le_bytes().into_iter().zip(sizes);
        rows.map(|(row, size)| u64::from(row.count_ones()) * size)
            .sum()
    }

    /// The area of `seen` that is in `unseen`.
    #[inline(always)]
    pub(super) fn gain(&self, seen: &[SeenTile], unseen: &[u64]) -> u64 {
        let mut gain = 0;
        for &SeenTile { word, bits } in seen {
            gain += self.area(word as usize, bits & unseen[word as usize]);
        }
        gain
    }

    /// Takes `seen` out of `unseen`, and gives the area taken.
    pub(super) fn take(&self, seen: &[SeenTile], unseen: &mut [u64]) -> u64 {
        let gain = self.gain(seen, unseen);
        for &SeenTile { word, bits } in seen {
            unseen[word as usize] &= !bits;
        }
        gain
    }

    /// Computes the viewshed of a candidate, and gives the wanted cells in it.
    pub(super) fn seen_from(
        &self,
        terrain: &Terrain,
        viewpoint: &Viewpoint,
        gathered: &Mutex<GatheredViewshed>,
        meter: &Meter,
    ) -> Result<Vec<SeenTile>> {
        let lock = || gathered.lock().unwrap_or_else(PoisonError::into_inner);
        let sink = |batch: &Batch| {
            self.add_visible(batch, &mut lock());
            Ok(())
        };

        let view = viewpoint.view_on(terrain, Output::Visible)?;
        Task::serial(terrain, &view, &sink, meter).solve()?;
        meter.add(1)?;

        let GatheredViewshed { words, used } = &mut *lock();
        used.sort_unstable();

        let seen = used.drain(..).map(|word| SeenTile {
            word: word as u64,
            bits: std::mem::take(&mut words[word]) & self.wanted[word],
        });
        Ok(seen.filter(|seen| seen.bits != 0).collect())
    }

    fn add_visible(&self, batch: &Batch, GatheredViewshed { words, used }: &mut GatheredViewshed) {
        words.resize(self.wanted.len(), 0);

        for stretch in batch.stretches() {
            // The 64 cells of a stretch lie in up to nine tiles, with a byte for each.
            let lines = (u128::from(stretch.given) << (stretch.col % 8)).to_le_bytes();
            let tile_cols = (stretch.col / 8 * 8..).step_by(8);

            for (col, &line) in tile_cols.zip(&lines[..9]) {
                if line != 0
                    && let Some((word, first_bit)) = self.place(stretch.row, col)
                {
                    if words[word] == 0 {
                        used.push(word);
                    }
                    words[word] |= first_bit * u64::from(line);
                }
            }
        }
    }
}
