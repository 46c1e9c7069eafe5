//! The one error type. Each message is a single line: the cause, the value and the remedy.

use std::collections::BTreeMap;
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::{Duration, Instant};

/// The result of a call that can fail.
pub type Result<T> = std::result::Result<T, Error>;

/// Why a call failed.
#[derive(Debug, PartialEq, Eq, thiserror::Error)]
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

/// The figures that one error was made with.
struct Attached {
    message: String,
    figures: Figures,
}

/// A message that has figures has exactly this many spare bytes. A later error may get the address
/// of one that was freed, and may have the same text, but without this mark it inherits nothing.
const MARK: usize = 61;

/// The figures of each error, by the address of its message.
///
/// Released programs build and match the variants of [`Error`] with a bare `String`, so a variant
/// cannot gain a field. That string keeps its address when the error moves, and no two live errors
/// share an address, so the address identifies the error. An entry is replaced when the allocator
/// hands its address to another error.
static ATTACHED: Mutex<BTreeMap<usize, Attached>> = Mutex::new(BTreeMap::new());

impl Error {
    /// The numbers that this error is about, by name, such as `least_memory` in bytes.
    pub fn figures(&self) -> Vec<(&'static str, f64)> {
        let (Some(message), Some(attached)) = (self.message(), lock_unless_stuck(&ATTACHED)) else {
            return Vec::new();
        };

        match attached.get(&message.as_ptr().addr()) {
            Some(own) if own.message == *message && message.capacity() == message.len() + MARK => {
                own.figures.clone()
            }
            _ => Vec::new(),
        }
    }

    pub(crate) fn with_figures(mut self, figures: Figures) -> Self {
        if let Self::Argument(message)
        | Self::Observer(message)
        | Self::Input(message)
        | Self::Output(message)
        | Self::Resources(message) = &mut self
        {
            *message = String::with_capacity(message.len() + MARK) + message;
        }

        if let (Some(message), Some(mut attached)) = (self.message(), lock_unless_stuck(&ATTACHED))
        {
            let own = Attached {
                message: message.to_owned(),
                figures,
            };
            attached.insert(message.as_ptr().addr(), own);
        }
        self
    }

    fn message(&self) -> Option<&String> {
        match self {
            Self::Argument(message)
            | Self::Observer(message)
            | Self::Input(message)
            | Self::Output(message)
            | Self::Resources(message) => Some(message),
            Self::Cancelled => None,
        }
    }
}

impl Clone for Error {
    fn clone(&self) -> Self {
        let copy = match self {
            Self::Argument(message) => Self::Argument(message.clone()),
            Self::Observer(message) => Self::Observer(message.clone()),
            Self::Input(message) => Self::Input(message.clone()),
            Self::Output(message) => Self::Output(message.clone()),
            Self::Resources(message) => Self::Resources(message.clone()),
            Self::Cancelled => Self::Cancelled,
        };

        match self.figures() {
            figures if figures.is_empty() => copy,
            figures => copy.with_figures(figures),
        }
    }
}

/// Locks a mutex that is only ever held briefly. A forked child may inherit it locked, by a thread
/// that the child does not have, and then this gives up.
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

/// Returns the given kind of [`Error`] with a formatted message, and with any figures that come
/// first in braces.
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_errors_with_one_text_each_keep_their_own_figures() {
        let error = |number: f64| {
            Error::Input("the same text".into()).with_figures(vec![("number", number)])
        };
        let errors: Vec<_> = (0..1000).map(f64::from).map(error).collect();

        for (number, error) in (0..).map(f64::from).zip(&errors) {
            assert_eq!(error.figures(), [("number", number)]);
            assert_eq!(error.clone().figures(), [("number", number)]);
        }
        assert_eq!(Error::Input("the same text".into()).figures(), []);
    }
}
