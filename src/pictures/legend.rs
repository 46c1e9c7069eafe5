//! The legend of a map of groups.

use std::collections::BTreeMap;

use crate::messages::warning;
use crate::viewshed::ones;

/// The most combinations of groups that get an entry.
const MOST: usize = 4096;

/// The names of the groups, and the cells that each combination of them has.
pub(crate) struct Legend {
    pub names: Vec<String>,
    cells: BTreeMap<u32, u64>,
    is_cut_short: bool,
}

pub(crate) struct Entry {
    pub value: u32,
    pub colour: [u8; 3],
    pub label: String,
    pub cells: u64,
}

impl Legend {
    pub fn new(names: Vec<String>) -> Self {
        Self {
            names,
            cells: BTreeMap::new(),
            is_cut_short: false,
        }
    }

    pub fn count(&mut self, cells: &[u32]) {
        for same in cells
            .chunk_by(|a, b| a == b)
            .filter(|same| ![0, u32::MAX].contains(&same[0]))
        {
            if self.cells.len() < MOST || self.cells.contains_key(&same[0]) {
                *self.cells.entry(same[0]).or_default() += same.len() as u64
            } else {
                self.is_cut_short = true
            }
        }
    }

    /// The combinations that occur: single groups first, then pairs, and so on.
    pub fn entries(&self) -> Vec<Entry> {
        let mut values: Vec<_> = self.cells.iter().collect();
        values.sort_by_key(|(value, _)| value.count_ones());

        let entry = |(i, (&value, &cells)): (usize, _)| Entry {
            value,
            // Steps of the golden ratio keep neighbours in the list far apart in hue.
            colour: colorous::CATEGORY10
                .get(i)
                .filter(|_| i < 7)
                .copied()
                .unwrap_or_else(|| {
                    colorous::SINEBOW.eval_continuous((i as f64 * 0.618_034).fract())
                })
                .into_array(),
            label: Vec::from_iter(ones(value.into()).map(|bit| self.names[bit].as_str()))
                .join(" + "),
            cells,
        };
        values.into_iter().enumerate().map(entry).collect()
    }

    /// Warns if combinations occur that it has no room for.
    pub fn review(&self) {
        if self.is_cut_short {
            warning!(
                "more than {MOST} combinations of groups occur, and the legend leaves the rest out; give fewer groups"
            );
        }
    }
}
