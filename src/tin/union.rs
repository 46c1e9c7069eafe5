//! Joins the visible pieces into valid polygons. The sides that pieces share cancel first, so that
//! rounding leaves no cracks between them, and the overlay gets only the outline.

use i_overlay::core::fill_rule::FillRule;
use i_overlay::core::overlay::{IntOverlayOptions, Overlay, ShapeType};
use i_overlay::core::overlay_rule::OverlayRule;
use i_overlay::core::solver::Solver;
use i_overlay::i_float::int::point::IntPoint;
use rayon::prelude::*;

use super::budget::SideBudget;
use super::clip::Carrier;
use super::mesh::{Mesh, NONE, Point};
use super::sweep::{Seen, Side, carrier};
use super::viewpoint::MeshViewpoint;
use crate::error::Result;
use crate::outline::Polygon;
use crate::runtime::Meter;

/// Corners are rounded to about this many metres.
const FINENESS: f64 = 1e-6;
/// A ring that is on average narrower than this many steps of the lattice comes from rounding.
const NARROW: f64 = 4.0;
/// The most metres by which a side of the radius's polygon falls short of the circle.
const SAG: f64 = 5e-4;

type LatticePoint = [i64; 2];

/// Whole multiples of a power of two, which become coordinates again without rounding.
struct Lattice {
    origin: Point,
    step: f64,
}

impl Lattice {
    fn snap(&self, offset: Point) -> LatticePoint {
        [0, 1].map(|i| ((self.origin[i] + offset[i]) / self.step).round() as i64)
    }
}

/// Gives `keep` what is left of some sides on one line, once sides that run against each other have
/// cancelled.
fn net(sides: &[Side], mut keep: impl FnMut([Point; 2])) {
    if sides.len() == 1 || sides[0].carrier == Carrier::Shadow {
        return sides.iter().for_each(|side| keep(side.ends));
    }

    let length = |i: usize| {
        sides
            .iter()
            .map(|side| (side.ends[0][i] - side.ends[1][i]).abs())
            .sum::<f64>()
    };

    let axis = usize::from(length(1) > length(0));
    let mut ends = Vec::from_iter(
        sides
            .iter()
            .flat_map(|side| [(side.ends[0], 1_i32), (side.ends[1], -1)]),
    );

    ends.sort_unstable_by(|a, b| {
        a.0[axis]
            .total_cmp(&b.0[axis])
            .then(a.0[1 - axis].total_cmp(&b.0[1 - axis]))
    });

    let mut start = ends[0].0;
    let mut depth = 0_i32;
    for same in ends.chunk_by(|a, b| a.0 == b.0) {
        let point = same[0].0;
        let change = same.iter().map(|end| end.1).sum::<i32>();
        if change != 0 {
            for _ in 0..depth.abs() {
                keep(if depth > 0 {
                    [start, point]
                } else {
                    [point, start]
                });
            }

            start = point;
            depth += change;
        }
    }
}

/// The outline of all that is seen, as sorted steps that have it on their left.
fn outline(
    mesh: &Mesh,
    viewpoint: &MeshViewpoint,
    seen: Vec<Seen>,
    lattice: &Lattice,
    budget: &SideBudget,
) -> Result<Vec<[LatticePoint; 2]>> {
    let mut is_whole = vec![false; mesh.faces.len()];
    for &face in seen.iter().flat_map(|part| &part.whole) {
        is_whole[face as usize] = true;
    }

    // Between two wholly visible faces, an edge cancels at once.
    let borders = (0..mesh.twins.len() as u32).filter(|&edge| {
        let twin = mesh.twins[edge as usize];
        is_whole[edge as usize / 3] && (twin == NONE || !is_whole[twin as usize / 3])
    });
    let border_count = borders.clone().count();
    budget.add(border_count)?;
    budget.require(0)?;

    let cut_count: usize = seen.iter().map(|part| part.sides.len()).sum();
    let mut sides = Vec::with_capacity(cut_count + border_count);
    for part in seen {
        sides.extend(part.sides);
    }
    for edge in borders {
        let offset = |vertex| [0, 1].map(|i| mesh.point(vertex)[i] - viewpoint.point[i] + 0.0);
        sides.push(Side {
            carrier: carrier(mesh, edge),
            ends: mesh.ends(edge).map(offset),
        });
    }

    sides.par_sort_unstable_by_key(|side| side.carrier);
    let left = |mut steps: Vec<[LatticePoint; 2]>, same: &[Side]| {
        net(same, |ends| steps.push(ends.map(|end| lattice.snap(end))));
        steps
    };
    let parts = sides
        .par_chunk_by(|a, b| a.carrier == b.carrier)
        .fold(Vec::new, left);
    let mut steps = parts.collect::<Vec<_>>().concat();
    steps.retain(|[from, to]| from != to);
    steps.par_sort_unstable();

    budget.require(steps.len())?;
    Ok(steps)
}

/// Chooses how the overlay finds crossings.
///
/// Its fastest solver cuts the map into about √n columns, and keeps a copy of each edge for every
/// column that the edge spans. Where long slivers would fill memory with those copies, a solver
/// that takes no memory finds the same crossings.
fn solver_for(steps: &[[LatticePoint; 2]], budget: &SideBudget) -> Solver {
    let (Some(first), Some(last)) = (steps.first(), steps.last()) else {
        return Solver::AUTO;
    };

    let width = (last[0][0] - first[0][0]) as f64;
    let spanned: f64 = steps
        .iter()
        .map(|[from, to]| from[0].abs_diff(to[0]) as f64)
        .sum();

    let copies = spanned / width * (steps.len() as f64).sqrt();
    if budget.holds_copies(steps.len(), copies as u64) {
        Solver::AUTO
    } else {
        Solver::LIST
    }
}

/// Twice the area within a ring, and the ring's length.
fn measure(ring: &[IntPoint<i64>]) -> (f64, f64) {
    let offset = |i: usize| {
        [
            ring[i % ring.len()].x - ring[0].x,
            ring[i % ring.len()].y - ring[0].y,
        ]
        .map(|steps| steps as f64)
    };

    (0..ring.len()).map(|i| (offset(i), offset(i + 1))).fold(
        (0.0, 0.0),
        |(area, length), (a, b)| {
            (
                area + a[0] * b[1] - a[1] * b[0],
                length + ((a[0] - b[0]).powi(2) + (a[1] - b[1]).powi(2)).sqrt(),
            )
        },
    )
}

/// The polygon of the radius, unless all steps are within it.
fn circle(
    viewpoint: &MeshViewpoint,
    lattice: &Lattice,
    steps: &[[LatticePoint; 2]],
) -> Option<Vec<LatticePoint>> {
    let offset =
        |snap: LatticePoint| [0, 1].map(|i| snap[i] as f64 * lattice.step - lattice.origin[i]);

    let radius = viewpoint.radius.filter(|radius| {
        steps
            .iter()
            .any(|step| viewpoint.squared(offset(step[0])) > radius * radius)
    })?;

    let count = (4.0 * (radius / 2.0 / SAG).sqrt()).clamp(16.0, 1e6) as u32;
    let reach = viewpoint.reach(radius);

    let corner = |i: u32| {
        let (sin, cos) = (std::f64::consts::TAU * f64::from(i) / f64::from(count)).sin_cos();
        let way = [cos * reach[0], sin * reach[1]];
        lattice.snap(
            way.map(|part| part * radius / viewpoint.squared(way).sqrt().max(f64::MIN_POSITIVE)),
        )
    };
    Some((0..count).map(corner).collect())
}

pub(super) fn polygons(
    mesh: &Mesh,
    viewpoint: &MeshViewpoint,
    seen: Vec<Seen>,
    budget: &SideBudget,
    meter: &Meter,
) -> Result<Vec<Polygon>> {
    let largest = mesh
        .bounds()
        .iter()
        .flatten()
        .fold(0.0_f64, |largest, value| largest.max(value.abs()));

    let least = (FINENESS / viewpoint.unit_area().sqrt()).max(largest * 64.0 * f64::EPSILON);
    let lattice = &Lattice {
        origin: viewpoint.point,
        step: f64::from_bits(least.to_bits() >> 52 << 52),
    };

    let steps = outline(mesh, viewpoint, seen, lattice, budget)?;
    let options = IntOverlayOptions {
        ogc: true,
        ..Default::default()
    };

    let mut overlay = Overlay::<i64>::new_custom(steps.len(), options, solver_for(&steps, budget));
    let mut is_used = vec![false; steps.len()];
    let point = |[x, y]: LatticePoint| IntPoint::new(x, y);

    let following: Vec<_> = steps
        .par_iter()
        .map(|&[_, to]| steps.partition_point(|step| step[0] < to))
        .collect();

    for first in 0..steps.len() {
        // As many steps leave each spot as reach it, so a walk ends where it began.
        let walk = std::iter::successors(
            (!std::mem::replace(&mut is_used[first], true)).then_some(first),
            |&last| {
                let to = steps[last][1];
                let mut leaving = (following[last]..steps.len()).take_while(|&i| steps[i][0] == to);
                leaving.find(|&i| !std::mem::replace(&mut is_used[i], true))
            },
        );

        overlay.add_contour(
            &Vec::from_iter(walk.map(|i| point(steps[i][0]))),
            ShapeType::Subject,
        );
    }

    let circle = circle(viewpoint, lattice, &steps);
    for circle in circle.iter() {
        overlay.add_path_iter(circle.iter().copied().map(point), ShapeType::Clip);
    }

    meter.check()?;
    let shapes = overlay.overlay(
        if circle.is_some() {
            OverlayRule::Intersect
        } else {
            OverlayRule::Subject
        },
        FillRule::Positive,
    );

    let is_wide = |ring: &&Vec<IntPoint<i64>>| {
        Some(measure(ring)).is_some_and(|(area, length)| area.abs() > NARROW * length)
    };

    let polygon = |shape: &Vec<Vec<IntPoint<i64>>>| {
        let rings = Vec::from_iter(shape.iter().filter(is_wide));
        let area = rings.iter().map(|ring| measure(ring).0 / 2.0).sum::<f64>()
            * lattice.step.powi(2)
            * viewpoint.unit_area();

        let closed = |ring: &&Vec<IntPoint<i64>>| {
            ring.iter()
                .chain(&ring[..1])
                .map(|snap| (snap.x as f64 * lattice.step, snap.y as f64 * lattice.step))
                .collect()
        };

        Polygon {
            value: 1,
            area,
            rings: rings.iter().map(closed).collect(),
        }
    };

    Ok(shapes
        .iter()
        .filter(|shape| shape.first().is_some_and(|outer| is_wide(&outer)))
        .map(polygon)
        .collect())
}
