//! Follows one sight line without reading most of it. The line is halved again and again, and a
//! part is left out when the tile maxima show that nothing in it could change the answer.

use super::{GRAZE, SightLine};
use crate::error::Result;

/// A part of this many steps or fewer is read.
pub(crate) const READ: i64 = 8;

/// The way from an eye to a target, in steps of about a cell.
pub(crate) trait Track {
    fn steps(&self) -> i64;

    /// A height above the eye that the shadow of no obstacle from step `from` up to step `to`
    /// exceeds at the target.
    fn ceiling(&self, from: i64, to: i64) -> f64;

    /// Gives `line` the obstacles from step `from` up to step `to`.
    fn follow(&self, from: i64, to: i64, line: &mut SightLine) -> Result<()>;
}

/// Gives `line` every obstacle that bears on what it is asked.
pub(crate) fn search(track: &impl Track, line: &mut SightLine) -> Result<()> {
    let steps = track.steps();
    let is_thorough = line.thorough;
    if is_thorough {
        highest(track, 0, steps, line)?;
    }
    if !is_thorough || !line.found.visible {
        first(track, 0, steps, line)?;
    }
    Ok(())
}

/// Finds the highest shadow, if that is above the target's ground. The more promising half comes
/// first.
fn highest(track: &impl Track, from: i64, to: i64, line: &mut SightLine) -> Result<()> {
    if to - from <= READ {
        return track.follow(from, to, line);
    }

    let middle = (from + to) / 2;
    let [near, far] =
        [(from, middle), (middle, to)].map(|(from, to)| (track.ceiling(from, to), from, to));
    for (ceiling, from, to) in if near.0 >= far.0 {
        [near, far]
    } else {
        [far, near]
    } {
        if ceiling - line.found.rise > line.found.needed.max(GRAZE / 2.0) {
            highest(track, from, to, line)?;
        }
    }
    Ok(())
}

/// Finds the first obstacle that hides the target.
fn first(track: &impl Track, from: i64, to: i64, line: &mut SightLine) -> Result<()> {
    let is_past = line
        .blocked_at
        .is_some_and(|share| share * (track.steps() as f64) < from as f64 - 0.5);
    if is_past || track.ceiling(from, to) - line.top() <= GRAZE / 2.0 {
        return Ok(());
    }
    if to - from <= READ {
        return track.follow(from, to, line);
    }

    first(track, from, (from + to) / 2, line)?;
    first(track, (from + to) / 2, to, line)
}
