//! Moves observers to the highest cell near them.

use std::borrow::Cow;

use super::observers::Observers;
use crate::error::Result;
use crate::geometry::{Grid, Plane};
use crate::sight::{Footing, Method, Position};
use crate::terrain::Terrain;

impl Observers {
    /// The observers where the method has them stand. Each keeps its index.
    pub(crate) fn snapped(&self, terrain: &Terrain, method: &Method) -> Result<Cow<'_, Self>> {
        let Some(radius) = method.snap_highest else {
            return Ok(Cow::Borrowed(self));
        };
        let grid = &terrain.grid.without_true_projection();

        let mut snapped = self.clone();
        for observer in snapped.list.iter_mut().flat_map(|(_, observer)| observer) {
            let found = highest_near(terrain, grid, observer.position, radius, method.observer_on)?;
            observer.position = found.map_or(observer.position, |(x, y)| Position::Map(x, y));
        }
        Ok(Cow::Owned(snapped))
    }
}

/// The centre of the highest cell within a radius, if any cell there has a height. Of equal cells it
/// is the nearest.
pub(crate) fn highest_near(
    terrain: &Terrain,
    grid: &Grid,
    position: Position,
    radius: f64,
    footing: Footing,
) -> Result<Option<(f64, f64)>> {
    let Ok((row, col)) = position.cell(grid) else {
        return Ok(None);
    };
    let (down, across) = position.fraction(grid);
    let plane = Plane::local(grid, (row, col));

    let (rows, cols) = plane.reach(radius);
    let span = |own: i64, reach: f64| {
        (
            own - reach.min(1e9) as i64 - 1,
            own + reach.min(1e9) as i64 + 1,
        )
    };
    let Some(window) = terrain.window.clip(span(row, rows), span(col, cols)) else {
        return Ok(None);
    };

    // A better cell is higher, or else nearer.
    let mut best = (f64::NEG_INFINITY, 0.0);
    let mut found = None;
    let mut heights = vec![0.0; window.cols];

    for line in window.slices(1) {
        terrain.read(line, &mut heights)?;
        if footing == Footing::Top {
            terrain.raise(line, &mut heights)?;
        }

        for (own_col, &height) in line.col_range().zip(&heights) {
            let rows = line.row as f64 - row as f64 - down;
            let squared = plane.squared(rows, own_col as f64 - col as f64 - across);

            if squared <= radius * radius * (1.0 + 1e-10) && (height, -squared) > best {
                best = (height, -squared);
                found = Some(grid.centre(line.row as f64, own_col as f64));
            }
        }
    }
    Ok(found)
}
