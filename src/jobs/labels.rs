//! How tables name observers.

use crate::analysis::Observers;
use crate::host::Value::{self, Text, Whole};

/// Gives an observer's id if its file has any, and else its position.
pub(super) fn labels(observers: &Observers) -> impl Fn(usize) -> Value {
    let named = observers.list.iter().any(|(name, _)| name.is_some());
    move |index| {
        if named {
            Text(observers.name(index))
        } else {
            Whole(index as i64)
        }
    }
}
