//! Sweeps one strip in the models whose obstacles are grid edges.
//!
//! Most of the work is avoided. Ground that faces the eye has no silhouette, and a few comparisons
//! of vectors prove that. The horizon is not looked up for a layer whose targets are all under its
//! lowest point or over its highest.

use std::ops::Range;

use bytemuck::Zeroable;

use super::looking_back::LookingBack;
use super::lookup::HorizonLookup;
use super::projection::{Projection, RowShare};
use super::screen::{Screen, StripTask};
use super::screen_points::{ScreenLayer, ScreenPoints};
use super::silhouettes::{Candidates, Facing};
use super::strip::{Block, mask, vectors};
use super::strip_answers::StripAnswers;
use super::wedge::Wedge;
use crate::runtime::{F64s, Vectors, with_vectors};
use crate::sight::{Obstacles, Sighted, View};
use crate::viewshed::batch::ones;
use crate::viewshed::horizon::Horizon;

pub(super) struct EdgeScreen<P> {
    projection: P,
    /// Working memory for raising a horizon.
    spare: Horizon,
    buffers: Box<Buffers>,
    /// It is made when the first strip of an object comes.
    looking_back: Option<LookingBack>,
}

#[derive(Zeroable)]
#[repr(C, align(64))]
struct Buffers {
    points: ScreenPoints,
    lookup: HorizonLookup,
    answers: StripAnswers,
}

impl<P: Projection> Default for EdgeScreen<P> {
    fn default() -> Self {
        Self {
            projection: P::default(),
            spare: Horizon::default(),
            buffers: bytemuck::zeroed_box(),
            looking_back: None,
        }
    }
}

impl<P: Projection> Screen for EdgeScreen<P> {
    type Shape = P::Shape;

    fn position(direction: f64) -> f64 {
        direction
    }

    fn is_under_horizon(
        view: &View,
        wedge: &Wedge,
        block: &Block,
        highest: f64,
        nearest: f64,
    ) -> bool {
        P::is_under_horizon(view, wedge, block, highest, nearest)
    }

    fn sweep(&mut self, task: StripTask, wedge: &mut Wedge) {
        debug_assert!(
            task.block.depth() <= 16 && task.block.lanes() < 64,
            "invariant 4"
        );

        if wedge.fan.is_some() {
            self.looking_back.get_or_insert_default();
            with_vectors!(task.simd, simd => self.sweep_strip_of_object(simd, task, wedge));
        } else {
            with_vectors!(task.simd, simd => self.sweep_strip(simd, task, wedge));
        }
        debug_assert!(wedge.horizon.is_under_ceiling(), "invariant 3");
    }
}

/// What is known of the edges along the layer that was swept last, with a bit for each edge.
#[derive(Clone, Copy)]
struct PreviousLayer {
    /// A sight line may have risen to the edge.
    risen_to: u64,
    /// The horizon has been looked up at both ends of the edge.
    looked_up: u64,
}

impl<P: Projection> EdgeScreen<P> {
    #[inline(always)]
    fn sweep_strip<S: Vectors>(&mut self, simd: S, mut task: StripTask, wedge: &mut Wedge) {
        self.projection.start_strip(simd, &mut task, wedge);

        let may_be_open = wedge.was_open && !task.strip.is_covered;
        if may_be_open && self.projection.is_open_ground(simd, &mut task, wedge) {
            self.mark_all_visible(&task, wedge);
        } else {
            self.project(simd, &mut task, wedge);
            self.sweep_layers::<S, false>(simd, &task, wedge);
        }

        self.buffers
            .answers
            .hand_on(task.view, &wedge.octant, task.block, task.answers);
    }

    /// Like [`Self::sweep_strip`], and each visible point then looks back at the object.
    #[inline(always)]
    fn sweep_strip_of_object<S: Vectors>(
        &mut self,
        simd: S,
        mut task: StripTask,
        wedge: &mut Wedge,
    ) {
        self.projection.start_strip(simd, &mut task, wedge);
        self.project(simd, &mut task, wedge);

        if let Some(looking_back) = &mut self.looking_back {
            looking_back.start_strip(
                simd,
                &self.projection,
                &task,
                wedge,
                &mut self.buffers.points,
            );
        }
        self.sweep_layers::<S, true>(simd, &task, wedge);

        let Buffers {
            points, answers, ..
        } = &mut *self.buffers;
        if wedge.layer < wedge.first_unanswered {
            return answers.forget();
        }

        if let Some(looking_back) = &mut self.looking_back {
            looking_back.measure(simd, &task, wedge, points, answers);
        }
        answers.hand_on(task.view, &wedge.octant, task.block, task.answers);
    }

    #[inline(always)]
    fn project<S: Vectors>(&mut self, simd: S, task: &mut StripTask, wedge: &Wedge) {
        task.strip
            .arrange_by_layer(task.view, &wedge.octant, task.block);
        self.projection
            .project(simd, task, wedge, &mut self.buffers.points);
    }

    #[inline(always)]
    fn mark_all_visible(&mut self, task: &StripTask, wedge: &Wedge) {
        for row in 1..task.block.depth() {
            task.prefetch_share(row);

            let owned = self.projection.share(task.block, wedge, row).owned;
            self.buffers.answers.given[row] = owned;
            self.buffers.answers.visible[row] = owned;
        }
    }

    /// `OBJECT` says whether the observer is an object, whose edges the packet kernel needs too.
    #[inline(always)]
    fn sweep_layers<S: Vectors, const OBJECT: bool>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &mut Wedge,
    ) {
        let is_dense = task.view.output.is_dense();
        let mut has_risen = false;

        let mut previous = PreviousLayer {
            risen_to: u64::MAX,
            looked_up: 0,
        };

        wedge.was_open = task.view.output.is_flag();

        for row in 1..task.block.depth() {
            task.prefetch_share(row);
            let RowShare { quads, owned } = self.projection.share(task.block, wedge, row);

            has_risen |= self.raise_to_silhouettes::<S, OBJECT>(
                simd,
                task,
                wedge,
                row,
                &quads,
                &mut previous,
            );
            has_risen |= self.raise_to_stubs(task, wedge, row, &quads);

            let mut visible = self.buffers.points[row].flags.may_be_seen & owned;
            previous.looked_up = 0;
            if is_dense || self.needs_lookup(simd, wedge, row, &quads, visible) {
                visible = self.look_up(simd, task, wedge, row, &quads, visible);
                previous.looked_up = mask(quads);
            }
            wedge.was_open &= visible == owned && previous.looked_up == 0 && !has_risen;

            let valid = self.buffers.points[row].flags.valid & owned;
            let given = if is_dense { valid } else { visible };
            if given != 0 {
                self.answer::<S, OBJECT>(simd, task, wedge, row, given, visible);
            }
        }

        if has_risen {
            wedge.floor = wedge.horizon.floor();
        }
    }

    /// Raises the horizon to the silhouettes among the edges before `row`, and says whether it
    /// rose.
    #[inline(always)]
    fn raise_to_silhouettes<S: Vectors, const OBJECT: bool>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &mut Wedge,
        row: usize,
        quads: &Range<usize>,
        previous: &mut PreviousLayer,
    ) -> bool {
        let Some(mut edges) = self.find_candidates::<S, OBJECT>(simd, task, row, quads, previous)
        else {
            return false;
        };

        // A rise of less than this leaves the horizon as it is. At the last layer it is a
        // nanometre.
        let margin = 1e-9 / wedge.octant.layers.1 as f64;
        self.drop_hidden(&mut edges, &wedge.horizon, row, previous.looked_up, margin);
        if edges.are_none() {
            return false;
        }

        if OBJECT && let (Some(looking_back), Some(fan)) = (&self.looking_back, &mut wedge.fan) {
            looking_back.add_edges(fan, &self.buffers.points, row, &edges);
            edges.along &= edges.along_from_top;
            edges.joining &= edges.joining_from_top;
        }

        let [near, far] = &mut self.buffers.points[row - 1..row + 1] else {
            unreachable!()
        };
        let mut has_risen = false;

        self.projection
            .fill_x(simd, task.block, row - 1, near, quads.clone());
        if edges.along | edges.posts != 0 {
            let segments = ones(edges.along | edges.posts).map(|quad| near.edge_along(quad));
            has_risen |= wedge.horizon.raise(segments, margin, &mut self.spare);
        }

        if edges.joining != 0 {
            self.projection
                .fill_x(simd, task.block, row, far, quads.clone());
            let segments = ones(edges.joining).filter_map(|quad| near.edge_to(far, quad + 1));
            has_risen |= wedge.horizon.raise(segments, margin, &mut self.spare);
        }
        has_risen
    }

    /// Finds the edges before `row` that may be silhouettes and reach above the horizon's floor.
    #[inline(always)]
    fn find_candidates<S: Vectors, const OBJECT: bool>(
        &self,
        simd: S,
        task: &StripTask,
        row: usize,
        quads: &Range<usize>,
        previous: &mut PreviousLayer,
    ) -> Option<Candidates> {
        let layers = [&self.buffers.points[row - 1], &self.buffers.points[row]];
        let near = &layers[0].flags;
        let far = &layers[1].flags;

        let in_wedge = mask(quads.clone());
        let corners = mask(quads.start..quads.end + 1);
        let risen_to = std::mem::replace(&mut previous.risen_to, u64::MAX);

        let above_floor = near.above_floor | far.above_floor;
        if above_floor & corners == 0 {
            return None;
        }

        let has_joining = task.view.rules().obstacles() == Obstacles::Edges { joining: true };
        let valid_lanes = near.valid & far.valid;
        let mut facing = self
            .projection
            .facing(simd, task.block, row, layers, quads.clone());
        facing.regular &= valid_lanes & valid_lanes >> 1 & in_wedge;
        previous.risen_to = facing.risen_to(has_joining);

        // Ground that the top of an object sees climbing may fall away as its foot sees it.
        let from_below = match &self.looking_back {
            Some(looking_back) if OBJECT => {
                let layers = looking_back.layers_from_foot(row);
                Facing {
                    regular: facing.regular,
                    ..self
                        .projection
                        .facing(simd, task.block, row, layers, quads.clone())
                }
            }
            _ => facing,
        };

        let whole_edges = near.valid & near.valid >> 1;
        let high_edges = near.above_floor | near.above_floor >> 1;
        let high_joins = (valid_lanes & above_floor & in_wedge) >> 1 & in_wedge;
        let joins = if has_joining { high_joins } else { 0 };

        let edges = Candidates {
            along: risen_to
                & !from_below.climbed_from(has_joining)
                & whole_edges
                & high_edges
                & in_wedge,
            joining: facing.joining_silhouettes(&from_below) & joins,
            posts: near.above_floor & !whole_edges & in_wedge,
            regular: facing.regular,
            along_from_top: !facing.climbed_from(has_joining),
            joining_from_top: facing.joining_silhouettes(&facing),
        };
        (!edges.are_none()).then_some(edges)
    }

    /// Drops the candidates that the lookup for the layer before `row` shows to be under the
    /// horizon.
    #[inline(always)]
    fn drop_hidden(
        &self,
        edges: &mut Candidates,
        horizon: &Horizon,
        row: usize,
        looked_up: u64,
        margin: f64,
    ) {
        let lookup = &self.buffers.lookup;
        let near = &self.buffers.points[row - 1].height;
        let far = &self.buffers.points[row].height;
        let top = |a: f64, b: f64| if a > b { a } else { b } - margin;

        for quad in ones(edges.along & looked_up) {
            let is_hidden = lookup.hides(horizon, quad, top(near[quad], near[quad + 1]));
            edges.along ^= u64::from(is_hidden) << quad;
        }

        for quad in ones(edges.joining & looked_up & edges.regular) {
            let is_hidden = lookup.hides(horizon, quad, top(near[quad + 1], far[quad + 1]));
            edges.joining ^= u64::from(is_hidden) << quad;
        }
    }

    /// Raises the horizon to the stubs of edges that end in voids, and says whether it rose.
    #[inline(always)]
    fn raise_to_stubs(
        &mut self,
        task: &StripTask,
        wedge: &mut Wedge,
        row: usize,
        quads: &Range<usize>,
    ) -> bool {
        let layers = [&self.buffers.points[row - 1], &self.buffers.points[row]];
        let stubs = P::stubs(task, &wedge.octant, row, layers, mask(quads.clone()));

        !stubs.is_empty() && wedge.raise_to_edges(&stubs, &mut self.spare)
    }

    /// Whether any target that `may_be_seen` is under the horizon's highest point.
    #[inline(always)]
    fn needs_lookup<S: Vectors>(
        &self,
        simd: S,
        wedge: &Wedge,
        row: usize,
        quads: &Range<usize>,
        may_be_seen: u64,
    ) -> bool {
        let layer = &self.buffers.points[row];
        may_be_seen != 0
            && may_be_seen & !targets_over(simd, layer, quads, wedge.horizon.ceiling) != 0
    }

    /// Looks the horizon up at the points of a row, and gives the visible ones of `may_be_seen`.
    #[inline(always)]
    fn look_up<S: Vectors>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &Wedge,
        row: usize,
        quads: &Range<usize>,
        may_be_seen: u64,
    ) -> u64 {
        let Buffers { points, lookup, .. } = &mut *self.buffers;
        let layer = &mut points[row];

        self.projection
            .fill_x(simd, task.block, row, layer, quads.clone());
        lookup.fill(
            simd,
            &wedge.horizon,
            &layer.x,
            quads.clone(),
            P::spacing(task.block, row),
        );

        if may_be_seen == 0 {
            return 0;
        }
        may_be_seen & lookup.seen(simd, layer, quads.start..quads.end + 1)
    }

    /// Records the answers for the points of `given` that are within the observer's limits.
    #[inline(always)]
    fn answer<S: Vectors, const OBJECT: bool>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &Wedge,
        row: usize,
        given: u64,
        visible: u64,
    ) {
        let Buffers {
            lookup, answers, ..
        } = &mut *self.buffers;
        let given = within_limits(simd, task, wedge, row, given);
        answers.given[row] = given;
        answers.visible[row] = given & visible;

        // Visible heights are found for the whole strip at once.
        if OBJECT {
            return;
        }

        let view = task.view;
        let squared = &task.strip.squared[row];
        let ground = &task.strip.ground[row];
        let tops = &task.strip.tops()[row];

        view.output.fill(
            given,
            &mut answers.values[row],
            #[inline(always)]
            |lane| {
                let mut sighting =
                    self.projection
                        .sighting(task, wedge, row, lane, lookup.height[lane]);

                // A target has to clear the cover of its own cell too.
                let cover = tops[lane] - ground[lane];
                sighting.needed = if cover > sighting.needed {
                    cover
                } else {
                    sighting.needed
                };

                Sighted {
                    view,
                    squared: squared[lane],
                    sighting,
                }
            },
        );
    }
}

/// The corners of some quads whose targets are seen over a level horizon. Bits of other lanes may
/// be set too.
#[inline(always)]
fn targets_over<S: Vectors>(simd: S, layer: &ScreenLayer, quads: &Range<usize>, level: f64) -> u64 {
    let mut over = 0;
    for i in vectors::<S>(quads.start..quads.end + 1) {
        over |= F64s::load(simd, &layer.target, i).ge(level).bits() << i;
    }
    over
}

/// Those of some points of a row that are within the radii, the sector and the pitch range.
#[inline(always)]
fn within_limits<S: Vectors>(
    simd: S,
    task: &StripTask,
    wedge: &Wedge,
    row: usize,
    mut points: u64,
) -> u64 {
    let view = task.view;
    let squared = &task.strip.squared[row];

    if task.is_within_limits {
        return points;
    }

    let (inner, outer) = view.bounds.ring;
    let mut in_ring = 0;
    for i in vectors::<S>(0..task.block.lanes()) {
        let squared = F64s::load(simd, squared, i);
        in_ring |= (squared.ge(inner) & squared.le(outer)).bits() << i;
    }

    points &= in_ring;

    if view.bounds.sector.is_some() || view.bounds.pitch.is_some() {
        for lane in ones(points) {
            let offset = wedge.octant.offset(task.layer(row), task.across(lane));
            if !view.is_within(offset, squared[lane], task.strip.ground[row][lane]) {
                points &= !(1 << lane);
            }
        }
    }
    points
}
