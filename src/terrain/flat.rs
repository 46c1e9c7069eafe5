//! A file that holds the stored heights row after row, so that they need no copy and no scratch.

use std::fmt::Display;
use std::fs::File;

use memmap2::{Mmap, MmapOptions};
use rayon::prelude::*;

use super::Window;
use super::heights::{Encoding, Heights};
use crate::error::{Error, Result};
use crate::runtime::{Meter, system};

pub(crate) struct Flat {
    pub file: File,
    pub name: String,
    /// The offset of the first height.
    pub start: u64,
    pub cols: usize,
    /// The bytes in one height.
    pub size: usize,
}

/// The error for a file that fails while it is read.
pub(crate) fn unreadable(name: impl Display, cause: impl Display) -> Error {
    Error::Input(format!("cannot read {name}: {cause}; the file may be truncated or damaged"))
}

impl Flat {
    fn failure(&self, cause: std::io::Error) -> Error {
        unreadable(&self.name, cause)
    }

    fn offset(&self, row: usize, col: usize) -> u64 {
        self.start + ((row * self.cols + col) * self.size) as u64
    }

    /// Maps a window of whole rows.
    pub fn map(&self, window: Window, meter: &Meter) -> Result<Mmap> {
        const PART: usize = 4 << 20;
        let mut options = MmapOptions::new();
        options.offset(self.offset(window.row, 0)).len(window.cells() * self.size);
        // SAFETY: the map is only read, as plain numbers. As with any mapped input, the file must not
        // be cut short while it is in use.
        let map = unsafe { options.map(&self.file) }.map_err(|cause| self.failure(cause))?;
        (0..map.len()).into_par_iter().step_by(PART).try_for_each(|start| {
            meter.check()?;
            system::read_in(&map, start, PART.min(map.len() - start)).map_err(|cause| self.failure(cause))
        })?;
        Ok(map)
    }

    /// Calls `visit` with the heights of a few rows.
    pub fn visit(
        &self,
        window: Window,
        encoding: Encoding,
        meter: &Meter,
        visit: impl FnOnce(&Heights) -> Result<()>,
    ) -> Result<()> {
        if window.cols == self.cols {
            return visit(&Heights::packed(&self.map(window, meter)?, window, encoding));
        }
        let mut bytes = vec![0; window.cells() * self.size];
        self.read(window, &mut bytes).and_then(|()| visit(&Heights::packed(&bytes, window, encoding)))
    }

    pub fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        let mut rows = window.row_range().zip(bytes.chunks_mut(window.cols * self.size));
        rows.try_for_each(|(row, line)| system::read_at(&self.file, line, self.offset(row, window.col)))
            .map_err(|cause| self.failure(cause))
    }
}
