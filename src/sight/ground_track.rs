//! The way over the grid of a line that is straight in space, and the grid edges that it crosses.

use std::ops::ControlFlow;

use super::{Offset, View};
use crate::error::Result;
use crate::geometry::{Space, Window};
use crate::terrain::Terrain;

/// Rows and columns from the centre of the observer's cell.
pub(crate) type Point = (f64, f64);

/// The way strays no further than this many cells from the chords between its knots.
const STRAY: f64 = 0.1;
/// Both ends of an edge that the track crosses are within this many cells of the chord of a few
/// steps.
const BESIDE: f64 = 1.0 + 3.0 * STRAY;
/// A crossing that is within this many cells of either end is not between them.
pub(crate) const AT_END: f64 = 1e-6;
/// An edge that ends in a void, or off the grid, is level for this share of its length and then
/// stops. Without that stub, a way that bows a little would slip past the end of a wall.
pub(crate) const STUB: f64 = 0.1;
/// The rows and columns to the other ends of the edges of a point.
pub(crate) const NEIGHBOURS: [(i64, i64); 4] = [(0, 1), (1, 0), (0, -1), (-1, 0)];
/// The most steps whose edges are looked at together, and the most points across them.
const STEPS: i64 = 8;
const SIDE: usize = STEPS as usize + 6;

pub(crate) struct GroundTrack<'a> {
    view: &'a View,
    space: &'a Space,
    /// The direction from the eye to the target, on the horizontal axes of the space.
    heading: Point,
    /// Points on it, each with the steps to there. A step is at most a row and a column.
    knots: Vec<(f64, Point)>,
}

/// Where an edge passes through the upright plane of a ground track.
pub(crate) struct Crossing {
    pub point: Point,
    pub step: f64,
    /// How far out the crossing is, in lengths of the heading. The next field is its height above
    /// the eye.
    pub along: f64,
    pub rise: f64,
}

/// A grid point beside a ground track.
#[derive(Clone, Copy)]
struct Beside {
    side: f64,
    along: f64,
    rise: f64,
}

fn between(from: Point, to: Point, share: f64) -> Point {
    (
        from.0 + share * (to.0 - from.0),
        from.1 + share * (to.1 - from.1),
    )
}

fn apart(from: Point, to: Point) -> f64 {
    (to.0 - from.0).abs().max((to.1 - from.1).abs())
}

impl<'a> GroundTrack<'a> {
    /// To the point `end`, which lies at `heading`.
    pub fn to(view: &'a View, space: &'a Space, end: Point, heading: Point) -> Self {
        let mut ground_track = Self {
            view,
            space,
            heading,
            knots: vec![(0.0, space.fraction)],
        };

        ground_track.extend(end, 0);
        ground_track
    }

    /// Along `heading` until it has left the view for good.
    pub fn along(view: &'a View, space: &'a Space, heading: Point) -> Self {
        let mut ground_track = Self {
            view,
            space,
            heading,
            knots: vec![(0.0, space.fraction)],
        };

        let [rows, cols] = space
            .domain
            .map(|(first, last)| (first + 1) as f64..=(last - 1) as f64);
        let longest = (rows.end() - rows.start()).max(cols.end() - cols.start());

        let stride = space
            .bend
            .map_or(1.0, |bend| (STRAY / bend).sqrt())
            .min(longest / 64.0)
            .max(1.0);

        let mut at = space.fraction;
        let mut way = heading;
        while rows.contains(&at.0)
            && cols.contains(&at.1)
            && ground_track.steps() < 4 * longest as i64
        {
            let next = ground_track.settle(
                between(
                    at,
                    (at.0 + way.0, at.1 + way.1),
                    stride / apart((0.0, 0.0), way),
                ),
                way,
                stride,
            );

            ground_track.add(next);
            (at, way) = (next, (next.0 - at.0, next.1 - at.1));
        }
        ground_track
    }

    fn last(&self) -> (f64, Point) {
        self.knots[self.knots.len() - 1]
    }

    fn add(&mut self, point: Point) {
        self.knots
            .push((self.last().0 + apart(self.last().1, point), point));
    }

    /// Adds knots up to a point that is on it.
    fn extend(&mut self, to: Point, depth: u32) {
        let from = self.last().1;
        let length = apart(from, to);
        let way = (to.0 - from.0, to.1 - from.1);
        if length > 2.0
            && depth < 24
            && self
                .space
                .bend
                .is_none_or(|bend| bend * length * length > STRAY)
        {
            // It could bend one way and then the other, and pass through the middle of the chord.
            let [first, second] = [1.0, 2.0].map(|thirds| between(from, to, thirds / 3.0));
            let settled = [first, second].map(|point| self.settle(point, way, length));
            if apart(first, settled[0]).max(apart(second, settled[1])) > STRAY / 2.0 {
                return [settled[0], settled[1], to]
                    .into_iter()
                    .for_each(|point| self.extend(point, depth + 1));
            }
        }

        self.add(to);
    }

    /// Moves a point onto it, at right angles to `way` and by at most `limit` cells at a time.
    fn settle(&self, mut point: Point, way: Point, limit: f64) -> Point {
        let aside = (-way.1 / way.0.hypot(way.1), way.0 / way.0.hypot(way.1));
        for _ in 0..12 {
            let side = |shift: f64| {
                self.beside((point.0 + shift * aside.0, point.1 + shift * aside.1), 0.0)
                    .side
            };

            let shift =
                Some(side(0.0) / (side(0.0) - side(0.1)) * 0.1).filter(|shift| shift.is_finite());
            let shift = shift.unwrap_or(0.0).clamp(-limit / 2.0, limit / 2.0);
            point = (point.0 + shift * aside.0, point.1 + shift * aside.1);

            if shift.abs() < 1e-2 {
                break;
            }
        }
        point
    }

    #[inline]
    fn beside(&self, point: Point, height: f64) -> Beside {
        let [rows, cols, up] = self.space.vertical(point).raised(height);
        Beside {
            side: rows * self.heading.1 - cols * self.heading.0,
            along: self.out((rows, cols)),
            rise: up - self.view.eye,
        }
    }

    /// The part of a horizontal vector that lies along the heading, in lengths of the heading.
    #[inline]
    pub fn out(&self, (rows, cols): Point) -> f64 {
        (rows * self.heading.0 + cols * self.heading.1)
            / (self.heading.0 * self.heading.0 + self.heading.1 * self.heading.1)
    }

    pub fn steps(&self) -> i64 {
        (self.last().0.ceil() as i64).max(1)
    }

    /// The point after some steps.
    fn at(&self, step: i64) -> Point {
        let next = self.knots.partition_point(|knot| knot.0 <= step as f64);
        let (Some(&(start, from)), Some(&(end, to))) =
            (self.knots.get(next - 1), self.knots.get(next))
        else {
            return self.last().1;
        };
        between(from, to, (step as f64 - start) / (end - start))
    }

    /// The cells of the view that have an edge which it may cross between two steps.
    fn window(&self, from: i64, to: i64) -> Option<Window> {
        let [first, last] =
            [from, to].map(|step| self.knots.partition_point(|knot| knot.0 <= step as f64));

        let points = self.knots[first..last]
            .iter()
            .map(|knot| knot.1)
            .chain([self.at(from), self.at(to)]);

        let (low, high) = points.fold(
            ([f64::MAX; 2], [f64::MIN; 2]),
            |(low, high), (rows, cols)| {
                (
                    [low[0].min(rows), low[1].min(cols)],
                    [high[0].max(rows), high[1].max(cols)],
                )
            },
        );

        let span = |i: usize, own: i64| {
            (
                own + (low[i] - BESIDE).ceil() as i64,
                own + (high[i] + BESIDE).floor() as i64,
            )
        };

        self.view
            .window
            .clip(span(0, self.view.cell.0), span(1, self.view.cell.1))
    }

    /// A value that `rise / along` exceeds at no crossing between two steps.
    pub fn steepest(&self, terrain: &Terrain, from: i64, to: i64) -> f64 {
        let highest = self
            .window(from, to)
            .map_or(f64::NEG_INFINITY, |window| terrain.highest(window));
        if highest == f64::NEG_INFINITY {
            return highest;
        }

        // The ends of an edge are up to a cell nearer or farther than its crossing, and up to a
        // cell aside.
        let cell = 2.0 * BESIDE
            / self.space.bend.map_or(0.1, |_| 1.0)
            / self.heading.0.hypot(self.heading.1);
        let near = (self.beside(self.at(from), highest).along - cell).max(0.0);
        let far = self.beside(self.at(to), highest).along + cell;
        let drop = self.space.drop;
        let metres = self.space.plane.squared(self.heading.0, self.heading.1);

        let lowered = drop
            * metres
            * if drop > 0.0 {
                near * near
            } else {
                (far + cell) * (far + cell)
            };

        let top = highest - self.view.eye - lowered + 1e-3;
        top / if top > 0.0 { near } else { far }
    }

    /// Visits the crossings between two steps, and perhaps a few beside them, that are between its
    /// ends.
    pub fn cross(
        &self,
        terrain: &Terrain,
        from: i64,
        to: i64,
        mut visit: impl FnMut(Crossing) -> ControlFlow<()>,
    ) -> Result<()> {
        for first in (from..to).step_by(STEPS as usize) {
            if self
                .cross_few(terrain, first, to.min(first + STEPS), &mut visit)?
                .is_break()
            {
                break;
            }
        }
        Ok(())
    }

    /// Whether an edge in a window could have a stub.
    fn may_have_stubs(&self, terrain: &Terrain, window: Window) -> bool {
        let (rows, cols) = window.offsets((0, 0));
        let whole = self.view.window;
        let is_inside =
            whole.contains(rows.0 - 1, cols.0 - 1) && whole.contains(rows.1 + 1, cols.1 + 1);

        self.space.bows() && (!is_inside || terrain.may_have_voids(window))
    }

    /// Finds where the track crosses the stubs of a point whose top is at the altitude `top`.
    fn stubs(&self, terrain: &Terrain, (row, col): Offset, top: f64) -> Result<Vec<EdgeCut>> {
        let point = (row as f64, col as f64);
        let own = (self.beside(point, top), point);
        let mut cuts = Vec::new();

        for (rows, cols) in NEIGHBOURS {
            if self
                .view
                .ground(terrain, (row + rows, col + cols))?
                .is_nan()
            {
                let there = (point.0 + rows as f64, point.1 + cols as f64);
                let cut = EdgeCut::of_edge(own, (self.beside(there, top), there));
                cuts.extend(cut.filter(|cut| cut.share <= STUB));
            }
        }
        Ok(cuts)
    }

    fn cross_few(
        &self,
        terrain: &Terrain,
        from: i64,
        to: i64,
        visit: &mut impl FnMut(Crossing) -> ControlFlow<()>,
    ) -> Result<ControlFlow<()>> {
        let Some(window) = self.window(from, to) else {
            return Ok(ControlFlow::Continue(()));
        };

        let (rows, cols) = window.offsets(self.view.cell);
        let may_have_stubs = self.may_have_stubs(terrain, window);
        terrain.prefetch(window);

        let start = self.at(from);
        let end = self.at(to);
        let way = (end.0 - start.0, end.1 - start.1);
        let length = way.0.hypot(way.1);

        // This closure says whether to stop.
        let mut meet = |EdgeCut {
                            point, along, rise, ..
                        }| {
            let gone =
                ((point.0 - start.0) * way.0 + (point.1 - start.1) * way.1) / (length * length);
            let step = from as f64 + gone * ((to as f64).min(self.last().0) - from as f64);
            let is_between = step > AT_END && step < self.last().0 - AT_END && along > 0.0;

            is_between
                && visit(Crossing {
                    point,
                    step,
                    along,
                    rise,
                })
                .is_break()
        };

        let mut above = [None; SIDE];
        for row in rows.0..=rows.1 {
            let mut left = None;

            for (col, above) in (cols.0..=cols.1).zip(&mut above) {
                let point = (row as f64, col as f64);
                let aside = (point.0 - start.0) * way.1 - (point.1 - start.1) * way.0;

                let top = if aside.abs() <= BESIDE * length {
                    self.view.top(terrain, (row, col))?
                } else {
                    f64::NAN
                };

                let own = (!top.is_nan()).then(|| (self.beside(point, top), point));
                let others = [left, *above];
                left = own;
                *above = own;

                let Some(own) = own else { continue };

                let of_edges = others
                    .into_iter()
                    .flatten()
                    .filter_map(|other| EdgeCut::of_edge(own, other));

                if EdgeCut::of_point(own)
                    .into_iter()
                    .chain(of_edges)
                    .any(&mut meet)
                {
                    return Ok(ControlFlow::Break(()));
                }

                if may_have_stubs
                    && self
                        .stubs(terrain, (row, col), top)?
                        .into_iter()
                        .any(&mut meet)
                {
                    return Ok(ControlFlow::Break(()));
                }
            }
        }
        Ok(ControlFlow::Continue(()))
    }
}

/// The place where the upright plane of a ground track cuts an edge. It may lie beyond the track's
/// ends.
struct EdgeCut {
    /// The share of the way along the edge.
    share: f64,
    point: Point,
    along: f64,
    rise: f64,
}

impl EdgeCut {
    #[inline]
    fn of_point((own, point): (Beside, Point)) -> Option<Self> {
        (own.side == 0.0).then_some(Self {
            share: 0.0,
            point,
            along: own.along,
            rise: own.rise,
        })
    }

    #[inline]
    fn of_edge((own, point): (Beside, Point), (other, there): (Beside, Point)) -> Option<Self> {
        (own.side * other.side < 0.0).then(|| {
            let share = own.side / (own.side - other.side);
            let (along, rise) = between((own.along, own.rise), (other.along, other.rise), share);

            Self {
                share,
                point: between(point, there, share),
                along,
                rise,
            }
        })
    }
}
