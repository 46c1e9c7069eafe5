//! Questions about many observers, and the skyline of one.

mod accuracy;
mod cumulative;
mod fields;
mod given_pairs;
mod groups;
mod intervisibility;
mod link_reach;
mod memory;
mod neighbours;
mod observers;
mod profile;
mod ridges_and_channels;
mod siting;
mod skyline;
pub(crate) mod snapping;
mod spacing;

pub use accuracy::{Errors, Score, Study};
pub(crate) use cumulative::Cumulative;
pub use cumulative::{CumulativeCell, CumulativeOutput, CumulativeSummary, NO_COUNT};
pub(crate) use fields::{Choice, Fields, Purpose};
pub(crate) use groups::MOST_GROUPS;
pub use intervisibility::{Link, LinkOptions, Pairs};
pub(crate) use memory::{Analysis, Demand};
pub use observers::Observers;
pub(crate) use siting::{AreaTest, Wanted, extent};
pub use siting::{Candidates, Goal, Site, Siting};
pub use skyline::SkylinePoint;
pub(crate) use skyline::skyline_window;
pub(crate) use {
    accuracy::Differences, fields::COORDINATES, observers::OBSERVER_BYTES, profile::Profile,
};
