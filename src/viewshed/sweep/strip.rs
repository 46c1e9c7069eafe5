//! A few layers of a narrow wedge, decoded and turned so that each layer is contiguous.

use bytemuck::Zeroable;

use crate::error::Result;
use crate::runtime::InstructionSet;
use crate::sight::{Offset, View};
use crate::terrain::{Relief, Span, Window};
use crate::viewshed::octant::Octant;

/// The layers in a strip. With the one before them, they fill two vectors of eight.
pub(super) const DEPTH: i64 = 15;
/// The most points in a layer of a wedge that is swept. With their rim, they fit a 64-bit mask.
pub(super) const WIDTH: i64 = 48;
/// The points of a layer that the kernels work on, whether or not the wedge has that many.
pub(super) const LANES: usize = 64;

const ROWS: usize = DEPTH as usize + 2;
const STRIDE: usize = LANES + 24;

/// A rectangle of an octant.
pub(super) struct Block {
    pub layers: Span,
    pub across: Span,
    /// Its part on the terrain.
    pub window: Window,
}

#[derive(Zeroable)]
#[repr(align(64))]
pub(super) struct Strip {
    /// By layer, as the screen has them. NaN for voids.
    points: [[f64; STRIDE]; ROWS],
    /// The heights of `window`, row by row.
    ground: [f64; STRIDE * ROWS],
    window: [usize; 4],
    first_layer: i64,
    first_across: i64,
}

impl Strip {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    /// `lift` makes points of the heights of a row, from a cell on.
    pub fn load(
        &mut self,
        relief: &dyn Relief,
        simd: InstructionSet,
        view: &View,
        octant: &Octant,
        block: &Block,
        lift: impl Fn(Offset, &[f64], &mut [f64]),
    ) -> Result<()> {
        let Block { layers, across, window } = *block;
        relief.heights(window, &mut self.ground)?;
        (self.first_layer, self.first_across) = (layers.0, across.0);
        self.window = [window.row, window.col, window.rows, window.cols];
        if window.cells() as i64 != (layers.1 - layers.0 + 1) * (across.1 - across.0 + 1) {
            self.points.as_flattened_mut().fill(f64::NAN);
        }
        simd.run(
            #[inline(always)]
            || self.turn(view, octant, window, lift),
        );
        Ok(())
    }

    #[inline(always)]
    fn turn(&mut self, view: &View, octant: &Octant, window: Window, lift: impl Fn(Offset, &[f64], &mut [f64])) {
        let (rows, cols) = window.offsets(view.cell);
        let mut line = [0.0; STRIDE];
        let line = &mut line[..window.cols];
        for (row, ground) in (rows.0..=rows.1).zip(self.ground.chunks_exact(window.cols)) {
            lift((row, cols.0), ground, line);
            let (l, y) = octant.place((row, cols.0));
            let (l, y) = ((l - self.first_layer) as usize, (y - self.first_across) as usize);
            match (octant.by_cols, octant.layer_sign > 0, octant.across_sign > 0) {
                (false, _, true) => self.points[l][y..][..line.len()].copy_from_slice(line),
                (false, _, false) => {
                    self.points[l][..=y].iter_mut().rev().zip(&*line).for_each(|(to, from)| *to = *from)
                }
                (true, true, _) => self.points[l..].iter_mut().zip(&*line).for_each(|(to, from)| to[y] = *from),
                (true, false, _) => self.points[..=l].iter_mut().rev().zip(&*line).for_each(|(to, from)| to[y] = *from),
            }
        }
    }

    /// The points of layer `l` from `y` on. Those past the block hold anything.
    #[inline(always)]
    pub fn layer(&self, l: i64, y: i64) -> &[f64] {
        &self.points[(l - self.first_layer) as usize][(y - self.first_across) as usize..]
    }

    /// The height in metres of a cell of the block that is no void.
    #[inline(always)]
    pub fn ground(&self, view: &View, (rows, cols): (i64, i64)) -> f64 {
        let [row, col, _, width] = self.window;
        self.ground[((view.cell.0 + rows) as usize - row) * width + (view.cell.1 + cols) as usize - col]
    }
}
