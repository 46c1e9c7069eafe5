//! The projection of the `gridlines` and `layers` models, whose sight lines are straight in rows
//! and columns. A point `l` layers out, `y` across and `z` above the eye is drawn at `(y / l, z /
//! l)`.

use std::ops::Range;

use super::lookup::Spacing;
use super::open_ground;
use super::projection::{Projection, RowShare};
use super::screen::StripTask;
use super::screen_points::{PointFlags, ScreenLayer, ScreenPoints};
use super::silhouettes::Facing;
use super::strip::{Block, Lanes, mask, vectors};
use super::wedge::Wedge;
use super::wedge_shape::StraightWedges;
use crate::runtime::{F64s, Vectors};
use crate::sight::{GRAZE, Sighting, View};

#[derive(Default)]
pub(super) struct GridProjection;

impl Projection for GridProjection {
    type Shape = StraightWedges<0, 0>;

    #[inline(always)]
    fn spacing(block: &Block, row: usize) -> Option<Spacing> {
        Some(Spacing {
            scale: (block.layers.0 + row as i64) as f64,
            offset: -block.across.0 as f64,
        })
    }

    fn is_under_horizon(
        view: &View,
        wedge: &Wedge,
        block: &Block,
        highest: f64,
        nearest: f64,
    ) -> bool {
        let top = view.rise(highest, nearest) + view.target_height + 2.0 * GRAZE;

        // A point above the eye is drawn highest when it is near, and one below when it is far.
        let (near, far) = block.layers;
        let layer = if top > 0.0 { near.max(1) } else { far };
        top / (layer as f64) < wedge.floor
    }

    #[inline(always)]
    fn is_open_ground<S: Vectors>(&mut self, simd: S, task: &mut StripTask, wedge: &Wedge) -> bool {
        open_ground::on_grid::is_open(simd, task, wedge)
    }

    #[inline(always)]
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        wedge: &Wedge,
        points: &mut ScreenPoints,
    ) {
        let StripTask { view, block, .. } = *task;
        let strip = &mut *task.strip;
        strip.fill_squared(simd, view, &wedge.octant, block);

        let View { eye, drop, .. } = *view;
        let floor = wedge.floor;
        let is_covered = strip.is_covered;
        let target_height = view.target_height + GRAZE;

        for (row, layer) in points[..block.depth()].iter_mut().enumerate() {
            // The observer's own layer is nowhere on the screen, and hides nothing.
            let l = block.layers.0 + row as i64;
            let scale = if l == 0 { f64::NAN } else { 1.0 / l as f64 };
            let target_lift = target_height * scale;
            let mut flags = PointFlags::default();

            for i in vectors::<S>(0..block.lanes()) {
                let ground = F64s::load(simd, &strip.ground[row], i);
                let squared = F64s::load(simd, &strip.squared[row], i);
                let mut height = (ground - eye - squared * drop) * scale;
                let mut target = height + target_lift;

                if is_covered {
                    let cover = F64s::load(simd, &strip.tops()[row], i) - ground;
                    height = height + cover * scale;
                    target = cover.le(target_height).select(target, f64::NAN);
                }

                height.store(&mut layer.height, i);
                target.store(&mut layer.target, i);
                flags.add(i, height, target, floor);
            }

            layer.flags = flags;
        }
    }

    #[inline(always)]
    fn fill_x<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layer: &mut ScreenLayer,
        quads: Range<usize>,
    ) {
        let l = (block.layers.0 + row as i64).max(1) as f64;
        let first_y = F64s::counting(simd, block.across.0 as f64);

        for i in vectors::<S>(quads.start..quads.end + 1) {
            // This is a true division, so that points in one direction get the very same value.
            let y = first_y + i as i32 as f64;
            (y / l).store(&mut layer.x, i);
        }
    }

    #[inline(always)]
    fn fill_nearness<S: Vectors>(
        &self,
        simd: S,
        task: &StripTask,
        row: usize,
        [points, targets]: [&mut Lanes; 2],
    ) {
        let nearness = F64s::splat(simd, 1.0 / task.layer(row) as f64);

        for i in vectors::<S>(0..task.block.lanes()) {
            nearness.store(points, i);
            nearness.store(targets, i);
        }
    }

    #[inline(always)]
    fn share(&self, block: &Block, wedge: &Wedge, row: usize) -> RowShare {
        let l = block.layers.0 + row as i64;
        let lane = |y: i64| (y - block.across.0) as usize;
        let points = wedge.points(l);

        RowShare {
            quads: lane(wedge.around(l - 1).0)..lane(wedge.around(l).1),
            owned: mask(lane(points.start)..lane(points.end)),
        }
    }

    #[inline(always)]
    fn facing<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        [near, far]: [&ScreenLayer; 2],
        quads: Range<usize>,
    ) -> Facing {
        let l = block.layers.0 + row as i64;
        let near_l = (l - 1) as f64;
        let far_l = l as f64;

        let first_lane = quads.start / S::F64_LANES * S::F64_LANES;
        let mut y = F64s::counting(simd, (block.across.0 + first_lane as i64) as f64);
        let mut rises_at_left = 0;
        let mut rises_at_right = 0;

        for i in vectors::<S>(quads) {
            let near_left = F64s::load(simd, &near.height, i);
            let near_right = F64s::load(simd, &near.height, i + 1);
            let far_left = F64s::load(simd, &far.height, i);
            let far_right = F64s::load(simd, &far.height, i + 1);

            // The line through the near left corner meets the far edge at the share y / (l - 1).
            let left = ((far_right - far_left) * y).ge((near_left - far_left) * near_l);
            // The line through the far right corner meets the near edge at the share (l - 1 - y) /
            // l.
            let right =
                ((far_right - near_left) * far_l).ge((near_left - near_right) * (y - near_l));

            rises_at_left |= left.bits() << i;
            rises_at_right |= right.bits() << i;
            y = y + S::F64_LANES as f64;
        }

        // Past the diagonal, the corners of a quad come in another order.
        let diagonal_lane = (l - block.across.0).min(63) as usize;
        Facing {
            rises_at_left,
            rises_at_right,
            regular: mask(0..diagonal_lane),
        }
    }

    #[inline(always)]
    fn sighting(
        &self,
        task: &StripTask,
        _: &Wedge,
        row: usize,
        lane: usize,
        horizon: f64,
    ) -> Sighting {
        let ground = task.strip.ground[row][lane];
        let rise = task.view.rise(ground, task.strip.squared[row][lane]);

        Sighting {
            ground,
            rise,
            needed: horizon * task.layer(row) as f64 - rise,
            visible: true,
        }
    }
}
