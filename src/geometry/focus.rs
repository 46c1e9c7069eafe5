//! The parts of a vast terrain that a job expects to need.
//!
//! Only those parts are scanned for their tile maxima when the terrain is loaded. Any other part
//! has no known bound, and is read if a sight line gets there. So a focus saves time, and never
//! changes an answer.

use std::collections::BTreeSet;

use super::grid::Grid;
use super::window::Window;

/// A terrain with fewer cells than this is read so quickly that a focus would save little.
pub(crate) const VAST_CELLS: usize = 1 << 24;

/// The cells along the side of a block. Blocks start at the corner of the grid.
pub(crate) const BLOCK_SIDE: usize = 256;

/// No budget would hold the maxima of more blocks than this, so listing more would only delay the
/// refusal.
const MOST_BLOCKS: usize = 1 << 20;

/// A set of square blocks of a grid.
pub(crate) struct Focus {
    grid: Window,
    /// The row and the column of each block, counted in blocks.
    blocks: BTreeSet<(usize, usize)>,
}

/// The row and the column of each block that has a cell of `window`, counted in blocks.
pub(crate) fn blocks_under(window: Window) -> impl Iterator<Item = (usize, usize)> {
    let parts = window.tiles(BLOCK_SIDE, BLOCK_SIDE);
    parts.map(|part| (part.row / BLOCK_SIDE, part.col / BLOCK_SIDE))
}

impl Focus {
    /// The blocks under some windows. There is no focus if the grid is small, or if the windows
    /// cover over a quarter of it.
    pub fn on(grid: &Grid, windows: impl IntoIterator<Item = Window>) -> Option<Self> {
        let grid = grid.window();
        if grid.cells() < VAST_CELLS {
            return None;
        }

        let most_blocks = MOST_BLOCKS.min(grid.cells() / BLOCK_SIDE.pow(2) / 4);
        let mut blocks = BTreeSet::new();
        for block in windows.into_iter().flat_map(blocks_under) {
            blocks.insert(block);
            if blocks.len() > most_blocks {
                return None;
            }
        }
        Some(Self { grid, blocks })
    }

    /// Whether a window has a cell of one of the blocks.
    pub fn meets(&self, window: Window) -> bool {
        blocks_under(window).any(|block| self.blocks.contains(&block))
    }

    /// The cells of each block, row by row.
    pub fn windows(&self) -> impl Iterator<Item = Window> {
        self.blocks.iter().filter_map(|&(row, col)| {
            self.grid.intersect(&Window {
                row: row * BLOCK_SIDE,
                col: col * BLOCK_SIDE,
                rows: BLOCK_SIDE,
                cols: BLOCK_SIDE,
            })
        })
    }
}
