//! The one error type. Each message is a single line: the cause, the value and the remedy.

use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A parameter is wrong whatever the terrain.
    #[error("{0}")]
    Argument(String),
    /// The observer cannot stand where it was put.
    #[error("{0}")]
    Observer(String),
    /// An input cannot be read or makes no sense.
    #[error("{0}")]
    Input(String),
    /// An output cannot be written.
    #[error("{0}")]
    Output(String),
    /// There is too little memory or scratch space.
    #[error("{0}")]
    Resources(String),
    /// The progress callback asked to stop.
    #[error("cancelled")]
    Cancelled,
}

/// The numbers that an error is about, by name.
pub(crate) type Figures = Vec<(&'static str, f64)>;

/// The figures of the latest errors, by message. The variants of [`Error`] are public and hold a string alone,
/// so a field for them would break every program that makes or matches one.
static RECENT: Mutex<VecDeque<(String, Figures)>> = Mutex::new(VecDeque::new());

impl Error {
    /// The numbers in the message by name, such as `least_memory` in bytes. They are kept for the 64 latest
    /// errors that have any.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let (message, recent) = (self.to_string(), lock_unless_stuck(&RECENT));
        let found = recent
            .as_ref()
            .and_then(|recent| recent.iter().find(|(other, _)| *other == message));
        found
            .map(|(_, figures)| figures.clone())
            .unwrap_or_default()
    }

    pub(crate) fn with_figures(self, figures: Figures) -> Self {
        if let Some(mut recent) = lock_unless_stuck(&RECENT) {
            recent.truncate(63);
            recent.push_front((self.to_string(), figures));
        }
        self
    }
}

/// Locks a mutex that is only ever held briefly. A forked child may inherit it locked, by a thread that the child
/// does not have, and then this gives up.
pub(crate) fn lock_unless_stuck<T>(mutex: &Mutex<T>) -> Option<MutexGuard<'_, T>> {
    const PATIENCE: Duration = Duration::from_secs(1);
    let mut since = None;
    loop {
        match mutex.try_lock() {
            Ok(guard) => return Some(guard),
            Err(TryLockError::Poisoned(poisoned)) => return Some(poisoned.into_inner()),
            Err(_) if since.get_or_insert_with(Instant::now).elapsed() > PATIENCE => return None,
            Err(_) => std::thread::yield_now(),
        }
    }
}

/// Returns the given kind of [`Error`] with a formatted message, and with any figures that come first in braces.
macro_rules! fail {
    ($kind:ident, {$($name:ident: $figure:expr),*}, $($message:tt)*) => {
        return Err($crate::error::Error::$kind(format!($($message)*))
            .with_figures(vec![$((stringify!($name), $figure as f64)),*]))
    };
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::error::Error::$kind(format!($($message)*)))
    };
}
pub(crate) use fail;

/// Checks that a parameter is a finite number in `low..=high`.
pub(crate) fn check_range(name: &str, value: f64, low: f64, high: f64) -> Result<()> {
    let wanted = match value {
        _ if !value.is_finite() => "a finite number".into(),
        _ if (low..=high).contains(&value) => return Ok(()),
        _ if high == f64::INFINITY => format!("{low} or more"),
        _ => format!("a value from {low} to {high}"),
    };
    fail!(Argument, {value: value, least: low, most: high}, "the {name} is {value}; give {wanted}")
}

/// Checks that a parameter is a finite number.
pub(crate) fn check_finite(name: &str, value: f64) -> Result<()> {
    check_range(name, value, f64::NEG_INFINITY, f64::INFINITY)
}

/// Checks that a caller's buffer holds exactly the cells of a result.
pub(crate) fn check_length(length: usize, cells: usize) -> Result<()> {
    if length != cells {
        fail!(Argument, {given_cells: length, needed_cells: cells}, "the output buffer holds {length} cells, but the result has {cells}");
    }
    Ok(())
}

/// A size as `--memory` takes it, rounded up so that it is enough.
pub(crate) fn size_text(bytes: u64) -> String {
    match bytes {
        0..10_000_000 => format!("{}K", bytes.div_ceil(1 << 10)),
        10_000_000..10_000_000_000 => format!("{}M", bytes.div_ceil(1 << 20)),
        _ => format!("{}G", bytes.div_ceil(1 << 30)),
    }
}
