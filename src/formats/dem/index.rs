//! The file of a terrain's index.

use std::ffi::CString;
use std::path::{Path, PathBuf};

use gdal::raster::Buffer;
use gdal::{Dataset, DriverManager, Metadata};

use super::reader;
use crate::formats::guard::{Messages, checked, copied};
use crate::formats::{crs, drivers, members};
use crate::inputs::stamps;
use crate::terrain::{Entry, NewIndex, Origin, StoredIndex, VERSION_KEY, Window, warn_of_index};

const BANDS: [&str; 3] = ["greatest height (m)", "has a void", "check"];
const BLOCK: usize = 128;

/// The usual place of the index of a terrain, if that is a file.
pub(crate) fn beside(terrain: &Path) -> Option<PathBuf> {
    let is_address = members::is_remote(terrain) && !terrain.to_string_lossy().contains('?');
    (is_address || terrain.is_file()).then(|| {
        let mut name = terrain.as_os_str().to_owned();
        name.push(".tsi");
        name.into()
    })
}

pub(crate) fn is_index(path: &Path) -> bool {
    reader::open(path).is_ok_and(|dataset| dataset.metadata_item(VERSION_KEY, "").is_some())
}

/// `None` if it cannot be opened. That is worth a warning if it `is_named` by the user, or is there.
pub(super) fn open(path: &Path, is_named: bool) -> Option<StoredIndex> {
    if !is_named && !members::is_remote(path) && !path.exists() {
        return None;
    }
    let (_quiet, name) = (Messages::catch(), path.display().to_string());
    let dataset = reader::open(path)
        .map_err(|cause| {
            (is_named || path.exists())
                .then(|| warn_of_index(&name, &format!("cannot be read ({cause})")))
        })
        .ok()?;
    let (metadata, (cols, rows)) = (
        dataset.metadata_domain("").unwrap_or_default(),
        dataset.raster_size(),
    );
    let read = move |window: Window, entries: &mut [Entry]| {
        let (_quiet, size) = (Messages::catch(), (window.cols, window.rows));
        (0..BANDS.len()).try_for_each(|i| {
            let place = (window.col as isize, window.row as isize);
            let values = checked(|| {
                dataset
                    .rasterband(i + 1)?
                    .read_as::<f32>(place, size, size, None)
            })?;
            entries
                .iter_mut()
                .zip(values.data())
                .for_each(|(entry, &value)| entry[i] = value);
            Ok(())
        })
    };
    Some(StoredIndex {
        name,
        metadata,
        size: (rows, cols),
        read: Box::new(read),
    })
}

/// Writes it as a GeoTIFF that lies over its terrain.
pub(super) fn write(index: &NewIndex, path: &Path, terrain: &Dataset) -> Result<(), String> {
    let layout = [
        "TILED=YES",
        "COMPRESS=DEFLATE",
        "ZLEVEL=1",
        "INTERLEAVE=BAND",
        "BIGTIFF=IF_SAFER",
    ]
    .map(String::from);
    let blocks = ["X", "Y"].map(|axis| format!("BLOCK{axis}SIZE={BLOCK}"));
    let (options, (rows, cols)) = (
        drivers::creation_options(layout.iter().chain(&blocks))
            .map_err(|cause| cause.to_string())?,
        index.size,
    );
    let (transform, system) = (
        terrain.geo_transform().ok(),
        crs::stated(terrain.spatial_ref().ok()),
    );
    checked(|| {
        let driver = DriverManager::get_driver_by_name("GTiff")?;
        let mut file = driver.create_with_band_type_with_options::<f32, _>(
            path,
            cols,
            rows,
            BANDS.len(),
            &options,
        )?;
        if let Some(t) = transform {
            file.set_geo_transform(&std::array::from_fn(|i| {
                if i % 3 == 0 {
                    t[i]
                } else {
                    t[i] * index.side as f64
                }
            }))?;
        }
        system
            .iter()
            .try_for_each(|system| file.set_spatial_ref(&crs::horizontal(system)))?;
        for (key, value) in index
            .metadata
            .iter()
            .filter_map(|item| item.split_once('='))
        {
            file.set_metadata_item(key, value, "")?;
        }
        (1..)
            .zip(BANDS)
            .try_for_each(|(band, name)| file.rasterband(band)?.set_description(name))?;
        for first in (0..rows).step_by(BLOCK) {
            let entries = Vec::from_iter(index.entries(first..rows.min(first + BLOCK)));
            let size = (cols, entries.len() / cols);
            for i in 0..BANDS.len() {
                let values = &mut Buffer::new(size, entries.iter().map(|entry| entry[i]).collect());
                file.rasterband(i + 1)?
                    .write((0, first as isize), size, values)?;
            }
        }
        file.close()
    })
}

/// Asks a server about each file that is on one.
pub(super) fn origin(band: usize, files: &[PathBuf]) -> Origin {
    let stamp = |file: &Path| {
        members::is_remote(file)
            .then(|| from_server(file))
            .flatten()
    };
    Origin {
        band,
        stamps: stamps::listed(files.iter().map(|file| (file.as_path(), stamp(file)))),
    }
}

/// The ETag of a file, or else its length and its time.
fn from_server(file: &Path) -> Option<String> {
    let name = file.to_str()?;
    let name = CString::new(if name.starts_with("/vsi") {
        name.into()
    } else {
        format!("/vsicurl/{name}")
    })
    .ok()?;
    // SAFETY: the strings are terminated. The list is ours, owns the values that are copied, and is freed once.
    let [tag, length, time] = unsafe {
        let list =
            gdal_sys::VSIGetFileMetadata(name.as_ptr(), c"HEADERS".as_ptr(), std::ptr::null_mut());
        let values = [c"ETag", c"Content-Length", c"Last-Modified"]
            .map(|key| copied(gdal_sys::CSLFetchNameValue(list.cast(), key.as_ptr())));
        gdal_sys::CSLDestroy(list);
        values
    };
    Some(if tag.is_empty() {
        format!("{length} {time}")
    } else {
        tag
    })
}
