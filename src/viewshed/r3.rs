//! Brute force, Franklin's R3: one line of sight to each target, in any model. It takes time in
//! proportion to the cells times the radius, and serves as the reference.

use rayon::prelude::*;

use super::answers::Tally;
use super::task::Task;
use crate::error::Result;

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let (terrain, view) = (task.terrain, task.view);
    let (rows, cols) = view.window.offsets(view.cell);
    let solve_row = |row: i64| {
        let mut answers = task.answers();
        for target in (cols.0..=cols.1).map(|col| (row, col)).filter(|&target| target != (0, 0)) {
            if view.is_in_range(target, view.distances.squared(target.0, target.1))
                && !view.ground(terrain, target)?.is_nan()
            {
                let mut line = view.aim(terrain, target, view.target_height, view.output.is_dense())?;
                view.rules.follow(terrain, view, target, &mut line)?;
                answers.add(target, line.found);
                answers.pass_on()?;
            }
            task.count(1)?;
        }
        answers.finish()
    };
    match task.parallel {
        true => (rows.0..=rows.1).into_par_iter().map(solve_row).try_reduce(Tally::default, |a, b| Ok(a + b)),
        false => (rows.0..=rows.1).try_fold(Tally::default(), |tally, row| Ok(tally + solve_row(row)?)),
    }
}
