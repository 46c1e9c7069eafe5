//! The ways to compute a viewshed.

use crate::names::named_enum;

named_enum! {
    /// A way to compute a viewshed.
    Algorithm, "algorithm" {
        /// The horizon sweep with tile skipping.
        Horizon = "horizon",
        /// Divide-and-conquer merging of horizons.
        Dac = "dac",
        /// Brute force: one line of sight to each target.
        R3 = "r3",
        /// Van Kreveld's radial sweep.
        Radial = "radial",
        /// Franklin's rays to the boundary. It is approximate.
        R2 = "r2" as "r2 (approximate)",
        /// The cache-oblivious distribution sweep.
        Funnel = "funnel",
    }
}

impl Algorithm {
    /// " (approximate)" if it is, to follow its name or its result.
    pub fn caveat(self) -> &'static str {
        if self == Self::R2 {
            " (approximate)"
        } else {
            ""
        }
    }

    /// Whether it keeps lists of cells, which then get half of a job's memory.
    pub(crate) fn keeps_lists(self) -> bool {
        !matches!(self, Self::Horizon | Self::R3)
    }
}
