//! The lens of the `geodesic` model. A point in space that is `d` out along its octant's axis, `a` across and `z` above
//! the eye lies at `(a / d, z / d)` on the screen.

use std::ops::Range;

use bytemuck::Zeroable;

use super::bent::{Bent, extent, space, stub};
use super::facing::Facing;
use super::lens::{Lens, Passage};
use super::points::{Bits, Layer, Points};
use super::screen::Stage;
use super::sky::Spacing;
use super::strip::{Block, Lanes, ROWS, mask, vectors};
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors};
use crate::sight::{GRAZE, Mark, Sighting, View};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::Segment;
use crate::viewshed::octant::Octant;

/// Rounding differs between the octants on either side of a diagonal by far less than this.
const DIAGONAL_ZONE: f64 = 1e-6;

pub(super) struct Curved(Box<[Placed; ROWS]>);

/// What is kept of a layer's points beside their places on the screen.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Placed {
    /// The depth of what each target stands on, and how far that is above the eye.
    depth: Lanes,
    rise: Lanes,
    /// What a metre along its normal adds to those.
    outward: Lanes,
    upward: Lanes,
    /// The points before the wedge, and those before its end.
    before: u64,
    before_end: u64,
    owned: u64,
}

impl Default for Curved {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

impl Lens for Curved {
    type Fan = Bent;

    fn spacing(_: &Block, _: usize) -> Option<Spacing> {
        None
    }

    fn is_under(view: &View, wedge: &Wedge, block: &Block, highest: f64, _: f64) -> bool {
        // A point rises on the screen as it is raised, so the highest that any can be decides.
        let space = space(view);
        let highest = highest + view.target_height + 2.0 * GRAZE;
        let ((near, far), nearest) =
            extent(space, &wedge.octant, (block.layers, block.across), highest);
        // The polynomials are not quite the ellipsoid.
        let top = highest - view.eye - space.drop * nearest
            + if space.lift.is_some() { 1e-3 } else { 0.0 };
        near > 0.0 && space.drop >= 0.0 && top / if top > 0.0 { near } else { far } < wedge.floor
    }

    #[inline(always)]
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        stage: &mut Stage,
        wedge: &Wedge,
        points: &mut Points,
    ) {
        let view = stage.view;
        let block = stage.block;
        let strip = &mut *stage.strip;
        let octant = &wedge.octant;
        let space = space(view);
        let (low, high) = wedge.directions();
        let target = view.target_height + GRAZE;
        let out = usize::from(octant.by_cols);
        let signs = [octant.layer_sign as f64, octant.across_sign as f64];
        let is_flag = view.output.is_flag();
        let lanes = mask(0..block.lanes());
        for (row, (layer, placed)) in points[..block.depth()]
            .iter_mut()
            .zip(&mut *self.0)
            .enumerate()
        {
            let l = block.layers.0 + row as i64;
            if l == 0 {
                // Its edges were in the horizon from the start.
                layer.bits = Bits::default();
                continue;
            }
            let cut = space.cut(octant.by_cols, l * octant.layer_sign);
            let mut bits = Bits::default();
            let mut before = 0;
            let mut before_end = 0;
            let mut on_axis = 0;
            let mut near_diagonal = 0;
            let first = F64s::counting(simd, block.across.0 as f64);
            for i in vectors::<S>(0..block.lanes()) {
                let y = (first + i as i32 as f64) * signs[1] - cut.middle();
                let mut sums = [F64s::splat(simd, 0.0); 6];
                for term in cut.terms().iter().rev() {
                    for (sum, k) in sums.iter_mut().zip([out, 1 - out, 2, 3 + out, 4 - out, 5]) {
                        *sum = *sum * y + term[k % 6];
                    }
                }
                let [foot_depth, foot_across, foot_up, outward, aside, upward] = sums;
                let ground = F64s::load(simd, &strip.ground[row], i);
                let top = F64s::load(simd, &strip.tops()[row], i);
                let outward = outward * signs[0];
                let foot_depth = foot_depth * signs[0];
                let foot_up = foot_up - view.eye;
                let known = top.is_number().select(top, 0.0);
                let depth = foot_depth + outward * known;
                let x = (foot_across + aside * known) * signs[1] / depth;
                let height = (foot_up + upward * top) / depth;
                let aim = (foot_up + upward * (ground + target))
                    / (foot_depth + outward * (ground + target));
                let aim = (top - ground).le(target).select(aim, f64::NAN);
                x.store(&mut layer.x, i);
                height.store(&mut layer.height, i);
                aim.store(&mut layer.aim, i);
                bits.add(i, height, aim, wedge.floor);
                before |= x.lt(low).bits() << i;
                before_end |= x.lt(high).bits() << i;
                on_axis |= x.eq(0.0).bits() << i;
                near_diagonal |= x.gt(1.0 - DIAGONAL_ZONE).bits() << i;
                if !is_flag {
                    (foot_depth + outward * ground).store(&mut placed.depth, i);
                    (foot_up + upward * ground).store(&mut placed.rise, i);
                    outward.store(&mut placed.outward, i);
                    upward.store(&mut placed.upward, i);
                }
                if !is_flag || !view.unlimited {
                    let foot = if octant.by_cols {
                        [sums[1], sums[0], sums[2]]
                    } else {
                        [sums[0], sums[1], sums[2]]
                    };
                    space.squared(foot).store(&mut strip.squared[row], i);
                }
            }
            // Each point has one owner: those on an axis by a rule, and those near a diagonal by one sum for both octants.
            let mut owned = before_end
                & !before
                & bits.valid
                & lanes
                & if octant.across_sign < 0 {
                    !on_axis
                } else {
                    u64::MAX
                };
            for lane in ones(owned & near_diagonal) {
                let spot =
                    space.spot(Mark::from(octant.offset(l, block.across.0 + lane as i64)).point());
                let [rows, cols, _] = spot.raised(strip.tops()[row][lane]);
                owned ^= u64::from((cols.abs() >= rows.abs()) != octant.by_cols) << lane;
            }
            if l == 1 {
                // The observer's neighbours have lines of their own, since some may lie in no layer of their octant.
                let lane = |y: i64| (y - block.across.0).clamp(0, 63) as usize;
                owned &= !mask(lane(-1)..lane(2));
            }
            layer.bits = bits;
            placed.before = before & lanes;
            placed.before_end = before_end & lanes;
            placed.owned = owned;
        }
    }

    fn place<S: Vectors>(&self, _: S, _: &Block, _: usize, _: &mut Layer, _: Range<usize>) {}

    #[inline(always)]
    fn passage(&self, block: &Block, _: &Wedge, row: usize) -> Passage {
        let near = &self.0[if block.layers.0 + row as i64 == 1 {
            row
        } else {
            row - 1
        }];
        let far = &self.0[row];
        let end = ((near.before_end | far.before_end).count_ones() as usize)
            .clamp(1, block.lanes().max(2) - 1);
        let first = ((near.before & far.before).count_ones() as usize).clamp(1, end) - 1;
        Passage {
            quads: first..end,
            owned: far.owned,
        }
    }

    #[inline(always)]
    fn face<S: Vectors>(
        &self,
        simd: S,
        _: &Block,
        _: usize,
        [near, far]: [&Layer; 2],
        lanes: Range<usize>,
    ) -> Facing {
        let mut facing = Facing {
            left: 0,
            right: 0,
            regular: 0,
        };
        for i in vectors::<S>(lanes) {
            let pair =
                |values: &Lanes| [F64s::load(simd, values, i), F64s::load(simd, values, i + 1)];
            let [near_left, near_right] = pair(&near.height);
            let [far_left, far_right] = pair(&far.height);
            let [near_from, near_to] = pair(&near.x);
            let [far_from, far_to] = pair(&far.x);
            let left = ((far_right - far_left) * (near_from - far_from))
                .ge((near_left - far_left) * (far_to - far_from));
            let right = ((far_right - near_left) * (near_to - near_from))
                .ge((near_right - near_left) * (far_to - near_from));
            facing.left |= left.bits() << i;
            facing.right |= right.bits() << i;
            facing.regular |=
                (far_from.le(near_from) & near_from.le(far_to) & far_to.le(near_to)).bits() << i;
        }
        facing
    }

    #[inline(always)]
    fn stubs(
        stage: &Stage,
        octant: &Octant,
        row: usize,
        [near, far]: [&Layer; 2],
        quads: u64,
    ) -> Vec<Segment> {
        let near = near.bits.valid;
        let far = far.bits.valid;
        let along = (near ^ near >> 1) & quads;
        let cross = (near ^ far) & quads << 1;

        // The edges of layer 0 were in the horizon from the start.
        if along | cross == 0 || !space(stage.view).bows() || stage.block.layers.0 + row as i64 == 1
        {
            return Vec::new();
        }

        let along = ones(along).map(|lane| [(row - 1, lane), (row - 1, lane + 1)]);
        let cross = ones(cross).map(|lane| [(row - 1, lane), (row, lane)]);
        let place = |(row, lane): (usize, usize)| {
            (
                stage.block.layers.0 + row as i64,
                stage.block.across.0 + lane as i64,
            )
        };
        let top = |(row, lane): (usize, usize)| stage.strip.tops()[row][lane];

        let stub_of = |[first, second]: [(usize, usize); 2]| {
            let (own, void) = if top(first).is_nan() {
                (second, first)
            } else {
                (first, second)
            };
            stub(stage.view, octant, place(own), place(void), top(own))
        };
        along.chain(cross).filter_map(stub_of).collect()
    }

    #[inline(always)]
    fn sighting(
        &self,
        stage: &Stage,
        wedge: &Wedge,
        row: usize,
        lane: usize,
        sky: f64,
    ) -> Sighting {
        let view = stage.view;
        let placed = &self.0[row];
        let ground = stage.strip.ground[row][lane];
        let gap = sky * placed.depth[lane] - placed.rise[lane];
        let closing = placed.upward[lane] - sky * placed.outward[lane];
        // A line that never meets the target's normal passes over all of it, or under.
        let needed = if closing > 0.0 && gap.is_finite() {
            gap / closing
        } else {
            f64::INFINITY.copysign(sky)
        };
        let mut rise = 0.0;
        if !view.output.is_dense() {
            let offset = wedge.octant.offset(
                stage.block.layers.0 + row as i64,
                stage.block.across.0 + lane as i64,
            );
            let spot = space(view).spot(Mark::from(offset).point());
            rise = view.apparent_rise(space(view), spot, ground + view.target_height)
                - view.target_height;
        }
        Sighting {
            ground,
            rise,
            needed,
            visible: true,
        }
    }
}
