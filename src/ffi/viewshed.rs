//! One observer: viewsheds and lines of sight.

use std::ffi::c_void;

use super::boundary::{Growing, array, boundary, buffer, check_pointer, init, terrasight_status};
use super::grid::{read_grid, terrasight_grid, terrasight_read_callback, terrasight_window};
use super::observer::{read_observer, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::rows::{terrasight_write_callback, writer};
use super::terrain::{read_terrain, terrasight_terrain, with_source};
use crate::bands::Stream;
use crate::runtime::Job;
use crate::sight::{Sight, warnings};
use crate::viewshed::{Plan, Summary, sample};

/// The figures of one viewshed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_summary {
    pub size: usize,
    /// The part of the grid that the output covers.
    pub window: terrasight_window,
    pub observer_row: i64,
    pub observer_col: i64,
    pub eye_altitude: f64,
    pub visible_cells: u64,
    /// The area of the visible cells in square metres.
    pub visible_area: f64,
    /// The metres by which the model moved the observer to its cell's centre. Since API level 2.
    pub observer_moved: f64,
}

// SAFETY: it begins with its size, and holds numbers, for which zeros are valid.
unsafe impl Growing for terrasight_summary {
    const NAME: &str = "terrasight_summary";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, observer_moved);
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

impl From<Summary> for terrasight_summary {
    fn from(
        Summary {
            window,
            observer_cell,
            eye_altitude,
            visible_cells,
            visible_area,
            observer_moved,
            ..
        }: Summary,
    ) -> Self {
        let (observer_row, observer_col) = observer_cell;
        Self {
            size: 0,
            window: window.into(),
            observer_row,
            observer_col,
            eye_altitude,
            visible_cells,
            visible_area,
            observer_moved,
        }
    }
}

/// Many hosts show no summary, so the log has what their users need of it.
fn told(summary: Summary) -> terrasight_summary {
    warnings::tell_of_move(summary.observer_moved);
    summary.into()
}

/// Makes a terrasight_summary ready to be filled.
///
/// @param summary The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_summary_init(
    summary: *mut terrasight_summary,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(summary, size) }
}

/// Says which part of the grid a viewshed covers. That is all of the grid, unless the options crop
/// it.
///
/// @param grid The description of the terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param options The model and the other options, or NULL for the defaults.
/// @param window Gets the cells of the result.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
///   observer cannot stand there.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_viewshed_window(
    grid: *const terrasight_grid,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    window: *mut terrasight_window,
) -> terrasight_status {
    boundary(|| {
        check_pointer(window, "window")?;

        // SAFETY: the header's rules bind the caller.
        unsafe {
            window.write(
                read_grid(grid)?
                    .0
                    .viewshed_window(&read_observer(observer)?, &read_options(options)?)?
                    .into(),
            )
        };
        Ok(())
    })
}

/// Computes what one observer sees of a prepared terrain. The targets are the centres of the cells.
///
/// @param terrain A prepared terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param cells Gets the cells of terrasight_viewshed_window, row by row. They are uint8_t for
///   TERRASIGHT_OUTPUT_VISIBLE, and float for any other output.
/// @param cells_size The bytes in `cells`, which has to be exactly the size of the result.
/// @param summary Gets the figures of the result, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
///   observer cannot stand there.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_viewshed(
    terrain: *const terrasight_terrain,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    run: *const terrasight_run,
    cells: *mut c_void,
    cells_size: usize,
    summary: *mut terrasight_summary,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observer = &read_observer(observer)?;
        let options = &read_options(options)?;

        let compute = |run: &crate::runtime::Run| {
            if options.output.is_flag() {
                terrain.viewshed(
                    observer,
                    options,
                    buffer::<u8>(cells, cells_size, "cells")?,
                    run,
                )
            } else {
                terrain.viewshed(
                    observer,
                    options,
                    buffer::<f32>(cells, cells_size, "cells")?,
                    run,
                )
            }
        };
        Growing::fill(summary, || with_run(run, compute).map(told))
    })
}

/// Computes a viewshed for chosen cells only, such as those under the pixels of a screen. It needs
/// no memory for the other cells.
///
/// @param terrain A prepared terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param indices The chosen cells as row * cols + col, in ascending order.
/// @param count The length of `indices` and of `seen`.
/// @param seen Gets 1 for each chosen cell that is visible, and else 0.
/// @param summary Gets the figures of the whole viewshed, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
///   observer cannot stand there.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_viewshed_sample(
    terrain: *const terrasight_terrain,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    run: *const terrasight_run,
    indices: *const u64,
    count: usize,
    seen: *mut u8,
    summary: *mut terrasight_summary,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observer = &read_observer(observer)?;
        let options = &read_options(options)?;

        let cells = (
            array(indices, count, "indices")?,
            buffer(seen.cast(), count, "seen")?,
        );

        Growing::fill(summary, || {
            with_run(run, |run| {
                sample(terrain, observer, options, cells, &Job::new(run)?)
            })
            .map(told)
        })
    })
}

/// Computes what one observer sees of a terrain of any size, within the memory budget.
///
/// All reads come before the first write. Scratch is used only if the job does not fit in memory,
/// and its space is checked before the first read. With a radius, only the window within that
/// radius is read. The exception is an output that is not cropped and tells voids from cells
/// outside the limits.
///
/// @param grid The description of the terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param read Gives each row of heights once, top to bottom. It may be NULL if the grid has
///   `windows` or a `source`.
/// @param write Takes each row of the result once, top to bottom.
/// @param data Passed to each callback as it is.
/// @param summary Gets the figures of the result, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_viewshed_stream(
    grid: *const terrasight_grid,
    observer: *const terrasight_observer,
    options: *const terrasight_options,
    run: *const terrasight_run,
    read: terrasight_read_callback,
    write: terrasight_write_callback,
    data: *mut c_void,
    summary: *mut terrasight_summary,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        with_source(grid, read, data, |source| {
            let write = &mut writer(write, data)?;
            let plan = Plan::announced(
                source.grid,
                &read_observer(observer)?,
                &read_options(options)?,
            )?;

            let stream = |job: Job| Stream::new(plan, source, &job)?.run(source, write, &job);
            Growing::fill(summary, || {
                with_run(run, |run| stream(Job::new(run)?)).map(told)
            })
        })
    })
}

/// What an observer sees of one target.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_sight {
    pub size: usize,
    /// 1 if the target is seen, the limits aside.
    pub visible: i32,
    /// 1 if it is within the observer's limits.
    pub within_limits: i32,
    pub distance: f64,
    /// The least height above the ground at which the target is seen.
    pub height_needed: f64,
    /// Where the terrain first blocks the line, in map coordinates; NaN if it does not.
    pub obstruction_x: f64,
    pub obstruction_y: f64,
    /// The least metres of the line above the terrain, and the same in radii of the first Fresnel
    /// zone. They are negative if it is blocked, and NaN without a frequency or a crossing. Since
    /// API level 2.
    pub clearance: f64,
    pub fresnel: f64,
    /// The least height of the target above the ground at which the `fresnel_share` of the options
    /// is clear. It is NaN without a frequency. Since API level 3.
    pub height_for_fresnel: f64,
}

// SAFETY: it begins with its size, and holds numbers, for which zeros are valid.
unsafe impl Growing for terrasight_sight {
    const NAME: &str = "terrasight_sight";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, clearance);
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

impl From<Sight> for terrasight_sight {
    fn from(
        Sight {
            visible,
            within_limits,
            distance,
            height_needed,
            obstruction,
            clearance,
            fresnel,
            height_for_fresnel,
        }: Sight,
    ) -> Self {
        let [clearance, fresnel] = [clearance, fresnel].map(|figure| figure.unwrap_or(f64::NAN));
        let (obstruction_x, obstruction_y) = obstruction.unwrap_or((f64::NAN, f64::NAN));
        let visible = visible.into();
        let within_limits = within_limits.into();

        Self {
            size: size_of::<Self>(),
            visible,
            within_limits,
            distance,
            height_needed,
            obstruction_x,
            obstruction_y,
            clearance,
            fresnel,
            height_for_fresnel: height_for_fresnel.unwrap_or(f64::NAN),
        }
    }
}

/// Makes a terrasight_sight ready to be filled.
///
/// @param sight The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sight_init(
    sight: *mut terrasight_sight,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(sight, size) }
}

/// Checks the line of sight from one observer to one target. Both snap to the centre of their cell,
/// except in TERRASIGHT_MODEL_GEODESIC.
///
/// @param terrain A prepared terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param target The target. It stands at its `target_altitude`; or else, with `use_altitude`, at
///   its `altitude`; or else at its own `target_height` if that is above 0; or else at the
///   observer's. Its `height` is not used.
/// @param options The model and the other options, or NULL for the defaults.
/// @param sight Gets the answer.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if either
///   end cannot stand there.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_line_of_sight(
    terrain: *const terrasight_terrain,
    observer: *const terrasight_observer,
    target: *const terrasight_observer,
    options: *const terrasight_options,
    sight: *mut terrasight_sight,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(sight, "sight")?;
        let terrain = read_terrain(terrain)?;
        let observer = read_observer(observer)?;
        let target = read_observer(target)?;

        Growing::fill(sight, || {
            let link = terrain.link(&observer, &target, &read_options(options)?.method)?;
            Ok(link.sight.into())
        })
    })
}
