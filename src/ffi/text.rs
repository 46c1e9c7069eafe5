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

/// Gives the metres in a unit of height by its name, such as "m", "ft" or "us-ft".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_metres_per_unit(
    name: *const c_char,
    metres: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(name, metres, metres_per_unit) }
}

/// Gives the metres in a length such as "45km" or "150ft". A bare number is metres.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_length(
    text: *const c_char,
    metres: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, metres, parse_length) }
}

/// Gives the megahertz in a frequency such as "2.4GHz". A bare number is megahertz.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_frequency(
    text: *const c_char,
    megahertz: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, megahertz, parse_frequency) }
}

/// Gives the bytes in a size such as "256M".
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_parse_size(
    text: *const c_char,
    bytes: *mut u64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { parse(text, bytes, parse_size) }
}

/// Sets `*is_formula` to 1 if `text` would be run as a formula in a table that the GDAL driver `format` writes, and
/// else to 0. An apostrophe before it keeps it text.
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
