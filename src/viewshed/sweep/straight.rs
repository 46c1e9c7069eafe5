//! The lens of the `gridlines` and `layers` models, whose sight lines are straight in rows and columns. A point `l`
//! layers out, `y` across and `z` above the eye lies at `(y / l, z / l)` on the screen.

use std::ops::Range;

use super::facing::Facing;
use super::fan::Even;
use super::lens::{Lens, Passage};
use super::points::{Bits, Layer, Points};
use super::screen::Stage;
use super::sky::Spacing;
use super::strip::{Block, mask, vectors};
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors};
use crate::sight::{GRAZE, Sighting, View};

#[derive(Default)]
pub(super) struct Straight;

impl Lens for Straight {
    type Fan = Even<0, 0>;

    #[inline(always)]
    fn spacing(block: &Block, row: usize) -> Option<Spacing> {
        Some(Spacing {
            scale: (block.layers.0 + row as i64) as f64,
            offset: -block.across.0 as f64,
        })
    }

    fn is_under(view: &View, wedge: &Wedge, block: &Block, highest: f64, nearest: f64) -> bool {
        let top = view.rise(highest, nearest) + view.target_height + 2.0 * GRAZE;
        let (near, far) = block.layers;
        top / (if top > 0.0 { near.max(1) } else { far } as f64) < wedge.floor
    }

    #[inline(always)]
    fn is_in_full_view<S: Vectors>(simd: S, stage: &Stage, wedge: &Wedge) -> bool {
        super::open::is_in_full_view(simd, stage, wedge)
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
        strip.measure(simd, view, &wedge.octant, block);
        let eye = view.eye;
        let drop = view.drop;
        let floor = wedge.floor;
        let is_covered = strip.is_covered;
        let target = view.target_height + GRAZE;
        for (row, layer) in points[..block.depth()].iter_mut().enumerate() {
            // The observer's own layer is nowhere on the screen, and hides nothing.
            let l = block.layers.0 + row as i64;
            let per_layer = if l == 0 { f64::NAN } else { 1.0 / l as f64 };
            let ground = &strip.ground[row];
            let squared = &strip.squared[row];
            let mut bits = Bits::default();
            let lift = target * per_layer;
            for i in vectors::<S>(0..block.lanes()) {
                let height =
                    (F64s::load(simd, ground, i) - eye - F64s::load(simd, squared, i) * drop)
                        * per_layer;
                let mut aim = height + lift;
                let mut height = height;
                if is_covered {
                    let cover =
                        F64s::load(simd, &strip.tops()[row], i) - F64s::load(simd, ground, i);
                    height = height + cover * per_layer;
                    aim = cover.le(target).select(aim, f64::NAN);
                }
                height.store(&mut layer.height, i);
                aim.store(&mut layer.aim, i);
                bits.add(i, height, aim, floor);
            }
            layer.bits = bits;
        }
    }

    #[inline(always)]
    fn place<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layer: &mut Layer,
        lanes: Range<usize>,
    ) {
        let depth = (block.layers.0 + row as i64).max(1) as f64;
        let first = F64s::counting(simd, block.across.0 as f64);
        for i in vectors::<S>(lanes.start..lanes.end + 1) {
            // A true quotient, so that points in one direction get the very same value.
            ((first + i as i32 as f64) / depth).store(&mut layer.x, i);
        }
    }

    #[inline(always)]
    fn passage(&self, block: &Block, wedge: &Wedge, row: usize) -> Passage {
        let l = block.layers.0 + row as i64;
        let lane = |y: i64| (y - block.across.0) as usize;
        Passage {
            quads: lane(wedge.around(l - 1).0)..lane(wedge.around(l).1),
            owned: mask(lane(wedge.points(l).start)..lane(wedge.points(l).end)),
        }
    }

    #[inline(always)]
    fn face<S: Vectors>(
        &self,
        simd: S,
        block: &Block,
        row: usize,
        layers: [&Layer; 2],
        lanes: Range<usize>,
    ) -> Facing {
        let l = block.layers.0 + row as i64;
        let [near, far] = layers.map(|layer| &layer.height);
        let before = (l - 1) as f64;
        let depth = l as f64;
        let mut left = 0;
        let mut right = 0;
        let mut y = F64s::counting(
            simd,
            (block.across.0 + (lanes.start / S::F64_LANES * S::F64_LANES) as i64) as f64,
        );
        for i in vectors::<S>(lanes) {
            let near_left = F64s::load(simd, near, i);
            let near_right = F64s::load(simd, near, i + 1);
            let far_left = F64s::load(simd, far, i);
            let far_right = F64s::load(simd, far, i + 1);
            // The near left corner is y / (l - 1) along the far edge, and the far right one (l - 1 - y) / l along the near.
            left |= ((far_right - far_left) * y)
                .ge((near_left - far_left) * before)
                .bits()
                << i;
            right |= ((far_right - near_left) * depth)
                .ge((near_left - near_right) * (y - before))
                .bits()
                << i;
            y = y + S::F64_LANES as f64;
        }
        Facing {
            left,
            right,
            regular: mask(0..(l - block.across.0).min(63) as usize),
        }
    }

    #[inline(always)]
    fn sighting(&self, stage: &Stage, _: &Wedge, row: usize, lane: usize, sky: f64) -> Sighting {
        let ground = stage.strip.ground[row][lane];
        let rise = stage.view.rise(ground, stage.strip.squared[row][lane]);
        Sighting {
            ground,
            rise,
            needed: sky * (stage.block.layers.0 + row as i64) as f64 - rise,
            visible: true,
        }
    }
}
