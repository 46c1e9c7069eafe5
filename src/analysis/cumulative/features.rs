//! Lets a feature that has many points count once at each cell.
//!
//! Each such feature has a round of its own, in which its points are computed side by side. A cell
//! remembers the last round that saw it, and the most that any point of that round has added.

use std::collections::BTreeMap;

use bytemuck::{Pod, Zeroable};

use crate::analysis::observers::{Observers, Placed};

/// The round of all the observers that count each for itself.
pub(super) const ALONE: u32 = 0;

/// The observers of each round, starting with [`ALONE`].
pub(super) fn rounds(
    viewpoints: &[Placed],
    feature_of: impl Fn(usize) -> Option<u64>,
) -> Vec<Vec<&Placed>> {
    let mut alone = Vec::new();
    let mut features: BTreeMap<u64, Vec<&Placed>> = BTreeMap::new();

    for placed in viewpoints {
        match feature_of(placed.index) {
            Some(feature) => features.entry(feature).or_default().push(placed),
            None => alone.push(placed),
        }
    }

    let (single, several): (Vec<_>, Vec<_>) =
        features.into_values().partition(|own| own.len() == 1);
    alone.extend(single.concat());
    [alone].into_iter().chain(several).collect()
}

impl Observers {
    /// Makes the observer that was added last a point of a feature. With
    /// [`Method::by_feature`](crate::Method::by_feature), the observers that have the same number
    /// count once at a cell.
    pub fn set_feature(&mut self, number: u64) {
        self.features.resize(self.len(), None);

        if let Some(own) = self.features.last_mut() {
            *own = Some(number);
        }
    }

    pub(crate) fn feature(&self, index: usize) -> Option<u64> {
        *self.features.get(index)?
    }
}

#[derive(Clone, Copy, PartialEq, Pod, Zeroable)]
#[repr(C)]
pub(super) struct FeatureSum {
    pub sum: i64,
    round: u32,
    greatest: f32,
}

impl FeatureSum {
    /// Takes what one point adds, and says whether it is the first of its feature to see the cell.
    /// `whole` turns an amount into the steps of the sum.
    #[inline(always)]
    pub fn add(&mut self, round: u32, amount: f32, whole: impl Fn(f32) -> i64) -> bool {
        let is_first = round == ALONE || self.round != round;
        let earlier = if is_first { 0.0 } else { self.greatest };

        if is_first || amount.abs() > earlier.abs() {
            self.sum = self.sum.saturating_add(whole(amount) - whole(earlier));
            self.round = round;
            self.greatest = amount;
        }
        is_first
    }
}
