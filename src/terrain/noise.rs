//! Random errors of height: a Gaussian field whose values `d` apart have the correlation `exp(−(d /
//! range)²)`.
//!
//! Independent normal numbers stand on a lattice, and a cell's error is their mean under a bell of
//! half the range. Each number is a hash of its place, so any cell's error can be had alone, and
//! always comes out the same.

use std::sync::{Arc, LazyLock};

use crate::error::{Result, fail};
use crate::geometry::{Grid, MapUnit, Plane, Window};

/// Errors are cut at this many standard deviations, so that tile maxima still bound the ground.
const CUT: f64 = 4.0;
/// The lattice's spacing, in ranges. At this one the correlation is within 0.03 of the stated one
/// everywhere.
const SPACING: f64 = 0.7;
/// With a range of this many cells, neighbours are as good as independent. Any shorter range is
/// taken as this one.
const SHORTEST: f64 = 0.45;
/// The lattice points along each axis that bear on a cell.
const TAPS: usize = 5;
/// The most runs of rows that get a cell size of their own.
const ZONES: usize = 256;

struct Tables {
    /// The weights of the nearby lattice points, for each of 256 places between two of them. The
    /// squares of one set add up to 1.
    weights: [[f32; TAPS]; 256],
    /// The two factors of Box and Muller's normal numbers.
    radii: Vec<f32>,
    cosines: Vec<f32>,
}

static TABLES: LazyLock<Tables> = LazyLock::new(|| {
    let shares = |count: u32| (0..count).map(move |i| (f64::from(i) + 0.5) / f64::from(count));
    let weights = std::array::from_fn(|place| {
        let from_tap = |tap: usize| SPACING * ((place as f64 + 0.5) / 256.0 + 1.5 - tap as f64);
        let bell: [f64; TAPS] = std::array::from_fn(|tap| (-2.0 * from_tap(tap).powi(2)).exp());

        let length = bell
            .iter()
            .map(|weight| weight * weight)
            .sum::<f64>()
            .sqrt();
        bell.map(|weight| (weight / length) as f32)
    });

    Tables {
        weights,
        radii: shares(4096)
            .map(|share| (-2.0 * share.ln()).sqrt() as f32)
            .collect(),
        cosines: shares(1024)
            .map(|share| (std::f64::consts::PI * share).cos() as f32)
            .collect(),
    }
});

/// A band of the grid's rows, with the spacing that the lattice has there.
struct Zone {
    /// The place of the first down the lattice, and the lattice's steps for each row and for each
    /// column.
    start: f64,
    down: f64,
    across: f64,
}

/// The errors of one terrain.
#[derive(Clone)]
pub(crate) struct Noise {
    deviation: f64,
    key: u64,
    zones: Arc<[Zone]>,
    zone_rows: usize,
    /// The columns after which the grid repeats.
    period: Option<usize>,
}

#[inline(always)]
fn mix(key: u64, number: u64) -> u64 {
    let bits = key.wrapping_add(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

impl Tables {
    /// The first lattice point that bears on a place, and the weights from there on.
    #[inline(always)]
    fn taps(&self, place: f64) -> (i64, &[f32; TAPS]) {
        let fine = (place * 256.0) as i64;
        (fine >> 8, &self.weights[(fine & 255) as usize])
    }
}

impl Noise {
    /// `range` is in metres, and by default four cells. It may call the host's projection.
    pub fn new(grid: &Grid, deviation: f64, range: Option<f64>, seed: u64) -> Result<Self> {
        let grid = &grid.without_true_projection();
        let sides = |row: usize| {
            let plane = Plane::local(grid, (row as i64, grid.cols as i64 / 2));
            (
                plane.squared(1.0, 0.0).sqrt(),
                plane.squared(0.0, 1.0).sqrt(),
                plane.cell_area(),
            )
        };

        let (tall, wide, area) = sides(grid.rows / 2);
        if area < 0.998 * tall * wide {
            fail!(
                Argument,
                "the cells are sheared, so errors of height cannot be laid on them; warp the terrain first"
            );
        }

        let range = range.unwrap_or(4.0 * area.sqrt());
        let period = grid.period();
        let is_even = matches!(grid.crs.unit, MapUnit::Metres(_)) && grid.crs.to_lon_lat.is_none();

        let zone_rows = if is_even {
            grid.rows
        } else {
            grid.rows.div_ceil(ZONES)
        };

        let mut start = 0.0;
        let zones = grid.window().slices(zone_rows).map(|rows| {
            let (tall, wide, _) = sides(rows.row + rows.rows / 2);
            let [down, across] =
                [tall, wide].map(|side| 1.0 / (SPACING * (range / side).max(SHORTEST)));

            // Round the globe, the lattice has to meet itself.
            let across = period.map_or(across, |cols| {
                (across * cols as f64).round().max(6.0) / cols as f64
            });
            start += down * rows.rows as f64;

            Zone {
                start: start - down * rows.rows as f64,
                down,
                across,
            }
        });

        Ok(Self {
            deviation,
            key: mix(1, seed),
            zones: zones.collect(),
            zone_rows,
            period,
        })
    }

    /// The errors of one Monte Carlo run.
    pub fn of_run(&self, run: u32) -> Self {
        Self {
            key: mix(self.key, run.into()),
            ..self.clone()
        }
    }

    /// No error is greater.
    pub fn bound(&self) -> f64 {
        CUT * self.deviation
    }

    pub fn at(&self, row: usize, col: usize) -> f64 {
        let mut error = [0.0];
        self.add_narrow::<1, 12>(
            Window {
                row,
                col,
                rows: 1,
                cols: 1,
            },
            &mut error,
            1,
        );
        error[0]
    }

    /// Adds the errors of a window to rows of `heights` that start `stride` apart.
    pub fn add(&self, window: Window, heights: &mut [f64], stride: usize) {
        for piece in window.pieces(64) {
            self.add_narrow::<64, 264>(piece, &mut heights[piece.col - window.col..], stride);
        }
    }

    /// Adds the errors to at most `COLS` columns of the grid, which lie under at most `POINTS`
    /// columns of the lattice.
    fn add_narrow<const COLS: usize, const POINTS: usize>(
        &self,
        window: Window,
        heights: &mut [f64],
        stride: usize,
    ) {
        let tables = &*TABLES;
        let mut next = 0;
        let mut lines = [[0.0_f32; COLS]; 8];
        let mut normals = [0.0_f32; POINTS];

        for (row, heights) in window.row_range().zip(heights.chunks_mut(stride)) {
            let zone = &self.zones[row / self.zone_rows];
            let (first, weights) =
                tables.taps(zone.start + zone.down * (row % self.zone_rows) as f64);
            for line in first.max(next)..first + TAPS as i64 {
                self.smooth(
                    line,
                    window.col,
                    &mut lines[line as usize % 8][..window.cols],
                    &mut normals,
                );
            }

            next = first + TAPS as i64;
            let [a, b, c, d, e] =
                std::array::from_fn(|tap| &lines[(first as usize + tap) % 8][..window.cols]);
            for (i, height) in heights[..window.cols].iter_mut().enumerate() {
                let normal = dot(weights, &[a[i], b[i], c[i], d[i], e[i]]);
                *height += self.deviation * f64::from(normal.clamp(-CUT as f32, CUT as f32));
            }
        }
    }

    /// Fills `out` with one row of the lattice, smoothed onto the grid's columns from `col` on.
    #[inline]
    fn smooth(&self, line: i64, col: usize, out: &mut [f32], normals: &mut [f32]) {
        let tables = &*TABLES;
        let key = mix(self.key, line as u64);

        let across = self.zones[self
            .zones
            .partition_point(|zone| zone.start <= (line - 2) as f64)
            .max(1)
            - 1]
        .across;

        let around = self
            .period
            .map(|cols| (across * cols as f64).round() as i64);
        let taps = |col: usize| tables.taps(across * col as f64);
        let first = taps(col).0;
        let last = taps(col + out.len() - 1).0 + TAPS as i64;

        for (normal, point) in normals.iter_mut().zip(first..last) {
            let bits = mix(key, around.map_or(point, |around| point % around) as u64) as usize;
            *normal = tables.radii[bits & 4095] * tables.cosines[bits >> 12 & 1023];
        }

        for (value, col) in out.iter_mut().zip(col..) {
            let (point, weights) = taps(col);
            *value = dot(weights, &normals[(point - first) as usize..][..TAPS]);
        }
    }
}

#[inline(always)]
fn dot(weights: &[f32; TAPS], values: &[f32]) -> f32 {
    weights[0] * values[0]
        + weights[1] * values[1]
        + weights[2] * values[2]
        + weights[3] * values[3]
        + weights[4] * values[4]
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Crs, Ellipsoid};

    #[test]
    fn errors_have_the_stated_deviation_and_correlation_at_each_place() {
        let mut oblong = Grid::new(40, 90, 10.0);
        oblong.transform[5] = -25.0;

        let crs = Crs::new(MapUnit::Degrees(1.0), Ellipsoid::WGS84);
        let north = Grid {
            transform: [100.0, 0.001, 0.0, 60.02, 0.0, -0.001],
            crs,
            ..oblong.clone()
        };

        for (grid, (tall, wide), range) in [
            (&oblong, (25.0, 10.0), 60.0),
            (&oblong, (25.0, 10.0), 0.0),
            (&north, (111.4, 55.8), 300.0),
        ] {
            let noise = Noise::new(grid, 3.0, Some(range), 7).unwrap();
            let window = Window {
                row: 11,
                col: 17,
                rows: 8,
                cols: 14,
            };

            let fields = Vec::from_iter((0..8000).map(|run| {
                let mut errors = vec![0.0; window.cells()];
                noise.of_run(run).add(window, &mut errors, window.cols);
                errors
            }));

            assert_eq!(fields[5][window.index(13, 20)], noise.of_run(5).at(13, 20));
            let mean = |of: &dyn Fn(&Vec<f64>) -> f64| fields.iter().map(of).sum::<f64>() / 8000.0;
            for (from, to) in
                (0..3).flat_map(|from| (0..window.cells()).map(move |to| (15 * from, to)))
            {
                let apart = (tall * (from / 14_usize).abs_diff(to / 14) as f64)
                    .hypot(wide * (from % 14).abs_diff(to % 14) as f64);

                let stated = if from == to {
                    1.0
                } else {
                    (-(apart / range).powi(2)).exp()
                };

                assert!(
                    (mean(&|errors| errors[from] * errors[to]) / 9.0 - stated).abs() < 0.05,
                    "{range} {from} {to}"
                );
            }

            assert!((mean(&|errors| f64::from(errors[0] > 3.0)) - 0.1587).abs() < 0.015);
            assert!(fields.iter().flatten().all(|error| error.abs() <= 12.0));
        }
    }
}
