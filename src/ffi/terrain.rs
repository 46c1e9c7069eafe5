//! The handle of a prepared terrain.

use std::ffi::c_void;

use super::boundary::{array, boundary, check_pointer, terrasight_status};
use super::grid::{read_grid, terrasight_grid};
use super::options::{terrasight_run, with_run};
use super::rows::{reader, terrasight_read_callback};
use crate::error::Result;
use crate::terrain::{Source, Terrain};

/// Heights and their tile maxima. It never changes, so any number of threads can use it at once.
pub struct terrasight_terrain(Terrain<'static>);

/// # Safety
/// `handle` is null or alive, and outlives the result.
pub(super) unsafe fn read_terrain<'a>(handle: *const terrasight_terrain) -> Result<&'a Terrain<'static>> {
    check_pointer(handle, "terrain")?;
    // SAFETY: passed on from the caller.
    Ok(unsafe { &(*handle).0 })
}

/// # Safety
/// `handle` is null or points to a pointer.
unsafe fn hand_over(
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

/// Prepares `heights`, a buffer of `heights_size` bytes whose rows start `row_stride` values apart
/// (0 means `cols`). They are used in place: keep them, unchanged, until the terrain is freed.
/// On failure `*terrain` is NULL.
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
            let ((grid, sample), bytes) = (read_grid(grid)?, array(heights.cast(), heights_size, "heights")?);
            with_run(run, |run| {
                Terrain::from_bytes(&grid, bytes, sample, if row_stride == 0 { grid.cols } else { row_stride }, run)
            })
        })
    }
}

/// Prepares a terrain of any size from its rows. What does not fit in half of the memory budget
/// goes to scratch until the terrain is freed. On failure `*terrain` is NULL.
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
            let ((grid, sample), read) = (read_grid(grid)?, &mut reader(read, data)?);
            with_run(run, |run| Terrain::from_source(&mut Source::new(&grid, sample, read), run))
        })
    }
}

/// Frees a terrain that no call is using. NULL is ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_free(terrain: *mut terrasight_terrain) {
    if !terrain.is_null() {
        // SAFETY: the handle came from `hand_over`, and the caller frees it once.
        drop(unsafe { Box::from_raw(terrain) });
    }
}
