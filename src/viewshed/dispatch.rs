//! Hands a task to its algorithm.

use super::answers::Tally;
use super::task::Task;
use super::{dac, fresnel, r2, r3, radial, sweep};
use crate::error::Result;
use crate::sight::Algorithm;

impl Task<'_> {
    /// Gives the sink every answer.
    pub fn solve(&self) -> Result<Tally> {
        if self.view.output.is_of_zone() {
            return fresnel::solve(self);
        }

        let mut own = self.answers();
        if let Some(sighting) = self.view.own_cell(self.terrain)? {
            match self.view.object {
                Some(object) => own.add_viewer((0, 0), sighting, object.shown(f64::INFINITY)),
                None => own.add((0, 0), sighting),
            }
        }

        let others = match self.view.algorithm {
            _ if self.view.eye.is_nan() => Tally::default(),
            Algorithm::Horizon if self.view.space().is_some_and(|space| space.bend.is_none()) => {
                r3::solve(self)?
            }
            Algorithm::Horizon if self.view.space().is_some() => {
                // The sweep leaves the observer's neighbours out.
                (-1..=1)
                    .flat_map(|row| (-1..=1).map(move |col| (row, col)))
                    .try_for_each(|cell| r3::answer(self, cell, &mut own))?;
                sweep::sweep(self)?
            }
            Algorithm::R3 => r3::solve(self)?,
            Algorithm::Horizon => sweep::sweep(self)?,
            // Of the other algorithms, none can tell how much of an object shows.
            _ if self.view.object.is_some() => sweep::sweep(self)?,
            Algorithm::Dac => dac::solve(self)?,
            Algorithm::Radial => radial::solve(self)?,
            Algorithm::Funnel => radial::funnel::solve(self)?,
            Algorithm::R2 => r2::solve(self)?,
        };
        Ok(own.finish()? + others)
    }
}
