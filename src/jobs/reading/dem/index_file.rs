//! Finds and reads the file of a terrain's index.

use std::path::{Path, PathBuf};

use super::reader::Reader;
use crate::geometry::Window;
use crate::host::servers::SERVER_SETTINGS;
use crate::host::{NumberType, RasterFacts, SharedHost, WindowRequest, extension, is_remote};
use crate::inputs::stamps;
use crate::jobs::reading::served::versions;
use crate::storage::{Entry, Origin, StoredIndex, VERSION_KEY, warn_of_index};

/// The name under which an index records the values that a user has marked as voids in the host.
const VOID_RANGES: &str = "the layer's nodata";

/// The usual place of the index of a terrain, if that terrain is a file.
pub(super) fn beside(terrain: &Path) -> Option<PathBuf> {
    let is_address = is_remote(terrain) && !terrain.to_string_lossy().contains('?');
    if !is_address && !terrain.is_file() {
        return None;
    }

    let mut name = terrain.as_os_str().to_owned();
    name.push(".tsi");
    Some(name.into())
}

pub(crate) fn is_index(host: &SharedHost, path: &Path) -> bool {
    let Ok(raster) = host.quietly(|| host.open_raster(path, &[])) else {
        return false;
    };
    let mut items = raster.facts().metadata.iter();
    items.any(|item| item.starts_with(VERSION_KEY))
}

/// Opens an index. A failure is worth a warning if the user named the index, or if it is there.
pub(super) fn open(host: &SharedHost, path: &Path, is_named: bool) -> Option<StoredIndex> {
    let is_expected = is_named || path.exists();
    if !is_expected && !is_remote(path) {
        return None;
    }

    let name = path.display().to_string();
    let raster = match host.quietly(|| host.open_raster(path, SERVER_SETTINGS)) {
        Ok(raster) => raster,
        Err(cause) => {
            if is_expected {
                warn_of_index(&name, &format!("cannot be read ({cause})"));
            }
            return None;
        }
    };
    let metadata = raster.facts().metadata.clone();
    let size = (raster.facts().rows, raster.facts().cols);

    let host = host.clone();
    let read = move |window: Window, entries: &mut [Entry]| {
        let mut values = vec![0.0_f32; window.cells()];
        for band in 0..Entry::default().len() {
            let request = WindowRequest::new(band + 1, window, NumberType::Float32);
            host.quietly(|| raster.read(&request, bytemuck::cast_slice_mut(&mut values)))?;
            for (entry, &value) in entries.iter_mut().zip(&values) {
                entry[band] = value;
            }
        }
        Ok(())
    };

    Some(StoredIndex {
        name,
        metadata,
        size,
        read: Box::new(read),
    })
}

/// Why the stamps of a mosaic's files cannot tell whether the `index` still fits, if they cannot.
pub(super) fn doubt(index: &Path, facts: &RasterFacts, files: &[PathBuf]) -> Option<String> {
    if facts.format == "GTI" {
        return Some("cannot be checked, since a GTI does not list its tiles".into());
    }
    if facts.format != "VRT" {
        return None;
    }

    let modified = |file: &Path| file.metadata().and_then(|found| found.modified()).ok();
    let made = modified(index);

    for source in files
        .iter()
        .filter(|file| Some(*file) != facts.file.as_ref())
    {
        if is_remote(source) && extension(source) == "vrt" {
            let name = source.display();
            return Some(format!(
                "cannot be checked, since {name} is a mosaic within a mosaic on a server"
            ));
        }

        // Viewers keep their statistics in this file too, which change no height.
        let mut notes = source.as_os_str().to_owned();
        notes.push(".aux.xml");

        if made.is_some() && modified(notes.as_ref()) > made {
            let xml = std::fs::read_to_string(&notes).unwrap_or_default();
            if ["<Scale>", "<Offset>", "<NoDataValue"]
                .iter()
                .any(|tag| xml.contains(tag))
            {
                return Some(format!("was made before {} changed", notes.display()));
            }
        }
    }
    None
}

/// What heights are read from. Each file that is on a server is asked for its version.
pub(super) fn origin(host: &SharedHost, reader: &Reader, files: &[PathBuf]) -> Origin {
    let Reader {
        band, void_ranges, ..
    } = reader;
    let versions = versions(host, files, !reader.raster.needs_calling_thread());
    let mut stamped = Vec::from_iter(files.iter().map(PathBuf::as_path).zip(versions));

    if !void_ranges.is_empty() {
        let ranges = format!("{void_ranges:?}").to_lowercase();
        stamped.push((Path::new(VOID_RANGES), Some(ranges)));
    }

    Origin {
        band: *band,
        stamps: stamps::listed(stamped),
    }
}
