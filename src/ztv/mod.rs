//! The parts of a visibility study that need no files: its area, and what its receptors see.

mod area;
mod receptor;
mod route;
mod tally;

pub(crate) use area::{StudyArea, cells_within};
pub(crate) use receptor::{CellAreas, Receptor, Unit};
pub(crate) use route::Stretch;
pub(crate) use tally::{Classing, Tally, Totals};
