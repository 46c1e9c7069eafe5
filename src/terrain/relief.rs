//! All that the horizon sweep asks of a terrain.

use super::{Terrain, Window};
use crate::error::Result;

/// Heights in metres, wherever they come from.
pub(crate) trait Relief: Sync {
    /// Fills `out` with the heights of a window, row by row, and NaN for voids.
    fn heights(&self, window: Window, out: &mut [f64]) -> Result<()>;

    /// Hints that a window will soon be read.
    fn expect(&self, _: Window) {}

    /// A height that no cell of a window exceeds; minus infinity if it surely has only voids.
    fn bound(&self, window: Window) -> f64;
}

impl Relief for Terrain<'_> {
    fn heights(&self, window: Window, out: &mut [f64]) -> Result<()> {
        self.read(window, out)
    }

    fn expect(&self, window: Window) {
        if let Some(window) = self.window.intersect(&window).filter(|_| self.pages().is_none()) {
            _ = self.blocks(window, |heights| heights.prefetch(window));
        }
    }

    fn bound(&self, window: Window) -> f64 {
        self.maxima.bound(window)
    }
}
