//! All the outputs of a job. None is put in place unless all are.

use std::path::Path;

use super::moves::Changes;
use super::staging::{Staged, lock_folders};
use crate::error::{Result, fail};
use crate::host::{SharedHost, extension, is_held};
use crate::inputs::Inputs;
use crate::jobs::files::Destination;
use crate::runtime::Job;

pub(crate) struct Outputs {
    pub main: Staged,
    pub preview: Option<Staged>,
    pub table: Option<Staged>,
    pub polygons: Option<Staged>,
    host: SharedHost,
    overwrite: bool,
    inputs: Inputs,
}

pub(crate) fn check_picture(path: &Path) -> Result<()> {
    if extension(path) != "png" {
        fail!(
            Argument,
            "the preview {} is a PNG picture; end its name in .png",
            path.display()
        );
    }
    Ok(())
}

impl Outputs {
    /// Refuses places that are taken, cannot be written, or are among the `inputs`.
    pub fn new(
        host: &SharedHost,
        destination: &Destination,
        table: Option<&Path>,
        inputs: &Inputs,
    ) -> Result<Self> {
        if let Some(preview) = &destination.preview {
            check_picture(preview)?;
        }

        let stage = |path: &Path| {
            if is_held(path) {
                Staged::held(host, path, inputs)
            } else {
                Staged::new(host, path, destination.overwrite, inputs)
            }
        };

        let outputs = Self {
            main: stage(&destination.path)?,
            preview: destination.preview.as_deref().map(stage).transpose()?,
            polygons: destination.polygons.as_deref().map(stage).transpose()?,
            table: table.map(stage).transpose()?,
            host: host.clone(),
            overwrite: destination.overwrite,
            inputs: inputs.clone(),
        };

        outputs.check_distinct()?;
        Ok(outputs)
    }

    /// The outputs of a job whose result is a table.
    pub fn of_table(host: &SharedHost, destination: &Destination, inputs: &Inputs) -> Result<Self> {
        if destination.polygons.is_some() {
            fail!(
                Argument,
                "a table has no polygons; they are of the outputs visible, count and groups"
            );
        }
        Self::new(host, destination, None, inputs)
    }

    /// Every output, with the main one last.
    fn all(&self) -> Vec<&Staged> {
        let others = [&self.preview, &self.table, &self.polygons];
        others.into_iter().flatten().chain([&self.main]).collect()
    }

    fn check_distinct(&self) -> Result<()> {
        let all = self.all();
        for (i, output) in all.iter().enumerate() {
            if all[..i].iter().any(|other| other.target == output.target) {
                fail!(
                    Argument,
                    "{} is named for two outputs; give each its own name",
                    output.name.display()
                );
            }
        }
        Ok(())
    }

    /// Puts the outputs in place, unless an input has changed or the job is cancelled at the last.
    pub fn commit(self, job: &Job) -> Result<()> {
        self.host.log_warnings();
        self.inputs.check_unchanged()?;

        let mut ready = Vec::new();
        for output in self.all() {
            ready.push((output, output.ready_moves(self.overwrite, &self.inputs)?));
        }
        job.report(1.0)?;

        // While the folders are locked, a signal cannot abandon the outputs half moved.
        let _folders = lock_folders();
        let mut changes = Changes::default();
        for (output, moves) in ready {
            output
                .put_in_place(&moves, &self.inputs, &mut changes)
                .map_err(|cause| output.failure(cause))?;
        }
        changes.keep();
        Ok(())
    }
}
