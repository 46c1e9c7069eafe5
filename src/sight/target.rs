//! How high a target that is given as a point stands.

use super::{CellPoint, Eye, GRAZE, Observer, Position, View};
use crate::error::{Result, fail};
use crate::messages::warning;
use crate::terrain::Terrain;

/// How high a target stands.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Elevation {
    /// It stands at the target height of whichever observer looks at it.
    AsAsked,
    Height(f64),
    Altitude(f64),
}

impl Elevation {
    /// The elevation of a point that is only a target: its altitude, or else its own target height.
    pub fn of_target(target: &Observer) -> Self {
        match (target.target_altitude, target.eye) {
            (Some(altitude), _) | (_, Eye::Altitude(altitude)) => Self::Altitude(altitude),
            _ if target.target_height > 0.0 => Self::Height(target.target_height),
            _ => Self::AsAsked,
        }
    }

    /// Fails if it is under the ground of the target's cell.
    pub fn check(self, terrain: &Terrain, target: Position) -> Result<()> {
        let Self::Altitude(altitude) = self else {
            return Ok(());
        };

        let (row, col) = terrain.target_cell(target)?;
        let ground = terrain.at(row, col)?;

        if ground - altitude > GRAZE {
            fail!(
                Observer,
                "the target at {target} has the altitude {altitude} m, which is below the ground at {} m; raise it",
                ground as f32
            );
        }
        Ok(())
    }

    /// The metres above what the target stands on, as a view has that.
    pub fn height(self, terrain: &Terrain, view: &View, mark: CellPoint) -> Result<f64> {
        Ok(match self {
            Self::AsAsked => view.target_height,
            Self::Height(height) => height,
            Self::Altitude(altitude) => {
                let base = view.stand(terrain, mark, view.target_on)?.base;
                (altitude - base).max(0.0)
            }
        })
    }
}

/// Warns if targets have a height for their eye, which a target has no use for.
pub(crate) fn warn_of_idle_eyes<'a>(targets: impl IntoIterator<Item = &'a Observer>) {
    let has_only_an_eye = |target: &Observer| {
        target.eye != Eye::Height(Observer::DEFAULT_HEIGHT)
            && Elevation::of_target(target) == Elevation::AsAsked
    };

    if targets.into_iter().any(has_only_an_eye) {
        warning!(
            "a target has an observer height, which is ignored; give it a target height or an altitude"
        );
    }
}
