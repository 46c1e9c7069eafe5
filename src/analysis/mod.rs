//! Questions about many observers, and the skyline of one.

mod accuracy;
mod crowd;
mod cumulative;
mod fields;
mod intervisibility;
mod siting;
mod skyline;
mod spacing;
mod viewpoints;

pub use accuracy::{Errors, Score, Study};
pub use crowd::Observers;
pub(crate) use cumulative::Cumulative;
pub use cumulative::{CumulativeCell, CumulativeOutput, CumulativeSummary, NO_COUNT};
pub(crate) use fields::{Decimals, Fields};
#[cfg(feature = "gdal")]
pub(crate) use fields::{key, number};
pub use intervisibility::Link;
pub use siting::{Candidates, Goal, Site, Siting};
pub use skyline::SkylinePoint;
#[cfg(feature = "gdal")]
pub(crate) use skyline::skyline_window;
