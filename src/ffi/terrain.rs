//! The handle of a prepared terrain.

use std::ffi::c_void;

use super::boundary::{Growing, array, boundary, check_pointer, terrasight_status};
use super::grid::{read_grid, terrasight_grid, terrasight_read_callback};
use super::layers::read_cover;
use super::options::{terrasight_run, with_run};
use super::rows::reader;
use super::windows::{Supply, supply};
use crate::error::Result;
use crate::geometry::SampleType;
use crate::terrain::{Source, Terrain};

/// Heights and their tile maxima. It never changes, so any number of threads can use it at once.
pub struct terrasight_terrain(Terrain<'static>);

/// # Safety
/// `handle` is null or alive, and outlives the result.
pub(super) unsafe fn read_terrain<'a>(
    handle: *const terrasight_terrain,
) -> Result<&'a Terrain<'static>> {
    check_pointer(handle, "terrain")?;
    // SAFETY: passed on from the caller.
    Ok(unsafe { &(*handle).0 })
}

/// # Safety
/// `handle` is null or points to a pointer.
pub(super) unsafe fn hand_over(
    handle: *mut *mut terrasight_terrain,
    make: impl FnOnce() -> Result<Terrain<'static>>,
) -> terrasight_status {
    boundary(|| {
        check_pointer(handle, "terrain")?;

        // SAFETY: passed on from the caller.
        unsafe {
            handle.write(std::ptr::null_mut());
            handle.write(Box::into_raw(Box::new(terrasight_terrain(make()?))));
        }
        Ok(())
    })
}

/// Prepares a terrain from heights in memory.
///
/// @param grid The description of the terrain.
/// @param heights The heights row by row, in the grid's sample type. They are not copied: keep
///   them, unchanged, until the terrain is freed.
/// @param heights_size The bytes in `heights`.
/// @param row_stride The values from the start of one row to the start of the next, or 0 for the
///   grid's `cols`.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
///   terrasight_terrain_free.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_new(
    grid: *const terrasight_grid,
    heights: *const c_void,
    heights_size: usize,
    row_stride: usize,
    run: *const terrasight_run,
    terrain: *mut *mut terrasight_terrain,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe {
        hand_over(terrain, || {
            let (own, sample) = read_grid(grid)?;
            let bytes = array(heights.cast(), heights_size, "heights")?;
            let cover = read_cover(grid, &own)?;

            let stride = if row_stride == 0 {
                own.cols
            } else {
                row_stride
            };

            with_run(run, |run| {
                Terrain::from_bytes(&own, bytes, sample, stride, run)?
                    .with_cover(cover.as_ref(), run)
            })
        })
    }
}

/// Runs `work` with the rows and the layers of a grid.
///
/// # Safety
/// The header's rules hold for `grid`, and `read` can be called with `data`.
pub(super) unsafe fn with_source<T>(
    grid: *const terrasight_grid,
    read: terrasight_read_callback,
    data: *mut c_void,
    work: impl FnOnce(&mut Source) -> Result<T>,
) -> Result<T> {
    // SAFETY: passed on from the caller.
    unsafe {
        let (own, sample) = read_grid(grid)?;
        if let (None, Some(source)) = (read, terrasight_grid::read(grid)?.source.as_ref()) {
            let cover = read_cover(grid, &own)?;
            return source.with_heights((&own, sample), cover.as_ref(), work);
        }

        let Supply { read, data, access } = supply(grid, &own, sample, read, data)?;
        let read = &mut reader(read, data)?;
        let cover = read_cover(grid, &own)?;

        work(&mut Source {
            cover: cover.as_ref(),
            access,
            ..Source::new(&own, sample, read)
        })
    }
}

/// Prepares a terrain of any size from its rows. What does not fit in half of the memory budget
/// goes to scratch, until the terrain is freed.
///
/// @param grid The description of the terrain.
/// @param read Gives each row of heights once, top to bottom. It may be NULL if the grid has
///   `windows` or a `source`.
/// @param data Passed to each callback as it is.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
///   terrasight_terrain_free.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_from_rows(
    grid: *const terrasight_grid,
    read: terrasight_read_callback,
    data: *mut c_void,
    run: *const terrasight_run,
    terrain: *mut *mut terrasight_terrain,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe {
        hand_over(terrain, || {
            with_source(grid, read, data, |source| {
                with_run(run, |run| Terrain::from_source(source, run))
            })
        })
    }
}

/// Prepares a terrain of any size whose windows can be read at any time. What does not fit in half
/// of the memory budget is read again when it is needed. With an index, nothing is read until then.
///
/// @param grid The description of the terrain, with its `windows`.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param terrain Gets the new terrain, or NULL after a failure. You own it: free it with
///   terrasight_terrain_free.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_from_windows(
    grid: *const terrasight_grid,
    run: *const terrasight_run,
    terrain: *mut *mut terrasight_terrain,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { terrasight_terrain_from_rows(grid, None, std::ptr::null_mut(), run, terrain) }
}

/// Describes a prepared terrain, such as one that was opened from a file.
///
/// @param terrain A prepared terrain.
/// @param grid Gets its size, its transform, its units and its ellipsoid. No pointer in it is set.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_grid(
    terrain: *const terrasight_terrain,
    grid: *mut terrasight_grid,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let size = terrasight_grid::size_at(grid)?;
        let described =
            terrasight_grid::DEFAULT.describing(&read_terrain(terrain)?.grid, SampleType::F32);
        described.write(grid, size)
    })
}

/// Frees a prepared terrain.
///
/// @param terrain A terrain that no call is using, or NULL.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_free(terrain: *mut terrasight_terrain) {
    if !terrain.is_null() {
        // SAFETY: the handle came from `hand_over`, and the caller frees it once.
        drop(unsafe { Box::from_raw(terrain) });
    }
}
