//! Writes a result as a GeoTIFF, row by row, and converts that if another format is asked for.

mod tiles;

use gdal::cpl::CslStringList;
use gdal::raster::{ColorEntry, ColorTable, GdalDataType, PaletteInterpretation, RasterBand};
use gdal::{Dataset, Driver, DriverManager, Metadata};

use self::tiles::Tiles;
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::drivers;
use crate::formats::files::Destination;
use crate::formats::guard::{checked, status};
use crate::formats::staging::Staged;
use crate::runtime::Job;
use crate::terrain::Window;

/// What a raster output holds.
pub(crate) struct Layout {
    pub window: Window,
    pub cell: GdalDataType,
    pub nodata: f64,
    /// Colours for the values from 0 on, as red, green, blue and opacity.
    pub palette: &'static [[i16; 4]],
    /// The name of the output, and its unit.
    pub description: (&'static str, &'static str),
    pub parameters: Vec<(&'static str, String)>,
    /// Rows arrive `1 << page_shift` at a time. Tiles are no taller, so each is compressed once.
    pub page_shift: u32,
}

enum Target {
    Tiles(Tiles),
    /// For creation options that only GDAL knows.
    Gdal(Dataset),
}

pub(crate) struct RasterWriter<'a> {
    staged: &'a Staged,
    target: Target,
    window: Window,
    cell: GdalDataType,
    /// The driver and options of the final file, unless that is the GeoTIFF.
    conversion: Option<(Driver, CslStringList)>,
}

impl<'a> RasterWriter<'a> {
    pub fn new(staged: &'a Staged, destination: &Destination, dem: &Dem, layout: &Layout, job: &Job) -> Result<Self> {
        let driver = drivers::driver(destination, true)?;
        let direct = driver.short_name() == "GTiff";
        let own = Destination {
            creation_options: if direct { destination.creation_options.clone() } else { Vec::new() },
            ..destination.clone()
        };
        let given: Vec<_> = own.creation_options.iter().map(|option| option.to_uppercase()).collect();
        let own_tiles = cfg!(target_endian = "little")
            && given.iter().all(|option| ["COMPRESS=NONE", "COMPRESS=DEFLATE", "TILED=YES"].contains(&option.as_str()));
        let options = drivers::creation_options(&own, &geotiff_defaults(&given, own_tiles, layout, job))?;
        let conversion = if direct { None } else { Some((driver, drivers::creation_options(destination, &[])?)) };
        let path = if direct { staged.path() } else { staged.intermediate("result.tif") };
        let create = || {
            let (driver, Window { rows, cols, .. }) = (DriverManager::get_driver_by_name("GTiff")?, layout.window);
            let mut dataset = match layout.cell {
                GdalDataType::UInt8 => {
                    driver.create_with_band_type_with_options::<u8, _>(&path, cols, rows, 1, &options)
                }
                GdalDataType::UInt32 => {
                    driver.create_with_band_type_with_options::<u32, _>(&path, cols, rows, 1, &options)
                }
                _ => driver.create_with_band_type_with_options::<f32, _>(&path, cols, rows, 1, &options),
            }?;
            describe(&mut dataset, dem, layout)?;
            Ok(dataset)
        };
        let dataset = checked(create).map_err(|cause| staged.failure(cause))?;
        let target = if own_tiles {
            checked(|| dataset.close()).map_err(|cause| staged.failure(cause))?;
            let deflate =
                options.fetch_name_value("COMPRESS").is_some_and(|codec| codec.eq_ignore_ascii_case("DEFLATE"));
            let tiles = Tiles::open(&path, layout.tile(), layout.window.cols, layout.cell.bytes().into(), deflate);
            Target::Tiles(tiles.map_err(|cause| staged.failure(cause))?)
        } else {
            Target::Gdal(dataset)
        };
        Ok(Self { staged, target, window: layout.window, cell: layout.cell, conversion })
    }

    /// Takes the next `1 << page_shift` rows of the output's window, or all that are left.
    pub fn write(&mut self, slice: Window, bytes: &[u8], job: &Job) -> Result<()> {
        assert_eq!(bytes.len(), slice.cells() * usize::from(self.cell.bytes()));
        let dataset = match &mut self.target {
            Target::Tiles(tiles) => {
                return job.in_pool(|| tiles.write(bytes)).map_err(|cause| self.staged.failure(cause));
            }
            Target::Gdal(dataset) => dataset,
        };
        let [y, width, height] = [slice.row - self.window.row, slice.cols, slice.rows].map(|value| value as i32);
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
        checked(write).map_err(|cause| self.staged.failure(cause))
    }

    /// Completes the file, and gives the path of the result as a GeoTIFF.
    pub fn finish(self) -> Result<std::path::PathBuf> {
        let (staged, last_row) =
            (self.staged, Window { row: self.window.rows - 1, col: 0, rows: 1, cols: self.window.cols });
        if let Target::Gdal(dataset) = self.target {
            checked(|| dataset.close()).map_err(|cause| staged.failure(cause))?;
        }
        let Some((driver, options)) = self.conversion else { return Ok(staged.path()) };
        let geotiff = staged.intermediate("result.tif");
        let convert = || {
            Dataset::open(&geotiff)?.create_copy(&driver, staged.path(), &options)?.close()?;
            // Some drivers say nothing when the disk fills, and some narrow the cells' type.
            let copy = Dataset::open(staged.path())?;
            let band = copy.rasterband(1)?;
            sketch(&band, last_row, (1, last_row.cols))?;
            Ok(band.band_type())
        };
        let cell = checked(convert).map_err(|cause| staged.failure(cause))?;
        // A text format reads back as integers if all its values happen to be whole.
        if cell.bytes() < self.cell.bytes() && !["AAIGrid", "XYZ"].contains(&driver.short_name().as_str()) {
            return Err(staged.failure(format!(
                "{} cannot hold {} values; use a format such as .tif",
                driver.short_name(),
                self.cell
            )));
        }
        Ok(geotiff)
    }
}

impl Layout {
    /// The rows and columns of a tile.
    fn tile(&self) -> (usize, usize) {
        let side = |most: usize, cells: usize| most.min(cells.next_multiple_of(16));
        (side(1 << self.page_shift, self.window.rows), side(256, self.window.cols))
    }
}

fn geotiff_defaults(given: &[String], own_tiles: bool, layout: &Layout, job: &Job) -> Vec<(&'static str, String)> {
    let given = |key: &str| given.iter().find_map(|option| option.strip_prefix(key));
    let ((rows, cols), window) = (layout.tile(), layout.window);
    let bytes = window.rows.next_multiple_of(rows) as u64
        * window.cols.next_multiple_of(cols) as u64
        * u64::from(layout.cell.bytes());
    let mut options =
        vec![("BIGTIFF", if bytes > 4_000_000_000 { "YES" } else { "NO" }.into()), ("COMPRESS", "DEFLATE".into())];
    match own_tiles {
        true => options.extend([("SPARSE_OK", "TRUE".into()), ("ENDIANNESS", "LITTLE".into())]),
        false => options.push(("NUM_THREADS", job.threads().to_string())),
    }
    if given("TILED=").is_none_or(|tiled| tiled == "YES") {
        options.extend([("TILED", "YES".into()), ("BLOCKYSIZE", rows.to_string()), ("BLOCKXSIZE", cols.to_string())]);
    }
    options
}

fn describe(dataset: &mut Dataset, dem: &Dem, layout: &Layout) -> gdal::errors::Result<()> {
    dataset.set_geo_transform(&dem.grid.window_transform(layout.window))?;
    if let Some(system) = &dem.system {
        // The values are not heights in the terrain's vertical CRS, whose unit GDAL would give them.
        dataset.set_spatial_ref(&crate::formats::crs::horizontal(system))?;
    }
    dataset.set_metadata_item("TIFFTAG_SOFTWARE", concat!("terrasight ", env!("CARGO_PKG_VERSION")), "")?;
    layout.parameters.iter().try_for_each(|(key, value)| dataset.set_metadata_item(key, value, ""))?;
    let mut band = dataset.rasterband(1)?;
    band.set_no_data_value(Some(layout.nodata))?;
    band.set_description(layout.description.0)?;
    let unit = std::ffi::CString::new(layout.description.1)?;
    // SAFETY: the band is alive and the text is terminated.
    status(unsafe { gdal_sys::GDALSetRasterUnitType(band.c_rasterband(), unit.as_ptr()) })?;
    if !layout.palette.is_empty() {
        let mut table = ColorTable::new(PaletteInterpretation::Rgba);
        (0..)
            .zip(layout.palette)
            .for_each(|(value, &[r, g, b, a])| table.set_color_entry(value, &ColorEntry::rgba(r, g, b, a)));
        band.set_color_table(&table);
    }
    Ok(())
}

/// The values of a window, thinned or repeated to the given rows and columns.
pub(crate) fn sketch(
    band: &RasterBand,
    window: Window,
    (rows, cols): (usize, usize),
) -> gdal::errors::Result<Vec<f64>> {
    let values =
        band.read_as((window.col as isize, window.row as isize), (window.cols, window.rows), (cols, rows), None)?;
    Ok(values.into_shape_and_vec().1)
}
