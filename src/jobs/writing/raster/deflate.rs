//! Compresses a tile by the kind of DEFLATE that is quickest for what it holds.
//!
//! A TIFF predictor would make floats smaller, but Whitebox silently misreads a file that has one.

use std::io;

use zlib_rs::{DeflateConfig, ReturnCode, Strategy};

use super::huffman;

/// Compresses cells of `cell_bytes` each into the zlib format.
pub(super) fn compress(tile: &[u8], cell_bytes: usize) -> io::Result<Vec<u8>> {
    let strategy = match cell_bytes {
        // A map of seen and hidden cells is long runs of one byte.
        1 => Strategy::Rle,
        4 if is_noisy(tile.as_chunks().0) => return Ok(huffman::compress(tile)),
        _ => Strategy::Default,
    };
    let config = DeflateConfig {
        level: 2,
        strategy,
        ..DeflateConfig::default()
    };

    let mut buffer = vec![0; zlib_rs::compress_bound(tile.len())];
    match zlib_rs::compress_slice(&mut buffer, tile, config) {
        (packed, ReturnCode::Ok) => Ok(packed.to_vec()),
        (_, code) => Err(io::Error::other(format!("compression failed: {code:?}"))),
    }
}

/// Whether so few cells of a sample share a value that a search for repeats would be in vain.
fn is_noisy(cells: &[[u8; 4]]) -> bool {
    const SLOT_BITS: u32 = 12;

    let sample = cells.windows(2).step_by(61);
    let count = sample.len();
    let mut seen = [0; 1 << SLOT_BITS];
    let mut repeats = 0;
    let mut runs = 0;

    for pair in sample {
        runs += usize::from(pair[0] == pair[1]);

        let value = u32::from_ne_bytes(pair[0]);
        let slot = (value.wrapping_mul(0x9e37_79b1) >> (32 - SLOT_BITS)) as usize;
        repeats += usize::from(seen[slot] == value);
        seen[slot] = value;
    }

    // A value that comes again elsewhere saves little, and one that comes in runs saves much.
    runs * 8 < count && repeats * 4 < count * 3
}
