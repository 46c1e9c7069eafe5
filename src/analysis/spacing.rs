//! Observers along a line.

use crate::error::{Result, check_range, fail};
use crate::sight::Position;
use crate::terrain::{Grid, Plane};

const MOST_POINTS: usize = 10_000_000;

impl Grid {
    /// Points along a line of map coordinates: its start, and then one every `spacing` metres.
    /// By default they are a cell apart.
    pub fn sample_line(&self, vertices: &[(f64, f64)], spacing: Option<f64>) -> Result<Vec<(f64, f64)>> {
        let mut points = Vec::new();
        self.walk_line(vertices, spacing, |point| points.push(point)).map(|()| points)
    }

    /// Gives `visit` those points one by one.
    pub(crate) fn walk_line(
        &self,
        vertices: &[(f64, f64)],
        spacing: Option<f64>,
        mut visit: impl FnMut((f64, f64)),
    ) -> Result<()> {
        self.check().and(check_range("spacing", spacing.unwrap_or(1.0), 1e-6, f64::INFINITY))?;
        vertices.iter().try_for_each(|&(x, y)| Position::Map(x, y).check())?;
        vertices.iter().take(1).for_each(|&start| visit(start));
        if vertices.len() < 2 {
            return Ok(());
        }
        let middle = || Plane::local(self, (self.rows as i64 / 2, self.cols as i64 / 2));
        let spacing = spacing.unwrap_or_else(|| middle().cell_area().sqrt());
        let (mut count, mut ahead) = (1.0, spacing);
        for pair in vertices.windows(2) {
            let (from, to) = (pair[0], pair[1]);
            let (rows, cols) = self.cells_in((to.0 - from.0, to.1 - from.1));
            let (row, col) = self.cell_at((from.0 + to.0) / 2.0, (from.1 + to.1) / 2.0);
            let length = Plane::local(self, (row.clamp(0, self.rows as i64), col.clamp(0, self.cols as i64)))
                .squared(rows, cols)
                .sqrt();
            count += length / spacing;
            if !(0.0..=MOST_POINTS as f64).contains(&count) {
                fail!(
                    Argument,
                    {spacing: spacing, most: MOST_POINTS},
                    "a spacing of {spacing} m puts more than {MOST_POINTS} points on a line; give a wider one"
                );
            }
            while ahead <= length + 1e-9 * spacing {
                let share = (ahead / length).min(1.0);
                visit((from.0 + share * (to.0 - from.0), from.1 + share * (to.1 - from.1)));
                ahead += spacing;
            }
            ahead -= length;
        }
        Ok(())
    }
}
