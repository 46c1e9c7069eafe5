//! The part of a total viewshed that a solver works on.

use super::TotalOutput;
use super::plan::TotalPlan;
use crate::error::Result;
use crate::geometry::{Plane, Window};
use crate::terrain::Terrain;

/// The observers at work, and the cells that they can see.
pub(super) struct Tile<'a> {
    pub plan: &'a TotalPlan,
    pub terrain: &'a Terrain<'a>,
    pub window: Window,
    pub halo: Window,
    /// The ground's measure in each row of `window`.
    pub planes: Vec<Plane>,
}

impl Tile<'_> {
    /// Calls `visit` with each row of `window` and its heights.
    pub fn for_rows(
        &self,
        window: Window,
        mut visit: impl FnMut(usize, &[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut heights = vec![0.0; window.cols];
        window.slices(1).try_for_each(|line| {
            self.terrain
                .read(line, &mut heights)
                .and_then(|()| visit(line.row, &heights))
        })
    }

    /// Visits the rows of a tile, with the tops of each row after its ground.
    pub fn for_rows_and_tops(
        &self,
        window: Window,
        mut visit: impl FnMut(usize, &[f64], &[f64]) -> Result<()>,
    ) -> Result<()> {
        let mut tops = vec![0.0; window.cols];
        self.for_rows(window, |row, ground| {
            tops.copy_from_slice(ground);
            self.terrain
                .raise(
                    Window {
                        row,
                        rows: 1,
                        ..window
                    },
                    &mut tops,
                )
                .and_then(|()| visit(row, ground, &tops))
        })
    }

    /// Adds each observer's own cell to an estimate, and gives NaN where none can stand.
    pub fn finish_estimate(&self, values: &mut [f32]) -> Result<()> {
        let options = &self.plan.options;
        let counts = options.output != TotalOutput::Farthest
            && options
                .sector_range
                .as_ref()
                .is_none_or(|range| range.start == 0);

        self.for_rows_and_tops(self.window, |row, ground, tops| {
            let area = self.planes[row - self.window.row].cell_area() as f32;
            let line = &mut values[self.window.index(row, self.window.col)..];
            for (value, cover) in line
                .iter_mut()
                .zip(tops.iter().zip(ground).map(|(top, ground)| top - ground))
            {
                let own = if counts && cover <= options.most_cover() {
                    area
                } else {
                    0.0
                };

                *value = if options.can_stand(cover) {
                    *value + own
                } else {
                    f32::NAN
                };
            }
            Ok(())
        })
    }
}
