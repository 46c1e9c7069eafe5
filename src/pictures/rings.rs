//! Distance rings: the lines on which the nearest of some centres is a round distance away.

use super::hillshade::Place;
use crate::geometry::{Grid, MapUnit, Plane};
use crate::text::round_step;

/// The straight pieces of one circle.
const PIECES: u32 = 360;

/// A usual spacing gives at most this many rings.
const USUAL_RINGS: f64 = 7.0;

pub(crate) struct Ring {
    pub distance: f64,
    /// The outlines of the land within that distance of any centre.
    pub lines: Vec<Vec<Place>>,
}

/// A round spacing for rings out to a radius.
pub(crate) fn usual_spacing(radius: f64) -> f64 {
    round_step(radius / USUAL_RINGS)
}

/// A ring at each of the `distances`.
pub(crate) fn rings(grid: &Grid, places: &[Place], distances: &[f64]) -> Vec<Ring> {
    let centres = Vec::from_iter(places.iter().map(|&place| Centre::new(grid, place)));

    let ring = |&distance: &f64| Ring {
        distance,
        lines: joined(
            (0..centres.len())
                .flat_map(|own| open_arcs(grid, &centres, own, distance))
                .collect(),
        ),
    };
    distances.iter().map(ring).collect()
}

/// Joins each arc to the one that starts where it ends, to within two of its pieces.
fn joined(mut arcs: Vec<Vec<Place>>) -> Vec<Vec<Place>> {
    let apart = |a: Place, b: Place| (a.0 - b.0).hypot(a.1 - b.1);
    let mut lines = Vec::new();

    while let Some(mut line) = arcs.pop() {
        let near = 2.0 * apart(line[0], line[1]);

        loop {
            let end = line[line.len() - 1];
            let gaps = arcs.iter().map(|arc| apart(end, arc[0])).enumerate();

            match gaps.min_by(|a, b| a.1.total_cmp(&b.1)) {
                Some((next, gap)) if gap < near => line.extend(&arcs.swap_remove(next)[1..]),
                _ => break,
            }
        }

        if apart(line[line.len() - 1], line[0]) < near {
            line.pop();
            line.push(line[0]);
        }
        lines.push(line);
    }
    lines
}

/// The arcs of one centre's circle that no other centre is nearer to.
fn open_arcs(grid: &Grid, centres: &[Centre], own: usize, distance: f64) -> Vec<Vec<Place>> {
    let centre = &centres[own];
    let on_circle = |piece: f64| {
        let azimuth = piece * std::f64::consts::TAU / f64::from(PIECES);
        centre.place_at(grid, azimuth, distance)
    };

    // All centres are measured on one plane here, so that they agree on which is nearest.
    let is_open = |piece: &u32| {
        let (row, col) = on_circle(f64::from(*piece) + 0.5);
        let squared = |other: &Centre| {
            centre
                .plane
                .squared(row - other.place.0, col - other.place.1)
        };

        let own_squared = squared(centre);
        centres[..own]
            .iter()
            .all(|other| squared(other) > own_squared)
            && centres[own..]
                .iter()
                .all(|other| squared(other) >= own_squared)
    };

    let open = Vec::from_iter((0..PIECES).filter(is_open));
    let arc = |pieces: &[u32]| {
        let ends = pieces[0]..=pieces[pieces.len() - 1] + 1;
        ends.map(|end| on_circle(end.into())).collect()
    };
    open.chunk_by(|a, b| a + 1 == *b).map(arc).collect()
}

struct Centre {
    place: Place,
    plane: Plane,
}

impl Centre {
    fn new(grid: &Grid, place: Place) -> Self {
        Self {
            place,
            plane: Plane::local(grid, (place.0.round() as i64, place.1.round() as i64)),
        }
    }

    /// The place that lies a distance away, at an azimuth in radians.
    fn place_at(&self, grid: &Grid, azimuth: f64, distance: f64) -> Place {
        let offset_on = |plane: &Plane| {
            let (rows, cols) = plane.towards(azimuth.sin_cos());
            let steps = distance / plane.squared(rows, cols).sqrt();
            (rows * steps, cols * steps)
        };
        let mut offset = offset_on(&self.plane);

        // A degree of longitude changes its length on the way, so it is measured halfway.
        if matches!(grid.crs.unit, MapUnit::Degrees(_)) {
            let halfway = (self.place.0 + offset.0 / 2.0).round() as i64;
            offset = offset_on(&Plane::local(grid, (halfway, 0)));
        }
        (self.place.0 + offset.0, self.place.1 + offset.1)
    }
}
