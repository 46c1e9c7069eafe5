//! Places the names of the structures in the sky above them, so that none overlaps another.

use super::sheet::Sheet;
use crate::pictures::surface::{Anchor, Lettering, Point};

pub const LETTERING: Lettering = Lettering::new(3.6).anchored(Anchor::Middle);

/// A longer name is cut short.
const WIDEST: f64 = 40.0;

/// The space between two names in a row, and the distance from one row to the next.
const GAP: f64 = 2.0;
const ROW: f64 = 5.0;

/// The room for the lines from the lowest row down to the tips.
const LEADERS: f64 = 14.0;

pub struct Name {
    pub text: String,
    /// The middle of its baseline.
    pub at: Point,
}

/// A name for each of some tips, in their order. `skyline` has the points of the skyline.
pub fn place(tips: &[(Point, &str)], skyline: &[Point], sheet: &Sheet) -> Vec<Name> {
    let name = |&(at, text): &(Point, &str)| Name {
        text: LETTERING.fitted(text, WIDEST),
        at,
    };
    let mut names = Vec::from_iter(tips.iter().map(name));

    let mut order = Vec::from_iter(0..names.len());
    order.sort_by(|&a, &b| names[a].at.0.total_cmp(&names[b].at.0));

    let widths = Vec::from_iter(names.iter().map(|name| LETTERING.width(&name.text) + GAP));
    let rows = (widths.iter().sum::<f64>() / (0.8 * sheet.width)).ceil() as usize;

    for row in 0..rows {
        let members = Vec::from_iter(order.iter().copied().skip(row).step_by(rows));
        let wishes = Vec::from_iter(members.iter().map(|&one| (names[one].at.0, widths[one])));

        for (&one, x) in members.iter().zip(spread(&wishes, sheet.width)) {
            names[one].at.0 = x;
        }
    }

    let lowest_row = (ceiling(&names, skyline) - LEADERS).max(sheet.top + ROW * rows as f64);
    for (place, &one) in order.iter().enumerate() {
        names[one].at.1 = lowest_row - ROW * (place % rows) as f64;
    }
    names
}

/// The highest of the tips, and of the skyline under their names.
fn ceiling(names: &[Name], skyline: &[Point]) -> f64 {
    let is_under = |point: &&Point| {
        let mut names = names.iter();
        names.any(|name| (name.at.0 - point.0).abs() < WIDEST / 2.0)
    };

    let tips = names.iter().map(|name| name.at.1);
    let land = skyline.iter().filter(is_under).map(|point| point.1);
    tips.chain(land).fold(f64::INFINITY, f64::min)
}

/// Neighbours in a row that touch each other, and so move as one.
struct Run {
    count: usize,
    width: f64,
    /// The sum of the places at which each member would have the run start.
    wished_starts: f64,
}

impl Run {
    fn start(&self, room: f64) -> f64 {
        let mean = self.wished_starts / self.count as f64;
        mean.min(room - self.width - GAP).max(GAP)
    }
}

/// The middles of things in a row of the width `room`. Each wish has a middle and a width, and they
/// come from left to right.
fn spread(wishes: &[(f64, f64)], room: f64) -> Vec<f64> {
    let mut runs: Vec<Run> = Vec::new();

    for &(middle, width) in wishes {
        let mut run = Run {
            count: 1,
            width,
            wished_starts: middle - width / 2.0,
        };

        while let Some(before) = runs.pop_if(|last| last.start(room) + last.width > run.start(room))
        {
            let shifted = run.wished_starts - run.count as f64 * before.width;
            run = Run {
                count: before.count + run.count,
                width: before.width + run.width,
                wished_starts: before.wished_starts + shifted,
            };
        }
        runs.push(run);
    }

    let mut middles = Vec::new();
    for run in runs {
        let mut left = run.start(room);

        for &(_, width) in &wishes[middles.len()..][..run.count] {
            middles.push(left + width / 2.0);
            left += width;
        }
    }
    middles
}
