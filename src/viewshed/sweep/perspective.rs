//! Sweeps layers of the models whose obstacles are grid edges.
//!
//! Along a sight line, the highest crossing before a hidden point is one that the line rose to and then fell from: a
//! silhouette. So only silhouettes join the horizon. Ground that faces the eye, which is most of what is seen, changes
//! nothing, and a few comparisons on vectors prove that. Nor is the horizon looked up for a layer whose points are all
//! under its lowest point or over its highest.

use bytemuck::Zeroable;

use super::lens::{Lens, Passage};
use super::patch::Patch;
use super::points::{Layer, Points};
use super::screen::{Screen, Stage};
use super::sky::Sky;
use super::strip::{Block, mask, vectors};
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors, with_vectors};
use crate::sight::{Obstacles, Sighted, View};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::Horizon;

pub(super) struct Perspective<L> {
    lens: L,
    spare: Horizon,
    room: Box<Room>,
}

#[derive(Zeroable)]
#[repr(C, align(64))]
struct Room {
    points: Points,
    sky: Sky,
    patch: Patch,
}

impl<L: Lens> Default for Perspective<L> {
    fn default() -> Self {
        Self {
            lens: L::default(),
            spare: Horizon::default(),
            room: bytemuck::zeroed_box(),
        }
    }
}

impl<L: Lens> Screen for Perspective<L> {
    type Fan = L::Fan;

    fn position(direction: f64) -> f64 {
        direction
    }

    fn is_under(view: &View, wedge: &Wedge, block: &Block, highest: f64, nearest: f64) -> bool {
        L::is_under(view, wedge, block, highest, nearest)
    }

    fn sweep(&mut self, stage: Stage, wedge: &mut Wedge) {
        with_vectors!(stage.simd, simd => self.sweep_on(simd, stage, wedge))
    }
}

/// What the sweep of one layer leaves for the next, with a bit for each edge along it.
#[derive(Clone, Copy)]
struct Behind {
    /// A sight line may have risen to it.
    risen: u64,
    /// The sky is known at both of its ends.
    looked_up: u64,
}

impl<L: Lens> Perspective<L> {
    #[inline(always)]
    fn sweep_on<S: Vectors>(&mut self, simd: S, mut stage: Stage, wedge: &mut Wedge) {
        let view = stage.view;
        let block = stage.block;
        if wedge.is_open && !stage.strip.is_covered && L::is_in_full_view(simd, &stage, wedge) {
            for row in 1..block.depth() {
                stage.fetch_ahead(row);
                let owned = self.lens.passage(block, wedge, row).owned;
                self.room.patch.given[row] = owned;
                self.room.patch.visible[row] = owned;
            }
            return self
                .room
                .patch
                .hand_on(view, &wedge.octant, block, stage.answers);
        }
        wedge.is_open = view.output.is_flag();
        stage.strip.turn(view, &wedge.octant, block);
        self.lens
            .project(simd, &mut stage, wedge, &mut self.room.points);
        let is_dense = view.output.is_dense();
        let mut is_raised = false;
        let mut behind = Behind {
            risen: u64::MAX,
            looked_up: 0,
        };
        for row in 1..block.depth() {
            stage.fetch_ahead(row);
            let passage = self.lens.passage(block, wedge, row);
            is_raised |= self.raise(simd, &stage, wedge, row, &passage, &mut behind);

            let layers = [&self.room.points[row - 1], &self.room.points[row]];
            let stubs = L::stubs(
                &stage,
                &wedge.octant,
                row,
                layers,
                mask(passage.quads.clone()),
            );
            if !stubs.is_empty() {
                is_raised |= wedge.horizon.raise(stubs.into_iter(), 0.0, &mut self.spare);
            }

            let Room { points, sky, .. } = &mut *self.room;
            let Passage { quads, owned } = passage;
            let layer = &mut points[row];
            let mut visible = layer.bits.hopeful & owned;
            behind.looked_up = 0;
            if is_dense
                || (visible != 0
                    && visible & !over(simd, layer, quads.clone(), wedge.horizon.ceiling) != 0)
            {
                self.lens.place(simd, block, row, layer, quads.clone());
                sky.look_up(
                    simd,
                    &wedge.horizon,
                    &layer.x,
                    quads.clone(),
                    L::spacing(block, row),
                );
                visible &= if visible == 0 {
                    0
                } else {
                    sky.seen(simd, layer, quads.start..quads.end + 1)
                };
                behind.looked_up = mask(quads);
            }
            wedge.is_open &= visible == owned && behind.looked_up == 0 && !is_raised;
            let given = if is_dense {
                layer.bits.valid & owned
            } else {
                visible
            };
            if given != 0 {
                self.answer(simd, &stage, wedge, row, given, visible);
            }
        }
        if is_raised {
            wedge.floor = wedge.horizon.floor();
        }
        self.room
            .patch
            .hand_on(view, &wedge.octant, block, stage.answers);
    }

    /// Merges the silhouettes along the layer before `row`, and from there to its own. True if the horizon rose.
    #[inline(always)]
    fn raise<S: Vectors>(
        &mut self,
        simd: S,
        stage: &Stage,
        wedge: &mut Wedge,
        row: usize,
        Passage { quads, .. }: &Passage,
        behind: &mut Behind,
    ) -> bool {
        let Room { points, sky, .. } = &mut *self.room;
        let block = stage.block;
        let [near, far] = &mut points[row - 1..row + 1] else {
            unreachable!()
        };
        let met = mask(quads.clone());
        let corners = mask(quads.start..quads.end + 1);
        let risen = std::mem::replace(&mut behind.risen, u64::MAX);
        if (near.bits.raised | far.bits.raised) & corners == 0 {
            return false;
        }
        let joining = stage.view.rules.obstacles() == Obstacles::Edges { joining: true };
        let mut facing = self.lens.face(simd, block, row, [near, far], quads.clone());
        let both = near.bits.valid & far.bits.valid;
        facing.regular &= both & both >> 1 & met;
        behind.risen = facing.risen(joining);
        let edges = near.bits.valid & near.bits.valid >> 1;
        let high = near.bits.raised | near.bits.raised >> 1;
        let mut along = risen & !facing.outdone(joining) & edges & high & met;
        let mut cross = facing.cross_silhouettes()
            & (both & (near.bits.raised | far.bits.raised) & met) >> 1
            & met;
        cross &= if joining { u64::MAX } else { 0 };
        let posts = near.bits.raised & !edges & met;
        if along | cross | posts == 0 {
            return false;
        }
        // A rise of less than this leaves the horizon as it is. At the last layer it is a nanometre.
        let margin = 1e-9 / wedge.octant.layers.1 as f64;
        let higher = |a: f64, b: f64| if a > b { a } else { b } - margin;
        for i in ones(along & behind.looked_up) {
            along ^= u64::from(sky.hides(
                &wedge.horizon,
                i,
                higher(near.height[i], near.height[i + 1]),
            )) << i;
        }
        for i in ones(cross & behind.looked_up & facing.regular) {
            cross ^= u64::from(sky.hides(
                &wedge.horizon,
                i,
                higher(near.height[i + 1], far.height[i + 1]),
            )) << i;
        }
        if along | cross | posts == 0 {
            return false;
        }
        let mut is_raised = false;
        self.lens.place(simd, block, row - 1, near, quads.clone());
        if along | posts != 0 {
            is_raised |= wedge.horizon.raise(
                ones(along | posts).map(|i| near.along(i)),
                margin,
                &mut self.spare,
            );
        }
        if cross != 0 {
            self.lens.place(simd, block, row, far, quads.clone());
            is_raised |= wedge.horizon.raise(
                ones(cross).filter_map(|i| near.cross(far, i + 1)),
                margin,
                &mut self.spare,
            );
        }
        is_raised
    }

    /// Puts into the patch the answers for those points of `given` that are within the limits.
    #[inline(always)]
    fn answer<S: Vectors>(
        &mut self,
        simd: S,
        stage: &Stage,
        wedge: &Wedge,
        row: usize,
        mut given: u64,
        visible: u64,
    ) {
        let view = stage.view;
        let block = stage.block;
        let Room { sky, patch, .. } = &mut *self.room;
        let squared = &stage.strip.squared[row];
        let ground = &stage.strip.ground[row];
        let tops = &stage.strip.tops()[row];
        if !view.unlimited {
            let (inner, outer) = view.bounds.ring;
            let mut within = 0;
            for i in vectors::<S>(0..block.lanes()) {
                within |= (F64s::load(simd, squared, i).ge(inner)
                    & F64s::load(simd, squared, i).le(outer))
                .bits()
                    << i;
            }
            given &= within;
        }
        if view.bounds.sector.is_some() || view.bounds.pitch.is_some() {
            let offset = |lane: usize| {
                wedge
                    .octant
                    .offset(block.layers.0 + row as i64, block.across.0 + lane as i64)
            };
            let outside =
                ones(given).filter(|&i| !view.is_within(offset(i), squared[i], ground[i]));
            given = outside.fold(given, |given, i| given & !(1 << i));
        }
        patch.given[row] = given;
        patch.visible[row] = given & visible;
        view.output.fill(
            given,
            &mut patch.values[row],
            #[inline(always)]
            |i| {
                let mut sighting = self.lens.sighting(stage, wedge, row, i, sky.height[i]);
                let cover = tops[i] - ground[i];
                sighting.needed = if cover > sighting.needed {
                    cover
                } else {
                    sighting.needed
                };
                Sighted {
                    view,
                    squared: squared[i],
                    sighting,
                }
            },
        );
    }
}

/// The points of `lanes`, and perhaps others, whose targets are seen over a level horizon.
#[inline(always)]
fn over<S: Vectors>(simd: S, layer: &Layer, lanes: std::ops::Range<usize>, level: f64) -> u64 {
    let mut over = 0;
    for i in vectors::<S>(lanes.start..lanes.end + 1) {
        over |= F64s::load(simd, &layer.aim, i).ge(level).bits() << i;
    }
    over
}
