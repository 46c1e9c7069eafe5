//! The sector method. From each cell's centre one line runs down the middle of each sector, with a
//! sample wherever it crosses a row or column line. The steepest slope so far decides whether a
//! sample is visible, and a visible one adds its ring sector to the area.
//!
//! Neighbouring observers have parallel lines with the same interpolation weights, so a vector
//! follows many at once, and skips blocks of samples that lie under all of their horizons. Each
//! observer's sum is taken in the same order whatever its lane, tile or thread, so those never
//! change a result.

mod band;
mod kernel;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::band::{Band, Frame, LINES, RIM};
use self::kernel::{Lanes, Steps};
use super::TotalOutput;
use super::sectors::Sector;
use super::tile::Tile;
use crate::error::Result;
use crate::geometry::{MapUnit, Plane};
use crate::runtime::{Buffer, InstructionSet, Job, Meter, Vectors, with_vectors};
use crate::sight::Footing;

pub(super) fn solve(tile: &Tile, job: &Job) -> Result<Buffer<f32>> {
    let window = tile.window;
    let farthest = tile.plan.options.output == TotalOutput::Farthest;

    job.parallel((tile.plan.sectors.len() * window.cells()) as u64, |meter| {
        let mut values = Buffer::zeroed(window.cells())?;
        for by_cols in [false, true] {
            let frame = Frame::new(tile, by_cols, meter)?;
            let sums = Mutex::new(Buffer::zeroed(window.cells())?);
            for sector in tile
                .plan
                .sectors
                .iter()
                .filter(|sector| sector.by_cols == by_cols)
            {
                Pass::new(tile, &frame, sector).run(&sums, meter)?;
            }

            let sums = sums.into_inner().unwrap_or_else(PoisonError::into_inner);
            for (i, value) in values.iter_mut().enumerate() {
                combine(
                    value,
                    sums[if by_cols {
                        i % window.cols * window.rows + i / window.cols
                    } else {
                        i
                    }],
                    farthest,
                );
            }
        }
        tile.finish_estimate(&mut values).map(|()| values)
    })
}

#[inline(always)]
fn combine(value: &mut f32, part: f32, farthest: bool) {
    *value = if farthest {
        value.max(part)
    } else {
        *value + part
    };
}

/// The work of one sector, for all observers of a tile.
struct Pass<'a> {
    frame: &'a Frame,
    sector: &'a Sector,
    steps: Steps,
    /// The measure for each row of observers, or a single one for all rows.
    measures: Vec<Measure>,
    eye_height: f32,
    /// Observers stand under their tops.
    is_under: bool,
    farthest: bool,
}

/// The size on the ground of a step along the sector.
#[derive(Clone, Copy)]
struct Measure {
    /// Curvature lowers step `d` by this times `d²`.
    drop: f32,
    /// The radius in steps.
    reach: f32,
    /// Cells at step `d` are larger than the observer's by this share times `d`.
    growth: f32,
    /// The output for one unit of the kernel's sum.
    scale: f32,
}

impl<'a> Pass<'a> {
    fn new(tile: &Tile, frame: &'a Frame, sector: &'a Sector) -> Self {
        let options = &tile.plan.options;
        let grid = &tile.plan.grid;
        let farthest = options.output == TotalOutput::Farthest;
        let (rows, cols) = sector.step();
        let on_globe = matches!(grid.crs.unit, MapUnit::Degrees(_));

        let drop = options.method().drop_on(&grid.crs);
        let measure = |(row, plane): (usize, &Plane)| {
            let area = |offset: i64| Plane::local(grid, (row as i64 + offset, 0)).cell_area();
            let squared = plane.squared(rows, cols);

            Measure {
                drop: (drop * squared) as f32,
                reach: options
                    .max_distance
                    .map_or(1e9, |radius| (radius / squared.sqrt()).min(1e9))
                    as f32,
                growth: if on_globe {
                    ((area(1) - area(-1)) / (2.0 * plane.cell_area()) * rows).clamp(-1.0, 1.0)
                        as f32
                } else {
                    0.0
                },
                scale: if farthest {
                    squared.sqrt()
                } else {
                    plane.cell_area() * sector.width
                } as f32,
            }
        };

        let uniform = !on_globe && grid.crs.to_lon_lat.is_none();
        let measures: Vec<_> = tile
            .window
            .row_range()
            .zip(&tile.planes)
            .take(if uniform { 1 } else { usize::MAX })
            .map(measure)
            .collect();

        let reach = measures
            .iter()
            .fold(0.0, |reach, measure| measure.reach.max(reach));

        let mut steps = Steps::new(
            sector,
            frame.layers,
            reach,
            options.target_height as f32,
            measures[0].drop,
            farthest,
        );

        let height = options.observer_height as f32;
        steps.uniform = uniform;
        steps.grazing = options.is_grazing().then_some(height);

        let is_under = |on: Footing| tile.terrain.has_cover() && on == Footing::Ground;
        steps.most_cover = is_under(options.target_on).then_some(options.most_cover() as f32);

        Self {
            frame,
            sector,
            steps,
            measures,
            is_under: is_under(options.observer_on),
            eye_height: if options.is_grazing() { 0.0 } else { height },
            farthest,
        }
    }

    /// Adds the sector to `sums`, which are laid out like the frame's observers.
    fn run(&self, sums: &Mutex<Buffer<f32>>, meter: &Meter) -> Result<()> {
        let lines = self.frame.lines(self.sector);
        let starts: Vec<_> = lines.step_by(LINES).collect();

        starts
            .into_par_iter()
            .try_for_each_init(Band::default, |band, first_line| {
                let observers =
                    band.load(self.frame, self.sector, first_line, self.steps.last, meter);
                let mut found = Vec::with_capacity(observers.len());
                for layers in observers
                    .clone()
                    .step_by(256)
                    .map(|start| start..observers.end.min(start + 256))
                {
                    meter.check()?;
                    match meter.simd {
                        InstructionSet::Scalar => self.look(pulp::Scalar, band, layers, &mut found),
                        set => {
                            with_vectors!(set, simd => self.look(simd, band, layers, &mut found))
                        }
                    }
                }

                let mut sums = sums.lock().unwrap_or_else(PoisonError::into_inner);
                let mut count = 0;
                for (layer, found) in observers.zip(&found) {
                    let (lanes, index) = band.observers_at(self.frame, self.sector, layer);
                    count += lanes.len() as u64;
                    for (sum, &part) in sums[index..].iter_mut().zip(&found[lanes]) {
                        combine(sum, part, self.farthest);
                    }
                }
                meter.add(count)
            })
    }

    #[inline(always)]
    fn look<S: Vectors>(
        &self,
        simd: S,
        band: &Band,
        layers: std::ops::Range<usize>,
        found: &mut Vec<[f32; LINES]>,
    ) {
        let mut lanes = Lanes::default();
        let mut scale = [self.measures[0].scale; LINES];
        for layer in layers {
            let (own, index) = band.observers_at(self.frame, self.sector, layer);
            for lane in 0..LINES {
                let ground = band.heights[layer][lane + RIM]
                    - if self.is_under {
                        band.covers[layer][lane + RIM]
                    } else {
                        0.0
                    };

                let looks = own.contains(&lane) & !ground.is_nan();
                lanes.eye[lane] = if looks { ground + self.eye_height } else { 0.0 };
                lanes.horizon[lane] = if looks { f32::MIN } else { f32::INFINITY };
            }

            for lane in own.clone().filter(|_| !self.steps.uniform) {
                let measure = self.measures[self.frame.observer_row(index + lane - own.start)];
                lanes.drop[lane] = measure.drop;
                lanes.reach[lane] = measure.reach;
                lanes.growth[lane] = measure.growth;
                scale[lane] = measure.scale;
            }

            let sums = kernel::look(simd, band, &self.steps, layer, &lanes);
            found.push(std::array::from_fn(|lane| sums[lane] * scale[lane]));
        }
    }
}
