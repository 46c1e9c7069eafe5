//! What siting aims at.

use crate::error::{Result, check_range};

/// When there are enough towers.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Goal {
    /// Once so many towers are chosen.
    Towers(usize),
    /// When they see this share, from 0 to 1.
    Coverage(f64),
}

impl Goal {
    pub(super) fn check(self) -> Result<()> {
        match self {
            Self::Towers(count) => check_range("number of towers", count as f64, 1.0, 1e6),
            Self::Coverage(share) => check_range("coverage", share, 1e-9, 1.0),
        }
    }
}
