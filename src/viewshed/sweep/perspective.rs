//! Sweeps layers of the `gridlines` and `layers` models.
//!
//! A point `l` layers out, `y` across and `z` above the eye lies at `(y / l, z / l)` on the screen, where every grid
//! edge is straight. Along a sight line, the highest crossing before a hidden point is one that the line rose to and
//! then fell from: a silhouette. So only silhouettes join the horizon. Ground that faces the eye, which is most of what
//! is seen, changes nothing, and a few comparisons on vectors prove that.

use std::ops::Range;

use bytemuck::Zeroable;

use super::layer::Layer;
use super::patch::Patch;
use super::screen::{Screen, Stage};
use super::strip::{Block, Lanes, Strip, mask, vectors};
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors, with_vectors};
use crate::sight::{GRAZE, Obstacles, Sighted, Sighting, View};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::Horizon;

pub(super) struct Perspective {
    spare: Horizon,
    room: Box<Room>,
}

#[derive(Zeroable)]
#[repr(C, align(64))]
struct Room {
    layers: [Layer; 2],
    /// How far above the eye the points of two layers are.
    rises: [Lanes; 2],
    patch: Patch,
}

impl Default for Perspective {
    fn default() -> Self {
        Self { spare: Horizon::default(), room: bytemuck::zeroed_box() }
    }
}

impl Screen for Perspective {
    const BEYOND: i64 = 0;
    const BESIDE: i64 = 0;

    fn position(direction: f64) -> f64 {
        direction
    }

    fn is_under(view: &View, block: &Block, highest: f64, nearest: f64, floor: f64) -> bool {
        ceiling(view.rise(highest, nearest) + view.target_height + 2.0 * GRAZE, block.layers) < floor
    }

    fn sweep(&mut self, stage: Stage, wedge: &mut Wedge) {
        with_vectors!(stage.simd, simd => self.sweep_on(simd, stage, wedge))
    }
}

/// A height on the screen that no point exceeds which is at most `top` above the eye, in a span of layers.
#[inline(always)]
fn ceiling(top: f64, (near, far): (i64, i64)) -> f64 {
    top / if top > 0.0 { near.max(1) } else { far } as f64
}

impl Perspective {
    #[inline(always)]
    fn sweep_on<S: Vectors>(&mut self, simd: S, Stage { view, strip, block, answers, .. }: Stage, wedge: &mut Wedge) {
        strip.turn(view, &wedge.octant, block);
        strip.measure(simd, view, &wedge.octant, block);
        let Room { layers: [near, far], rises: [near_rise, rise], patch } = &mut *self.room;
        let ((mut near, mut far), (mut near_rise, mut rise)) = ((near, far), (near_rise, rise));
        let lane = |y: i64| (y - block.across.0) as usize;
        // A rise of less than this leaves the horizon as it is. At the last layer it is a nanometre.
        let margin = 1e-9 / wedge.octant.layers.1 as f64;
        let joining = view.rules.obstacles() == Obstacles::Edges { joining: true };
        let is_dense = view.output.is_dense();
        let mut near_top = lift(simd, view, strip, 0, 0..block.lanes(), near_rise);
        // Whether the near layer is on the screen, and its edges that a sight line may have risen to.
        let (mut is_projected, mut risen, mut is_raised) = (false, u64::MAX, false);
        for (row, l) in (block.layers.0 + 1..block.layers.1 + 1).enumerate().map(|(i, l)| (i + 1, l)) {
            let quads = lane(wedge.around(l - 1).0)..lane(wedge.around(l).1);
            // The next layer's quadrilaterals reach one further.
            let points = quads.start..(quads.end + 2).min(block.lanes());
            let top = lift(simd, view, strip, row, points.clone(), rise);
            let is_under = |lift: f64| ceiling(top.max(near_top) + lift, (l - 1, l)) < wedge.floor;
            let (is_hidden, is_idle) = (!is_dense && is_under(view.target_height + 2.0 * GRAZE), is_under(0.0));
            if !is_hidden {
                project(simd, far, rise, l, block, points);
            }
            if !is_idle {
                if !is_projected {
                    project(simd, near, near_rise, l - 1, block, quads.start..quads.end + 1);
                    near.look_up::<S, true>(simd, &wedge.horizon, quads.clone());
                }
                let facing = near.face(simd, far, quads.clone(), margin);
                let along = facing.along_silhouettes(risen, joining);
                let cross = if joining { facing.cross_silhouettes() } else { 0 };
                if along != 0 {
                    is_raised |= wedge.horizon.raise(ones(along).map(|i| near.along(i)), margin, &mut self.spare);
                }
                if cross != 0 {
                    is_raised |= wedge.horizon.raise(
                        ones(cross).filter_map(|i| near.cross(far, i + 1)),
                        margin,
                        &mut self.spare,
                    );
                }
                risen = facing.risen(joining);
                far.look_up::<S, true>(simd, &wedge.horizon, quads.start..quads.end + 1);
            } else if !is_hidden {
                far.look_up::<S, false>(simd, &wedge.horizon, quads);
            }
            if !is_hidden {
                let owned = lane(wedge.points(l).start)..lane(wedge.points(l).end);
                let targets = Targets {
                    view,
                    ground: &strip.ground[row],
                    squared: &strip.squared[row],
                    rise,
                    sky: &far.sky,
                    depth: l as f64,
                };
                targets.answer(simd, owned, |lane| wedge.octant.offset(l, block.across.0 + lane as i64), patch, row);
            }
            (is_projected, risen, near_top) = (!is_idle, if is_idle { u64::MAX } else { risen }, top);
            std::mem::swap(&mut near, &mut far);
            std::mem::swap(&mut near_rise, &mut rise);
        }
        if is_raised {
            wedge.floor = wedge.horizon.floor();
        }
        patch.hand_on(view, &wedge.octant, block, answers);
    }
}

/// Works out how far above the eye some points of a layer of the strip are, and gives the greatest, voids aside.
#[inline(always)]
fn lift<S: Vectors>(simd: S, view: &View, strip: &Strip, row: usize, lanes: Range<usize>, rises: &mut Lanes) -> f64 {
    let (mut top, ground, squared) = (F64s::splat(simd, f64::NEG_INFINITY), &strip.ground[row], &strip.squared[row]);
    for i in vectors::<S>(lanes.clone()) {
        let rise = F64s::load(simd, ground, i) - view.eye - F64s::load(simd, squared, i) * view.drop;
        rise.store(rises, i);
        let lane = F64s::counting(simd, i as f64);
        top = (lane.ge(lanes.start as f64) & lane.lt(lanes.end as f64)).select(rise.max(top), top);
    }
    top.highest()
}

/// Puts some points of layer `l` on the screen.
#[inline(always)]
fn project<S: Vectors>(simd: S, layer: &mut Layer, rises: &Lanes, l: i64, block: &Block, lanes: Range<usize>) {
    // The observer's own layer is nowhere on the screen, and hides nothing.
    let (depth, per_layer) = (l.max(1) as f64, if l == 0 { f64::NAN } else { 1.0 / l as f64 });
    let mut end = 0;
    for i in vectors::<S>(lanes) {
        let rise = F64s::load(simd, rises, i);
        // A true quotient, so that points in one direction get the very same value.
        (F64s::counting(simd, (block.across.0 + i as i64) as f64) / depth).store(&mut layer.x, i);
        (rise * per_layer).store(&mut layer.height, i);
        (F64s::load(simd, rises, i + 1) - rise + (per_layer - per_layer)).store(&mut layer.slope, i);
        end = i + S::F64_LANES;
    }
    layer.x[end] = (block.across.0 + end as i64) as f64 / depth;
}

/// The points of a layer, with the horizon before them.
struct Targets<'a> {
    view: &'a View,
    ground: &'a Lanes,
    squared: &'a Lanes,
    rise: &'a Lanes,
    sky: &'a Lanes,
    depth: f64,
}

impl Targets<'_> {
    /// Puts the answers for `lanes` into a layer of a patch. `offset` says where each is.
    #[inline(always)]
    fn answer<S: Vectors>(
        &self,
        simd: S,
        lanes: Range<usize>,
        offset: impl Fn(usize) -> (i64, i64),
        patch: &mut Patch,
        row: usize,
    ) {
        let (view, (inner, outer)) = (self.view, self.view.bounds.ring);
        let (mut visible, mut given) = (0, 0);
        for i in vectors::<S>(lanes.clone()) {
            let (rise, squared) = (F64s::load(simd, self.rise, i), F64s::load(simd, self.squared, i));
            let needed = F64s::load(simd, self.sky, i) * self.depth - rise;
            visible |= (needed - view.target_height).le(GRAZE).bits() << i;
            given |= (rise.is_number() & squared.ge(inner) & squared.le(outer)).bits() << i;
        }
        given &= mask(lanes) & if view.output.is_dense() { u64::MAX } else { visible };
        if view.bounds.sector.is_some() || view.bounds.pitch.is_some() {
            let outside = ones(given).filter(|&i| !view.is_within(offset(i), self.squared[i], self.ground[i]));
            given = outside.fold(given, |given, i| given & !(1 << i));
        }
        (patch.given[row], patch.visible[row]) = (given, given & visible);
        view.output.fill(
            given,
            &mut patch.values[row],
            #[inline(always)]
            |i| {
                let (ground, rise, needed) = (self.ground[i], self.rise[i], self.sky[i] * self.depth - self.rise[i]);
                Sighted { view, squared: self.squared[i], sighting: Sighting { ground, rise, needed, visible: true } }
            },
        );
    }
}
