//! Lays heights out for the kernel: first so that a step goes to the next layer in memory, then
//! sheared so that parallel lines run straight down a narrow band.

use std::ops::Range;

use crate::error::Result;
use crate::runtime::{Buffer, Meter};
use crate::total::sectors::Sector;
use crate::total::tile::Tile;

/// The observers side by side in a band.
pub(super) const LINES: usize = 16;
/// A line from a cell's centre strays up to a cell from its column of the band, and reads one
/// further.
pub(super) const RIM: usize = 2;
/// The layers in a block of each size. The larger holds a whole number of the smaller.
pub(super) const SMALL: usize = 8;
pub(super) const LARGE: usize = 64;

/// The tops of a tile with its halo, by layer: rows, or else columns.
pub(super) struct Frame {
    heights: Buffer<f32>,
    /// What rounding to `f32` took off each height. An eye that grazes the ground needs it.
    remainders: Option<Buffer<f32>>,
    /// How far each top is above its ground, if the terrain has any cover.
    covers: Option<Buffer<f32>>,
    by_cols: bool,
    pub layers: usize,
    across: usize,
    /// The layers that have observers, and where in each layer they are.
    own_layers: Range<usize>,
    own_across: Range<usize>,
}

impl Frame {
    pub fn new(tile: &Tile, by_cols: bool, meter: &Meter) -> Result<Self> {
        let halo = tile.halo;
        let own = tile.window;
        let mut heights = Buffer::zeroed(halo.cells())?;

        let mut remainders = tile
            .plan
            .options
            .is_grazing()
            .then(|| Buffer::zeroed(halo.cells()))
            .transpose()?;

        let mut covers = tile
            .terrain
            .has_cover()
            .then(|| Buffer::zeroed(halo.cells()))
            .transpose()?;

        tile.for_rows_and_tops(halo, |row, ground, line| {
            let (start, step) = if by_cols {
                (row - halo.row, halo.rows)
            } else {
                (halo.index(row, halo.col), 1)
            };

            for (to, &height) in heights[start..].iter_mut().step_by(step).zip(line) {
                *to = height as f32;
            }

            if let Some(remainders) = &mut remainders {
                let places = remainders[start..].iter_mut().step_by(step);
                for (to, &height) in places.zip(line) {
                    *to = (height - f64::from(height as f32)) as f32;
                }
            }

            if let Some(covers) = &mut covers {
                let places = covers[start..].iter_mut().step_by(step);
                for (to, (top, ground)) in places.zip(line.iter().zip(ground)) {
                    *to = (top - ground) as f32;
                }
            }
            meter.check()
        })?;

        let rows = (halo.rows, own.row - halo.row..own.row - halo.row + own.rows);
        let cols = (halo.cols, own.col - halo.col..own.col - halo.col + own.cols);
        let ((layers, own_layers), (across, own_across)) =
            if by_cols { (cols, rows) } else { (rows, cols) };

        Ok(Self {
            heights,
            remainders,
            covers,
            by_cols,
            layers,
            across,
            own_layers,
            own_across,
        })
    }

    /// The layer that lies `steps` steps from the first in the sector's direction, and the reverse.
    fn layer(&self, sector: &Sector, steps: usize) -> usize {
        if sector.sign > 0 {
            steps
        } else {
            self.layers - 1 - steps
        }
    }

    fn own_steps(&self, sector: &Sector) -> Range<usize> {
        let a = self.layer(sector, self.own_layers.start);
        let b = self.layer(sector, self.own_layers.end - 1);
        a.min(b)..a.max(b) + 1
    }

    /// The lines that pass through observers. A line is named by where it starts in the first
    /// layer.
    pub fn lines(&self, sector: &Sector) -> Range<i64> {
        let steps = self.own_steps(sector);
        let a = sector.across(steps.start);
        let b = sector.across(steps.end - 1);
        self.own_across.start as i64 - a.max(b)..self.own_across.end as i64 - a.min(b)
    }

    /// The row within the tile of the observer with an index.
    #[inline(always)]
    pub fn observer_row(&self, index: usize) -> usize {
        if self.by_cols {
            index % self.own_across.len()
        } else {
            index / self.own_across.len()
        }
    }
}

#[derive(Default)]
pub(super) struct Band {
    /// The heights of each layer. They are NaN for voids and off the frame.
    pub heights: Vec<[f32; LINES + 2 * RIM]>,
    /// The frame's remainders and covers in the same places, if it has any.
    pub remainders: Vec<[f32; LINES + 2 * RIM]>,
    pub covers: Vec<[f32; LINES + 2 * RIM]>,
    /// For each layer, the place across it of the first lane of `heights`.
    pub starts: Vec<i32>,
    /// For each lane, a height that no sample exceeds in a small block. The next fields have the
    /// same for a large block, and for all from a large block on.
    pub small: Vec<[f32; LINES]>,
    pub large: Vec<[f32; LINES]>,
    pub rest: Vec<[f32; LINES]>,
    first_step: usize,
}

impl Band {
    /// Loads the lines from `first_line` on, as far as `reach` steps past their last observer.
    /// Gives the band's layers that have observers.
    pub fn load(
        &mut self,
        frame: &Frame,
        sector: &Sector,
        first_line: i64,
        reach: usize,
        meter: &Meter,
    ) -> Range<usize> {
        let start = |steps: usize| first_line + sector.across(steps);
        let meets = |steps: usize, span: Range<i64>| {
            start(steps) < span.end && start(steps) + LINES as i64 > span.start
        };

        let mut own = frame.own_steps(sector).filter(|&steps| {
            meets(
                steps,
                frame.own_across.start as i64..frame.own_across.end as i64,
            )
        });

        let Some(first) = own.next() else { return 0..0 };

        let last = own.next_back().unwrap_or(first);
        self.first_step = first;
        self.heights.clear();
        self.remainders.clear();
        self.covers.clear();

        self.starts.clear();
        for steps in (first..frame.layers.min(last + reach + 1))
            .take_while(|&steps| meets(steps, -1..frame.across as i64 + 1))
        {
            let line = |values: &[f32]| {
                let layer = &values[frame.layer(sector, steps) * frame.across..][..frame.across];
                let from = start(steps) - RIM as i64;
                let whole = layer
                    .get(from as usize..)
                    .and_then(|rest| rest.first_chunk().copied());

                whole.unwrap_or_else(|| {
                    std::array::from_fn(|i| {
                        *layer.get((from + i as i64) as usize).unwrap_or(&f32::NAN)
                    })
                })
            };

            self.heights.push(line(&frame.heights));
            self.remainders
                .extend(frame.remainders.as_deref().map(line));
            self.covers.extend(frame.covers.as_deref().map(line));
            self.starts.push(start(steps) as i32);
        }

        meter.simd.run(
            #[inline(always)]
            || self.find_maxima(),
        );
        0..last + 1 - first
    }

    #[inline(always)]
    fn find_maxima(&mut self) {
        #[inline(always)]
        fn highest<const N: usize>(top: [f32; N], line: &[f32; N]) -> [f32; N] {
            std::array::from_fn(|i| if line[i] > top[i] { line[i] } else { top[i] })
        }

        self.small.clear();
        self.large.clear();

        for block in self.heights.chunks(SMALL) {
            let top = block.iter().fold([f32::MIN; LINES + 2 * RIM], highest);
            let near: [f32; LINES] =
                std::array::from_fn(|i| top[i + RIM - 1].max(top[i + RIM]).max(top[i + RIM + 1]));
            // The kernel's rounding may put a sample a little above its cells.
            self.small
                .push(near.map(|top| top + top.abs() * 1e-6 + 0.01));
        }

        self.large.extend(
            self.small
                .chunks(LARGE / SMALL)
                .map(|blocks| blocks.iter().fold(blocks[0], highest)),
        );

        self.rest.clone_from(&self.large);
        for i in (1..self.rest.len()).rev() {
            self.rest[i - 1] = highest(self.rest[i - 1], &self.rest[i]);
        }
    }

    /// The lanes of a layer that are observers, and the index of the first among the frame's.
    #[inline(always)]
    pub fn observers_at(
        &self,
        frame: &Frame,
        sector: &Sector,
        layer: usize,
    ) -> (Range<usize>, usize) {
        let start = i64::from(self.starts[layer]);
        let own = &frame.own_across;
        let lanes = (own.start as i64 - start).max(0) as usize
            ..(own.end as i64 - start).min(LINES as i64) as usize;
        let row = frame.layer(sector, self.first_step + layer) - frame.own_layers.start;

        (
            lanes.clone(),
            row * own.len() + (start + lanes.start as i64) as usize - own.start,
        )
    }
}
