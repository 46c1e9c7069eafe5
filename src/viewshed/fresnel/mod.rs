//! Fresnel maps: for a link from a mast to every cell, how clear its first Fresnel zone is, or how
//! high the far antenna has to be.
//!
//! Each octant is cut into thin wedges. A wedge reads its cells once, draws their edges in the
//! perspective from the mast, and lets the [packet kernel](crate::packet) follow its lines.

mod perspective;
mod targets;
mod wedge;

use rayon::prelude::*;

use self::perspective::Perspective;
use self::targets::{NEAR, give, is_wanted};
use self::wedge::Wedge;
use super::answers::Tally;
use super::octant::Octant;
use super::task::Task;
use crate::error::Result;
use crate::sight::{Algorithm, Offset, Output};

/// The cells across a corridor of the kernel, at the far end of its octant.
const CORRIDOR_CELLS: f64 = 2.0;

/// The corridors of a wedge, if memory allows. Their number changes no result.
const USUAL_CORRIDORS: u64 = 16;

/// About the bytes that a corridor takes for each of its layers.
const CORRIDOR_BYTES: u64 = 400;

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let view = task.view;
    let (rows, cols) = view.window.offsets(view.cell);

    let is_too_bent = view.space().is_some_and(|space| space.bend.is_none());
    if view.algorithm == Algorithm::R3 || is_too_bent {
        let row = |row: i64| one_by_one(task, (cols.0..=cols.1).map(|col| (row, col)));
        let rows = (rows.0..=rows.1).into_par_iter().map(row);
        return rows.try_reduce(Tally::default, |a, b| Ok(a + b));
    }

    let near = (-NEAR..=NEAR).flat_map(|row| (-NEAR..=NEAR).map(move |col| (row, col)));
    let near = one_by_one(task, near)?;

    let wedges = Vec::from_iter(Octant::eight(view).flat_map(|octant| wedges(task, octant)));
    let tallies = wedges
        .par_iter()
        .map_init(Default::default, |corridors, wedge| {
            wedge.solve(task, corridors)
        });

    let tallies: Vec<_> = tallies.collect::<Result<_>>()?;
    Ok(tallies.into_iter().fold(near, |sum, tally| sum + tally))
}

fn wedges<'a>(task: &Task<'a>, octant: Octant) -> impl Iterator<Item = Wedge<'a>> + use<'a> {
    let layers = octant.layers.1.max(0) as u64;
    let all = (layers as f64 / CORRIDOR_CELLS).ceil() as usize;

    let each_thread = task.workspace().memory / (2 * rayon::current_num_threads() as u64);
    let together =
        (each_thread / (CORRIDOR_BYTES * layers.max(1))).clamp(1, USUAL_CORRIDORS) as usize;

    let perspective = Perspective::new(task.view, octant);
    (0..all).step_by(together).map(move |first| Wedge {
        perspective,
        corridors: first..all.min(first + together),
        density: all as f64,
    })
}

/// Follows a single line to each of some targets.
fn one_by_one(task: &Task, targets: impl Iterator<Item = Offset>) -> Result<Tally> {
    let Task { terrain, view, .. } = *task;
    let mut answers = task.answers();

    for offset in targets {
        let base = view.stand(terrain, offset.into(), view.target_on)?.base;
        if base.is_nan() || !is_wanted(view, offset, base) {
            continue;
        }

        let distance = view.distance_to(offset.into());
        let zone = view.zone(terrain, offset.into(), view.target_height, distance)?;
        let value = match view.output {
            Output::Fresnel => zone.and_then(|zone| zone.fresnel),
            _ => zone.map(|zone| zone.height_for_fresnel),
        };

        give(view, &mut answers, offset, value.unwrap_or(f64::NAN));
        answers.pass_on()?;
        task.count(1)?;
    }
    answers.finish()
}
