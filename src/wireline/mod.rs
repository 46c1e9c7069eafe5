//! A wireline: the bare land from a viewpoint, with structures at their true size.
//!
//! | Part | File |
//! |---|---|
//! | Puts grid points into metres around the eye, by the rules of the model | `outlook` |
//! | Finds the exact skyline in each of many `columns` | `skyline` |
//! | Samples the land along rays, and joins the samples into ridges and lines across the slopes | `rays`, `land_lines` |
//! | Places each structure, and finds what the land hides of it | `standing` |
//!
//! The result is in angles. `pictures` draws it on a sheet.

mod columns;
mod field;
mod land_lines;
mod outlook;
mod rays;
mod scene;
mod skyline;
mod standing;
mod structure;

pub(crate) use field::{Direction, Field};
pub(crate) use land_lines::LandLine;
pub(crate) use outlook::Glimpse;
pub(crate) use scene::{EYE_HEIGHT, Scene, Wireline, method_for};
pub(crate) use standing::Standing;
pub(crate) use structure::{Structure, blamed_on, cell_on, check_ground};
