//! An output is made in a hidden folder beside its place, and moved there only when it is complete.

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};

use tempfile::TempDir;

use super::moves::Changes;
use super::{existing, qml};
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail, size_text};
use crate::host::{SharedHost, extension, shown};
use crate::inputs::Inputs;
use crate::runtime::{Run, system};

/// The hidden folders of the outputs under way. It is locked while they are put in place.
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Files that describe the file they are named after, and would misdescribe its replacement.
pub(super) const SIDECAR_SUFFIXES: [&str; 5] = [".aux.xml", ".ovr", ".msk", "-wal", "-shm"];
const SHAPEFILE_SIDECARS: [&str; 5] = ["prj", "qix", "sbn", "sbx", "cpg"];

pub(super) fn lock_folders() -> MutexGuard<'static, Vec<PathBuf>> {
    FOLDERS.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Removes all unfinished outputs of this process, and runs `exit`, before which no other is put in
/// place.
///
/// It is for a program that has to stop at once, while GDAL is busy in a call that cannot be
/// cancelled.
#[cfg(feature = "gdal")]
pub fn abandon_outputs(exit: impl FnOnce()) {
    let folders = lock_folders();

    for folder in folders.iter() {
        // Under another name, whoever is still writing can make no new file in the folder.
        let aside = folder.with_extension("abandoned");
        let is_moved = std::fs::rename(folder, &aside).is_ok();
        std::fs::remove_dir_all(if is_moved { &aside } else { folder }).ok();
    }
    exit();
}

/// One output under way, with any files that its format puts beside it.
pub(crate) struct Staged {
    /// The name as the caller gave it, for messages.
    pub name: PathBuf,
    /// Where it goes in the end.
    pub(super) target: PathBuf,
    place: Place,
}

/// Where an output is written.
enum Place {
    Own(Hidden),
    /// A table that the host holds is written straight to its target.
    Held,
    /// A file of a folder of outputs is written to its target too, which lies in this hidden folder.
    Shared(PathBuf),
}

/// A hidden folder for outputs under way, which are made in its folder `out`. It is removed when it
/// is dropped.
pub(super) struct Hidden(TempDir);

impl Hidden {
    pub fn within(parent: &Path) -> io::Result<Self> {
        let mut folders = lock_folders();
        let folder = tempfile::Builder::new()
            .prefix(".terrasight-")
            .tempdir_in(parent)
            .map_err(|cause| io::Error::from(cause.kind()))?;

        std::fs::create_dir(folder.path().join("out"))?;
        folders.push(folder.path().into());
        Ok(Self(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

impl Drop for Hidden {
    fn drop(&mut self) {
        lock_folders().retain(|folder| folder != self.path());
    }
}

/// A file that has been made, and its place.
pub(super) struct Move {
    from: PathBuf,
    to: PathBuf,
}

/// Refuses a place that is taken, cannot be written, or is one of the `inputs`.
pub(super) fn check_place(path: &Path, overwrite: bool, inputs: &Inputs) -> Result<()> {
    let name = path.display();
    inputs.guard(path)?;

    let Ok(found) = path.metadata() else {
        return Ok(());
    };

    if !found.is_file() {
        fail!(
            Output,
            "{name} is a folder or a device; give the name of a file"
        );
    }

    if !overwrite {
        let advice = remedies("", [Setting::Overwrite.advice()]);
        fail!(Output, "{name} exists{advice}");
    }

    if found.permissions().readonly() {
        fail!(Output, "{name} is read-only; choose another name");
    }
    Ok(())
}

/// Also refuses a file that holds more than an output of its name would.
fn check_replaceable(
    host: &SharedHost,
    path: &Path,
    overwrite: bool,
    inputs: &Inputs,
) -> Result<()> {
    check_place(path, overwrite, inputs)?;

    // GDAL would take such an input for the overviews or the mask of the output.
    for suffix in [".ovr", ".msk"] {
        inputs.guard(&suffixed(path, suffix))?;
    }

    let Ok(existing) = path.canonicalize() else {
        return Ok(());
    };

    let others = existing::other_contents(host, &existing).join(", ");
    if !others.is_empty() {
        fail!(
            Output,
            "{} also holds {others}, which replacing it would drop; give the output a file of its own",
            path.display()
        );
    }
    Ok(())
}

pub(super) fn suffixed(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The place of an output, with links followed.
fn resolved(path: &Path) -> io::Result<PathBuf> {
    let parent = match path.parent() {
        Some(parent) if !parent.as_os_str().is_empty() => parent,
        _ => Path::new("."),
    };
    let name = path.file_name().unwrap_or_default();

    path.canonicalize()
        .or_else(|_| Ok(parent.canonicalize()?.join(name)))
}

impl Staged {
    pub(super) fn new(
        host: &SharedHost,
        path: &Path,
        overwrite: bool,
        inputs: &Inputs,
    ) -> Result<Self> {
        let name = path.display();
        let failure = |cause: io::Error| {
            Error::Output(format!(
                "cannot write {name}: {cause}; choose another place"
            ))
        };
        if path.file_name().is_none() {
            fail!(Output, "{name:?} names no file to write");
        }

        let target = resolved(path).map_err(failure)?;
        check_replaceable(host, path, overwrite, inputs)?;

        let hidden = Hidden::within(target.parent().unwrap_or(&target));
        Ok(Self {
            name: path.into(),
            place: Place::Own(hidden.map_err(failure)?),
            target,
        })
    }

    /// A table that goes to a place of the host's, such as a layer in memory.
    pub(super) fn held(host: &SharedHost, path: &Path, inputs: &Inputs) -> Result<Self> {
        let name = shown(path);
        if name.is_file() {
            check_replaceable(host, &name, true, inputs)?;
        }

        Ok(Self {
            name,
            target: path.into(),
            place: Place::Held,
        })
    }

    /// A file that is written at `path`, in the `hidden` folder of a whole folder of outputs.
    pub(super) fn part(name: PathBuf, path: PathBuf, hidden: &Path) -> Self {
        Self {
            name,
            target: path,
            place: Place::Shared(hidden.into()),
        }
    }

    pub fn is_held(&self) -> bool {
        matches!(self.place, Place::Held)
    }

    fn file_name(&self) -> &Path {
        self.target.file_name().unwrap_or_default().as_ref()
    }

    /// Where to write the output.
    pub fn path(&self) -> PathBuf {
        match self.place {
            Place::Own(_) => self.intermediate("out").join(self.file_name()),
            Place::Held | Place::Shared(_) => self.target.clone(),
        }
    }

    /// Where to write a file that is not kept.
    pub fn intermediate(&self, name: &str) -> PathBuf {
        match &self.place {
            Place::Own(hidden) => hidden.path().join(name),
            Place::Shared(hidden) => hidden.join(name),
            Place::Held => self.target.join(name),
        }
    }

    /// Where to write a trial of the output, under its own name in an empty folder.
    pub fn trial(&self) -> Result<PathBuf> {
        let folder = self.intermediate("trial");
        std::fs::remove_dir_all(&folder).ok();
        std::fs::create_dir(&folder).map_err(|cause| self.failure(cause))?;
        Ok(folder.join(self.file_name()))
    }

    /// Writes the whole output at once.
    pub fn write(&self, bytes: &[u8]) -> Result<()> {
        std::fs::write(self.path(), bytes).map_err(|cause| self.failure(cause))
    }

    /// The run with its scratch beside the output, unless it names a place. The system's temporary
    /// folder is often small, or in memory.
    pub fn with_scratch<'a>(&self, run: &Run<'a>) -> Run<'a> {
        let beside = self.target.parent().filter(|_| !self.is_held());
        Run {
            scratch: run.scratch.clone().or(beside.map(Path::to_owned)),
            ..run.clone()
        }
    }

    /// Refuses an output that will take at least `bytes`, if its disk lacks them.
    pub fn check_space(&self, bytes: u64) -> Result<()> {
        let path = self.path();
        let free = fs4::available_space(path.parent().unwrap_or(&path)).unwrap_or(u64::MAX);

        if free < bytes {
            let (needed, free) = (size_text(bytes), size_text(free));
            return Err(self.failure(format!(
                "it needs at least {needed}, and its disk has {free} free"
            )));
        }
        Ok(())
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let name = self.name.display().to_string();
        let cause = cause
            .to_string()
            .replace(&self.path().display().to_string(), &name);

        let free = fs4::available_space(self.intermediate("."));
        let reason = match free {
            Ok(bytes) if bytes < 1 << 20 => "; the disk is full",
            _ => "",
        };
        Error::Output(format!("cannot write {name}: {cause}{reason}"))
    }

    /// Checks that each file which was made may take its place, and readies it to. The main file
    /// comes last.
    pub(super) fn ready_moves(&self, overwrite: bool, inputs: &Inputs) -> Result<Vec<Move>> {
        if self.is_held() {
            return Ok(Vec::new());
        }

        let made = std::fs::read_dir(self.intermediate("out"));
        let mut moves = Vec::new();
        for file in made.map_err(|cause| self.failure(cause))?.flatten() {
            moves.push(Move {
                from: file.path(),
                to: self.target.with_file_name(file.file_name()),
            });
        }
        moves.sort_by_key(|one| one.to == self.target);

        for Move { from, to } in &moves {
            check_place(to, overwrite, inputs)?;
            ready_to_replace(from, to).map_err(|cause| self.failure(cause))?;
        }
        Ok(moves)
    }

    /// The files that describe an earlier output of this name.
    fn stale_sidecars(&self, inputs: &Inputs) -> Vec<PathBuf> {
        if self.is_held() || !self.target.exists() {
            return Vec::new();
        }

        let mut sidecars = Vec::from(SIDECAR_SUFFIXES.map(|suffix| suffixed(&self.target, suffix)));
        if extension(&self.target) == "shp" {
            sidecars.extend(SHAPEFILE_SIDECARS.map(|ending| self.target.with_extension(ending)));
        }
        if qml::has_own_style_file(&self.target) {
            sidecars.push(qml::file_of(&self.target));
        }

        sidecars.retain(|file| file.is_file() && !inputs.include(file));
        sidecars
    }

    /// Makes the moves. What they replace stays in the hidden folder until that is removed.
    pub(super) fn put_in_place(
        &self,
        moves: &[Move],
        inputs: &Inputs,
        changes: &mut Changes,
    ) -> io::Result<()> {
        for (i, sidecar) in self.stale_sidecars(inputs).iter().enumerate() {
            changes.remove(sidecar, self.intermediate(&format!("stale-{i}")))?;
        }
        for (i, Move { from, to }) in moves.iter().enumerate() {
            changes.put(from, to, self.intermediate(&format!("old-{i}")))?;
        }
        Ok(())
    }
}

/// Gives a file the mode of the one that it replaces, and puts it on the disk before that one is
/// gone.
pub(super) fn ready_to_replace(new: &Path, old: &Path) -> io::Result<()> {
    let Ok(old) = old.metadata() else {
        return Ok(());
    };

    let file = File::options().write(true).open(new)?;
    system::inherit_access(&file, &old)?;
    file.sync_all()
}
