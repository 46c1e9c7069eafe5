//! The values of a record.

#[derive(Clone)]
pub(crate) enum Value {
    Text(String),
    Whole(i64),
    /// NaN is no value.
    Real(f64),
}

/// The name of a column, and a value of its type.
pub(crate) type Column = (&'static str, Value);

/// The geometry of each record.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Shape {
    Point,
    Line,
    Polygon,
}
