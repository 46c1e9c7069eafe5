//! The part of a total viewshed that a solver works on.

use super::TotalOutput;
use super::plan::TotalPlan;
use crate::error::Result;
use crate::terrain::{Plane, Terrain, Window};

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
    pub fn for_rows(&self, window: Window, mut visit: impl FnMut(usize, &[f64]) -> Result<()>) -> Result<()> {
        let mut heights = vec![0.0; window.cols];
        window
            .slices(1)
            .try_for_each(|line| self.terrain.read(line, &mut heights).and_then(|()| visit(line.row, &heights)))
    }

    /// Adds each observer's own cell to an estimate, and makes voids NaN.
    pub fn finish_estimate(&self, values: &mut [f32]) -> Result<()> {
        let options = &self.plan.options;
        let counts = options.output != TotalOutput::Farthest
            && options.sector_range.as_ref().is_none_or(|range| range.start == 0);
        self.for_rows(self.window, |row, heights| {
            let own = if counts { self.planes[row - self.window.row].cell_area() as f32 } else { 0.0 };
            let line = values[self.window.index(row, self.window.col)..].iter_mut().zip(heights);
            line.for_each(|(value, height)| *value = if height.is_nan() { f32::NAN } else { *value + own });
            Ok(())
        })
    }
}
