//! A whole visibility study, from its files to a folder.
//!
//! | Step | Files |
//! |---|---|
//! | Read what the study is about | `request`, `reader`, `subjects`, `schemes`, `receptors` |
//! | Decide on its maps and its files | `themes`, `contents`, `study` |
//! | Compute each map, and tally the receptors as its rows pass | `maps`, `picture` |
//! | Write what follows from the maps | `tables`, `layers` |
//! | Look from each viewpoint | `viewpoints` |
//! | Say how it was made | `sources`, `method`, `report` |

mod contents;
mod layers;
mod maps;
mod method;
mod picture;
mod reader;
mod receptors;
mod report;
mod request;
mod schemes;
mod sources;
mod steps;
mod study;
mod subjects;
mod tables;
mod themes;
mod viewpoints;

pub(crate) use request::{MORE_MAPS, ZtvJob};
pub(crate) use sources::public_name;
