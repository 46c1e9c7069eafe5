//! Outputs are made in a hidden folder beside their place, and moved there only when complete.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use tempfile::TempDir;

use super::drivers::extension;
use super::files::Destination;
use super::guard::Messages;
use super::{layers, legend};
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::inputs::Inputs;
use crate::runtime::{Job, Run, system};

/// The hidden folders of the outputs under way. It is locked while they are put in place.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes all unfinished outputs of this process, and runs `exit`, before which no other is put in place.
///
/// It is for a program that has to stop at once, while GDAL is busy in a call that cannot be cancelled.
pub fn abandon_outputs(exit: impl FnOnce()) {
    let folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
    for folder in folders.iter() {
        // Whoever is still writing can make no new file in it under this name.
        let aside = folder.with_extension("abandoned");
        std::fs::remove_dir_all(if std::fs::rename(folder, &aside).is_ok() {
            &aside
        } else {
            folder
        })
        .ok();
    }
    exit();
}

/// Files that describe the file they are named after, and would misdescribe its replacement.
const STALE_SUFFIXES: [&str; 5] = [".aux.xml", ".ovr", ".msk", "-wal", "-shm"];
const STALE_EXTENSIONS: [&str; 5] = ["prj", "qix", "sbn", "sbx", "cpg"];

/// One output under way, with any files that its format puts beside it.
pub(crate) struct Staged {
    /// The name as the caller gave it, for messages.
    pub name: PathBuf,
    target: PathBuf,
    folder: TempDir,
    overwrite: bool,
    inputs: Inputs,
}

impl Staged {
    /// Refuses a place that is taken, cannot be written, or is one of the `inputs`.
    pub fn new(path: &Path, overwrite: bool, inputs: &Inputs) -> Result<Self> {
        let failure = |cause: std::io::Error| {
            Error::Output(format!(
                "cannot write {}: {cause}; choose another place",
                path.display()
            ))
        };
        let Some(file_name) = path.file_name() else {
            fail!(Output, "{:?} names no file to write", path.display())
        };
        let parent = path
            .parent()
            .filter(|parent| !parent.as_os_str().is_empty())
            .unwrap_or(".".as_ref());
        let target = path
            .canonicalize()
            .or_else(|_| Ok(parent.canonicalize()?.join(file_name)))
            .map_err(failure)?;
        check_place(path, overwrite, inputs)?;
        let others = if target.exists() {
            layers::others(&target)
        } else {
            Vec::new()
        };
        if !others.is_empty() {
            fail!(
                Output,
                "{} also holds {}, which replacing it would drop; give the output a file of its own",
                path.display(),
                others.join(", ")
            );
        }
        let mut folders = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
        let folder = tempfile::Builder::new()
            .prefix(".terrasight-")
            .tempdir_in(target.parent().unwrap_or(parent));
        let folder = folder.map_err(|cause| failure(cause.kind().into()))?;
        std::fs::create_dir(folder.path().join("out")).map_err(failure)?;
        folders.push(folder.path().into());
        Ok(Self {
            name: path.into(),
            target,
            folder,
            overwrite,
            inputs: inputs.clone(),
        })
    }

    /// Where to write the output.
    pub fn path(&self) -> PathBuf {
        self.folder
            .path()
            .join("out")
            .join(self.target.file_name().unwrap_or_default())
    }

    /// Where to write a file that is not kept.
    pub fn intermediate(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Where to write a trial of the output, under its own name in an empty folder.
    pub fn trial(&self) -> Result<PathBuf> {
        let folder = self.intermediate("trial");
        std::fs::remove_dir_all(&folder).ok();
        std::fs::create_dir(&folder).map_err(|cause| self.failure(cause))?;
        Ok(folder.join(self.target.file_name().unwrap_or_default()))
    }

    fn is_same_place(&self, other: &Self) -> bool {
        self.target == other.target
    }

    /// The run with its scratch beside the output, unless it names a place. The system's temporary
    /// folder is often small, or in memory.
    pub fn with_scratch<'a>(&self, run: &Run<'a>) -> Run<'a> {
        Run {
            scratch: run
                .scratch
                .clone()
                .or(self.target.parent().map(Path::to_owned)),
            ..run.clone()
        }
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = cause.to_string().replace(
            &self.path().display().to_string(),
            &self.name.display().to_string(),
        );
        let full = fs4::available_space(self.folder.path()).is_ok_and(|free| free < 1 << 20);
        Error::Output(format!(
            "cannot write {}: {cause}{}",
            self.name.display(),
            if full { "; the disk is full" } else { "" }
        ))
    }

    /// Each file made and its place, the main one last.
    fn moves(&self) -> Result<Vec<(PathBuf, PathBuf)>> {
        let made = std::fs::read_dir(self.folder.path().join("out"))
            .map_err(|cause| self.failure(cause))?;
        let mut moves: Vec<_> = made
            .flatten()
            .map(|file| (file.path(), self.target.with_file_name(file.file_name())))
            .collect();
        moves.sort_by_key(|(_, to)| *to == self.target);
        moves
            .iter()
            .try_for_each(|(_, to)| check_place(to, self.overwrite, &self.inputs))?;
        Ok(moves)
    }

    fn remove_stale_sidecars(&self) {
        let suffixed = STALE_SUFFIXES
            .iter()
            .map(|suffix| PathBuf::from(format!("{}{suffix}", self.target.display())));
        let shapefile = extension(&self.target) == "shp";
        let beside = STALE_EXTENSIONS
            .iter()
            .filter(|_| shapefile)
            .map(|extension| self.target.with_extension(extension));
        let legend = Some(self.target.with_extension("qml"))
            .filter(|file| legend::is_of(file, &self.target));
        suffixed
            .chain(beside)
            .chain(legend)
            .filter(|file| self.target.exists() && !self.inputs.include(file))
            .for_each(|file| _ = std::fs::remove_file(file));
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        FOLDERS
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .retain(|folder| folder != self.folder.path());
    }
}

/// Readies a file to replace another: it gets the old one's mode, and is on the disk before the old one is gone.
fn succeed(new: &Path, old: &Path) -> std::io::Result<()> {
    let Ok(old) = old.metadata() else {
        return Ok(());
    };
    let file = File::options().write(true).open(new)?;
    system::inherit_access(&file, &old).and_then(|()| file.sync_all())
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

fn check_place(path: &Path, overwrite: bool, inputs: &Inputs) -> Result<()> {
    let name = path.display();
    inputs.guard(path)?;
    match path.metadata() {
        Ok(found) if !found.is_file() => fail!(
            Output,
            "{name} is a folder or a device; give the name of a file"
        ),
        Ok(_) if !overwrite => fail!(
            Output,
            "{name} exists{}",
            remedies("", [Setting::Overwrite.advice()])
        ),
        Ok(found) if found.permissions().readonly() => {
            fail!(Output, "{name} is read-only; choose another name")
        }
        _ => Ok(()),
    }
}

/// All the outputs of a job. None is put in place unless all can be.
pub(crate) struct Outputs {
    pub main: Staged,
    pub preview: Option<Staged>,
    pub table: Option<Staged>,
    pub polygons: Option<Staged>,
}

impl Outputs {
    pub fn new(destination: &Destination, table: Option<&Path>, inputs: &Inputs) -> Result<Self> {
        destination
            .preview
            .as_deref()
            .map_or(Ok(()), check_picture)?;
        let stage = |path: &Path| Staged::new(path, destination.overwrite, inputs);
        let (main, preview) = (
            stage(&destination.path)?,
            destination.preview.as_deref().map(stage).transpose()?,
        );
        let polygons = destination.polygons.as_deref().map(stage).transpose()?;
        let outputs = Self {
            main,
            preview,
            table: table.map(stage).transpose()?,
            polygons,
        };
        let all: Vec<_> = outputs.all().collect();
        if let Some(twice) = all
            .iter()
            .enumerate()
            .find(|(i, one)| all[..*i].iter().any(|other| one.is_same_place(other)))
        {
            fail!(
                Argument,
                "{} is named for two outputs; give each its own name",
                twice.1.name.display()
            );
        }
        Ok(outputs)
    }

    /// The same for a job whose result is a table.
    pub fn of_table(destination: &Destination, inputs: &Inputs) -> Result<Self> {
        if destination.polygons.is_some() {
            fail!(
                Argument,
                "a table has no polygons; they are of the outputs visible, count and groups"
            );
        }
        Self::new(destination, None, inputs)
    }

    fn all(&self) -> impl Iterator<Item = &Staged> {
        self.preview
            .iter()
            .chain(&self.table)
            .chain(&self.polygons)
            .chain([&self.main])
    }

    /// Puts them in place, unless the job is cancelled at the last.
    pub fn commit(self, job: &Job) -> Result<()> {
        Messages::warn();
        self.main.inputs.check_unchanged()?;
        let moves = self
            .all()
            .map(|staged| Ok((staged, staged.moves()?)))
            .collect::<Result<Vec<_>>>()?;
        for (staged, moves) in &moves {
            moves
                .iter()
                .try_for_each(|(from, to)| succeed(from, to))
                .map_err(|cause| staged.failure(cause))?;
        }
        job.report(1.0)?;
        let _no_abandoning = FOLDERS.lock().unwrap_or_else(PoisonError::into_inner);
        for (staged, moves) in moves {
            staged.remove_stale_sidecars();
            moves
                .iter()
                .try_for_each(|(from, to)| std::fs::rename(from, to))
                .map_err(|cause| staged.failure(cause))?;
        }
        Ok(())
    }
}
