//! Sweeps one quadrant, and clips each triangle to what is above the horizon.
//!
//! Along a sight line, the ground rises on the screen while it faces the eye, and falls while it faces away. So only the
//! edges where it stops rising join the horizon.

use std::borrow::Cow;

use super::budget::SideBudget;
use super::clip::{Carrier, Piece, crossing};
use super::horizon::{Horizon, Line, Span};
use super::mesh::{Mesh, NONE, Point};
use super::order::EdgeDirections;
use super::viewpoint::MeshViewpoint;
use crate::error::Result;
use crate::runtime::Meter;

/// A target that is no further than this under the horizon, in metres and for each metre away, grazes it and is seen.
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
        if is_undivided {
            // Most faces are wholly under or over the horizon.
            let screen = targets.map(on_screen);
            let range = |values: [f64; 3]| {
                (
                    values[0].min(values[1]).min(values[2]),
                    values[0].max(values[1]).max(values[2]),
                )
            };
            let (from, to) = range(screen.map(|point| point.0));
            let (low, high) = range(screen.map(|point| point.1));
            let (least, most) = self
                .horizon
                .spans(from, to.max(from.next_up().min(1.0)))
                .fold((f64::INFINITY, f64::NEG_INFINITY), |(least, most), span| {
                    let ends = [span.line.at(span.from), span.line.at(span.to)];
                    (
                        least.min(ends[0]).min(ends[1]),
                        most.max(ends[0]).max(ends[1]),
                    )
                });
            if high < least - GRAZING * self.unit {
                return;
            } else if low >= most && !screen.iter().any(|point| point.0.is_nan()) {
                return self.seen.whole.push(face);
            }
        }
        let mut piece = Piece(
            (3 * face..)
                .zip(targets)
                .map(|(edge, corner)| (corner, carrier(self.mesh, edge)))
                .collect(),
        );
        if !is_undivided {
            piece = piece
                .cut(|p| p[1], Carrier::ray(self.quadrant, 0.0))
                .cut(|p| p[0], Carrier::ray(self.quadrant, 1.0));
        }
        let across = piece.0.iter().map(|corner| on_screen(corner.0).0);
        let (from, to) = across.fold((1.0_f64, 0.0_f64), |(from, to), own| {
            (from.min(own), to.max(own))
        });
        let quadrant = self.quadrant;
        let unit = self.unit;
        let sides = &mut self.seen.sides;
        let between = |first: f64, last: f64| {
            let mut part = Cow::Borrowed(&piece);
            if first > from {
                part = Cow::Owned(part.cut(
                    |[a, b, _]| b - first * (a + b),
                    Carrier::ray(quadrant, first),
                ));
            }
            if last < to {
                part = Cow::Owned(
                    part.cut(|[a, b, _]| last * (a + b) - b, Carrier::ray(quadrant, last)),
                );
            }
            part
        };
        // Where the spans began that are wholly seen so far. Together they make one part.
        let mut open = from;
        for Span {
            from: first,
            to: last,
            line,
        } in self.horizon.spans(from, to)
        {
            // Nothing need be cut where all of the piece is under the span's line, or none of it.
            let is_hidden = piece
                .0
                .iter()
                .all(|&(p, _)| line.clearance(p) < -grazing(p, unit));
            let part = (!is_hidden && sight_of(&piece, line, unit) != Sight::Whole)
                .then(|| between(first, last));
            let sight = if is_hidden {
                Sight::Nothing
            } else {
                part.as_ref()
                    .map_or(Sight::Whole, |part| sight_of(part, line, unit))
            };
            if sight == Sight::Whole {
                continue;
            }
            if open < first {
                sides.extend(sides_of(&between(open, first), quadrant));
            }
            if let Some(part) = part.filter(|_| sight == Sight::Part) {
                sides.extend(sides_of(
                    &part.cut(|p| line.clearance(p), Carrier::Shadow),
                    quadrant,
                ));
            }
            open = last;
        }
        if open == from && is_undivided {
            self.seen.whole.push(face);
        } else if open < to {
            sides.extend(sides_of(&between(open, to), quadrant));
        }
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
