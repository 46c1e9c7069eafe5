//! Many observers: their memory, the cumulative viewshed and pairs.

use std::ffi::c_void;

use super::boundary::{Growing, array, boundary, buffer, choice, count, terrasight_status};
use super::grid::{read_grid, terrasight_grid};
use super::layers::read_cover;
use super::observer::{read_observer, read_observers, terrasight_observer};
use super::options::{
    read_area, read_link_options, read_options, terrasight_options, terrasight_run, with_run,
};
use super::rows::{terrasight_write_callback, writer};
use super::terrain::{read_terrain, terrasight_terrain};
use super::viewshed::terrasight_sight;
use crate::analysis::snapping::highest_near;
use crate::analysis::{Analysis, Cumulative, CumulativeOutput, Demand, Goal, Link, Wanted, extent};
use crate::error::fail;
use crate::runtime::Job;
use crate::sight::Observer;
use crate::sight::warnings;
use crate::storage::StoredHeights;

/// Checks, before anything is read, that the memory budget is enough both for
/// terrasight_terrain_from_rows and for an analysis.
///
/// @param grid The description of the terrain.
/// @param purpose The analysis, as a terrasight_purpose.
/// @param output For a cumulative viewshed its terrasight_cumulative_output, and else 0.
/// @param observer_count The number of observers, targets or candidates.
/// @param like For siting without candidates, the observer that towers are like. Otherwise NULL.
/// @param towers For siting, as in terrasight_site. Otherwise 0.
/// @param area For siting, as in terrasight_site. Otherwise NULL.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   budget is too small; the figure "least_memory" then has a budget that works.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_check_memory(
    grid: *const terrasight_grid,
    purpose: i32,
    output: i32,
    observer_count: usize,
    like: *const terrasight_observer,
    towers: u64,
    area: *const u8,
    options: *const terrasight_options,
    run: *const terrasight_run,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let described = grid;
        let (grid, sample) = read_grid(grid)?;
        let method = &read_options(options)?.method;
        let ground = StoredHeights::of(grid.window()).with(sample, false);
        let cover = read_cover(described, &grid)?;

        let like = (!like.is_null() && observer_count == 0)
            .then(|| read_observer(like))
            .transpose()?;
        let area = (!area.is_null())
            .then(|| array(area, grid.window().cells(), "area"))
            .transpose()?;

        let goal = if towers > 0 {
            Goal::Towers(count(towers, "towers")?)
        } else {
            Goal::Coverage(1.0)
        };

        let cumulative = Analysis::Cumulative(choice(CumulativeOutput::ALL, output, 0, "output")?);
        let sites = Analysis::Sites {
            goal,
            like: like.as_ref(),
            wanted: Wanted::within(extent(&grid, area)),
        };

        let analyses = [
            Analysis::Pairs,
            cumulative,
            Analysis::Pairs,
            Analysis::Pairs,
            Analysis::Skyline,
            sites,
        ];

        let heights = cover.map_or(ground, |cover| cover.added_to(ground));
        let analysis = choice(&analyses, purpose, 0, "purpose")?;

        let demand = Demand {
            grid: &grid,
            heights,
            analysis,
            method,
            points: observer_count,
            held: 0,
        };
        with_run(run, |run| demand.check(&Job::new(run)?).map(drop))
    })
}

/// The value of each cell of a cumulative viewshed. Voids are UINT32_MAX or NaN.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_cumulative_output {
    /// A uint32_t: the number of observers that see the cell.
    TERRASIGHT_CUMULATIVE_COUNT = 0,
    /// A float: the sum of the weights of the observers that see the cell.
    TERRASIGHT_CUMULATIVE_WEIGHT = 1,
    /// A float: the least height at which any observer sees a target in the cell. It is NaN outside
    /// all limits.
    TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED = 2,
    /// A uint32_t: the index of the nearest observer that sees the cell, or UINT32_MAX.
    TERRASIGHT_CUMULATIVE_NEAREST = 3,
    /// A float: the most metres of any observer, as an upright object, that show from the cell.
    /// This and the later constants are since API level 2.
    TERRASIGHT_CUMULATIVE_VISIBLE_HEIGHT = 4,
    /// A float: the metres of all objects that show from the cell, as a share of their heights.
    TERRASIGHT_CUMULATIVE_VISIBLE_SHARE = 5,
    /// A float: the greatest angle that the visible part of an object fills.
    TERRASIGHT_CUMULATIVE_VERTICAL_ANGLE = 6,
    /// A float: 360 less the widest gap between the bearings of the objects that show from the
    /// cell.
    TERRASIGHT_CUMULATIVE_HORIZONTAL_ANGLE = 7,
    /// A uint32_t: a bit for each group of which an object shows from the cell.
    /// terrasight_observers_groups gives the bits.
    TERRASIGHT_CUMULATIVE_GROUPS = 8,
    /// A float: the share of Monte Carlo runs with height errors in which any observer sees the
    /// cell.
    TERRASIGHT_CUMULATIVE_PROBABILITY = 9,
    /// A float: the sum of each observer's weight times the solid angle that the cell's ground fills.
    /// Since API level 3.
    TERRASIGHT_CUMULATIVE_MAGNITUDE = 10,
}

/// Moves each observer to the highest cell centre near it. Of equal cells it takes the nearest. An
/// observer that is off the terrain, or has only voids around it, stays.
///
/// @param terrain A prepared terrain.
/// @param observers An array of observers, whose `x`, `y` and `by_cell` are changed.
/// @param count The length of `observers`.
/// @param radius How far each may move, in metres.
/// @param options The options, of which `observer_on` says whether cover counts, or NULL.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observers_snap(
    terrain: *const terrasight_terrain,
    observers: *mut terrasight_observer,
    count: usize,
    radius: f64,
    options: *const terrasight_options,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let grid = &terrain.grid.without_true_projection();
        let mut method = read_options(options)?.method;
        method.snap_highest = Some(radius);
        method.check()?;

        let given = terrasight_observer::read_all(observers, count)?;
        for (index, mut own) in given.into_iter().enumerate() {
            let position = Observer::from(own).position;

            if let Some(place) = highest_near(terrain, grid, position, radius, method.observer_on)?
            {
                let size = terrasight_observer::size_at(observers)?;
                (own.x, own.y) = place;
                own.by_cell = 0;
                own.write(observers.byte_add(index * size), size)?;
            }
        }
        Ok(())
    })
}

/// Says which bit of TERRASIGHT_CUMULATIVE_GROUPS stands for each observer. Groups count from 0, in
/// the order in which they first appear.
///
/// @param observers An array of observers.
/// @param count The length of `observers` and of `bits`.
/// @param bits Gets the number of each observer's bit.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_ARGUMENT if there are
///   more than 31 groups.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observers_groups(
    observers: *const terrasight_observer,
    count: usize,
    bits: *mut u32,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let groups = read_observers(observers, count)?.grouped()?;
        buffer(bits.cast(), size_of_val(&*groups.bits), "bits")
            .map(|bits| bits.copy_from_slice(&groups.bits))
    })
}

/// Computes a cumulative viewshed, such as a zone of theoretical visibility (ZTV), for the whole
/// grid. It takes at most half of the memory budget. An observer that cannot be placed is skipped
/// with a warning.
///
/// @param terrain A prepared terrain.
/// @param observers An array of observers.
/// @param observer_count The length of `observers`.
/// @param output What each cell holds, as a terrasight_cumulative_output.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param write Takes the result, a few rows at a time.
/// @param data Passed to each callback as it is.
/// @param visible_areas Gets the square metres that each observer sees, and NaN for one that is
///   skipped. It may be NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no
///   observer can be placed.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_cumulative(
    terrain: *const terrasight_terrain,
    observers: *const terrasight_observer,
    observer_count: usize,
    output: i32,
    options: *const terrasight_options,
    run: *const terrasight_run,
    write: terrasight_write_callback,
    data: *mut c_void,
    visible_areas: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observers = read_observers(observers, observer_count)?;
        let method = read_options(options)?.method;
        let output = choice(CumulativeOutput::ALL, output, 0, "output")?;
        let write = &mut writer(write, data)?;

        let areas = if visible_areas.is_null() {
            &mut []
        } else {
            buffer::<f64>(visible_areas.cast(), 8 * observers.len(), "visible_areas")?
        };

        let given = terrasight_options::read_or_default(options)?;
        let area = read_area(given.area, given.area_size, &terrain.grid)?;

        let mut compute = |job: Job| {
            let mut cumulative = Cumulative::new(terrain, &observers, &method, output, &job)?;
            cumulative.area = area.as_ref();
            cumulative.run(write, &job)
        };
        let summary = with_run(run, |run| compute(Job::new(run)?))?;
        warnings::tell_of_move(summary.observer_moved);

        for (to, area) in areas.iter_mut().zip(summary.visible_areas) {
            *to = area.unwrap_or(f64::NAN);
        }
        Ok(())
    })
}

/// Takes one pair by its two indices. Returns 0 on success.
pub type terrasight_link_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        observer: u64,
        target: u64,
        sight: *const terrasight_sight,
    ) -> i32,
>;

/// Checks the line of sight of each pair of an observer and a target. Targets stand as for
/// terrasight_line_of_sight. A point that cannot be placed is skipped with a warning.
///
/// Without targets, the observers look at each other. Each then stands at its `target_altitude`, or
/// else at the target height of the observer that looks. With `mutual` in the options, each stands
/// at its own eye.
///
/// @param terrain A prepared terrain.
/// @param observers An array of observers.
/// @param observer_count The length of `observers`.
/// @param targets An array of targets, or NULL.
/// @param target_count The length of `targets`.
/// @param options The model and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param link Takes each pair that the options choose, in order.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no
///   observer can be placed.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_intervisibility(
    terrain: *const terrasight_terrain,
    observers: *const terrasight_observer,
    observer_count: usize,
    targets: *const terrasight_observer,
    target_count: usize,
    options: *const terrasight_options,
    run: *const terrasight_run,
    link: terrasight_link_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observers = read_observers(observers, observer_count)?;
        let options = read_link_options(options)?;
        let targets = (!targets.is_null())
            .then(|| read_observers(targets, target_count))
            .transpose()?;

        let Some(callback) = link else {
            fail!(Argument, "`link` is a null pointer")
        };

        let keep = |link: &Link| match callback(
            data,
            link.observer as u64,
            link.target as u64,
            &link.sight.into(),
        ) {
            0 => Ok(()),
            code => fail!(Output, "the link callback returned {code}"),
        };

        with_run(run, |run| {
            terrain.links(&observers, targets.as_ref(), &options, keep, run)
        })
    })
}
