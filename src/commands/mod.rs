//! Each command from file to file, one to a file.

pub(crate) mod accuracy;
pub(crate) mod cumulative;
pub(crate) mod horizon;
pub(crate) mod intervisibility;
mod labels;
mod parameters;
mod plan;
pub(crate) mod prepare;
pub(crate) mod site;
pub(crate) mod tin;
pub(crate) mod total;
pub(crate) mod viewshed;
