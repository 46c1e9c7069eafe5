//! The ground around one cell as a plane: its distances, directions and areas.

use super::crs::{Ellipsoid, MapUnit};
use super::grid::Grid;

/// A projection whose scale is further from true than this is measured on the ellipsoid instead.
const SCALE_TOLERANCE: f64 = 0.01;

/// A projected grid: the squared distance is a quadratic form in the offsets.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    pub(crate) row_row: f64,
    pub(crate) row_col: f64,
    pub(crate) col_col: f64,
    /// One step along a row and down a column, as (east, north) on the map.
    steps: [(f64, f64); 2],
}

impl Plane {
    /// The map's own distances, at `metres` to its unit.
    pub fn of_map(grid: &Grid, metres: f64) -> Self {
        let t = grid.transform.map(|value| value * metres);
        Self::of_steps([(t[1], t[4]), (t[2], t[5])])
    }

    /// Makes a plane from one step along a row and one down a column, each as (east, north) in
    /// metres.
    pub fn of_steps(steps: [(f64, f64); 2]) -> Self {
        Self::measured(steps, steps)
    }

    fn measured([col, row]: [(f64, f64); 2], steps: [(f64, f64); 2]) -> Self {
        let dot = |a: (f64, f64), b: (f64, f64)| a.0 * b.0 + a.1 * b.1;
        Self {
            row_row: dot(row, row),
            row_col: dot(row, col),
            col_col: dot(col, col),
            steps,
        }
    }

    /// The ground at `cell`: the map's own distances, unless they are degrees or their scale is
    /// off.
    pub fn local(grid: &Grid, cell: (i64, i64)) -> Self {
        match grid.crs.unit {
            MapUnit::Metres(metres) => {
                let map = Self::of_map(grid, metres);
                map.on_ground(grid, cell, SCALE_TOLERANCE).unwrap_or(map)
            }
            MapUnit::Degrees(degrees) => {
                let radians = |units: f64| (units * degrees).to_radians();
                let latitude = radians(grid.centre(cell.0 as f64, 0.0).1);

                let (along, across) = grid
                    .crs
                    .ellipsoid
                    .unwrap_or(Ellipsoid::WGS84)
                    .radii(latitude);

                let steps = [
                    (
                        across * latitude.cos().max(1e-9) * radians(grid.transform[1]),
                        0.0,
                    ),
                    (0.0, along * radians(grid.transform[5])),
                ];
                Self::measured(steps, steps)
            }
        }
    }

    /// The distances on the ellipsoid at `cell`, if the map's are further from them than
    /// `tolerance`.
    fn on_ground(&self, grid: &Grid, cell: (i64, i64), tolerance: f64) -> Option<Self> {
        let ground = Self::measured(ground_steps(grid, cell)?, self.steps);
        let is_off = |&(r, c): &(f64, f64)| {
            ((self.squared(r, c) / ground.squared(r, c)).sqrt() - 1.0).abs() > tolerance
        };

        ([(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)]
            .iter()
            .any(is_off)
            && ground.cell_area() > 0.0)
            .then_some(ground)
    }

    /// An offset as metres along the rows and at right angles to them.
    pub fn to_metres(self, rows: f64, cols: f64) -> (f64, f64) {
        let width = self.col_col.sqrt();
        (
            width * cols + self.row_col / width * rows,
            self.cell_area() / width * rows,
        )
    }

    /// An offset in rows and columns that points along a vector (east, north).
    pub fn towards(&self, (east, north): (f64, f64)) -> (f64, f64) {
        let [col, row] = self.steps;
        let determinant = col.0 * row.1 - row.0 * col.1;
        (
            (north * col.0 - east * col.1) / determinant,
            (east * row.1 - north * row.0) / determinant,
        )
    }

    /// The offset in columns of the nearest cell that is `rows` rows away.
    pub fn nearest_col(&self, rows: i64) -> i64 {
        (-self.row_col * rows as f64 / self.col_col).round() as i64
    }

    #[inline(always)]
    pub fn squared(&self, rows: f64, cols: f64) -> f64 {
        self.row_row * (rows * rows)
            + self.col_col * (cols * cols)
            + (2.0 * self.row_col * rows) * cols
    }

    /// A vector (east, north) that points along an offset.
    #[inline]
    pub fn direction(&self, rows: f64, cols: f64) -> (f64, f64) {
        let [col, row] = self.steps;
        (col.0 * cols + row.0 * rows, col.1 * cols + row.1 * rows)
    }

    /// A value that no squared distance in a rectangle is under, but for rounding.
    #[inline]
    pub fn least_squared(&self, rows: (f64, f64), cols: (f64, f64)) -> f64 {
        let nearest = |(first, last): (f64, f64)| {
            if first > 0.0 {
                first
            } else if last < 0.0 {
                last
            } else {
                0.0
            }
        };

        let shears = [
            rows.0 * cols.0,
            rows.0 * cols.1,
            rows.1 * cols.0,
            rows.1 * cols.1,
        ]
        .map(|both| 2.0 * self.row_col * both);

        let shear = shears.into_iter().fold(
            shears[0],
            |least, shear| if shear < least { shear } else { least },
        );
        (self.squared(nearest(rows), 0.0) + self.squared(0.0, nearest(cols)) + shear).max(0.0)
    }

    pub fn cell_area(&self) -> f64 {
        (self.row_row * self.col_col - self.row_col * self.row_col).sqrt()
    }

    /// The greatest offsets in rows and in columns within `radius`.
    pub fn reach(&self, radius: f64) -> (f64, f64) {
        let scale = radius / self.cell_area();
        (scale * self.col_col.sqrt(), scale * self.row_row.sqrt())
    }
}

impl Grid {
    /// A copy of the grid that has no projection, if the projection is safely true to scale all
    /// over the grid.
    pub(crate) fn without_true_projection(&self) -> Self {
        let mut grid = self.clone();
        let mut places = (0..25).map(|i| {
            (
                (self.rows - 1) as i64 * (i / 5) / 4,
                (self.cols - 1) as i64 * (i % 5) / 4,
            )
        });

        let MapUnit::Metres(metres) = self.crs.unit else {
            return grid;
        };

        if places.all(|cell| {
            Plane::of_map(self, metres)
                .on_ground(self, cell, 0.9 * SCALE_TOLERANCE)
                .is_none()
        }) {
            grid.crs.to_lon_lat = None;
        }
        grid
    }
}

/// One step along a row and down a column at `cell`, in metres on the ellipsoid, in some frame.
fn ground_steps(grid: &Grid, (row, col): (i64, i64)) -> Option<[(f64, f64); 2]> {
    let to_lon_lat = grid.crs.to_lon_lat.as_ref()?;
    let ellipsoid = grid.crs.ellipsoid?;

    // Space coordinates keep this right at the poles and across the antimeridian.
    let in_space = |rows: f64, cols: f64| {
        let (x, y) = grid.centre(row as f64 + rows, col as f64 + cols);
        let (lon, lat) = to_lon_lat(x, y).filter(|(lon, lat)| (lon + lat).is_finite())?;
        let (from_axis, z) = ellipsoid.meridian_point(lat.to_radians());

        Some([
            from_axis * lon.to_radians().cos(),
            from_axis * lon.to_radians().sin(),
            z,
        ])
    };

    let step = |rows: f64, cols: f64| {
        let ahead = in_space(rows, cols)?;
        let behind = in_space(-rows, -cols)?;
        Some([0, 1, 2].map(|i| ahead[i] - behind[i]))
    };

    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let across = step(0.0, 0.5)?;
    let down = step(0.5, 0.0)?;
    let width = dot(across, across).sqrt();
    let shear = dot(across, down) / width;

    Some([
        (width, 0.0),
        (shear, (dot(down, down) - shear * shear).sqrt()),
    ])
}
