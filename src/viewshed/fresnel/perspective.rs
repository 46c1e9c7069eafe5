//! The grid points of one octant as the mast sees them, and the edges between them.

use crate::packet::{Edge, Point};
use crate::sight::View;
use crate::viewshed::horizon::after;
use crate::viewshed::octant::Octant;

/// A point that is fewer layers than this in front of the mast has no place in its perspective.
const IN_FRONT: f64 = 1e-6;

/// A point in space: so many layers out, so many cells across, and so many metres above the eye.
#[derive(Clone, Copy)]
pub(super) struct Placed {
    pub depth: f64,
    pub side: f64,
    pub rise: f64,
}

impl Placed {
    pub fn between(self, other: Self, share: f64) -> Self {
        Self {
            depth: self.depth + share * (other.depth - self.depth),
            side: self.side + share * (other.side - self.side),
            rise: self.rise + share * (other.rise - self.rise),
        }
    }

    #[inline(always)]
    pub fn drawn(self) -> Drawn {
        let nearness = 1.0 / self.depth;

        // A quotient is the same for all points on one line from the mast, and a product is not.
        let point = Point {
            x: self.side / self.depth,
            along: nearness,
            up: self.rise * nearness,
        };
        Drawn {
            placed: self,
            point,
        }
    }
}

/// A point with its place in the perspective.
#[derive(Clone, Copy)]
pub(super) struct Drawn {
    pub placed: Placed,
    pub point: Point,
}

impl Drawn {
    #[inline(always)]
    fn is_in_front(&self) -> bool {
        self.placed.depth > IN_FRONT
    }

    /// The obstacle of a point that is the end of no edge along its layer.
    pub fn post(&self) -> Option<Edge> {
        self.is_in_front()
            .then(|| Edge::post(self.point, after(self.point.x)))
    }

    /// The edge to another point, unless no line from the mast can cross it.
    #[inline(always)]
    pub fn edge_to(&self, other: &Self) -> Option<Edge> {
        let (first, second) = match (self.is_in_front(), other.is_in_front()) {
            (true, true) => (self.point, other.point),
            (true, false) => (self.point, self.cut_towards(other)?),
            (false, true) => (other.point, other.cut_towards(self)?),
            (false, false) => return None,
        };

        let (left, right) = if first.x < second.x {
            (first, second)
        } else {
            (second, first)
        };

        // A line that runs right along an edge meets its ends, which other edges have too.
        (right.x - left.x > 1e-9 * left.x.abs()).then(|| Edge::between(left, right))
    }

    /// Where an edge to a point behind the mast has surely left the octant.
    #[cold]
    fn cut_towards(&self, behind: &Self) -> Option<Point> {
        let (own, other) = (self.placed, behind.placed);
        let at_depth =
            |depth: f64| own.between(other, (own.depth - depth) / (own.depth - other.depth));

        let depth = 0.25 * at_depth(0.0).side.abs();
        (depth > IN_FRONT && depth < own.depth).then(|| at_depth(depth).drawn().point)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Perspective<'a> {
    pub view: &'a View,
    pub octant: Octant,
}

impl<'a> Perspective<'a> {
    pub fn new(view: &'a View, octant: Octant) -> Self {
        Self { view, octant }
    }

    /// Places the point of a layer that is so many cells across, at an altitude.
    #[inline(always)]
    pub fn place(&self, layer: i64, across: i64, altitude: f64) -> Placed {
        let view = self.view;
        let (rows, cols) = self.octant.offset(layer, across);

        let Some(space) = view.space() else {
            return Placed {
                depth: layer as f64,
                side: across as f64,
                rise: view.rise(altitude, view.distances.squared(rows, cols)),
            };
        };

        let [rows, cols, up] = space.vertical((rows as f64, cols as f64)).raised(altitude);
        let (depth, side) = if self.octant.by_cols {
            (cols, rows)
        } else {
            (rows, cols)
        };

        Placed {
            depth: depth * self.octant.layer_sign as f64,
            side: side * self.octant.across_sign as f64,
            rise: up - view.eye,
        }
    }

    /// About how many cells across a layer is where the line at `x` crosses it.
    pub fn across_at(&self, layer: i64, x: f64) -> f64 {
        let mut across = x * layer as f64;

        // In space the grid is bent, but so little that each step here gains most of a digit.
        for _ in 0..self.view.space().map_or(0, |_| 8) {
            let (least, most) = self.octant.across;
            let cell = (across.round() as i64).clamp(least - 1, most + 1);

            let placed = self.place(layer, cell, self.view.eye);
            across = cell as f64 + x * placed.depth - placed.side;
        }
        across
    }

    /// Whether the target at a point is this octant's to answer for.
    #[inline(always)]
    pub fn owns(&self, Placed { depth, side, .. }: Placed) -> bool {
        let is_past_axis = side > 0.0 || (side == 0.0 && self.octant.across_sign > 0);
        is_past_axis && (side < depth || (side == depth && self.octant.by_cols))
    }
}
