//! What to compute, and with which resources.

use std::ffi::{c_char, c_void};

use super::boundary::{Growing, array, choice, init, terrasight_status, text};
use crate::analysis::{LinkOptions, Pairs};
use crate::error::{Result, fail};
use crate::geometry::{CellSpans, Grid};
use crate::runtime::Run;
use crate::sight::{Algorithm, Footing, Method, Model, Output, ViewshedOptions};

/// What hides a target. The default is gridlines, or the algorithm's model if it has no other.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_model {
    /// Gridlines, or the algorithm's own model if it has only one.
    TERRASIGHT_MODEL_DEFAULT = 0,
    /// The straight edges between neighbouring cell centres hide.
    TERRASIGHT_MODEL_GRIDLINES = 1,
    /// Only the edges of the square rings around the observer hide.
    TERRASIGHT_MODEL_LAYERS = 2,
    /// Whole cells hide, each at the slope of its centre.
    TERRASIGHT_MODEL_CELLS = 3,
    /// The same cells as GRASS's r.viewshed.
    TERRASIGHT_MODEL_GRASS = 4,
    /// Like gridlines, but from the very point given and along lines that are straight in space.
    /// Since API level 2.
    TERRASIGHT_MODEL_GEODESIC = 5,
}

/// How a viewshed is computed. The default is the model's fastest exact algorithm.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_algorithm {
    /// The model's fastest exact algorithm.
    TERRASIGHT_ALGORITHM_DEFAULT = 0,
    /// The horizon sweep, which skips hidden terrain.
    TERRASIGHT_ALGORITHM_HORIZON = 1,
    /// Divide and conquer over horizons, for comparison.
    TERRASIGHT_ALGORITHM_DAC = 2,
    /// One line of sight for each cell. It is slow, and is the definition of each model.
    TERRASIGHT_ALGORITHM_R3 = 3,
    /// A radial sweep, for the cells model.
    TERRASIGHT_ALGORITHM_RADIAL = 4,
    /// One line of sight to each cell of the rim. It is the only algorithm that is approximate.
    TERRASIGHT_ALGORITHM_R2 = 5,
    /// A cache-oblivious sweep, for the cells model. Since API level 2.
    TERRASIGHT_ALGORITHM_FUNNEL = 6,
}

/// Whether the planet curves away. By default it does whenever the grid has an ellipsoid.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_curvature {
    /// On if the grid has an ellipsoid, and else off.
    TERRASIGHT_CURVATURE_DEFAULT = 0,
    /// On. A grid without an ellipsoid gets Earth's.
    TERRASIGHT_CURVATURE_ON = 1,
    /// Off: the ground is a plane.
    TERRASIGHT_CURVATURE_OFF = 2,
}

/// The value of each cell of a viewshed. All but the first are float, with NaN for no answer.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_output {
    /// A uint8_t that is a terrasight_cell.
    TERRASIGHT_OUTPUT_VISIBLE = 0,
    /// The vertical angle of a visible target: 0 straight down, 90 level, 180 straight up.
    TERRASIGHT_OUTPUT_ANGLE = 1,
    /// The least height above the ground at which a target is seen.
    TERRASIGHT_OUTPUT_HEIGHT_NEEDED = 2,
    /// The ground's height plus the height needed.
    TERRASIGHT_OUTPUT_ALTITUDE_NEEDED = 3,
    /// The metres of the observer, as an upright object, that a target sees. This and the next are
    /// since API level 2.
    TERRASIGHT_OUTPUT_VISIBLE_HEIGHT = 4,
    /// The share of Monte Carlo runs with height errors in which a target is seen.
    TERRASIGHT_OUTPUT_PROBABILITY = 5,
    /// The least ratio of a link's clearance to the radius of its first Fresnel zone. This and the
    /// next need a frequency, and are since API level 3.
    TERRASIGHT_OUTPUT_FRESNEL = 6,
    /// The least height above the ground at which a target has `fresnel_share` of that zone clear.
    TERRASIGHT_OUTPUT_HEIGHT_FOR_FRESNEL = 7,
}

/// The cells of TERRASIGHT_OUTPUT_VISIBLE.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_cell {
    /// The target is not seen.
    TERRASIGHT_HIDDEN = 0,
    /// The target is seen.
    TERRASIGHT_VISIBLE = 1,
    /// The cell is outside the observer's limits.
    TERRASIGHT_OUTSIDE = 254,
    /// The cell has no height (nodata).
    TERRASIGHT_VOID = 255,
}

/// The pairs that terrasight_intervisibility gives.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_pairs {
    /// Every pair.
    TERRASIGHT_PAIRS_ALL = 0,
    /// The pairs whose target is within the observer's limits. Pairs beyond its radius cost
    /// nothing.
    TERRASIGHT_PAIRS_IN_LIMITS = 1,
    /// The pairs whose target is within the limits and is seen.
    TERRASIGHT_PAIRS_VISIBLE = 2,
}

/// What a height is measured from, where the terrain has layers.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_footing {
    /// The bare ground.
    TERRASIGHT_FOOTING_GROUND = 0,
    /// The top of the surface or the cover, such as a roof.
    TERRASIGHT_FOOTING_TOP = 1,
}

/// How visibility is defined and computed, and what a viewshed holds.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_options {
    pub size: usize,
    /// A terrasight_model.
    pub model: i32,
    /// A terrasight_algorithm.
    pub algorithm: i32,
    /// A terrasight_curvature.
    pub curvature: i32,
    /// Not 0 to use `refraction`. Otherwise the coefficient is 1/7 on Earth and 0 elsewhere.
    pub use_refraction: i32,
    pub refraction: f64,
    /// A terrasight_output. The fields from here to `void_value` are only for single viewsheds.
    pub output: i32,
    /// Not 0 to give only the window that the radius reaches.
    pub crop: i32,
    /// Not 0 to mark cells outside the limits, or voids, with the values below.
    pub use_outside_value: i32,
    pub use_void_value: i32,
    pub outside_value: f64,
    pub void_value: f64,
    /// A terrasight_pairs. This and the rest are since API level 2.
    pub pairs: i64,
    /// A terrasight_footing each: what the heights of the observer and of its targets are measured
    /// from.
    pub observer_on: i32,
    pub target_on: i32,
    /// This has no effect, since visible heights are exact to a centimetre. Default: 10.
    pub height_step: f64,
    /// The standard deviation of the terrain's heights, which a probability needs. Default: NaN,
    /// for none.
    pub height_error: f64,
    /// The metres over which the correlation of those errors falls to 1/e. Default: NaN, for four
    /// cells.
    pub error_range: f64,
    /// The number of Monte Carlo runs, and the seed for their random errors. Default: 100 and 0.
    pub runs: u64,
    pub seed: u64,
    /// The frequency of radio links in megahertz. It gives each terrasight_sight its clearance, and
    /// makes the default refraction 0.25 on Earth. Default: NaN, for none.
    pub frequency: f64,
    /// Not 0 to give each of the observers of terrasight_intervisibility the same height as a
    /// target that it has as an observer. Since API level 3.
    pub mutual: i64,
    /// The share of the first Fresnel zone that has to be clear. Default: 0.6.
    pub fresnel_share: f64,
    /// Not 0 to let the observers that have one `feature` count once at a cell. This and the rest are
    /// only for terrasight_cumulative.
    pub by_feature: i64,
    /// How weights fall off with distance: "inverse-square", "fuzzy:NEAR,HALF", or NULL for not at
    /// all.
    pub falloff: *const c_char,
    /// A byte for each cell of the grid, which is 0 where the cell is to be a void in the result.
    /// NULL means every cell has an answer.
    pub area: *const u8,
    /// The bytes in `area`.
    pub area_size: usize,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_options {
    const NAME: &str = "terrasight_options";
    const FIRST_SIZE: usize = std::mem::offset_of!(Self, pairs);
    const DEFAULT: Self = Self {
        height_step: Method::DEFAULT_HEIGHT_STEP,
        height_error: f64::NAN,
        error_range: f64::NAN,
        runs: Method::DEFAULT_RUNS,
        frequency: f64::NAN,
        fresnel_share: Method::DEFAULT_FRESNEL_SHARE,
        // SAFETY: see above.
        ..unsafe { std::mem::zeroed() }
    };
}

/// Sets every field of a terrasight_options to its default.
///
/// @param options The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_options_init(
    options: *mut terrasight_options,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(options, size) }
}

pub(super) fn curvature(number: i32) -> Result<Option<bool>> {
    choice(&[None, Some(true), Some(false)], number, 0, "curvature")
}

/// # Safety
/// The header's rules hold for `options`.
pub(super) unsafe fn read_options(options: *const terrasight_options) -> Result<ViewshedOptions> {
    // SAFETY: passed on from the caller.
    let own = unsafe { terrasight_options::read_or_default(options) }?;
    // SAFETY: passed on from the caller.
    let falloff = unsafe { text(own.falloff, "falloff") }?;
    let given = |value: f64| Some(value).filter(|value| !value.is_nan());

    Ok(ViewshedOptions {
        method: Method {
            model: (own.model != 0)
                .then(|| choice(Model::ALL, own.model, 1, "model"))
                .transpose()?,
            algorithm: (own.algorithm != 0)
                .then(|| choice(Algorithm::ALL, own.algorithm, 1, "algorithm"))
                .transpose()?,
            curvature: curvature(own.curvature)?,
            refraction: (own.use_refraction != 0).then_some(own.refraction),
            observer_on: choice(Footing::ALL, own.observer_on, 0, "observer_on")?,
            target_on: choice(Footing::ALL, own.target_on, 0, "target_on")?,
            height_step: Some(own.height_step),
            height_error: given(own.height_error),
            error_range: given(own.error_range),
            runs: Some(own.runs),
            seed: own.seed,
            frequency: given(own.frequency),
            fresnel_share: Some(own.fresnel_share)
                .filter(|&share| share != Method::DEFAULT_FRESNEL_SHARE),
            by_feature: own.by_feature != 0,
            falloff: falloff.map(|text| text.parse()).transpose()?,
            snap_highest: None,
        },
        output: choice(Output::ALL, own.output, 0, "output")?,
        crop: own.crop != 0,
        outside_value: (own.use_outside_value != 0).then_some(own.outside_value),
        void_value: (own.use_void_value != 0).then_some(own.void_value),
    })
}

/// # Safety
/// The header's rules hold for `options`.
pub(super) unsafe fn read_link_options(options: *const terrasight_options) -> Result<LinkOptions> {
    // SAFETY: passed on from the caller.
    let (own, method) = unsafe {
        (
            terrasight_options::read_or_default(options)?,
            read_options(options)?.method,
        )
    };

    Ok(LinkOptions {
        method,
        pairs: choice(Pairs::ALL, own.pairs.try_into().unwrap_or(-1), 0, "pairs")?,
        mutual: own.mutual != 0,
    })
}

/// The cells of an area that is given as a byte for each cell of a grid, if it is given.
///
/// # Safety
/// `area` is null or points to `size` bytes.
pub(super) unsafe fn read_area(
    area: *const u8,
    size: usize,
    grid: &Grid,
) -> Result<Option<CellSpans>> {
    if area.is_null() {
        return Ok(None);
    }
    if size != grid.window().cells() {
        fail!(
            Argument,
            "the area has {size} bytes, and the grid {} cells",
            grid.window().cells()
        );
    }

    // SAFETY: passed on from the caller.
    let flags = unsafe { array(area, size, "area") }?;
    Ok(Some(CellSpans::of_flags(grid.window(), flags)))
}

/// Takes the share of the work that is done, from 0 to 1. Returns 0 to go on, anything else to
/// cancel.
pub type terrasight_progress_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, done: f64) -> i32>;

/// The resources that a call may use. None of them changes a result.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_run {
    pub size: usize,
    /// Default: 0, for one thread for each core.
    pub threads: u64,
    /// The budget in bytes. Default: 0, for half of what is available.
    pub memory: u64,
    /// The folder for what does not fit the budget. Default: NULL, for the output file's, or else
    /// the system's temporary folder. Scratch files have no name and die with the call.
    pub scratch: *const c_char,
    pub progress: terrasight_progress_callback,
    pub progress_data: *mut c_void,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_run {
    const NAME: &str = "terrasight_run";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_run to its default.
///
/// @param run The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 1
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_run_init(
    run: *mut terrasight_run,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(run, size) }
}

/// # Safety
/// The header's rules hold for `run`.
pub(super) unsafe fn with_run<T>(
    run: *const terrasight_run,
    work: impl FnOnce(&Run) -> Result<T>,
) -> Result<T> {
    // SAFETY: passed on from the caller.
    let (own, scratch) = unsafe {
        terrasight_run::read_or_default(run)
            .and_then(|own| Ok((own, text(own.scratch, "scratch")?)))
    }?;

    // SAFETY: the host vouched for the callback and its data.
    let progress = own
        .progress
        .map(|callback| move |done: f64| unsafe { callback(own.progress_data, done) } == 0);

    work(&Run {
        threads: (own.threads > 0).then(|| usize::try_from(own.threads).unwrap_or(usize::MAX)),
        memory: (own.memory > 0).then_some(own.memory),
        scratch: scratch.map(Into::into),
        progress: progress.as_ref().map(|progress| progress as _),
        instruction_set: None,
    })
}
