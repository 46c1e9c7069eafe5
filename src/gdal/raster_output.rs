//! Creates GeoTIFFs, and copies rasters into other formats.

use std::ffi::{CString, c_char, c_int, c_void};
use std::ptr::null_mut;

use gdal::errors::Result;
use gdal::raster::{ColorEntry, ColorTable, PaletteInterpretation, RasterBand};
use gdal::spatial_ref::SpatialRef;
use gdal::{Dataset, DriverManager, Metadata};

use super::guard::{c_path, checked, no_reason, silently, status, string_list};
use super::raster::{data_type, flush, transfer};
use crate::host::{NewBand, NewRaster, Outcome, RasterCopy, RasterSink, WindowRequest};

/// The dataset is `None` once it is closed.
struct Sink(Option<Dataset>);

/// # Safety
/// `made` is null or a dataset that nothing else closes.
unsafe fn owned(made: gdal_sys::GDALDatasetH) -> Result<Dataset> {
    if made.is_null() {
        return Err(no_reason());
    }
    // SAFETY: passed on from the caller.
    Ok(unsafe { Dataset::from_c_dataset(made) })
}

pub(super) fn create(
    raster: &NewRaster,
    system: Option<SpatialRef>,
) -> Outcome<Box<dyn RasterSink>> {
    let sink = checked(|| {
        let mut dataset = empty(raster)?;
        if let Some(transform) = &raster.transform {
            dataset.set_geo_transform(transform)?;
        }
        if let Some(system) = &system {
            dataset.set_spatial_ref(system)?;
        }
        for (key, value) in &raster.metadata {
            dataset.set_metadata_item(key, value, "")?;
        }
        for (number, band) in (1..).zip(&raster.bands) {
            describe(dataset.rasterband(number)?, band)?;
        }
        Ok(Sink(Some(dataset)))
    })?;

    Ok(Box::new(sink))
}

fn empty(raster: &NewRaster) -> Result<Dataset> {
    let driver = DriverManager::get_driver_by_name("GTiff")?;
    let name = c_path(raster.name)?;
    let options = string_list(&raster.options)?;

    // SAFETY: the driver is alive, and the name and the list are terminated.
    unsafe {
        owned(gdal_sys::GDALCreate(
            driver.c_driver(),
            name.as_ptr(),
            raster.cols as i32,
            raster.rows as i32,
            raster.bands.len() as i32,
            data_type(raster.number_type),
            options.as_ptr(),
        ))
    }
}

fn describe(mut band: RasterBand, wanted: &NewBand) -> Result<()> {
    band.set_description(&wanted.description)?;
    if let Some(nodata) = wanted.nodata {
        band.set_no_data_value(Some(nodata.0))?;
    }

    let unit = CString::new(wanted.unit)?;
    // SAFETY: the band is alive and the text is terminated.
    status(unsafe { gdal_sys::GDALSetRasterUnitType(band.c_rasterband(), unit.as_ptr()) })?;

    if !wanted.palette.is_empty() {
        let mut table = ColorTable::new(PaletteInterpretation::Rgba);
        for (value, colour) in (0..).zip(&wanted.palette) {
            let [red, green, blue] = colour.map(i16::from);
            table.set_color_entry(value, &ColorEntry::rgba(red, green, blue, 255));
        }
        band.set_color_table(&table);
    }
    Ok(())
}

impl RasterSink for Sink {
    fn write(&mut self, request: &WindowRequest, bytes: &[u8]) -> Outcome<()> {
        assert_eq!(bytes.len(), request.bytes());

        checked(|| {
            let dataset = self.0.as_ref().ok_or_else(no_reason)?;
            let band = dataset.rasterband(request.band)?;
            let direction = gdal_sys::GDALRWFlag::GF_Write;
            // SAFETY: the buffer has the length that the request implies, and GDAL only reads it.
            unsafe { transfer(&band, direction, request, bytes.as_ptr().cast_mut()) }?;

            // Blocks left in the shared cache could be written by a thread that reads.
            flush(&band)
        })
    }

    fn finish(mut self: Box<Self>) -> Outcome<()> {
        checked(|| self.0.take().map_or(Ok(()), Dataset::close))
    }
}

impl Drop for Sink {
    fn drop(&mut self) {
        silently(|| self.0 = None);
    }
}

pub(super) fn copy(copy: &RasterCopy, go_on: &dyn Fn(f64) -> bool) -> Outcome<()> {
    checked(|| {
        let source = Dataset::open(copy.from)?;
        let made = if copy.in_degrees {
            warp(&source, copy)?
        } else {
            translate(&source, copy, go_on)?
        };
        made.close()
    })
}

unsafe extern "C" fn report(done: f64, _: *const c_char, go_on: *mut c_void) -> c_int {
    // SAFETY: `translate` passes its function, and GDAL calls back on the same thread before it
    // returns.
    let go_on = unsafe { *go_on.cast::<&dyn Fn(f64) -> bool>() };
    go_on(done).into()
}

fn translate(
    source: &Dataset,
    copy: &RasterCopy,
    mut go_on: &dyn Fn(f64) -> bool,
) -> Result<Dataset> {
    let driver = DriverManager::get_driver_by_name(copy.format)?;
    let name = c_path(copy.to)?;
    let options = string_list(copy.options)?;

    // SAFETY: the handles are alive, and the name and the list are terminated.
    unsafe {
        owned(gdal_sys::GDALCreateCopy(
            driver.c_driver(),
            name.as_ptr(),
            source.c_dataset(),
            0,
            options.as_ptr(),
            Some(report),
            (&raw mut go_on).cast(),
        ))
    }
}

fn warp(source: &Dataset, copy: &RasterCopy) -> Result<Dataset> {
    // Without a nodata value, GDAL 3.13 has to be told what the empty cells hold.
    let fixed = "-t_srs EPSG:4326 -r near -dstnodata None -wo INIT_DEST=0 -of";
    let mut arguments: Vec<_> = fixed.split(' ').chain([copy.format]).collect();
    for option in copy.options {
        arguments.extend(["-co", option]);
    }

    let arguments = string_list(&arguments)?;
    let name = c_path(copy.to)?;

    // SAFETY: the source is alive, the strings are terminated, and the options are freed once.
    unsafe {
        let options = gdal_sys::GDALWarpAppOptionsNew(arguments.as_ptr(), null_mut());
        let mut sources = source.c_dataset();

        let made = gdal_sys::GDALWarp(
            name.as_ptr(),
            null_mut(),
            1,
            &mut sources,
            options,
            null_mut(),
        );

        gdal_sys::GDALWarpAppOptionsFree(options);
        owned(made)
    }
}
