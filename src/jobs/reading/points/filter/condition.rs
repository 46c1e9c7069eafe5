//! A parsed filter.

use std::cmp::Ordering;

/// The name under which a filter has the kind of a feature's geometry.
pub(crate) const GEOMETRY: &str = "OGR_GEOMETRY";

#[derive(Clone)]
pub(super) enum Operand {
    Column(usize),
    Geometry,
    Text(String),
    Number(f64),
}

pub(super) enum Condition {
    Any(Vec<Condition>),
    All(Vec<Condition>),
    Not(Box<Condition>),
    IsNull(Operand),
    /// The first operand stands to the second in one of the given orders.
    Compares(Operand, &'static [Ordering], Operand),
    Like {
        subject: Operand,
        pattern: Operand,
        ignores_case: bool,
    },
}
