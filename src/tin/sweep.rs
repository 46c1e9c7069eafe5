//! Sweeps one quadrant, and clips each triangle to what is above the horizon.
//!
//! Along a sight line, the ground rises on the screen while it faces the eye, and falls while it
//! faces away. So only the edges where it stops rising join the horizon.

use std::borrow::Cow;

use super::budget::SideBudget;
use super::clip::{Carrier, Piece, crossing};
use super::horizon::{Horizon, Line, Span};
use super::mesh::{Mesh, NONE, Point};
use super::order::EdgeDirections;
use super::viewpoint::MeshViewpoint;
use crate::error::Result;
use crate::runtime::Meter;

/// A target that is no further than this under the horizon, in metres and for each metre away,
/// grazes it and is seen.
const GRAZING: f64 = 1e-10;

/// A side of a visible piece, between offsets from the observer.
pub(super) struct Side {
    pub carrier: Carrier,
    pub ends: [Point; 2],
}

#[derive(Default)]
pub(super) struct Seen {
    pub whole: Vec<u32>,
    /// The sides of the visible pieces of the faces that are only partly seen.
    pub sides: Vec<Side>,
}

pub(super) fn carrier(mesh: &Mesh, edge: u32) -> Carrier {
    Carrier::Edge(edge.min(mesh.twins[edge as usize]))
}

/// Turns a point counter-clockwise by right angles.
#[inline]
fn turned([x, y, z]: [f64; 3], quarters: u8) -> [f64; 3] {
    [[x, y, z], [-y, x, z], [-x, -y, z], [y, -x, z]][quarters as usize % 4]
}

#[inline]
fn on_screen([a, b, z]: [f64; 3]) -> (f64, f64) {
    let a = a.max(0.0);
    let b = b.max(0.0);
    (b / (a + b), z / (a + b))
}

struct Sweep<'a> {
    mesh: &'a Mesh,
    viewpoint: &'a MeshViewpoint,
    directions: &'a EdgeDirections,
    quadrant: u8,
    horizon: Horizon,
    /// Whether each face so far faces away.
    is_averted: Vec<bool>,
    /// The metres in a unit of depth, roughly.
    unit: f64,
    seen: Seen,
}

pub(super) fn quadrant(
    mesh: &Mesh,
    viewpoint: &MeshViewpoint,
    directions: &EdgeDirections,
    quadrant: u8,
    budget: &SideBudget,
    meter: &Meter,
) -> Result<Seen> {
    let is_averted = vec![false; mesh.faces.len()];
    let unit = viewpoint.unit_area().sqrt();

    let mut sweep = Sweep {
        mesh,
        viewpoint,
        directions,
        quadrant,
        horizon: Horizon::new(),
        is_averted,
        unit,
        seen: Seen::default(),
    };

    let reach = viewpoint.radius.map(|metres| viewpoint.reach(metres));
    let mut count = 0;
    let mut sides = 0;

    directions.in_order(mesh, quadrant, |face| {
        let corners = mesh.faces[face as usize]
            .map(|vertex| viewpoint.relative(mesh.vertices[vertex as usize]));
        let is_beyond = |reach: Point, i: usize| {
            corners.iter().all(|p| p[i] > reach[i]) || corners.iter().all(|p| p[i] < -reach[i])
        };

        if !reach.is_some_and(|reach| is_beyond(reach, 0) || is_beyond(reach, 1)) {
            sweep.take(face, corners.map(|corner| turned(corner, 4 - quadrant)));
        }

        count += 1;
        if count == 4096 || sweep.seen.sides.len() > sides + 4096 {
            meter.add(std::mem::take(&mut count))?;

            // Once the sides do not fit, they are only counted, for the error that follows.
            if !budget.add(sweep.seen.sides.len() - sides)? {
                sweep.seen.sides.clear();
            }
            sides = sweep.seen.sides.len();
        }
        Ok(())
    })?;

    budget.add(sweep.seen.sides.len() - sides)?;
    Ok(sweep.seen)
}

impl Sweep<'_> {
    fn take(&mut self, face: u32, corners @ [p, q, r]: [[f64; 3]; 3]) {
        let area = |p: [f64; 3], q: [f64; 3]| p[0] * q[1] - p[1] * q[0];

        // The face's plane passes above the eye.
        let is_averted = p[2] * area(q, r) + q[2] * area(r, p) + r[2] * area(p, q) > 0.0;
        self.is_averted[face as usize] = is_averted;

        let ends = |edge: u32| [corners[edge as usize % 3], corners[(edge as usize + 1) % 3]];
        for (edge, is_back) in self.directions.edges(face, self.quadrant) {
            let twin = self.mesh.twins[edge as usize];
            if is_averted && !is_back && (twin == NONE || !self.is_averted[twin as usize / 3]) {
                self.raise(ends(edge));
            }
        }

        self.clip(
            face,
            corners.map(|[a, b, z]| [a, b, z + self.viewpoint.target_height]),
        );

        for (edge, is_back) in self.directions.edges(face, self.quadrant) {
            if !is_averted && is_back && self.mesh.twins[edge as usize] == NONE {
                self.raise(ends(edge));
            }
        }
    }

    fn raise(&mut self, mut ends: [[f64; 3]; 2]) {
        for axis in 0..2 {
            let values = ends.map(|end| end[axis]);
            if let Some(outside) = values.iter().position(|&value| value < 0.0) {
                ends[outside] = crossing(
                    ends[1 - outside],
                    ends[outside],
                    [values[1 - outside], values[outside]],
                );
                ends[outside][axis] = 0.0;
            }
        }

        self.horizon.raise(ends.map(on_screen));
    }

    /// `targets` are the face's corners, raised by the target height.
    fn clip(&mut self, face: u32, targets: [[f64; 3]; 3]) {
        let is_undivided = self.directions.is_undivided(face);

        // Most faces are wholly under or over the horizon.
        match is_undivided.then(|| self.rough_sight(targets)) {
            Some(Sight::Nothing) => return,
            Some(Sight::Whole) => return self.seen.whole.push(face),
            _ => {}
        }

        let edges = (3 * face..).map(|edge| carrier(self.mesh, edge));
        let mut piece = Piece(targets.into_iter().zip(edges).collect());
        if !is_undivided {
            piece = piece.cut(|p| p[1], Carrier::ray(self.quadrant, 0.0));
            piece = piece.cut(|p| p[0], Carrier::ray(self.quadrant, 1.0));
        }

        let piece = PieceOnScreen::new(piece, self.quadrant);
        let last_run = self.add_shaded_parts(&piece);
        if last_run == piece.from && is_undivided {
            self.seen.whole.push(face);
        } else if last_run < piece.to {
            self.seen
                .sides
                .extend(sides_of(&piece.between(last_run, piece.to), self.quadrant));
        }
    }

    /// Compares the box around a face on the screen with the horizon there. `Part` leaves it open.
    fn rough_sight(&self, targets: [[f64; 3]; 3]) -> Sight {
        let screen = targets.map(on_screen);
        let range = |[a, b, c]: [f64; 3]| (a.min(b).min(c), a.max(b).max(c));
        let (from, to) = range(screen.map(|point| point.0));
        let (low, high) = range(screen.map(|point| point.1));

        let mut least = f64::INFINITY;
        let mut most = f64::NEG_INFINITY;
        for span in self.horizon.spans(from, to.max(from.next_up().min(1.0))) {
            let [left, right] = [span.from, span.to].map(|across| span.line.at(across));
            least = least.min(left).min(right);
            most = most.max(left).max(right);
        }

        if high < least - GRAZING * self.unit {
            Sight::Nothing
        } else if low >= most && !screen.iter().any(|point| point.0.is_nan()) {
            Sight::Whole
        } else {
            Sight::Part
        }
    }

    /// Adds the visible parts of a piece up to the last span of the horizon that hides any of it.
    /// It gives the place on the screen from which the rest is wholly seen.
    fn add_shaded_parts(&mut self, piece: &PieceOnScreen) -> f64 {
        let Self { quadrant, unit, .. } = *self;
        let sides = &mut self.seen.sides;

        // The spans from here on have been wholly seen, and together make one part.
        let mut run = piece.from;

        for Span { from, to, line } in self.horizon.spans(piece.from, piece.to) {
            // Nothing need be cut where all of the piece is under the span's line, or none of it.
            let is_under = |&(p, _): &([f64; 3], Carrier)| line.clearance(p) < -grazing(p, unit);
            let is_hidden = piece.whole.0.iter().all(is_under);
            let needs_cut = !is_hidden && sight_of(&piece.whole, line, unit) != Sight::Whole;
            let part = needs_cut.then(|| piece.between(from, to));

            let sight = match &part {
                Some(part) => sight_of(part, line, unit),
                None if is_hidden => Sight::Nothing,
                None => Sight::Whole,
            };
            if sight == Sight::Whole {
                continue;
            }

            if run < from {
                sides.extend(sides_of(&piece.between(run, from), quadrant));
            }
            if let Some(part) = part.filter(|_| sight == Sight::Part) {
                let lit = part.cut(|p| line.clearance(p), Carrier::Shadow);
                sides.extend(sides_of(&lit, quadrant));
            }
            run = to;
        }
        run
    }
}

/// A piece of a face, with the part of the screen that it spans.
struct PieceOnScreen {
    whole: Piece,
    quadrant: u8,
    from: f64,
    to: f64,
}

impl PieceOnScreen {
    fn new(whole: Piece, quadrant: u8) -> Self {
        let across = whole.0.iter().map(|corner| on_screen(corner.0).0);
        let from = across.clone().fold(1.0, f64::min);
        let to = across.fold(0.0, f64::max);

        Self {
            whole,
            quadrant,
            from,
            to,
        }
    }

    /// The part of it between two sight lines.
    fn between(&self, first: f64, last: f64) -> Cow<'_, Piece> {
        let mut part = Cow::Borrowed(&self.whole);

        if first > self.from {
            let ray = Carrier::ray(self.quadrant, first);
            part = Cow::Owned(part.cut(|[a, b, _]| b - first * (a + b), ray));
        }
        if last < self.to {
            let ray = Carrier::ray(self.quadrant, last);
            part = Cow::Owned(part.cut(|[a, b, _]| last * (a + b) - b, ray));
        }
        part
    }
}

/// How much of a piece is over a line of the horizon.
#[derive(Clone, Copy, PartialEq)]
enum Sight {
    Nothing,
    Part,
    Whole,
}

/// [`GRAZING`] at a point. `unit` is the metres in a unit of depth.
fn grazing([a, b, _]: [f64; 3], unit: f64) -> f64 {
    GRAZING * (1.0 + (a + b).abs() * unit)
}

fn sight_of(piece: &Piece, line: Line, unit: f64) -> Sight {
    let (is_under, is_over) =
        piece
            .0
            .iter()
            .fold((false, false), |(is_under, is_over), &(p, _)| {
                let clearance = line.clearance(p);
                let margin = grazing(p, unit);
                (
                    is_under | (clearance < -margin),
                    is_over | (clearance > margin),
                )
            });

    match (is_under, is_over) {
        (false, _) => Sight::Whole,
        (true, true) => Sight::Part,
        (true, false) => Sight::Nothing,
    }
}

fn sides_of(Piece(corners): &Piece, quadrant: u8) -> impl Iterator<Item = Side> {
    let offset = move |i: usize| {
        let [x, y, _] = turned(corners[i % corners.len()].0, quadrant);
        [x + 0.0, y + 0.0]
    };

    (0..corners.len()).map(move |i| Side {
        carrier: corners[i].1,
        ends: [offset(i), offset(i + 1)],
    })
}
