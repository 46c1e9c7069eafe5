//! A terrain that is prepared from a file.

use std::ffi::c_char;

use super::boundary::{check_pointer, terrasight_status, text};
use super::host::{read_host, terrasight_host};
use super::jobs::read_named_options;
use super::options::{terrasight_run, with_run};
use super::terrain::{self, terrasight_terrain};
use crate::jobs::reading::dem::Dem;
use crate::jobs::request::Command;

/// Prepares a terrain from a file, by the command's rules. What does not fit in half of the memory
/// budget is read again when it is needed, so the file has to stay as it is.
///
/// @param host Your own file primitives, which have to outlive the terrain. It may be NULL in the
///   build with GDAL.
/// @param file The terrain, in any raster format that GDAL reads.
/// @param options A JSON object with the command's options for input and cover, such as {"z_unit":
///   "ft", "cover": ["woods.gpkg:15"]}, or NULL for none.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
///   terrasight_terrain_free.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED without a
///   host in the build without GDAL.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_open(
    host: *const terrasight_host,
    file: *const c_char,
    options: *const c_char,
    run: *const terrasight_run,
    terrain: *mut *mut terrasight_terrain,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    let status = unsafe {
        terrain::hand_over(terrain, || {
            check_pointer(file, "file")?;
            let options = if options.is_null() {
                c"{}".as_ptr()
            } else {
                options
            };

            let mut input = read_named_options(Command::Total, options)?.input()?;
            input.path = text(file, "file")?.unwrap_or_default().into();

            let dem = Dem::open(&read_host(host)?, &input)?;
            with_run(run, |run| dem.load(dem.grid.window(), run))
        })
    };

    let lacks_files = host.is_null() && cfg!(not(feature = "gdal"));
    match status {
        terrasight_status::TERRASIGHT_ERROR_ARGUMENT if lacks_files => {
            terrasight_status::TERRASIGHT_ERROR_UNSUPPORTED
        }
        _ => status,
    }
}
