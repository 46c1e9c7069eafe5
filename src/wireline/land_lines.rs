//! Joins what neighbouring rays have found into ridges, and into lines across the slopes.

use super::columns::Columns;
use super::field::Direction;
use super::rays::{Crest, Ladder, Ray};

/// A line across a slope is left out where it is less than this slope above the one before it. That
/// is about 1.5 mm of picture.
const LEAST_GAP: f32 = 0.002;

/// Where lines are crowded, as few as one in 2 to the power of this is kept.
const THINNEST: u32 = 5;

/// A line that spans fewer radians is a speck.
const SHORTEST: f64 = 0.004;

/// Crests on neighbouring rays are one ridge if their distances differ by less than this factor.
const SAME_RIDGE: f64 = 1.12;

/// No ridge climbs more steeply than this across the picture.
const STEEPEST_RIDGE: f64 = 5.0;

/// A line on the land, from left to right.
pub(crate) struct LandLine {
    pub points: Vec<Direction>,
    /// The metres to its right end.
    pub distance: f64,
}

impl LandLine {
    fn end(&self) -> Direction {
        self.points[self.points.len() - 1]
    }

    fn is_long(&self) -> bool {
        self.end().turn - self.points[0].turn >= SHORTEST
    }

    /// How badly a crest at a turn would continue it, or `None` if that is another ridge.
    fn mismatch(&self, turn: f64, crest: &Crest) -> Option<f64> {
        let end = self.end();
        let factor = (crest.distance / self.distance).max(self.distance / crest.distance);
        let climb = (crest.slope - end.slope).abs() / (turn - end.turn);

        (factor < SAME_RIDGE && climb < STEEPEST_RIDGE).then_some(factor)
    }
}

/// The lines on which the land is at one distance, wherever they are seen and not crowded.
pub(super) fn across_slopes(rays: &[Ray], columns: Columns, ladder: &Ladder) -> Vec<LandLine> {
    let mut lines = Vec::new();

    for (rung, distance) in ladder.rung_distances().enumerate().skip(1) {
        // Every second line is measured against the second before it, and so on. Then a flat slope
        // keeps whole lines, and not pieces of all.
        let before = rung - (1 << rung.trailing_zeros().min(THINNEST));

        let point = |(index, ray): (usize, &Ray)| {
            let own = ray.rungs[rung];
            let is_drawn = own.is_seen && own.horizon - ray.rungs[before].horizon >= LEAST_GAP;

            is_drawn.then(|| Direction {
                turn: columns.turn(index),
                slope: own.horizon.into(),
            })
        };
        let points = Vec::from_iter(rays.iter().enumerate().map(point));

        let runs = points.split(Option::is_none).filter(|run| !run.is_empty());
        lines.extend(runs.map(|run| LandLine {
            points: run.iter().flatten().copied().collect(),
            distance,
        }));
    }

    lines.retain(LandLine::is_long);
    lines
}

/// The lines along which the land hides land behind it.
pub(super) fn ridges(rays: &[Ray], columns: Columns) -> Vec<LandLine> {
    let mut finished = Vec::new();
    let mut open: Vec<LandLine> = Vec::new();

    for (index, ray) in rays.iter().enumerate() {
        let turn = columns.turn(index);
        let mut continued = Vec::new();

        for crest in &ray.ridges {
            let candidates = open.iter().enumerate();
            let best = candidates
                .filter_map(|(place, line)| Some((place, line.mismatch(turn, crest)?)))
                .min_by(|a, b| a.1.total_cmp(&b.1));

            let mut points = best.map_or(Vec::new(), |(place, _)| open.remove(place).points);
            points.push(Direction {
                turn,
                slope: crest.slope,
            });
            continued.push(LandLine {
                points,
                distance: crest.distance,
            });
        }

        finished.append(&mut open);
        open = continued;
    }

    finished.append(&mut open);
    finished.retain(LandLine::is_long);
    finished
}
