//! An observer as an upright object, and how much of it a viewer sees.

use super::GRAZE;

/// Visible heights are rounded down to this many steps in a metre. Then algorithms that round
/// differently give the same cells, and the map compresses far better.
const STEPS_PER_METRE: f64 = 100.0;

/// The upright line from what an observer stands on to its eye.
#[derive(Clone, Copy)]
pub(crate) struct Object {
    pub height: f64,
    /// The metres of the object that are above the cover of its own cell.
    pub exposed: f64,
}

impl Object {
    /// The visible height for a viewer who sees the top, and whose view the terrain leaves clear
    /// for `clear` metres below that.
    #[inline(always)]
    pub fn shown(&self, clear: f64) -> f32 {
        let clear = clear + GRAZE;
        let shown = if clear >= self.exposed {
            self.exposed
        } else {
            (clear * STEPS_PER_METRE).floor() / STEPS_PER_METRE
        };

        // Whoever sees the top sees at least the micrometre by which a line may graze.
        let least = if self.height < GRAZE {
            self.height
        } else {
            GRAZE
        };
        (if shown > least { shown } else { least }) as f32
    }
}
