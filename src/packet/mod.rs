//! The packet kernel, which finds the steepest obstacle on many neighbouring sight lines at once.
//!
//! It knows nothing of grids, observers or models. A caller gives it straight [`Edge`]s and
//! [`SightRay`]s in a frame in which all lines are parallel:
//!
//! ```text
//!    from above                                 from the side
//!
//!    x                                          up
//!    ^   o------------/----------->             ^                 . '
//!    |      o--------/-------\---->             |           . '  |
//!    |    o---------/---------\--->             |     o  '       |      |
//!    |   rays      edges       \                |    ray       edge    edge
//!    +----------------------------> along       +---------------------------> along
//! ```
//!
//! Lines that meet at one point are parallel in a perspective from that point, where `along` is
//! the reciprocal of the depth. So the same kernel serves lines that look back at an object.
//!
//! | Part | File |
//! |---|---|
//! | The lines are sorted by `x` into narrow *corridors*, each with the edges that reach into it | `fan` |
//! | A corridor bounds each 8 of its edges, each 4 of those bounds, and so on | `corridor`, `bound` |
//! | The lines of a corridor form a *packet*, with a line in each vector lane. An edge or a bound is loaded once and tested against all of them, and a bound that no line has to fear is skipped | `lanes` |
//! | Lines that ask about their Fresnel zones have bounds and packets of their own | `zones` |
//! | Rays from every point of a lattice, which are parallel as they are | `parallel` |
//!
//! These bounds are maxima along the direction of the lines, so they are far tighter than those of
//! square tiles. Skipping changes no bit of a result, so every instruction set gives the same one.

mod bound;
mod corridor;
mod edge;
mod fan;
mod lanes;
pub(crate) mod parallel;
#[cfg(test)]
mod tests;
mod zones;

pub(crate) use edge::{Edge, Point, SightRay, Slopes};
pub(crate) use fan::Fan;
pub(crate) use zones::{ZoneCorridor, ZoneQuestion, ZoneRay};
