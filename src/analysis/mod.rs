//! Questions about many observers, and the skyline of one.

mod accuracy;
mod crowd;
mod cumulative;
mod fields;
mod groups;
mod intervisibility;
mod memory;
mod neighbours;
mod profile;
mod siting;
mod skyline;
mod spacing;
mod viewpoints;

pub use accuracy::{Errors, Score, Study};
pub use crowd::Observers;
pub(crate) use cumulative::Cumulative;
pub use cumulative::{CumulativeCell, CumulativeOutput, CumulativeSummary, NO_COUNT};
pub(crate) use fields::{Choice, Fields, Purpose};
pub use intervisibility::{Link, LinkOptions, Pairs};
pub(crate) use memory::{Analysis, Demand};
pub(crate) use siting::{AreaTest, Wanted, extent};
pub use siting::{Candidates, Goal, Site, Siting};
pub use skyline::SkylinePoint;
pub(crate) use skyline::skyline_window;
pub(crate) use {
    accuracy::Differences, crowd::OBSERVER_BYTES, fields::COORDINATES, profile::Profile,
};
