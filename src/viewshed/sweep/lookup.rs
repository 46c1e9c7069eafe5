//! The height of the horizon at the points of one layer.

use std::ops::Range;

use bytemuck::Zeroable;

use super::screen_points::ScreenLayer;
use super::strip::{Lanes, STRIDE, mask, vectors};
use crate::runtime::{F64s, Vectors};
use crate::viewshed::horizon::{Horizon, Piece};

/// Adding this to a small number rounds it, and leaves the result in the lowest bits.
const ROUNDER: f64 = (3_u64 << 51) as f64;

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct HorizonLookup {
    /// The horizon's height at each point.
    pub height: Lanes,
    /// The index of the horizon's piece at each point.
    piece: [u32; STRIDE],
}

/// Says that the place `x` of the screen is at the lane `x * scale + offset`. The offset is whole.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub scale: f64,
    pub offset: f64,
}

impl Spacing {
    /// The lane that is nearest to a place of the screen.
    #[inline(always)]
    fn lane(self, x: f64) -> usize {
        (x * self.scale + (self.offset + ROUNDER)).to_bits() as usize % 64
    }
}

impl HorizonLookup {
    /// Looks the horizon up at the corners of some quads, which span it. `x` has their places.
    ///
    /// Each piece marks the first point under it, and each point then takes the last mark so far.
    /// That way no branch depends on the terrain. Such branches would cost more than all the rest.
    #[inline(always)]
    pub fn fill<S: Vectors>(
        &mut self,
        simd: S,
        horizon: &Horizon,
        x: &Lanes,
        quads: Range<usize>,
        spacing: Option<Spacing>,
    ) {
        let pieces = &horizon.pieces[..horizon.pieces.len() - 1];
        let first = quads.start % 64;
        let last = quads.end % 64;

        // Two halves compile to a few vector stores, and the whole would become a call.
        self.piece[..32].fill(0);
        self.piece[32..64].fill(0);

        if let [only] = pieces {
            for i in vectors::<S>(first..last + 1) {
                let height = F64s::load(simd, x, i) * only.line.slope + only.line.base;
                height.store(&mut self.height, i);
            }
            return;
        }

        match spacing {
            Some(spacing) => self.mark_evenly_spaced(pieces, x, spacing),
            None => self.mark_unevenly_spaced(simd, pieces, x, first, last),
        }
        self.spread_marks(pieces, x, first..last + 1);
    }

    #[inline(always)]
    fn mark_evenly_spaced(&mut self, pieces: &[Piece], x: &Lanes, spacing: Spacing) {
        for (index, piece) in pieces.iter().enumerate().skip(1) {
            let nearest = spacing.lane(piece.start);
            let lane = nearest + usize::from(x[nearest] < piece.start);
            self.piece[lane] = index as u32;
        }
    }

    /// The points are nearly always so close to evenly spaced that a place tells its nearest point.
    #[inline(always)]
    fn mark_unevenly_spaced<S: Vectors>(
        &mut self,
        simd: S,
        pieces: &[Piece],
        x: &Lanes,
        first: usize,
        last: usize,
    ) {
        let scale = (last - first) as f64 / (x[last] - x[first]);
        let offset = first as f64 - x[first] * scale;

        let mut in_place = 0;
        for i in vectors::<S>(first..last + 1) {
            let error =
                F64s::load(simd, x, i) * scale + offset - F64s::counting(simd, i as i32 as f64);
            in_place |= (error * error).lt(0.2).bits() << i;
        }

        let inner = &pieces[1..];
        let (Some(leftmost), Some(rightmost)) = (inner.first(), inner.last()) else {
            return;
        };
        let is_even = mask(first..last + 1) & !in_place == 0
            && x[first] <= leftmost.start
            && rightmost.start <= x[last];

        if is_even {
            for (piece, index) in inner.iter().zip(1..) {
                let nearest = (piece.start * scale + offset + ROUNDER).to_bits() as usize % 64;
                self.piece[nearest + usize::from(x[nearest] < piece.start)] = index;
            }
            return;
        }

        let mut lane = first;
        for (piece, index) in inner.iter().zip(1..) {
            while lane <= last && x[lane] < piece.start {
                lane += 1;
            }
            self.piece[lane] = index;
        }
    }

    /// Gives each point the last piece that is marked at or before it, and that piece's height.
    #[inline(always)]
    fn spread_marks(&mut self, pieces: &[Piece], x: &Lanes, lanes: Range<usize>) {
        let marks = self.piece[lanes.clone()].iter_mut();
        let heights = &mut self.height[lanes.clone()];
        let mut piece = 0;

        for ((mark, height), &x) in marks.zip(heights).zip(&x[lanes]) {
            piece = piece.max(*mark);
            *mark = piece;
            *height = pieces[piece as usize].line.at(x);
        }
    }

    /// The points of `lanes` whose targets are seen. Bits of other lanes may be set too.
    #[inline(always)]
    pub fn seen<S: Vectors>(&self, simd: S, layer: &ScreenLayer, lanes: Range<usize>) -> u64 {
        let mut seen = 0;
        for i in vectors::<S>(lanes) {
            let target = F64s::load(simd, &layer.target, i);
            let horizon = F64s::load(simd, &self.height, i);
            seen |= target.ge(horizon).bits() << i;
        }
        seen
    }

    /// Whether the horizon is at least as high as `top` all the way from a point to the next. The
    /// horizon must not have changed since it was looked up.
    #[inline(always)]
    pub fn hides(&self, horizon: &Horizon, lane: usize, top: f64) -> bool {
        if top > self.height[lane] || top > self.height[lane + 1] {
            return false;
        }

        let first = self.piece[lane] as usize;
        let last = self.piece[lane + 1] as usize;

        let mut hides = true;
        for pair in horizon.pieces[first..last + 1].windows(2) {
            let joint = pair[1].start;
            hides &= (top <= pair[0].line.at(joint)) & (top <= pair[1].line.at(joint));
        }
        hides
    }
}
