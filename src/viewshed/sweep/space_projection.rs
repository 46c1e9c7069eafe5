//! The projection of the `geodesic` model, whose sight lines are straight in space.
//!
//! A point that is `depth` out along its octant's axis, `across` to the side and `up` above the eye
//! is drawn at `(across / depth, up / depth)`. Those three come from the polynomials of a
//! [`Space`].

use std::ops::Range;

use bytemuck::Zeroable;

use super::bent_wedges::{BentWedges, extent, space, stub};
use super::lookup::Spacing;
use super::projection::{Projection, RowShare};
use super::screen::StripTask;
use super::screen_points::{PointFlags, ScreenLayer, ScreenPoints};
use super::silhouettes::Facing;
use super::strip::{Block, Lanes, ROWS, mask, vectors};
use super::wedge::Wedge;
use crate::geometry::LinePolynomials;
use crate::runtime::{F64s, Vectors};
use crate::sight::{CellPoint, GRAZE, Sighting, View};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::Segment;
use crate::viewshed::octant::Octant;

/// A point this near to the diagonal of the screen may be claimed by two octants. Their rounding
/// differs by far less.
const DIAGONAL_ZONE: f64 = 1e-6;

pub(super) struct SpaceProjection(Box<[PlacedRow; ROWS]>);

/// What is kept of the points of a row, beside their places on the screen.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct PlacedRow {
    /// The depth of the point that each target stands on.
    depth: Lanes,
    /// How far each of those points is above the eye.
    rise: Lanes,
    /// What a metre along each point's normal adds to its depth.
    outward: Lanes,
    /// What a metre along each point's normal adds to its rise.
    upward: Lanes,
    /// Bit `i` is set if point `i` is drawn before the wedge's start.
    before_start: u64,
    /// Bit `i` is set if point `i` is drawn before the wedge's end.
    before_end: u64,
    /// Bit `i` is set if the wedge answers for point `i`.
    owned: u64,
}

impl Default for SpaceProjection {
    fn default() -> Self {
        Self(bytemuck::zeroed_box())
    }
}

/// The feet and the normals of one vector of points, from the lane at `y` on. Each has its part
/// along the octant's axis, across it, and up, with the signs of the grid's own axes.
#[inline(always)]
fn feet_and_normals<S: Vectors>(
    simd: S,
    line: &LinePolynomials,
    octant: &Octant,
    y: F64s<S>,
) -> [F64s<S>; 6] {
    let out = usize::from(octant.by_cols);
    let order = [out, 1 - out, 2, 3 + out, 4 - out, 5];
    let y = y * octant.across_sign as f64 - line.middle();

    let mut sums = [F64s::splat(simd, 0.0); 6];
    for term in line.terms().iter().rev() {
        for (sum, k) in sums.iter_mut().zip(order) {
            *sum = *sum * y + term[k % 6];
        }
    }
    sums
}

impl SpaceProjection {
    #[inline(always)]
    fn project_row<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        wedge: &Wedge,
        row: usize,
        layer: &mut ScreenLayer,
    ) {
        let StripTask { view, block, .. } = *task;
        let octant = &wedge.octant;
        let space = space(view);
        let line = space.line(octant.by_cols, task.layer(row) * octant.layer_sign);

        let (start, end) = wedge.directions();
        let target_height = view.target_height + GRAZE;
        let is_flag = view.output.is_flag();
        let first_y = F64s::counting(simd, block.across.0 as f64);

        let placed = &mut self.0[row];
        let mut flags = PointFlags::default();
        let mut before_start = 0;
        let mut before_end = 0;
        let mut on_axis = 0;

        let mut near_diagonal = 0;

        for i in vectors::<S>(0..block.lanes()) {
            let parts = feet_and_normals(simd, &line, octant, first_y + i as i32 as f64);
            let [
                foot_out,
                foot_across,
                foot_up,
                normal_out,
                normal_across,
                upward,
            ] = parts;
            let foot_depth = foot_out * octant.layer_sign as f64;
            let foot_rise = foot_up - view.eye;
            let outward = normal_out * octant.layer_sign as f64;

            // A void has a place across the screen too, that of its foot.
            let ground = F64s::load(simd, &task.strip.ground[row], i);
            let top = F64s::load(simd, &task.strip.tops()[row], i);
            let known_top = top.is_number().select(top, 0.0);
            let depth = foot_depth + outward * known_top;
            let x = (foot_across + normal_across * known_top) * octant.across_sign as f64 / depth;
            let height = (foot_rise + upward * top) / depth;

            let altitude = ground + target_height;
            let target = (foot_rise + upward * altitude) / (foot_depth + outward * altitude);
            let target = (top - ground).le(target_height).select(target, f64::NAN);

            x.store(&mut layer.x, i);
            height.store(&mut layer.height, i);
            target.store(&mut layer.target, i);

            flags.add(i, height, target, wedge.floor);
            before_start |= x.lt(start).bits() << i;
            before_end |= x.lt(end).bits() << i;
            on_axis |= x.eq(0.0).bits() << i;
            near_diagonal |= x.gt(1.0 - DIAGONAL_ZONE).bits() << i;

            if !is_flag {
                (foot_depth + outward * ground).store(&mut placed.depth, i);
                (foot_rise + upward * ground).store(&mut placed.rise, i);
                outward.store(&mut placed.outward, i);
                upward.store(&mut placed.upward, i);
            }

            if !is_flag || !view.unlimited {
                let foot = if octant.by_cols {
                    [foot_across, foot_out, foot_up]
                } else {
                    [foot_out, foot_across, foot_up]
                };
                space.squared(foot).store(&mut task.strip.squared[row], i);
            }
        }

        let lanes = mask(0..block.lanes());
        let in_wedge = before_end & !before_start & flags.valid & lanes;

        layer.flags = flags;
        placed.before_start = before_start & lanes;
        placed.before_end = before_end & lanes;
        placed.owned = owned(task, octant, row, in_wedge, on_axis, near_diagonal);
    }
}

/// Those of the points `in_wedge` that no other octant answers for.
#[inline(always)]
fn owned(
    task: &StripTask,
    octant: &Octant,
    row: usize,
    in_wedge: u64,
    on_axis: u64,
    near_diagonal: u64,
) -> u64 {
    let l = task.layer(row);
    let mut owned = in_wedge;

    // An axis belongs to the octant on its positive side.
    if octant.across_sign < 0 {
        owned &= !on_axis;
    }

    // Near a diagonal, both octants decide by the very same sum.
    for lane in ones(owned & near_diagonal) {
        let point = CellPoint::from(octant.offset(l, task.across(lane))).point();
        let [rows, cols, _] = space(task.view)
            .vertical(point)
            .raised(task.strip.tops()[row][lane]);

        let is_in_other_octant = (cols.abs() >= rows.abs()) != octant.by_cols;
        owned ^= u64::from(is_in_other_octant) << lane;
    }

    // The observer's neighbours get sight lines of their own, since some lie in no octant's layer.
    if l == 1 {
        let lane = |y: i64| (y - task.block.across.0).clamp(0, 63) as usize;
        owned &= !mask(lane(-1)..lane(2));
    }
    owned
}

impl Projection for SpaceProjection {
    type Shape = BentWedges;

    fn spacing(_: &Block, _: usize) -> Option<Spacing> {
        None
    }

    fn is_under_horizon(view: &View, wedge: &Wedge, block: &Block, highest: f64, _: f64) -> bool {
        let space = space(view);

        // A point rises on the screen as it is raised, so the highest that any can be decides.
        let highest = highest + view.target_height + 2.0 * GRAZE;
        let ((near, far), nearest) =
            extent(space, &wedge.octant, (block.layers, block.across), highest);

        // The polynomials follow the ellipsoid to within this many metres.
        let error = if space.bows() { 1e-3 } else { 0.0 };
        let top = highest - view.eye - space.drop * nearest + error;
        let depth = if top > 0.0 { near } else { far };

        near > 0.0 && space.drop >= 0.0 && top / depth < wedge.floor
    }

    #[inline(always)]
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        wedge: &Wedge,
        points: &mut ScreenPoints,
    ) {
        for (row, layer) in points[..task.block.depth()].iter_mut().enumerate() {
            if task.layer(row) == 0 {
                // The edges of the observer's own layer were in the horizon from the start.
                layer.flags = PointFlags::default();
            } else {
                self.project_row(simd, task, wedge, row, layer);
            }
        }
    }

    fn fill_x<S: Vectors>(&self, _: S, _: &Block, _: usize, _: &mut ScreenLayer, _: Range<usize>) {}

    #[inline(always)]
    fn share(&self, block: &Block, _: &Wedge, row: usize) -> RowShare {
        let is_first_layer = block.layers.0 + row as i64 == 1;
        let near = &self.0[if is_first_layer { row } else { row - 1 }];
        let far = &self.0[row];

        let before_end = (near.before_end | far.before_end).count_ones() as usize;
        let end = before_end.clamp(1, block.lanes().max(2) - 1);

        let before_start = (near.before_start & far.before_start).count_ones() as usize;
        let start = before_start.clamp(1, end) - 1;

        RowShare {
            quads: start..end,
            owned: far.owned,
        }
    }

    #[inline(always)]
    fn facing<S: Vectors>(
        &self,
        simd: S,
        _: &Block,
        _: usize,
        [near, far]: [&ScreenLayer; 2],
        quads: Range<usize>,
    ) -> Facing {
        let mut facing = Facing {
            rises_at_left: 0,
            rises_at_right: 0,
            regular: 0,
        };

        for i in vectors::<S>(quads) {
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
            let regular = far_from.le(near_from) & near_from.le(far_to) & far_to.le(near_to);

            facing.rises_at_left |= left.bits() << i;
            facing.rises_at_right |= right.bits() << i;
            facing.regular |= regular.bits() << i;
        }
        facing
    }

    #[inline(always)]
    fn stubs(
        task: &StripTask,
        octant: &Octant,
        row: usize,
        [near, far]: [&ScreenLayer; 2],
        quads: u64,
    ) -> Vec<Segment> {
        // These edges have a void at just one end.
        let along = (near.flags.valid ^ near.flags.valid >> 1) & quads;
        let joining = (near.flags.valid ^ far.flags.valid) & quads << 1;

        // The stubs of the observer's own layer were in the horizon from the start.
        if along | joining == 0 || !space(task.view).bows() || task.layer(row) == 1 {
            return Vec::new();
        }

        let along = ones(along).map(|lane| [(row - 1, lane), (row - 1, lane + 1)]);
        let joining = ones(joining).map(|lane| [(row - 1, lane), (row, lane)]);
        let place = |(row, lane): (usize, usize)| (task.layer(row), task.across(lane));
        let top = |(row, lane): (usize, usize)| task.strip.tops()[row][lane];

        let stub_of = |[first, second]: [(usize, usize); 2]| {
            let [ground, void] = if top(first).is_nan() {
                [second, first]
            } else {
                [first, second]
            };
            stub(task.view, octant, place(ground), place(void), top(ground))
        };
        along.chain(joining).filter_map(stub_of).collect()
    }

    #[inline(always)]
    fn sighting(
        &self,
        task: &StripTask,
        wedge: &Wedge,
        row: usize,
        lane: usize,
        horizon: f64,
    ) -> Sighting {
        let view = task.view;
        let placed = &self.0[row];
        let ground = task.strip.ground[row][lane];

        // The target climbs along its normal until it meets the line over the horizon. If the two
        // never meet, that line passes over all of the normal, or under it.
        let gap = horizon * placed.depth[lane] - placed.rise[lane];
        let closing = placed.upward[lane] - horizon * placed.outward[lane];
        let needed = if closing > 0.0 && gap.is_finite() {
            gap / closing
        } else {
            f64::INFINITY.copysign(horizon)
        };

        // Only the vertical angle needs the rise, which is slow to find.
        let mut rise = 0.0;
        if !view.output.is_dense() {
            let offset = wedge.octant.offset(task.layer(row), task.across(lane));
            let vertical = space(view).vertical(CellPoint::from(offset).point());
            rise = view.apparent_rise(space(view), vertical, ground + view.target_height)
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
