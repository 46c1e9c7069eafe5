//! Reads a terrain's heights, on all threads where the format allows.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use gdal::{Dataset, DatasetOptions, GdalOpenFlags};
use rayon::prelude::*;

use crate::error::{Error, Result};
use crate::formats::guard::{Messages, attempted, checked, status, with_options};
use crate::runtime::{Job, Meter};
use crate::terrain::{SampleType, Window, Windows, unreadable};

/// About this many bytes are read at a time.
const PIECE_BYTES: usize = 512 << 10;

/// What any thread needs to read heights.
pub(crate) struct Reader {
    pub path: PathBuf,
    pub band: usize,
    sample: SampleType,
    /// Voids are in a mask band. Then heights are read as floats, and those become NaN.
    pub masked: bool,
    /// The rows and columns of the blocks that it is decoded in.
    pub block: (usize, usize),
    /// Further handles, where several can read the file at once.
    handles: Option<Mutex<Vec<Dataset>>>,
}

pub(super) fn open(path: &Path) -> std::result::Result<Dataset, String> {
    // Uncompressed GeoTIFF goes straight to our buffer, and each handle of a mosaic opens its own tiles.
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_RASTER | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
        ..Default::default()
    };
    with_options(
        &[("GTIFF_DIRECT_IO", "YES"), ("VRT_SHARED_SOURCE", "0")],
        || attempted(|| Dataset::open_ex(path, options)),
    )
}

/// A part of a buffer of heights: a window, and the bytes of each of its rows.
struct Piece<'a> {
    window: Window,
    first: *mut u8,
    row_bytes: usize,
    buffer: std::marker::PhantomData<&'a mut [u8]>,
}

// SAFETY: the pieces of a buffer borrow it and do not overlap.
unsafe impl Send for Piece<'_> {}

impl Windows for Reader {
    fn name(&self) -> String {
        self.path.display().to_string()
    }

    fn block(&self) -> (usize, usize) {
        self.block
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        self.pieces(window, bytes)
            .into_iter()
            .try_for_each(|piece| self.read_on_any_thread(piece))
    }
}

impl Reader {
    /// `shared` says that further handles may be opened.
    pub fn new(
        path: PathBuf,
        dataset: &Dataset,
        band: usize,
        sample: SampleType,
        masked: bool,
        shared: bool,
    ) -> Self {
        let driver = dataset.driver().short_name();
        let (cols, rows) = dataset
            .rasterband(band)
            .map_or((1, 1), |band| band.block_size());
        // A virtual raster's blocks say nothing of its sources', which are seldom larger than this.
        let least = if driver == "VRT" { 512 } else { 1 };
        Self {
            path,
            band,
            sample,
            masked,
            block: (rows.max(least), cols.max(least)),
            handles: shared.then(Mutex::default),
        }
    }

    pub fn failure(&self, cause: String) -> Error {
        unreadable(self.path.display(), cause)
    }

    /// Fills `bytes` with a window. `dataset` is the calling thread's handle.
    pub fn read_window(
        &self,
        dataset: &Dataset,
        window: Window,
        bytes: &mut [u8],
        job: &Job,
    ) -> Result<()> {
        let pieces = self.pieces(window, bytes);
        if self.handles.is_some() && job.threads() > 1 && pieces.len() > 1 {
            let read = |meter: &Meter| {
                pieces.into_par_iter().try_for_each(|piece| {
                    let cells = piece.window.cells() as u64;
                    self.read_on_any_thread(piece)
                        .and_then(|()| meter.add(cells))
                })
            };
            return job.parallel(window.cells() as u64, read);
        }
        let count = pieces.len();
        for (i, piece) in pieces.into_iter().enumerate() {
            job.report(i as f64 / count as f64)?;
            self.read_with(dataset, piece)?;
        }
        Ok(())
    }

    /// Cuts `window` along the file's blocks, so that no block is decoded twice.
    fn pieces<'a>(&self, window: Window, bytes: &'a mut [u8]) -> Vec<Piece<'a>> {
        let (size, (block_rows, block_cols)) = (self.sample.size(), self.block);
        assert_eq!(bytes.len(), window.cells() * size);
        let cols = (PIECE_BYTES / size / block_rows.min(window.rows))
            .max(1)
            .next_multiple_of(block_cols);
        let rows = (PIECE_BYTES / size / cols.min(window.cols))
            .max(1)
            .next_multiple_of(block_rows);
        let start = bytes.as_mut_ptr();
        let piece = |part: Window| Piece {
            window: part,
            first: start.wrapping_add(window.index(part.row, part.col) * size),
            row_bytes: window.cols * size,
            buffer: std::marker::PhantomData,
        };
        window.tiles(rows, cols).map(piece).collect()
    }

    fn read_on_any_thread(&self, piece: Piece) -> Result<()> {
        let _messages = Messages::catch();
        let handles = || {
            self.handles
                .as_ref()
                .map(|handles| handles.lock().unwrap_or_else(PoisonError::into_inner))
        };
        let idle = handles().and_then(|mut handles| handles.pop());
        let dataset = idle
            .map_or_else(|| open(&self.path), Ok)
            .map_err(|cause| self.failure(cause))?;
        self.read_with(&dataset, piece)?;
        handles()
            .iter_mut()
            .zip([dataset])
            .for_each(|(handles, dataset)| handles.push(dataset));
        Ok(())
    }

    fn read_with(&self, dataset: &Dataset, piece: Piece) -> Result<()> {
        use gdal_sys::GDALDataType::{GDT_Float32, GDT_Float64, GDT_Int16, GDT_Int32, GDT_UInt16};
        let (
            Window {
                row,
                col,
                rows,
                cols,
            },
            size,
        ) = (piece.window, self.sample.size());
        let kind = match self.sample {
            SampleType::I16 => GDT_Int16,
            SampleType::U16 => GDT_UInt16,
            SampleType::I32 => GDT_Int32,
            SampleType::F32 => GDT_Float32,
            SampleType::F64 => GDT_Float64,
        };
        let read = || {
            let band = dataset.rasterband(self.band)?;
            let [x, y, width, height] = [col, row, cols, rows].map(|value| value as i32);
            // SAFETY: the piece owns `rows` lines of `cols` values of this type, `row_bytes` apart.
            status(unsafe {
                let (to, line, flag) = (
                    piece.first.cast(),
                    piece.row_bytes as i64,
                    gdal_sys::GDALRWFlag::GF_Read,
                );
                gdal_sys::GDALRasterIOEx(
                    band.c_rasterband(),
                    flag,
                    x,
                    y,
                    width,
                    height,
                    to,
                    width,
                    height,
                    kind,
                    size as i64,
                    line,
                    std::ptr::null_mut(),
                )
            })?;
            let is_done = rows >= self.block.0
                && cols >= self.block.1.min(band.size().0)
                && (row + rows) % self.block.0 == 0;
            if is_done && dataset.driver().short_name() == "GTiff" {
                // SAFETY: the band is alive. These blocks are done with, and the next can use their memory.
                status(unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) })?;
            }
            if self.masked {
                let mask = band.open_mask_band()?.read_as::<u8>(
                    (col as isize, row as isize),
                    (cols, rows),
                    (cols, rows),
                    None,
                )?;
                for (i, _) in mask
                    .data()
                    .iter()
                    .enumerate()
                    .filter(|(_, valid)| **valid == 0)
                {
                    // SAFETY: the cell lies in the piece. A float with every bit set is NaN.
                    unsafe {
                        piece
                            .first
                            .add(i / cols * piece.row_bytes + i % cols * size)
                            .write_bytes(0xff, size)
                    };
                }
            }
            Ok(())
        };
        with_options(&[("VRT_SHARED_SOURCE", "0")], || checked(read))
            .map_err(|cause| self.failure(cause))
    }
}
