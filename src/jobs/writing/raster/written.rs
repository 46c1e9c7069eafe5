//! Reads a finished result back, to draw or to outline it.

use std::path::PathBuf;

use crate::geometry::Window;
use crate::host::{NumberType, Outcome, RasterFile, SharedHost, WindowRequest};

/// A result as a GeoTIFF.
pub(crate) struct Written {
    host: SharedHost,
    path: PathBuf,
}

/// An open result of whole numbers.
pub(crate) struct Rows(Box<dyn RasterFile>);

impl Written {
    pub(super) fn new(host: &SharedHost, path: PathBuf) -> Self {
        Self {
            host: host.clone(),
            path,
        }
    }

    pub fn open(&self) -> Outcome<Rows> {
        self.host.open_raster(&self.path, &[]).map(Rows)
    }

    /// All of its values, thinned or repeated to the given rows and columns. Nodata is NaN.
    pub fn resampled(&self, size: (usize, usize)) -> Outcome<Vec<f64>> {
        let raster = self.host.open_raster(&self.path, &[])?;
        let whole = Window {
            rows: raster.facts().rows,
            cols: raster.facts().cols,
            ..Window::default()
        };
        let nodata = raster.band(1)?.nodata.map(|nodata| nodata.0);

        let mut values = raster.values(1, whole, size)?;
        for value in values.iter_mut().filter(|value| Some(**value) == nodata) {
            *value = f64::NAN;
        }
        Ok(values)
    }
}

impl Rows {
    /// Fills a buffer with whole rows from `row` on. Nodata is 0, or above all other values.
    pub fn read(&self, row: usize, cells: &mut [u32]) -> Outcome<()> {
        let cols = self.0.facts().cols;
        let window = Window {
            row,
            col: 0,
            rows: cells.len() / cols,
            cols,
        };

        let request = WindowRequest::new(1, window, NumberType::UInt32);
        self.0.read(&request, bytemuck::cast_slice_mut(cells))
    }
}
