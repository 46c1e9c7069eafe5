//! How much of the horizon some objects take up, as a viewer has them.

use std::f64::consts::TAU;

use crate::analysis::observers::Placed;
use crate::geometry::{Ellipsoid, Grid, MapUnit, Plane};
use crate::viewshed::ones;

pub(super) struct Bearings {
    ground: Ground,
    /// The place of each observer, in the order of their indices.
    places: Vec<[f64; 3]>,
}

enum Ground {
    Plane(Plane),
    /// The longitude and latitude in radians of the first cell, and their steps.
    Globe {
        shape: Ellipsoid,
        first: (f64, f64),
        step: (f64, f64),
    },
}

impl Ground {
    /// A point in metres, and two level axes there.
    fn frame(&self, (row, col): (f64, f64)) -> [[f64; 3]; 3] {
        match *self {
            Self::Plane(plane) => {
                let (x, y) = plane.to_metres(row, col);
                [[x, y, 0.0], [1.0, 0.0, 0.0], [0.0, 1.0, 0.0]]
            }
            Self::Globe { shape, first, step } => {
                let latitude = first.1 + row * step.1;
                let (sin, cos) = (first.0 + col * step.0).sin_cos();
                let (from_axis, z) = shape.meridian_point(latitude);
                let (up, out) = latitude.sin_cos();

                [
                    [from_axis * cos, from_axis * sin, z],
                    [-sin, cos, 0.0],
                    [-up * cos, -up * sin, out],
                ]
            }
        }
    }
}

impl Bearings {
    pub fn new(grid: &Grid, count: usize, viewpoints: &[Placed]) -> Self {
        let ground = match grid.crs.unit {
            MapUnit::Metres(_) => Ground::Plane(Plane::local(grid, viewpoints[0].place.cell)),
            MapUnit::Degrees(degrees) => {
                let radians =
                    |(x, y): (f64, f64)| ((x * degrees).to_radians(), (y * degrees).to_radians());
                let first = radians(grid.centre(0.0, 0.0));
                let step = radians((grid.transform[1], grid.transform[5]));

                Ground::Globe {
                    shape: grid.crs.ellipsoid.unwrap_or(Ellipsoid::WGS84),
                    first,
                    step,
                }
            }
        };

        let mut places = vec![[0.0; 3]; count];
        for placed in viewpoints.iter() {
            places[placed.index] = ground.frame(placed.place.place())[0];
        }
        Self { ground, places }
    }

    /// 360° less the widest gap between the objects whose bits are set, from a cell. `seen` is room
    /// to work in.
    pub fn angle(&self, row: usize, col: usize, flags: &[u8], seen: &mut Vec<(f64, f64)>) -> f64 {
        let [own, first, second] = self.ground.frame((row as f64, col as f64));
        let along = |place: [f64; 3], axis: [f64; 3]| {
            (0..3).map(|i| (place[i] - own[i]) * axis[i]).sum::<f64>()
        };

        let places = flags
            .iter()
            .enumerate()
            .flat_map(|(i, &byte)| ones(byte.into()).map(move |bit| self.places[8 * i + bit]));

        seen.clear();

        // An object on the viewer's own spot has no bearing.
        seen.extend(
            places
                .map(|place| (along(place, first), along(place, second)))
                .filter(|(x, y)| x * x + y * y > 1e-6),
        );

        let Some(&ahead) = seen.first() else {
            return 0.0;
        };

        let turned = |&(x, y): &(f64, f64)| (ahead.0 * x + ahead.1 * y, ahead.0 * y - ahead.1 * x);

        // Seen from afar, all objects lie ahead, and only the two outermost matter.
        if seen.iter().all(|place| turned(place).0 > 0.0) {
            let slopes = seen
                .iter()
                .map(turned)
                .map(|(forward, aside)| aside / forward);

            let (least, most) = slopes.fold((0.0_f64, 0.0_f64), |(least, most), slope| {
                (least.min(slope), most.max(slope))
            });
            return (most - least).atan2(1.0 + most * least).to_degrees();
        }

        for place in seen.iter_mut() {
            place.0 = place.1.atan2(place.0);
        }

        seen.sort_unstable_by(|a, b| a.0.total_cmp(&b.0));
        let around = seen[0].0 + TAU - seen[seen.len() - 1].0;

        (TAU - seen
            .windows(2)
            .fold(around, |widest, pair| widest.max(pair[1].0 - pair[0].0)))
        .to_degrees()
    }
}
