//! Runs GDAL's calls so that they print nothing and leave its settings as they were.

use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char};
use std::path::Path;

use gdal::config;
use gdal::cpl::CslStringList;
use gdal::errors::{GdalError, Result};
use gdal_sys::{CPLErr, CPLErrorNum};

use crate::host::{Outcome, Settings, servers};

const MOST_WARNINGS: usize = 8;
/// The size of GDAL's block cache in a process that belongs to us.
const CACHE_BYTES: i64 = 16 << 20;

thread_local! {
    /// The first failure that GDAL reported on this thread, which is the cause of any later ones.
    static FAILURE: RefCell<Option<String>> = const { RefCell::new(None) };
    static WARNINGS: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Changes GDAL's settings for the whole process, as only the owner of the process may.
///
/// The block cache is a twentieth of the machine's memory by default. That would count against the
/// memory budget, although each block is needed only once. GDAL would also note the length of a
/// gzipped input in a file beside it.
pub(crate) fn tune_process() {
    // SAFETY: both calls take and give plain numbers.
    unsafe { gdal_sys::GDALSetCacheMax64(gdal_sys::GDALGetCacheMax64().min(CACHE_BYTES)) };
    config::set_config_option("CPL_VSIL_GZIP_WRITE_PROPERTIES", "NO").ok();
}

unsafe extern "C" fn keep_message(class: CPLErr::Type, _: CPLErrorNum, message: *const c_char) {
    // SAFETY: GDAL passes a terminated string.
    let message = unsafe { copied(message) };
    let words: Vec<_> = message.split_whitespace().collect();
    let line = words.join(" ").trim_end_matches('.').to_owned();

    if class >= CPLErr::CE_Failure {
        FAILURE.with_borrow_mut(|first| _ = first.get_or_insert(line));
    } else if class == CPLErr::CE_Warning {
        WARNINGS.with_borrow_mut(|warnings| {
            let has_room = warnings.len() < MOST_WARNINGS || servers::retried(&line).is_some();
            if has_room && !warnings.contains(&line) {
                warnings.push(line);
            }
        });
    }
}

pub(super) fn take_warnings() -> Vec<String> {
    WARNINGS.take()
}

/// Runs calls with GDAL's messages on this thread kept, not printed.
pub(super) fn silently<T>(calls: impl FnOnce() -> T) -> T {
    struct Handler;

    impl Drop for Handler {
        fn drop(&mut self) {
            // SAFETY: a handler was pushed on this thread when this value was made.
            unsafe { gdal_sys::CPLPopErrorHandler() };
        }
    }

    // SAFETY: the handler is a plain function, and it is popped on this same thread.
    unsafe { gdal_sys::CPLPushErrorHandler(Some(keep_message)) };
    let _handler = Handler;
    calls()
}

/// Runs calls and gives the cause if they fail, also where only a message tells of the failure.
pub(super) fn checked<T>(calls: impl FnOnce() -> Result<T>) -> Outcome<T> {
    FAILURE.take();
    let result = silently(calls);

    match (result, FAILURE.take()) {
        (Ok(value), None) => Ok(value),
        (_, Some(cause)) => Err(cause),
        (Err(GdalError::NullPointer { msg, .. }), None) if msg.is_empty() => {
            Err("the format is not recognised".into())
        }
        (Err(GdalError::BadArgument(cause)), None) => Err(cause),
        (Err(cause), None) => Err(cause.to_string()),
    }
}

/// Like [`checked`], but a request that a server kept failing is the cause, also where GDAL read
/// zeros.
pub(super) fn checked_with_server<T>(calls: impl FnOnce() -> Result<T>) -> Outcome<T> {
    let outcome = checked(calls);

    WARNINGS.with_borrow_mut(|warnings| {
        let cause = servers::given_up(warnings, || setting(servers::RETRIES_KEY));
        warnings.retain(|warning| servers::retried(warning).is_none());
        cause.map_or(outcome, Err)
    })
}

/// Like [`checked`], for calls that report failures which they then get over.
pub(super) fn attempted<T>(calls: impl FnOnce() -> Result<T>) -> Outcome<T> {
    let mut value = None;
    let outcome = checked(|| calls().map(|found| value = Some(found)));
    value.ok_or_else(|| outcome.err().unwrap_or_default())
}

pub(super) fn no_reason() -> GdalError {
    GdalError::BadArgument("GDAL gave no reason".into())
}

/// Turns the status of a C call into a result.
pub(super) fn status(class: CPLErr::Type) -> Result<()> {
    if class >= CPLErr::CE_Failure {
        Err(no_reason())
    } else {
        Ok(())
    }
}

/// The value of a configuration option on this thread, if it has one.
pub(super) fn setting(key: &str) -> Option<String> {
    let value = config::get_config_option(key, "").ok()?;
    (!value.is_empty()).then_some(value)
}

/// Runs calls with configuration options set on this thread, unless the user has set them.
pub(super) fn with_settings<T>(settings: &Settings, calls: impl FnOnce() -> T) -> T {
    let mut ours = Vec::new();
    for (key, value) in settings {
        if setting(key).is_none() {
            config::set_thread_local_config_option(key, value).ok();
            ours.push(key);
        }
    }

    let result = calls();
    for key in ours {
        config::clear_thread_local_config_option(key).ok();
    }

    result
}

/// Copies a string that GDAL owns. A null pointer gives an empty one.
///
/// # Safety
/// `pointer` is null or points to a terminated string.
pub(super) unsafe fn copied(pointer: *const c_char) -> String {
    if pointer.is_null() {
        return String::new();
    }
    // SAFETY: passed on from the caller.
    let text = unsafe { CStr::from_ptr(pointer) };
    text.to_string_lossy().into_owned()
}

pub(super) fn c_path(path: &Path) -> Result<CString> {
    Ok(CString::new(path.to_string_lossy().as_bytes())?)
}

pub(super) fn string_list(items: &[impl AsRef<str>]) -> Result<CslStringList> {
    let mut list = CslStringList::new();
    for item in items {
        list.add_string(item.as_ref())?;
    }
    Ok(list)
}
