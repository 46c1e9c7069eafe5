//! Jobs by name, with their options by name.
//!
//! `declarations` lists every option once. The command's flags, the keywords of Python's `run` and
//! QGIS's parameters are all made from that list. `options` holds the values that a user gave,
//! `arguments` turns them into the engine's types, and `run` starts the job and words its result.

mod arguments;
mod command;
mod declaration;
mod declarations;
mod options;
mod record;
mod report;
mod run;
mod studies;
mod value;

pub use self::command::Command;
pub use self::declaration::{Declaration, Role};
pub use self::declarations::declarations_as_json;
pub use self::options::Options;
pub use self::report::Report;
pub(crate) use self::run::run;
pub use self::value::{Given, Kind};
