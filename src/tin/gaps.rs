//! Which triangles face each other across holes and bays. A line turns through a quadrant, and
//! keeps the edges of the boundary that it crosses in order of distance. Unless triangles overlap,
//! it enters and leaves the mesh by turns.

use std::cmp::Ordering;

use super::mesh::{Mesh, Point, overlap, quadrant_from, turn};
use crate::error::Result;

/// Two edges of the boundary between which some sight line is off the mesh.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Link {
    pub near: u32,
    pub far: u32,
}

struct Edge {
    number: u32,
    is_exit: bool,
    /// The ends, counter-clockwise about the observer. So the observer is on the edge's left.
    ends: [Point; 2],
}

impl Edge {
    /// The side of this edge's line that another edge is on. It is `Greater` for the observer's
    /// side, and `None` if the edge crosses the line.
    fn side_of(&self, other: &Self) -> Option<Ordering> {
        let [a, b] = other.ends.map(|end| {
            turn(self.ends[0], self.ends[1], end)
                .partial_cmp(&0.0)
                .unwrap_or(Ordering::Equal)
        });
        (a == Ordering::Equal || a != b.reverse()).then_some(a.then(b))
    }

    /// The order along a sight line that meets both.
    fn compare(&self, other: &Self) -> Option<Ordering> {
        let order = self
            .side_of(other)
            .or_else(|| other.side_of(self).map(Ordering::reverse))?;
        Some(order.then(other.is_exit.cmp(&self.is_exit)))
    }
}

/// `boundary` has each edge of the boundary in the quadrant, with whether sight lines leave by it.
/// The links are sorted.
pub(super) fn links(
    mesh: &Mesh,
    eye: Point,
    quadrant: u8,
    boundary: &[(u32, bool)],
) -> Result<Vec<Link>> {
    let edges = Vec::from_iter(boundary.iter().map(|&(number, is_exit)| {
        let [from, to] = mesh.ends(number).map(|vertex| mesh.point(vertex));
        Edge {
            number,
            is_exit,
            ends: if is_exit { [from, to] } else { [to, from] },
        }
    }));

    // Each is where the line meets an end, whether the edge starts there, and the edge. `None` is
    // the quadrant's start.
    let mut events: Vec<(Option<Point>, bool, &Edge)> = Vec::new();
    for edge in &edges {
        let [start, end] = edge
            .ends
            .map(|end| (quadrant_from(eye, end) == quadrant).then_some(end));
        let is_on_axis = |point: &Point| point[0] == eye[0] || point[1] == eye[1];
        events.push((start.filter(|start| !is_on_axis(start)), true, edge));
        events.extend(end.map(|end| (Some(end), false, edge)));
    }

    let by_angle = |a: Option<Point>, b: Option<Point>| match a.zip(b) {
        Some((a, b)) => 0_f64
            .partial_cmp(&turn(eye, a, b))
            .unwrap_or(Ordering::Equal),
        None => a.is_some().cmp(&b.is_some()),
    };

    events.sort_by(|a, b| by_angle(a.0, b.0).then(a.1.cmp(&b.1)));
    let mut crossed = Vec::<&Edge>::new();
    let mut links = Vec::new();
    let mut repeats = 0;

    for together in events.chunk_by(|a, b| by_angle(a.0, b.0).is_eq()) {
        for &(_, starts, edge) in together {
            let at = crossed.partition_point(|other| other.compare(edge) == Some(Ordering::Less));
            if starts {
                crossed.insert(at, edge);
            } else if crossed
                .get(at)
                .is_none_or(|found| found.number != edge.number)
            {
                return Err(overlap(edge.ends[1]));
            }

            let before = at.checked_sub(1).map(|at| crossed[at]);
            let after = crossed.get(at + 1).copied();
            let with = [before.zip(Some(edge)), Some(edge).zip(after)];
            let without = [before.zip(after), None];

            let (made, broken) = if starts {
                (with, without)
            } else {
                (without, with)
            };

            repeats -= broken
                .iter()
                .flatten()
                .filter(|(near, far)| near.is_exit == far.is_exit)
                .count();

            for (near, far) in made.into_iter().flatten() {
                if near.compare(far) != Some(Ordering::Less) {
                    return Err(overlap(far.ends[0]));
                }

                repeats += usize::from(near.is_exit == far.is_exit);
                links.extend((near.is_exit && !far.is_exit).then_some(Link {
                    near: near.number,
                    far: far.number,
                }));
            }

            if !starts {
                crossed.remove(at);
            }
        }

        if repeats > 0 {
            let pair = crossed
                .windows(2)
                .find(|pair| pair[0].is_exit == pair[1].is_exit);
            return Err(overlap(
                pair.map_or(eye, |pair| pair[usize::from(!pair[0].is_exit)].ends[0]),
            ));
        }
    }

    links.sort_unstable();
    links.dedup();
    Ok(links)
}
