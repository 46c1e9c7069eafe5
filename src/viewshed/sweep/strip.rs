//! A few layers of a narrow wedge, decoded and turned so that each layer is contiguous.

use bytemuck::Zeroable;

use crate::error::Result;
use crate::geometry::{Span, Window};
use crate::runtime::{F64s, Vectors};
use crate::sight::{Footing, View};
use crate::terrain::Terrain;
use crate::viewshed::octant::Octant;

/// The layers in a strip. With the one before them, they fill two vectors of eight.
pub(super) const DEPTH: i64 = 15;
/// The most points in a layer of a wedge that is swept. With the slant of its block, they fit a
/// 64-bit mask.
pub(super) const WIDTH: i64 = 46;

pub(super) const ROWS: usize = DEPTH as usize + 2;
pub(super) const STRIDE: usize = 80;

/// A value for each point across a block, with room for a vector that starts at its last.
pub(super) type Lanes = [f64; STRIDE];

/// A rectangle of an octant.
pub(super) struct Block {
    pub layers: Span,
    pub across: Span,
    /// The cells of the block that are on the terrain.
    pub window: Window,
}

impl Block {
    /// The number of its layers.
    #[inline(always)]
    pub fn depth(&self) -> usize {
        (self.layers.1 + 1 - self.layers.0) as usize
    }

    /// The points across it.
    #[inline(always)]
    pub fn lanes(&self) -> usize {
        (self.across.1 + 1 - self.across.0) as usize
    }
}

/// Values by layer and lane, counted from the first of the block. Those past the block hold
/// anything.
#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Strip {
    /// The altitude of what each target stands on. It is NaN for a void.
    pub ground: [Lanes; ROWS],
    tops: [Lanes; ROWS],
    /// Squared distances, once a lens has worked them out.
    pub squared: [Lanes; ROWS],
    /// The first two as the block's window has them, row by row.
    pub grid_rows: [f64; STRIDE * ROWS],
    top_grid_rows: [f64; STRIDE * ROWS],
    /// Whether any top may be above what its target stands on.
    pub is_covered: bool,
}

impl Strip {
    pub fn new() -> Box<Self> {
        bytemuck::zeroed_box()
    }

    pub fn read(&mut self, terrain: &Terrain, block: &Block, target_on: Footing) -> Result<()> {
        terrain.read(block.window, &mut self.grid_rows)?;
        self.is_covered =
            terrain.read_tops(block.window, &self.grid_rows, &mut self.top_grid_rows)?;

        if self.is_covered && target_on == Footing::Top {
            self.grid_rows[..block.window.cells()]
                .copy_from_slice(&self.top_grid_rows[..block.window.cells()]);
            self.is_covered = false;
        }
        Ok(())
    }

    #[inline(always)]
    pub fn tops(&self) -> &[Lanes; ROWS] {
        if self.is_covered {
            &self.tops
        } else {
            &self.ground
        }
    }

    /// Turns the heights that were read into layers.
    #[inline(always)]
    pub fn arrange_by_layer(&mut self, view: &View, octant: &Octant, block: &Block) {
        let both = [
            (&self.grid_rows, &mut self.ground),
            (&self.top_grid_rows, &mut self.tops),
        ];

        for (rows, layers) in both.into_iter().take(1 + usize::from(self.is_covered)) {
            transpose_to_layers(rows, layers, view, octant, block);
        }
    }

    /// Works out the squared distances.
    #[inline(always)]
    pub fn fill_squared<S: Vectors>(
        &mut self,
        simd: S,
        view: &View,
        octant: &Octant,
        block: &Block,
    ) {
        let distances = &view.distances;

        // Points off the window are voids, so any distance does for them.
        let offset = |l: i64, lane: usize| {
            let y = (block.across.0 + lane as i64)
                .max(octant.across.0)
                .min(octant.across.1);
            octant.offset(l.max(octant.layers.0).min(octant.layers.1), y)
        };

        let mut own = [0.0; STRIDE];
        let mut shared = [0.0; STRIDE];
        let lanes = block.lanes().next_multiple_of(8);

        let term = |(rows, cols)| {
            if octant.by_cols {
                distances.row_term(rows)
            } else {
                distances.col_term(cols)
            }
        };

        if distances.is_plane() {
            // On a plane the terms grow as the square of the offset, and as the offset.
            let unit = term(octant.offset(0, 1));
            let first = F64s::counting(simd, block.across.0 as f64);
            for i in vectors::<S>(0..lanes) {
                let y = first + i as i32 as f64;
                (y * y * unit.own).store(&mut own, i);
                (y * unit.shared).store(&mut shared, i);
            }
        } else {
            for (lane, (own, shared)) in own[..lanes].iter_mut().zip(&mut shared).enumerate() {
                let term = term(offset(block.layers.0, lane));
                *own = term.own;
                *shared = term.shared;
            }
        }

        for (l, squared) in (block.layers.0..=block.layers.1).zip(&mut self.squared) {
            let (rows, cols) = offset(l, 0);
            let term = if octant.by_cols {
                distances.col_term(cols)
            } else {
                distances.row_term(rows)
            };

            for i in vectors::<S>(0..lanes) {
                (F64s::load(simd, &own, i) + term.own + F64s::load(simd, &shared, i) * term.shared)
                    .store(squared, i);
            }

            distances.bend(&mut squared[..lanes], |lane| offset(l, lane));
        }
    }
}

#[inline(always)]
fn transpose_to_layers(
    lines: &[f64],
    layers: &mut [Lanes; ROWS],
    view: &View,
    octant: &Octant,
    block: &Block,
) {
    let window = block.window;
    let (rows, cols) = block.window.offsets(view.cell);

    if window.cells() != block.depth() * block.lanes() {
        layers.as_flattened_mut().fill(f64::NAN);
    } else if block.lanes() >= 4 && (!octant.by_cols || block.depth() == 16) {
        return transpose_whole_block(lines, layers, octant, block);
    }

    for (row, line) in (rows.0..=rows.1).zip(lines.chunks_exact(window.cols)) {
        let (l, y) = octant.place((row, cols.0));
        let l = (l - block.layers.0) as usize;
        let y = (y - block.across.0) as usize;
        assert!(y < STRIDE);

        match (
            octant.by_cols,
            octant.layer_sign > 0,
            octant.across_sign > 0,
        ) {
            (false, _, true) => layers[l][y..][..line.len()].copy_from_slice(line),
            (false, _, false) => layers[l][..=y]
                .iter_mut()
                .rev()
                .zip(line)
                .for_each(|(to, from)| *to = *from),
            (true, true, _) => layers[l..]
                .iter_mut()
                .zip(line)
                .for_each(|(to, from)| to[y] = *from),
            (true, false, _) => layers[..=l]
                .iter_mut()
                .rev()
                .zip(line)
                .for_each(|(to, from)| to[y] = *from),
        }
    }
}

/// [`transpose_to_layers`] for a block that is all on the terrain, four lanes at a time. The last
/// four overlap the others.
#[inline(always)]
fn transpose_whole_block(rows: &[f64], layers: &mut [Lanes; ROWS], octant: &Octant, block: &Block) {
    let lanes = block.lanes().min(STRIDE);
    let depth = block.depth().min(ROWS);
    let mirrored =
        |sign: i64, place: usize, last: usize| if sign > 0 { place } else { last - place };
    let firsts = (0..lanes.div_ceil(4)).map(|i| (lanes - 4).min(4 * i));

    if octant.by_cols {
        let lines = rows.as_chunks::<16>().0;
        for first in firsts {
            let four =
                [0, 1, 2, 3].map(|i| &lines[mirrored(octant.across_sign, first + i, lanes - 1)]);
            for place in 0..16 {
                layers[mirrored(octant.layer_sign, place, 15)][first..first + 4]
                    .copy_from_slice(&four.map(|line| line[place]));
            }
        }

        return;
    }

    for (place, line) in rows.chunks_exact(lanes).take(depth).enumerate() {
        let layer = &mut layers[mirrored(octant.layer_sign, place, depth - 1)];
        if octant.across_sign > 0 {
            layer[..lanes].copy_from_slice(line);
            continue;
        }

        for first in firsts.clone() {
            let four = &line[lanes - 4 - first..][..4];
            layer[first..first + 4].copy_from_slice(&[four[3], four[2], four[1], four[0]]);
        }
    }
}

/// The first lane of each vector that has some of the given lanes.
#[inline(always)]
pub(super) fn vectors<S: Vectors>(lanes: std::ops::Range<usize>) -> impl Iterator<Item = usize> {
    // The limit lets the compiler see that no vector passes the end of its array.
    (lanes.start / S::F64_LANES..lanes.end.min(64).div_ceil(S::F64_LANES))
        .map(|vector| vector * S::F64_LANES % 64)
}

/// A bit for each of the given lanes, which end before the 64th.
#[inline(always)]
pub(super) fn mask(lanes: std::ops::Range<usize>) -> u64 {
    ((1 << lanes.end) - 1) & (u64::MAX << lanes.start)
}
