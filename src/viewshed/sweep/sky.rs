//! The horizon at the points of one layer.

use std::ops::Range;

use bytemuck::Zeroable;

use super::points::Layer;
use super::strip::{Lanes, STRIDE, vectors};
use crate::runtime::{F64s, Vectors};
use crate::viewshed::horizon::Horizon;

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Sky {
    /// The horizon's height at each point, and its piece there.
    pub height: Lanes,
    piece: [u32; STRIDE],
}

/// Where points that are evenly spaced lie: at `x * scale + offset` lanes.
#[derive(Clone, Copy)]
pub(super) struct Spacing {
    pub scale: f64,
    pub offset: f64,
}

impl Sky {
    /// Looks the horizon up at the points of `lanes` and the one after them, which span it.
    ///
    /// Each piece marks the first point under it, and each point then takes the last mark so far. That has no branch
    /// that depends on the terrain, which would cost more than all the rest.
    #[inline(always)]
    pub fn look_up<S: Vectors>(
        &mut self,
        simd: S,
        horizon: &Horizon,
        x: &Lanes,
        lanes: Range<usize>,
        even: Option<Spacing>,
    ) {
        /// Adding this rounds a small number, and leaves it in the lowest bits.
        const ROUND: f64 = (3_u64 << 51) as f64;
        let pieces = &horizon.pieces[..horizon.pieces.len() - 1];
        let first = lanes.start % 64;
        let last = lanes.end % 64;
        self.piece[..32].fill(0);
        self.piece[32..64].fill(0);
        if let [only] = pieces {
            for i in vectors::<S>(first..last + 1) {
                (F64s::load(simd, x, i) * only.line.slope + only.line.base)
                    .store(&mut self.height, i);
            }
            return;
        }
        let Spacing { scale, offset } = even.unwrap_or_else(|| {
            let scale = (last - first) as f64 / (x[last] - x[first]);
            Spacing {
                scale,
                offset: (first as f64 - x[first] * scale).round(),
            }
        });
        for (mark, piece) in pieces.iter().enumerate().skip(1) {
            let mut lane = (piece.start * scale + (offset + ROUND)).to_bits() as usize % 64;
            if even.is_none() {
                lane = lane.max(first).min(last);
            }
            lane += usize::from(x[lane] < piece.start);
            while even.is_none() && lane > first && x[lane - 1] >= piece.start {
                lane -= 1;
            }
            while even.is_none() && lane <= last && x[lane] < piece.start {
                lane += 1;
            }
            self.piece[lane] = mark as u32;
        }
        let mut piece = 0;
        let lanes = first..last + 1;
        for ((mark, height), &x) in self.piece[lanes.clone()]
            .iter_mut()
            .zip(&mut self.height[lanes.clone()])
            .zip(&x[lanes])
        {
            piece = piece.max(*mark);
            *mark = piece;
            *height = pieces[piece as usize].line.at(x);
        }
    }

    /// The points of `lanes` whose targets are seen, and perhaps others.
    #[inline(always)]
    pub fn seen<S: Vectors>(&self, simd: S, layer: &Layer, lanes: Range<usize>) -> u64 {
        let mut seen = 0;
        for i in vectors::<S>(lanes) {
            seen |= F64s::load(simd, &layer.aim, i)
                .ge(F64s::load(simd, &self.height, i))
                .bits()
                << i;
        }
        seen
    }

    /// Whether something no higher than `top` is surely under the horizon between a point and the next. The horizon
    /// must be as it was looked up.
    #[inline(always)]
    pub fn hides(&self, horizon: &Horizon, lane: usize, top: f64) -> bool {
        if top > self.height[lane] || top > self.height[lane + 1] {
            return false;
        }
        let pieces = &horizon.pieces[self.piece[lane] as usize..self.piece[lane + 1] as usize + 1];
        pieces.windows(2).fold(true, |hides, pair| {
            hides
                & (top <= pair[0].line.at(pair[1].start))
                & (top <= pair[1].line.at(pair[1].start))
        })
    }
}
