//! Finds the greatest height and the voids of tiles.

use super::heights::Heights;
use crate::geometry::{Encoding, Sample, Window, with_sample_type};
use crate::runtime::InstructionSet;

/// Tiles are `1 << FINEST_SHIFT` cells wide unless memory is short.
pub(crate) const FINEST_SHIFT: u32 = 3;

/// Columns scanned at a time: a multiple of every tile width.
const SCAN_COLS: usize = 1024;

/// The least and greatest stored values that are finite and not declared nodata.
#[derive(Clone, Copy)]
pub(crate) struct Extremes(pub f64, pub f64);

impl Extremes {
    pub const NONE: Self = Self(f64::INFINITY, f64::NEG_INFINITY);

    #[inline(always)]
    pub fn with(self, other: Self) -> Self {
        Self(
            if other.0 < self.0 { other.0 } else { self.0 },
            if other.1 > self.1 { other.1 } else { self.1 },
        )
    }
}

/// The tiles of a window that starts at the corner of one.
pub(crate) struct Tiles {
    pub window: Window,
    /// The greatest height of each tile, rounded up. It is minus infinity where a tile is all void.
    pub heights: Vec<f32>,
    /// A byte for each tile, which is not 0 if the tile has a void.
    pub voids: Vec<u8>,
    pub extremes: Extremes,
}

impl Tiles {
    pub fn all_void(window: Window, side: usize) -> Self {
        let count = window.rows.div_ceil(side) * window.cols.div_ceil(side);
        Self {
            window,
            heights: vec![f32::NEG_INFINITY; count],
            voids: vec![1; count],
            extremes: Extremes::NONE,
        }
    }

    /// Scans heights on this thread alone.
    pub fn of(heights: &Heights, side: usize, simd: InstructionSet) -> Self {
        let mut tiles = Self::all_void(heights.window, side);
        let cols = heights.window.cols.div_ceil(side);
        tiles.voids.fill(0);

        let lines = tiles
            .heights
            .chunks_mut(cols)
            .zip(tiles.voids.chunks_mut(cols));

        for (slice, (maxima, voids)) in heights.window.slices(side).zip(lines) {
            tiles.extremes = tiles
                .extremes
                .with(scan_row(simd, heights, slice, side, maxima, voids));
        }
        tiles
    }
}

/// Applies what a scan leaves out, so that one index serves any such settings: the sea level, and
/// the height of voids.
pub(crate) fn apply_levels(heights: &mut [f32], voids: &mut [u8], encoding: &Encoding) {
    if encoding.floor.is_finite() {
        for height in heights.iter_mut().filter(|height| height.is_finite()) {
            *height = height.max(round_up(encoding.floor));
        }
    }

    if !encoding.void.is_nan() {
        let tiles = heights.iter_mut().zip(voids);
        for (height, void) in tiles.filter(|(_, void)| **void != 0) {
            *height = height.max(round_up(encoding.void));
            *void = 0;
        }
    }
}

pub(crate) fn scan_row(
    simd: InstructionSet,
    heights: &Heights,
    slice: Window,
    side: usize,
    maxima: &mut [f32],
    voids: &mut [u8],
) -> Extremes {
    with_sample_type!(heights.encoding.sample, T => simd.run(
        #[inline(always)]
        || scan_tiles::<T>(heights, slice, side, maxima, voids)
    ))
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
    let encoding = Encoding {
        void: f64::NAN,
        floor: f64::NEG_INFINITY,
        ..heights.encoding
    };

    let mut extremes = Extremes::NONE;
    let mut lows = [T::Key::default(); SCAN_COLS];
    let mut highs = [T::Key::default(); SCAN_COLS];

    let is_clean = |low: f64, high: f64| {
        !(encoding.metres(low) + encoding.metres(high)).is_nan()
            && !(low..=high).contains(&encoding.nodata)
    };

    for piece in slice.pieces(SCAN_COLS) {
        let lows = &mut lows[..piece.cols];
        let highs = &mut highs[..piece.cols];

        for (low, stored) in lows
            .iter_mut()
            .zip(heights.stored::<T>(piece.row, piece.col, piece.cols))
        {
            *low = stored.key();
        }

        highs.copy_from_slice(lows);
        for row in piece.row_range().skip(1) {
            for ((low, high), stored) in lows
                .iter_mut()
                .zip(&mut *highs)
                .zip(heights.stored::<T>(row, piece.col, piece.cols))
            {
                *low = stored.key().min(*low);
                *high = stored.key().max(*high);
            }
        }

        let maxima = &mut maxima[(piece.col - slice.col) / side..];
        let voids = &mut voids[(piece.col - slice.col) / side..];
        let low: f64 = T::from_key(reduce(lows, Ord::min)).into();
        let high: f64 = T::from_key(reduce(highs, Ord::max)).into();

        if is_clean(low, high)
            && encoding.scale > 0.0
            && side == 1 << FINEST_SHIFT
            && piece.cols % side == 0
        {
            extremes = extremes.with(Extremes(low, high));
            let mut tops = [T::Key::default(); SCAN_COLS >> FINEST_SHIFT];
            let tiles = highs.as_chunks::<{ 1 << FINEST_SHIFT }>().0;
            for (top, tile) in tops.iter_mut().zip(tiles) {
                *top = tile.iter().fold(tile[0], |a, &b| a.max(b));
            }
            for (max, &top) in maxima.iter_mut().zip(&tops[..tiles.len()]) {
                *max = round_up(encoding.metres(T::from_key(top).into()));
            }

            continue;
        }

        for ((tile, (lows, highs)), (max, void)) in piece
            .pieces(side)
            .zip(lows.chunks(side).zip(highs.chunks(side)))
            .zip(maxima.iter_mut().zip(voids))
        {
            let low: f64 = T::from_key(reduce(lows, Ord::min)).into();
            let high: f64 = T::from_key(reduce(highs, Ord::max)).into();
            let a = encoding.metres(low);
            let b = encoding.metres(high);
            let mut top = f64::NEG_INFINITY;

            if is_clean(low, high) {
                top = if a > b { a } else { b };
                extremes = extremes.with(Extremes(low, high));
            } else if low == encoding.nodata && high == low {
                *void = 1;
            } else {
                for stored in tile
                    .row_range()
                    .flat_map(|row| heights.stored::<T>(row, tile.col, tile.cols))
                    .map(T::into)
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
    if f64::from(near) < height {
        near + (near.abs() * f32::EPSILON + f32::MIN_POSITIVE)
    } else {
        near
    }
}
