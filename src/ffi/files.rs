//! Calls from file to file. A build without GDAL has the same functions, which refuse.

use std::ffi::c_char;

use super::boundary::{Growing, init, terrasight_status};
use super::observer::terrasight_observer;
use super::options::{terrasight_options, terrasight_run};
use super::viewshed::terrasight_summary;

/// The files of a call. Set at least `input` and `output`; the other strings may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_files {
    pub size: usize,
    /// The terrain: anything that GDAL opens.
    pub input: *const c_char,
    /// The band with the heights, from 1. Default: 0, for the first.
    pub band: u64,
    /// The stored value that marks voids. Default: NaN, for the file's own.
    pub nodata: f64,
    /// The metres in a unit of height. Default: 0, for the file's own.
    pub z_unit: f64,
    /// The CRS of the observer's x and y, such as "EPSG:4326", if it is not the terrain's.
    pub at_crs: *const c_char,
    /// The file to write. It appears only when it is complete.
    pub output: *const c_char,
    /// A GDAL driver, in place of the extension's.
    pub format: *const c_char,
    /// "KEY=VALUE" strings, ended by NULL.
    pub creation_options: *const *const c_char,
    /// Where to draw a PNG picture of the result.
    pub preview: *const c_char,
    /// Not 0 to replace existing files.
    pub overwrite: i64,
    /// As in terrasight_grid. This and the rest are since API level 2.
    pub void_height: f64,
    /// A raster with the absolute heights of what stands on the ground.
    pub surface: *const c_char,
    /// Heights above the ground, ended by NULL: rasters, or shapes as "FILE:HEIGHT" or
    /// "FILE:FIELD".
    pub cover: *const *const c_char,
    /// Where to write the visible area as polygons too.
    pub polygons: *const c_char,
    /// The terrain's index, if it is not the file of its name with ".tsi" added.
    pub index: *const c_char,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_files {
    const NAME: &str = "terrasight_files";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, void_height);
    // SAFETY: see above.
    const DEFAULT: Self = Self {
        nodata: f64::NAN,
        void_height: f64::NAN,
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_files to its default.
///
/// @param files The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_files_init(
    files: *mut terrasight_files,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(files, size) }
}

/// # Safety
/// The header's rules hold for `files`.
#[cfg(feature = "gdal")]
unsafe fn read_files(
    files: *const terrasight_files,
) -> crate::error::Result<(crate::io::Input, crate::io::Destination)> {
    use super::boundary::{check_pointer, count, text, texts};

    // SAFETY: passed on from the caller.
    unsafe {
        let own = terrasight_files::read(files)?;
        check_pointer(own.input, "input")?;
        check_pointer(own.output, "output")?;

        let input = crate::io::Input {
            band: Some(count(own.band, "band")?).filter(|&band| band > 0),
            nodata: Some(own.nodata).filter(|nodata| !nodata.is_nan()),
            z_unit: Some(own.z_unit).filter(|&unit| unit != 0.0),
            at_crs: text(own.at_crs, "at_crs")?,
            void_height: Some(own.void_height).filter(|height| !height.is_nan()),
            surface: text(own.surface, "surface")?.map(Into::into),
            index: text(own.index, "index")?.map(Into::into),
            cover: texts(own.cover).into_iter().map(Into::into).collect(),
            ..crate::io::Input::new(text(own.input, "input")?.unwrap_or_default())
        };

        let destination = crate::io::Destination {
            path: text(own.output, "output")?.unwrap_or_default().into(),
            format: text(own.format, "format")?,
            creation_options: texts(own.creation_options),
            overwrite: own.overwrite != 0,
            preview: text(own.preview, "preview")?.map(Into::into),
            polygons: text(own.polygons, "polygons")?.map(Into::into),
        };
        Ok((input, destination))
    }
}

/// Reads a terrain file and writes what one observer sees, within the memory budget. Cells outside
/// the limits are nodata, unless the options give them a value.
///
/// @param files The input, the outputs and how to read and write them.
/// @param observer Where the observer stands, with its heights and limits.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param summary Gets the figures of the result, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED in the
///   build without GDAL.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_viewshed_file(
    files: *const terrasight_files,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    run: *const terrasight_run,
    summary: *mut terrasight_summary,
) -> terrasight_status {
    #[cfg(feature = "gdal")]
    {
        use super::observer::read_observer;
        use super::options::{read_options, with_run};

        // SAFETY: the header's rules bind the caller.
        super::boundary::boundary(|| unsafe {
            let (input, destination) = read_files(files)?;
            let observer = read_observer(observer)?;
            let options = read_options(options)?;

            Growing::fill(summary, || {
                Ok(with_run(run, |run| {
                    crate::io::viewshed(&input, &destination, &observer, &options, run)
                })?
                .into())
            })
        })
    }

    #[cfg(not(feature = "gdal"))]
    {
        let _ = (files, observer, options, run, summary);
        super::boundary::finish(
            terrasight_status::TERRASIGHT_ERROR_UNSUPPORTED,
            "this build has no GDAL, so it cannot use files; pass the heights or their rows",
        )
    }
}
