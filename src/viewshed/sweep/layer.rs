//! One layer's points on the screen, and how they stand to the layer before and to the horizon.

use std::ops::Range;

use bytemuck::Zeroable;

use super::strip::{Lanes, mask, vectors};
use crate::runtime::{F64s, Vectors};
use crate::viewshed::horizon::{Horizon, Line, Segment, after};

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Layer {
    /// Where each point is on the screen. Its height is NaN on a void.
    pub x: Lanes,
    pub height: Lanes,
    /// The slope of the edge to the next point.
    pub slope: Lanes,
    /// The horizon's height at each point, and at its lowest corner up to the next. Both may be too low.
    pub sky: Lanes,
    dip: Lanes,
}

/// How the quadrilaterals between two layers lie, with a bit for each. A sight line enters one by the edge along the
/// near layer or the cross edge on its left, and leaves by the edge along the far layer or the cross edge on its right.
/// On the screen, the near left and the far right corner lie between the other two, and decide whether it leaves higher
/// than it entered.
#[derive(Default)]
pub(super) struct Facing {
    /// It surely leaves no lower, or surely lower, at each of those corners. Voids make neither sure.
    left_rises: u64,
    left_falls: u64,
    right_rises: u64,
    right_falls: u64,
    /// The edge along the near layer, and the cross edge on the right, may be above the horizon.
    along_shows: u64,
    cross_shows: u64,
    /// The near left corner is no void, and the edge from it has one.
    lone: u64,
}

impl Layer {
    /// Looks the horizon up at the points of `lanes` and the one after them. `DIPS` asks for its corners too.
    #[inline(always)]
    pub fn look_up<S: Vectors, const DIPS: bool>(&mut self, simd: S, horizon: &Horizon, lanes: Range<usize>) {
        let (mut line, mut rest) = (horizon.pieces[0].line, &horizon.pieces[1..horizon.pieces.len() - 1]);
        for i in vectors::<S>(lanes.start..lanes.end + 1) {
            let (x, next, end) =
                (F64s::load(simd, &self.x, i), F64s::load(simd, &self.x, i + 1), self.x[i + S::F64_LANES]);
            let (mut base, mut slope) = (F64s::splat(simd, line.base), F64s::splat(simd, line.slope));
            let mut dip = F64s::splat(simd, f64::INFINITY);
            while let [piece, others @ ..] = rest
                && piece.start <= end
            {
                let past = x.ge(piece.start);
                (base, slope) = (past.select(piece.line.base, base), past.select(piece.line.slope, slope));
                if DIPS {
                    let (left, right) = (line.at(piece.start), piece.line.at(piece.start));
                    dip = (!past & next.ge(piece.start)).select(dip.min(if left < right { left } else { right }), dip);
                }
                (line, rest) = (piece.line, others);
            }
            (base + slope * x).store(&mut self.sky, i);
            dip.store(&mut self.dip, i);
        }
    }

    /// How the quadrilaterals of `lanes` lie between this layer and the `far` one.
    #[inline(always)]
    pub fn face<S: Vectors>(&self, simd: S, far: &Self, lanes: Range<usize>, margin: f64) -> Facing {
        let mut facing = Facing::default();
        for i in vectors::<S>(lanes.clone()) {
            let pair = |values: &Lanes| [F64s::load(simd, values, i), F64s::load(simd, values, i + 1)];
            let ([near_left, near_right], [far_left, far_right]) = (pair(&self.height), pair(&far.height));
            let ([near_from, near_to], [far_from, far_to]) = (pair(&self.x), pair(&far.x));
            let (near_slope, far_slope) = (F64s::load(simd, &self.slope, i), F64s::load(simd, &far.slope, i));
            let in_order = far_from.le(near_from) & near_from.le(far_to) & far_to.le(near_to);
            let left = in_order.select(far_left + far_slope * (near_from - far_from) - near_left, f64::NAN);
            let right = in_order.select(far_right - (near_left + near_slope * (far_to - near_from)), f64::NAN);
            facing.left_rises |= left.ge(0.0).bits() << i;
            facing.left_falls |= left.lt(0.0).bits() << i;
            facing.right_rises |= right.ge(0.0).bits() << i;
            facing.right_falls |= right.lt(0.0).bits() << i;

            let ([sky_left, sky_right], dip) = (pair(&self.sky), F64s::load(simd, &self.dip, i));
            let along = near_left.gt(sky_left.min(dip) + margin) | near_right.gt(sky_right.min(dip) + margin);
            let least = sky_left.min(sky_right).min(dip) + margin;
            let cross = !in_order | far_right.gt(least) | near_right.gt(sky_right.min(dip) + margin);
            facing.along_shows |= (along & near_slope.is_number()).bits() << i;
            facing.cross_shows |= (cross & (near_right - far_right).is_number()).bits() << i;
            facing.lone |= (near_left.is_number() & !near_slope.is_number()).bits() << i;
        }
        facing.within(mask(lanes))
    }

    /// The edge from a point to the next or, if that is a void, a post that blocks the point's own direction.
    #[inline(always)]
    pub fn along(&self, i: usize) -> Segment {
        let (from, height, slope) = (self.x[i], self.height[i], self.slope[i]);
        match slope.is_nan() {
            true => Segment { from, to: after(from), line: Line::level(height) },
            false => Segment { from, to: self.x[i + 1], line: Line { base: height - slope * from, slope } },
        }
    }

    /// The edge from a point to the same one of the `far` layer, unless it is seen end on.
    #[inline(always)]
    pub fn cross(&self, far: &Self, i: usize) -> Option<Segment> {
        let ends = [(far.x[i], far.height[i]), (self.x[i], self.height[i])];
        let [left, right] = if ends[0].0 < ends[1].0 { ends } else { [ends[1], ends[0]] };
        (right.0 - left.0 > 1e-9 * left.0.abs()).then(|| Segment {
            from: left.0,
            to: right.0,
            line: Line::through(left, right),
        })
    }
}

impl Facing {
    #[inline(always)]
    fn within(self, lanes: u64) -> Self {
        Self {
            left_rises: self.left_rises & lanes,
            left_falls: self.left_falls & lanes,
            right_rises: self.right_rises & lanes,
            right_falls: self.right_falls & lanes,
            along_shows: self.along_shows & lanes,
            cross_shows: self.cross_shows & lanes,
            lone: self.lone & lanes,
        }
    }

    /// The edges along the near layer that may be silhouettes, given those that a sight line may have risen to.
    /// Without `joining` there are no cross edges, and a line goes from one layer straight to the next.
    #[inline(always)]
    pub fn along_silhouettes(&self, risen: u64, joining: bool) -> u64 {
        let outdone = self.left_rises & self.right_rises & if joining { u64::MAX } else { self.left_rises >> 1 };
        (risen & !outdone & self.along_shows) | self.lone
    }

    /// The cross edges that may be silhouettes, with a bit for the quadrilateral on their left.
    #[inline(always)]
    pub fn cross_silhouettes(&self) -> u64 {
        !self.right_falls & !(self.left_rises >> 1) & self.cross_shows
    }

    /// The edges along the far layer that a sight line may rise to.
    #[inline(always)]
    pub fn risen(&self, joining: bool) -> u64 {
        !(self.left_falls & self.right_falls & if joining { u64::MAX } else { self.right_falls << 1 })
    }
}
