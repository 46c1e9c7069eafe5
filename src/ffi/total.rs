//! The total viewshed.

use std::ffi::c_void;

use super::boundary::{
    Growing, boundary, buffer, check_pointer, choice, count, init, terrasight_status,
};
use super::grid::{read_grid, terrasight_grid, terrasight_read_callback, terrasight_window};
use super::options::{curvature, terrasight_run, with_run};
use super::rows::{terrasight_write_callback, writer};
use super::terrain::{read_terrain, terrasight_terrain, with_source};
use crate::error::Result;
use crate::runtime::Job;
use crate::sight::{Footing, Observer};
use crate::total::{Extreme, TotalAlgorithm, TotalOptions, TotalOutput, TotalStream, TotalSummary};

/// The float in each cell of a total viewshed. Voids are NaN.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_total_output {
    /// The area in square metres that an observer there sees, its own cell included.
    TERRASIGHT_TOTAL_AREA = 0,
    /// That area divided by the area within the radius that is no void.
    TERRASIGHT_TOTAL_SHARE = 1,
    /// The distance to the farthest visible point.
    TERRASIGHT_TOTAL_FARTHEST = 2,
}

/// How a total viewshed is computed.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_total_algorithm {
    /// An estimate from one line of sight in each sector.
    TERRASIGHT_TOTAL_LINES = 0,
    /// An estimate by the method of Tabik and others, for comparison.
    TERRASIGHT_TOTAL_BAND_OF_SIGHT = 1,
    /// The exact viewshed of every cell.
    TERRASIGHT_TOTAL_EXACT = 2,
}

/// What to compute for every cell.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_total_options {
    pub size: usize,
    /// The eye and the targets above the ground, and the radius. Default: 1.75, 0 and INFINITY.
    pub observer_height: f64,
    pub target_height: f64,
    pub max_distance: f64,
    /// A terrasight_curvature. It and the refraction are as in terrasight_options.
    pub curvature: i32,
    pub use_refraction: i32,
    pub refraction: f64,
    /// A terrasight_total_output.
    pub output: i32,
    /// A terrasight_total_algorithm.
    pub algorithm: i32,
    /// The number of directions of the estimate, from 4 to 36000. Default: 360.
    pub sectors: u64,
    /// Only these sectors, unless `sector_count` is 0. The parts of an area or a share add up to
    /// the whole, and the farthest point is the greatest of its parts.
    pub first_sector: u64,
    pub sector_count: u64,
    /// Only the observers in this window, unless it has 0 rows. They get the same values as in the
    /// whole.
    pub window: terrasight_window,
    /// As in terrasight_options. Since API level 2.
    pub observer_on: i32,
    pub target_on: i32,
}

// SAFETY: it begins with its size, and holds numbers.
unsafe impl Growing for terrasight_total_options {
    const NAME: &str = "terrasight_total_options";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, observer_on);
    const DEFAULT: Self = Self {
        observer_height: Observer::DEFAULT_HEIGHT,
        max_distance: f64::INFINITY,
        sectors: TotalOptions::DEFAULT_SECTORS as u64,
        // SAFETY: zeros are a valid value.
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_total_options to its default.
///
/// @param options The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_total_options_init(
    options: *mut terrasight_total_options,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(options, size) }
}

/// # Safety
/// The header's rules hold for `options`.
unsafe fn read_options(options: *const terrasight_total_options) -> Result<TotalOptions> {
    // SAFETY: passed on from the caller.
    let own = unsafe { terrasight_total_options::read_or_default(options) }?;
    let first = count(own.first_sector, "first_sector")?;

    Ok(TotalOptions {
        observer_height: own.observer_height,
        target_height: own.target_height,
        max_distance: Some(own.max_distance).filter(|&radius| radius != f64::INFINITY),
        curvature: curvature(own.curvature)?,
        refraction: (own.use_refraction != 0).then_some(own.refraction),
        observer_on: choice(Footing::ALL, own.observer_on, 0, "observer_on")?,
        target_on: choice(Footing::ALL, own.target_on, 0, "target_on")?,
        output: choice(TotalOutput::ALL, own.output, 0, "output")?,
        algorithm: choice(TotalAlgorithm::ALL, own.algorithm, 0, "algorithm")?,
        sectors: count(own.sectors, "sectors")?,
        sector_range: Some(first..first.saturating_add(count(own.sector_count, "sector_count")?))
            .filter(|_| own.sector_count > 0),
        window: own.window.unless_empty()?,
    })
}

/// A cell, the map coordinates of its centre, and its value.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct terrasight_extreme {
    pub row: u64,
    pub col: u64,
    pub x: f64,
    pub y: f64,
    pub value: f64,
}

/// The figures of a total viewshed.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_total_summary {
    pub size: usize,
    /// The cells that are no void. If there is none, the rest is 0.
    pub cells: u64,
    pub most: terrasight_extreme,
    pub least: terrasight_extreme,
}

// SAFETY: it begins with its size, and holds numbers, for which zeros are valid.
unsafe impl Growing for terrasight_total_summary {
    const NAME: &str = "terrasight_total_summary";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

impl From<TotalSummary> for terrasight_total_summary {
    fn from(summary: TotalSummary) -> Self {
        let convert = |Extreme {
                           cell,
                           point: (x, y),
                           value,
                       }| terrasight_extreme {
            row: cell.0 as u64,
            col: cell.1 as u64,
            x,
            y,
            value: value.into(),
        };

        let [most, least] =
            [summary.most, summary.least].map(|extreme| extreme.map(convert).unwrap_or_default());

        Self {
            size: 0,
            cells: summary.cells,
            most,
            least,
        }
    }
}

/// Makes a terrasight_total_summary ready to be filled.
///
/// @param summary The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_total_summary_init(
    summary: *mut terrasight_total_summary,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(summary, size) }
}

/// Computes the total viewshed: how much an observer sees from every cell of a prepared terrain.
///
/// @param terrain A prepared terrain.
/// @param options The heights, the radius and the output, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param cells Gets a float for each cell of the options' window, or of the grid, row by row.
/// @param cells_size The bytes in `cells`, which has to be exactly the size of the result.
/// @param summary Gets the figures of the result, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_total_viewshed(
    terrain: *const terrasight_terrain,
    options: *const terrasight_total_options,
    run: *const terrasight_run,
    cells: *mut c_void,
    cells_size: usize,
    summary: *mut terrasight_total_summary,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let options = read_options(options)?;
        let cells = buffer(cells, cells_size, "cells")?;
        Growing::fill(summary, || {
            Ok(with_run(run, |run| terrain.total_viewshed(&options, cells, run))?.into())
        })
    })
}

/// Says which heights a total viewshed reads: its window, and the cells within the radius around
/// that.
///
/// @param grid The description of the terrain.
/// @param options The heights, the radius and the output, or NULL for the defaults.
/// @param window Gets the cells that are read.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_total_viewshed_halo(
    grid: *const terrasight_grid,
    options: *const terrasight_total_options,
    window: *mut terrasight_window,
) -> terrasight_status {
    boundary(|| {
        check_pointer(window, "window")?;

        // SAFETY: the header's rules bind the caller.
        unsafe {
            window.write(
                read_grid(grid)?
                    .0
                    .total_viewshed_halo(&read_options(options)?)?
                    .into(),
            )
        };
        Ok(())
    })
}

/// Computes a total viewshed from rows to rows, as terrasight_viewshed_stream does for one
/// observer. A terrain beyond the memory budget needs a radius.
///
/// @param grid The description of the terrain.
/// @param options The heights, the radius and the output, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param read Gives the heights, a few rows at a time.
/// @param write Takes the result, a few rows at a time.
/// @param data Passed to each callback as it is.
/// @param summary Gets the figures of the result, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_total_viewshed_stream(
    grid: *const terrasight_grid,
    options: *const terrasight_total_options,
    run: *const terrasight_run,
    read: terrasight_read_callback,
    write: terrasight_write_callback,
    data: *mut c_void,
    summary: *mut terrasight_total_summary,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        with_source(grid, read, data, |source| {
            let write = &mut writer(write, data)?;
            let options = read_options(options)?;
            let mut stream =
                |job: Job| TotalStream::new(source, &options, &job)?.run(source, write, &job);
            Growing::fill(summary, || {
                Ok(with_run(run, |run| stream(Job::new(run)?))?.into())
            })
        })
    })
}
