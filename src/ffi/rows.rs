//! Rows that come from the host and go back to it.

use std::ffi::c_void;

use super::grid::{terrasight_read_callback, terrasight_window};
use crate::error::{Result, fail};
use crate::geometry::Window;
use crate::runtime::Job;
use crate::storage::read_in_slices;

/// Takes the `cells` of `window`, row by row without gaps; they are valid during the call.
/// Returns 0 on success. Each row of the output is delivered once, top to bottom.
pub type terrasight_write_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        window: *const terrasight_window,
        cells: *const c_void,
    ) -> i32,
>;

/// # Safety
/// The callback can be called with `data` for as long as the result lives.
pub(super) unsafe fn reader(
    read: terrasight_read_callback,
    data: *mut c_void,
) -> Result<impl FnMut(Window, &mut [u8], &Job) -> Result<()>> {
    let Some(read) = read else {
        fail!(Argument, "`read` is a null pointer")
    };

    Ok(read_in_slices(move |window, bytes| {
        // SAFETY: passed on from the caller, and the buffer has the size that the window implies.
        match unsafe { read(data, &window.into(), bytes.as_mut_ptr().cast()) } {
            0 => Ok(()),
            code => fail!(
                Input,
                "the read callback returned {code} for the rows from {}",
                window.row
            ),
        }
    }))
}

/// # Safety
/// The callback can be called with `data` for as long as the result lives.
pub(super) unsafe fn writer(
    write: terrasight_write_callback,
    data: *mut c_void,
) -> Result<impl FnMut(Window, &[u8]) -> Result<()>> {
    let Some(write) = write else {
        fail!(Argument, "`write` is a null pointer")
    };

    Ok(move |window: Window, bytes: &[u8]| {
        // SAFETY: passed on from the caller, and the buffer has the size that the window implies.
        match unsafe { write(data, &window.into(), bytes.as_ptr().cast()) } {
            0 => Ok(()),
            code => fail!(
                Output,
                "the write callback returned {code} for the rows from {}",
                window.row
            ),
        }
    })
}
