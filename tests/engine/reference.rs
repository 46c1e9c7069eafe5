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
    pub lowered: std::sync::OnceLock<Vec<f64>>,
}

impl Reference<'_> {
    /// The ground at an offset from the observer; NaN on voids and off the grid.
    pub fn ground(&self, r: i64, c: i64) -> f64 {
        self.at(self.heights, r, c)
    }

    fn at(&self, values: &[f64], r: i64, c: i64) -> f64 {
        let row = self.observer.0 + r;
        let col = self.observer.1 + c;
        let inside = (0..self.rows).contains(&row) && (0..self.cols).contains(&col);
        if inside {
            values[(row * self.cols + col) as usize]
        } else {
            f64::NAN
        }
    }

    pub fn above_eye(&self, r: i64, c: i64) -> f64 {
        let lower = |i: i64| {
            let distance = (self.distance)(
                (i / self.cols - self.observer.0) as f64,
                (i % self.cols - self.observer.1) as f64,
            );
            self.heights[i as usize] - self.drop * distance * distance - self.eye
        };

        self.at(
            self.lowered
                .get_or_init(|| (0..self.rows * self.cols).map(lower).collect()),
            r,
            c,
        )
    }

    /// Whether `test` holds of the height above the eye at which each obstacle's shadow passes the
    /// target.
    fn all_shadows(&self, model: Model, r: i64, c: i64, mut test: impl FnMut(f64) -> bool) -> bool {
        let mut test = |shadow: f64| shadow.is_nan() || test(shadow);
        if model == Model::Cells {
            let distance = |r: i64, c: i64| (self.distance)(r as f64, c as f64);
            return crossed_cells(r, c)
                .all(|(i, j)| test(self.above_eye(i, j) * distance(r, c) / distance(i, j)));
        }

        let lines = [true, false]
            .into_iter()
            .filter(|&columns| model != Model::Layers || columns == (c.abs() >= r.abs()));

        lines.into_iter().all(|columns| {
            let (length, breadth) = if columns { (c, r) } else { (r, c) };
            (1..length.abs()).all(|step| {
                let whole = (step * breadth).div_euclid(length.abs());
                let rest = (step * breadth).rem_euclid(length.abs());
                let line = step * length.signum();
                let part = rest as f64 / length.abs() as f64;

                let point = |along: i64| {
                    if columns {
                        self.above_eye(along, line)
                    } else {
                        self.above_eye(line, along)
                    }
                };

                let height = if rest == 0 {
                    point(whole)
                } else {
                    point(whole) * (1.0 - part) + point(whole + 1) * part
                };
                test(height * length.abs() as f64 / step as f64)
            })
        })
    }

    /// How far the ground at an offset would have to rise to be seen; negative if it has room to
    /// spare.
    pub fn needed(&self, model: Model, r: i64, c: i64) -> f64 {
        let mut highest = f64::NEG_INFINITY;
        self.all_shadows(model, r, c, |shadow| {
            highest = highest.max(shadow);
            true
        });
        highest - self.above_eye(r, c)
    }

    pub fn sees(&self, model: Model, r: i64, c: i64) -> bool {
        let target = self.above_eye(r, c) + self.target_height;
        let tolerance = if model == Model::Cells { 1e-9 } else { 1e-6 };
        match model {
            Model::Grass => self.sees_as_grass(r, c),
            _ => self.all_shadows(model, r, c, |shadow| shadow - target <= tolerance),
        }
    }

    fn sees_as_grass(&self, r: i64, c: i64) -> bool {
        let single = |value: f64| f64::from(value as f32);
        let angle = |height: f64, extra: f64, r: f64, c: f64| {
            let distance = (self.distance)(r, c);
            ((single(single(height) - self.drop * distance * distance) + extra - single(self.eye))
                / distance)
                .atan()
        };

        let azimuth =
            |i: f64, j: f64| (i * c as f64 - j * r as f64).atan2(i * r as f64 + j * c as f64);
        let own = angle(self.ground(r, c), self.target_height, r as f64, c as f64);

        !crossed_cells(r, c).any(|(i, j)| {
            let centre = angle(self.ground(i, j), 0.0, i as f64, j as f64);
            let at = azimuth(i as f64, j as f64);

            let corners = [(-1, -1), (-1, 1), (1, -1), (1, 1)].map(|(a, b)| {
                let sum: f64 = [(0, 0), (a, 0), (0, b), (a, b)]
                    .iter()
                    .map(|(a, b)| single(self.ground(i + a, j + b)))
                    .sum();

                let y = i as f64 + a as f64 / 2.0;
                let x = j as f64 + b as f64 / 2.0;

                (
                    azimuth(y, x),
                    angle(
                        if sum.is_nan() {
                            self.ground(i, j)
                        } else {
                            sum / 4.0
                        },
                        0.0,
                        y,
                        x,
                    ),
                )
            });

            let far = corners
                .into_iter()
                .min_by(|a, b| (a.0 * at).total_cmp(&(b.0 * at)))
                .unwrap();

            let there = if at == 0.0 {
                centre
            } else {
                centre + (far.1 - centre) * at / (at - far.0)
            };
            there > own + 1e-13
        })
    }
}

/// The cells other than its ends whose interior the line from (0, 0) to (r, c) crosses.
fn crossed_cells(r: i64, c: i64) -> impl Iterator<Item = (i64, i64)> {
    let rows = r.min(0)..=r.max(0);
    let near = rows.flat_map(move |i| {
        let (middle, reach) = if r == 0 {
            (0, c.abs())
        } else {
            (i * c / r, (c / r).abs() + 2)
        };
        ((middle - reach).max(c.min(0))..=(middle + reach).min(c.max(0))).map(move |j| (i, j))
    });

    near.filter(move |&(i, j)| {
        2 * (i * c - j * r).abs() < r.abs() + c.abs() && (i, j) != (0, 0) && (i, j) != (r, c)
    })
}
