//! Stamps: the size and the time of a file, which tell whether it has changed.

use std::path::Path;
use std::time::UNIX_EPOCH;

use super::storage::on_disk;

/// Viewers write these beside a raster, and they have no heights.
const NOTES: [&str; 4] = [".aux.xml", ".ovr", ".aux", ".rrd"];

/// The size and the time of a file on the disk, or of the archive that holds it.
pub(crate) fn of_disk(name: &Path) -> Option<String> {
    let found = on_disk(name)?.metadata().ok()?;
    let time = found
        .modified()
        .ok()?
        .duration_since(UNIX_EPOCH)
        .unwrap_or_else(|before| before.duration());

    Some(format!(
        "{} {}.{:09}",
        found.len(),
        time.as_secs(),
        time.subsec_nanos()
    ))
}

pub(crate) fn matters(name: &Path) -> bool {
    !NOTES
        .iter()
        .any(|ending| name.to_string_lossy().to_lowercase().ends_with(ending))
}

/// Lists the name and the stamp of each file that holds heights. Names have no folder, so that the
/// files may be moved together. The list is sorted.
pub(crate) fn listed<'a>(
    files: impl IntoIterator<Item = (&'a Path, Option<String>)>,
) -> Vec<(String, String)> {
    let named = files
        .into_iter()
        .filter(|(file, _)| matters(file))
        .map(|(file, stamp)| {
            let name = file.file_name().unwrap_or_default().to_string_lossy();
            // A signed address has secrets after its name.
            (
                name.split('?').next().unwrap_or_default().to_owned(),
                stamp.or_else(|| of_disk(file)).unwrap_or_default(),
            )
        });
    Vec::from_iter(std::collections::BTreeSet::from_iter(named))
}
