//! The answers of one viewshed at chosen cells, such as those under the pixels of a screen. Its
//! memory follows their number, and not the size of the terrain.

use std::sync::atomic::Ordering::Relaxed;

use super::{Batch, Plan, Summary, solve};
use crate::error::{Result, fail};
use crate::runtime::{Job, shared_bytes};
use crate::sight::{HIDDEN, Observer, Output, VISIBLE, ViewshedOptions};
use crate::terrain::Terrain;

/// Says in `seen` whether each of some cells is visible. `indices` names those cells, in ascending
/// order.
pub(crate) fn sample(
    terrain: &Terrain,
    observer: &Observer,
    options: &ViewshedOptions,
    (indices, seen): (&[u64], &mut [u8]),
    job: &Job,
) -> Result<Summary> {
    let rows = terrain.grid.rows as u64;
    let cols = terrain.grid.cols as u64;

    if options.output != Output::Visible {
        fail!(Argument, "only the visible output is given at chosen cells");
    }

    if !indices.is_sorted() || indices.last().is_some_and(|&last| last >= rows * cols) {
        fail!(
            Argument,
            "the indices have to ascend, and to be less than the grid's {} cells",
            rows * cols
        );
    }

    let mut plan = Plan::announced(&terrain.grid, observer, options)?;
    plan.stand_on(terrain)?;
    seen.fill(HIDDEN);

    let seen = shared_bytes(seen);
    let window = plan.view.window;
    let start = |row: usize| indices.partition_point(|&index| index < row as u64 * cols);
    let starts = Vec::from_iter((window.row..=window.row + window.rows).map(start));

    let sink = |batch: &Batch| {
        for stretch in batch.stretches() {
            let row = stretch.row - window.row;
            let first = stretch.row as u64 * cols + stretch.col as u64;
            let from = starts[row]
                + indices[starts[row]..starts[row + 1]].partition_point(|&index| index < first);

            let places = indices[from..]
                .iter()
                .map(|index| index - first)
                .take_while(|&place| place < 64);

            for (_, seen) in places
                .zip(&seen[from..])
                .filter(|(place, _)| stretch.given >> place & 1 == 1)
            {
                seen.store(VISIBLE, Relaxed);
            }
        }
        Ok(())
    };

    let tally = solve(terrain, &plan.view, &sink, None, job)?;
    plan.review(terrain)?;
    Ok(plan.summary(&terrain.grid, tally))
}
