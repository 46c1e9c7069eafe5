//! What people type and read: numbers, lengths, sizes and coordinates.

mod coordinates;
mod figures;
mod file_name;
mod inert;
mod markup;
mod number;
mod units;

pub use coordinates::parse_point;
pub(crate) use coordinates::{Axis, angle};
pub(crate) use figures::{area_text, distance_text, round_step, short};
pub(crate) use file_name::file_names;
pub(crate) use inert::inert;
pub(crate) use markup::escaped;
pub(crate) use number::{Decimals, is_blank, number};
pub(crate) use units::{Heading, split_length};
pub use units::{metres_per_unit, parse_frequency, parse_length, parse_size};
