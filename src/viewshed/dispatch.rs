//! Hands a task to its algorithm.

use super::answers::Tally;
use super::task::Task;
use super::{dac, r2, r3, radial, sweep};
use crate::error::Result;
use crate::sight::Algorithm;

impl Task<'_> {
    /// Gives the sink every answer.
    pub fn solve(&self) -> Result<Tally> {
        let mut own = self.answers();
        if let Some(value) = self.view.own_value(self.terrain)? {
            own.add_value((0, 0), value, true);
        }
        let others = match self.view.algorithm {
            _ if self.view.eye.is_nan() => Tally::default(),
            Algorithm::Horizon => sweep::sweep(self)?,
            Algorithm::Dac => dac::solve(self)?,
            Algorithm::R3 => r3::solve(self)?,
            Algorithm::Radial => radial::solve(self)?,
            Algorithm::R2 => r2::solve(self)?,
        };
        Ok(own.finish()? + others)
    }
}
