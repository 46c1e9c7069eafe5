//! The projection of the `geodesic` model, whose sight lines are straight in space.
//!
//! A point that is `depth` out along its octant's axis, `across` to the side and `up` above the eye
//! is drawn at `(across / depth, up / depth)`. Those three come from the polynomials of a
//! [`Space`].

use std::ops::Range;

use bytemuck::Zeroable;

use super::bent_wedges::{BentWedges, highest_on_screen, space, stub};
use super::borders::{borders_another_octant, without_others};
use super::lookup::Spacing;
use super::open_ground;
use super::projection::{Projection, RowShare};
use super::screen::StripTask;
use super::screen_points::{PointFlags, ScreenEdge, ScreenLayer, ScreenPoints};
use super::silhouettes::Facing;
use super::strip::{Block, Lanes, ROWS, mask, vectors};
use super::wedge::Wedge;
use crate::geometry::{BundleAxes, LineBundle};
use crate::runtime::{F64s, Real, Vectors};
use crate::sight::{CellPoint, GRAZE, Output, Sighting, View};
use crate::viewshed::batch::ones;
use crate::viewshed::octant::Octant;

pub(super) struct SpaceProjection {
    /// The feet and the normals of the strip's layers. Each has its part along the octant's axis,
    /// across it, and up.
    lines: Box<LineBundle>,
    rows: Box<[PlacedRow; ROWS]>,
}

/// What is kept of the points of a row, beside their places on the screen.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct PlacedRow {
    /// The depth of each top, and that of each target.
    top_depth: Lanes,
    target_depth: Lanes,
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
        Self {
            lines: bytemuck::zeroed_box(),
            rows: bytemuck::zeroed_box(),
        }
    }
}

impl SpaceProjection {
    /// Places the points of a row in space. `COVERED` says whether any top is above its ground.
    ///
    /// The layer gets each point's part across and its rise, which [`Self::divide_row`] then
    /// divides by its depth. In one loop, the processor would wait for each long chain of sums.
    #[inline(always)]
    fn place_row<S: Vectors, const COVERED: bool>(
        &mut self,
        simd: S,
        task: &StripTask,
        row: usize,
        layer: &mut ScreenLayer,
    ) {
        let step = S::F64_LANES;
        let mut y = F64s::counting(simd, task.block.across.0 as f64);

        for pair in 0..task.block.lanes().min(64).div_ceil(2 * step) {
            let [first, second] = self.lines.at_each(row, [y, y + step as f64]);
            let i = pair * 2 * step % 64;

            self.place_vector::<S, COVERED>(simd, task, (row, i), first, layer);
            self.place_vector::<S, COVERED>(simd, task, (row, i + step), second, layer);
            y = y + (2 * step) as f64;
        }
    }

    #[inline(always)]
    fn place_vector<S: Vectors, const COVERED: bool>(
        &mut self,
        simd: S,
        task: &StripTask,
        (row, i): (usize, usize),
        verticals: [F64s<S>; 6],
        layer: &mut ScreenLayer,
    ) {
        let [foot_depth, foot_across, foot_up, outward, sideways, upward] = verticals;
        let foot_rise = foot_up - task.view.eye;
        let placed = &mut self.rows[row];

        let ground = F64s::load(simd, &task.strip.ground[row], i);
        let top = if COVERED {
            F64s::load(simd, &task.strip.tops()[row], i)
        } else {
            ground
        };

        // A void has a place across the screen too, that of its foot.
        let known_top = top.is_number().select(top, 0.0);
        (foot_depth + outward * known_top).store(&mut placed.top_depth, i);
        (foot_across + sideways * known_top).store(&mut layer.x, i);
        (foot_rise + upward * top).store(&mut layer.height, i);

        let target_height = task.view.target_height + GRAZE;
        let altitude = ground + target_height;
        let mut target = foot_rise + upward * altitude;
        if COVERED {
            target = (top - ground).le(target_height).select(target, f64::NAN);
        }
        target.store(&mut layer.target, i);
        (foot_depth + outward * altitude).store(&mut placed.target_depth, i);
    }

    /// Puts the points of a row on the screen, and finds those above the floor and in the wedge.
    #[inline(always)]
    fn divide_row<S: Vectors>(
        &mut self,
        simd: S,
        task: &StripTask,
        wedge: &Wedge,
        row: usize,
        layer: &mut ScreenLayer,
    ) {
        let placed = &mut self.rows[row];
        let (start, end) = wedge.directions();
        let floor = wedge.floor;
        let mut flags = PointFlags::default();
        let mut before_start = 0;
        let mut before_end = 0;

        for i in vectors::<S>(0..task.block.lanes()) {
            let depth = F64s::load(simd, &placed.top_depth, i);
            let x = F64s::load(simd, &layer.x, i) / depth;
            let height = F64s::load(simd, &layer.height, i) / depth;
            let target =
                F64s::load(simd, &layer.target, i) / F64s::load(simd, &placed.target_depth, i);

            x.store(&mut layer.x, i);
            height.store(&mut layer.height, i);
            target.store(&mut layer.target, i);

            flags.add(i, height, target, floor);
            before_start |= x.lt(start).bits() << i;
            before_end |= x.lt(end).bits() << i;
        }

        let lanes = mask(0..task.block.lanes());
        let mut owned = before_end & !before_start & flags.valid & lanes;
        if borders_another_octant(wedge) || task.layer(row) == 1 {
            owned = without_others(task, &wedge.octant, row, &layer.x, owned);
        }

        layer.flags = flags;
        placed.before_start = before_start & lanes;
        placed.before_end = before_end & lanes;
        placed.owned = owned;
    }

    /// Works out the squared distances of a row, and what the values of an output need.
    #[inline(always)]
    fn measure_row<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        octant: &Octant,
        row: usize,
    ) {
        let StripTask { view, block, .. } = *task;
        let placed = &mut self.rows[row];
        let first_y = F64s::counting(simd, block.across.0 as f64);

        for i in vectors::<S>(0..block.lanes()) {
            let [foot_depth, foot_across, foot_up, outward, _, upward] =
                self.lines.at(row, first_y + i as i32 as f64);
            let ground = F64s::load(simd, &task.strip.ground[row], i);

            (foot_depth + outward * ground).store(&mut placed.depth, i);
            (foot_up - view.eye + upward * ground).store(&mut placed.rise, i);
            outward.store(&mut placed.outward, i);
            upward.store(&mut placed.upward, i);

            let foot = on_grid_axes(octant, [foot_depth, foot_across, foot_up]);
            space(view)
                .squared(foot)
                .store(&mut task.strip.squared[row], i);
        }
    }

    /// Whether all of a strip is surely between the observer's two radii.
    #[inline(always)]
    fn is_in_ring(&self, task: &StripTask, octant: &Octant) -> bool {
        let StripTask { view, block, .. } = *task;
        let space = space(view);
        let mut farthest = 0.0_f64;

        for row in [0, block.depth() - 1] {
            for y in [block.across.0, block.across.1] {
                let foot = on_grid_axes(octant, self.lines.raised(row, y as f64, 0.0));
                farthest = farthest.max(space.squared(foot));
            }
        }

        // A step of the grid is nowhere in a view twice as long as at the observer.
        let step =
            2.0 * (space.plane.squared(1.0, 0.0).sqrt() + space.plane.squared(0.0, 1.0).sqrt());
        let size = block.lanes().max(block.depth()) as f64;
        let bulge = 1.0 + 2.0 * space.bend.unwrap_or(0.0) * size * size;

        let (inner, outer) = view.bounds.ring;
        let nearest = (farthest.sqrt() - size * step).max(0.0);
        nearest * nearest >= inner && (farthest.sqrt() + bulge * step).powi(2) <= outer
    }

    /// The first lane of a row whose point is drawn at `side` or after it. The search starts at
    /// `guess`. The row must have no void, and its points must be in order.
    #[inline(always)]
    fn first_lane_from<S: Vectors>(
        &self,
        simd: S,
        task: &StripTask,
        row: usize,
        side: f64,
        guess: usize,
    ) -> usize {
        let lanes = task.block.lanes();
        let mut first = guess.saturating_sub(1);
        let mut known_before = 0;

        loop {
            let y = F64s::counting(simd, task.across(first) as f64);
            let [foot_depth, foot_across, _, outward, sideways, _] = self.lines.at(row, y);
            let top = F64s::load(simd, &task.strip.ground[row], first);
            let x = (foot_across + sideways * top) / (foot_depth + outward * top);

            let before = (x.lt(side).bits() & mask(0..lanes - first)).count_ones() as usize;
            if before == 0 && first > known_before {
                first -= 1;
            } else if before == S::F64_LANES {
                first += before;
                known_before = first;
            } else {
                return first + before;
            }
        }
    }
}

/// Turns a place from an octant's axes to the rows and columns of the grid.
#[inline(always)]
fn on_grid_axes<T: Real>(octant: &Octant, [depth, across, up]: [T; 3]) -> [T; 3] {
    let out = depth * octant.layer_sign as f64;
    let aside = across * octant.across_sign as f64;

    if octant.by_cols {
        [aside, out, up]
    } else {
        [out, aside, up]
    }
}

impl Projection for SpaceProjection {
    type Shape = BentWedges;

    fn spacing(_: &Block, _: usize) -> Option<Spacing> {
        None
    }

    fn is_under_horizon(view: &View, wedge: &Wedge, block: &Block, highest: f64, _: f64) -> bool {
        let highest = highest + view.target_height + 2.0 * GRAZE;
        highest_on_screen(view, wedge, block, highest) < wedge.floor
    }

    #[inline(always)]
    fn start_strip<S: Vectors>(&mut self, simd: S, task: &mut StripTask, wedge: &Wedge) {
        let octant = &wedge.octant;
        let axes = BundleAxes {
            are_columns: octant.by_cols,
            first: task.layer(0) * octant.layer_sign,
            line_sign: octant.layer_sign,
            place_sign: octant.across_sign,
        };
        space(task.view).bundle(simd, &axes, &mut self.lines);

        let bounds = &task.view.bounds;
        if !task.is_within_limits && bounds.sector.is_none() && bounds.pitch.is_none() {
            task.is_within_limits = self.is_in_ring(task, octant);
        }
    }

    #[inline(always)]
    fn is_open_ground<S: Vectors>(&mut self, simd: S, task: &mut StripTask, wedge: &Wedge) -> bool {
        let is_open = task.is_within_limits
            && !borders_another_octant(wedge)
            && open_ground::in_space::is_open(simd, &self.lines, task, wedge);
        if !is_open {
            return false;
        }

        // Only the points beside the wedge's two sides are put on the screen.
        task.strip
            .arrange_by_layer(task.view, &wedge.octant, task.block);
        let (start, end) = wedge.directions();
        let mut first = 0;
        let mut past = wedge.width(task.layer(0)).min(task.block.lanes() as i64) as usize;

        for row in 1..task.block.depth() {
            first = self.first_lane_from(simd, task, row, start, first);
            past = self.first_lane_from(simd, task, row, end, past);
            self.rows[row].owned = mask(first..past);
        }
        true
    }

    #[inline(always)]
    fn project<S: Vectors>(
        &mut self,
        simd: S,
        task: &mut StripTask,
        wedge: &Wedge,
        points: &mut ScreenPoints,
    ) {
        let has_own_values = !matches!(task.view.output, Output::Visible | Output::VisibleHeight);

        for (row, layer) in points[..task.block.depth()].iter_mut().enumerate() {
            if task.layer(row) == 0 {
                // The edges of the observer's own layer were in the horizon from the start.
                layer.flags = PointFlags::default();
                continue;
            }

            if task.strip.is_covered {
                self.place_row::<S, true>(simd, task, row, layer);
            } else {
                self.place_row::<S, false>(simd, task, row, layer);
            }
            self.divide_row(simd, task, wedge, row, layer);

            if has_own_values || !task.is_within_limits {
                self.measure_row(simd, task, &wedge.octant, row);
            }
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
        let placed = &self.rows[row];
        let one = F64s::splat(simd, 1.0);

        for i in vectors::<S>(0..task.block.lanes()) {
            (one / F64s::load(simd, &placed.top_depth, i)).store(points, i);
            (one / F64s::load(simd, &placed.target_depth, i)).store(targets, i);
        }
    }

    fn fill_x<S: Vectors>(&self, _: S, _: &Block, _: usize, _: &mut ScreenLayer, _: Range<usize>) {}

    #[inline(always)]
    fn share(&self, block: &Block, _: &Wedge, row: usize) -> RowShare {
        let is_first_layer = block.layers.0 + row as i64 == 1;
        let near = &self.rows[if is_first_layer { row } else { row - 1 }];
        let far = &self.rows[row];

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
    ) -> Vec<ScreenEdge> {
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
        let placed = &self.rows[row];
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
