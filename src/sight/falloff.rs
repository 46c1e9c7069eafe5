//! How an observer's weight falls off with distance.

use std::fmt;
use std::str::FromStr;

use crate::error::{Error, Result, check_range, fail};
use crate::text::parse_length;

/// A function of the distance `d` by which an observer's weight is multiplied.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub enum Falloff {
    /// `min(1, A / d²)`, where `A` is the area of the cell.
    InverseSquare,
    /// 1 up to `near` metres, and `1 / (1 + ((d − near) / half)²)` beyond that.
    Fuzzy {
        /// The metres within which the weight is whole.
        near: f64,
        /// The metres past `near` at which it is halved.
        half: f64,
    },
}

impl Falloff {
    pub(crate) fn check(self) -> Result<()> {
        let Self::Fuzzy { near, half } = self else {
            return Ok(());
        };

        check_range("near distance of the falloff", near, 0.0, f64::INFINITY)?;
        check_range("half distance of the falloff", half, 1e-6, f64::INFINITY)
    }

    /// The factor at a squared distance, for a cell of so many m².
    #[inline]
    pub(crate) fn factor(self, squared: f64, cell_area: f64) -> f64 {
        match self {
            Self::InverseSquare => (cell_area / squared).min(1.0),
            Self::Fuzzy { near, half } => {
                let beyond = (squared.sqrt() - near).max(0.0) / half;
                1.0 / (1.0 + beyond * beyond)
            }
        }
    }
}

/// Reads `inverse-square` or `fuzzy:NEAR,HALF`, whose lengths may have units.
impl FromStr for Falloff {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let lengths = text.trim().strip_prefix("fuzzy:");

        match lengths.and_then(|lengths| lengths.split_once(',')) {
            Some((near, half)) => Ok(Self::Fuzzy {
                near: parse_length(near)?,
                half: parse_length(half)?,
            }),
            None if text.trim().replace('_', "-") == "inverse-square" => Ok(Self::InverseSquare),
            None => fail!(
                Argument,
                "the falloff {text:?} is unknown; use inverse-square, or fuzzy:NEAR,HALF as in fuzzy:1km,2km"
            ),
        }
    }
}

impl fmt::Display for Falloff {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::InverseSquare => write!(out, "inverse-square"),
            Self::Fuzzy { near, half } => write!(out, "fuzzy:{near},{half}"),
        }
    }
}
