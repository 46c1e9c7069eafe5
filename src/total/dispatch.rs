//! Takes a total viewshed through its tiles, with the solver of its algorithm.

use super::plan::TotalPlan;
use super::tile::Tile;
use super::{
    Extreme, TotalAlgorithm, TotalOutput, TotalSummary, band_of_sight, exact, lines, reach,
};
use crate::error::Result;
use crate::geometry::{Plane, Window};
use crate::runtime::Job;
use crate::terrain::Terrain;

impl TotalPlan {
    /// Gives `keep` the values of each tile.
    pub fn solve(
        &self,
        terrain: &Terrain,
        side: usize,
        job: &Job,
        mut keep: impl FnMut(Window, &[f32]) -> Result<()>,
    ) -> Result<TotalSummary> {
        let mut summary = TotalSummary::default();
        let mut done = 0;
        for window in self
            .window
            .slices(side)
            .flat_map(|slice| slice.pieces(side))
        {
            let planes = window
                .row_range()
                .map(|row| Plane::local(&self.grid, (row as i64, self.grid.cols as i64 / 2)))
                .collect();

            let [own, halo] = self.surrounded(window);
            let tile = &Tile {
                plan: self,
                terrain,
                window: own,
                halo,
                planes,
            };

            let job = &job.share(done, window.cells(), self.window.cells());
            let mut values = match self.options.algorithm {
                TotalAlgorithm::Lines => lines::solve(tile, job),
                TotalAlgorithm::BandOfSight => band_of_sight::solve(tile, job),
                TotalAlgorithm::Exact => exact::solve(tile, job),
            }?;

            if self.options.output == TotalOutput::Share {
                job.stage(1.0, 1.0)
                    .parallel(1, |meter| reach::divide(tile, &mut values, meter))?;
            }

            for (i, &value) in values
                .iter()
                .enumerate()
                .filter(|(_, value)| !value.is_nan())
            {
                let cell = (window.row + i / window.cols, window.col + i % window.cols);
                for (extreme, sign) in [(&mut summary.most, 1.0), (&mut summary.least, -1.0)] {
                    if extreme.is_none_or(|old| {
                        sign * value > sign * old.value || (value == old.value && cell < old.cell)
                    }) {
                        *extreme = Some(Extreme {
                            cell,
                            point: self.grid.centre(cell.0 as f64, cell.1 as f64),
                            value,
                        });
                    }
                }

                summary.cells += 1;
            }

            keep(window, &values)?;
            done += window.cells();
        }
        Ok(summary)
    }
}
