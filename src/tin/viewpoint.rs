//! Where the observer stands on a mesh, and how lengths and heights are measured from there.

use super::mesh::{Mesh, Point, turn};
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::geometry::{Grid, MapUnit, Plane};
use crate::messages::warning;
use crate::sight::{Eye, Limits, Method, Observer, Position, swapped_is_on};

/// The least metres between the eye and the ground. An eye right on it would leave the nearest
/// edges to rounding.
const LIFT: f64 = 1e-6;
/// The share of a triangle's size by which rounding may put a point of its edge beside it.
const SLACK: f64 = 1e-9;

pub(crate) struct MeshViewpoint {
    pub point: Point,
    /// The eye's altitude in metres.
    pub eye: f64,
    pub(super) target_height: f64,
    pub(super) radius: Option<f64>,
    /// Measures distances. One of its rows is `step` in y, and one of its columns `step` in x.
    plane: Plane,
    step: f64,
    /// The scale and the offset that turn a height into metres.
    to_metres: (f64, f64),
    drop: f64,
}

/// Refuses what a TIN has no use for, and gives the observer's place and height.
pub(crate) fn check(observer: &Observer, method: &Method) -> Result<(Point, f64)> {
    observer.check(false)?;
    method.check()?;

    let mut limits = Limits::default();
    limits.max_distance = observer.limits.max_distance;

    // C always states a height step and a number of runs.
    let Method {
        curvature,
        refraction,
        height_step,
        runs,
        ..
    } = *method;

    let earth = Method {
        curvature,
        refraction,
        height_step,
        runs,
        ..Method::default()
    };

    match (observer.position, observer.eye) {
        (Position::Map(x, y), Eye::Height(height))
            if limits == observer.limits && earth == *method =>
        {
            Ok(([x, y], height))
        }
        _ => fail!(
            Argument,
            "a TIN takes a point on the map, the two heights, a maximum distance, curvature and refraction; leave the other settings out"
        ),
    }
}

/// The height of the mesh at a point that is on it.
fn height_at(mesh: &Mesh, point: Point) -> Option<f64> {
    let weighed = mesh.faces.iter().filter_map(|face| {
        let [a, b, c] = face.map(|vertex| mesh.point(vertex));
        let is_near = |i: usize| {
            let low = a[i].min(b[i]).min(c[i]);
            let high = a[i].max(b[i]).max(c[i]);
            (2.0 * low - high..=2.0 * high - low).contains(&point[i])
        };

        let weights = (is_near(0) && is_near(1))
            .then(|| [turn(point, b, c), turn(point, c, a), turn(point, a, b)])?;
        let weights = weights.map(|weight| weight / weights.iter().sum::<f64>());

        let height = weights
            .iter()
            .zip(face)
            .map(|(weight, &vertex)| weight * mesh.vertices[vertex as usize][2])
            .sum();
        Some((weights[0].min(weights[1]).min(weights[2]), height))
    });

    weighed
        .filter(|found| found.0 >= -SLACK)
        .max_by(|a, b| a.0.total_cmp(&b.0))
        .map(|found| found.1)
}

impl MeshViewpoint {
    /// Of `grid`, only the CRS and the unit of heights count.
    pub fn new(mesh: &Mesh, grid: &Grid, observer: &Observer, method: &Method) -> Result<Self> {
        let (point @ [x, y], height) = check(observer, method)?;
        let Some(ground) = height_at(mesh, point) else {
            let [low, high] = mesh.bounds();
            let is_swapped = height_at(mesh, [y, x]).is_some();
            if (0..2).all(|i| (low[i]..=high[i]).contains(&point[i])) && !is_swapped {
                fail!(
                    Observer,
                    "the point {x},{y} is off the mesh, in a hole or beyond its edge; put it on a triangle"
                );
            }

            let advice = remedies(
                "",
                [if is_swapped {
                    swapped_is_on((x, y))
                } else {
                    Setting::Place.advice()
                }],
            );

            fail!(
                Observer,
                "the point {x},{y} is off the mesh, which covers x {} to {}, y {} to {}{advice}",
                low[0],
                high[0],
                low[1],
                high[1]
            );
        };

        let step = if matches!(grid.crs.unit, MapUnit::Degrees(_)) {
            1e-5
        } else {
            1.0
        };

        let transform = [x - step / 2.0, step, 0.0, y - step / 2.0, 0.0, step];
        let cell = Grid {
            rows: 1,
            cols: 1,
            transform,
            ..grid.clone()
        };

        cell.check()?;
        method.check_on(&cell.crs)?;
        cell.warn_of_guessed_unit();

        let to_metres = (
            grid.scale * grid.height_unit(),
            grid.offset * grid.height_unit(),
        );

        let viewpoint = Self {
            point,
            eye: ground * to_metres.0 + to_metres.1 + height.max(LIFT),
            target_height: observer.target_height,
            radius: observer.limits.max_distance,
            plane: Plane::local(&cell, (0, 0)),
            step,
            to_metres,
            drop: method.drop_on(&cell.crs),
        };

        if let MapUnit::Degrees(degrees) = cell.crs.unit {
            let [low, high] = mesh.bounds();
            let reach = (y - low[1]).max(high[1] - y).min(
                viewpoint
                    .radius
                    .map_or(f64::INFINITY, |metres| viewpoint.reach(metres)[1]),
            );

            if reach * degrees > 1.0 {
                warning!(
                    "the mesh reaches over a degree of latitude from the observer, and lengths and areas are measured as they are there; project it{}",
                    remedies("or ", [Setting::MaxDistance.advice()])
                );
            }
        }
        Ok(viewpoint)
    }

    /// The square metres to an offset on the map.
    #[inline]
    pub(super) fn squared(&self, [x, y]: Point) -> f64 {
        self.plane.squared(y, x) / (self.step * self.step)
    }

    /// The square metres in a square unit of the map.
    pub(super) fn unit_area(&self) -> f64 {
        self.plane.cell_area() / (self.step * self.step)
    }

    /// The greatest offsets in x and in y within a radius.
    pub fn reach(&self, metres: f64) -> Point {
        let (y, x) = self.plane.reach(metres);
        [x * self.step, y * self.step]
    }

    /// A vertex's offset on the map, and its metres above the eye once curvature has lowered it.
    #[inline]
    pub(super) fn relative(&self, [x, y, z]: [f64; 3]) -> [f64; 3] {
        let offset = [x - self.point[0], y - self.point[1]];
        [
            offset[0],
            offset[1],
            z * self.to_metres.0 + self.to_metres.1 - self.eye - self.drop * self.squared(offset),
        ]
    }
}
