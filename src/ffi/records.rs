//! Analyses whose results are lists: the skyline, and sites.

use std::ffi::c_void;

use super::boundary::{array, boundary, count, terrasight_status};
use super::observer::{read_observer, read_observers, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::terrain::{read_terrain, terrasight_terrain};
use crate::analysis::{Candidates, Goal, Site, SkylinePoint};
use crate::error::{Result, fail};

/// The skyline in one direction. Where there is no terrain, all but the azimuth is NaN.
#[repr(C)]
pub struct terrasight_skyline_point {
    pub size: usize,
    pub azimuth: f64,
    /// The degrees above level.
    pub angle: f64,
    pub distance: f64,
    pub x: f64,
    pub y: f64,
}

/// Takes one point, which is valid during the call. Returns 0 on success.
pub type terrasight_skyline_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, point: *const terrasight_skyline_point) -> i32>;

/// One chosen tower.
#[repr(C)]
pub struct terrasight_tower {
    pub size: usize,
    /// Its index among the candidates.
    pub candidate: u64,
    pub row: i64,
    pub col: i64,
    pub x: f64,
    pub y: f64,
    /// The square metres that it sees and the towers before it do not.
    pub gain: f64,
    /// The share that it and the towers before it see.
    pub coverage: f64,
}

/// Takes one tower, which is valid during the call. Returns 0 on success.
pub type terrasight_tower_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, tower: *const terrasight_tower) -> i32>;

/// Gives the host each record that `compute` makes.
///
/// # Safety
/// The callback can be called with `data`.
unsafe fn hand_over<T>(
    keep: Option<unsafe extern "C" fn(*mut c_void, *const T) -> i32>,
    data: *mut c_void,
    compute: impl FnOnce() -> Result<Vec<T>>,
) -> Result<()> {
    let Some(keep) = keep else {
        fail!(Argument, "`keep` is a null pointer")
    };

    match compute()?
        .iter()
        // SAFETY: passed on from the caller.
        .map(|record| unsafe { keep(data, record) })
        .find(|&code| code != 0)
    {
        Some(code) => fail!(Output, "the callback returned {code}"),
        None => Ok(()),
    }
}

/// Computes the skyline of one observer, within its sector and its outer radius.
///
/// @param terrain A prepared terrain.
/// @param observer Where the observer stands, with its heights and limits.
/// @param step The degrees between two azimuths.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes the point of the skyline at each azimuth.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the
///   observer cannot stand there.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_horizon(
    terrain: *const terrasight_terrain,
    observer: *const terrasight_observer,
    step: f64,
    options: *const terrasight_options,
    run: *const terrasight_run,
    keep: terrasight_skyline_callback,
    data: *mut c_void,
) -> terrasight_status {
    let convert = |SkylinePoint {
                       azimuth,
                       angle,
                       distance,
                       point: (x, y),
                   }| terrasight_skyline_point {
        size: size_of::<terrasight_skyline_point>(),
        azimuth,
        angle,
        distance,
        x,
        y,
    };

    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observer = read_observer(observer)?;
        let method = read_options(options)?.method;

        hand_over(keep, data, || {
            Ok(
                with_run(run, |run| terrain.skyline(&observer, step, &method, run))?
                    .into_iter()
                    .map(convert)
                    .collect(),
            )
        })
    })
}

/// Chooses the places for towers that together see the most. If the goal cannot be met, it warns
/// and gives every tower that adds anything.
///
/// @param terrain A prepared terrain.
/// @param candidates The places to choose from. With a `candidate_count` of 0 it is one observer:
///   towers are then like it, and stand at the best well-spread cells of the total viewshed.
/// @param candidate_count The length of `candidates`, or 0.
/// @param towers The number of towers to choose, or 0 to choose as few as reach `coverage`.
/// @param coverage The share of the area to be seen, from 0 to 1.
/// @param area A byte for each cell of the grid, which is not 0 where the cell should be seen. NULL
///   means every cell.
/// @param area_size The bytes in `area`.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes each tower, in the order of their gain.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   memory budget or the scratch space is too small.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_site(
    terrain: *const terrasight_terrain,
    candidates: *const terrasight_observer,
    candidate_count: usize,
    towers: u64,
    coverage: f64,
    area: *const u8,
    area_size: usize,
    options: *const terrasight_options,
    run: *const terrasight_run,
    keep: terrasight_tower_callback,
    data: *mut c_void,
) -> terrasight_status {
    let convert = |Site {
                       candidate,
                       cell: (row, col),
                       point: (x, y),
                       gain,
                       coverage,
                   }| terrasight_tower {
        size: size_of::<terrasight_tower>(),
        candidate: candidate as u64,
        row,
        col,
        x,
        y,
        gain,
        coverage,
    };

    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let method = read_options(options)?.method;
        let like = read_observer(candidates)?;
        let given = read_observers(candidates, candidate_count)?;

        let candidates = if given.is_empty() {
            Candidates::Best(&like)
        } else {
            Candidates::Given(&given)
        };

        let goal = if towers > 0 {
            Goal::Towers(count(towers, "towers")?)
        } else {
            Goal::Coverage(coverage)
        };

        let area = (!area.is_null())
            .then(|| array(area, area_size, "area"))
            .transpose()?;

        hand_over(keep, data, || {
            Ok(with_run(run, |run| {
                terrain.site(candidates, goal, area, &method, run)
            })?
            .sites
            .into_iter()
            .map(convert)
            .collect())
        })
    })
}
