//! Finds how much of an object each visible cell sees, with the [packet kernel](crate::packet).
//!
//! The sweep looks from the object's top. A point that it draws at the height `s` on the screen,
//! from the depth `1 / w`, would be drawn at `s + v·w` by an eye that is `v` lower. So a viewer at
//! `(W, S)` sees that lower eye past the point as long as `v` is at most `-(s - S) / (w - W)`. With
//! `w` as the kernel's `along` and `s` as its `up`, that is minus the steepest slope.
//!
//! The kernel gets only the edges that can be the last to hide some part of the object. An edge
//! that the top does not see cannot, and neither can one that is a silhouette for no lower eye.

use bytemuck::Zeroable;

use super::projection::Projection;
use super::screen::StripTask;
use super::screen_points::{ScreenLayer, ScreenPoints};
use super::silhouettes::Candidates;
use super::strip::{Lanes, ROWS, vectors};
use super::strip_answers::StripAnswers;
use super::wedge::Wedge;
use crate::packet::{Edge, Fan, Point, SightRay, Slopes};
use crate::runtime::{F64s, Vectors};
use crate::sight::{GRAZE, Object};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::after;

/// The most cells across a corridor of the kernel, at the far end of a strip.
const CORRIDOR_CELLS: f64 = 3.0;

/// An obstacle within this many layers of a viewer is the viewer's own point.
const OWN_POINT: f64 = 1e-3;

/// A fan without obstacles, for looking back at an object.
pub(super) fn new_fan(object: &Object) -> Box<Fan> {
    Box::new(Fan::new(Slopes {
        least: -object.exposed.max(1e-3),
        most: 0.0,
    }))
}

/// The working memory of one thread.
pub(super) struct LookingBack {
    buffers: Box<Buffers>,
    rays: Vec<SightRay>,
}

#[derive(Zeroable)]
#[repr(C, align(64))]
struct Buffers {
    /// The points of the strip as an eye at the object's foot has them.
    from_foot: ScreenPoints,
    /// The reciprocal of the depth of each point, and of each target.
    nearness: [Lanes; ROWS],
    target_nearness: [Lanes; ROWS],
}

impl Default for LookingBack {
    fn default() -> Self {
        Self {
            buffers: bytemuck::zeroed_box(),
            rays: Vec::new(),
        }
    }
}

impl LookingBack {
    /// Works out the depths of a strip's points, and where the object's foot draws them.
    #[inline(always)]
    pub fn start_strip<S: Vectors>(
        &mut self,
        simd: S,
        projection: &impl Projection,
        task: &StripTask,
        wedge: &mut Wedge,
        points: &mut ScreenPoints,
    ) {
        let span = wedge.directions();
        let (Some(fan), Some(object)) = (&mut wedge.fan, task.view.object) else {
            return;
        };
        fan.narrow(span, CORRIDOR_CELLS / task.block.layers.1 as f64);

        let lanes = task.block.lanes();
        let buffers = &mut *self.buffers;

        for (row, layer) in points[..task.block.depth()].iter_mut().enumerate() {
            let nearness = &mut buffers.nearness[row];
            let lowered = &mut buffers.from_foot[row];

            projection.fill_x(simd, task.block, row, layer, 0..lanes);
            projection.fill_nearness(
                simd,
                task,
                row,
                [&mut *nearness, &mut buffers.target_nearness[row]],
            );

            for i in vectors::<S>(0..lanes) {
                let lift = F64s::load(simd, nearness, i) * object.exposed;
                (F64s::load(simd, &layer.height, i) + lift).store(&mut lowered.height, i);
                F64s::load(simd, &layer.x, i).store(&mut lowered.x, i);
            }
        }
    }

    /// The layer before `row` and that of `row`, as the object's foot has them.
    #[inline(always)]
    pub fn layers_from_foot(&self, row: usize) -> [&ScreenLayer; 2] {
        let layers = &self.buffers.from_foot;
        [&layers[row - 1], &layers[row]]
    }

    #[inline(always)]
    fn point(&self, points: &ScreenPoints, row: usize, lane: usize) -> Point {
        Point {
            x: points[row].x[lane],
            along: self.buffers.nearness[row][lane],
            up: points[row].height[lane],
        }
    }

    /// Gives the kernel some of the edges before `row`.
    #[inline(always)]
    pub fn add_edges(&self, fan: &mut Fan, points: &ScreenPoints, row: usize, edges: &Candidates) {
        for quad in ones(edges.along | edges.posts) {
            let left = self.point(points, row - 1, quad);
            let right = self.point(points, row - 1, quad + 1);

            if right.up.is_nan() {
                fan.add(Edge::post(left, after(left.x)));
            } else if left.x < right.x {
                fan.add(Edge::between(left, right));
            }
        }

        for quad in ones(edges.joining) {
            let near = self.point(points, row - 1, quad + 1);
            let far = self.point(points, row, quad + 1);
            let [left, right] = if far.x < near.x {
                [far, near]
            } else {
                [near, far]
            };

            // A line that runs right along an edge meets its ends, which other edges have too.
            if right.x - left.x > 1e-9 * left.x.abs() {
                fan.add(Edge::between(left, right));
            }
        }
    }

    /// Sets the visible height for each point of the strip that has an answer.
    #[inline(always)]
    pub fn measure<S: Vectors>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &mut Wedge,
        points: &ScreenPoints,
        answers: &mut StripAnswers,
    ) {
        let (Some(fan), Some(object)) = (&mut wedge.fan, task.view.object) else {
            return;
        };
        let rows = 1..task.block.depth();

        self.rays.clear();
        for row in rows.clone() {
            let layer = &points[row];
            let nearness = &self.buffers.target_nearness[row];

            let ray = |lane| ray_from(layer.x[lane], nearness[lane], layer.target[lane]);
            self.rays.extend(ones(answers.given[row]).map(ray));
        }

        if self.rays.is_empty() {
            return;
        }
        fan.find_steepest(simd, &mut self.rays);

        let mut rays = self.rays.iter();
        for row in rows {
            for (lane, ray) in ones(answers.given[row]).zip(&mut rays) {
                answers.values[row][lane] = object.shown(-ray.steepest);
            }
        }
    }
}

/// The line of a viewer whose target the sweep draws at `(x, height)`.
#[inline(always)]
fn ray_from(x: f64, nearness: f64, height: f64) -> SightRay {
    SightRay {
        // The sweep lifts each target so that a line may graze. That would make heights too great.
        origin: Point {
            x,
            along: nearness,
            up: height - GRAZE * nearness,
        },
        clear_until: nearness + OWN_POINT * nearness * nearness,
        steepest: f64::NAN,
    }
}
