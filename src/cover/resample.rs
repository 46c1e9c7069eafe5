//! Brings a raster onto the terrain's grid. A finer one gives each cell the highest of its cells
//! that overlap it, and any other the one at the cell's centre.

use super::layer::Raster;
use crate::error::Result;
use crate::geometry::{Encoding, Grid, Window};
use crate::runtime::Job;
use crate::storage::Heights;

/// Places are exact at the corners of blocks of this many cells, and interpolated between them
/// where that is close.
const BLOCK: usize = 16;
/// The most cells of the raster that are read at a time.
const READ: usize = 1 << 20;
/// Cells that overlap by less than this share of their side only touch.
const TOUCH: f64 = 1e-3;

/// Rows and columns from the raster's corner.
type Place = [f64; 2];

pub(super) struct Resampler<'a> {
    terrain: &'a Grid,
    raster: &'a Raster<'a>,
}

/// Where a cell of the terrain lies on the raster: its centre, and its sides down and across.
#[derive(Clone, Copy)]
struct Footprint {
    centre: Place,
    down: Place,
    across: Place,
}

impl<'a> Resampler<'a> {
    pub fn new(terrain: &'a Grid, raster: &'a Raster<'a>) -> Self {
        Self { terrain, raster }
    }

    /// The place of a point that is some rows and columns from the terrain's corner.
    fn place(&self, row: f64, col: f64) -> Option<Place> {
        let (x, y) = self.terrain.centre(row - 0.5, col - 0.5);
        let (x, y) = self
            .raster
            .from_terrain
            .as_ref()
            .map_or(Some((x, y)), |convert| convert(x, y))?;

        Some(<[f64; 2]>::from(self.raster.grid.place_at(x, y)))
            .filter(|place| (place[0] + place[1]).is_finite())
    }

    fn footprint(&self, row: usize, col: usize) -> Option<Footprint> {
        let row = row as f64 + 0.5;
        let col = col as f64 + 0.5;
        let centre = self.place(row, col)?;

        // Of the steps to either side, the longer may cross the antimeridian.
        let side = |down: f64, across: f64| {
            let steps = [1.0, -1.0].into_iter().filter_map(|way: f64| {
                let end = self.place(row + way * down, col + way * across)?;
                Some([0, 1].map(|i| 2.0 * way * (end[i] - centre[i])))
            });
            steps.min_by(|a, b| a[0].hypot(a[1]).total_cmp(&b[0].hypot(b[1])))
        };

        Some(Footprint {
            centre,
            down: side(0.5, 0.0)?,
            across: side(0.0, 0.5)?,
        })
    }

    /// Whether the raster has any of the terrain. It is judged by a lattice over the terrain.
    pub fn meets(&self) -> bool {
        const PARTS: usize = 32;

        let terrain = self.terrain;
        let own = &self.raster.grid;

        let node = |i: usize| {
            let share = |part: usize, side: usize| (part * side) as f64 / PARTS as f64;
            self.place(
                share(i / (PARTS + 1), terrain.rows),
                share(i % (PARTS + 1), terrain.cols),
            )
        };

        let nodes: Vec<_> = (0..(PARTS + 1).pow(2)).map(node).collect();
        (0..PARTS * PARTS).map(|i| i + i / PARTS).any(|first| {
            let corners = [0, 1, PARTS + 1, PARTS + 2]
                .into_iter()
                .filter_map(|step| nodes[first + step]);

            let overlaps = |axis: usize, side: usize| {
                corners.clone().any(|at| at[axis] > TOUCH)
                    && corners.clone().any(|at| at[axis] < side as f64 - TOUCH)
            };
            overlaps(0, own.rows) && overlaps(1, own.cols)
        })
    }

    /// Whether the raster's cells are smaller than the cells in the middle of the terrain.
    pub fn is_finer(&self) -> bool {
        let middle = self.footprint(self.terrain.rows / 2, self.terrain.cols / 2);
        middle.is_some_and(|cell| cell.area().abs() > 1.05)
    }

    /// Raises the `heights` of a window, where NaN is lower than any, to the raster's.
    pub fn raise(&self, window: Window, heights: &mut [f64], job: &Job) -> Result<()> {
        let is_finer = self.is_finer();
        let own = self.raster.grid.window();

        let mut patch = Patch {
            window: Window::default(),
            bytes: Vec::new(),
            encoding: self.raster.grid.encoding(self.raster.sample),
        };

        for row_of_blocks in window.tiles(BLOCK, usize::MAX) {
            let blocks: Vec<_> = row_of_blocks
                .tiles(BLOCK, BLOCK)
                .map(|block| Block::new(self, block))
                .collect();

            let mut rest = &blocks[..];
            while let [first, ..] = rest {
                // Neighbours are read together, as long as that stays small.
                let mut count = 1;
                let mut wanted = first.under(own);
                for next in rest[1..].iter().map(|block| block.under(own)) {
                    let both = wanted
                        .zip(next)
                        .map(|(a, b)| a.union(&b))
                        .or(wanted)
                        .or(next);

                    if both.is_some_and(|both| both.cells() > READ) {
                        break;
                    }

                    count += 1;
                    wanted = both;
                }

                let is_read = wanted.is_some_and(|wanted| wanted.cells() <= READ);
                wanted
                    .filter(|_| is_read)
                    .map_or(Ok(()), |wanted| patch.read(self.raster, wanted, job))?;

                for block in rest[..count].iter().filter(|_| wanted.is_some()) {
                    for (row, col) in block
                        .cells
                        .row_range()
                        .flat_map(|row| block.cells.col_range().map(move |col| (row, col)))
                    {
                        let Some(cell) = block.footprint(row, col) else {
                            continue;
                        };

                        let (Some(under), height) = (
                            cell.under(own, is_finer),
                            &mut heights[window.index(row, col)],
                        ) else {
                            continue;
                        };

                        for part in under.slices(if is_read {
                            under.rows
                        } else {
                            (READ / under.cols).max(1)
                        }) {
                            if !is_read {
                                patch.read(self.raster, part, job)?;
                            }
                            *height = height.max(patch.highest(part, is_finer.then_some(&cell)));
                        }
                    }
                }

                rest = &rest[count..];
            }
        }
        Ok(())
    }
}

impl Footprint {
    fn area(&self) -> f64 {
        self.down[0] * self.across[1] - self.down[1] * self.across[0]
    }

    /// The cells of `window` that it may overlap, or only the one at its centre.
    fn under(&self, window: Window, is_whole: bool) -> Option<Window> {
        let [rows, cols] = [0, 1].map(|i| {
            let half = if is_whole {
                ((self.down[i].abs() + self.across[i].abs()) / 2.0 - TOUCH).max(0.0)
            } else {
                0.0
            };

            // A centre on the edge between two cells goes to the same one wherever rounding puts
            // it.
            [-half, half]
                .map(|side| (self.centre[i] + side + 1e-7).clamp(-1.0, 1e15).floor() as i64)
        });
        window.clip(rows.into(), cols.into())
    }

    /// Whether the footprint overlaps a cell of the raster. A turned footprint misses some cells of
    /// the rectangle around it.
    fn overlaps(&self, row: usize, col: usize) -> bool {
        let apart = [
            row as f64 + 0.5 - self.centre[0],
            col as f64 + 0.5 - self.centre[1],
        ];

        [self.down, self.across].iter().all(|side| {
            let reach = self.area().abs() / 2.0 + (side[0].abs() + side[1].abs()) * (0.5 - TOUCH);
            (apart[0] * side[1] - apart[1] * side[0]).abs() < reach
        })
    }
}

/// A block of the terrain's cells, with their places on the raster.
struct Block {
    cells: Window,
    places: Places,
}

enum Places {
    /// Only the places of the block's four corners are known, row by row.
    Corners([Place; 4]),
    Each(Vec<Option<Footprint>>),
}

impl Block {
    fn new(resampler: &Resampler, cells: Window) -> Self {
        let top = (cells.row / BLOCK * BLOCK) as f64;
        let left = (cells.col / BLOCK * BLOCK) as f64;
        let side = BLOCK as f64;
        let place =
            |down: f64, across: f64| resampler.place(top + down * side, left + across * side);

        let corners = || {
            let corners = [
                place(0.0, 0.0)?,
                place(0.0, 1.0)?,
                place(1.0, 0.0)?,
                place(1.0, 1.0)?,
            ];

            let middle = place(0.5, 0.5)?;
            let is_close = |i: usize| {
                (corners.iter().map(|at| at[i]).sum::<f64>() / 4.0 - middle[i]).abs() < 0.01
            };
            (is_close(0) && is_close(1)).then_some(Places::Corners(corners))
        };

        let each = || {
            cells
                .sample(usize::MAX)
                .map(|(row, col)| resampler.footprint(row as usize, col as usize))
                .collect()
        };

        Self {
            cells,
            places: corners().unwrap_or_else(|| Places::Each(each())),
        }
    }

    fn footprint(&self, row: usize, col: usize) -> Option<Footprint> {
        let [a, b, c, d] = match &self.places {
            Places::Corners(corners) => *corners,
            Places::Each(cells) => return cells[self.cells.index(row, col)],
        };

        let [v, u] = [row, col].map(|at| ((at % BLOCK) as f64 + 0.5) / BLOCK as f64);
        let twist = [0, 1].map(|i| a[i] - b[i] - c[i] + d[i]);

        Some(Footprint {
            centre: [0, 1].map(|i| a[i] + u * (b[i] - a[i]) + v * (c[i] - a[i] + u * twist[i])),
            down: [0, 1].map(|i| (c[i] - a[i] + u * twist[i]) / BLOCK as f64),
            across: [0, 1].map(|i| (b[i] - a[i] + v * twist[i]) / BLOCK as f64),
        })
    }

    /// The cells of `window` that any of it may overlap.
    fn under(&self, window: Window) -> Option<Window> {
        let corners = match &self.places {
            Places::Corners(corners) => corners,
            Places::Each(cells) => {
                return cells
                    .iter()
                    .flatten()
                    .flat_map(|cell| [true, false].map(|whole| cell.under(window, whole)))
                    .flatten()
                    .reduce(|a, b| a.union(&b));
            }
        };

        let [rows, cols] = [0, 1].map(|i| {
            let ends = corners
                .iter()
                .map(|at| at[i].clamp(-3.0, 1e15).floor() as i64);

            (
                ends.clone().fold(i64::MAX, i64::min) - 1,
                ends.fold(i64::MIN, i64::max) + 1,
            )
        });
        window.clip(rows, cols)
    }
}

/// The part of the raster that was read last.
struct Patch {
    window: Window,
    /// The stored heights, kept as words so that any number type is aligned.
    bytes: Vec<u64>,
    encoding: Encoding,
}

impl Patch {
    fn read(&mut self, raster: &Raster, window: Window, job: &Job) -> Result<()> {
        if self.window.intersect(&window) == Some(window) {
            return Ok(());
        }

        // The blocks that come next need the rows below, and a file decodes many rows at once.
        let rows = (READ / window.cols)
            .clamp(window.rows, 16 * window.rows)
            .min(raster.grid.rows - window.row);

        self.window = Window {
            rows: if window.cols < 16 * window.rows {
                window.rows
            } else {
                rows
            },
            ..window
        };

        let length = self.window.cells() * raster.sample.size();
        self.bytes.resize(length.div_ceil(8), 0);

        (raster.read)(
            self.window,
            &mut bytemuck::cast_slice_mut(&mut self.bytes)[..length],
            job,
        )
    }

    /// The greatest height among some cells of the raster. With a footprint, only the cells that it
    /// overlaps count.
    #[inline]
    fn highest(&self, cells: Window, footprint: Option<&Footprint>) -> f64 {
        let heights = Heights::packed(
            bytemuck::cast_slice(&self.bytes),
            self.window,
            self.encoding,
        );

        let mut highest = f64::NAN;
        for (row, col) in cells
            .row_range()
            .flat_map(|row| cells.col_range().map(move |col| (row, col)))
        {
            let height = heights.at(row, col);
            if (height > highest || highest.is_nan())
                && footprint.is_none_or(|cell| cell.overlaps(row, col))
            {
                highest = height;
            }
        }
        highest
    }
}
