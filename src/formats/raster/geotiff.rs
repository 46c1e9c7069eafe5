//! Writes a GeoTIFF row by row.

use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::raster::{ColorEntry, ColorTable, GdalDataType, PaletteInterpretation};
use gdal::{Dataset, DriverManager, Metadata};

use super::layout::{Carrier, Layout, SEEN};
use super::tiles::Tiles;
use crate::formats::dem::Dem;
use crate::formats::guard::{checked, status};
use crate::formats::{crs, drivers};
use crate::runtime::Job;
use crate::terrain::Window;

/// The colours of hidden and of seen cells.
const PALETTE: [[u8; 3]; 2] = [[70, 70, 80], SEEN];

pub(super) struct GeoTiff {
    target: Target,
    window: Window,
    cell: GdalDataType,
}

enum Target {
    Tiles(Tiles),
    /// For creation options that only GDAL knows.
    Gdal(Dataset),
}

/// Whether a creation option surely changes no cell.
pub(super) fn is_lossless(option: &str) -> bool {
    let option = option.to_uppercase();
    match option.split_once('=').unwrap_or_default() {
        ("COMPRESS", codec) => {
            ["NONE", "DEFLATE", "LZW", "ZSTD", "LZMA", "PACKBITS"].contains(&codec)
        }
        (key, _) => [
            "TILED",
            "BLOCKXSIZE",
            "BLOCKYSIZE",
            "BIGTIFF",
            "PREDICTOR",
            "ZLEVEL",
            "ZSTD_LEVEL",
            "NUM_THREADS",
            "TFW",
        ]
        .contains(&key),
    }
}

/// Our creation options, and then the `given` ones, which override them.
pub(super) fn options(given: &[String], layout: &Layout, carrier: Carrier) -> Vec<String> {
    let ((rows, cols), window) = (layout.tile(), layout.window);
    let cells =
        window.rows.next_multiple_of(rows) as u64 * window.cols.next_multiple_of(cols) as u64;
    let big = if cells * u64::from(carrier.cell.bytes()) > 4_000_000_000 {
        "YES"
    } else {
        "NO"
    };
    let mut options = vec![format!("BIGTIFF={big}"), "COMPRESS=DEFLATE".into()];
    if given.iter().all(|option| {
        option
            .to_uppercase()
            .strip_prefix("TILED=")
            .is_none_or(|tiled| tiled == "YES")
    }) {
        options.extend([
            "TILED=YES".into(),
            format!("BLOCKYSIZE={rows}"),
            format!("BLOCKXSIZE={cols}"),
        ]);
    }
    [&options, given].concat()
}

impl GeoTiff {
    pub fn create(
        path: &Path,
        given: &[String],
        dem: &Dem,
        layout: &Layout,
        carrier: Carrier,
        job: &Job,
    ) -> Result<Self, String> {
        let is_plain = |option: &String| {
            ["COMPRESS=NONE", "COMPRESS=DEFLATE", "TILED=YES"]
                .contains(&option.to_uppercase().as_str())
        };
        let own_tiles = cfg!(target_endian = "little") && given.iter().all(is_plain);
        let extra = if own_tiles {
            vec!["SPARSE_OK=TRUE".into(), "ENDIANNESS=LITTLE".into()]
        } else {
            vec![format!("NUM_THREADS={}", job.threads())]
        };
        let options =
            drivers::creation_options(extra.iter().chain(&options(given, layout, carrier)))
                .map_err(|cause| cause.to_string())?;
        let dataset = checked(|| {
            describe(
                empty(path, layout.window, carrier.cell, &options)?,
                dem,
                layout,
                carrier,
            )
        })?;
        let target = if own_tiles {
            checked(|| dataset.close())?;
            let deflate = options
                .fetch_name_value("COMPRESS")
                .is_some_and(|codec| codec.eq_ignore_ascii_case("DEFLATE"));
            let tiles = Tiles::open(
                path,
                layout.tile(),
                layout.window.cols,
                carrier.cell.bytes().into(),
                deflate,
            );
            Target::Tiles(tiles.map_err(|cause| cause.to_string())?)
        } else {
            Target::Gdal(dataset)
        };
        Ok(Self {
            target,
            window: layout.window,
            cell: carrier.cell,
        })
    }

    /// Takes the next `1 << page_shift` rows of the output's window, or all that are left.
    pub fn write(&mut self, slice: Window, bytes: &[u8], job: &Job) -> Result<(), String> {
        assert_eq!(bytes.len(), slice.cells() * usize::from(self.cell.bytes()));
        let dataset = match &mut self.target {
            Target::Tiles(tiles) => {
                return job
                    .in_pool(|| tiles.write(bytes))
                    .map_err(|cause| cause.to_string());
            }
            Target::Gdal(dataset) => dataset,
        };
        let [y, width, height] =
            [slice.row - self.window.row, slice.cols, slice.rows].map(|value| value as i32);
        let write = || {
            let (band, from) = (dataset.rasterband(1)?, bytes.as_ptr().cast_mut().cast());
            // SAFETY: the buffer holds the slice's cells in the band's type, and GDAL only reads it.
            unsafe {
                let (band, flag) = (band.c_rasterband(), gdal_sys::GDALRWFlag::GF_Write);
                status(gdal_sys::GDALRasterIO(
                    band,
                    flag,
                    0,
                    y,
                    width,
                    height,
                    from,
                    width,
                    height,
                    self.cell as u32,
                    0,
                    0,
                ))?;
                // Blocks left in the shared cache could be written by a thread that reads.
                status(gdal_sys::GDALFlushRasterCache(band))
            }
        };
        checked(write)
    }

    pub fn close(self) -> Result<(), String> {
        if let Target::Gdal(dataset) = self.target {
            checked(|| dataset.close())
        } else {
            Ok(())
        }
    }
}

fn empty(
    path: &Path,
    Window { rows, cols, .. }: Window,
    cell: GdalDataType,
    options: &CslStringList,
) -> gdal::errors::Result<Dataset> {
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    match cell {
        GdalDataType::UInt8 => {
            driver.create_with_band_type_with_options::<u8, _>(path, cols, rows, 1, options)
        }
        GdalDataType::Int16 => {
            driver.create_with_band_type_with_options::<i16, _>(path, cols, rows, 1, options)
        }
        GdalDataType::Int32 => {
            driver.create_with_band_type_with_options::<i32, _>(path, cols, rows, 1, options)
        }
        GdalDataType::UInt32 => {
            driver.create_with_band_type_with_options::<u32, _>(path, cols, rows, 1, options)
        }
        GdalDataType::Float32 => {
            driver.create_with_band_type_with_options::<f32, _>(path, cols, rows, 1, options)
        }
        _ => driver.create_with_band_type_with_options::<f64, _>(path, cols, rows, 1, options),
    }
}

fn describe(
    mut dataset: Dataset,
    dem: &Dem,
    layout: &Layout,
    carrier: Carrier,
) -> gdal::errors::Result<Dataset> {
    dataset.set_geo_transform(&dem.grid.window_transform(layout.window))?;
    if let Some(system) = &dem.system {
        // The values are not heights in the terrain's vertical CRS, whose unit GDAL would give them.
        dataset.set_spatial_ref(&crs::horizontal(system))?;
    }
    dataset.set_metadata_item(
        "TIFFTAG_SOFTWARE",
        concat!("terrasight ", env!("CARGO_PKG_VERSION")),
        "",
    )?;
    layout
        .parameters
        .iter()
        .try_for_each(|(key, value)| dataset.set_metadata_item(key, value, ""))?;
    let mut band = dataset.rasterband(1)?;
    band.set_no_data_value(Some(carrier.nodata))?;
    band.set_description(layout.channel.name)?;
    let unit = std::ffi::CString::new(layout.channel.unit)?;
    // SAFETY: the band is alive and the text is terminated.
    status(unsafe { gdal_sys::GDALSetRasterUnitType(band.c_rasterband(), unit.as_ptr()) })?;
    if carrier.palette {
        let mut table = ColorTable::new(PaletteInterpretation::Rgba);
        for (value, [r, g, b]) in (0..).zip(PALETTE) {
            table.set_color_entry(value, &ColorEntry::rgba(r.into(), g.into(), b.into(), 255));
        }
        band.set_color_table(&table);
    }
    Ok(dataset)
}
