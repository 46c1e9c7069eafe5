//! Groups of observers, such as the turbines of each wind farm.

use super::Observers;
use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};

/// A cell has a bit for each, and a void has all 32.
pub(crate) const MOST_GROUPS: usize = 31;

pub(crate) struct Groups {
    /// The names of the groups, in the order of their bits.
    pub names: Vec<String>,
    /// The number of the bit of each observer's group.
    pub bits: Vec<u32>,
}

impl Observers {
    /// Puts the observer that was added last into a group. An observer without a group is a group
    /// of its own.
    pub fn set_group(&mut self, group: String) {
        self.groups.resize(self.len(), None);
        for (own, group) in self.groups.last_mut().into_iter().zip([group]) {
            *own = Some(group.trim().into());
        }
    }

    /// The names of the groups, in the order of their first appearance. That is the order of their
    /// bits in [`crate::CumulativeOutput::Groups`]. More than 31 are an error.
    pub fn group_names(&self) -> Result<Vec<String>> {
        self.grouped().map(|groups| groups.names)
    }

    pub(crate) fn grouped(&self) -> Result<Groups> {
        let mut groups = Groups {
            names: self.first_groups.clone(),
            bits: Vec::new(),
        };
        let mut given = Vec::from_iter(self.first_groups.iter().map(Some));
        for index in 0..self.len() {
            let own = self.groups.get(index).and_then(Option::as_ref);
            let bit = given
                .iter()
                .position(|other| own.is_some() && *other == own)
                .unwrap_or(given.len());

            if bit == given.len() {
                groups
                    .names
                    .push(own.cloned().unwrap_or_else(|| self.name(index)));
                given.push(own);
            }

            match own {
                _ if bit < MOST_GROUPS => groups.bits.push(bit as u32),
                Some(name) => {
                    fail!(Argument, {most: MOST_GROUPS}, "{name:?} would be the 32nd group, and the limit is {MOST_GROUPS}; merge some, or split the study")
                }
                None => {
                    let advice = remedies("", [Setting::Group.advice()]);
                    fail!(Argument, {most: MOST_GROUPS}, "each observer is a group of its own, and there are more than the {MOST_GROUPS} that a cell holds{advice}")
                }
            }
        }
        Ok(groups)
    }
}
