//! The eight octants around an observer, each mirrored to look the same: a point is `l` layers out and
//! `y` across, with `0 <= y <= l`.

use crate::sight::{Offset, View};
use crate::terrain::{Span, Window};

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
    if sign > 0 { (first, last) } else { (-last, -first) }
}

impl Octant {
    /// The octants that have a cell of the view's window.
    pub fn all(view: &View) -> impl Iterator<Item = Self> + use<> {
        let (rows, cols) = view.window.offsets(view.cell);
        (0..8).filter_map(move |i| {
            let (by_cols, layer_sign, across_sign) = (i & 4 != 0, 1 - (i & 2), 1 - 2 * (i & 1));
            let (layers, across) = if by_cols { (cols, rows) } else { (rows, cols) };
            let (layers, across) = (mirrored(layer_sign, layers), mirrored(across_sign, across));
            let own = across.0.max(i64::from(across_sign < 0));
            (layers.1 >= own.max(1) && across.1 >= own).then_some(Self {
                by_cols,
                layer_sign,
                across_sign,
                layers,
                across,
            })
        })
    }

    /// The first layer in which the octant has a cell of the window.
    pub fn first_layer(&self) -> i64 {
        self.layers.0.max(self.across.0 - 1).max(1)
    }

    #[inline(always)]
    pub fn offset(&self, l: i64, y: i64) -> Offset {
        let (l, y) = (l * self.layer_sign, y * self.across_sign);
        if self.by_cols { (y, l) } else { (l, y) }
    }

    /// The layer and the offset across of a cell.
    #[inline(always)]
    pub fn place(&self, (rows, cols): Offset) -> (i64, i64) {
        let (l, y) = if self.by_cols { (cols, rows) } else { (rows, cols) };
        (l * self.layer_sign, y * self.across_sign)
    }

    /// The cells of the view's window in a rectangle of the octant.
    #[inline]
    pub fn window(&self, view: &View, layers: Span, across: Span) -> Option<Window> {
        let (layers, across) = (mirrored(self.layer_sign, layers), mirrored(self.across_sign, across));
        let (rows, cols) = if self.by_cols { (across, layers) } else { (layers, across) };
        view.window.clip((view.cell.0 + rows.0, view.cell.0 + rows.1), (view.cell.1 + cols.0, view.cell.1 + cols.1))
    }
}
