//! Horizons, the sky and the sun, for every cell.

use std::ffi::{c_char, c_void};

use super::boundary::{
    Growing, array, boundary, check_pointer, choice, count, init, terrasight_status, text,
};
use super::grid::{read_grid, terrasight_grid, terrasight_read_callback, terrasight_window};
use super::options::{curvature, read_area, terrasight_run, with_run};
use super::terrain::{read_terrain, terrasight_terrain, with_source};
use crate::error::{Result, fail};
use crate::geometry::{Grid, Window};
use crate::runtime::Job;
use crate::sight::{Footing, Method};
use crate::sky::{SkyOptions, SkyOutput, SkyPlan};

/// The float in each cell of a map of the sky. It is NaN on a void, under cover and outside the area.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_sky_output {
    /// The share of the upper hemisphere that is sky.
    TERRASIGHT_SKY_OUTPUT_SKY_VIEW = 0,
    /// The degrees of the horizon above level, in a band for each azimuth.
    TERRASIGHT_SKY_OUTPUT_HORIZON = 1,
    /// The light that the ground gets from an even sky, as a share of that on open level ground.
    TERRASIGHT_SKY_OUTPUT_DIFFUSE = 2,
    /// The mean of the degrees from the zenith to the horizon.
    TERRASIGHT_SKY_OUTPUT_OPENNESS = 3,
    /// 1 where the sun is above the horizon at `time`, and else 0.
    TERRASIGHT_SKY_OUTPUT_SUNLIT = 4,
    /// The hours for which the cell is sunlit on `dates`.
    TERRASIGHT_SKY_OUTPUT_SUN_HOURS = 5,
}

/// What to compute of the sky. The sun needs a grid on Earth, in degrees or with `to_lon_lat`.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_sky_options {
    pub size: usize,
    /// A terrasight_sky_output.
    pub output: i32,
    /// A terrasight_footing. It, the curvature and the refraction are as in terrasight_options.
    pub observer_on: i32,
    pub curvature: i32,
    pub use_refraction: i32,
    pub refraction: f64,
    /// The eye above the ground, and the radius. Default: 0 and INFINITY.
    pub observer_height: f64,
    pub max_distance: f64,
    /// The number of evenly spaced azimuths, which start at north. Default: 16.
    pub directions: u64,
    /// The azimuths of a horizon in place of those, in degrees clockwise from north, or NULL.
    pub bearings: *const f64,
    pub bearing_count: usize,
    /// Not 0 to count azimuths from true north where that is known, and not from the map's.
    pub true_north: i64,
    /// The horizon of a ray that meets no terrain. Default: NaN.
    pub no_horizon: f64,
    /// A time with its zone, such as "2026-06-21T09:30+02:00", or NULL.
    pub time: *const c_char,
    /// Days of local solar time, as "2026-06-21" or "2026-06-01,2026-06-30", or NULL.
    pub dates: *const c_char,
    /// The minutes between two looks at the sun. Default: 10.
    pub time_step: f64,
    /// Only the cells in this window, unless it has 0 rows. They get the same values as in the whole.
    pub window: terrasight_window,
    /// As in terrasight_options.
    pub area: *const u8,
    pub area_size: usize,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers.
unsafe impl Growing for terrasight_sky_options {
    const NAME: &str = "terrasight_sky_options";
    const DEFAULT: Self = Self {
        max_distance: f64::INFINITY,
        directions: SkyOptions::DEFAULT_DIRECTIONS as u64,
        no_horizon: f64::NAN,
        time_step: SkyOptions::DEFAULT_TIME_STEP,
        // SAFETY: zeros are a valid value.
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_sky_options to its default.
///
/// @param options The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sky_options_init(
    options: *mut terrasight_sky_options,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(options, size) }
}

/// Takes some whole rows of one band, which counts from 0. Rows come from the top down, each time for
/// all bands in turn. Returns 0 to go on, anything else to fail the call.
pub type terrasight_band_callback = Option<
    unsafe extern "C" fn(
        data: *mut c_void,
        band: u64,
        window: *const terrasight_window,
        cells: *const f32,
    ) -> i32,
>;

/// # Safety
/// The header's rules hold for `options`.
unsafe fn read_options(options: *const terrasight_sky_options, grid: &Grid) -> Result<SkyOptions> {
    // SAFETY: passed on from the caller.
    unsafe {
        let own = terrasight_sky_options::read_or_default(options)?;
        let bearings = match own.bearing_count {
            0 => &[],
            length => array(own.bearings, length, "bearings")?,
        };

        Ok(SkyOptions {
            output: choice(SkyOutput::ALL, own.output, 0, "output")?,
            observer_height: own.observer_height,
            max_distance: Some(own.max_distance).filter(|&radius| radius != f64::INFINITY),
            method: Method {
                curvature: curvature(own.curvature)?,
                refraction: (own.use_refraction != 0).then_some(own.refraction),
                observer_on: choice(Footing::ALL, own.observer_on, 0, "observer_on")?,
                ..Method::default()
            },
            directions: count(own.directions, "directions")?,
            bearings: bearings.to_vec(),
            true_north: own.true_north != 0,
            no_horizon: own.no_horizon as f32,
            time: text(own.time, "time")?,
            dates: text(own.dates, "dates")?,
            time_step: own.time_step,
            window: own.window.unless_empty()?,
            area: read_area(own.area, own.area_size, grid)?,
        })
    }
}

/// # Safety
/// The header's rules hold for `write` and `data`, for as long as the result lives.
unsafe fn band_writer(
    write: terrasight_band_callback,
    data: *mut c_void,
) -> Result<impl FnMut(usize, Window, &[f32]) -> Result<()>> {
    let Some(write) = write else {
        fail!(Argument, "`write` is a null pointer")
    };

    Ok(move |band: usize, window: Window, cells: &[f32]| {
        // SAFETY: passed on from the caller.
        match unsafe { write(data, band as u64, &window.into(), cells.as_ptr()) } {
            0 => Ok(()),
            code => fail!(Output, "the band callback returned {code}"),
        }
    })
}

/// Computes horizons, the sky view, shadows or hours of sun for every cell of a prepared terrain.
///
/// @param terrain A prepared terrain.
/// @param options The output and its settings, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param write Takes the result, a few rows at a time.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   terrain is beyond the memory budget and there is no radius.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sky(
    terrain: *const terrasight_terrain,
    options: *const terrasight_sky_options,
    run: *const terrasight_run,
    write: terrasight_band_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = read_terrain(terrain)?;
        let options = read_options(options, &terrain.grid)?;
        let write = &mut band_writer(write, data)?;
        let plan = SkyPlan::new(&terrain.grid, &options)?;

        with_run(run, |run| {
            let job = &Job::new(run)?;
            plan.solve(terrain, plan.stripes(job)?, write, job)
                .map(drop)
        })
    })
}

/// Does what terrasight_sky does from rows to rows, and reads only the heights that it needs.
///
/// @param grid The description of the terrain.
/// @param options The output and its settings, or NULL for the defaults.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param read Gives the heights, a few rows at a time.
/// @param write Takes the result, a few rows at a time.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_RESOURCES if the
///   terrain is beyond the memory budget and there is no radius.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sky_stream(
    grid: *const terrasight_grid,
    options: *const terrasight_sky_options,
    run: *const terrasight_run,
    read: terrasight_read_callback,
    write: terrasight_band_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        with_source(grid, read, data, |source| {
            let options = read_options(options, source.grid)?;
            let write = &mut band_writer(write, data)?;
            let plan = SkyPlan::new(source.grid, &options)?;

            with_run(run, |run| {
                let job = &Job::new(run)?;
                let (budget, stripes) = plan.budget(source, job)?;
                plan.solve(&plan.load(source, budget, job)?, stripes, write, job)
                    .map(drop)
            })
        })
    })
}

/// Says which heights a map of the sky reads: its window, and the cells within the radius of that.
///
/// @param grid The description of the terrain.
/// @param options The output and its settings, or NULL for the defaults.
/// @param window Gets the cells that are read.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_sky_halo(
    grid: *const terrasight_grid,
    options: *const terrasight_sky_options,
    window: *mut terrasight_window,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        check_pointer(window, "window")?;
        let (grid, _) = &read_grid(grid)?;

        window.write(
            SkyPlan::new(grid, &read_options(options, grid)?)?
                .heights()
                .into(),
        );
        Ok(())
    })
}
