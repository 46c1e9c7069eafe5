//! The eight octants around an observer, each mirrored to look the same: a point is `l` layers out
//! and `y` across, with `0 <= y <= l`.

use super::task::Task;
use crate::error::Result;
use crate::geometry::{Span, Window};
use crate::sight::{Offset, View};

#[derive(Clone, Copy)]
pub(crate) struct Octant {
    /// Layers are columns, not rows. These octants own the diagonals.
    pub by_cols: bool,
    pub layer_sign: i64,
    /// The octants in which this is positive own the axes.
    pub across_sign: i64,
    /// The layers and the offsets across that the view's window has.
    pub layers: Span,
    pub across: Span,
}

fn mirrored(sign: i64, (first, last): Span) -> Span {
    if sign > 0 {
        (first, last)
    } else {
        (-last, -first)
    }
}

impl Octant {
    /// The octants that have a cell of the view's window.
    pub fn all(view: &View) -> impl Iterator<Item = Self> + use<> {
        Self::eight(view).filter(|octant| {
            let own = octant.across.0.max(i64::from(octant.across_sign < 0));
            octant.layers.1 >= own.max(1) && octant.across.1 >= own
        })
    }

    pub fn eight(view: &View) -> impl Iterator<Item = Self> + use<> {
        let (rows, cols) = view.window.offsets(view.cell);
        (0..8).map(move |i| {
            let by_cols = i & 4 != 0;
            let layer_sign = 1 - (i & 2);
            let across_sign = 1 - 2 * (i & 1);
            let (layers, across) = if by_cols { (cols, rows) } else { (rows, cols) };
            let layers = mirrored(layer_sign, layers);

            let across = mirrored(across_sign, across);
            Self {
                by_cols,
                layer_sign,
                across_sign,
                layers,
                across,
            }
        })
    }

    /// The first layer in which the octant has a cell of the window.
    pub fn first_layer(&self) -> i64 {
        self.layers.0.max(self.across.0 - 1).max(1)
    }

    #[inline(always)]
    pub fn offset(&self, l: i64, y: i64) -> Offset {
        let l = l * self.layer_sign;
        let y = y * self.across_sign;
        if self.by_cols { (y, l) } else { (l, y) }
    }

    /// Whether a point is this octant's to answer for.
    #[inline]
    pub fn owns(&self, l: i64, y: i64) -> bool {
        y >= i64::from(self.across_sign < 0) && y < l + i64::from(self.by_cols)
    }

    /// The number of its cells in the view's window.
    pub fn cells(&self) -> u64 {
        (self.first_layer()..=self.layers.1)
            .map(|l| (self.across.1.min(l) + 1 - self.across.0.max(0)).max(0) as u64)
            .sum()
    }

    /// Calls `visit` with the layer, the offset across and the height of each cell in a span of
    /// layers that is no void, up to one past the diagonal.
    pub fn for_cells(
        &self,
        task: &Task,
        layers: Span,
        mut visit: impl FnMut(i64, i64, f64) -> Result<()>,
    ) -> Result<()> {
        const SIDE: i64 = 64;

        let view = task.view;
        let mut heights = [0.0; (SIDE * SIDE) as usize];
        for near in (layers.0..=layers.1).step_by(SIDE as usize) {
            let far = layers.1.min(near + SIDE - 1);
            for first in (self.across.0.max(0)..=self.across.1.min(far + 1)).step_by(SIDE as usize)
            {
                let Some(tile) = self.window(view, (near, far), (first, first + SIDE - 1)) else {
                    continue;
                };

                task.meter.check()?;
                task.terrain.read(tile, &mut heights)?;

                let (rows, cols) = tile.offsets(view.cell);
                let places = (rows.0..=rows.1)
                    .flat_map(|row| (cols.0..=cols.1).map(move |col| self.place((row, col))));
                let mut cells = places
                    .zip(&heights)
                    .filter(|&((l, y), height)| y <= l + 1 && !height.is_nan());
                cells.try_for_each(|((l, y), &height)| visit(l, y, height))?;
            }
        }
        Ok(())
    }

    /// The layer and the offset across of a cell.
    #[inline(always)]
    pub fn place(&self, (rows, cols): Offset) -> (i64, i64) {
        let (l, y) = if self.by_cols {
            (cols, rows)
        } else {
            (rows, cols)
        };
        (l * self.layer_sign, y * self.across_sign)
    }

    /// The cells of the view's window in a rectangle of the octant.
    #[inline]
    pub fn window(&self, view: &View, layers: Span, across: Span) -> Option<Window> {
        let layers = mirrored(self.layer_sign, layers);
        let across = mirrored(self.across_sign, across);

        let (rows, cols) = if self.by_cols {
            (across, layers)
        } else {
            (layers, across)
        };

        view.window.clip(
            (view.cell.0 + rows.0, view.cell.0 + rows.1),
            (view.cell.1 + cols.0, view.cell.1 + cols.1),
        )
    }
}
