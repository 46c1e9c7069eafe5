//! Follows single sight lines from a view, by the rules of its model.

use super::{CellPoint, GRAZE, Offset, SightLine, Sighting, View};
use crate::error::Result;
use crate::terrain::Terrain;

impl View {
    /// Looks at a target that is no void. Unless `thorough`, only whether it is visible can be
    /// trusted.
    pub fn look(
        &self,
        terrain: &Terrain,
        target: CellPoint,
        target_height: f64,
        thorough: bool,
    ) -> Result<SightLine> {
        let mut line = self.aim(terrain, target, target_height, thorough)?;
        self.rules()
            .search(terrain, self, target.offset, &mut line)?;
        Ok(line)
    }

    /// Whether the eye sees a point at an altitude above the centre of a cell, which may be a void.
    pub fn sees_point(&self, terrain: &Terrain, offset: Offset, altitude: f64) -> Result<bool> {
        let squared = self.distances.squared(offset.0, offset.1);
        let mut line = SightLine {
            found: Sighting {
                ground: altitude,
                rise: self.rules().rise(self, altitude, squared),
                needed: f64::NEG_INFINITY,
                visible: true,
            },
            target_height: 0.0,
            blocked_at: None,
            obstruction: None,
            fraction: (0.0, 0.0),
            thorough: false,
        };

        self.rules().search(terrain, self, offset, &mut line)?;
        Ok(line.found.visible)
    }

    /// A line to a target that is no void, before it has met any obstacle but the target's own
    /// cover.
    pub fn aim(
        &self,
        terrain: &Terrain,
        target: CellPoint,
        target_height: f64,
        thorough: bool,
    ) -> Result<SightLine> {
        let stand = self.stand(terrain, target, self.target_on)?;
        let CellPoint { offset, fraction } = target;
        let rise = self
            .rules()
            .rise(self, stand.base, self.distances.squared(offset.0, offset.1));
        let is_under = stand.cover - target_height > GRAZE;

        let needed = if stand.cover > 0.0 {
            stand.cover
        } else {
            f64::NEG_INFINITY
        };

        let found = Sighting {
            ground: stand.base,
            rise,
            needed,
            visible: !rise.is_nan() && !is_under,
        };

        Ok(SightLine {
            found,
            target_height,
            blocked_at: is_under.then_some(1.0),
            obstruction: None,
            fraction,
            thorough,
        })
    }

    /// The sighting of the observer's own cell, if that cell is on the grid and is no void.
    pub fn own_cell(&self, terrain: &Terrain) -> Result<Option<Sighting>> {
        if !self.window.contains(self.cell.0, self.cell.1) {
            return Ok(None);
        }

        let found = self.aim(terrain, (0, 0).into(), self.target_height, false)?;
        let own = Sighting {
            rise: 0.0,
            visible: found.blocked_at.is_none(),
            ..found.found
        };
        Ok((!own.ground.is_nan() || self.eye.is_nan()).then_some(own))
    }

    /// How far the eye could sink before the terrain blocks a line to a target.
    pub fn clear_below_eye(
        &self,
        terrain: &Terrain,
        target: Offset,
        line: &SightLine,
    ) -> Result<f64> {
        let mut clear = f64::INFINITY;

        // The line turns about the target, so a place under it feels only a part of the sinking.
        self.rules()
            .passages(terrain, self, target, line, &mut |passage| {
                clear = clear.min(passage.clearance / (1.0 - passage.share));
            })?;
        Ok(clear)
    }
}
