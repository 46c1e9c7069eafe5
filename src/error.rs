//! The one error type. Each message is a single line: the cause, the value and the remedy.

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

/// Returns the given kind of [`Error`] with a formatted message.
macro_rules! fail {
    ($kind:ident, $($message:tt)*) => {
        return Err($crate::error::Error::$kind(format!($($message)*)))
    };
}
pub(crate) use fail;

/// Checks that a parameter is a finite number in `low..=high`.
pub(crate) fn check_range(name: &str, value: f64, low: f64, high: f64) -> Result<()> {
    if !value.is_finite() {
        fail!(Argument, "the {name} is {value}; give a finite number");
    }
    if value < low && high == f64::INFINITY {
        fail!(Argument, "the {name} is {value}; give {low} or more");
    }
    if value < low || value > high {
        fail!(Argument, "the {name} is {value}; give a value from {low} to {high}");
    }
    Ok(())
}

/// Checks that a parameter is a finite number.
pub(crate) fn check_finite(name: &str, value: f64) -> Result<()> {
    check_range(name, value, f64::NEG_INFINITY, f64::INFINITY)
}

/// Checks that a caller's buffer holds exactly the cells of a result.
pub(crate) fn check_length(length: usize, cells: usize) -> Result<()> {
    if length != cells {
        fail!(Argument, "the output buffer holds {length} cells, but the result has {cells}");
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
