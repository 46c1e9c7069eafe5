//! Heights that a host reads by windows, and their index.

use std::ffi::c_void;
use std::path::Path;
use std::sync::Arc;

use super::boundary::{
    Growing, array, boundary, c_string, check_pointer, count, init, lossy, terrasight_status, texts,
};
use super::grid::{
    read_grid, terrasight_grid, terrasight_index, terrasight_read_callback, terrasight_windows,
};
use super::options::{terrasight_run, with_run};
use super::rows::reader;
use crate::error::{Result, fail};
use crate::geometry::{Grid, SampleType, Window};
use crate::inputs::stamps;
use crate::messages::warning;
use crate::runtime::{Job, on_calling_thread};
use crate::storage::{Access, Entry, Origin, StoredIndex, WindowReader, are_cheap};
use crate::terrain::Source;

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_windows {
    const NAME: &str = "terrasight_windows";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_windows to its default.
///
/// @param windows The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_windows_init(
    windows: *mut terrasight_windows,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(windows, size) }
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_index {
    const NAME: &str = "terrasight_index";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_index to its default.
///
/// @param index The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_index_init(
    index: *mut terrasight_index,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(index, size) }
}

struct HostWindows {
    read: terrasight_read_callback,
    /// The address of its data.
    data: usize,
    name: String,
    block: (usize, usize),
}

impl WindowReader for HostWindows {
    fn name(&self) -> String {
        self.name.clone()
    }

    fn block(&self) -> (usize, usize) {
        self.block
    }

    fn needs_calling_thread(&self) -> bool {
        true
    }

    fn read(&self, window: Window, bytes: &mut [u8]) -> Result<()> {
        let read = self.read;
        let data = self.data;
        let heights = bytes.as_mut_ptr() as usize;

        let Some(read) = read else {
            fail!(Argument, "`read` is a null pointer")
        };

        // SAFETY: the host vouched for the callback and its data. The buffer has the size that the
        // window implies, and this thread waits until it is filled.
        let call = move || unsafe { read(data as _, &window.into(), heights as _) };
        match on_calling_thread(call)? {
            0 => Ok(()),
            code => fail!(
                Input,
                "the read callback returned {code} for the window from row {}, column {}",
                window.row,
                window.col
            ),
        }
    }
}

/// Where a host's heights come from.
pub(super) struct Supply {
    pub read: terrasight_read_callback,
    pub data: *mut c_void,
    pub access: Access,
}

/// The given callback or, if that is null, the windows of the grid, which is `own`.
///
/// # Safety
/// The header's rules hold for `grid`.
pub(super) unsafe fn supply(
    grid: *const terrasight_grid,
    own: &Grid,
    sample: SampleType,
    read: terrasight_read_callback,
    data: *mut c_void,
) -> Result<Supply> {
    // SAFETY: passed on from the caller.
    unsafe {
        let windows = terrasight_grid::read(grid)?.windows;
        if read.is_some() || windows.is_null() {
            return Ok(Supply {
                read,
                data,
                access: Access::default(),
            });
        }

        let windows @ terrasight_windows { read, data, .. } = terrasight_windows::read(windows)?;
        let block = (
            count(windows.block_rows, "block_rows")?.max(1),
            count(windows.block_cols, "block_cols")?.max(1),
        );

        let name = if windows.name.is_null() {
            "the terrain".into()
        } else {
            lossy(windows.name).into_owned()
        };

        let stored = (!windows.index.is_null())
            .then(|| read_index(windows.index))
            .transpose()?;
        let origin = origin(&windows)?;

        if stored.is_some() && !are_cheap(block) {
            warning!(
                "{name} cannot be read a tile at a time, so an index spares no reading; convert it to a COG"
            );
        }

        let access = Access {
            flat: None,
            tile: Some(block).filter(|block| (2..own.cols).contains(&block.1)),
            index: stored
                .filter(|_| are_cheap(block))
                .and_then(|stored| stored.vet(own, sample, &origin))
                .map(Into::into),
            windows: are_cheap(block).then(|| {
                Arc::new(HostWindows {
                    read,
                    data: data as usize,
                    name,
                    block,
                }) as _
            }),
        };
        Ok(Supply { read, data, access })
    }
}

/// # Safety
/// The header's rules hold for `windows`.
unsafe fn origin(windows: &terrasight_windows) -> Result<Origin> {
    // SAFETY: passed on from the caller.
    unsafe {
        let files = texts(windows.files);
        let given = if windows.stamps.is_null() {
            &[]
        } else {
            array(windows.stamps, files.len(), "stamps")?
        };

        let stamp = |i: usize| {
            given
                .get(i)
                .filter(|stamp| !stamp.is_null())
                .map(|&stamp| lossy(stamp).into_owned())
        };

        let stamps = stamps::listed(
            files
                .iter()
                .enumerate()
                .map(|(i, file)| (Path::new(file), stamp(i))),
        );

        Ok(Origin {
            band: count(windows.band, "band")?.max(1),
            stamps,
        })
    }
}

/// # Safety
/// The header's rules hold for `index`, for as long as the result lives.
unsafe fn read_index(index: *const terrasight_index) -> Result<StoredIndex> {
    // SAFETY: passed on from the caller.
    unsafe {
        let own = terrasight_index::read(index)?;
        let size = (count(own.rows, "rows")?, count(own.cols, "cols")?);
        let entries: &[Entry] = array(own.values.cast(), size.0.saturating_mul(size.1), "values")?;

        let read = move |window: Window, part: &mut [Entry]| {
            let lines = window.row_range().zip(part.chunks_mut(window.cols));
            for (row, line) in lines {
                line.copy_from_slice(&entries[row * size.1 + window.col..][..window.cols]);
            }
            Ok(())
        };

        let name = if own.name.is_null() {
            "that was given".into()
        } else {
            lossy(own.name).into_owned()
        };

        Ok(StoredIndex {
            name,
            metadata: texts(own.metadata),
            size,
            read: Box::new(read),
        })
    }
}

/// Takes an index, which is valid during the call. Returns 0 on success.
pub type terrasight_index_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, index: *const terrasight_index) -> i32>;

/// Reads all heights once and makes their index, with which later calls read only the tiles that
/// matter.
///
/// @param grid The description of the terrain, with its `windows`.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes the index. Copy what you want to store.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_prepare(
    grid: *const terrasight_grid,
    run: *const terrasight_run,
    keep: terrasight_index_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let (own, sample) = read_grid(grid)?;
        let windows = terrasight_grid::read(grid)?.windows;
        check_pointer(windows, "windows")?;

        let Some(keep) = keep else {
            fail!(Argument, "`keep` is a null pointer")
        };

        let origin = origin(&terrasight_windows::read(windows)?)?;
        let supply = supply(grid, &own, sample, None, data)?;
        let read = &mut reader(supply.read, supply.data)?;

        let source = &mut Source {
            access: supply.access,
            ..Source::new(&own, sample, read)
        };

        let made = with_run(run, |run| source.index(&origin, &Job::new(run)?))?;
        let entries = Vec::from_iter(made.entries(0..made.size.0));
        let items = Vec::from_iter(made.metadata.iter().map(|item| c_string(item)));

        let metadata = Vec::from_iter(
            items
                .iter()
                .map(|item| item.as_ptr())
                .chain([std::ptr::null()]),
        );

        let index = terrasight_index {
            size: size_of::<terrasight_index>(),
            name: std::ptr::null(),
            rows: made.size.0 as u64,
            cols: made.size.1 as u64,
            side: made.side as u64,
            values: entries.as_ptr().cast(),
            metadata: metadata.as_ptr(),
        };

        match keep(data, &index) {
            0 => Ok(()),
            code => fail!(Output, "the index callback returned {code}"),
        }
    })
}
