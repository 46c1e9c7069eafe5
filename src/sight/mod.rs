//! What "visible" means: observers, their limits, the outputs, and each model as one line of sight.

pub(crate) mod cautions;
pub(crate) mod cells;
mod channel;
pub(crate) mod grass;
mod limits;
mod line;
mod method;
mod observer;
mod output;
mod station;
mod view;

pub(crate) use channel::{CellType, Channel, Look};
pub use limits::Limits;
pub use line::Sight;
pub(crate) use line::{sighting, walk_crossings};
pub use method::{Algorithm, Method, Model};
#[cfg(feature = "gdal")]
pub(crate) use observer::swapped_is_on;
pub use observer::{Eye, Observer, Position};
pub use output::{Cell, HIDDEN, OUTSIDE, Output, VISIBLE, VOID, ViewshedOptions};
pub(crate) use output::{Codes, check_cell_type};
pub(crate) use station::Station;
pub(crate) use view::{GRAZE, Offset, Sighting, View};
