//! Samples the land along one ray, for the lines that give a wireline its depth.
//!
//! These lines only help the eye, so the samples thin out with distance. The skyline, and what the
//! land hides of a structure, do not come from them.

use super::outlook::{Offsets, Outlook};
use crate::error::Result;
use crate::terrain::Terrain;

/// The metres to the first sample.
const NEAREST: f64 = 2.0;

/// Samples are a cell apart, but within these shares of their distance.
const STEP_SHARES: (f64, f64) = (0.005, 0.03);

/// Lines across the slopes lie at distances that grow by this factor.
const RUNG_FACTOR: f64 = 1.03;

/// The samples that are placed and tested together.
const BLOCK: usize = 16;

/// A crest is a ridge if the land that it hides is at least this share of its distance deep.
const RIDGE_DEPTH: f64 = 0.05;

/// The distances at which every ray is sampled.
pub(super) struct Ladder {
    distances: Vec<f64>,
    /// The samples on which the lines across the slopes lie.
    rungs: Vec<usize>,
}

impl Ladder {
    pub fn new(cell_size: f64, reach: f64) -> Self {
        let next = |&distance: &f64| {
            let step = cell_size.clamp(STEP_SHARES.0 * distance, STEP_SHARES.1 * distance);
            Some(distance + step)
        };
        let all = std::iter::successors(Some(NEAREST.min(cell_size)), next);
        let distances = Vec::from_iter(all.take_while(|&distance| distance <= reach));

        let mut rungs = Vec::new();
        let mut due = 0.0;
        for (sample, &distance) in distances.iter().enumerate() {
            if distance >= due {
                rungs.push(sample);
                due = 0.999 * RUNG_FACTOR * distance;
            }
        }

        Self { distances, rungs }
    }

    /// The distance of each rung.
    pub fn rung_distances(&self) -> impl Iterator<Item = f64> {
        self.rungs.iter().map(|&sample| self.distances[sample])
    }
}

/// A place at which a ray passes from land that is seen to land that is hidden.
#[derive(Clone, Copy)]
pub(super) struct Crest {
    pub distance: f64,
    pub slope: f64,
}

/// What a ray finds at one rung.
#[derive(Clone, Copy)]
pub(super) struct Rung {
    /// The steepest slope up to here.
    pub horizon: f32,
    /// Whether the land here is what has that slope.
    pub is_seen: bool,
}

pub(super) struct Ray {
    pub rungs: Vec<Rung>,
    /// The crests behind which land shows again, from near to far.
    pub ridges: Vec<Crest>,
}

/// A point of a ray whose place on the grid has been worked out.
#[derive(Clone, Copy)]
struct Knot {
    distance: f64,
    offsets: Offsets,
    /// The rise above the eye of an altitude of 0 there.
    zero: f64,
}

pub(super) fn follow(
    terrain: &Terrain,
    outlook: &Outlook,
    ladder: &Ladder,
    turn: f64,
) -> Result<Ray> {
    let mut climb = Climb::new(ladder);
    let mut knots = Knots::new(outlook, turn);

    for distances in ladder.distances.chunks(BLOCK) {
        let from = knots.last;
        let to = knots.advance(distances[distances.len() - 1]);
        let may_show = steepest_between(terrain, outlook, from, to) > climb.crest.slope;

        for &distance in distances {
            let slope = if may_show {
                slope_at(terrain, outlook, from, to, distance)?
            } else {
                f64::NAN
            };
            climb.step(distance, slope);
        }
    }
    Ok(climb.ray)
}

/// Follows a ray over the grid, on which it may bend.
struct Knots<'a> {
    outlook: &'a Outlook,
    /// The sine and the cosine of the ray's turn.
    heading: (f64, f64),
    last: Knot,
    /// The rows and columns in a metre, as far as that is known at the last knot.
    pace: Offsets,
}

impl<'a> Knots<'a> {
    fn new(outlook: &'a Outlook, turn: f64) -> Self {
        let heading = turn.sin_cos();
        let last = Knot {
            distance: 0.0,
            offsets: outlook.own(),
            zero: -outlook.view.eye,
        };

        Self {
            outlook,
            heading,
            last,
            pace: outlook.offsets_in(heading.0, heading.1),
        }
    }

    fn advance(&mut self, distance: f64) -> Knot {
        let from = self.last.offsets;
        let length = distance - self.last.distance;
        let guess = (from.0 + length * self.pace.0, from.1 + length * self.pace.1);

        let found = self.outlook.spot(guess, 0.0);
        let correction = self.outlook.offsets_in(
            distance * self.heading.0 - found.right,
            distance * self.heading.1 - found.ahead,
        );
        let offsets = (guess.0 + correction.0, guess.1 + correction.1);

        self.pace = ((offsets.0 - from.0) / length, (offsets.1 - from.1) / length);
        self.last = Knot {
            distance,
            offsets,
            zero: found.up,
        };
        self.last
    }
}

/// A slope that no land between two knots exceeds.
fn steepest_between(terrain: &Terrain, outlook: &Outlook, from: Knot, to: Knot) -> f64 {
    let view = &outlook.view;
    let span = |own: i64, first: f64, second: f64| {
        (
            own + first.min(second).floor() as i64,
            own + first.max(second).floor() as i64 + 1,
        )
    };

    let rows = span(view.cell.0, from.offsets.0, to.offsets.0);
    let cols = span(view.cell.1, from.offsets.1, to.offsets.1);
    let window = view.window.clip(rows, cols);

    let highest = window.map_or(f64::NEG_INFINITY, |window| terrain.highest(window));
    outlook.steepest(highest, from.distance, to.distance)
}

/// The slope of the land at a distance between two knots. It is NaN beside a void.
fn slope_at(
    terrain: &Terrain,
    outlook: &Outlook,
    from: Knot,
    to: Knot,
    distance: f64,
) -> Result<f64> {
    let between = |first: f64, second: f64, share: f64| first + share * (second - first);
    let share = (distance - from.distance) / (to.distance - from.distance);

    let rows = between(from.offsets.0, to.offsets.0, share);
    let cols = between(from.offsets.1, to.offsets.1, share);
    let row = outlook.view.cell.0 + rows.floor() as i64;
    let col = outlook.view.cell.1 + cols.floor() as i64;

    let in_row = |row: i64| {
        let (left, right) = (terrain.at(row, col)?, terrain.at(row, col + 1)?);
        Result::Ok(between(left, right, cols - cols.floor()))
    };
    let altitude = between(in_row(row)?, in_row(row + 1)?, rows - rows.floor());

    Ok((altitude + between(from.zero, to.zero, share)) / distance)
}

/// Keeps the horizon of a ray as its samples come in.
struct Climb<'a> {
    ladder: &'a Ladder,
    samples: usize,
    /// The last sample that was seen.
    crest: Crest,
    was_seen: bool,
    ray: Ray,
}

impl<'a> Climb<'a> {
    fn new(ladder: &'a Ladder) -> Self {
        Self {
            ladder,
            samples: 0,
            crest: Crest {
                distance: f64::NAN,
                slope: f64::NEG_INFINITY,
            },
            was_seen: true,
            ray: Ray {
                rungs: Vec::with_capacity(ladder.rungs.len()),
                ridges: Vec::new(),
            },
        }
    }

    /// Takes the next sample. One whose slope is NaN is not seen.
    fn step(&mut self, distance: f64, slope: f64) {
        let is_seen = slope > self.crest.slope;

        if is_seen {
            if !self.was_seen && distance > (1.0 + RIDGE_DEPTH) * self.crest.distance {
                self.ray.ridges.push(self.crest);
            }
            self.crest = Crest { distance, slope };
        }

        if self.ladder.rungs.get(self.ray.rungs.len()) == Some(&self.samples) {
            let horizon = self.crest.slope as f32;
            self.ray.rungs.push(Rung { horizon, is_seen });
        }
        self.was_seen = is_seen;
        self.samples += 1;
    }
}
