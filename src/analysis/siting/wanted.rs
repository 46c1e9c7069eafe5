//! The cells that towers should see.

use crate::geometry::{BLOCK_SIDE, Focus, Grid, Window};

/// Says of each cell of a window, row by row, whether it is in an area.
pub(crate) type AreaTest<'a> = dyn Fn(Window) -> Vec<bool> + 'a;

/// Describes the cells that should be seen. Voids are never among them.
#[derive(Clone, Copy)]
pub(crate) struct Wanted<'a> {
    /// A window that holds them all.
    pub around: Window,
    /// Tells the cells of the area. Without an area, every cell of `around` is wanted.
    pub area: Option<&'a AreaTest<'a>>,
    /// On a vast terrain, the blocks that are worth reading. No candidate sees a wanted cell
    /// outside them.
    pub focus: Option<&'a Focus>,
    /// Whether every cell outside the focus is wanted. If not, none is.
    pub is_all_ground_beyond_focus: bool,
}

impl Wanted<'_> {
    /// Every cell of a window.
    pub fn within(around: Window) -> Self {
        Self {
            around,
            area: None,
            focus: None,
            is_all_ground_beyond_focus: false,
        }
    }

    /// The parts of the grid's blocks in which wanted cells are looked for.
    pub(super) fn blocks(&self) -> Vec<Window> {
        match self.focus {
            Some(focus) => {
                let blocks = focus.windows();
                Vec::from_iter(blocks.filter_map(|block| block.intersect(&self.around)))
            }
            None => self.around.tiles(BLOCK_SIDE, BLOCK_SIDE).collect(),
        }
    }

    /// The length of [`Self::blocks`], which on a vast terrain may be too long to list.
    pub(super) fn block_count(&self) -> usize {
        if self.focus.is_some() {
            return self.blocks().len();
        }

        let spanned =
            |first: usize, count: usize| (first % BLOCK_SIDE + count).div_ceil(BLOCK_SIDE);
        spanned(self.around.row, self.around.rows) * spanned(self.around.col, self.around.cols)
    }
}

/// The window around the cells of a grid for which `mask` is not 0. Without any, it is the grid's.
pub(crate) fn extent(grid: &Grid, mask: Option<&[u8]>) -> Window {
    let mut rows = (i64::MAX, -1);
    let mut cols = (i64::MAX, -1);

    for (row, line) in (0..).zip(mask.unwrap_or_default().chunks(grid.cols)) {
        let first = line.iter().position(|&cell| cell != 0);
        let last = line.iter().rposition(|&cell| cell != 0);

        if let Some((first, last)) = first.zip(last) {
            rows = (rows.0.min(row), row);
            cols = (cols.0.min(first as i64), cols.1.max(last as i64));
        }
    }
    grid.window().clip(rows, cols).unwrap_or(grid.window())
}
