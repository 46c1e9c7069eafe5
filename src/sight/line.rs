//! One line of sight, with all that a caller may want to know of it.

use super::{Method, Observer, Offset, Output, Position, SightLine, Station, View};
use crate::error::{Result, fail};
use crate::terrain::Terrain;

/// What an observer sees of one target.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Sight {
    /// Whether the target is seen, the limits aside.
    pub visible: bool,
    /// Whether the target is within the observer's limits.
    pub within_limits: bool,
    /// The horizontal distance in metres.
    pub distance: f64,
    /// The least height above the ground at which the target is seen.
    pub height_needed: f64,
    /// The map coordinates at which the terrain first blocks the line.
    pub obstruction: Option<(f64, f64)>,
}

impl Terrain<'_> {
    /// Looks from `observer` to one target on the terrain, at the observer's target height.
    pub fn line_of_sight(&self, observer: &Observer, target: Position, method: &Method) -> Result<Sight> {
        let view = View::unbounded(self, &Station::new(&self.grid, observer, method)?)?;
        let (row, col) = self.target_cell(target)?;
        view.sight(self, (row - view.cell.0, col - view.cell.1), view.target_height)
    }

    /// The row and column of a target, which has to be on the terrain and no void.
    pub(crate) fn target_cell(&self, target: Position) -> Result<(i64, i64)> {
        let (row, col) = target.cell(&self.grid)?;
        if !self.grid.window().contains(row, col) {
            fail!(Observer, "{}", target.off_the_grid(&self.grid, "move the target".into()));
        }
        if self.at(row, col)?.is_nan() {
            fail!(Observer, "the target at {target} is on a void (nodata); move it");
        }
        Ok((row, col))
    }
}

impl View {
    /// A view whose window is all of the terrain, so that it can look at targets beyond its radius.
    pub(crate) fn unbounded(terrain: &Terrain, station: &Station) -> Result<Self> {
        let observer = Observer { limits: Default::default(), ..station.observer };
        let mut view = Station { observer, ..*station }.view_on(terrain, Output::HeightNeeded)?;
        view.bounds = super::limits::Bounds::new(&station.observer.limits);
        view.unlimited = view.bounds.are_none();
        Ok(view)
    }

    /// Whether a target that is no void is within the limits, when it is `height` above its ground.
    pub(crate) fn has_within(&self, terrain: &Terrain, target: Offset, height: f64) -> Result<bool> {
        let ground = self.ground(terrain, target)? + (height - self.target_height);
        Ok(self.is_within(target, self.distances.squared(target.0, target.1), ground))
    }

    /// Looks at a target that is no void.
    pub(crate) fn sight(&self, terrain: &Terrain, target: Offset, height: f64) -> Result<Sight> {
        let SightLine { found, blocked_at, .. } = self.look(terrain, target, height, true)?;
        let squared = self.distances.squared(target.0, target.1);
        let point =
            |share: f64| (self.cell.0 as f64 + share * target.0 as f64, self.cell.1 as f64 + share * target.1 as f64);
        Ok(Sight {
            visible: found.visible,
            within_limits: self.has_within(terrain, target, height)?,
            distance: squared.sqrt(),
            height_needed: found.height_needed(),
            obstruction: blocked_at.map(point).map(|(row, col)| terrain.grid.centre(row, col)),
        })
    }
}
