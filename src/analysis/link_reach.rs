//! The parts of a terrain that links pass over, so that a job need not read the rest.

use super::intervisibility::{LinkOptions, Pairs};
use super::observers::Observers;
use crate::geometry::{BLOCK_SIDE, Focus, Grid, VAST_CELLS, Window};
use crate::sight::{Output, View};

/// The cells beside a line that bear on it.
const RIM: i64 = 4;

impl LinkOptions {
    /// The parts of a vast terrain that the links pass over. There is no focus if they cover much
    /// of the terrain.
    pub(crate) fn focus(
        &self,
        grid: &Grid,
        observers: &Observers,
        targets: &Observers,
    ) -> Option<Focus> {
        if grid.window().cells() < VAST_CELLS {
            return None;
        }
        if self.pairs != Pairs::All
            && let Some(focus) = Focus::on(grid, observers.reaches(grid, &self.method))
        {
            return Some(focus);
        }

        // A line is a few blocks long at least, so this many could not leave most blocks out.
        let starts = observers.cells_on(grid);
        let ends = &targets.cells_on(grid);
        if starts.len() * ends.len() > grid.window().cells() / BLOCK_SIDE.pow(2) {
            return None;
        }

        let lines = starts
            .into_iter()
            .flat_map(|start| ends.iter().map(move |&end| (start, end)));
        Focus::on(
            grid,
            lines.flat_map(|(start, end)| windows_along(grid, start, end)),
        )
    }

    /// The part of the terrain that any link may pass over.
    pub(crate) fn window(&self, grid: &Grid, observers: &Observers, targets: &Observers) -> Window {
        let whole = grid.window();
        let is_in_space = self.method.is_in_space();

        // On a grid that goes round the planet, a line may leave at one side and enter at the
        // other.
        if grid.period().is_some() || (is_in_space && whole.cells() < VAST_CELLS) {
            return whole;
        }

        let points = observers.list.iter().chain(&targets.list);
        let cells = points.filter_map(|(_, point)| point.as_ref().ok()?.position.cell(grid).ok());
        let spans = cells.map(|(row, col)| [(row - RIM, row + RIM), (col - RIM, col + RIM)]);
        let around = spans.reduce(|a, b| [0, 1].map(|i| (a[i].0.min(b[i].0), a[i].1.max(b[i].1))));
        let between = around
            .and_then(|[rows, cols]| whole.clip(rows, cols))
            .unwrap_or(whole);

        if !is_in_space {
            return between;
        }

        // A line that is straight in space bows on the grid, which each observer's view allows for.
        let ends = targets.cells_on(grid);
        let bowed = |observer| {
            let viewpoint = self.viewpoint(grid, observer, &ends).ok()?;
            Some(
                View::plan(grid, &viewpoint, Output::HeightNeeded)
                    .ok()?
                    .extent,
            )
        };

        let placed = observers.list.iter().flat_map(|(_, observer)| observer);
        placed
            .filter_map(bowed)
            .fold(between, |all, one| all.union(&one))
    }
}

/// Small windows that together hold the straight line between two cells.
fn windows_along(grid: &Grid, start: (i64, i64), end: (i64, i64)) -> impl Iterator<Item = Window> {
    const STEP: i64 = 64;

    let length = (end.0 - start.0).abs().max((end.1 - start.1).abs());
    let steps = length / STEP + 1;

    (0..=steps).filter_map(move |step| {
        let row = start.0 + (end.0 - start.0) * step / steps;
        let col = start.1 + (end.1 - start.1) * step / steps;
        grid.window()
            .clip((row - STEP, row + STEP), (col - STEP, col + STEP))
    })
}
