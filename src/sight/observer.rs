//! Where an observer stands and what it looks for.

use super::Limits;
use crate::advice::{Setting, remedies};
use crate::error::{Result, check_finite, check_range, fail};
use crate::geometry::{Grid, HEIGHT_LIMIT, MAX_SIDE};

/// A place on a grid, or beside it. In all models but `geodesic` it stands for the centre of its
/// cell.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Position {
    /// Map coordinates `(x, y)` in the grid's CRS.
    Map(f64, f64),
    /// A cell `(row, column)`.
    Cell(i64, i64),
}

impl Position {
    pub(crate) fn check(self) -> Result<()> {
        let Self::Map(x, y) = self else { return Ok(()) };
        check_finite("x coordinate", x)?;
        check_finite("y coordinate", y)
    }

    /// The row and column, or an error if that is too far from the grid to sweep.
    pub(crate) fn cell(self, grid: &Grid) -> Result<(i64, i64)> {
        self.check()?;
        let (row, col) = match self {
            Self::Map(x, y) => grid.cell_at(x, y),
            Self::Cell(row, col) => (row, col),
        };

        let near =
            |at: i64, size: usize| (-(MAX_SIDE as i64)..(size + MAX_SIDE) as i64).contains(&at);
        if !near(row, grid.rows) || !near(col, grid.cols) {
            fail!(
                Observer,
                "{}",
                self.off_the_grid(grid, format!("keep it within {MAX_SIDE} cells"))
            );
        }
        Ok((row, col))
    }

    /// The rows and columns from the centre of its cell.
    pub(crate) fn fraction(self, grid: &Grid) -> (f64, f64) {
        let Self::Map(x, y) = self else {
            return (0.0, 0.0);
        };

        // Only rounding puts a point this near to the centre and not on it.
        let part = |place: f64| {
            Some(place - place.floor() - 0.5)
                .filter(|part| part.abs() > 1e-7)
                .unwrap_or(0.0)
        };

        let (row, col) = grid.place_at(x, y);
        (part(row), part(col))
    }

    /// Says that it is off the grid, and what to do about that, with `remedy` last.
    pub(crate) fn off_the_grid(self, grid: &Grid, remedy: String) -> String {
        match self {
            Self::Map(x, y) => {
                let first = if grid.holds((y, x)) {
                    swapped_is_on((x, y))
                } else {
                    Setting::Place.advice()
                };

                format!(
                    "the point {self} is off the terrain, which covers {}{}",
                    grid.describe(),
                    remedies("", [first, remedy])
                )
            }
            Self::Cell(..) => {
                format!(
                    "{self} is off the terrain, which has {} rows and {} columns{}",
                    grid.rows,
                    grid.cols,
                    remedies("", [remedy])
                )
            }
        }
    }
}

/// The remedy for a point whose coordinates are in the wrong order.
pub(crate) fn swapped_is_on((x, y): (f64, f64)) -> String {
    format!("the swapped point {y},{x} is on it, so give x, or the longitude, first")
}

impl std::fmt::Display for Position {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Self::Map(x, y) => write!(out, "{x},{y}"),
            Self::Cell(row, col) => write!(out, "row {row}, column {col}"),
        }
    }
}

/// How high the eye is, in metres.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Eye {
    /// So many metres above the ground.
    Height(f64),
    /// Above the terrain's zero. An observer on a void or off the grid needs this.
    Altitude(f64),
}

/// One observer. Lengths are metres.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Observer {
    /// Where the observer stands.
    pub position: Position,
    /// How high the eye is; by default 1.75 m above the ground.
    pub eye: Eye,
    /// How far above the ground its targets are; by default 0.
    pub target_height: f64,
    /// The altitude at which it stands when it is a target itself; by default none.
    pub target_altitude: Option<f64>,
    /// Which targets get an answer; by default all.
    pub limits: Limits,
    /// What it adds to a weighted cumulative viewshed; by default 1.
    pub weight: f64,
}

impl Observer {
    /// The height of the eye unless another is given.
    pub const DEFAULT_HEIGHT: f64 = 1.75;

    /// A person standing at `position`.
    pub fn at(position: Position) -> Self {
        Self {
            position,
            eye: Eye::Height(Self::DEFAULT_HEIGHT),
            target_height: 0.0,
            target_altitude: None,
            limits: Limits::default(),
            weight: 1.0,
        }
    }

    /// Checks what does not depend on the terrain. `signed` lets heights be negative.
    pub(crate) fn check(&self, signed: bool) -> Result<()> {
        self.position.check()?;
        let least = if signed { -HEIGHT_LIMIT } else { 0.0 };
        match self.eye {
            Eye::Height(height) => check_range("observer height", height, least, HEIGHT_LIMIT)?,
            Eye::Altitude(altitude) => {
                check_range("observer altitude", altitude, -HEIGHT_LIMIT, HEIGHT_LIMIT)?
            }
        }

        check_range("target height", self.target_height, least, HEIGHT_LIMIT)?;
        let target_altitude = self.target_altitude.unwrap_or(0.0);

        check_range(
            "target altitude",
            target_altitude,
            -HEIGHT_LIMIT,
            HEIGHT_LIMIT,
        )?;

        check_range("weight", self.weight, -1e15, 1e15)?;
        self.limits.check()
    }
}
