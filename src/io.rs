//! Analyses from file to file.
//!
//! Each call chooses between memory and scratch by the run's budget. An output appears only when it is
//! complete, so a failure or a cancel leaves nothing behind and harms no existing file.

pub use crate::commands::accuracy::{accuracy, score};
pub use crate::commands::cumulative::cumulative;
pub use crate::commands::horizon::skyline;
pub use crate::commands::intervisibility::{intervisibility, links};
#[doc(hidden)]
pub use crate::commands::prepare::RESTART;
pub use crate::commands::prepare::prepare;
pub use crate::commands::site::{Places, site};
pub use crate::commands::tin::{TinSummary, tin};
pub use crate::commands::total::total_viewshed;
pub use crate::commands::viewshed::viewshed;
pub use crate::formats::files::{Destination, Input, Points};
pub use crate::formats::staging::abandon_outputs;
