//! All that the horizon sweep asks of a terrain.

use super::{Terrain, Window};
use crate::error::Result;

/// Heights in metres, wherever they come from.
pub(crate) trait Relief: Sync {
    /// Fills `out` with the ground of a window, row by row, and NaN for voids.
    fn heights(&self, window: Window, out: &mut [f64]) -> Result<()>;

    /// Fills `out` with the tops of a window that has the given ground. It may give false instead if they are the same.
    fn tops(&self, window: Window, ground: &[f64], out: &mut [f64]) -> Result<bool>;

    /// Hints that a window will soon be read.
    fn expect(&self, window: Window);

    /// A height that no top of a window exceeds; minus infinity if it surely has only voids.
    fn bound(&self, window: Window) -> f64;
}

impl Relief for Terrain<'_> {
    fn heights(&self, window: Window, out: &mut [f64]) -> Result<()> {
        self.read(window, out)
    }

    fn tops(&self, window: Window, ground: &[f64], out: &mut [f64]) -> Result<bool> {
        if !self.may_have_cover(window) {
            return Ok(false);
        }
        let ground = &ground[..window.cells()];
        let out = &mut out[..window.cells()];
        out.copy_from_slice(ground);
        self.raise(window, out)?;
        Ok(bytemuck::cast_slice::<_, u64>(ground) != bytemuck::cast_slice::<_, u64>(out))
    }

    fn expect(&self, window: Window) {
        self.prefetch(window);
    }

    fn bound(&self, window: Window) -> f64 {
        self.highest(window)
    }
}
