//! The options of one viewshed.

use super::{HIDDEN, Method, OUTSIDE, Output, Series, VOID};
use crate::error::{Result, fail};

/// What to compute for one observer.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct ViewshedOptions {
    /// The model and the algorithm.
    pub method: Method,
    /// The value of each cell.
    pub output: Output,
    /// Gives only the window that the radius reaches, not the whole grid.
    pub crop: bool,
    /// The value of cells outside the limits; by default [`OUTSIDE`] or NaN.
    pub outside_value: Option<f64>,
    /// The value of voids; by default [`VOID`] or NaN.
    pub void_value: Option<f64>,
}

/// The values of cells that get no answer.
#[derive(Clone, Copy)]
pub(crate) struct Codes {
    pub hidden: f32,
    pub outside: f32,
    pub void: f32,
}

impl ViewshedOptions {
    pub(crate) fn codes(&self) -> Result<Codes> {
        let code = |name: &str, given: Option<f64>, default: u8| match (
            self.output.is_flag(),
            given,
        ) {
            (true, Some(value)) if f64::from(value as u8) != value => {
                fail!(
                    Argument,
                    "the {name} is {value}; the visible output holds whole numbers from 0 to 255"
                )
            }
            (true, None) => Ok(f32::from(default)),
            (_, value) => Ok(value.map_or(f32::NAN, |value| value as f32)),
        };

        Ok(Codes {
            hidden: code(
                "hidden value",
                (self.output.series() != Series::One).then_some(0.0),
                HIDDEN,
            )?,
            outside: code("outside value", self.outside_value, OUTSIDE)?,
            void: code("void value", self.void_value, VOID)?,
        })
    }
}
