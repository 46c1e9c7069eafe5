//! A study that has been planned, and that each of its files is made from.

use super::request::ZtvJob;
use super::subjects::Subjects;
use super::themes::{Legends, Theme};
use crate::jobs::reading::dem::Dem;
use crate::jobs::writing::folder::StagedFolder;
use crate::pictures::Ring;
use crate::sight::Method;
use crate::ztv::Totals;

pub(super) struct Study<'a> {
    pub job: &'a ZtvJob<'a>,
    pub dem: &'a Dem,
    pub method: Method,
    pub subjects: Subjects,
    pub themes: Vec<Theme>,
    pub legends: Legends,
    pub rings: Vec<Ring>,
    pub folder: StagedFolder,
}

/// What the receptors have in one map.
pub(super) struct Tallied {
    pub theme: Theme,
    /// The label and the colour of each class.
    pub classes: Vec<(String, [u8; 3])>,
    pub totals: Totals,
}

impl Tallied {
    /// The amount of a receptor that has an answer.
    pub fn answered(&self, receptor: usize) -> f64 {
        self.totals.amounts[receptor].iter().sum()
    }

    /// The share of that which sees anything.
    pub fn share_seeing(&self, receptor: usize) -> f64 {
        1.0 - self.totals.amounts[receptor][0] / self.answered(receptor)
    }
}
