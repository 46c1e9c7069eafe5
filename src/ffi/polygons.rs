//! Results as polygons.

use std::ffi::c_void;

use super::boundary::{boundary, terrasight_status};
use super::grid::{read_grid, terrasight_grid, terrasight_read_callback};
use super::options::{terrasight_run, with_run};
use super::rows::reader;
use crate::error::{Result, fail};
use crate::outline::{Polygon, trace};
use crate::runtime::Job;

/// One valid polygon. Since API level 2.
#[repr(C)]
pub struct terrasight_polygon {
    pub size: usize,
    /// The value of its cells, or the number of their bit.
    pub value: u64,
    /// Its area in square metres.
    pub area: f64,
    /// Pairs of map x and y: its outline, counter-clockwise, and then its holes. Each ring is
    /// closed, and is followed by a pair of NaN.
    pub points: *const f64,
    pub point_count: usize,
}

/// Takes one polygon, which is valid during the call. Returns 0 on success.
pub type terrasight_polygon_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, polygon: *const terrasight_polygon) -> i32>;

/// Gives the host one polygon.
///
/// # Safety
/// The callback can be called with `data`.
pub(super) unsafe fn keeper(
    keep: terrasight_polygon_callback,
    data: *mut c_void,
) -> Result<impl FnMut(Polygon) -> Result<()>> {
    let Some(keep) = keep else {
        fail!(Argument, "`keep` is a null pointer")
    };

    Ok(move |Polygon { value, area, rings }| {
        let points: Vec<[f64; 2]> = rings
            .into_iter()
            .flat_map(|ring| ring.into_iter().map(Into::into).chain([[f64::NAN; 2]]))
            .collect();

        let size = size_of::<terrasight_polygon>();
        let polygon = terrasight_polygon {
            size,
            value: value.into(),
            area,
            points: points.as_ptr().cast(),
            point_count: points.len(),
        };

        // SAFETY: passed on from the caller.
        match unsafe { keep(data, &polygon) } {
            0 => Ok(()),
            code => fail!(Output, "the polygon callback returned {code}"),
        }
    })
}

/// Turns a raster result into polygons. Cells that have one value and join by their sides make one
/// polygon. The values 0 and UINT32_MAX make none.
///
/// @param grid The description of the terrain.
/// @param by_bit Not 0 to make polygons for each bit of the values, as for groups.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param read Gives each row of the result once, top to bottom, as uint32_t.
/// @param keep Takes each polygon.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_polygons(
    grid: *const terrasight_grid,
    by_bit: i32,
    run: *const terrasight_run,
    read: terrasight_read_callback,
    keep: terrasight_polygon_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let grid = read_grid(grid)?.0;
        let mut read = reader(read, data)?;
        let keep = &mut keeper(keep, data)?;

        with_run(run, |run| {
            let job = &Job::new(run)?;
            let read = &mut |slice: crate::geometry::Window, cells: &mut [u32]| {
                read(
                    slice,
                    bytemuck::cast_slice_mut(cells),
                    &job.share(slice.row, slice.rows, grid.rows),
                )
            };
            trace(&grid, grid.window(), by_bit != 0, read, keep, job)
        })
    })
}
