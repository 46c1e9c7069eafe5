//! Scratch files. They have no name, so the system removes them however the process ends.
//!
//! They are read and written by position, not mapped: mapped pages would count as resident memory,
//! and a full disk would kill the process where a write returns an error.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::system;
use crate::error::{Error, Result, fail, size_text};

pub(crate) struct Scratch {
    file: File,
    folder: PathBuf,
}

impl Scratch {
    /// Refuses a job that would need more than the free space in `folder`.
    pub fn check_space(folder: &Path, bytes: u64) -> Result<()> {
        let free = fs4::available_space(folder).map_err(|cause| failure(folder, cause))?;
        if free < bytes {
            fail!(
                            Resources,
            {scratch: bytes, free_scratch: free},
                            "the job needs {} of scratch space, but {} has {} free; choose another scratch folder or allow more memory",
                            size_text(bytes),
                            folder.display(),
                            size_text(free)
                        );
        }
        Ok(())
    }

    pub fn new(folder: &Path) -> Result<Self> {
        let file = tempfile::tempfile_in(folder).map_err(|cause| failure(folder, cause))?;
        Ok(Self {
            file,
            folder: folder.to_owned(),
        })
    }

    pub fn read(&self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        system::read_at(&self.file, bytes, offset).map_err(|cause| failure(&self.folder, cause))
    }

    pub fn write(&self, offset: u64, bytes: &[u8]) -> Result<()> {
        system::write_at(&self.file, bytes, offset).map_err(|cause| failure(&self.folder, cause))
    }
}

fn failure(folder: &Path, cause: std::io::Error) -> Error {
    Error::Resources(format!(
        "cannot use {} for scratch files: {cause}; choose another scratch folder or allow more memory",
        folder.display()
    ))
}

/// The memory and the scratch folder of one algorithm.
#[derive(Clone)]
pub(crate) struct Workspace {
    pub memory: u64,
    pub folder: PathBuf,
}

impl Workspace {
    pub fn share(&self, parts: u64) -> Self {
        Self {
            memory: self.memory / parts,
            ..self.clone()
        }
    }
}
