//! Brute force, Franklin's R3: one line of sight to each target, in any model. It takes time in
//! proportion to the cells times the radius, and serves as the reference.

use rayon::prelude::*;

use super::answers::{Answers, Tally};
use super::task::Task;
use crate::error::Result;
use crate::sight::Offset;

/// Answers for one cell, unless it is the observer's own.
pub(super) fn answer(
    Task { terrain, view, .. }: &Task,
    target: Offset,
    answers: &mut Answers,
) -> Result<()> {
    if target != (0, 0)
        && !view.ground(terrain, target)?.is_nan()
        && view.is_in_range(target, view.distances.squared(target.0, target.1))
    {
        let mut line = view.aim(
            terrain,
            target.into(),
            view.target_height,
            view.output.is_dense(),
        )?;

        view.rules().follow(terrain, view, target, &mut line)?;

        match view.object.filter(|_| line.found.visible) {
            Some(object) => {
                let clear = view.clear_below_eye(terrain, target, &line)?;
                answers.add_viewer(target, line.found, object.shown(clear));
            }
            None => answers.add(target, line.found),
        }
    }
    answers.pass_on()
}

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let (rows, cols) = task.view.window.offsets(task.view.cell);
    let solve_row = |row: i64| {
        let mut answers = task.answers();
        (cols.0..=cols.1).try_for_each(|col| {
            answer(task, (row, col), &mut answers).and_then(|()| task.count(1))
        })?;
        answers.finish()
    };

    if task.parallel {
        (rows.0..=rows.1)
            .into_par_iter()
            .map(solve_row)
            .try_reduce(Tally::default, |a, b| Ok(a + b))
    } else {
        (rows.0..=rows.1).try_fold(Tally::default(), |tally, row| Ok(tally + solve_row(row)?))
    }
}
