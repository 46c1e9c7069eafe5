//! Opens and reads rasters.

use std::path::{Path, PathBuf};
use std::sync::{Condvar, Mutex, PoisonError};

use gdal::errors::Result;
use gdal::raster::RasterBand;
use gdal::{Dataset, DatasetOptions, GdalOpenFlags, Metadata};
use gdal_sys::{GDALDataType, GDALRWFlag};

use super::crs::Systems;
use super::guard::{attempted, checked_with_server, copied, silently, status, with_settings};
use super::virtual_files;
use crate::host::number::Number;
use crate::host::{
    BandFacts, Members, NumberType, Outcome, RasterFacts, RasterFile, Settings, WindowRequest,
};

/// Each handle of a mosaic opens its own tiles, since threads cannot share them.
const OWN_TILES: (&str, &str) = ("VRT_SHARED_SOURCE", "0");
/// An uncompressed GeoTIFF goes straight to our buffer.
const DIRECT_READS: (&str, &str) = ("GTIFF_DIRECT_IO", "YES");
const NO_GZIP_NOTES: (&str, &str) = ("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO");

/// The most threads that read one mosaic at once. GDAL keeps the tiles of all mosaics in one pool
/// of 100, and hangs when that is used up. Nested mosaics take several places for each thread.
const MOSAIC_READERS: usize = 16;

pub(super) struct Raster {
    path: PathBuf,
    settings: Vec<(&'static str, &'static str)>,
    facts: RasterFacts,
    systems: Systems,
    handles: Mutex<Handles>,
    handle_returned: Condvar,
}

/// A handle serves one thread at a time, so more are opened when several threads read at once.
struct Handles {
    idle: Vec<Dataset>,
    in_use: usize,
}

fn open_dataset(path: &Path, settings: &Settings) -> Outcome<Dataset> {
    let options = DatasetOptions {
        open_flags: GdalOpenFlags::GDAL_OF_RASTER | GdalOpenFlags::GDAL_OF_VERBOSE_ERROR,
        ..Default::default()
    };
    with_settings(settings, || attempted(|| Dataset::open_ex(path, options)))
}

impl Raster {
    pub fn open(path: &Path, settings: &Settings, systems: Systems) -> Outcome<Self> {
        let settings = [settings, &[OWN_TILES, DIRECT_READS, NO_GZIP_NOTES]].concat();
        let dataset = open_dataset(path, &settings)?;
        let facts = with_settings(&settings, || silently(|| facts_of(&dataset, path)));

        Ok(Self {
            path: path.into(),
            settings,
            facts,
            systems,
            handles: Mutex::new(Handles {
                idle: vec![dataset],
                in_use: 0,
            }),
            handle_returned: Condvar::new(),
        })
    }

    fn with_handle<T>(&self, work: impl FnOnce(&Dataset) -> Outcome<T>) -> Outcome<T> {
        let most = match self.facts.format.as_str() {
            "VRT" | "GTI" => MOSAIC_READERS,
            _ => usize::MAX,
        };
        let lock = || self.handles.lock().unwrap_or_else(PoisonError::into_inner);

        let mut handles = self
            .handle_returned
            .wait_while(lock(), |handles| handles.in_use >= most)
            .unwrap_or_else(PoisonError::into_inner);
        handles.in_use += 1;
        let idle = handles.idle.pop();
        drop(handles);

        let dataset = idle.map_or_else(|| open_dataset(&self.path, &self.settings), Ok);
        let result = match &dataset {
            Ok(dataset) => with_settings(&self.settings, || work(dataset)),
            Err(cause) => Err(cause.clone()),
        };

        let mut handles = lock();
        handles.in_use -= 1;
        handles.idle.extend(dataset);
        self.handle_returned.notify_one();
        result
    }
}

impl Drop for Raster {
    fn drop(&mut self) {
        let handles = self
            .handles
            .get_mut()
            .unwrap_or_else(PoisonError::into_inner);
        with_settings(&self.settings, || silently(|| handles.idle.clear()));
    }
}

impl RasterFile for Raster {
    fn facts(&self) -> &RasterFacts {
        &self.facts
    }

    fn crs(&self) -> Outcome<Option<String>> {
        let system = self.with_handle(|dataset| Ok(silently(|| dataset.spatial_ref().ok())))?;
        system
            .map(|system| self.systems.describe(system))
            .transpose()
    }

    fn band(&self, number: usize) -> Outcome<BandFacts> {
        self.with_handle(|dataset| {
            attempted(|| Ok(band_facts(dataset, &dataset.rasterband(number)?)))
        })
    }

    fn members(&self) -> Outcome<Members> {
        self.with_handle(|dataset| {
            let xml = silently(|| dataset.metadata_domain("xml:VRT"));
            Ok(Members {
                files: virtual_files::of_dataset(dataset),
                xml: xml.unwrap_or_default().concat(),
            })
        })
    }

    fn strip(&self, index: usize) -> Option<(u64, u64)> {
        let place = self.with_handle(|dataset| {
            attempted(|| {
                let band = dataset.rasterband(1)?;
                let number = |what: &str| {
                    let item = band.metadata_item(&format!("BLOCK_{what}_0_{index}"), "TIFF")?;
                    item.parse().ok()
                };
                Ok(number("OFFSET").zip(number("SIZE")))
            })
        });
        place.ok()?
    }

    fn read(&self, request: &WindowRequest, bytes: &mut [u8]) -> Outcome<()> {
        assert_eq!(bytes.len(), request.bytes());
        let drops_blocks = request.is_final && self.facts.format == "GTiff";

        self.with_handle(|dataset| {
            checked_with_server(|| {
                let band = dataset.rasterband(request.band)?;
                let band = if request.mask {
                    band.open_mask_band()?
                } else {
                    band
                };

                // SAFETY: the buffer has the length that the request implies.
                unsafe { transfer(&band, GDALRWFlag::GF_Read, request, bytes.as_mut_ptr()) }?;
                if drops_blocks { flush(&band) } else { Ok(()) }
            })
        })
    }

    fn needs_calling_thread(&self) -> bool {
        false
    }
}

pub(super) fn data_type(number_type: NumberType) -> GDALDataType::Type {
    match number_type {
        NumberType::Byte => GDALDataType::GDT_Byte,
        NumberType::Int16 => GDALDataType::GDT_Int16,
        NumberType::UInt16 => GDALDataType::GDT_UInt16,
        NumberType::Int32 => GDALDataType::GDT_Int32,
        NumberType::UInt32 => GDALDataType::GDT_UInt32,
        NumberType::Float32 => GDALDataType::GDT_Float32,
        NumberType::Float64 => GDALDataType::GDT_Float64,
    }
}

/// Reads or writes the cells of a request.
///
/// # Safety
/// `cells` points to `request.bytes()` bytes, which may be written to if `direction` is to read.
pub(super) unsafe fn transfer(
    band: &RasterBand,
    direction: GDALRWFlag::Type,
    request: &WindowRequest,
    cells: *mut u8,
) -> Result<()> {
    let window = request.window;

    // SAFETY: the band is alive, and the caller vouches for the buffer.
    status(unsafe {
        gdal_sys::GDALRasterIO(
            band.c_rasterband(),
            direction,
            window.col as i32,
            window.row as i32,
            window.cols as i32,
            window.rows as i32,
            cells.cast(),
            request.size.1 as i32,
            request.size.0 as i32,
            data_type(request.number_type),
            0,
            0,
        )
    })
}

/// Writes a band's blocks if they have changed, and drops them from the cache.
pub(super) fn flush(band: &RasterBand) -> Result<()> {
    // SAFETY: the band is alive.
    status(unsafe { gdal_sys::GDALFlushRasterCache(band.c_rasterband()) })
}

fn facts_of(dataset: &Dataset, path: &Path) -> RasterFacts {
    let (cols, rows) = dataset.raster_size();
    let format = dataset.driver().short_name();

    // Listing the pages of a TIFF would read all through it.
    let parts = match format.as_str() {
        "GTiff" => None,
        _ => dataset.metadata_domain("SUBDATASETS"),
    };
    let subdatasets = parts
        .iter()
        .flatten()
        .filter_map(|item| Some(item.split_once("_NAME=")?.1.to_owned()));

    RasterFacts {
        name: path.display().to_string(),
        file: Some(path.into()),
        rows,
        cols,
        transform: dataset.geo_transform().ok(),
        colours: dataset.rasterbands().flatten().map(colour).collect(),
        metadata: dataset.metadata_domain("").unwrap_or_default(),
        subdatasets: subdatasets.collect(),
        format,
        ..RasterFacts::default()
    }
}

/// The colour interpretation by name, since each GDAL knows more of them than the one before.
fn colour(band: RasterBand) -> String {
    // SAFETY: the band is alive, and GDAL owns the name.
    unsafe {
        let colour = gdal_sys::GDALGetRasterColorInterpretation(band.c_rasterband());
        copied(gdal_sys::GDALGetColorInterpretationName(colour))
    }
}

fn band_facts(dataset: &Dataset, band: &RasterBand) -> BandFacts {
    // SAFETY: the band is alive, and GDAL owns the name.
    let (data_type, mask_flags) = unsafe {
        let data_type = gdal_sys::GDALGetRasterDataType(band.c_rasterband());
        (
            copied(gdal_sys::GDALGetDataTypeName(data_type)),
            gdal_sys::GDALGetMaskFlags(band.c_rasterband()) as u32,
        )
    };

    let (block_cols, block_rows) = band.block_size();
    let metadata = [
        band.metadata_domain(""),
        band.metadata_domain("IMAGE_STRUCTURE"),
        dataset.metadata_domain("IMAGE_STRUCTURE"),
    ];

    BandFacts {
        data_type,
        block: (block_rows, block_cols),
        nodata: band.no_data_value().map(Number),
        scale: band.scale(),
        offset: band.offset(),
        unit: band.unit(),
        mask_flags,
        void_ranges: Vec::new(),
        metadata: metadata.into_iter().flatten().flatten().collect(),
    }
}
