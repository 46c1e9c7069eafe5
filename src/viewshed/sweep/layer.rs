//! Sweeps layers of the `gridlines` and `layers` models.
//!
//! A point `l` layers out, `y` across and `z` above the eye lies at `(y / l, z / l)` on the screen,
//! where every grid edge is straight. The points of a layer cut the screen into intervals. Each has the
//! edge along the layer and, in `gridlines`, the start of the cross edge back to the layer before.
//!
//! Merging them into the horizon one by one would stall on branches. Instead each corner of either
//! polyline votes, without a branch, on whether the layer rises above the horizon or sinks under it in
//! its interval. Intervals with one kind of vote are copied in runs, and only the rest are intersected.

use bytemuck::Zeroable;

use super::screen::Screen;
use super::strip::{Block, LANES, Strip};
use super::wedge::Wedge;
use crate::runtime::{F64s, InstructionSet, Vectors, with_vectors};
use crate::sight::{GRAZE, Obstacles, Offset, Sighting, View};
use crate::viewshed::answers::Answers;
use crate::viewshed::horizon::{Horizon, Line, Piece, after};

#[derive(Default)]
pub(super) struct Perspective {
    spare: Horizon,
}

impl Screen for Perspective {
    const BEYOND: i64 = 0;
    const BESIDE: i64 = 0;

    fn position(direction: f64) -> f64 {
        direction
    }

    /// A point is its rise above the eye.
    #[inline(always)]
    fn lift(view: &View, (row, col): Offset, ground: &[f64], points: &mut [f64]) {
        view.distances.fill_squared(row, col, points);
        points.iter_mut().zip(ground).for_each(|(point, &ground)| *point = view.rise(ground, *point));
    }

    fn is_under(view: &View, block: &Block, highest: f64, nearest: f64, floor: f64) -> bool {
        is_under(view, view.rise(highest, nearest), block.layers, floor)
    }

    fn sweep(
        &mut self,
        simd: InstructionSet,
        view: &View,
        strip: &Strip,
        wedge: &mut Wedge,
        last: i64,
        answers: &mut Answers,
    ) {
        with_vectors!(simd, simd => sweep(simd, view, strip, wedge, last, &mut self.spare, answers))
    }
}

/// The points of one layer, and the edges that start at each.
#[derive(Zeroable)]
#[repr(C, align(64))]
struct Layer {
    x: [f64; LANES],
    rise: [f64; LANES],
    base: [f64; LANES],
    slope: [f64; LANES],
    cross_base: [f64; LANES],
    cross_slope: [f64; LANES],
    /// Where the cross edge ends; negative if there is none or it lies under the edge along the layer.
    cross_end: [f64; LANES],
    /// The horizon's height at each point.
    sky: [f64; LANES],
    /// The horizon's piece at each point.
    piece: [u32; LANES],
    /// For a run of the horizon's corners: its lower and its higher side, and its [`place`].
    low: [f64; LANES],
    high: [f64; LANES],
    place: [usize; LANES],
    intervals: usize,
    per_layer: f64,
}

/// A bit for each interval or point of a layer.
#[derive(Default)]
struct Votes {
    rises: u64,
    sinks: u64,
    visible: u64,
    valid: u64,
}

#[inline(always)]
fn sweep<S: Vectors>(
    simd: S,
    view: &View,
    strip: &Strip,
    wedge: &mut Wedge,
    last: i64,
    spare: &mut Horizon,
    answers: &mut Answers,
) {
    let layer = &mut Layer::zeroed();
    // A rise of less than this leaves the horizon as it is. At the last layer it is a nanometre.
    let margin = 1e-9 / wedge.octant.layers.1 as f64;
    let joining = view.rules.obstacles() == Obstacles::Edges { joining: true };
    for l in wedge.layer..=last {
        let (first, end) = wedge.around(l);
        let top = highest(simd, strip.layer(l, first), (end - first) as usize + 1).max(highest(
            simd,
            strip.layer(l - 1, first),
            (end - first) as usize + 1,
        ));
        if !view.output.is_dense() && is_under(view, top, (l - 1, l), wedge.floor) {
            continue;
        }
        layer.project(simd, strip, l, (first, end), joining);
        let mut votes = layer.vote(simd, &wedge.horizon, l, first, view.target_height, margin);
        let owned = ((1 << layer.intervals) - 1) & (u64::MAX << (wedge.points(l).start - first));
        let mut targets = owned & if view.output.is_dense() { votes.valid } else { votes.visible };
        let plain = view.unlimited && view.output.is_flag();
        while targets != 0 {
            let i = targets.trailing_zeros() as usize % LANES;
            targets &= targets - 1;
            let offset = wedge.octant.offset(l, first + i as i64);
            if plain {
                answers.add_value(offset, 1.0, true);
            } else {
                let (rise, visible) = (layer.rise[i], votes.visible >> i & 1 == 1);
                answers.add(
                    offset,
                    Sighting {
                        ground: strip.ground(view, offset),
                        rise,
                        needed: layer.sky[i] * l as f64 - rise,
                        visible,
                    },
                );
            }
        }
        // Votes miss a point whose next is void, and a cross edge that ends on the diagonal.
        let lone = votes.valid & !(votes.valid >> 1) & ((1 << layer.intervals) - 1);
        let corner = (l - 1 - first) as usize;
        let unsure =
            lone | lone >> 1 | if corner < layer.intervals && layer.cross_end[corner] > 0.0 { 1 << corner } else { 0 };
        votes.rises = (votes.rises | unsure) & ((1 << layer.intervals) - 1);
        votes.sinks |= unsure;
        if votes.rises != 0 {
            layer.merge(&wedge.horizon, &votes, margin, spare);
            std::mem::swap(&mut wedge.horizon, spare);
        }
    }
}

impl Layer {
    #[inline(always)]
    fn project<S: Vectors>(&mut self, simd: S, strip: &Strip, l: i64, (first, end): (i64, i64), crossing: bool) {
        (self.intervals, self.per_layer) = ((end - first) as usize, 1.0 / l as f64);
        let (here, before) = (&strip.layer(l, first)[..=LANES], &strip.layer(l - 1, first)[..LANES]);
        // Cross edges count where `y` is above this.
        let least = if crossing { 0.0 } else { f64::INFINITY };
        let mut y = F64s::load(simd, &[0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0], 0) + first as f64;
        let (layer, per_layer) = (l as f64, self.per_layer);
        for i in self.vectors::<S>() {
            let z = F64s::load(simd, here, i);
            let (along, out) = (F64s::load(simd, here, i + 1) - z, z - F64s::load(simd, before, i));
            // A true quotient, so that points in one direction get the very same value.
            (y / layer).store(&mut self.x, i);
            z.store(&mut self.rise, i);
            ((z - y * along) * per_layer).store(&mut self.base, i);
            along.store(&mut self.slope, i);
            let cross_slope = (z - out * layer) / y;
            out.store(&mut self.cross_base, i);
            cross_slope.store(&mut self.cross_slope, i);
            let shows = y.gt(least) & out.is_number() & !cross_slope.le(along);
            shows.select(y / (layer - 1.0), -1.0).store(&mut self.cross_end, i);
            y = y + S::F64_LANES as f64;
        }
    }

    /// Where each vector of points starts.
    #[inline(always)]
    fn vectors<S: Vectors>(&self) -> impl Iterator<Item = usize> + use<S> {
        (0..self.intervals.min(LANES - 1) / S::F64_LANES + 1).map(|vector| vector * S::F64_LANES)
    }

    #[inline(always)]
    fn edge(&self, i: usize) -> Line {
        Line { base: self.base[i], slope: self.slope[i] }
    }

    #[inline(always)]
    fn cross(&self, i: usize) -> Line {
        Line { base: self.cross_base[i], slope: self.cross_slope[i] }
    }

    /// `low` and `high` are the horizon's heights on the two sides of a corner.
    #[inline(always)]
    fn vote_on_corner(&self, votes: &mut Votes, place: usize, x: f64, (low, high): (f64, f64)) {
        let i = place / 2 % LANES;
        let edge = self.edge(i).at(x);
        let rises = (edge > low) | ((x <= self.cross_end[i]) & (self.cross(i).at(x) > low));
        // A corner on a point votes in the intervals on both sides of it.
        let bits = (3 - place as u64 % 2) << i >> 1;
        votes.rises |= bits & u64::from(rises).wrapping_neg();
        votes.sinks |= bits & u64::from(edge < high).wrapping_neg();
    }

    #[inline(always)]
    fn vote<S: Vectors>(
        &mut self,
        simd: S,
        horizon: &Horizon,
        l: i64,
        first: i64,
        target_height: f64,
        margin: f64,
    ) -> Votes {
        let (pieces, layer, mut votes) = (&horizon.pieces[..], l as f64, Votes::default());
        self.piece = [0; LANES];
        // The corners of the horizon. Its two ends have a line on one side only.
        let last = pieces.len() - 1;
        for (j, line) in [(0, pieces[0].line), (last, pieces[last - 1].line)] {
            let (x, height) = (pieces[j].start, line.at(pieces[j].start));
            let place = place(x, layer, first as f64).min(2 * self.intervals - 1);
            self.vote_on_corner(&mut votes, place, x, (height + margin, height));
        }
        for start in (1..last).step_by(LANES) {
            // Three short loops, so that the first runs on vectors and none waits for a store.
            let (run, count) = (&pieces[start - 1..last.min(start + LANES)], LANES.min(last - start));
            for (k, (left, right)) in (0..count).zip(run.iter().zip(&run[1..])) {
                let (a, b) = (left.line.at(right.start), right.line.at(right.start));
                (self.low[k], self.high[k]) = (if a < b { a } else { b } + margin, if a > b { a } else { b });
                self.place[k] = place(right.start, layer, first as f64);
            }
            for (k, corner) in (0..count).zip(&run[1..]) {
                self.vote_on_corner(&mut votes, self.place[k], corner.start, (self.low[k], self.high[k]));
            }
            for k in 0..count {
                self.piece[self.place[k].div_ceil(2) % LANES] = (start + k) as u32;
            }
        }
        self.piece[self.intervals] = last as u32;
        let mut piece = 0;
        for i in 0..self.intervals.min(LANES - 1) {
            piece = piece.max(self.piece[i]);
            self.piece[i] = piece;
            self.sky[i] = pieces[piece as usize].line.at(self.x[i]);
        }
        // The points of the layer.
        let (mut above, mut below) = (0, 0);
        for i in self.vectors::<S>() {
            let (rise, sky) = (F64s::load(simd, &self.rise, i), F64s::load(simd, &self.sky, i));
            let (height, needed) = (rise * self.per_layer, sky * layer - rise);
            above |= height.gt(sky + margin).bits() << i;
            below |= height.lt(sky).bits() << i;
            votes.sinks |= F64s::load(simd, &self.cross_end, i).gt(0.0).bits() << i;
            votes.visible |= (needed - target_height).le(GRAZE).bits() << i;
            votes.valid |= rise.is_number().bits() << i;
        }
        let inner = ((1 << self.intervals) - 1) & !1;
        votes.rises |= (above & inner) | (above & inner) >> 1;
        votes.sinks |= (below & inner) | (below & inner) >> 1;
        votes.sinks |= !votes.valid;
        votes
    }

    #[inline(always)]
    fn merge(&self, old: &Horizon, votes: &Votes, margin: f64, out: &mut Horizon) {
        let (low, high) = old.span();
        let x = |i: usize| {
            if i == 0 {
                low
            } else if i == self.intervals {
                high
            } else {
                self.x[i]
            }
        };
        out.pieces.clear();
        let mut i = 0;
        while i < self.intervals {
            let (rises, wins) = (votes.rises >> i, (votes.rises & !votes.sinks) >> i);
            let mut piece = self.piece[i] as usize;
            if rises & 1 == 0 {
                let end = self.intervals.min(i + rises.trailing_zeros() as usize);
                let last = self.piece[end] as usize;
                out.push(x(i), old.pieces[piece].line);
                out.pieces
                    .extend_from_slice(&old.pieces[piece + 1..last + usize::from(old.pieces[last].start < x(end))]);
                i = end;
            } else if wins & 1 == 1 {
                let end = i + wins.trailing_ones() as usize;
                out.push(x(i), self.edge(i));
                out.pieces.extend((i + 1..end).map(|i| Piece { start: self.x[i % LANES], line: self.edge(i % LANES) }));
                i = end;
            } else {
                let (mut from, to, edge) = (x(i), x(i + 1), self.edge(i));
                let (until, line) = match self.cross_end[i] {
                    end if end > 0.0 => (end, self.cross(i)),
                    // Without edges, a point still blocks its own direction.
                    _ if edge.slope.is_nan() && from == self.x[i] => (after(from), self.post(i)),
                    _ => (from, edge),
                };
                if until > from {
                    let until = if until < to { until } else { to };
                    out.push_higher(old, &mut piece, (from, until), line, margin);
                    from = until;
                }
                out.push_higher(old, &mut piece, (from, to), edge, margin);
                i += 1;
            }
        }
        out.close(high);
    }

    fn post(&self, i: usize) -> Line {
        Line::level(self.rise[i] * self.per_layer)
    }
}

/// Where `x` lies in a layer whose points count from `first`: `2i` on point `i`, and `2i + 1` after it.
#[inline(always)]
fn place(x: f64, layer: f64, first: f64) -> usize {
    // Adding this rounds to a whole number, and leaves that in the low bits.
    const WHOLE: f64 = (3_u64 << 51) as f64;
    let nearest = (x * layer + WHOLE) - WHOLE;
    let at = nearest / layer;
    let side = if x > at { 1.0 } else { 0.0 } - if x < at { 1.0 } else { 0.0 };
    (2.0 * (nearest - first) + side + WHOLE).to_bits() as u32 as usize
}

/// Whether points at most `top` above the eye, in a span of layers, are all hidden under `floor`.
#[inline(always)]
fn is_under(view: &View, top: f64, (near, far): (i64, i64), floor: f64) -> bool {
    let top = top + view.target_height + 2.0 * GRAZE;
    top < floor * if top > 0.0 { near.max(1) } else { far } as f64
}

/// The greatest of at least `count` points, voids aside.
#[inline(always)]
fn highest<S: Vectors>(simd: S, points: &[f64], count: usize) -> f64 {
    let mut top = F64s::splat(simd, f64::NEG_INFINITY);
    for i in 0..count.div_ceil(S::F64_LANES) {
        top = F64s::load(simd, points, i * S::F64_LANES).max(top);
    }
    top.highest()
}
