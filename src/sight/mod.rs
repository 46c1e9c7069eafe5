//! What "visible" means: observers, their limits, the outputs, and each model as one line of sight.

mod algorithm;
pub(crate) mod cautions;
mod channel;
mod limits;
mod line;
mod method;
pub(crate) mod models;
mod observer;
mod options;
mod output;
mod search;
mod sighting;
mod station;
mod view;

pub use algorithm::Algorithm;
pub(crate) use channel::{CellType, Channel, Look};
pub use limits::Limits;
pub use line::Sight;
pub use method::Method;
pub use models::Model;
#[cfg(feature = "gdal")]
pub(crate) use observer::swapped_is_on;
pub use observer::{Eye, Observer, Position};
pub(crate) use options::Codes;
pub use options::ViewshedOptions;
pub(crate) use output::check_cell_type;
pub use output::{Cell, HIDDEN, OUTSIDE, Output, VISIBLE, VOID};
pub(crate) use sighting::{GRAZE, Offset, SightLine, Sighting};
pub(crate) use station::Station;
pub(crate) use view::{Measure, Obstacles, Rules, Sighted, View};
