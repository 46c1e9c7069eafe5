//! The models, read as literally as possible. Nothing here shares code with the engine.

use terrasight::Model;

/// A terrain seen from one observer. `distance` gives metres by offset in rows and columns.
pub struct Reference<'a> {
    pub heights: &'a [f64],
    pub rows: i64,
    pub cols: i64,
    pub observer: (i64, i64),
    pub eye: f64,
    pub target_height: f64,
    /// (1 - k) / 2R, or 0.
    pub drop: f64,
    pub distance: Box<dyn Fn(f64, f64) -> f64 + Sync + 'a>,
}

impl Reference<'_> {
    /// The ground at an offset from the observer; NaN on voids and off the grid.
    pub fn ground(&self, r: i64, c: i64) -> f64 {
        let (row, col) = (self.observer.0 + r, self.observer.1 + c);
        let inside = (0..self.rows).contains(&row) && (0..self.cols).contains(&col);
        if inside { self.heights[(row * self.cols + col) as usize] } else { f64::NAN }
    }

    pub fn above_eye(&self, r: i64, c: i64) -> f64 {
        self.ground(r, c) - self.drop * (self.distance)(r as f64, c as f64).powi(2) - self.eye
    }

    /// How far the ground at an offset would have to rise to be seen; negative if it has room to spare.
    pub fn needed(&self, model: Model, r: i64, c: i64) -> f64 {
        let mut shadow = f64::NEG_INFINITY;
        if model == Model::Cells {
            for (i, j) in crossed_cells(r, c) {
                shadow = shadow.max(
                    self.above_eye(i, j) * (self.distance)(r as f64, c as f64) / (self.distance)(i as f64, j as f64),
                );
            }
            return shadow - self.above_eye(r, c);
        }
        let mut cross = |length: i64, breadth: i64, point: &dyn Fn(i64, i64) -> f64| {
            for step in 1..length.abs() {
                let (whole, rest) =
                    ((step * breadth).div_euclid(length.abs()), (step * breadth).rem_euclid(length.abs()));
                let (line, part) = (step * length.signum(), rest as f64 / length.abs() as f64);
                let height = if rest == 0 {
                    point(line, whole)
                } else {
                    point(line, whole) * (1.0 - part) + point(line, whole + 1) * part
                };
                shadow = shadow.max(height * length.abs() as f64 / step as f64);
            }
        };
        if model == Model::Gridlines || c.abs() >= r.abs() {
            cross(c, r, &|col, row| self.above_eye(row, col));
        }
        if model == Model::Gridlines || c.abs() < r.abs() {
            cross(r, c, &|row, col| self.above_eye(row, col));
        }
        shadow - self.above_eye(r, c)
    }

    pub fn sees(&self, model: Model, r: i64, c: i64) -> bool {
        match model {
            _ if (r, c) == (0, 0) => true,
            Model::Grass => self.sees_as_grass(r, c),
            Model::Cells => self.needed(model, r, c) - self.target_height <= 1e-9,
            _ => self.needed(model, r, c) - self.target_height <= 1e-6,
        }
    }

    fn sees_as_grass(&self, r: i64, c: i64) -> bool {
        let single = |value: f64| f64::from(value as f32);
        let angle = |height: f64, extra: f64, r: f64, c: f64| {
            let distance = (self.distance)(r, c);
            ((single(single(height) - self.drop * distance * distance) + extra - single(self.eye)) / distance).atan()
        };
        let azimuth = |i: f64, j: f64| (i * c as f64 - j * r as f64).atan2(i * r as f64 + j * c as f64);
        let own = angle(self.ground(r, c), self.target_height, r as f64, c as f64);
        !crossed_cells(r, c).any(|(i, j)| {
            let (centre, at) = (angle(self.ground(i, j), 0.0, i as f64, j as f64), azimuth(i as f64, j as f64));
            let corners = [(-1, -1), (-1, 1), (1, -1), (1, 1)].map(|(a, b)| {
                let sum: f64 =
                    [(0, 0), (a, 0), (0, b), (a, b)].iter().map(|(a, b)| single(self.ground(i + a, j + b))).sum();
                let (y, x) = (i as f64 + a as f64 / 2.0, j as f64 + b as f64 / 2.0);
                (azimuth(y, x), angle(if sum.is_nan() { self.ground(i, j) } else { sum / 4.0 }, 0.0, y, x))
            });
            let far = corners.into_iter().min_by(|a, b| (a.0 * at).total_cmp(&(b.0 * at))).unwrap();
            let there = if at == 0.0 { centre } else { centre + (far.1 - centre) * at / (at - far.0) };
            there > own + 1e-13
        })
    }
}

/// The cells other than its ends whose interior the line from (0, 0) to (r, c) crosses.
fn crossed_cells(r: i64, c: i64) -> impl Iterator<Item = (i64, i64)> {
    let rows = r.min(0)..=r.max(0);
    let near = rows.flat_map(move |i| {
        let (middle, reach) = if r == 0 { (0, c.abs()) } else { (i * c / r, (c / r).abs() + 2) };
        ((middle - reach).max(c.min(0))..=(middle + reach).min(c.max(0))).map(move |j| (i, j))
    });
    near.filter(move |&(i, j)| 2 * (i * c - j * r).abs() < r.abs() + c.abs() && (i, j) != (0, 0) && (i, j) != (r, c))
}
