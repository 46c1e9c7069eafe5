//! Any job from file to file, by its name.

use std::ffi::{c_char, c_void};

use super::boundary::{boundary, c_string, check_pointer, terrasight_status, text};
use super::host::{read_host, terrasight_host};
use super::options::{terrasight_run, with_run};
use crate::error::{Result, fail};
use crate::jobs::request::{self, Command, Options};

/// Takes a JSON object, which is valid during the call. Returns 0 on success. Since API level 3.
pub type terrasight_report_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, report: *const c_char) -> i32>;

/// Reads options of `command` from a JSON object.
///
/// # Safety
/// `options` is null or points to a terminated string.
pub(super) unsafe fn read_named_options(
    command: Command,
    options: *const c_char,
) -> Result<Options> {
    check_pointer(options, "options")?;
    // SAFETY: passed on from the caller.
    let json = unsafe { text(options, "options") }?;
    Options::from_json(command, &json.unwrap_or_default())
}

/// Runs any of the command's jobs from file to file.
///
/// @param host Your own file primitives, or NULL for GDAL in the build that has it.
/// @param job The name of the job, such as "viewshed" or "cumulative".
/// @param options A JSON object with the arguments and options of the command, with underscores for
///   dashes: {"dem": "dem.tif", "out": "seen.tif", "at": [500, 700], "max_distance": "5km"}.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param report Is called once the outputs are in place, or NULL. Its JSON has "text", a line for
///   people; "summary", which the command prints with --json; and "styles", which says how each
///   output should look on a map.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_UNSUPPORTED without a
///   host in the build without GDAL.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_run_job(
    host: *const terrasight_host,
    job: *const c_char,
    options: *const c_char,
    run: *const terrasight_run,
    report: terrasight_report_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(job, "job")?;
        let command = text(job, "job")?.unwrap_or_default().parse()?;
        let options = read_named_options(command, options)?;
        let host = read_host(host)?;

        let outcome = with_run(run, |run| request::run(&host, &options, run))?;

        let json = c_string(&outcome.to_json().to_string());
        match report.map_or(0, |report| report(data, json.as_ptr())) {
            0 => Ok(()),
            code => fail!(Output, "the report callback returned {code}"),
        }
    })
}

/// Lets the library change settings that belong to the whole process. Without this call it changes
/// none.
///
/// It then maps plain GeoTIFFs into memory, which is faster than reading them. It installs a
/// handler for SIGBUS for good, so that a mapped file which shrinks is an error and not a crash.
/// Other faults go to the handler that was there before. The build with GDAL also shrinks GDAL's
/// block cache, which would otherwise take memory beyond the budget.
///
/// @since API level 3
#[unsafe(no_mangle)]
pub extern "C" fn terrasight_tune_process() {
    crate::runtime::allow_mapping();
    #[cfg(feature = "gdal")]
    crate::gdal::tune_process();
}
