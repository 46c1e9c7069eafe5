//! The index of a terrain file, and the way back from one that proves stale.

use std::path::PathBuf;

use crate::advice::{Setting, remedies};
use crate::error::{Result, fail};
use crate::formats::dem::{Dem, index};
use crate::formats::files::{Destination, Input};
use crate::formats::staging::Outputs;
use crate::runtime::{Job, Run};

/// The target of the log's warning that a job starts again. What it said before, it will say again.
pub const RESTART: &str = "terrasight::restart";

/// Writes the index of a terrain, with which later jobs read only the tiles that they need, and gives its place. An older
/// index is replaced, and any other file only with `overwrite`.
pub fn prepare(input: &Input, overwrite: bool, run: &Run) -> Result<PathBuf> {
    let (dem, job) = (Dem::open(&input.without_indexes())?, &Job::new(run)?);
    let usual = index::beside(&input.path).filter(|_| input.path.is_file());
    let Some(path) = input.index.clone().or(usual.clone()) else {
        fail!(
            Argument,
            "{} is no file on a disk, so its index cannot lie beside it{}",
            input.path.display(),
            remedies("", [Setting::Index.advice()])
        );
    };
    let overwrite = overwrite || Some(&path) == usual.as_ref() || index::is_index(&path);
    let stage = || {
        Outputs::new(
            &Destination {
                overwrite,
                ..Destination::new(&path)
            },
            None,
            &dem.inputs,
        )
    };
    // A bad place is refused at once, but nothing lies there while the terrain is read.
    drop(stage()?);
    let (made, outputs) = (dem.index(job)?, stage()?);
    dem.write_index(&made, &outputs.main.path())
        .map_err(|cause| outputs.main.failure(cause))?;
    outputs.commit(job).map(|()| path)
}

/// Runs a job, and runs it again without indexes if a tile that it reads contradicts one.
pub(super) fn with_index<T>(input: &Input, job: impl Fn(&Input) -> Result<T>) -> Result<T> {
    match job(input) {
        Err(error)
            if error
                .figures()
                .iter()
                .any(|(name, _)| *name == "stale_index") =>
        {
            log::warn!(target: RESTART, "{error}, so the job starts again without it{}", remedies("", [Setting::Prepare.advice()]));
            job(&input.without_indexes())
        }
        outcome => outcome,
    }
}
