//! The horizon of one quadrant, on a screen where straight edges stay straight. A point that is `a`
//! along the quadrant's first axis, `b` along its second and `z` above the eye has the depth `a +
//! b`. It is drawn at `b / depth` across, from 0 to 1, and `z / depth` up.

use std::collections::BTreeMap;
use std::ops::Bound::{Excluded, Included, Unbounded};

/// A part of the screen that is narrower than this comes from rounding. At 100 km it is 0.01 mm.
pub(super) const THIN: f64 = 1e-10;

#[derive(Clone, Copy)]
pub(super) struct Line {
    across: f64,
    up: f64,
    slope: f64,
}

impl Line {
    const NONE: Self = Self {
        across: 0.0,
        up: f64::NEG_INFINITY,
        slope: 0.0,
    };

    #[inline]
    pub fn at(&self, across: f64) -> f64 {
        self.up + self.slope * (across - self.across)
    }

    /// How far a point is above the plane of this line and the eye.
    #[inline]
    pub fn clearance(&self, [a, b, z]: [f64; 3]) -> f64 {
        if self.up == Self::NONE.up {
            1.0
        } else {
            z - self.up * (a + b) - self.slope * (b - self.across * (a + b))
        }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Span {
    pub from: f64,
    pub to: f64,
    pub line: Line,
}

pub(super) struct Horizon {
    /// The lines of the horizon, keyed by the bits of the place where each ends. Those bits sort as
    /// the numbers do.
    lines: BTreeMap<u64, Line>,
    won: Vec<(f64, f64)>,
}

fn key(across: f64) -> u64 {
    (across + 0.0).to_bits()
}

impl Horizon {
    pub fn new() -> Self {
        Self {
            lines: [(key(1.0), Line::NONE)].into(),
            won: Vec::new(),
        }
    }

    /// The spans that fill a part of the screen. A thin one goes to its neighbour.
    #[inline]
    pub fn spans(&self, mut from: f64, to: f64) -> impl Iterator<Item = Span> {
        let mut lines = self
            .lines
            .range((Included(key((from + THIN).min(to))), Unbounded));

        std::iter::from_fn(move || {
            let least = (from < to).then(|| (from + THIN).min(to))?;
            let (end, &line) = lines.find(|(end, _)| f64::from_bits(**end) >= least)?;
            let end = Some(f64::from_bits(*end))
                .filter(|end| to - end > THIN)
                .unwrap_or(to);

            Some(Span {
                from: std::mem::replace(&mut from, end),
                to: end,
                line,
            })
        })
    }

    /// Adds an edge between two points of the screen.
    pub fn raise(&mut self, mut ends: [(f64, f64); 2]) {
        ends.sort_by(|a, b| a.0.total_cmp(&b.0));
        let [(from, up), (to, last)] = ends;

        let line = Line {
            across: from,
            up,
            slope: (last - up) / (to - from),
        };

        let mut won = std::mem::take(&mut self.won);
        if to - from > THIN && line.slope.is_finite() {
            for Span {
                from,
                to,
                line: old,
            } in self.spans(from, to)
            {
                let [first, last] = [from, to].map(|across| line.at(across) - old.at(across));
                let crossing = || from + (to - from) * (first / (first - last));

                let part = match (first > 0.0, last > 0.0) {
                    (false, false) => continue,
                    (true, true) => (from, to),
                    (true, false) => (from, crossing().min(to)),
                    (false, true) => (crossing().min(to), to),
                };

                match won.last_mut().filter(|before| before.1 == part.0) {
                    Some(before) => before.1 = part.1,
                    None => won.push(part),
                }
            }
        }

        for (from, to) in won.drain(..).filter(|(from, to)| to - from > THIN) {
            let before = self
                .lines
                .range(key(from)..)
                .next()
                .map_or(Line::NONE, |(_, &line)| line);

            while let Some((&end, _)) = self
                .lines
                .range((Excluded(key(from)), Excluded(key(to))))
                .next()
            {
                self.lines.remove(&end);
            }

            self.lines.extend([(key(from), before), (key(to), line)]);
        }

        self.won = won;
    }
}
