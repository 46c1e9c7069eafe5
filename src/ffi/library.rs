//! The library's version, and its messages.

use std::ffi::{c_char, c_void};
use std::sync::{OnceLock, PoisonError, RwLock};

use super::boundary::{boundary, c_string, choice, terrasight_status, text};
use crate::error::fail;

/// Rises with each release that adds to this header. A library serves any level up to its own.
pub const TERRASIGHT_API_LEVEL: u32 = 3;

/// Gives the library's version.
///
/// @return Text such as "0.1.0". The library owns it, and it is always valid.
/// @since API level 1
#[unsafe(no_mangle)]
pub extern "C" fn terrasight_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// Tells which functions and fields the library at hand has.
///
/// @return The TERRASIGHT_API_LEVEL that it was built with.
/// @since API level 1
#[unsafe(no_mangle)]
pub extern "C" fn terrasight_api_level() -> u32 {
    TERRASIGHT_API_LEVEL
}

/// How much a message matters.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_log_level {
    /// The result may not be what the user wants.
    TERRASIGHT_LOG_WARNING = 2,
    /// How the input was understood.
    TERRASIGHT_LOG_INFO = 3,
    /// How the work is done.
    TERRASIGHT_LOG_DEBUG = 4,
}

/// Takes a terrasight_log_level and one line, which is valid during the call.
pub type terrasight_log_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, level: i32, message: *const c_char)>;

/// The callback, and the address of its data.
struct Host(RwLock<(terrasight_log_callback, usize)>);

static HOST: Host = Host(RwLock::new((None, 0)));

impl log::Log for Host {
    fn enabled(&self, metadata: &log::Metadata) -> bool {
        metadata.target().starts_with("terrasight")
    }

    fn log(&self, record: &log::Record) {
        let (callback, data) = *self.0.read().unwrap_or_else(PoisonError::into_inner);
        if let Some(callback) = callback.filter(|_| self.enabled(record.metadata())) {
            // SAFETY: the host vouched for the callback and its data.
            unsafe {
                callback(
                    data as *mut c_void,
                    record.level() as i32,
                    c_string(&record.args().to_string()).as_ptr(),
                )
            };
        }
    }

    fn flush(&self) {}
}

/// Sends the library's warnings and messages to a callback, for the whole process.
///
/// @param callback Takes each message, on the thread whose call caused it. NULL stops the messages.
/// @param data Passed to the callback as it is. It has to stay usable until the callback is
///   replaced.
/// @param level The least important terrasight_log_level to send.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_set_log(
    callback: terrasight_log_callback,
    data: *mut c_void,
    level: i32,
) -> terrasight_status {
    use log::LevelFilter::{Debug, Info, Warn};
    static INSTALLED: OnceLock<bool> = OnceLock::new();

    boundary(|| {
        let level = choice(&[Warn, Info, Debug], level, 2, "level")?;
        if !INSTALLED.get_or_init(|| log::set_logger(&HOST).is_ok()) {
            fail!(
                Argument,
                "this program has a Rust logger of its own, which gets the messages"
            );
        }

        *HOST.0.write().unwrap_or_else(PoisonError::into_inner) = (callback, data as usize);
        log::set_max_level(level);
        Ok(())
    })
}

/// Says how this thread's messages should word a remedy, so that they name your own options.
///
/// The settings are nodata, z_unit, band, terrain_crs, place (of a point that is off the terrain),
/// points_crs, curvature, max_distance, observer_altitude, field, z_field, encoding, layer,
/// targets, overwrite, format, memory, surface, cover, observer_on, target_on, void_height,
/// sea_level, cover_cells, cover_range, mutual, where, crop, model, projection, output,
/// height_error, group, frequency, tip, hub, view, prepare, index, operation (another datum shift) and
/// cover_height.
///
/// In a phrase, {} stands for the value. For a field, {setting} is a name such as observer_height,
/// {words} is that name with spaces, and {column} is the column. For memory, {MB} is the value in
/// megabytes.
///
/// @param phrases Lines of "setting=phrase", such as "nodata=pass nodata={}". An empty phrase
///   leaves the remedy out. The remedy for a setting that is not listed names no option. NULL lists
///   none.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_set_advice(phrases: *const c_char) -> terrasight_status {
    boundary(|| {
        match crate::advice::set_host_phrases(
            // SAFETY: the header's rules bind the caller.
            &unsafe { text(phrases, "phrases") }?.unwrap_or_default(),
        ) {
            Ok(()) => Ok(()),
            Err(line) => fail!(Argument, "the advice {line:?} names no setting"),
        }
    })
}
