//! A turbine, a mast or a building, as a study has it.

use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::geometry::{Grid, HEIGHT_LIMIT};
use crate::sight::{Eye, Observer, Position};
use crate::terrain::Terrain;

#[derive(Clone)]
pub(crate) struct Structure {
    pub name: String,
    /// What a message calls it, such as "turbines.csv: line 4 (T3)".
    pub origin: String,
    pub position: Position,
    /// The metres from the ground to its highest point.
    pub tip: f64,
    /// The metres from the ground to the middle of its rotor. A mast has none.
    pub hub: Option<f64>,
}

impl Structure {
    /// Fails unless its heights make sense.
    pub fn check(&self) -> Result<()> {
        let Self { origin, tip, .. } = self;

        if !(*tip > 0.0 && *tip <= HEIGHT_LIMIT) {
            fail!(
                Input,
                "{origin}: the tip is {tip} m high; give its height above the ground, which is more than 0"
            );
        }

        match self.hub {
            Some(hub) if hub > *tip => fail!(
                Input,
                "{origin}: the hub, at {hub} m, is above the tip, at {tip} m; swap them, or check their columns"
            ),
            Some(hub) if hub <= 0.0 || hub.is_nan() => fail!(
                Input,
                "{origin}: the hub is {hub} m high; give its height above the ground, or none for a mast"
            ),
            _ => Ok(()),
        }
    }

    /// Its cell, or an error if that is not on the grid.
    pub fn cell(&self, grid: &Grid) -> Result<(i64, i64)> {
        cell_on(grid, self.position).map_err(|cause| blamed_on(&self.origin, cause))
    }

    /// Fails unless the terrain has ground under it.
    pub fn check_ground(&self, terrain: &Terrain) -> Result<()> {
        check_ground(terrain, self.position).map_err(|cause| blamed_on(&self.origin, cause))
    }

    /// An observer whose eye is so many metres up the structure.
    pub fn as_observer(&self, height: f64) -> Observer {
        Observer {
            eye: Eye::Height(height),
            ..Observer::at(self.position)
        }
    }
}

/// Puts the row that caused it before an error about a place.
pub(crate) fn blamed_on(origin: &str, error: Error) -> Error {
    match error {
        Error::Observer(cause) => Error::Observer(format!("{origin}: {cause}")),
        other => other,
    }
}

/// The cell of a position, which has to be on the grid.
pub(crate) fn cell_on(grid: &Grid, position: Position) -> Result<(i64, i64)> {
    let (row, col) = position.cell(grid)?;

    if !grid.window().contains(row, col) {
        let remedy = "check its coordinates, or give a terrain that reaches it".into();
        fail!(Observer, "{}", position.off_the_grid(grid, remedy));
    }
    Ok((row, col))
}

/// Fails unless a position is on the terrain, and on no void.
pub(crate) fn check_ground(terrain: &Terrain, position: Position) -> Result<()> {
    let (row, col) = cell_on(&terrain.grid, position)?;
    if terrain.at(row, col)?.is_nan() {
        let advice = remedies(
            "move it, or if that is sea, ",
            [Setting::VoidHeight.set_to(0)],
        );
        fail!(
            Observer,
            "the point {position} is on a void (nodata){advice}"
        );
    }
    Ok(())
}
