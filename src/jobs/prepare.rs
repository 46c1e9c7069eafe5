//! The index of a terrain file, and the way back from one that proves stale.

use std::path::PathBuf;

use super::files::{Destination, Input};
use super::reading::dem::{Dem, index_file::is_index};
use super::writing::index_file;
use super::writing::outputs::Outputs;
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::host::{SharedHost, is_remote};
use crate::messages::say;
use crate::runtime::{Job, Run};

/// The target of the log's warning that a job starts again. What it said before, it will say again.
pub const RESTART: &str = "terrasight::restart";

pub(crate) fn prepare(
    host: &SharedHost,
    input: &Input,
    overwrite: bool,
    run: &Run,
) -> Result<PathBuf> {
    let dem = Dem::open(host, &input.without_indexes())?;
    let job = &Job::new(run)?;

    let usual = dem
        .ground
        .usual_index(input)
        .filter(|path| !is_remote(path));
    let Some(path) = input.index.clone().or(usual.clone()) else {
        fail!(
            Argument,
            "{} is no file on a disk, so its index cannot lie beside it{}",
            dem.ground.facts().name,
            remedies("", [Setting::Index.advice()])
        );
    };
    let destination = Destination {
        overwrite: overwrite || Some(&path) == usual.as_ref() || is_index(host, &path),
        ..Destination::new(&path)
    };
    let stage = || Outputs::new(host, &destination, None, &dem.inputs);

    // A bad place is refused at once, but nothing lies there while the terrain is read.
    drop(stage()?);
    let index = dem.ground.make_index(job)?;

    let outputs = stage()?;
    index_file::write(&index, &outputs.main.path(), &dem.ground)
        .map_err(|cause| outputs.main.failure(cause))?;
    outputs.commit(job)?;
    Ok(path)
}

fn is_stale_index(error: &Error) -> bool {
    let figures = error.figures();
    figures.iter().any(|(name, _)| *name == "stale_index")
}

/// Runs a job, and runs it again without indexes if a tile that it reads contradicts one.
pub(super) fn with_index<T>(input: &Input, job: impl Fn(&Input) -> Result<T>) -> Result<T> {
    match job(input) {
        Err(error) if is_stale_index(&error) => {
            let advice = remedies("", [Setting::Prepare.advice()]);
            let text = format!("{error}, so the job starts again without it{advice}");
            say(log::Level::Warn, RESTART, text);
            job(&input.without_indexes())
        }
        outcome => outcome,
    }
}
