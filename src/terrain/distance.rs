//! Horizontal distances, directions and areas around one observer, by offset in rows and columns.

use super::globe::Globe;
use super::{Ellipsoid, Grid, MapUnit, Span, Window};
use crate::error::Result;

/// A projection whose scale is further from true than this is measured on the ellipsoid instead.
const SCALE_TOLERANCE: f64 = 0.01;

pub(crate) enum Distances {
    Plane(Plane),
    Globe(Box<Globe>),
}

/// A projected grid: the squared distance is a quadratic form in the offsets.
#[derive(Clone, Copy)]
pub(crate) struct Plane {
    row_row: f64,
    row_col: f64,
    col_col: f64,
    /// One step along a row and down a column, as (east, north) on the map.
    steps: [(f64, f64); 2],
}

/// What a row or a column adds to a squared distance on a plane, or to a squared chord on a globe. That is the sum of
/// their `own` parts and the product of their `shared` ones.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub own: f64,
    pub shared: f64,
}

impl Plane {
    /// The map's own distances, at `metres` to its unit.
    pub fn of_map(grid: &Grid, metres: f64) -> Self {
        let t = grid.transform.map(|value| value * metres);
        let steps = [(t[1], t[4]), (t[2], t[5])];
        Self::measured(steps, steps)
    }

    fn measured([col, row]: [(f64, f64); 2], steps: [(f64, f64); 2]) -> Self {
        let dot = |a: (f64, f64), b: (f64, f64)| a.0 * b.0 + a.1 * b.1;
        Self { row_row: dot(row, row), row_col: dot(row, col), col_col: dot(col, col), steps }
    }

    /// The ground at `cell`: the map's own distances, unless they are degrees or their scale is off.
    pub fn local(grid: &Grid, cell: (i64, i64)) -> Self {
        match grid.crs.unit {
            MapUnit::Metres(metres) => {
                let map = Self::of_map(grid, metres);
                map.on_ground(grid, cell, SCALE_TOLERANCE).unwrap_or(map)
            }
            MapUnit::Degrees(degrees) => {
                let radians = |units: f64| (units * degrees).to_radians();
                let latitude = radians(grid.centre(cell.0 as f64, 0.0).1);
                let (along, across) = grid.crs.ellipsoid.unwrap_or(Ellipsoid::WGS84).radii(latitude);
                let steps = [
                    (across * latitude.cos().max(1e-9) * radians(grid.transform[1]), 0.0),
                    (0.0, along * radians(grid.transform[5])),
                ];
                Self::measured(steps, steps)
            }
        }
    }

    /// The distances on the ellipsoid at `cell`, if the map's are further from them than `tolerance`.
    fn on_ground(&self, grid: &Grid, cell: (i64, i64), tolerance: f64) -> Option<Self> {
        let ground = Self::measured(ground_steps(grid, cell)?, self.steps);
        let is_off =
            |&(r, c): &(f64, f64)| ((self.squared(r, c) / ground.squared(r, c)).sqrt() - 1.0).abs() > tolerance;
        ([(1.0, 0.0), (0.0, 1.0), (1.0, 1.0), (1.0, -1.0)].iter().any(is_off) && ground.cell_area() > 0.0)
            .then_some(ground)
    }

    /// An offset as metres along the rows and at right angles to them.
    pub fn to_metres(self, rows: f64, cols: f64) -> (f64, f64) {
        let width = self.col_col.sqrt();
        (width * cols + self.row_col / width * rows, self.cell_area() / width * rows)
    }

    /// An offset in rows and columns that points along a vector (east, north).
    pub fn towards(&self, (east, north): (f64, f64)) -> (f64, f64) {
        let [col, row] = self.steps;
        let determinant = col.0 * row.1 - row.0 * col.1;
        ((north * col.0 - east * col.1) / determinant, (east * row.1 - north * row.0) / determinant)
    }

    /// The offset in columns of the nearest cell that is `rows` rows away.
    pub fn nearest_col(&self, rows: i64) -> i64 {
        (-self.row_col * rows as f64 / self.col_col).round() as i64
    }

    #[inline(always)]
    pub fn squared(&self, rows: f64, cols: f64) -> f64 {
        self.row_row * (rows * rows) + self.col_col * (cols * cols) + (2.0 * self.row_col * rows) * cols
    }

    /// A vector (east, north) that points along an offset.
    #[inline]
    pub fn direction(&self, rows: i64, cols: i64) -> (f64, f64) {
        let [col, row] = self.steps;
        (col.0 * cols as f64 + row.0 * rows as f64, col.1 * cols as f64 + row.1 * rows as f64)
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
    /// The same grid, without its projection if that is safely true to scale all over it.
    pub(crate) fn without_true_projection(&self) -> Self {
        let mut grid = self.clone();
        let mut places = (0..25).map(|i| ((self.rows - 1) as i64 * (i / 5) / 4, (self.cols - 1) as i64 * (i % 5) / 4));
        let MapUnit::Metres(metres) = self.crs.unit else { return grid };
        if places.all(|cell| Plane::of_map(self, metres).on_ground(self, cell, 0.9 * SCALE_TOLERANCE).is_none()) {
            grid.crs.to_lon_lat = None;
        }
        grid
    }
}

/// One step along a row and down a column at `cell`, in metres on the ellipsoid, in some frame.
fn ground_steps(grid: &Grid, (row, col): (i64, i64)) -> Option<[(f64, f64); 2]> {
    let (to_lon_lat, ellipsoid) = (grid.crs.to_lon_lat.as_ref()?, grid.crs.ellipsoid?);
    // Space coordinates keep this right at the poles and across the antimeridian.
    let in_space = |rows: f64, cols: f64| {
        let (x, y) = grid.centre(row as f64 + rows, col as f64 + cols);
        let (lon, lat) = to_lon_lat(x, y).filter(|(lon, lat)| (lon + lat).is_finite())?;
        let (from_axis, z) = ellipsoid.meridian_point(lat.to_radians());
        Some([from_axis * lon.to_radians().cos(), from_axis * lon.to_radians().sin(), z])
    };
    let step = |rows: f64, cols: f64| {
        let (ahead, behind) = (in_space(rows, cols)?, in_space(-rows, -cols)?);
        Some([0, 1, 2].map(|i| ahead[i] - behind[i]))
    };
    let dot = |a: [f64; 3], b: [f64; 3]| a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
    let (across, down) = (step(0.0, 0.5)?, step(0.5, 0.0)?);
    let width = dot(across, across).sqrt();
    let shear = dot(across, down) / width;
    Some([(width, 0.0), (shear, (dot(down, down) - shear * shear).sqrt())])
}

impl Distances {
    /// The distances from `cell`, and the window that holds every cell within `radius` of it and `rim`
    /// cells more. They are known in that window. A projected grid is measured by `plane`, or as it is.
    pub fn around(
        grid: &Grid,
        cell: (i64, i64),
        radius: Option<f64>,
        plane: Option<Plane>,
        rim: i64,
    ) -> Result<(Self, Option<Window>)> {
        let window = |(rows, cols): (Span, Span)| {
            let around = |centre: i64, (first, last): Span| (centre + first - rim, centre + last + rim);
            grid.window().clip(around(cell.0, rows), around(cell.1, cols))
        };
        let whole = grid.window().offsets(cell);
        Ok(match grid.crs.unit {
            MapUnit::Metres(metres) => {
                let plane = plane.unwrap_or_else(|| Plane::of_map(grid, metres));
                let span = |reach: f64| (-(reach.min(1e9) as i64), reach.min(1e9) as i64);
                let reach = radius.map(|radius| plane.reach(radius)).map(|(rows, cols)| (span(rows), span(cols)));
                (Self::Plane(plane), window(reach.unwrap_or(whole)))
            }
            MapUnit::Degrees(degrees) => {
                let mut globe = Globe::new(grid, degrees, cell.0)?;
                let window = window(radius.map_or(whole, |radius| globe.reach(radius, whole)));
                if let Some(window) = window {
                    globe.tabulate(window.offsets(cell));
                }
                (Self::Globe(Box::new(globe)), window)
            }
        })
    }

    /// The memory taken.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Plane(_) => 0,
            Self::Globe(globe) => globe.bytes(),
        }
    }

    /// The squared distance in metres to a cell.
    #[inline]
    pub fn squared(&self, rows: i64, cols: i64) -> f64 {
        match self {
            Self::Plane(plane) => plane.squared(rows as f64, cols as f64),
            Self::Globe(globe) => globe.squared(rows, cols),
        }
    }

    /// The squared distance to any point, inside the window or not. Slow on a globe.
    #[inline]
    pub fn squared_to_point(&self, rows: f64, cols: f64) -> f64 {
        match self {
            Self::Plane(plane) => plane.squared(rows, cols),
            Self::Globe(globe) => globe.squared_to_point(rows, cols),
        }
    }

    /// [`Self::squared`] for the cells of one row, from `first_col` on.
    #[inline(always)]
    pub fn fill_squared(&self, rows: i64, first_col: i64, out: &mut [f64]) {
        match self {
            Self::Plane(plane) => {
                for (i, squared) in out.iter_mut().enumerate() {
                    *squared = plane.squared(rows as f64, f64::from(first_col as i32 + i as i32));
                }
            }
            Self::Globe(globe) => globe.fill_squared(rows, first_col, out),
        }
    }

    /// The term of a row of the window.
    #[inline(always)]
    pub fn row_term(&self, rows: i64) -> Term {
        match (self, rows as f64) {
            (Self::Plane(plane), r) => Term { own: plane.row_row * (r * r), shared: 2.0 * plane.row_col * r },
            (Self::Globe(globe), _) => {
                let [own, shared] = globe.row_parts(rows);
                Term { own, shared }
            }
        }
    }

    /// The term of a column of the window.
    #[inline(always)]
    pub fn col_term(&self, cols: i64) -> Term {
        match (self, cols as f64) {
            (Self::Plane(plane), c) => Term { own: plane.col_col * (c * c), shared: c },
            (Self::Globe(globe), _) => Term { own: 0.0, shared: globe.col_part(cols) },
        }
    }

    /// Turns what the terms of some cells give into their squared distances. `offset` says where each is.
    #[inline(always)]
    pub fn bend(&self, values: &mut [f64], offset: impl Fn(usize) -> (i64, i64)) {
        if let Self::Globe(globe) = self {
            globe.bend_all(values, offset);
        }
    }

    /// A value that no squared distance in the rectangle is under, but for rounding.
    #[inline]
    pub fn least_squared(&self, rows: Span, cols: Span) -> f64 {
        let nearest = (0.clamp(rows.0, rows.1), 0.clamp(cols.0, cols.1));
        match self {
            Self::Plane(plane) => {
                let shear = |row: i64, col: i64| 2.0 * plane.row_col * (row * col) as f64;
                let shear = shear(rows.0, cols.0)
                    .min(shear(rows.0, cols.1))
                    .min(shear(rows.1, cols.0).min(shear(rows.1, cols.1)));
                (plane.squared(nearest.0 as f64, 0.0) + plane.squared(0.0, nearest.1 as f64) + shear).max(0.0)
            }
            Self::Globe(globe) => globe.least_squared(rows, nearest),
        }
    }

    /// A vector (east, north) that points towards a cell. North is the map's on a projected grid.
    #[inline]
    pub fn direction(&self, rows: i64, cols: i64) -> (f64, f64) {
        match self {
            Self::Plane(plane) => plane.direction(rows, cols),
            Self::Globe(globe) => globe.direction(rows, cols),
        }
    }

    pub fn is_plane(&self) -> bool {
        matches!(self, Self::Plane(_))
    }

    /// The area in m² of a cell that is `rows` rows from the observer.
    #[inline]
    pub fn cell_area(&self, rows: i64) -> f64 {
        match self {
            Self::Plane(plane) => plane.cell_area(),
            Self::Globe(globe) => globe.cell_area(rows),
        }
    }
}
