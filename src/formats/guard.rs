//! Keeps GDAL from printing and from hoarding memory, and puts its state back afterwards.

use std::cell::RefCell;
use std::ffi::{CStr, c_char};
use std::sync::{Mutex, PoisonError};

use gdal_sys::{CPLErr, CPLErrorNum};

thread_local! {
    /// The first failure that GDAL reported on this thread, which is the cause of any later ones.
    static FAILURE: RefCell<Option<String>> = const { RefCell::new(None) };
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// While it lives, GDAL's messages on this thread are kept, not printed.
pub(crate) struct Messages(std::marker::PhantomData<*const ()>);

unsafe extern "C" fn keep(class: CPLErr::Type, _: CPLErrorNum, message: *const c_char) {
    // SAFETY: GDAL passes a terminated string.
    let message = unsafe { CStr::from_ptr(message) }
        .to_string_lossy()
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    let message = message.trim_end_matches('.').to_owned();
    if class >= CPLErr::CE_Failure {
        FAILURE.with_borrow_mut(|first| _ = first.get_or_insert(message));
    } else if class == CPLErr::CE_Warning {
        WARNINGS.with_borrow_mut(|warnings| {
            warnings.extend((warnings.len() < 8 && !warnings.contains(&message)).then_some(message))
        });
    }
}

impl Messages {
    pub fn catch() -> Self {
        FAILURE.take();
        // SAFETY: the handler is a plain function, and `drop` pops it on this same thread.
        unsafe { gdal_sys::CPLPushErrorHandler(Some(keep)) };
        Self(std::marker::PhantomData)
    }

    /// Logs the warnings so far.
    pub fn warn() {
        WARNINGS
            .take()
            .iter()
            .for_each(|warning| log::warn!("{warning}"));
    }
}

impl Drop for Messages {
    fn drop(&mut self) {
        // SAFETY: `catch` pushed a handler on this thread.
        unsafe { gdal_sys::CPLPopErrorHandler() };
        WARNINGS.take();
    }
}

/// Runs GDAL calls and gives the cause if they fail, also where only a message tells of it.
pub(crate) fn checked<T>(calls: impl FnOnce() -> gdal::errors::Result<T>) -> Result<T, String> {
    FAILURE.take();
    match (calls(), FAILURE.take()) {
        (Ok(value), None) => Ok(value),
        (_, Some(cause)) => Err(cause),
        (Err(gdal::errors::GdalError::NullPointer { msg, .. }), None) if msg.is_empty() => {
            Err("the format is not recognised".into())
        }
        (Err(cause), None) => Err(cause.to_string()),
    }
}

/// Like [`checked`], for calls that report failures which they get over.
pub(crate) fn attempted<T>(calls: impl FnOnce() -> gdal::errors::Result<T>) -> Result<T, String> {
    let mut value = None;
    let outcome = checked(|| calls().map(|found| value = Some(found)));
    value.ok_or_else(|| outcome.err().unwrap_or_default())
}

/// Turns the status of a C call into a result.
pub(crate) fn status(class: CPLErr::Type) -> gdal::errors::Result<()> {
    if class >= CPLErr::CE_Failure {
        Err(gdal::errors::GdalError::BadArgument(
            "GDAL gave no reason".into(),
        ))
    } else {
        Ok(())
    }
}

/// A string that GDAL owns; empty for a null pointer.
///
/// # Safety
/// `pointer` is null or points to a terminated string.
pub(crate) unsafe fn copied(pointer: *const c_char) -> String {
    // SAFETY: passed on from the caller.
    if pointer.is_null() {
        String::new()
    } else {
        unsafe { CStr::from_ptr(pointer) }
            .to_string_lossy()
            .into_owned()
    }
}

/// While any lives, GDAL's block cache is small. Its default is a twentieth of the machine's memory,
/// which would count against the budget, and each block is needed only once. Nor does GDAL cache the length of
/// a gzipped input in a file beside it.
pub(crate) struct SmallCache;

const GZIP_NOTES: &str = "CPL_VSIL_GZIP_WRITE_PROPERTIES";

/// The number of guards alive, and the size to put back.
static CACHE: Mutex<(usize, i64)> = Mutex::new((0, 0));

impl SmallCache {
    pub fn new() -> Self {
        const BYTES: i64 = 16 << 20;
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        if cache.0 == 0 {
            // SAFETY: both calls take and give plain numbers.
            unsafe {
                cache.1 = gdal_sys::GDALGetCacheMax64();
                gdal_sys::GDALSetCacheMax64(cache.1.min(BYTES));
            }
            gdal::config::set_config_option(GZIP_NOTES, "NO").ok();
        }
        cache.0 += 1;
        Self
    }
}

impl Drop for SmallCache {
    fn drop(&mut self) {
        let mut cache = CACHE.lock().unwrap_or_else(PoisonError::into_inner);
        cache.0 -= 1;
        if cache.0 == 0 {
            // SAFETY: the call takes a plain number.
            unsafe { gdal_sys::GDALSetCacheMax64(cache.1) };
            gdal::config::clear_config_option(GZIP_NOTES).ok();
        }
    }
}

/// Runs `calls` with GDAL options set on this thread, unless the user has set them.
pub(crate) fn with_options<T>(options: &[(&str, &str)], calls: impl FnOnce() -> T) -> T {
    let unset: Vec<_> = options
        .iter()
        .filter(|(key, _)| {
            gdal::config::get_config_option(key, "").is_ok_and(|value| value.is_empty())
        })
        .collect();
    unset
        .iter()
        .for_each(|(key, value)| _ = gdal::config::set_thread_local_config_option(key, value));
    let result = calls();
    unset
        .iter()
        .for_each(|(key, _)| _ = gdal::config::clear_thread_local_config_option(key));
    result
}
