//! What one observer adds to each cell that it sees, where that differs from cell to cell.

use crate::error::Result;
use crate::sight::{Falloff, Footing, View};
use crate::terrain::Terrain;
use crate::viewshed::{Batch, Stretch};

/// The cells of a stretch, and one more at each end.
const PADDED: usize = 66;

#[derive(Clone, Copy)]
pub(super) struct Share {
    pub falloff: Option<Falloff>,
    /// Whether it is multiplied by the solid angle that the cell's ground fills.
    pub is_magnitude: bool,
}

impl Share {
    /// Copies a batch, and gives each cell the factor for the observer's weight.
    pub fn factors(self, terrain: &Terrain, view: &View, batch: &Batch) -> Result<Batch> {
        let mut factors = Batch::default();
        let mut values = [0.0; 64];
        let mut rows = [[f64::NAN; PADDED]; 3];

        for stretch in batch.stretches() {
            if self.is_magnitude {
                read_around(terrain, view, &stretch, &mut rows)?;
            }

            for place in stretch.places() {
                let cell = (stretch.row as i64, (stretch.col + place) as i64);
                let offset = view.local_grid.offset(cell);
                let squared = view.distances.squared(offset.0, offset.1);
                let area = view.distances.cell_area(offset.0);

                let mut factor = self
                    .falloff
                    .map_or(1.0, |falloff| falloff.factor(squared, area));
                if self.is_magnitude {
                    factor *= area * facing(view, offset, squared, &rows, place + 1);
                }
                values[place] = factor as f32;
            }

            factors.push(Stretch {
                values: &values,
                ..stretch
            });
        }
        Ok(factors)
    }
}

/// Reads the row of a stretch and those on either side, from the column before it on.
fn read_around(
    terrain: &Terrain,
    view: &View,
    stretch: &Stretch,
    rows: &mut [[f64; PADDED]; 3],
) -> Result<()> {
    let first = stretch.col as i64 - 1;

    for (row, heights) in (stretch.row as i64 - 1..).zip(rows) {
        heights.fill(f64::NAN);
        let cols = (first, first + stretch.len() as i64 + 1);

        if let Some(known) = terrain.window.clip((row, row), cols) {
            let heights = &mut heights[(known.col as i64 - first) as usize..];
            terrain.read(known, heights)?;
            if view.target_on == Footing::Top {
                terrain.raise(known, heights)?;
            }
        }
    }
    Ok(())
}

/// The solid angle that each m² of a cell fills, which is `max(0, n · u) / (n_z · r²)`. The cell is
/// at `place` in the middle one of `rows`.
fn facing(
    view: &View,
    offset: (i64, i64),
    squared: f64,
    rows: &[[f64; PADDED]; 3],
    place: usize,
) -> f64 {
    if offset == (0, 0) {
        return 0.0;
    }

    // Beside a void, the difference is taken on the one side that has ground.
    let own = rows[1][place];
    let gradient = |before: f64, after: f64| {
        let differences = [(after - before) / 2.0, after - own, own - before];
        differences
            .into_iter()
            .find(|one| !one.is_nan())
            .unwrap_or(0.0)
    };
    let down = gradient(rows[0][place], rows[2][place]);
    let across = gradient(rows[1][place - 1], rows[1][place + 1]);

    // As the cell has it, curvature lowers the eye.
    let up = view.eye - own - view.drop * squared;
    let (own_row, own_col) = view.own().point();
    let above_plane =
        up + down * (offset.0 as f64 - own_row) + across * (offset.1 as f64 - own_col);

    let in_space = squared + up * up;
    above_plane.max(0.0) / (in_space * in_space.sqrt())
}
