//! The record of what a study has read: each input with its size, checksum, CRS and cell size.

use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;
use sha2::{Digest, Sha256};

use crate::error::Result;
use crate::geometry::{Grid, MapUnit};
use crate::host::{is_remote, shown};
use crate::runtime::Job;
use crate::storage::unreadable;

/// An input of this many bytes or more gets no checksum, since reading all of it could take far
/// longer than the study.
const TOO_LARGE_TO_HASH: u64 = 1_000_000_000;

#[derive(Serialize)]
pub(super) struct Source {
    /// What the study took from it, such as "terrain".
    pub role: &'static str,
    pub name: String,
    /// The bytes in all its files. It is `None` for what is on a server, or only in a host.
    pub size: Option<u64>,
    /// The checksum of its first file.
    pub sha256: Option<String>,
    pub crs: Option<String>,
    /// For a raster, the width and the height of a cell, and their unit.
    pub cell_size: Option<[f64; 2]>,
    pub cell_unit: Option<&'static str>,
    /// Each of its files, if it has several.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub parts: Vec<Part>,
    #[serde(skip)]
    files: Vec<PathBuf>,
}

#[derive(Serialize)]
pub(super) struct Part {
    name: String,
    size: u64,
    sha256: Option<String>,
}

/// A name without the password or the signature that an address may have.
pub(crate) fn public_name(path: &Path) -> String {
    let name = shown(path).display().to_string();
    if !is_remote(path) {
        return name;
    }

    let address = name.split('?').next().unwrap_or_default();
    let Some((scheme, rest)) = address.split_once("://") else {
        return address.into();
    };

    let authority = rest.split('/').next().unwrap_or_default();
    let after_login = authority.rfind('@').map_or(0, |at| at + 1);
    format!("{scheme}://{}", &rest[after_login..])
}

impl Source {
    pub fn new(role: &'static str, path: &Path, files: &[PathBuf], crs: Option<String>) -> Self {
        let mut seen = std::collections::HashSet::new();
        let on_disk = files
            .iter()
            .filter(|file| file.is_file() && seen.insert(*file));

        Self {
            role,
            name: public_name(path),
            size: None,
            sha256: None,
            crs,
            cell_size: None,
            cell_unit: None,
            parts: Vec::new(),
            files: on_disk.cloned().collect(),
        }
    }

    pub fn of_raster(role: &'static str, path: &Path, files: &[PathBuf], grid: &Grid) -> Self {
        let (factor, unit) = match grid.crs.unit {
            MapUnit::Metres(metres) => (metres, "m"),
            MapUnit::Degrees(degrees) => (degrees, "degree"),
        };
        let t = grid.transform;

        Self {
            cell_size: Some([t[1].hypot(t[4]), t[2].hypot(t[5])].map(|side| side * factor)),
            cell_unit: Some(unit),
            ..Self::new(role, path, files, grid.crs.name.clone())
        }
    }

    /// Fills in the sizes and the checksums.
    pub fn measure(&mut self, job: &Job) -> Result<()> {
        let size_of = |file: &PathBuf| file.metadata().map_or(0, |found| found.len());
        let total: u64 = self.files.iter().map(size_of).sum();

        for file in &self.files {
            let is_hashed = total < TOO_LARGE_TO_HASH;
            self.parts.push(Part {
                name: file.display().to_string(),
                size: size_of(file),
                sha256: is_hashed.then(|| checksum(file, job)).transpose()?,
            });
        }

        self.size = self.parts.first().map(|_| total);
        self.sha256 = self.parts.first().and_then(|part| part.sha256.clone());
        if self.parts.len() == 1 {
            self.parts.clear();
        }
        Ok(())
    }
}

fn checksum(path: &Path, job: &Job) -> Result<String> {
    let failure = |cause| unreadable(path.display(), cause);
    let mut file = std::fs::File::open(path).map_err(failure)?;

    let mut hash = Sha256::new();
    let mut buffer = vec![0; 1 << 20];
    loop {
        job.report(0.0)?;

        match file.read(&mut buffer).map_err(failure)? {
            0 => return Ok(hex::encode(hash.finalize())),
            count => hash.update(&buffer[..count]),
        }
    }
}
