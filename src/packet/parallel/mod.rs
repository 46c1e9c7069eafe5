//! Rays that leave every point of a lattice in one direction.
//!
//! The lattice is cut into *layers*, which the rays cross at least as fast as they move along them.
//! Neighbours in a layer take neighbouring vector lanes. Their crossings then have the same
//! offsets, weights and distances, so a crossing is two loads and no gather.
//!
//! ```text
//!    layer 2   .   .  /.  /.  /.  /.
//!    layer 1   .   . / . / . / . / .
//!    layer 0   .    o   o   o   o          four lanes
//! ```
//!
//! | Part | File |
//! |---|---|
//! | Heights in `f32`, with what rounding took from them | `layers` |
//! | A rectangle of eyes among them | `eyes` |
//! | The crossings of one ray, which serve all | `course` |
//! | The greatest heights along the direction, in blocks of layers | `ceilings` |
//! | The search, which skips a block whose ceiling no lane has to fear | `search` |

mod ceilings;
mod course;
mod eyes;
mod layers;
mod search;
#[cfg(test)]
mod tests;

pub(crate) use course::{Course, Heading};
pub(crate) use eyes::Eyes;
pub(crate) use layers::Layers;
pub(crate) use search::{Question, Search};
