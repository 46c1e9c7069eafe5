//! Evenly spaced directions, each of which is one upright line of the picture.

use std::f64::consts::{PI, TAU};
use std::ops::Range;

use super::field::Direction;

#[derive(Clone, Copy)]
pub(super) struct Columns {
    /// The turn of the first, in radians to the right of the bearing.
    first: f64,
    /// The radians from each to the next.
    step: f64,
    pub count: usize,
}

impl Columns {
    /// Columns from one turn through another, at most `step` apart.
    pub fn between(first: f64, last: f64, step: f64) -> Self {
        let steps = ((last - first) / step).ceil().max(1.0);

        Self {
            first,
            step: (last - first) / steps,
            count: steps as usize + 1,
        }
    }

    pub fn turn(&self, index: usize) -> f64 {
        self.first + index as f64 * self.step
    }

    /// Pairs the turn of each column with its slope.
    pub fn with_slopes(&self, slopes: Vec<f64>) -> Vec<Direction> {
        let direction = |(index, slope)| Direction {
            turn: self.turn(index),
            slope,
        };
        slopes.into_iter().enumerate().map(direction).collect()
    }

    /// Parts of at most `count` columns, from left to right.
    pub fn parts(self, count: usize) -> Vec<Self> {
        let part = |start: usize| Self {
            first: self.turn(start),
            count: count.min(self.count - start),
            ..self
        };
        (0..self.count).step_by(count).map(part).collect()
    }

    /// The columns within `width` radians to the right of a turn. Those that are a whole circle
    /// further on come second.
    pub fn within(&self, from: f64, width: f64) -> [Range<usize>; 2] {
        // A column right on either end belongs to the range, however the turns were rounded.
        const SLACK: f64 = 1e-6;

        let start = (from - self.first).rem_euclid(TAU);
        [start, start - TAU].map(|start| {
            let index = |place: f64| (place.max(0.0) as usize).min(self.count);
            let first = (start / self.step - SLACK).ceil();
            let last = ((start + width) / self.step + SLACK).floor();
            index(first)..index(last + 1.0)
        })
    }
}

/// The shorter way round between two turns: the one further left, and the radians to the other.
pub(super) fn arc(first: f64, second: f64) -> (f64, f64) {
    let width = (second - first).rem_euclid(TAU);

    if width <= PI {
        (first, width)
    } else {
        (second, TAU - width)
    }
}
