//! A file that holds the stored heights row after row, so that they need no copy and no scratch.

use std::fmt::Display;
use std::fs::File;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rayon::prelude::*;

use super::heights::Heights;
use super::window_reader::WindowReader;
use crate::error::{Error, Result};
use crate::geometry::{Encoding, Window};
use crate::runtime::{Mapping, Meter, system};

pub(crate) struct RawFile {
    pub file: File,
    pub name: String,
    /// The offset of the first height.
    pub start: u64,
    pub cols: usize,
    /// The bytes in one height.
    pub size: usize,
    /// Set once a mapped part could not be read.
    pub failed: Arc<AtomicBool>,
}

/// The error for a file that fails while it is read.
pub(crate) fn unreadable(name: impl Display, cause: impl Display) -> Error {
    Error::Input(format!(
        "cannot read {name}: {cause}; the file may be truncated or damaged"
    ))
}

impl RawFile {
    fn failure(&self, cause: std::io::Error) -> Error {
        unreadable(&self.name, cause)
    }

    fn offset(&self, row: usize, col: usize) -> u64 {
        self.start + ((row * self.cols + col) * self.size) as u64
    }

    pub fn can_map(&self, window: Window) -> bool {
        window.cols == self.cols && Mapping::is_allowed()
    }

    /// Maps a window of whole rows.
    pub fn map(&self, window: Window, meter: &Meter) -> Result<Mapping> {
        const PART: usize = 4 << 20;

        let map = Mapping::new(
            &self.file,
            self.offset(window.row, 0),
            window.cells() * self.size,
            &self.failed,
        );

        let map = map.map_err(|cause| self.failure(cause))?;
        (0..map.len())
            .into_par_iter()
            .step_by(PART)
            .try_for_each(|start| {
                meter.check()?;
                system::read_in(&map, start, PART.min(map.len() - start))
                    .map_err(|cause| self.failure(cause))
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
        if self.can_map(window) {
            return visit(&Heights::packed(
                &self.map(window, meter)?,
                window,
                encoding,
            ));
        }

        let mut bytes = vec![0; window.cells() * self.size];
        self.read(window, &mut bytes)?;
        visit(&Heights::packed(&bytes, window, encoding))
    }
}

impl WindowReader for RawFile {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn block(&self) -> (usize, usize) {
        (1, 1)
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        if window.cols == self.cols {
            let read = system::read_at(&self.file, bytes, self.offset(window.row, 0));
            return read.map_err(|cause| self.failure(cause));
        }

        let mut rows = window
            .row_range()
            .zip(bytes.chunks_mut(window.cols * self.size));
        rows.try_for_each(|(row, line)| {
            system::read_at(&self.file, line, self.offset(row, window.col))
        })
        .map_err(|cause| self.failure(cause))
    }
}
