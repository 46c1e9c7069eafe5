//! Keeps libtiff from printing.
//!
//! Newer GDALs give each TIFF file a handler of its own, but report a failed write to the global
//! one, which prints. That handler belongs to the process, so the command sets it and the library
//! does not.

use std::ffi::{c_char, c_void};

/// GDAL's `CPLE_FileIO`.
const FILE_ERROR: gdal_sys::CPLErrorNum = 3;

/// The arguments are the module, a format and its `va_list`, which every supported system passes as
/// a pointer.
type Handler = unsafe extern "C" fn(*const c_char, *const c_char, *mut c_void);

unsafe extern "C" fn tell_gdal(_: *const c_char, format: *const c_char, values: *mut c_void) {
    // SAFETY: libtiff passes a format and its values.
    unsafe {
        gdal_sys::CPLErrorV(
            gdal_sys::CPLErr::CE_Failure,
            FILE_ERROR,
            format,
            values.cast(),
        )
    };
}

/// Makes libtiff's errors GDAL's, so that the library names them as the cause.
///
/// A GDAL that has its own libtiff, as conda-forge's does, hides the handler, and still prints
/// before our error.
pub fn report_through_gdal() {
    // SAFETY: the name is terminated, and the function of that name takes a handler and returns the
    // one before.
    unsafe {
        let found = libc::dlsym(libc::RTLD_DEFAULT, c"TIFFSetErrorHandler".as_ptr());
        if !found.is_null() {
            std::mem::transmute::<*mut c_void, unsafe extern "C" fn(Handler) -> Option<Handler>>(
                found,
            )(tell_gdal);
        }
    }
}
