//! Stored heights of any supported type, read in place as metres with NaN for voids.

use bytemuck::pod_read_unaligned;

use crate::error::{Result, fail};
use crate::geometry::{Encoding, Sample, SampleType, Window, with_sample_type};

/// The stored heights of a window of a grid. Rows and columns are the grid's.
#[derive(Clone, Copy)]
pub(crate) struct Heights<'a> {
    bytes: &'a [u8],
    row_bytes: usize,
    pub window: Window,
    pub encoding: Encoding,
}

impl<'a> Heights<'a> {
    /// Heights whose rows follow each other without a gap.
    pub fn packed(bytes: &'a [u8], window: Window, encoding: Encoding) -> Self {
        Self {
            bytes,
            row_bytes: window.cols * encoding.sample.size(),
            window,
            encoding,
        }
    }

    /// Heights whose rows start `stride` values apart.
    pub fn strided(
        bytes: &'a [u8],
        stride: usize,
        window: Window,
        encoding: Encoding,
    ) -> Result<Self> {
        let needed = Self::byte_length(stride, window, encoding.sample)?;
        if bytes.len() < needed {
            let size = encoding.sample.size();
            fail!(
                Argument,
                "there are {} heights, but the grid needs {}",
                bytes.len() / size,
                needed / size
            );
        }

        Ok(Self {
            bytes,
            row_bytes: stride * encoding.sample.size(),
            window,
            encoding,
        })
    }

    /// The bytes from the first height of a non-empty window to its last.
    pub fn byte_length(stride: usize, window: Window, sample: SampleType) -> Result<usize> {
        if stride < window.cols {
            fail!(
                Argument,
                "the row stride is {stride}, less than the {} columns",
                window.cols
            );
        }

        let whole_rows = stride
            .checked_mul(window.rows)
            .and_then(|values| values.checked_mul(sample.size()));
        match whole_rows.filter(|&bytes| isize::try_from(bytes).is_ok()) {
            Some(bytes) => Ok(bytes - (stride - window.cols) * sample.size()),
            None => fail!(
                Argument,
                "{} rows with a stride of {stride} overflow the address space",
                window.rows
            ),
        }
    }

    /// The bytes of `cols` cells from (row, col) on.
    #[inline(always)]
    pub fn row_bytes(&self, row: usize, col: usize, cols: usize) -> &'a [u8] {
        let size = self.encoding.sample.size();
        &self.bytes[(row - self.window.row) * self.row_bytes + (col - self.window.col) * size..]
            [..cols * size]
    }

    /// The stored values of `cols` cells from (row, col) on. They need not be aligned.
    #[inline(always)]
    pub fn stored<T: Sample>(
        &self,
        row: usize,
        col: usize,
        cols: usize,
    ) -> impl Iterator<Item = T> {
        self.row_bytes(row, col, cols)
            .chunks_exact(size_of::<T>())
            .map(pod_read_unaligned)
    }

    /// The height of a cell of the window; NaN on a void.
    #[inline]
    pub fn at(&self, row: usize, col: usize) -> f64 {
        let bytes = self.row_bytes(row, col, 1);
        with_sample_type!(self.encoding.sample, T => self.encoding.metres(value::<T>(pod_read_unaligned(bytes))))
    }

    /// Decodes `window`, which these heights cover, into rows of `out` that start `stride` apart.
    #[inline(always)]
    pub fn decode(&self, window: Window, out: &mut [f64], stride: usize) {
        let encoding = self.encoding;
        if !encoding.is_plain() {
            return self.decode_with_limits(window, out, stride);
        }

        with_sample_type!(encoding.sample, T => {
            for (row, line) in window.row_range().zip(out.chunks_mut(stride)) {
                let (line, bytes) = (&mut line[..window.cols], self.row_bytes(row, window.col, window.cols));
                let Some(last) = window.cols.checked_sub(8) else {
                    decode::<T>(encoding, bytes, line);
                    continue;
                };
                // Rows are short. Eight at a time, the last of which overlap, leave no remainder to
                // do one by one.
                for i in 0..window.cols.div_ceil(8) {
                    let (first, mut eight) = (last.min(8 * i), [0.0; 8]);
                    decode::<T>(encoding, &bytes[first * size_of::<T>()..][..size_of::<[T; 8]>()], &mut eight);
                    line[first..first + 8].copy_from_slice(&eight);
                }
            }
        })
    }

    #[inline(never)]
    fn decode_with_limits(&self, window: Window, out: &mut [f64], stride: usize) {
        with_sample_type!(self.encoding.sample, T => {
            for (row, line) in window.row_range().zip(out.chunks_mut(stride)) {
                let values = self.stored::<T>(row, window.col, window.cols);
                for (metres, stored) in line.iter_mut().zip(values) {
                    *metres = self.encoding.metres(value(stored));
                }
            }
        })
    }

    /// Starts to bring `window`, which these heights cover, into the cache.
    #[inline(always)]
    pub fn prefetch(&self, window: Window) {
        for row in window.row_range() {
            crate::runtime::prefetch(self.row_bytes(row, window.col, window.cols));
        }
    }
}

#[inline(always)]
fn decode<T: Sample>(encoding: Encoding, bytes: &[u8], out: &mut [f64]) {
    for (metres, stored) in out.iter_mut().zip(bytes.chunks_exact(size_of::<T>())) {
        *metres = encoding.plain_metres(value::<T>(pod_read_unaligned(stored)));
    }
}

#[inline(always)]
fn value<T: Sample>(stored: T) -> f64 {
    stored.into()
}
