//! Outputs are made in a hidden folder beside their place, and moved there only when complete.

use std::path::{Path, PathBuf};

use tempfile::TempDir;

use crate::error::{Error, Result, fail};
use crate::runtime::Run;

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
    inputs: Vec<PathBuf>,
}

impl Staged {
    /// Refuses a place that is taken, cannot be written, or is one of the `inputs`.
    pub fn new(path: &Path, overwrite: bool, inputs: &[PathBuf]) -> Result<Self> {
        let failure = |cause: std::io::Error| {
            Error::Output(format!("cannot write {}: {cause}; choose another place", path.display()))
        };
        let Some(file_name) = path.file_name() else { fail!(Output, "{:?} names no file to write", path.display()) };
        let parent = path.parent().filter(|parent| !parent.as_os_str().is_empty()).unwrap_or(".".as_ref());
        let target = path.canonicalize().or_else(|_| Ok(parent.canonicalize()?.join(file_name))).map_err(failure)?;
        let inputs: Vec<_> = inputs.iter().filter_map(|input| input.canonicalize().ok()).collect();
        check_place(&target, path, overwrite, &inputs)?;
        let folder = tempfile::Builder::new().prefix(".terrasight-").tempdir_in(target.parent().unwrap_or(parent));
        let folder = folder.map_err(|cause| failure(cause.kind().into()))?;
        std::fs::create_dir(folder.path().join("out")).map_err(failure)?;
        Ok(Self { name: path.into(), target, folder, overwrite, inputs })
    }

    /// Where to write the output.
    pub fn path(&self) -> PathBuf {
        self.folder.path().join("out").join(self.target.file_name().unwrap_or_default())
    }

    /// Where to write a file that is not kept.
    pub fn intermediate(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn is_same_place(&self, other: &Self) -> bool {
        self.target == other.target
    }

    /// The run with its scratch beside the output, unless it names a place. The system's temporary
    /// folder is often small, or in memory.
    pub fn with_scratch<'a>(&self, run: &Run<'a>) -> Run<'a> {
        Run { scratch: run.scratch.clone().or(self.target.parent().map(Path::to_owned)), ..run.clone() }
    }

    pub fn failure(&self, cause: impl std::fmt::Display) -> Error {
        let cause = cause.to_string().replace(&self.path().display().to_string(), &self.name.display().to_string());
        let full = fs4::available_space(self.folder.path()).is_ok_and(|free| free < 1 << 20);
        Error::Output(format!(
            "cannot write {}: {cause}{}",
            self.name.display(),
            if full { "; the disk is full" } else { "" }
        ))
    }

    /// Each file made and its place, the main one last.
    fn moves(&self) -> Result<Vec<(PathBuf, PathBuf)>> {
        let made = std::fs::read_dir(self.folder.path().join("out")).map_err(|cause| self.failure(cause))?;
        let mut moves: Vec<_> =
            made.flatten().map(|file| (file.path(), self.target.with_file_name(file.file_name()))).collect();
        moves.sort_by_key(|(_, to)| *to == self.target);
        moves.iter().try_for_each(|(_, to)| check_place(to, to, self.overwrite, &self.inputs))?;
        Ok(moves)
    }

    fn remove_stale_sidecars(&self) {
        let suffixed = STALE_SUFFIXES.iter().map(|suffix| PathBuf::from(format!("{}{suffix}", self.target.display())));
        let shapefile = super::drivers::extension(&self.target) == "shp";
        let beside =
            STALE_EXTENSIONS.iter().filter(|_| shapefile).map(|extension| self.target.with_extension(extension));
        suffixed
            .chain(beside)
            .filter(|file| self.target.exists() && !self.inputs.contains(file))
            .for_each(|file| _ = std::fs::remove_file(file));
    }
}

pub(crate) fn check_picture(path: &Path) -> Result<()> {
    if super::drivers::extension(path) != "png" {
        fail!(Argument, "the preview {} is a PNG picture; end its name in .png", path.display());
    }
    Ok(())
}

fn check_place(target: &Path, name: &Path, overwrite: bool, inputs: &[PathBuf]) -> Result<()> {
    let name = name.display();
    if inputs.iter().any(|input| input == target) {
        fail!(Output, "{name} is an input of this job; give the output another name");
    }
    match target.metadata() {
        Ok(found) if !found.is_file() => fail!(Output, "{name} is a folder or a device; give the name of a file"),
        Ok(_) if !overwrite => fail!(Output, "{name} exists; give --overwrite to replace it"),
        Ok(found) if found.permissions().readonly() => fail!(Output, "{name} is read-only; choose another name"),
        _ => Ok(()),
    }
}

/// All the outputs of a job. None is put in place unless all can be.
pub(crate) struct Outputs {
    pub main: Staged,
    pub preview: Option<Staged>,
    pub table: Option<Staged>,
}

impl Outputs {
    pub fn new(destination: &super::files::Destination, table: Option<&Path>, inputs: &[PathBuf]) -> Result<Self> {
        destination.preview.as_deref().map_or(Ok(()), check_picture)?;
        let stage = |path: &Path| Staged::new(path, destination.overwrite, inputs);
        let (main, preview) = (stage(&destination.path)?, destination.preview.as_deref().map(stage).transpose()?);
        let outputs = Self { main, preview, table: table.map(stage).transpose()? };
        let all: Vec<_> = outputs.all().collect();
        if let Some(twice) =
            all.iter().enumerate().find(|(i, one)| all[..*i].iter().any(|other| one.is_same_place(other)))
        {
            fail!(Argument, "{} is named for two outputs; give each its own name", twice.1.name.display());
        }
        Ok(outputs)
    }

    fn all(&self) -> impl Iterator<Item = &Staged> {
        self.preview.iter().chain(&self.table).chain([&self.main])
    }

    pub fn commit(self) -> Result<()> {
        super::guard::Messages::warn();
        let moves = self.all().map(|staged| Ok((staged, staged.moves()?))).collect::<Result<Vec<_>>>()?;
        for (staged, moves) in moves {
            staged.remove_stale_sidecars();
            moves.iter().try_for_each(|(from, to)| std::fs::rename(from, to)).map_err(|cause| staged.failure(cause))?;
        }
        Ok(())
    }
}
