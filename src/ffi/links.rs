//! Radio links: the ground under a point, the profile of one link, and a batch of given pairs.

use std::ffi::c_void;

use super::boundary::{Growing, boundary, check_pointer, terrasight_status};
use super::many_observers::terrasight_link_callback;
use super::observer::{read_observer, read_observers, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::terrain::{read_terrain, terrasight_terrain};
use super::viewshed::terrasight_sight;
use crate::error::fail;
use crate::runtime::Job;
use crate::sight::{Position, zone};

/// Gives the heights of a terrain at a point, in metres. Between the centres of cells they are
/// interpolated bilinearly, unless one of the four cells around the point is a void.
///
/// @param terrain A prepared terrain.
/// @param x The first map coordinate of the point.
/// @param y The second.
/// @param ground Gets the altitude of the ground, or NaN on a void.
/// @param top Gets the altitude of the top of the surface and the cover, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the point
///   is off the terrain.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_terrain_height(
    terrain: *const terrasight_terrain,
    x: f64,
    y: f64,
    ground: *mut f64,
    top: *mut f64,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(ground, "ground")?;
        let heights = read_terrain(terrain)?.heights_at(Position::Map(x, y))?;

        if !top.is_null() {
            check_pointer(top, "top")?;
            top.write(heights.1);
        }
        ground.write(heights.0);
        Ok(())
    })
}

/// One point of a link's profile. Its heights are metres, with the planet's bulge added, so that the
/// sight line is straight. Since API level 3.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_profile_point {
    pub size: usize,
    /// The metres from the observer.
    pub distance: f64,
    pub ground: f64,
    /// The top of the surface and the cover, or the ground where there is none.
    pub top: f64,
    /// The sight line.
    pub line: f64,
    /// The part of `ground` and `top` that is the planet's bulge.
    pub bulge: f64,
    /// The radius of the first Fresnel zone, or NaN without a frequency.
    pub fresnel_radius: f64,
}

/// Takes one point, which is valid during the call. Returns 0 on success. Since API level 3.
pub type terrasight_profile_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, point: *const terrasight_profile_point) -> i32>;

/// Gives the terrain under one link: both ends, and each grid line that it crosses, in order. The
/// ends stand as for terrasight_line_of_sight.
///
/// @param terrain A prepared terrain.
/// @param observer Where the observer stands, with its heights.
/// @param target The target.
/// @param options The model, the frequency and the other options, or NULL for the defaults.
/// @param keep Takes each point.
/// @param data Passed to each callback as it is.
/// @param sight Gets what terrasight_line_of_sight gives, or NULL.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if either end
///   cannot stand there.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_profile(
    terrain: *const terrasight_terrain,
    observer: *const terrasight_observer,
    target: *const terrasight_observer,
    options: *const terrasight_options,
    keep: terrasight_profile_callback,
    data: *mut c_void,
    sight: *mut terrasight_sight,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let (observer, target) = (&read_observer(observer)?, &read_observer(target)?);
        let method = &read_options(options)?.method;
        let Some(keep) = keep else {
            fail!(Argument, "`keep` is a null pointer")
        };

        Growing::fill(sight, || {
            let link = terrain.link(observer, target, method)?;
            let profile = terrain.profile(observer, &link, method)?;
            let length = link.sight.distance;
            let [start, end] = profile.ends;

            for (&(share, ground), &(_, top)) in profile.ground.iter().zip(&profile.tops) {
                let radius = |wavelength| zone(wavelength, length, share);
                let point = terrasight_profile_point {
                    size: size_of::<terrasight_profile_point>(),
                    distance: share * length,
                    ground,
                    top,
                    line: start + share * (end - start),
                    bulge: 4.0 * profile.bulge * share * (1.0 - share),
                    fresnel_radius: method.wavelength().map_or(f64::NAN, radius),
                };

                let code = keep(data, &point);
                if code != 0 {
                    fail!(Output, "the profile callback returned {code}");
                }
            }
            Ok(link.sight.into())
        })
    })
}

/// Checks the lines of sight of given pairs, on all threads. Each is as terrasight_line_of_sight
/// gives it. A pair with an end that cannot be placed is skipped with a warning.
///
/// @param terrain A prepared terrain.
/// @param observers The near end of each pair.
/// @param targets The far end of each pair.
/// @param pair_count The length of `observers` and of `targets`.
/// @param options The model, the frequency and the other options, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param link Takes each pair in order, with the pair's index as both its observer and its target.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if no pair can
///   be placed.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_lines_of_sight(
    terrain: *const terrasight_terrain,
    observers: *const terrasight_observer,
    targets: *const terrasight_observer,
    pair_count: usize,
    options: *const terrasight_options,
    run: *const terrasight_run,
    link: terrasight_link_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let observers = &read_observers(observers, pair_count)?;
        let targets = &read_observers(targets, pair_count)?;
        let method = &read_options(options)?.method;
        let Some(link) = link else {
            fail!(Argument, "`link` is a null pointer")
        };

        let keep = &mut |index: usize, sight: terrasight_sight| match link(
            data,
            index as u64,
            index as u64,
            &sight,
        ) {
            0 => Ok(()),
            code => fail!(Output, "the link callback returned {code}"),
        };
        with_run(run, |run| {
            let job = &Job::new(run)?;
            terrain.given_pairs(
                observers,
                targets,
                method,
                |index, sight| keep(index, sight.into()),
                job,
            )
        })
    })
}
