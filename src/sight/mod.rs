//! What "visible" means: observers, their limits, the outputs, and each model as one line of sight.

mod algorithm;
pub(crate) mod cautions;
mod channel;
mod course;
mod footing;
mod limits;
mod line;
mod method;
pub(crate) mod models;
mod observer;
mod options;
mod output;
mod radio;
mod rules;
mod search;
mod series;
mod sighting;
mod station;
mod view;

pub use algorithm::Algorithm;
pub(crate) use channel::{CellType, Channel, Look};
pub(crate) use course::{AT_END, Course};
pub use footing::Footing;
pub use limits::Limits;
pub use line::Sight;
pub use method::Method;
pub use models::Model;
pub(crate) use observer::swapped_is_on;
pub use observer::{Eye, Observer, Position};
pub(crate) use options::Codes;
pub use options::ViewshedOptions;
pub(crate) use output::check_cell_type;
pub use output::{Cell, HIDDEN, OUTSIDE, Output, VISIBLE, VOID};
pub(crate) use radio::Passage;
#[cfg(feature = "gdal")]
pub(crate) use radio::zone;
pub(crate) use rules::{Measure, Obstacles, Rules};
pub(crate) use series::{Level, Series};
pub(crate) use sighting::{GRAZE, Mark, Offset, SightLine, Sighting};
pub(crate) use station::Station;
pub(crate) use view::{Sighted, View};
