//! Horizons, the sky and the sun, with every cell as an observer.
//!
//! The result comes in *stripes* of whole rows. A stripe is cut into *patches*, and a thread takes
//! a patch through every direction with the packet kernel's parallel rays.
//!
//! | Step | File |
//! |---|---|
//! | The options, and which go together | `options` |
//! | The times at which the sun is looked for, and where it then is | `sun` |
//! | The *zones* of the grid, whose cells share one measure of the ground and one sun | `zones` |
//! | The heights that a window needs, and the memory for them | `plan` |
//! | The stripes, and the tops that their rays cross | `stripes`, `surroundings` |
//! | The slope of the horizon at each cell of a patch | `patch` |
//! | From those slopes to each output | `measures` |
//! | The message about rays that leave the terrain | `rim` |

mod measures;
mod options;
mod patch;
mod plan;
mod rim;
mod stripes;
mod sun;
mod surroundings;
mod zones;

pub(crate) use options::{SkyOptions, SkyOutput};
pub(crate) use plan::SkyPlan;
pub(crate) use stripes::SkySummary;
