//! Writes a result as a GeoTIFF, row by row, and converts that if another format is asked for.

mod conversion;
mod deflate;
mod geotiff;
mod huffman;
mod layout;
mod likeness;
mod overlay;
mod tiles;
mod written;

use std::path::PathBuf;

use self::conversion::Conversion;
use self::geotiff::GeoTiff;
use self::layout::Carrier;
pub(crate) use self::layout::Layout;
pub(crate) use self::written::Written;
use super::formats;
use super::staging::Staged;
use crate::error::{Result, fail};
use crate::geometry::Window;
use crate::host::{FormatKind, SharedHost, is_held};
use crate::jobs::crs::Frame;
use crate::jobs::files::Destination;
use crate::runtime::Job;

pub(crate) struct RasterWriter<'a> {
    host: &'a SharedHost,
    staged: &'a Staged,
    layout: Layout,
    carrier: Carrier,
    geotiff: GeoTiff,
    geotiff_path: PathBuf,
    /// How the output is made from the GeoTIFF, unless the GeoTIFF is the output.
    conversion: Option<Conversion>,
}

/// Refuses a destination that no raster format goes by.
pub(crate) fn check_format(host: &SharedHost, destination: &Destination) -> Result<()> {
    if is_held(&destination.path) {
        fail!(Argument, "a raster is written to a file; give its name");
    }

    formats::candidates(host, destination, FormatKind::Raster)?;
    formats::creation_options(&destination.creation_options).map(drop)
}

impl<'a> RasterWriter<'a> {
    /// Refuses a format that cannot hold the output.
    pub fn new(
        staged: &'a Staged,
        destination: &Destination,
        frame: Frame<'a>,
        layout: Layout,
        job: &Job,
    ) -> Result<Self> {
        let candidates = formats::candidates(frame.host, destination, FormatKind::Raster)?;
        let given = &destination.creation_options[..];
        let is_direct = candidates[0].name == "GTiff"
            && given.iter().all(|option| geotiff::is_lossless(option));

        let (conversion, geotiff_path, options) = if is_direct {
            (None, staged.path(), given)
        } else {
            let conversion = Conversion::choose(&candidates, given, staged, frame, &layout, job)?;
            (Some(conversion), staged.intermediate("result.tif"), &[][..])
        };
        let carrier = match &conversion {
            Some(conversion) => conversion.carrier,
            None => layout.carriers()[0],
        };
        let geotiff = GeoTiff::create(&geotiff_path, options, frame, &layout, carrier, job)
            .map_err(|cause| staged.failure(cause))?;

        Ok(Self {
            host: frame.host,
            staged,
            layout,
            carrier,
            geotiff,
            geotiff_path,
            conversion,
        })
    }

    /// Takes the next `1 << page_shift` rows of the output's window, or all that are left.
    pub fn write(&mut self, slice: Window, bytes: &[u8], job: &Job) -> Result<()> {
        self.write_band(0, slice, bytes, job)
    }

    /// Does that for one of several bands, which count from 0.
    pub fn write_band(
        &mut self,
        band: usize,
        slice: Window,
        bytes: &[u8],
        job: &Job,
    ) -> Result<()> {
        let Some(bytes) = self.layout.encode(bytes, self.carrier) else {
            let cause = "the format cannot hold all of its values; use .tif";
            return Err(self.staged.failure(cause));
        };

        self.geotiff
            .write(band, slice, &bytes, job)
            .map_err(|cause| self.staged.failure(cause))
    }

    pub fn finish(self, job: &Job) -> Result<Written> {
        self.geotiff
            .close()
            .map_err(|cause| self.staged.failure(cause))?;

        if let Some(conversion) = &self.conversion {
            conversion.run(&self.geotiff_path, self.staged, &job.stage(1.0, 1.0))?;
        }
        Ok(Written::new(self.host, self.geotiff_path))
    }
}
