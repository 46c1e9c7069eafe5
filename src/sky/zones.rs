//! Cuts a grid into zones, within which the cells' size and the sky overhead hardly change.
//!
//! Zones are fixed on the map. So a cell gets the same answer in any window, and in any region of
//! the same cells.

use crate::error::{Result, fail};
use crate::geometry::{Ellipsoid, Grid, MapUnit, Plane, Window};

/// The rows and the columns of the largest zone.
pub(super) const LARGEST: usize = 256;

/// The most by which the size of cells changes across a zone. Half of it tilts no horizon by more
/// than 0.006°.
const MOST_STRETCH: f64 = 4e-4;

/// The most degrees by which the sky turns along a side of a zone.
const MOST_TURN: f64 = 0.08;

type Vector = [f64; 3];

fn difference(from: Vector, to: Vector) -> Vector {
    [0, 1, 2].map(|axis| to[axis] - from[axis])
}

fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// Where a cell is on the planet.
#[derive(Clone, Copy)]
pub(super) struct Place {
    pub lon_lat: (f64, f64),
    /// The cells as they lie towards true east and north.
    pub compass: Plane,
    /// Unit vectors in space, upward and along the row.
    frame: [Vector; 2],
}

impl Place {
    fn of(grid: &Grid, (row, col): (i64, i64)) -> Option<Self> {
        let ellipsoid = grid.crs.ellipsoid.unwrap_or(Ellipsoid::WGS84);
        let lon_lat = |down: f64, across: f64| {
            let (x, y) = grid.centre(row as f64 + down, col as f64 + across);
            match grid.crs.unit {
                MapUnit::Degrees(degrees) => Some((x * degrees, y * degrees)),
                MapUnit::Metres(_) => {
                    grid.crs.to_lon_lat.as_ref()?(x, y).filter(|(lon, lat)| (lon + lat).is_finite())
                }
            }
        };

        let in_space = |down, across| {
            let (lon, lat) = lon_lat(down, across)?;
            let (from_axis, z) = ellipsoid.meridian_point(lat.to_radians());
            Some([
                from_axis * lon.to_radians().cos(),
                from_axis * lon.to_radians().sin(),
                z,
            ])
        };
        let along_row = difference(in_space(0.0, -0.5)?, in_space(0.0, 0.5)?);
        let down_column = difference(in_space(-0.5, 0.0)?, in_space(0.5, 0.0)?);

        let (lon, lat) = lon_lat(0.0, 0.0)?;
        let (sin_lon, cos_lon) = lon.to_radians().sin_cos();
        let (sin_lat, cos_lat) = lat.to_radians().sin_cos();
        let east = [-sin_lon, cos_lon, 0.0];
        let north = [-sin_lat * cos_lon, -sin_lat * sin_lon, cos_lat];
        let up = [cos_lat * cos_lon, cos_lat * sin_lon, sin_lat];

        Some(Self {
            lon_lat: (lon + grid.crs.prime_meridian, lat),
            compass: Plane::of_steps(
                [along_row, down_column].map(|step| (dot(step, east), dot(step, north))),
            ),
            frame: [up, along_row.map(|part| part / length(along_row))],
        })
    }
}

/// The part of a zone that is in some window, with what holds at the middle of the whole zone.
#[derive(Clone, Copy)]
pub(super) struct Zone {
    pub window: Window,
    pub middle: (i64, i64),
    pub plane: Plane,
    /// It is known if the zones were made with places.
    pub place: Option<Place>,
}

pub(super) struct Zones {
    /// The rows and the columns of a zone, unless the whole grid is one.
    sides: Option<[usize; 2]>,
    /// The rows and the columns by which the grid starts inside its first zone.
    phases: [usize; 2],
    /// The grid with its projection, if places are needed.
    placed: Option<Grid>,
}

impl Zones {
    /// `measured` is the grid without its projection if that is true to scale.
    pub fn new(measured: &Grid, placed: Option<&Grid>) -> Self {
        let sides = [(1, 0), (0, 1)].map(|step| {
            let lattice = (0..25).map(|i| {
                (
                    (measured.rows - 1) as i64 * (i / 5) / 4,
                    (measured.cols - 1) as i64 * (i % 5) / 4,
                )
            });
            let sides = lattice
                .map(|cell| side_at(measured, placed, [cell, (cell.0 + step.0, cell.1 + step.1)]));
            sides.fold(f64::INFINITY, f64::min)
        });

        let is_uniform = placed.is_none() && sides == [f64::INFINITY; 2];
        let sides = sides.map(|side| 1 << (side as usize).clamp(1, LARGEST).ilog2());

        // The odd fraction keeps rounding away from the whole and half cells that grids start at.
        let (rows, cols) = measured.cells_in((measured.transform[0], measured.transform[3]));
        let phase = |cells: f64, side: usize| {
            ((cells + 0.271).floor() as i64).rem_euclid(side as i64) as usize
        };

        Self {
            sides: (!is_uniform).then_some(sides),
            phases: [phase(rows, sides[0]), phase(cols, sides[1])],
            placed: placed.cloned(),
        }
    }

    /// The parts of a window, each within one zone, and none larger than the largest zone.
    pub fn cut(&self, window: Window, threads: usize) -> Vec<Window> {
        let Some([rows, cols]) = self.sides else {
            let cols = (window.cols / (4 * threads))
                .next_multiple_of(16)
                .clamp(64, LARGEST);
            return window
                .slices(LARGEST)
                .flat_map(|slice| slice.pieces(cols))
                .collect();
        };

        let [down, across] = self.phases;
        let shifted = Window {
            row: window.row + down,
            col: window.col + across,
            ..window
        };
        let unshift = |part: Window| Window {
            row: part.row - down,
            col: part.col - across,
            ..part
        };
        shifted.tiles(rows, cols).map(unshift).collect()
    }

    /// Describes one of the parts that `cut` gives.
    pub fn zone(&self, grid: &Grid, window: Window) -> Result<Zone> {
        let [rows, cols] = self.sides.unwrap_or([1, 1]);
        let middle = |first: usize, side: usize, phase: usize| {
            ((first + phase) / side * side + side / 2) as i64 - phase as i64
        };
        let middle = (
            middle(window.row, rows, self.phases[0]),
            middle(window.col, cols, self.phases[1]),
        );

        let place = self.placed.as_ref().map(|placed| Place::of(placed, middle));
        if let Some(None) = place {
            fail!(
                Input,
                "the terrain's CRS gives no longitude and latitude for row {}, column {}",
                window.row,
                window.col
            );
        }

        Ok(Zone {
            window,
            middle,
            plane: Plane::local(grid, middle),
            place: place.flatten(),
        })
    }
}

/// The side that a zone may have, from how much changes between two neighbouring cells.
fn side_at(measured: &Grid, placed: Option<&Grid>, cells: [(i64, i64); 2]) -> f64 {
    let [own, next] = cells.map(|cell| Plane::local(measured, cell));
    let stretch = |own: f64, next: f64| ((next / own).sqrt() - 1.0).abs();
    let by_size =
        MOST_STRETCH / stretch(own.row_row, next.row_row).max(stretch(own.col_col, next.col_col));

    let Some([Some(own), Some(next)]) = placed.map(|grid| cells.map(|cell| Place::of(grid, cell)))
    else {
        return by_size;
    };
    let [tilt, twist] = [0, 1].map(|i| length(difference(own.frame[i], next.frame[i])));
    by_size.min(MOST_TURN.to_radians() / tilt.hypot(twist))
}
