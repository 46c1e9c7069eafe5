//! One observer's viewshed as the algorithms see it.

use super::answers::Answers;
use super::batch::Sink;
use crate::error::Result;
use crate::runtime::{Meter, Workspace};
use crate::sight::View;
use crate::terrain::Terrain;

pub(crate) struct Task<'a> {
    pub terrain: &'a Terrain<'a>,
    pub view: &'a View,
    pub sink: &'a dyn Sink,
    pub meter: &'a Meter,
    /// Whether this is the whole job. Then it uses all threads and counts its cells on the meter.
    pub parallel: bool,
    /// The layers in a concentric band, such that memory holds the pages under it.
    pub band_depth: i64,
}

impl<'a> Task<'a> {
    /// A task that stays on one thread, since it is one of many viewsheds.
    pub fn serial(
        terrain: &'a Terrain<'a>,
        view: &'a View,
        sink: &'a dyn Sink,
        meter: &'a Meter,
    ) -> Self {
        Self {
            terrain,
            view,
            sink,
            meter,
            parallel: false,
            band_depth: i64::MAX,
        }
    }

    pub(super) fn answers(&self) -> Answers<'a> {
        Answers::new(self.view, self.sink)
    }

    pub(super) fn workspace(&self) -> Workspace {
        self.meter.workspace().share(if self.parallel {
            1
        } else {
            2 * rayon::current_num_threads() as u64
        })
    }

    /// Counts cells as done, and fails if the job is cancelled.
    pub(super) fn count(&self, cells: u64) -> Result<()> {
        if self.parallel {
            self.meter.add(cells)
        } else {
            self.meter.check()
        }
    }
}
