//! Files that only GDAL can reach: those in archives and on servers.

use std::ffi::{CStr, CString};
use std::path::{Path, PathBuf};

use gdal::Dataset;

use super::guard::{attempted, c_path, copied, no_reason, silently, with_settings};
use crate::host::servers::SERVER_SETTINGS;
use crate::host::{Outcome, Stamp, is_remote};

struct File(*mut gdal_sys::VSILFILE);

impl File {
    fn open(name: &Path) -> Outcome<Self> {
        attempted(|| {
            let name = c_path(name)?;

            // SAFETY: both strings are terminated.
            let handle = unsafe { gdal_sys::VSIFOpenL(name.as_ptr(), c"rb".as_ptr()) };
            if handle.is_null() {
                Err(no_reason())
            } else {
                Ok(Self(handle))
            }
        })
    }
}

impl Drop for File {
    fn drop(&mut self) {
        // SAFETY: the handle is open, and is closed once.
        silently(|| unsafe { gdal_sys::VSIFCloseL(self.0) });
    }
}

pub(super) fn read(name: &Path, offset: u64, bytes: &mut [u8]) -> Outcome<usize> {
    let file = File::open(name)?;

    // SAFETY: the handle is open, and the buffer has that many bytes.
    Ok(silently(|| unsafe {
        gdal_sys::VSIFSeekL(file.0, offset, libc::SEEK_SET);
        gdal_sys::VSIFReadL(bytes.as_mut_ptr().cast(), 1, bytes.len(), file.0)
    }))
}

pub(super) fn stamp(name: &Path) -> Outcome<Stamp> {
    if is_remote(name) {
        return with_settings(SERVER_SETTINGS, || from_server(name));
    }

    let file = File::open(name)?;
    // SAFETY: the handle is open.
    let length = silently(|| unsafe {
        let found_end = gdal_sys::VSIFSeekL(file.0, 0, libc::SEEK_END) == 0;
        found_end.then(|| gdal_sys::VSIFTellL(file.0))
    });

    Ok(Stamp {
        length,
        ..Stamp::default()
    })
}

/// The name of a file on a server in GDAL's virtual file system.
fn virtual_name(name: &Path) -> Outcome<CString> {
    let name = name.to_string_lossy();
    let prefix = if name.starts_with("/vsi") {
        ""
    } else {
        "/vsicurl/"
    };

    CString::new(format!("{prefix}{name}")).map_err(|cause| cause.to_string())
}

pub(super) fn forget(name: &Path) -> Outcome<()> {
    let name = virtual_name(name)?;

    // SAFETY: the string is terminated.
    silently(|| unsafe { gdal_sys::VSICurlPartialClearCache(name.as_ptr()) });
    Ok(())
}

fn from_server(name: &Path) -> Outcome<Stamp> {
    let name = virtual_name(name)?;

    // SAFETY: the strings are terminated. The list is ours, owns the values that are copied, and is
    // freed once.
    Ok(silently(|| unsafe {
        let headers =
            gdal_sys::VSIGetFileMetadata(name.as_ptr(), c"HEADERS".as_ptr(), std::ptr::null_mut());
        let header = |key: &CStr| copied(gdal_sys::CSLFetchNameValue(headers.cast(), key.as_ptr()));

        let stamp = Stamp {
            length: header(c"Content-Length").parse().ok(),
            etag: header(c"ETag"),
            modified: header(c"Last-Modified"),
        };

        gdal_sys::CSLDestroy(headers);
        stamp
    }))
}

/// The files that a dataset is made of.
pub(super) fn of_dataset(dataset: &Dataset) -> Vec<PathBuf> {
    // SAFETY: the dataset is alive. The list is ours, ends with a null pointer, and is freed once.
    silently(|| unsafe {
        let list = gdal_sys::GDALGetFileList(dataset.c_dataset());
        let count = gdal_sys::CSLCount(list.cast()) as usize;
        let files = (0..count).map(|i| copied(*list.add(i)).into()).collect();
        gdal_sys::CSLDestroy(list);
        files
    })
}
