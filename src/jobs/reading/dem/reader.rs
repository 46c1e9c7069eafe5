//! Reads a raster's heights, on all threads where the format and the host allow.

use std::sync::Arc;

use rayon::prelude::*;

use super::storage;
use crate::error::{Error, Result};
use crate::geometry::{SampleType, Window};
use crate::host::{BandFacts, Outcome, RasterFile, SharedHost, WindowRequest};
use crate::jobs::reading::members::missing_source;
use crate::jobs::reading::served::Served;
use crate::runtime::Job;
use crate::storage::{RawFile, WindowReader, unreadable};

/// About this many bytes are read at a time. A host's callback gets more, since each call is dear.
const PIECE_BYTES: usize = 512 << 10;
const CALLBACK_PIECE_BYTES: usize = 2 << 20;

/// The blocks of a virtual raster say nothing of its sources', which are seldom larger than this.
const MOSAIC_BLOCK: usize = 512;

pub(super) struct Reader {
    pub raster: Box<dyn RasterFile>,
    pub band: usize,
    /// The rows and columns of the blocks that it is decoded in.
    pub block: (usize, usize),
    /// The place of the heights in the file, if they need no decoding.
    pub flat: Option<Arc<RawFile>>,
    pub allows_any_order: bool,
    /// Stored values that are voids, from the first of each pair to the second.
    pub void_ranges: Vec<(f64, f64)>,
    host: SharedHost,
    served: Arc<Served>,
    has_mask: bool,
    /// The band that is 0 on voids, if there is one.
    alpha: Option<usize>,
    /// The type that heights are read as. With a mask or with void ranges it is a floating-point
    /// type, and voids are read as NaN.
    sample: SampleType,
}

/// A part of a window, and the parts of the window's buffer that its cells go to.
struct Piece<'a> {
    window: Window,
    /// There is one for each row, or just one if the piece is as wide as the window.
    lines: Vec<&'a mut [u8]>,
}

impl WindowReader for Reader {
    fn name(&self) -> String {
        self.raster.facts().name.clone()
    }

    fn block(&self) -> (usize, usize) {
        self.block
    }

    fn needs_calling_thread(&self) -> bool {
        self.raster.needs_calling_thread()
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        let mut spare = Vec::new();
        self.pieces(window, bytes)
            .into_iter()
            .try_for_each(|piece| self.read_piece(piece, &mut spare))
    }
}

impl Reader {
    pub fn new(
        host: &SharedHost,
        raster: Box<dyn RasterFile>,
        number: usize,
        band: &BandFacts,
        alpha: Option<usize>,
        sample: SampleType,
        served: Arc<Served>,
    ) -> Self {
        let least = match raster.facts().format.as_str() {
            "VRT" => MOSAIC_BLOCK,
            _ => 1,
        };

        let void_ranges: Vec<_> = band.void_ranges.iter().map(|(a, b)| (a.0, b.0)).collect();
        let is_masked = band.has_mask() || alpha.is_some() || !void_ranges.is_empty();
        let flat = storage::flat(&*raster, band, sample).filter(|_| !is_masked);

        Self {
            band: number,
            block: (band.block.0.max(least), band.block.1.max(least)),
            flat: flat.map(Arc::new),
            allows_any_order: storage::allows_any_order(raster.facts()),
            void_ranges,
            host: host.clone(),
            served,
            has_mask: band.has_mask(),
            alpha,
            sample,
            raster,
        }
    }

    fn failure(&self, window: Window, cause: String) -> Error {
        let is_mosaic = self.raster.facts().format == "VRT";
        let missing = is_mosaic.then(|| missing_source(&self.host, &*self.raster, window));
        unreadable(self.name(), missing.flatten().unwrap_or(cause))
    }

    /// Runs a read, and fails if a server has kept failing a request. GDAL may read zeros then.
    fn insisting<T>(&self, read: impl FnOnce() -> Outcome<T>) -> Outcome<T> {
        if self.served.is_any() {
            self.host.insisting(read)
        } else {
            read()
        }
    }

    fn reads_in_parallel(&self) -> bool {
        self.flat.is_some() || (self.allows_any_order && !self.raster.needs_calling_thread())
    }

    /// Fills `bytes` with the stored heights of a window.
    pub fn read_window(&self, window: Window, bytes: &mut [u8], job: &Job) -> Result<()> {
        let pieces = self.pieces(window, bytes);

        if self.reads_in_parallel() && job.threads() > 1 && pieces.len() > 1 {
            return job.parallel(window.cells() as u64, |meter| {
                let pieces = pieces.into_par_iter();
                pieces.try_for_each_init(Vec::new, |spare, piece| {
                    let cells = piece.window.cells() as u64;
                    self.read_piece(piece, spare)?;
                    meter.add(cells)
                })
            });
        }

        let count = pieces.len();
        let mut spare = Vec::new();
        for (i, piece) in pieces.into_iter().enumerate() {
            job.report(i as f64 / count as f64)?;
            self.read_piece(piece, &mut spare)?;
        }
        Ok(())
    }

    /// Cuts a window along the file's blocks, so that no block is decoded twice.
    fn pieces<'a>(&self, window: Window, bytes: &'a mut [u8]) -> Vec<Piece<'a>> {
        let size = self.sample.size();
        assert_eq!(bytes.len(), window.cells() * size);

        let cells = if self.flat.is_none() && self.raster.needs_calling_thread() {
            CALLBACK_PIECE_BYTES / size
        } else {
            PIECE_BYTES / size
        };
        let (block_rows, block_cols) = self.block;
        let cols = (cells / block_rows.min(window.rows))
            .max(1)
            .next_multiple_of(block_cols);
        let rows = (cells / cols.min(window.cols))
            .max(1)
            .next_multiple_of(block_rows);

        let mut pieces = Vec::new();
        let mut rest = bytes;
        for strip in window.tiles(rows, usize::MAX) {
            let (own, below) = rest.split_at_mut(strip.cells() * size);
            pieces.extend(split_strip(strip, cols, own));
            rest = below;
        }
        pieces
    }

    /// `spare` is a buffer for a piece whose rows are not next to each other in the window's.
    fn read_piece(&self, mut piece: Piece, spare: &mut Vec<u8>) -> Result<()> {
        if let [whole] = &mut piece.lines[..] {
            return self.read_packed(piece.window, whole);
        }

        let line_bytes = piece.window.cols * self.sample.size();
        spare.resize(piece.window.rows * line_bytes, 0);
        self.read_packed(piece.window, spare)?;

        for (line, cells) in piece.lines.iter_mut().zip(spare.chunks(line_bytes)) {
            line.copy_from_slice(cells);
        }
        Ok(())
    }

    fn read_packed(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        if let Some(flat) = &self.flat {
            return flat.read(window, bytes);
        }

        let request = WindowRequest {
            is_final: self.ends_its_blocks(window),
            ..WindowRequest::new(self.band, window, self.sample.into())
        };
        self.served.before_reading(window)?;

        let read = || {
            self.raster.read(&request, bytes)?;
            self.mark_voids(window, request.size, bytes)
        };
        self.insisting(read)
            .map_err(|cause| self.failure(window, cause))
    }

    /// Whether a window takes whole blocks, so that none of them is needed again.
    fn ends_its_blocks(&self, window: Window) -> bool {
        let (block_rows, block_cols) = self.block;

        window.rows >= block_rows
            && window.cols >= block_cols.min(self.raster.facts().cols)
            && window.row_range().end.is_multiple_of(block_rows)
    }

    /// Puts NaN in the cells that the mask, the alpha band or a void range marks. `bytes` holds
    /// `f32` or `f64` values.
    fn mark_voids(&self, window: Window, size: (usize, usize), bytes: &mut [u8]) -> Outcome<()> {
        let cell_bytes = bytes.len() / (size.0 * size.1);
        // A floating-point number with every bit set is NaN.
        let make_void = |cell: &mut [u8]| cell.fill(0xff);

        if self.has_mask {
            let mask = self.raster.mask(self.band, window, size)?;
            for (cell, validity) in bytes.chunks_mut(cell_bytes).zip(mask) {
                if validity == 0 {
                    make_void(cell);
                }
            }
        }

        if let Some(alpha) = self.alpha {
            let opacities = self.raster.values(alpha, window, size)?;
            for (cell, opacity) in bytes.chunks_mut(cell_bytes).zip(opacities) {
                if opacity == 0.0 {
                    make_void(cell);
                }
            }
        }

        for &(low, high) in &self.void_ranges {
            for cell in bytes.chunks_mut(cell_bytes) {
                // An end that is NaN leaves the range open on that side.
                let is_outside = if cell_bytes == size_of::<f32>() {
                    let value: f32 = bytemuck::pod_read_unaligned(cell);
                    value < low as f32 || value > high as f32
                } else {
                    let value: f64 = bytemuck::pod_read_unaligned(cell);
                    value < low || value > high
                };

                if !is_outside {
                    make_void(cell);
                }
            }
        }
        Ok(())
    }

    /// The stored values of a window, thinned or repeated to the given rows and columns.
    pub fn resampled(&self, window: Window, size: (usize, usize)) -> Result<Vec<f64>> {
        let read = || {
            let mut values = self.raster.values(self.band, window, size)?;
            self.mark_voids(window, size, bytemuck::cast_slice_mut(&mut values))?;
            Ok(values)
        };

        self.insisting(read)
            .map_err(|cause| self.failure(window, cause))
    }
}

/// Cuts whole rows of a window, and their buffer, at every multiple of `cols` columns.
fn split_strip(strip: Window, cols: usize, bytes: &mut [u8]) -> Vec<Piece<'_>> {
    let piece = |window| Piece {
        window,
        lines: Vec::new(),
    };

    let mut pieces: Vec<_> = strip.tiles(usize::MAX, cols).map(piece).collect();
    if let [only] = &mut pieces[..] {
        only.lines.push(bytes);
        return pieces;
    }

    let size = bytes.len() / strip.cells();
    for mut row in bytes.chunks_mut(strip.cols * size) {
        for piece in &mut pieces {
            let (line, rest) = row.split_at_mut(piece.window.cols * size);
            piece.lines.push(line);
            row = rest;
        }
    }
    pieces
}
