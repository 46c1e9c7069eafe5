//! What people type: units, lengths, sizes and names.

use std::ffi::c_char;

use super::boundary::{boundary, check_pointer, lossy, terrasight_status, text};
use crate::error::Result;
use crate::text::{inert, metres_per_unit, parse_frequency, parse_length, parse_size};

/// # Safety
/// The header's rules hold for both pointers.
unsafe fn parse<T>(
    given: *const c_char,
    result: *mut T,
    read: fn(&str) -> Result<T>,
) -> terrasight_status {
    boundary(|| {
        check_pointer(given, "text")?;
        check_pointer(result, "result")?;
        // SAFETY: passed on from the caller.
        unsafe { result.write(read(&text(given, "text")?.unwrap_or_default())?) };
        Ok(())
    })
}

/// Looks up a unit of height.
///
/// @param name A name such as "m", "ft" or "us-ft".
/// @param metres Gets the metres in one such unit.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the unit
///   is unknown.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_metres_per_unit(
    name: *const c_char,
    metres: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(name, metres, metres_per_unit) }
}

/// Reads a length such as "45km" or "150ft". A bare number is metres.
///
/// @param text The text as a user typed it.
/// @param metres Gets the length in metres.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
///   cannot be understood.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_length(
    text: *const c_char,
    metres: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, metres, parse_length) }
}

/// Reads a frequency such as "2.4GHz". A bare number is megahertz.
///
/// @param text The text as a user typed it.
/// @param megahertz Gets the frequency in megahertz.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
///   cannot be understood.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_frequency(
    text: *const c_char,
    megahertz: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, megahertz, parse_frequency) }
}

/// Reads a size such as "256M".
///
/// @param text The text as a user typed it.
/// @param bytes Gets the size in bytes.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if the text
///   cannot be understood.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_size(
    text: *const c_char,
    bytes: *mut u64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, bytes, parse_size) }
}

/// Says whether a spreadsheet would run a text as a formula. An apostrophe before the text prevents
/// that.
///
/// @param text The text of a cell of a table.
/// @param format The GDAL driver that writes the table, such as "CSV".
/// @param is_formula Gets 1 if it would be run, and else 0.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_is_formula(
    text: *const c_char,
    format: *const c_char,
    is_formula: *mut i32,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let text = lossy(text);
        check_pointer(is_formula, "is_formula")
            .map(|()| is_formula.write((inert(&text, &lossy(format)) != text).into()))
    })
}
