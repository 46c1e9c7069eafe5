//! The files that a job reads. One list of them serves two guards: none may be cut short, and no
//! output may replace one.

pub(crate) mod stamps;
mod storage;
pub(crate) mod truncation;

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use self::storage::on_disk;
pub(crate) use self::storage::{Disk, Storage};
use crate::error::{Result, fail};
use crate::runtime::system::is_same_file;

/// Files beside a raster that GDAL reads as part of it.
const COMPANIONS: [&str; 4] = ["", ".msk", ".ovr", ".aux.xml"];

/// Files as GDAL names them, with all that each refers to.
#[derive(Clone, Default)]
pub(crate) struct Inputs {
    files: Vec<PathBuf>,
    /// The files that are read all through a job, each with the stamp that it had at the start.
    watched: Vec<(PathBuf, Option<String>)>,
    /// The files that are mapped into memory, each with a flag that is set if reading the map
    /// fails.
    mapped: Vec<(PathBuf, Arc<AtomicBool>)>,
    /// A check for each raster on a server, which fails if a file of that raster has been replaced.
    pub served: Vec<Arc<dyn Fn() -> Result<()> + Send + Sync>>,
}

impl Inputs {
    /// Adds the files of a dataset, unless one of them is truncated.
    pub fn add(&mut self, files: Vec<PathBuf>, storage: &dyn Storage) -> Result<()> {
        truncation::check(&files, storage)?;
        self.files
            .extend(files.iter().filter_map(|name| on_disk(name)));
        Ok(())
    }

    /// The files on a disk, in the order in which they were added.
    pub fn files(&self) -> &[PathBuf] {
        &self.files
    }

    /// Whether replacing or removing `path` would harm an input.
    pub fn include(&self, path: &Path) -> bool {
        let Ok(real) = path.canonicalize() else {
            return false;
        };

        let text = real.to_string_lossy();
        let mut owners = COMPANIONS
            .iter()
            .filter_map(|suffix| text.strip_suffix(suffix))
            .map(Path::new)
            .chain([path]);
        owners.any(|owner| self.files.iter().any(|input| is_same_file(owner, input)))
    }

    /// Refuses an output that would replace an input.
    pub fn guard(&self, output: &Path) -> Result<()> {
        if self.include(output) {
            fail!(
                Output,
                "{} is an input of this job; give the output another name",
                output.display()
            );
        }
        Ok(())
    }
}

impl Inputs {
    pub fn with(&self, others: &Self) -> Self {
        Self {
            files: [&self.files[..], &others.files].concat(),
            watched: [&self.watched[..], &others.watched].concat(),
            mapped: [&self.mapped[..], &others.mapped].concat(),
            served: [&self.served[..], &others.served].concat(),
        }
    }

    /// Adds a file that may be damaged, and is only not to be replaced.
    pub fn protect(&mut self, file: &Path) {
        self.files.push(file.into());
    }

    /// Notes the stamps of the files so far, which may not change from now on.
    pub fn watch(&mut self) {
        let files = self.files.iter().filter(|file| stamps::matters(file));
        self.watched = files
            .map(|file| (file.clone(), stamps::of_disk(file)))
            .collect();
    }

    pub fn watch_map(&mut self, file: &Path, failed: Arc<AtomicBool>) {
        self.mapped.push((file.into(), failed));
    }

    /// Fails if what was read cannot be trusted.
    pub fn check_unchanged(&self) -> Result<()> {
        if let Some((file, _)) = self
            .watched
            .iter()
            .find(|(file, stamp)| stamps::of_disk(file) != *stamp)
        {
            fail!(
                Input,
                "{} changed while it was being read; run the job again",
                file.display()
            );
        }

        if let Some((file, _)) = self
            .mapped
            .iter()
            .find(|(_, failed)| failed.load(std::sync::atomic::Ordering::SeqCst))
        {
            fail!(
                Input,
                "cannot read {}: its disk failed while it was being read",
                file.display()
            );
        }
        self.served.iter().try_for_each(|check| check())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_archive_is_an_input_however_its_member_is_named() {
        let folder = tempfile::tempdir().unwrap();
        let archive = folder.path().join("a.zip");
        let other = folder.path().join("b.zip");
        for file in [&archive, &other].iter() {
            std::fs::write(file, "").unwrap();
        }

        for name in [
            "/vsizip/@/x/dem.tif",
            "/vsigzip/@",
            "/vsizip/{@}/dem.tif",
            "/vsigzip//vsizip/@/d.gz",
            "/vsisubfile/9_99,@",
        ] {
            let mut inputs = Inputs::default();
            inputs
                .add(
                    vec![name.replace('@', archive.to_str().unwrap()).into()],
                    &Disk,
                )
                .unwrap();

            assert!(
                inputs.include(&archive) && !inputs.include(&other),
                "{name}"
            );
        }
    }
}
