//! How tables name observers.

use crate::analysis::Observers;
use crate::formats::table::Value::{self, Text, Whole};

/// An observer's id if the file has any, else its position.
pub(super) fn label(observers: &Observers, index: usize, named: bool) -> Value {
    if named { Text(observers.name(index)) } else { Whole(index as i64) }
}

pub(super) fn has_names(observers: &Observers) -> bool {
    observers.list.iter().any(|(name, _)| name.is_some())
}
