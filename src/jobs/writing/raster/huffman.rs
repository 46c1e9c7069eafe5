//! A DEFLATE stream that only gives each byte a Huffman code, and looks for no repeats.
//!
//! That is all that helps for floats whose last digits are noise. The libraries do the same at
//! about 120 MB a second, which takes longer than the viewshed itself. This takes a seventh of
//! that.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

/// The 256 bytes, and the end of a block.
const SYMBOLS: usize = 257;

/// The order in which RFC 1951 lists the lengths of the codes of code lengths.
const LENGTH_ORDER: [u8; 19] = [
    16, 17, 18, 0, 8, 7, 9, 6, 10, 5, 11, 4, 12, 3, 13, 2, 14, 1, 15,
];

/// Compresses bytes into the zlib format.
pub(super) fn compress(bytes: &[u8]) -> Vec<u8> {
    let lengths = code_lengths(bytes);
    let codes = canonical_codes(&lengths);

    // No code has more than two bytes, and the header has less than 200.
    let mut buffer = vec![0; 2 * bytes.len() + 256];
    let mut out = BitWriter::new(&mut buffer);
    write_header(&mut out, &lengths);

    let (fours, rest) = bytes.as_chunks::<4>();
    for four in fours {
        for byte in four.map(usize::from) {
            out.add(codes[byte], lengths[byte]);
        }
        out.flush();
    }
    for symbol in rest.iter().map(|&byte| byte.into()).chain([SYMBOLS - 1]) {
        out.put(codes[symbol], lengths[symbol]);
    }

    let length = out.finish();
    let checksum = zlib_rs::adler32::adler32(1, bytes);
    [&buffer[..length], &checksum.to_be_bytes()].concat()
}

/// The length of each symbol's code, from a sample of the bytes.
fn code_lengths(bytes: &[u8]) -> [u32; SYMBOLS] {
    let mut counts = [0; SYMBOLS];
    for &byte in bytes.iter().step_by(17) {
        counts[usize::from(byte)] += 1;
    }

    // With no weight under 1/1,500 of the sum, no code is longer than 14 bits.
    let least = counts.iter().sum::<usize>() / 1200 + 1;
    let weights = counts.iter().map(|&count| Reverse(count.max(least)));
    let mut trees = BinaryHeap::from_iter(weights.zip(0..));

    // The two lightest trees are joined until one is left. A parent comes after its children.
    let mut parents = [0; 2 * SYMBOLS - 1];
    for parent in SYMBOLS..parents.len() {
        let mut sum = 0;
        for (Reverse(weight), child) in [trees.pop(), trees.pop()].into_iter().flatten() {
            parents[child] = parent;
            sum += weight;
        }
        trees.push((Reverse(sum), parent));
    }

    let mut depths = [0; 2 * SYMBOLS - 1];
    for node in (0..parents.len() - 1).rev() {
        depths[node] = depths[parents[node]] + 1;
    }
    std::array::from_fn(|symbol| depths[symbol])
}

/// The codes that RFC 1951 derives from their lengths, with the first bit lowest.
fn canonical_codes(lengths: &[u32; SYMBOLS]) -> [u32; SYMBOLS] {
    let mut codes = [0; SYMBOLS];
    let mut next = 0;

    for length in 1..=15 {
        for symbol in (0..SYMBOLS).filter(|&symbol| lengths[symbol] == length) {
            codes[symbol] = reversed(next, length);
            next += 1;
        }
        next *= 2;
    }
    codes
}

fn reversed(code: u32, length: u32) -> u32 {
    code.reverse_bits() >> (32 - length)
}

fn write_header(out: &mut BitWriter, lengths: &[u32; SYMBOLS]) {
    // This is zlib's own header, and then that of a last block with codes of its own.
    out.put(0x0178, 16);
    out.put(0b101, 3);

    // The block has 257 literal codes, 2 distance codes, and 19 codes of code lengths.
    out.put(0, 5);
    out.put(1, 5);
    out.put(15, 4);

    // Each length from 0 to 15 has a code of 4 bits, and the three kinds of repeat have none.
    for symbol in LENGTH_ORDER {
        out.put(if symbol < 16 { 4 } else { 0 }, 3);
    }

    let unused_distances = [1, 1];
    for &length in lengths.iter().chain(&unused_distances) {
        out.put(reversed(length, 4), 4);
    }
}

struct BitWriter<'a> {
    buffer: &'a mut [u8],
    written: usize,
    /// The bits that are not yet in whole bytes of the buffer, and their number.
    pending: u64,
    count: u32,
}

impl<'a> BitWriter<'a> {
    fn new(buffer: &'a mut [u8]) -> Self {
        Self {
            buffer,
            written: 0,
            pending: 0,
            count: 0,
        }
    }

    /// Takes some bits. It can take 56 between two flushes.
    #[inline(always)]
    fn add(&mut self, bits: u32, count: u32) {
        self.pending |= u64::from(bits) << self.count;
        self.count += count;
    }

    #[inline(always)]
    fn flush(&mut self) {
        self.buffer[self.written..self.written + 8].copy_from_slice(&self.pending.to_le_bytes());
        self.written += self.count as usize / 8;
        self.pending >>= self.count / 8 * 8;
        self.count %= 8;
    }

    #[inline(always)]
    fn put(&mut self, bits: u32, count: u32) {
        self.add(bits, count);
        self.flush();
    }

    /// The bytes that it has used.
    fn finish(self) -> usize {
        self.written + usize::from(self.count > 0)
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    #[test]
    fn any_bytes_inflate_to_themselves() {
        for seed in 0..200 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let length = rng.usize(..1 << (seed % 18));

            // Bytes that get ever rarer make the longest codes.
            let rarity = [0.0, 0.05, 0.48, 0.7, 50.0][rng.usize(..5)];
            let byte = |_| {
                if rarity == 0.0 {
                    rng.u8(..)
                } else {
                    (-rng.f64().ln() / rarity) as u8
                }
            };
            let bytes = Vec::from_iter((0..length).map(byte));

            let mut inflated = Vec::new();
            let packed = super::compress(&bytes);
            flate2::read::ZlibDecoder::new(&packed[..])
                .read_to_end(&mut inflated)
                .unwrap();
            assert!(inflated == bytes, "seed {seed}");
        }
    }
}
