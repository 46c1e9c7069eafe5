//! The memory plan of a command that prepares a terrain and then analyses it.

use super::reading::dem::Dem;
use super::reading::points::Loaded;
use crate::analysis::{Analysis, Demand};
use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::{Job, Run};
use crate::sight::Method;

/// What a command holds beside the terrain.
pub(super) struct Load<'a> {
    pub analysis: Analysis<'a>,
    pub files: &'a [&'a Loaded],
    /// The bytes of tables and masks that are held whole.
    pub tables: u64,
}

/// The run in which to load `window` and analyse it, or an error that names the least budget that
/// works.
pub(super) fn plan<'a>(
    dem: &Dem,
    window: Window,
    load: Load,
    method: &Method,
    run: &Run<'a>,
) -> Result<Run<'a>> {
    let demand = Demand {
        grid: &dem.grid,
        heights: dem.stored(window),
        analysis: load.analysis,
        method,
        points: load.files.iter().map(|file| file.count).sum(),
        held: load
            .files
            .iter()
            .fold(load.tables, |bytes, file| bytes.saturating_add(file.held)),
    };

    Ok(Run {
        memory: Some(demand.check(&Job::new(run)?)?),
        ..run.clone()
    })
}
