//! Geodesic distances on a latitude/longitude grid, at a few multiplications a cell.
//!
//! The squared chord to a cell is `apart² + spread · versine`, where the first two depend on its
//! row alone and the versine of the longitude on its column alone. A short series bends the chord
//! into an arc on the sphere that fits the ellipsoid at the observer. That is within 0.04% up to
//! 0.75 radii (4,800 km on Earth); beyond, the geodesic itself is solved.

use geographiclib_rs::{Geodesic, InverseGeodesic};

use super::crs::Ellipsoid;
use super::grid::Grid;
use super::window::Span;
use crate::error::{Result, fail};

/// The squared chord, in squared radii, up to which the series holds.
const SERIES_LIMIT: f64 = 0.75 * 0.75;

pub(crate) struct Globe {
    ellipsoid: Ellipsoid,
    /// The observer's latitude, and the steps from row to row and column to column, in radians.
    latitude: f64,
    row_step: f64,
    col_step: f64,
    /// The observer's place in the plane of its meridian.
    origin: (f64, f64),
    /// The sine and cosine of the observer's latitude.
    up: (f64, f64),
    per_radius_squared: f64,
    first: (i64, i64),
    parallels: Vec<Parallel>,
    versines: Vec<f64>,
    sines: Vec<f64>,
}

#[derive(Clone, Copy)]
struct Parallel {
    /// The squared chord along the observer's meridian.
    apart_squared: f64,
    from_axis: f64,
    /// How far north of the observer the row crosses the observer's meridian.
    north: f64,
    cell_area: f64,
}

impl Globe {
    /// The globe as seen from `row`. Cells can be looked up after [`Self::tabulate`].
    pub fn new(grid: &Grid, degrees_per_unit: f64, row: i64) -> Result<Self> {
        let ellipsoid = grid.crs.ellipsoid.unwrap_or(Ellipsoid::WGS84);
        let radians = |units: f64| (units * degrees_per_unit).to_radians();
        let latitude = radians(grid.centre(row as f64, 0.0).1);
        if latitude.to_degrees().abs() > 90.0 + 1e-6 {
            fail!(
                Observer,
                "the observer is at latitude {}; give the longitude first",
                latitude.to_degrees()
            );
        }

        let (along, across) = ellipsoid.radii(latitude);
        Ok(Self {
            ellipsoid,
            latitude,
            row_step: radians(grid.transform[5]),
            col_step: radians(grid.transform[1]),
            origin: ellipsoid.meridian_point(latitude),
            up: latitude.sin_cos(),
            per_radius_squared: 1.0 / (along * across),
            first: (0, 0),
            parallels: Vec::new(),
            versines: Vec::new(),
            sines: Vec::new(),
        })
    }

    pub fn tabulate(&mut self, (rows, cols): (Span, Span)) {
        self.first = (rows.0, cols.0);
        self.parallels = (rows.0..=rows.1)
            .map(|row| self.parallel(row as f64))
            .collect();
        self.versines = (cols.0..=cols.1)
            .map(|col| self.versine(col as f64))
            .collect();
        self.sines = (cols.0..=cols.1)
            .map(|col| (col as f64 * self.col_step).sin())
            .collect();
    }

    pub fn bytes(&self) -> u64 {
        (size_of_val(&*self.parallels) + 2 * size_of_val(&*self.versines)) as u64
    }

    fn latitude_at(&self, rows: f64) -> f64 {
        (self.latitude + rows * self.row_step)
            .clamp(-std::f64::consts::FRAC_PI_2, std::f64::consts::FRAC_PI_2)
    }

    /// Sight lines run through the grid, so a cell more than half a turn away is not nearer for it.
    fn longitude_at(&self, cols: f64) -> f64 {
        (cols * self.col_step).abs().min(std::f64::consts::PI)
    }

    fn parallel(&self, rows: f64) -> Parallel {
        let (from_axis, z) = self.ellipsoid.meridian_point(self.latitude_at(rows));
        let out = from_axis - self.origin.0;
        let up = z - self.origin.1;
        let along = self.ellipsoid.radii(self.latitude_at(rows)).0;

        Parallel {
            apart_squared: out * out + up * up,
            from_axis,
            north: self.up.1 * up - self.up.0 * out,
            cell_area: (along * self.row_step * from_axis * self.col_step).abs(),
        }
    }

    fn versine(&self, cols: f64) -> f64 {
        2.0 * (self.longitude_at(cols) / 2.0).sin().powi(2)
    }

    #[inline(always)]
    fn row(&self, rows: i64) -> &Parallel {
        &self.parallels[(rows - self.first.0) as usize]
    }

    #[inline(always)]
    fn chord_squared(&self, parallel: &Parallel, versine: f64) -> f64 {
        parallel.apart_squared + 2.0 * self.origin.0 * parallel.from_axis * versine
    }

    #[inline(always)]
    fn arc_squared(&self, chord_squared: f64) -> f64 {
        let x = chord_squared * self.per_radius_squared;
        chord_squared
            * (1.0 + x * (1.0 / 12.0 + x * (1.0 / 90.0 + x * (1.0 / 560.0 + x * (1.0 / 3150.0)))))
    }

    #[inline(always)]
    fn is_far(&self, chord_squared: f64) -> bool {
        chord_squared * self.per_radius_squared > SERIES_LIMIT
    }

    #[inline]
    fn bend(&self, chord_squared: f64, rows: f64, cols: f64) -> f64 {
        if self.is_far(chord_squared) {
            self.solve(rows, cols).powi(2)
        } else {
            self.arc_squared(chord_squared)
        }
    }

    #[cold]
    fn solve(&self, rows: f64, cols: f64) -> f64 {
        let [from, to, east] = [
            self.latitude_at(0.0),
            self.latitude_at(rows),
            self.longitude_at(cols),
        ]
        .map(f64::to_degrees);

        Geodesic::new(self.ellipsoid.semi_major, self.ellipsoid.flattening)
            .inverse(from, 0.0, to, east)
    }

    #[inline]
    pub fn squared(&self, rows: i64, cols: i64) -> f64 {
        let chord_squared = self.chord_squared(
            self.row(rows),
            self.versines[(cols - self.first.1) as usize],
        );
        self.bend(chord_squared, rows as f64, cols as f64)
    }

    pub fn squared_to_point(&self, rows: f64, cols: f64) -> f64 {
        self.bend(
            self.chord_squared(&self.parallel(rows), self.versine(cols)),
            rows,
            cols,
        )
    }

    #[inline(always)]
    pub fn fill_squared(&self, rows: i64, first_col: i64, out: &mut [f64]) {
        let parallel = *self.row(rows);
        let versines = &self.versines[(first_col - self.first.1) as usize..][..out.len()];
        if self.is_far(self.chord_squared(&parallel, versines[0].max(versines[out.len() - 1]))) {
            for (squared, cols) in out.iter_mut().zip(first_col..) {
                *squared = self.squared(rows, cols);
            }
        } else {
            for (squared, &versine) in out.iter_mut().zip(versines) {
                *squared = self.arc_squared(self.chord_squared(&parallel, versine));
            }
        }
    }

    /// A row's `apart²` and `spread`.
    #[inline(always)]
    pub fn row_parts(&self, rows: i64) -> [f64; 2] {
        [
            self.row(rows).apart_squared,
            2.0 * self.origin.0 * self.row(rows).from_axis,
        ]
    }

    /// The versine of the difference in longitude between a column and the observer.
    #[inline(always)]
    pub fn col_part(&self, cols: i64) -> f64 {
        self.versines[(cols - self.first.1) as usize]
    }

    /// Bends squared chords into squared arcs. `offset` says where each ends.
    #[inline(always)]
    pub fn bend_all(&self, chords: &mut [f64], offset: impl Fn(usize) -> (i64, i64)) {
        if chords
            .iter()
            .fold(false, |any, &chord| any | self.is_far(chord))
        {
            for (i, chord) in chords.iter_mut().enumerate() {
                *chord = self.bend(*chord, offset(i).0 as f64, offset(i).1 as f64);
            }
        } else {
            for chord in chords.iter_mut() {
                *chord = self.arc_squared(*chord);
            }
        }
    }

    /// A lower bound over `rows`, given the offsets nearest to 0. The distance from the axis is
    /// concave in the latitude, so it is least at one end.
    pub fn least_squared(&self, rows: Span, nearest: (i64, i64)) -> f64 {
        let from_axis = self.row(rows.0).from_axis.min(self.row(rows.1).from_axis);
        let parallel = Parallel {
            from_axis,
            ..*self.row(nearest.0)
        };

        let chord_squared = self.chord_squared(
            &parallel,
            self.versines[(nearest.1 - self.first.1) as usize],
        );

        // Close to the limit a solved geodesic may be a little shorter than the series says.
        if self.is_far(2.0 * chord_squared) {
            chord_squared
        } else {
            self.arc_squared(chord_squared)
        }
    }

    pub fn direction(&self, rows: i64, cols: i64) -> (f64, f64) {
        let parallel = self.row(rows);
        let col = (cols - self.first.1) as usize;
        (
            parallel.from_axis * self.sines[col],
            parallel.north + self.up.0 * parallel.from_axis * self.versines[col],
        )
    }

    pub fn cell_area(&self, rows: i64) -> f64 {
        self.row(rows).cell_area
    }

    /// Narrows the given row and column offsets to those within `radius`. The observer's own cell
    /// stays among them.
    pub fn reach(&self, radius: f64, (rows, cols): (Span, Span)) -> (Span, Span) {
        let within =
            |row: i64, col: i64| self.squared_to_point(row as f64, col as f64) <= radius * radius;
        let top = -last_true(0, -rows.0, |up| within(-up, 0));
        let bottom = last_true(0, rows.1, |down| within(down, 0));
        let widest = cols.0.abs().max(cols.1.abs());

        let half_width = (top.max(rows.0)..=bottom.min(rows.1)).fold(0, |known, row| {
            if within(row, known + 1) {
                last_true(known, widest, |col| within(row, col))
            } else {
                known
            }
        });
        ((top, bottom), (-half_width, half_width))
    }
}

/// The last value up to `high` at which `test` holds, given that it holds from `low` up to some
/// point.
pub(crate) fn last_true(mut low: i64, mut high: i64, test: impl Fn(i64) -> bool) -> i64 {
    while low < high {
        let middle = low + (high - low + 1) / 2;
        if test(middle) {
            low = middle
        } else {
            high = middle - 1
        }
    }
    low
}
