//! Many observers: lists of them, their fields and lines, the cumulative viewshed and pairs.

use std::ffi::{c_char, c_void};

use super::boundary::{Growing, array, boundary, buffer, check_pointer, choice, terrasight_status, text};
use super::grid::{read_grid, terrasight_grid};
use super::observer::{read_observers, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::rows::{terrasight_write_callback, writer};
use super::terrain::{read_terrain, terrasight_terrain};
use super::viewshed::terrasight_sight;
use crate::analysis::{Cumulative, CumulativeOutput, Decimals, Fields, Link};
use crate::error::fail;
use crate::runtime::Job;

/// Sets an observer's heights, limits and weight from the `count` attribute fields of a feature, by the
/// names that the manual lists. Values are text; NULL or empty leaves a setting as it is. `used` may be
/// NULL, or gets `count` flags that say which fields are recognised.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_observer_set_fields(
    observer: *mut terrasight_observer,
    grid: *const terrasight_grid,
    names: *const *const c_char,
    values: *const *const c_char,
    count: usize,
    used: *mut u8,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let strings = |list, name| {
            array::<*const c_char>(list, count, name)?
                .iter()
                .map(|&item| Ok(text(item, name)?.unwrap_or_default()))
                .collect::<crate::error::Result<Vec<_>>>()
        };
        let (own, fields) =
            (terrasight_observer::read(observer)?, Fields::new(&strings(names, "names")?, &read_grid(grid)?.0));
        if !used.is_null() {
            let flags = buffer::<u8>(used.cast(), count, "used")?;
            flags.fill(0);
            fields.used().for_each(|(index, _)| flags[index] = 1);
        }
        own.with(&fields.apply(&own.into(), &strings(values, "values")?, Decimals::Usual)?).write(observer, own.size)
    })
}

/// Samples the line through `vertex_count` pairs of map x and y: its start, then every `spacing` metres,
/// or every cell if that is 0. `*count` gets the number of points, and `points` as many pairs as fit in
/// `capacity` pairs; it may be NULL if that is 0.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sample_line(
    grid: *const terrasight_grid,
    vertices: *const f64,
    vertex_count: usize,
    spacing: f64,
    points: *mut f64,
    capacity: usize,
    count: *mut usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(count, "count")?;
        let line: Vec<_> =
            array(vertices.cast::<[f64; 2]>(), vertex_count, "vertices")?.iter().map(|&pair| pair.into()).collect();
        let found = read_grid(grid)?.0.sample_line(&line, Some(spacing).filter(|&spacing| spacing != 0.0))?;
        count.write(found.len());
        if capacity > 0 {
            let points = buffer::<[f64; 2]>(points.cast(), capacity.min(found.len()) * 16, "points")?;
            points.iter_mut().zip(found).for_each(|(to, point)| *to = point.into());
        }
        Ok(())
    })
}

/// The value of each cell of a cumulative viewshed. Voids are UINT32_MAX or NaN.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_cumulative_output {
    /// A uint32_t: the number of observers that see it.
    TERRASIGHT_CUMULATIVE_COUNT = 0,
    /// A float: the sum of their weights.
    TERRASIGHT_CUMULATIVE_WEIGHT = 1,
    /// A float: the least height at which a target there is seen by any; NaN outside all limits.
    TERRASIGHT_CUMULATIVE_HEIGHT_NEEDED = 2,
    /// A uint32_t: the index of the nearest observer that sees it, or UINT32_MAX.
    TERRASIGHT_CUMULATIVE_NEAREST = 3,
}

/// Delivers a terrasight_cumulative_output for the whole grid, within half of the memory budget.
/// An observer that cannot be placed is skipped with a warning; if none is left, it is an error.
/// `visible_areas` may be NULL, or gets the square metres that each observer sees, NaN if it is skipped.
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
        let (terrain, observers, method) =
            (read_terrain(terrain)?, read_observers(observers, observer_count)?, read_options(options)?.method);
        let (output, write) = (choice(CumulativeOutput::ALL, output, 0, "output")?, &mut writer(write, data)?);
        let areas = if visible_areas.is_null() {
            &mut []
        } else {
            buffer::<f64>(visible_areas.cast(), 8 * observers.len(), "visible_areas")?
        };
        let mut compute = |job: Job| Cumulative::new(terrain, &observers, &method, output, &job)?.run(write, &job);
        let summary = with_run(run, |run| compute(Job::new(run)?))?;
        areas.iter_mut().zip(summary.visible_areas).for_each(|(to, area)| *to = area.unwrap_or(f64::NAN));
        Ok(())
    })
}

/// Takes one pair by its two indices. Returns 0 on success.
pub type terrasight_link_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, observer: u64, target: u64, sight: *const terrasight_sight) -> i32>;

/// Gives `link` each pair of an observer and a target, in order. If `targets` is NULL, the observers look
/// at each other. A target is raised by the observer's target height, unless it is one of `targets` and
/// has a target height above 0 itself. Those that cannot be placed are skipped with a warning.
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
        let (terrain, observers, method) =
            (read_terrain(terrain)?, read_observers(observers, observer_count)?, read_options(options)?.method);
        let targets = (!targets.is_null()).then(|| read_observers(targets, target_count)).transpose()?;
        let Some(callback) = link else { fail!(Argument, "`link` is a null pointer") };
        let keep = |link: &Link| match callback(data, link.observer as u64, link.target as u64, &link.sight.into()) {
            0 => Ok(()),
            code => fail!(Output, "the link callback returned {code}"),
        };
        with_run(run, |run| terrain.intervisibility(&observers, targets.as_ref(), &method, keep, run))
    })
}
