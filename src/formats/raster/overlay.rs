//! A viewshed as a KMZ overlay for a virtual globe: a picture in degrees, clear but for the visible cells.

use std::ffi::CString;
use std::path::Path;
use std::ptr::null_mut;

use gdal::Dataset;
use gdal::cpl::CslStringList;
use gdal::errors::{GdalError, Result};
use gdal::raster::{ColorEntry, ColorTable, PaletteInterpretation};

use super::layout::SEEN;

pub(super) const DRIVER: &str = "KMLSUPEROVERLAY";

fn arguments(line: &str) -> Result<CslStringList> {
    let mut list = CslStringList::new();
    line.split(' ')
        .try_for_each(|word| list.add_string(word))
        .map(|()| list)
}

/// # Safety
/// `made` is null or a dataset that nothing else closes.
unsafe fn owned(made: gdal_sys::GDALDatasetH) -> Result<Dataset> {
    if made.is_null() {
        Err(GdalError::BadArgument(
            "it has no place on the globe".into(),
        ))
    } else {
        // SAFETY: passed on from the caller.
        Ok(unsafe { Dataset::from_c_dataset(made) })
    }
}

/// Gives `write` the picture of `viewshed`. `warped` names a file for the step between.
pub(super) fn with_picture(
    viewshed: &Dataset,
    warped: &Path,
    write: impl FnOnce(&Dataset) -> Result<()>,
) -> Result<()> {
    let name = CString::new(warped.to_string_lossy().as_bytes())?;
    // Without a nodata value, GDAL 3.13 has to be told what the empty cells hold.
    let warp = arguments(
        "-t_srs EPSG:4326 -r near -dstnodata None -wo INIT_DEST=0 -co TILED=YES -co COMPRESS=PACKBITS \
         -co BIGTIFF=IF_SAFER",
    )?;
    // SAFETY: the handles are alive, the strings are terminated, and the options are freed once.
    let in_degrees = unsafe {
        let options = gdal_sys::GDALWarpAppOptionsNew(warp.as_ptr(), null_mut());
        let made = gdal_sys::GDALWarp(
            name.as_ptr(),
            null_mut(),
            1,
            &mut viewshed.c_dataset(),
            options,
            null_mut(),
        );
        gdal_sys::GDALWarpAppOptionsFree(options);
        owned(made)?
    };
    let (mut colours, [r, g, b]) = (
        ColorTable::new(PaletteInterpretation::Rgba),
        SEEN.map(i16::from),
    );
    (0..256).for_each(|value| {
        colours.set_color_entry(
            value,
            &ColorEntry::rgba(r, g, b, if value == 1 { 180 } else { 0 }),
        )
    });
    // A virtual raster keeps the opacity of a palette, which a GeoTIFF drops.
    let paletted = in_degrees.create_copy(
        &gdal::DriverManager::get_driver_by_name("VRT")?,
        "",
        &CslStringList::new(),
    )?;
    paletted.rasterband(1)?.set_color_table(&colours);
    let expand = arguments("-of VRT -expand rgba")?;
    // SAFETY: as above. The picture is closed before the datasets that it refers to.
    let picture = unsafe {
        let options = gdal_sys::GDALTranslateOptionsNew(expand.as_ptr(), null_mut());
        let made = gdal_sys::GDALTranslate(c"".as_ptr(), paletted.c_dataset(), options, null_mut());
        gdal_sys::GDALTranslateOptionsFree(options);
        owned(made)?
    };
    write(&picture)
}
