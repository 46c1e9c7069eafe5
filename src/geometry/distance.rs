//! Horizontal distances, directions and areas around one observer, by offset in rows and columns.

use std::sync::Arc;

use super::crs::MapUnit;
use super::globe::Globe;
use super::grid::Grid;
use super::local_grid::LocalGrid;
use super::plane::Plane;
use super::space::{Space, Vertical};
use super::window::{Span, Window};
use crate::error::Result;

pub(crate) enum Distances {
    Plane(Plane),
    Globe(Box<Globe>),
    Space(Arc<Space>),
}

/// What a row or a column adds to a squared distance on a plane, or to a squared chord on a globe.
/// That is the sum of their `own` parts and the product of their `shared` ones.
#[derive(Clone, Copy)]
pub(crate) struct Term {
    pub own: f64,
    pub shared: f64,
}

impl Distances {
    /// The distances from an observer, and the window that holds every cell within `radius` of it
    /// and `rim` cells more. They are known in that window. A projected grid is measured by
    /// `plane`, or as it is.
    pub fn around(
        grid: &Grid,
        local_grid: LocalGrid,
        radius: Option<f64>,
        plane: Option<Plane>,
        rim: i64,
    ) -> Result<(Self, Option<Window>)> {
        let cell = local_grid.cell;
        let whole = local_grid.offsets();
        let window = |offsets| local_grid.window(offsets, rim);

        Ok(match grid.crs.unit {
            MapUnit::Metres(metres) => {
                let plane = plane.unwrap_or_else(|| Plane::of_map(grid, metres));
                let span = |reach: f64| (-(reach.min(1e9) as i64), reach.min(1e9) as i64);
                let reach = radius
                    .map(|radius| plane.reach(radius))
                    .map(|(rows, cols)| (span(rows), span(cols)));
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

    /// The bytes of memory that its tables take.
    pub fn bytes(&self) -> u64 {
        match self {
            Self::Plane(_) => 0,
            Self::Globe(globe) => globe.bytes(),
            Self::Space(space) => space.bytes(),
        }
    }

    /// The squared distance in metres to a cell.
    #[inline]
    pub fn squared(&self, rows: i64, cols: i64) -> f64 {
        match self {
            Self::Plane(plane) => plane.squared(rows as f64, cols as f64),
            Self::Globe(globe) => globe.squared(rows, cols),
            Self::Space(space) => space.squared_to_cell(rows, cols),
        }
    }

    /// The squared distance to any point, inside the window or not. Slow on a globe.
    #[inline]
    pub fn squared_to_point(&self, rows: f64, cols: f64) -> f64 {
        match self {
            Self::Plane(plane) => plane.squared(rows, cols),
            Self::Globe(globe) => globe.squared_to_point(rows, cols),
            Self::Space(space) => space.squared(space.vertical((rows, cols)).raised(0.0)),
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
            Self::Space(space) => {
                let cut = space.line(false, rows);
                for (squared, cols) in out.iter_mut().zip(first_col..) {
                    *squared = if (rows, cols) == (0, 0) {
                        0.0
                    } else {
                        space.squared(Vertical(cut.at(cols as f64)).raised(0.0))
                    };
                }
            }
        }
    }

    /// The term of a row of the window.
    #[inline(always)]
    pub fn row_term(&self, rows: i64) -> Term {
        match (self, rows as f64) {
            (Self::Plane(plane), r) => Term {
                own: plane.row_row * (r * r),
                shared: 2.0 * plane.row_col * r,
            },
            (Self::Globe(globe), _) => {
                let [own, shared] = globe.row_parts(rows);
                Term { own, shared }
            }
            (Self::Space(_), _) => unreachable!("distances in space have no terms"),
        }
    }

    /// The term of a column of the window.
    #[inline(always)]
    pub fn col_term(&self, cols: i64) -> Term {
        match (self, cols as f64) {
            (Self::Plane(plane), c) => Term {
                own: plane.col_col * (c * c),
                shared: c,
            },
            (Self::Globe(globe), _) => Term {
                own: 0.0,
                shared: globe.col_part(cols),
            },
            (Self::Space(_), _) => unreachable!("distances in space have no terms"),
        }
    }

    /// Turns what the terms of some cells give into their squared distances. `offset` says where
    /// each is.
    #[inline(always)]
    pub fn bend(&self, values: &mut [f64], offset: impl Fn(usize) -> (i64, i64)) {
        if let Self::Globe(globe) = self {
            globe.bend_all(values, offset);
        }
    }

    /// A value that no squared distance in the rectangle is under, but for rounding.
    #[inline]
    pub fn least_squared(&self, rows: Span, cols: Span) -> f64 {
        let real = |(first, last): Span| (first as f64, last as f64);
        match self {
            Self::Plane(plane) => plane.least_squared(real(rows), real(cols)),
            Self::Globe(globe) => {
                globe.least_squared(rows, (0.clamp(rows.0, rows.1), 0.clamp(cols.0, cols.1)))
            }
            Self::Space(_) => 0.0,
        }
    }

    /// A vector (east, north) that points towards a cell. North is the map's on a projected grid.
    #[inline]
    pub fn direction(&self, rows: i64, cols: i64) -> (f64, f64) {
        match self {
            Self::Plane(plane) => plane.direction(rows as f64, cols as f64),
            Self::Space(_) if (rows, cols) == (0, 0) => (0.0, 0.0),
            Self::Space(space) => space.direction((rows as f64, cols as f64)),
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
            Self::Space(space) => space.cell_area(rows),
        }
    }
}
