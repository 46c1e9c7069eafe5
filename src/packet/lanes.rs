//! A packet: neighbouring sight lines, with one in each vector lane.

use bytemuck::Zeroable;

use super::bound::Bound;
use super::edge::{Edge, SightRay};
use crate::runtime::{F64s, Vectors};

/// The most lines in a packet. It is a multiple of the lanes of every instruction set.
pub(super) const LINES: usize = 64;
/// The lanes of the widest instruction set.
const WIDEST: usize = 8;

type Lanes = [f64; LINES + WIDEST];

#[derive(Zeroable)]
#[repr(C, align(64))]
pub(super) struct Packet {
    x: Lanes,
    along: Lanes,
    up: Lanes,
    clear_until: Lanes,
    /// The steepest slope so far.
    slope: Lanes,
    /// The intercept of the line with that slope; see [`super::bound`].
    intercept: Lanes,
    count: usize,
}

impl Packet {
    /// Takes up to [`LINES`] lines, which start with the given slope.
    #[inline(always)]
    pub fn load<'a>(&mut self, rays: impl Iterator<Item = &'a SightRay>, slope: f64) {
        let mut count = 0;
        for (lane, ray) in (0..LINES).zip(rays) {
            self.x[lane] = ray.origin.x;
            self.along[lane] = ray.origin.along;
            self.up[lane] = ray.origin.up;
            self.clear_until[lane] = ray.clear_until;
            self.slope[lane] = slope;
            self.intercept[lane] = ray.origin.up - slope * ray.origin.along;
            count = lane + 1;
        }

        // No comparison with NaN holds, so the spare lanes of the last vector meet nothing.
        for lanes in [&mut self.x, &mut self.up, &mut self.intercept] {
            lanes[count..count + WIDEST].fill(f64::NAN);
        }
        self.count = count;
    }

    /// The steepest slope of each line.
    #[inline(always)]
    pub fn slopes(&self) -> &[f64] {
        &self.slope[..self.count]
    }

    /// A bit for each vector that has a line.
    #[inline(always)]
    pub fn all<S: Vectors>(&self) -> u64 {
        (1 << self.count.div_ceil(S::F64_LANES)) - 1
    }

    /// A bit for each vector in which a line, at its steepest slope so far, passes under a bound.
    #[inline(always)]
    pub fn threatened_by<S: Vectors>(&self, simd: S, bound: &Bound) -> u64 {
        let [first, second] = bound.peaks;
        let mut threatened = 0;

        for vector in 0..self.count.div_ceil(S::F64_LANES) {
            let i = vector * S::F64_LANES % LINES;
            let slope = F64s::load(simd, &self.slope, i);
            let lift = F64s::load(simd, &self.x, i) * bound.tilt;
            let own = F64s::load(simd, &self.intercept, i) - lift;

            let under_first = (slope * first.along + own).lt(first.up);
            let under_second = (slope * second.along + own).lt(second.up);
            threatened |= u64::from((under_first | under_second).bits() != 0) << vector;
        }
        threatened
    }

    /// Raises the slopes in some `vectors` to the edges that their lines cross, and says whether
    /// any slope rose.
    #[inline(always)]
    pub fn meet<S: Vectors>(&mut self, simd: S, mut vectors: u64, edges: &[Edge]) -> bool {
        let mut raised = 0;

        while vectors != 0 {
            let i = vectors.trailing_zeros() as usize * S::F64_LANES % LINES;
            vectors &= vectors - 1;

            let x = F64s::load(simd, &self.x, i);
            let own_along = F64s::load(simd, &self.along, i);
            let own_up = F64s::load(simd, &self.up, i);
            let clear_until = F64s::load(simd, &self.clear_until, i);

            let before = F64s::load(simd, &self.slope, i);
            let mut steepest = before;

            for edge in edges {
                let offset = x - edge.start.x;
                let along = offset * edge.along_rate + edge.start.along;
                let up = offset * edge.up_rate + edge.start.up;

                let is_crossed = offset.ge(0.0) & x.le(edge.end_x) & along.gt(clear_until);
                let slope = (up - own_up) / (along - own_along);
                steepest = steepest.greater(is_crossed.select(slope, f64::NEG_INFINITY));
            }

            steepest.store(&mut self.slope, i);
            (own_up - steepest * own_along).store(&mut self.intercept, i);
            raised |= steepest.gt(before).bits();
        }
        raised != 0
    }
}
