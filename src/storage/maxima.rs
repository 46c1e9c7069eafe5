//! The greatest height in each tile, and a pyramid of them. They are the same for every observer,
//! and let a sweep prove a region hidden without reading it.

use rayon::prelude::*;

use super::heights::Heights;
use super::scan::{Extremes, Tiles, apply_levels, scan_row};
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::geometry::{Encoding, HEIGHT_LIMIT, Window};
use crate::messages::warning;
use crate::runtime::{Buffer, Meter};

/// Values that files commonly use for voids without saying so.
const MARKERS: [f64; 9] = [
    -999.0, -9999.0, -32767.0, -32768.0, -99999.0, -999999.0, 9999.0, 32767.0, 65535.0,
];

/// The bound of a tile that was not scanned. No height exceeds it.
pub(crate) const UNKNOWN: f32 = HEIGHT_LIMIT as f32;

pub(crate) struct Maxima {
    pub window: Window,
    shift: u32,
    /// The levels of the pyramid. Each has half as many tiles along a side as the one before.
    levels: Vec<Extent>,
    /// The greatest height of each tile of each level, rounded up. It is minus infinity where a
    /// tile is all void.
    heights: Buffer<f32>,
    /// A byte for each tile of the first level, which is not 0 if the tile has a void.
    voids: Buffer<u8>,
    pub(crate) extremes: Extremes,
}

/// Where a level starts in `heights`, and its rows and columns of tiles.
#[derive(Clone, Copy)]
struct Extent {
    start: usize,
    rows: usize,
    cols: usize,
}

impl Extent {
    fn end(&self) -> usize {
        self.start + self.rows * self.cols
    }
}

/// One level of the pyramid.
pub(crate) struct Level<'a> {
    /// The cells along a tile.
    pub side: usize,
    pub cols: usize,
    pub heights: &'a [f32],
}

impl Maxima {
    /// An upper bound on the memory taken.
    pub fn bytes(window: Window, shift: u32) -> u64 {
        let levels = Self::layout(window, shift);
        (levels[levels.len() - 1].end() * size_of::<f32>() + levels[0].end()) as u64
    }

    fn layout(window: Window, shift: u32) -> Vec<Extent> {
        let mut rows = window.rows.div_ceil(1 << shift);
        let mut cols = window.cols.div_ceil(1 << shift);
        let mut levels = Vec::new();
        let mut length = 0;

        loop {
            levels.push(Extent {
                start: length,
                rows,
                cols,
            });

            length += rows * cols;
            if rows * cols <= 1 {
                return levels;
            }

            rows = rows.div_ceil(2);
            cols = cols.div_ceil(2);
        }
    }

    /// Empty maxima, to be filled by [`Self::scan`] and [`Self::finish`].
    pub fn new(window: Window, shift: u32) -> Result<Self> {
        let levels = Self::layout(window, shift);
        let voids = Buffer::zeroed(levels[0].end())?;
        let length = levels[levels.len() - 1].end();

        Ok(Self {
            window,
            shift,
            levels,
            heights: Buffer::zeroed(length)?,
            voids,
            extremes: Extremes::NONE,
        })
    }

    /// Takes in a part of the window that starts at the corner of a tile. Counts rows on the meter.
    pub fn scan(&mut self, heights: &Heights, meter: &Meter) -> Result<()> {
        let side = 1 << self.shift;
        let cols = self.levels[0].cols;
        let first = ((heights.window.row - self.window.row) >> self.shift) * cols;
        let left = (heights.window.col - self.window.col) >> self.shift;
        let tiles = first..first + heights.window.rows.div_ceil(side) * cols;
        let lines = self.heights[tiles.clone()]
            .par_chunks_mut(cols)
            .zip(self.voids[tiles].par_chunks_mut(cols));

        let scanned = lines.enumerate().map(|(i, (maxima, voids))| {
            let maxima = &mut maxima[left..];
            let voids = &mut voids[left..];
            let rows = side.min(heights.window.rows - i * side);

            let slice = Window {
                row: heights.window.row + i * side,
                rows,
                ..heights.window
            };

            let extremes = scan_row(meter.simd, heights, slice, side, maxima, voids);
            meter.add(rows as u64).map(|()| extremes)
        });

        self.extremes = self
            .extremes
            .with(scanned.try_reduce(|| Extremes::NONE, |a, b| Ok(a.with(b)))?);
        Ok(())
    }

    /// Marks every tile as not scanned, so that it may hold any height and any void.
    pub(crate) fn fill_with_unknown(&mut self) {
        self.heights.fill(UNKNOWN);
        self.voids.fill(1);
    }

    /// The cells along the finest tiles.
    pub fn side(&self) -> usize {
        1 << self.shift
    }

    /// For each row of the finest tiles under a window, the indices of those tiles.
    fn lines(&self, window: Window) -> impl Iterator<Item = std::ops::Range<usize>> + use<> {
        let (rows, cols) = self.tiles(window, self.shift);
        let stride = self.levels[0].cols;
        rows.map(move |row| row * stride + cols.start..row * stride + cols.end)
    }

    /// Stores the maxima of some tiles, which are as large as the finest.
    pub(crate) fn add(&mut self, tiles: &Tiles) {
        for (i, line) in self.lines(tiles.window).enumerate() {
            let theirs = i * line.len()..(i + 1) * line.len();
            self.heights[line.clone()].copy_from_slice(&tiles.heights[theirs.clone()]);
            self.voids[line].copy_from_slice(&tiles.voids[theirs]);
        }
        self.extremes = self.extremes.with(tiles.extremes);
    }

    /// The height of each of the finest tiles under a window, and whether it has a void.
    pub(crate) fn finest(&self, window: Window) -> impl Iterator<Item = (f32, bool)> {
        self.lines(window)
            .flatten()
            .map(|i| (self.heights[i], self.voids[i] != 0))
    }

    /// Whether freshly scanned tiles have the maxima and the voids that are stored for them.
    pub(crate) fn agree_with(&self, mut tiles: Tiles, encoding: &Encoding) -> bool {
        apply_levels(&mut tiles.heights, &mut tiles.voids, encoding);

        let scanned = tiles.heights.into_iter().zip(tiles.voids);
        let mut pairs = self.finest(tiles.window).zip(scanned);
        pairs.all(|(known, (height, void))| known.0 == UNKNOWN || known == (height, void != 0))
    }

    /// Builds the pyramid, once every row is scanned.
    pub fn finish(&mut self, encoding: &Encoding) {
        apply_levels(&mut self.heights, &mut self.voids, encoding);
        for pair in self.levels.windows(2) {
            let Extent {
                start: below,
                cols: below_cols,
                ..
            } = pair[0];

            let Extent { start, cols, .. } = pair[1];
            let (finer, coarser) = self.heights[below..].split_at_mut(start - below);
            for (lines, out) in finer.chunks(2 * below_cols).zip(coarser.chunks_mut(cols)) {
                let top = &lines[..below_cols];
                let bottom = &lines[lines.len() - below_cols..];
                for ((max, top), bottom) in out.iter_mut().zip(top.chunks(2)).zip(bottom.chunks(2))
                {
                    *max = top[0]
                        .max(top[top.len() - 1])
                        .max(bottom[0].max(bottom[bottom.len() - 1]));
                }
            }
        }
    }

    /// The greatest stored value, if it looks like a void that the data does not declare.
    pub fn high_marker(&self) -> Option<f64> {
        Some(self.extremes.1).filter(|value| *value > 0.0 && MARKERS.contains(value))
    }

    /// Warns if the extremes look like voids that the data does not declare.
    pub fn warn_of_undeclared_nodata(&self) {
        let Extremes(low, high) = self.extremes;
        for value in [low, high].into_iter().take(if low < high {
            2
        } else {
            usize::from(low == high)
        }) {
            if MARKERS.contains(&value) {
                warning!(
                    "the terrain holds {value}, which is taken as a height{}",
                    remedies("if it marks voids, ", [Setting::Nodata.set_to(value)])
                );
            } else if value.abs() > HEIGHT_LIMIT {
                let value = if f64::from(value as f32) == value {
                    format!("{:e}", value as f32)
                } else {
                    format!("{value:e}")
                };

                warning!(
                    "the terrain holds {value}, which is no height and is taken as a void{}",
                    remedies("to declare it, ", [Setting::Nodata.set_to(&value)])
                );
            }
        }
    }

    /// The first and last tile rows and columns under `window`, for tiles `1 << shift` wide.
    #[inline(always)]
    fn tiles(
        &self,
        window: Window,
        shift: u32,
    ) -> (std::ops::Range<usize>, std::ops::Range<usize>) {
        let span = |first: usize, count: usize| first >> shift..((first + count - 1) >> shift) + 1;
        (
            span(window.row - self.window.row, window.rows),
            span(window.col - self.window.col, window.cols),
        )
    }

    /// A height that no cell of `window` exceeds.
    #[inline]
    pub fn bound(&self, window: Window) -> f64 {
        // The finest level at which the window is under eight tiles long.
        let level = (window.rows.max(window.cols) >> (self.shift + 2))
            .max(1)
            .ilog2()
            .min(self.levels.len() as u32 - 1);

        let Extent {
            start,
            cols: stride,
            ..
        } = self.levels[level as usize];

        let (rows, cols) = self.tiles(window, self.shift + level);
        let heights = &self.heights[start..];
        let mut bound = f32::NEG_INFINITY;
        for row in rows {
            for &height in &heights[row * stride..][cols.clone()] {
                bound = if height > bound { height } else { bound };
            }
        }
        bound.into()
    }

    /// The greatest heights of the largest tiles that are at most `side` cells wide, or else of the
    /// smallest.
    pub fn level(&self, side: usize) -> Level<'_> {
        let level = ((side >> self.shift).max(1).ilog2() as usize).min(self.levels.len() - 1);
        let Extent { start, rows, cols } = self.levels[level];

        Level {
            side: 1 << (self.shift + level as u32),
            cols,
            heights: &self.heights[start..][..rows * cols],
        }
    }

    /// Whether any tile that was scanned has a void.
    pub(crate) fn has_voids(&self) -> bool {
        let mut tiles = self.voids.iter().zip(self.heights.iter());
        self.voids.contains(&1) && tiles.any(|(&void, &height)| void != 0 && height != UNKNOWN)
    }

    /// The finest tiles under `window` in which a void may have ground above it or to its left.
    pub(crate) fn void_edges(&self, window: Window) -> impl Iterator<Item = Window> {
        let side = self.side();
        let tile_cols = self.levels[0].cols;

        let is_edge = move |&i: &usize| {
            let neighbours = [i, i.saturating_sub(1), i.saturating_sub(tile_cols)];
            self.voids[i] != 0
                && self.heights[i] != UNKNOWN
                && neighbours.iter().any(|&i| self.heights[i].is_finite())
        };
        let cells_of = move |i: usize| {
            window.intersect(&Window {
                row: self.window.row + i / tile_cols * side,
                col: self.window.col + i % tile_cols * side,
                rows: side,
                cols: side,
            })
        };

        let lines = self.lines(window);
        let lines = lines.filter(|line| self.voids[line.clone()].contains(&1));
        lines.flatten().filter(is_edge).filter_map(cells_of)
    }

    /// Whether a window may have a void. It surely has none if this is false.
    pub fn may_have_voids(&self, window: Window) -> bool {
        let (mut rows, cols) = self.tiles(window, self.shift);
        let voids = &*self.voids;
        let stride = self.levels[0].cols;

        rows.any(|row| {
            voids[row * stride..][cols.clone()]
                .iter()
                .fold(0, |any, void| any | void)
                != 0
        })
    }
}
