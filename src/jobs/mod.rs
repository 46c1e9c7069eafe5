//! Every job from file to file, and every rule about files.
//!
//! No code here calls GDAL. A [`crate::host::Host`] supplies the few primitives that touch a file,
//! so the command, Python and QGIS all run these same jobs. A job has these steps:
//!
//! 1. `request` turns named options into the typed arguments of a job.
//! 2. `reading` opens the terrain, the cover and the observers, and lists the files behind them.
//! 3. `writing` refuses outputs that would harm an input, and tries their formats out.
//! 4. The job's own file, such as `viewshed.rs`, computes the result into a hidden folder.
//! 5. `writing` puts all outputs in place together.

pub(crate) mod accuracy;
pub(crate) mod crs;
pub(crate) mod cumulative;
pub(crate) mod files;
pub(crate) mod horizon;
pub(crate) mod intervisibility;
mod labels;
mod parameters;
mod plan;
pub(crate) mod prepare;
mod preview;
pub(crate) mod reading;
pub(crate) mod request;
pub(crate) mod site;
pub(crate) mod sky;
mod tiff;
pub(crate) mod tin;
pub(crate) mod total;
pub(crate) mod viewshed;
pub(crate) mod wireline;
mod wkb;
pub(crate) mod writing;
pub(crate) mod ztv;
