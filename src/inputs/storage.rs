//! Where input files are: on the disk, or inside archives.

use std::io::Read;
use std::path::{Path, PathBuf};

/// A place that files can be read from.
pub(crate) trait Storage {
    fn open(&self, name: &Path) -> Option<Box<dyn Read>>;
    fn length(&self, name: &Path) -> Option<u64>;
}

/// The file system, without the files inside archives.
pub(crate) struct Disk;

impl Storage for Disk {
    fn open(&self, name: &Path) -> Option<Box<dyn Read>> {
        Some(Box::new(
            name.is_file().then(|| std::fs::File::open(name))?.ok()?,
        ))
    }

    fn length(&self, name: &Path) -> Option<u64> {
        name.metadata().ok().map(|found| found.len())
    }
}

/// The file on disk behind a name: itself, or the archive that holds it. Other names stay as they
/// are.
pub(super) fn on_disk(name: &Path) -> Option<PathBuf> {
    let Some(inner) = name.to_str().and_then(|name| name.strip_prefix("/vsi")) else {
        return Some(name.into());
    };

    let (kind, rest) = inner.split_once('/')?;
    let rest = match kind {
        "subfile" => rest.split_once(',')?.1,
        "zip" | "gzip" | "tar" | "7z" | "rar" | "sparse" => rest,
        _ => return None,
    };

    // Braces may set an archive's name apart, and a nested name may share its first slash.
    let rest = if rest.starts_with('{') {
        rest.replace(['{', '}'], "")
    } else {
        rest.into()
    };

    let nested = on_disk(Path::new(&if rest.starts_with("vsi") {
        format!("/{rest}")
    } else {
        rest
    }))?;

    nested
        .ancestors()
        .find(|path| path.is_file())
        .map(Path::to_owned)
}
