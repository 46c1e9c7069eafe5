//! The greatest height in each tile, and a pyramid of them. They are the same for every observer,
//! and let a sweep prove a region hidden without reading it.

use rayon::prelude::*;

use super::Window;
use super::heights::{Encoding, HEIGHT_LIMIT, Heights, Sample, with_sample_type};
use crate::advice::{Setting, remedies};
use crate::error::Result;
use crate::runtime::{Buffer, Meter};

/// Tiles are `1 << FINEST_SHIFT` cells wide unless memory is short.
pub(crate) const FINEST_SHIFT: u32 = 3;

/// Columns scanned at a time: a multiple of every tile width.
const SCAN_COLS: usize = 1024;

/// Values that files commonly use for voids without saying so.
const MARKERS: [f64; 9] = [-999.0, -9999.0, -32767.0, -32768.0, -99999.0, -999999.0, 9999.0, 32767.0, 65535.0];

pub(crate) struct Maxima {
    pub window: Window,
    shift: u32,
    /// Each halves the one before.
    levels: Vec<Extent>,
    /// Rounded up; minus infinity where a tile is all void.
    heights: Buffer<f32>,
    /// Not 0 for the tiles of the first level that have a void.
    voids: Buffer<u8>,
    extremes: Extremes,
}

/// Where a level starts among the heights of all, and its tiles.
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

/// The least and greatest stored values that are finite and not declared nodata.
#[derive(Clone, Copy)]
struct Extremes(f64, f64);

impl Extremes {
    const NONE: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    #[inline(always)]
    fn with(self, other: Self) -> Self {
        Self(if other.0 < self.0 { other.0 } else { self.0 }, if other.1 > self.1 { other.1 } else { self.1 })
    }
}

impl Maxima {
    /// An upper bound on the memory taken.
    pub fn bytes(window: Window, shift: u32) -> u64 {
        let levels = Self::layout(window, shift);
        (levels[levels.len() - 1].end() * size_of::<f32>() + levels[0].end()) as u64
    }

    fn layout(window: Window, shift: u32) -> Vec<Extent> {
        let (mut rows, mut cols) = (window.rows.div_ceil(1 << shift), window.cols.div_ceil(1 << shift));
        let (mut levels, mut length) = (Vec::new(), 0);
        loop {
            levels.push(Extent { start: length, rows, cols });
            length += rows * cols;
            if rows * cols <= 1 {
                return levels;
            }
            (rows, cols) = (rows.div_ceil(2), cols.div_ceil(2));
        }
    }

    /// Empty maxima, to be filled by [`Self::scan`] and [`Self::finish`].
    pub fn new(window: Window, shift: u32) -> Result<Self> {
        let levels = Self::layout(window, shift);
        let (voids, length) = (Buffer::zeroed(levels[0].end())?, levels[levels.len() - 1].end());
        Ok(Self { window, shift, levels, heights: Buffer::zeroed(length)?, voids, extremes: Extremes::NONE })
    }

    /// Takes in a part of the window that starts at the corner of a tile. Counts rows on the meter.
    pub fn scan(&mut self, heights: &Heights, meter: &Meter) -> Result<()> {
        let (side, cols) = (1 << self.shift, self.levels[0].cols);
        let first = ((heights.window.row - self.window.row) >> self.shift) * cols;
        let left = (heights.window.col - self.window.col) >> self.shift;
        let tiles = first..first + heights.window.rows.div_ceil(side) * cols;
        let lines = self.heights[tiles.clone()].par_chunks_mut(cols).zip(self.voids[tiles].par_chunks_mut(cols));
        let scanned = lines.enumerate().map(|(i, (maxima, voids))| {
            let (maxima, voids) = (&mut maxima[left..], &mut voids[left..]);
            let rows = side.min(heights.window.rows - i * side);
            let slice = Window { row: heights.window.row + i * side, rows, ..heights.window };
            let extremes = with_sample_type!(heights.encoding.sample, T => meter.simd.run(
                #[inline(always)]
                || scan_tiles::<T>(heights, slice, side, maxima, voids)
            ));
            meter.add(rows as u64).map(|()| extremes)
        });
        self.extremes = self.extremes.with(scanned.try_reduce(|| Extremes::NONE, |a, b| Ok(a.with(b)))?);
        Ok(())
    }

    /// Builds the pyramid, once every row is scanned.
    pub fn finish(&mut self, void_height: f64) {
        if !void_height.is_nan() {
            for (height, void) in self.heights.iter_mut().zip(self.voids.iter_mut()).filter(|(_, void)| **void != 0) {
                (*height, *void) = (height.max(round_up(void_height)), 0);
            }
        }
        for pair in self.levels.windows(2) {
            let (Extent { start: below, cols: below_cols, .. }, Extent { start, cols, .. }) = (pair[0], pair[1]);
            let (finer, coarser) = self.heights[below..].split_at_mut(start - below);
            for (lines, out) in finer.chunks(2 * below_cols).zip(coarser.chunks_mut(cols)) {
                let (top, bottom) = (&lines[..below_cols], &lines[lines.len() - below_cols..]);
                for ((max, top), bottom) in out.iter_mut().zip(top.chunks(2)).zip(bottom.chunks(2)) {
                    *max = top[0].max(top[top.len() - 1]).max(bottom[0].max(bottom[bottom.len() - 1]));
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
        for value in [low, high].into_iter().take(if low < high { 2 } else { usize::from(low == high) }) {
            if MARKERS.contains(&value) {
                log::warn!(
                    "the terrain holds {value}, which is taken as a height{}",
                    remedies("if it marks voids, ", [Setting::Nodata.set_to(value)])
                );
            } else if value.abs() > HEIGHT_LIMIT {
                let value =
                    if f64::from(value as f32) == value { format!("{:e}", value as f32) } else { format!("{value:e}") };
                log::warn!(
                    "the terrain holds {value}, which is no height and is taken as a void{}",
                    remedies("to declare it, ", [Setting::Nodata.set_to(&value)])
                );
            }
        }
    }

    /// The first and last tile rows and columns under `window`, for tiles `1 << shift` wide.
    #[inline(always)]
    fn tiles(&self, window: Window, shift: u32) -> (std::ops::Range<usize>, std::ops::Range<usize>) {
        let span = |first: usize, count: usize| first >> shift..((first + count - 1) >> shift) + 1;
        (span(window.row - self.window.row, window.rows), span(window.col - self.window.col, window.cols))
    }

    /// A height that no cell of `window` exceeds.
    #[inline]
    pub fn bound(&self, window: Window) -> f64 {
        // The finest level at which the window is under eight tiles long.
        let level = (window.rows.max(window.cols) >> (self.shift + 2)).max(1).ilog2().min(self.levels.len() as u32 - 1);
        let Extent { start, cols: stride, .. } = self.levels[level as usize];
        let (rows, cols) = self.tiles(window, self.shift + level);
        let (heights, mut bound) = (&self.heights[start..], f32::NEG_INFINITY);
        for row in rows {
            for &height in &heights[row * stride..][cols.clone()] {
                bound = if height > bound { height } else { bound };
            }
        }
        bound.into()
    }

    /// The greatest heights of the largest tiles that are at most `side` cells wide, or else of the smallest.
    pub fn level(&self, side: usize) -> Level<'_> {
        let level = ((side >> self.shift).max(1).ilog2() as usize).min(self.levels.len() - 1);
        let Extent { start, rows, cols } = self.levels[level];
        Level { side: 1 << (self.shift + level as u32), cols, heights: &self.heights[start..][..rows * cols] }
    }

    /// False if `window` surely has no void.
    pub fn may_have_voids(&self, window: Window) -> bool {
        let (mut rows, cols) = self.tiles(window, self.shift);
        let (voids, stride) = (&*self.voids, self.levels[0].cols);
        rows.any(|row| voids[row * stride..][cols.clone()].iter().fold(0, |any, void| any | void) != 0)
    }
}

/// Scans one row of tiles. The extremes of each column are found with vector instructions, and only
/// a tile whose extremes leave room for a void is read cell by cell.
#[inline(always)]
fn scan_tiles<T: Sample>(
    heights: &Heights,
    slice: Window,
    side: usize,
    maxima: &mut [f32],
    voids: &mut [u8],
) -> Extremes {
    let (encoding, mut extremes) = (Encoding { void: f64::NAN, ..heights.encoding }, Extremes::NONE);
    let (mut lows, mut highs) = ([T::Key::default(); SCAN_COLS], [T::Key::default(); SCAN_COLS]);
    let is_clean = |low: f64, high: f64| {
        !(encoding.metres(low) + encoding.metres(high)).is_nan() && !(low..=high).contains(&encoding.nodata)
    };
    for piece in slice.pieces(SCAN_COLS) {
        let (lows, highs) = (&mut lows[..piece.cols], &mut highs[..piece.cols]);
        for (low, stored) in lows.iter_mut().zip(heights.stored::<T>(piece.row, piece.col, piece.cols)) {
            *low = stored.key();
        }
        highs.copy_from_slice(lows);
        for row in piece.row_range().skip(1) {
            for ((low, high), stored) in
                lows.iter_mut().zip(&mut *highs).zip(heights.stored::<T>(row, piece.col, piece.cols))
            {
                (*low, *high) = (stored.key().min(*low), stored.key().max(*high));
            }
        }
        let (maxima, voids) =
            (&mut maxima[(piece.col - slice.col) / side..], &mut voids[(piece.col - slice.col) / side..]);
        let (low, high): (f64, f64) =
            (T::from_key(reduce(lows, Ord::min)).into(), T::from_key(reduce(highs, Ord::max)).into());
        if is_clean(low, high) && encoding.scale > 0.0 && side == 1 << FINEST_SHIFT && piece.cols % side == 0 {
            extremes = extremes.with(Extremes(low, high));
            let mut tops = [T::Key::default(); SCAN_COLS >> FINEST_SHIFT];
            let tiles = highs.as_chunks::<{ 1 << FINEST_SHIFT }>().0;
            tops.iter_mut().zip(tiles).for_each(|(top, tile)| *top = tile.iter().fold(tile[0], |a, &b| a.max(b)));
            maxima
                .iter_mut()
                .zip(&tops[..tiles.len()])
                .for_each(|(max, &top)| *max = round_up(encoding.metres(T::from_key(top).into())));
            continue;
        }
        for ((tile, (lows, highs)), (max, void)) in
            piece.pieces(side).zip(lows.chunks(side).zip(highs.chunks(side))).zip(maxima.iter_mut().zip(voids))
        {
            let low: f64 = T::from_key(reduce(lows, Ord::min)).into();
            let high: f64 = T::from_key(reduce(highs, Ord::max)).into();
            let (a, b) = (encoding.metres(low), encoding.metres(high));
            let mut top = f64::NEG_INFINITY;
            if is_clean(low, high) {
                top = if a > b { a } else { b };
                extremes = extremes.with(Extremes(low, high));
            } else if low == encoding.nodata && high == low {
                *void = 1;
            } else {
                for stored in
                    tile.row_range().flat_map(|row| heights.stored::<T>(row, tile.col, tile.cols)).map(T::into)
                {
                    top = top.max(encoding.metres(stored));
                    *void |= u8::from(encoding.metres(stored).is_nan());
                    if stored.is_finite() && stored != encoding.nodata {
                        extremes = extremes.with(Extremes(stored, stored));
                    }
                }
            }
            *max = round_up(top);
        }
    }
    extremes
}

#[inline(always)]
fn reduce<K: Copy>(keys: &[K], pick: impl Fn(K, K) -> K) -> K {
    keys.iter().fold(keys[0], |a, &b| pick(a, b))
}

#[inline(always)]
fn round_up(height: f64) -> f32 {
    let near = height as f32;
    if f64::from(near) < height { near + (near.abs() * f32::EPSILON + f32::MIN_POSITIVE) } else { near }
}
