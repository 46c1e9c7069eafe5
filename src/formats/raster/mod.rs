//! Writes a result as a GeoTIFF, row by row, and converts that if another format is asked for.

mod conversion;
mod copy;
mod geotiff;
mod layout;
mod overlay;
pub(crate) mod tiles;

use std::path::PathBuf;

use gdal::Dataset;

use self::conversion::Conversion;
use self::geotiff::GeoTiff;
use self::layout::Carrier;
pub(crate) use self::layout::{Layout, SEEN};
use super::dem::Dem;
use super::drivers::{self, Kind};
use super::files::Destination;
use super::guard::checked;
use super::staging::Staged;
use crate::error::Result;
use crate::runtime::Job;
use crate::terrain::Window;

pub(crate) struct RasterWriter<'a> {
    staged: &'a Staged,
    layout: Layout,
    carrier: Carrier,
    file: GeoTiff,
    /// Where that is.
    path: PathBuf,
    /// How the final file is made, unless that is the GeoTIFF.
    conversion: Option<Conversion>,
}

/// A result as a GeoTIFF, to draw from.
pub(crate) struct Written(PathBuf);

/// Refuses a destination that no driver writes as a raster.
pub(crate) fn check_format(destination: &Destination) -> Result<()> {
    drivers::candidates(destination, Kind::Raster)
        .and(drivers::creation_options(&destination.creation_options))
        .map(drop)
}

impl<'a> RasterWriter<'a> {
    /// Refuses a format that cannot hold the output.
    pub fn new(
        staged: &'a Staged,
        destination: &Destination,
        dem: &Dem,
        layout: Layout,
        job: &Job,
    ) -> Result<Self> {
        let (candidates, given) = (
            drivers::candidates(destination, Kind::Raster)?,
            &destination.creation_options[..],
        );
        let direct = candidates[0].short_name() == "GTiff"
            && given.iter().all(|option| geotiff::is_lossless(option));
        let conversion = (!direct)
            .then(|| Conversion::choose(candidates, given, staged, dem, &layout, job))
            .transpose()?;
        let (path, given) = if direct {
            (staged.path(), given)
        } else {
            (staged.intermediate("result.tif"), &[][..])
        };
        let carrier = conversion
            .as_ref()
            .map_or(layout.carriers()[0], |conversion| conversion.carrier);
        let file = GeoTiff::create(&path, given, dem, &layout, carrier, job)
            .map_err(|cause| staged.failure(cause))?;
        Ok(Self {
            staged,
            layout,
            carrier,
            file,
            path,
            conversion,
        })
    }

    /// Takes the next `1 << page_shift` rows of the output's window, or all that are left.
    pub fn write(&mut self, slice: Window, bytes: &[u8], job: &Job) -> Result<()> {
        let bytes = self
            .layout
            .encode(bytes, self.carrier)
            .ok_or("the format cannot hold all of its values; use .tif".into());
        bytes
            .and_then(|bytes| self.file.write(slice, &bytes, job))
            .map_err(|cause: String| self.staged.failure(cause))
    }

    pub fn finish(self, job: &Job) -> Result<Written> {
        self.file
            .close()
            .map_err(|cause| self.staged.failure(cause))?;
        self.conversion.map_or(Ok(()), |conversion| {
            conversion.run(&self.path, self.staged, &job.stage(1.0, 1.0))
        })?;
        Ok(Written(self.path))
    }
}

impl Written {
    /// Something that fills a buffer with whole rows from a given one on. Nodata is 0, or above all other values.
    pub fn rows(
        &self,
    ) -> std::result::Result<impl FnMut(usize, &mut [u32]) -> std::result::Result<(), String>, String>
    {
        let dataset = checked(|| Dataset::open(&self.0))?;
        Ok(move |row: usize, cells: &mut [u32]| {
            let size = (
                dataset.raster_size().0,
                cells.len() / dataset.raster_size().0,
            );
            checked(|| {
                dataset
                    .rasterband(1)?
                    .read_into_slice((0, row as isize), size, size, cells, None)
            })
        })
    }

    /// All of its values, thinned or repeated to the given rows and columns. Nodata is NaN.
    pub fn sketch(&self, size: (usize, usize)) -> std::result::Result<Vec<f64>, String> {
        checked(|| {
            let dataset = Dataset::open(&self.0)?;
            let (band, (cols, rows)) = (dataset.rasterband(1)?, dataset.raster_size());
            let (values, nodata) = (
                super::cells::sketch(
                    &band,
                    Window {
                        row: 0,
                        col: 0,
                        rows,
                        cols,
                    },
                    size,
                )?,
                band.no_data_value(),
            );
            Ok(values
                .into_iter()
                .map(|value| {
                    if Some(value) == nodata {
                        f64::NAN
                    } else {
                        value
                    }
                })
                .collect())
        })
    }
}
