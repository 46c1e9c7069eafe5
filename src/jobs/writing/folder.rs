//! A folder of outputs. It is made in a hidden place, and appears only when it is complete.

use std::io;
use std::path::{Path, PathBuf};

use super::moves::Changes;
use super::staging::{
    Hidden, SIDECAR_SUFFIXES, Staged, check_place, lock_folders, ready_to_replace, suffixed,
};
use crate::error::{Error, Result, fail};
use crate::host::{SharedHost, is_held};
use crate::inputs::Inputs;
use crate::runtime::{Job, Run};

pub(crate) struct StagedFolder {
    /// The name as the caller gave it.
    name: PathBuf,
    hidden: Hidden,
    /// The files that it will have, from its top.
    files: Vec<PathBuf>,
    overwrite: bool,
}

impl StagedFolder {
    /// Refuses a place that cannot be written, and `files` that are taken or are among the `inputs`.
    pub fn new(name: &Path, files: Vec<PathBuf>, overwrite: bool, inputs: &Inputs) -> Result<Self> {
        if is_held(name) || name.as_os_str().is_empty() || name.is_file() {
            fail!(
                Output,
                "{:?} is no folder; give the name of a folder to write into",
                name.display().to_string()
            );
        }
        for file in &files {
            check_place(&name.join(file), overwrite, inputs)?;
        }

        // A folder that is there may be on another disk than its parent.
        let home = if name.is_dir() {
            name
        } else {
            name.parent().unwrap_or(name)
        };
        let hidden = Hidden::within(&Path::new(".").join(home)).map_err(|cause| {
            let name = name.display();
            Error::Output(format!(
                "cannot write {name}: {cause}; choose another place"
            ))
        })?;

        Ok(Self {
            name: name.into(),
            hidden,
            files,
            overwrite,
        })
    }

    /// The folder in which the files wait.
    fn made(&self) -> PathBuf {
        self.hidden.path().join("out")
    }

    fn failure(&self, cause: io::Error) -> Error {
        Error::Output(format!("cannot write {}: {cause}", self.name.display()))
    }

    /// One of its files.
    pub fn file(&self, file: impl AsRef<Path>) -> Result<Staged> {
        let file = file.as_ref();
        debug_assert!(self.files.iter().any(|own| own == file));

        let path = self.made().join(file);
        std::fs::create_dir_all(path.parent().unwrap_or(&path))
            .map_err(|cause| self.failure(cause))?;
        Ok(Staged::part(self.name.join(file), path, self.hidden.path()))
    }

    /// The run with its scratch in the hidden folder, unless it names a place.
    pub fn with_scratch<'a>(&self, run: &Run<'a>) -> Run<'a> {
        Run {
            scratch: run.scratch.clone().or(Some(self.hidden.path().into())),
            ..run.clone()
        }
    }

    /// Puts the files in place, and removes the `outdated` ones. Both are named from its top.
    pub fn commit(
        self,
        outdated: &[PathBuf],
        host: &SharedHost,
        inputs: &Inputs,
        job: &Job,
    ) -> Result<()> {
        host.log_warnings();
        inputs.check_unchanged()?;

        for file in &self.files {
            let place = self.name.join(file);
            check_place(&place, self.overwrite, inputs)?;
            ready_to_replace(&self.made().join(file), &place)
                .map_err(|cause| self.failure(cause))?;
        }
        job.report(1.0)?;

        // While the folders are locked, a signal cannot abandon the outputs half moved.
        let folders = lock_folders();
        let moved = if self.name.exists() {
            self.merge(outdated, inputs)
        } else {
            std::fs::rename(self.made(), &self.name)
        };

        drop(folders);
        moved.map_err(|cause| self.failure(cause))
    }

    /// Moves the files into a folder that is there. If one move fails, all are undone.
    fn merge(&self, outdated: &[PathBuf], inputs: &Inputs) -> io::Result<()> {
        let mut changes = Changes::default();
        let mut backups = (0..).map(|number| self.hidden.path().join(format!("old-{number}")));

        let replaced = self.files.iter().chain(outdated);
        let sidecars =
            replaced.flat_map(|file| SIDECAR_SUFFIXES.map(|suffix| suffixed(file, suffix)));
        let gone = sidecars.chain(outdated.iter().cloned());
        let gone = gone.map(|file| self.name.join(file));

        let there = gone.filter(|file| file.is_file() && !inputs.include(file));
        for (file, backup) in there.zip(&mut backups) {
            changes.remove(&file, backup)?;
        }

        for (file, backup) in self.files.iter().zip(backups) {
            let place = self.name.join(file);
            std::fs::create_dir_all(place.parent().unwrap_or(&place))?;
            changes.put(&self.made().join(file), &place, backup)?;
        }

        changes.keep();
        Ok(())
    }
}
