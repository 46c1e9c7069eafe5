//! Sweeps layers of the `gridlines` and `layers` models.
//!
//! A point `l` layers out, `y` across and `z` above the eye lies at `(y / l, z / l)` on the screen,
//! where every grid edge is straight. The points of a layer cut the screen into intervals. Each has the
//! edge along the layer and, in `gridlines`, the start of the cross edge back to the layer before.
//!
//! Merging them into the horizon one by one would stall on branches. Instead each corner of either
//! polyline votes, without a branch, on whether the layer rises above the horizon or sinks under it in
//! its interval. Intervals with one kind of vote are copied in runs, and only the rest are intersected.

use super::strip::{LANES, Strip};
use super::wedge::Wedge;
use crate::sight::{GRAZE, Model, Output, Sighting, View};
use crate::viewshed::answers::Answers;
use crate::viewshed::horizon::{Horizon, Line, Piece, after};

/// The points of one layer, and the edges that start at each.
#[repr(align(64))]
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
pub(super) fn sweep(
    view: &View,
    strip: &Strip,
    wedge: &mut Wedge,
    last: i64,
    spare: &mut Horizon,
    answers: &mut Answers,
) {
    let zeros = [0.0; LANES];
    let [x, rise, base, slope, cross_base, cross_slope, cross_end, sky] = [zeros; 8];
    let layer = &mut Layer {
        x,
        rise,
        base,
        slope,
        cross_base,
        cross_slope,
        cross_end,
        sky,
        piece: [0; LANES],
        intervals: 0,
        per_layer: 0.0,
    };
    // A rise of less than this leaves the horizon as it is. At the last layer it is a nanometre.
    let margin = 1e-9 / wedge.octant.layers.1 as f64;
    for l in wedge.layer..=last {
        let (first, end) = wedge.around(l);
        layer.project(strip, l, (first, end), view.model == Model::Gridlines);
        let mut votes = layer.vote(&wedge.horizon, l, first, view.target_height, margin);
        let owned = ((1 << layer.intervals) - 1) & (u64::MAX << (wedge.points(l).start - first));
        let mut targets = owned & if view.output.is_dense() { votes.valid } else { votes.visible };
        let plain = view.unlimited && view.output == Output::Visible;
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
        let lone = votes.valid & !(votes.valid >> 1);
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
    fn project(&mut self, strip: &Strip, l: i64, (first, end): (i64, i64), crossing: bool) {
        const VECTOR: usize = 8;
        const STEPS: [f64; VECTOR] = [0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0];
        self.intervals = (end - first) as usize;
        let (here, before) = (&strip.layer(l, first)[..=LANES], &strip.layer(l - 1, first)[..LANES]);
        let (layer, per_layer) = (l as f64, 1.0 / l as f64);
        self.per_layer = per_layer;
        for start in (0..LANES).step_by(VECTOR).take(self.intervals / VECTOR + 1) {
            let y0 = (first + start as i64) as f64;
            let take = |from: &[f64]| -> [f64; VECTOR] { std::array::from_fn(|k| from[k]) };
            let (z, next, back) = (take(&here[start..]), take(&here[start + 1..]), take(&before[start..]));
            for k in 0..VECTOR {
                let (i, y, along, out) = (start + k, y0 + STEPS[k], next[k] - z[k], z[k] - back[k]);
                // A true quotient, so that points in one direction get the very same value.
                self.x[i] = y / layer;
                self.rise[i] = z[k];
                (self.base[i], self.slope[i]) = ((z[k] - y * along) * per_layer, along);
                let cross_slope = (z[k] - out * layer) / y;
                (self.cross_base[i], self.cross_slope[i]) = (out, cross_slope);
                let shows = crossing & (y > 0.0) & !out.is_nan() & ((cross_slope > along) | along.is_nan());
                let cross_end = y / (layer - 1.0);
                self.cross_end[i] = if shows { cross_end } else { -1.0 };
            }
        }
    }

    #[inline(always)]
    fn edge(&self, i: usize) -> Line {
        Line { base: self.base[i], slope: self.slope[i] }
    }

    #[inline(always)]
    fn cross(&self, i: usize) -> Line {
        Line { base: self.cross_base[i], slope: self.cross_slope[i] }
    }

    #[inline(always)]
    fn vote(&mut self, horizon: &Horizon, l: i64, first: i64, target_height: f64, margin: f64) -> Votes {
        let (pieces, layer, mut votes) = (&horizon.pieces[..], l as f64, Votes::default());
        self.piece = [0; LANES];
        // The corners of the horizon. Its two ends have a line on one side only.
        let (last, origin) = (pieces.len() - 1, first as f64 - 1e-6);
        let mut left = pieces[0].line;
        for (j, &Piece { start: x, line }) in pieces.iter().enumerate() {
            let right = if j == last { left } else { line };
            let i = truncate(x * layer - origin) % LANES;
            let i = (i - usize::from(self.x[i] > x)) % LANES;
            let on_point = self.x[i] == x;
            self.piece[(i + usize::from(!on_point)) % LANES] = j as u32;
            let (a, b) = (left.at(x), right.at(x));
            let (low, high) = (if a < b { a } else { b } + margin, if a > b { a } else { b });
            let edge = self.edge(i).at(x);
            let rises = (edge > low) | ((x <= self.cross_end[i]) & (self.cross(i).at(x) > low));
            let bits = (2 | u64::from(on_point)) << i >> 1;
            votes.rises |= bits & u64::from(rises).wrapping_neg();
            votes.sinks |= bits & u64::from(edge < high).wrapping_neg();
            left = line;
        }
        let mut piece = 0;
        for i in 0..self.intervals.min(LANES - 1) {
            piece = piece.max(self.piece[i]);
            self.piece[i] = piece;
            self.sky[i] = pieces[piece as usize].line.at(self.x[i]);
        }
        self.piece[self.intervals] = piece.max(self.piece[self.intervals]);
        // The points of the layer.
        let per_layer = self.per_layer;
        let above = mask(|i| self.rise[i] * per_layer > self.sky[i] + margin);
        let below = mask(|i| self.rise[i] * per_layer < self.sky[i]);
        let inner = ((1 << self.intervals) - 1) & !1;
        votes.rises |= (above & inner) | (above & inner) >> 1;
        votes.sinks |= (below & inner) | (below & inner) >> 1 | mask(|i| self.cross_end[i] > 0.0);
        votes.visible = mask(|i| self.sky[i] * layer - self.rise[i] - target_height <= GRAZE);
        votes.valid = mask(|i| !self.rise[i].is_nan());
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

/// The whole part of a small number that is not negative, without the checks that `as` makes.
#[inline(always)]
fn truncate(value: f64) -> usize {
    ((value - 0.5) + 6_755_399_441_055_744.0).to_bits() as u32 as usize
}

/// A bit for each lane, set where `test` holds.
#[inline(always)]
fn mask(test: impl Fn(usize) -> bool) -> u64 {
    (0..LANES).fold(0, |mask, i| mask | u64::from(test(i)) << i)
}
