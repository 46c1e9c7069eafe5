//! A wireline of a prepared terrain.

use std::ffi::{c_char, c_void};

use super::boundary::{Growing, boundary, choice, init, lossy, terrasight_status};
use super::observer::{read_observer, terrasight_observer};
use super::options::{read_options, terrasight_options, terrasight_run, with_run};
use super::terrain::{read_terrain, terrasight_terrain};
use crate::error::{Result, check_range, fail};
use crate::pictures::wireline::{TITLE, png, svg};
use crate::runtime::Job;
use crate::sight::Position;
use crate::wireline::{Field, Scene, Structure, method_for};

/// The range of the pixels in a millimetre of a wireline.
const SCALES: (f64, f64) = (0.1, 8.0);

/// A turbine or a mast. Since API level 3.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_structure {
    pub size: usize,
    /// Where it stands, in map coordinates.
    pub x: f64,
    pub y: f64,
    /// The metres from the ground to its highest point.
    pub tip: f64,
    /// The metres from the ground to the middle of its rotor. Default: 0, for a mast.
    pub hub: f64,
    /// Its label, or NULL for its index.
    pub name: *const c_char,
}

// SAFETY: it begins with its size, and holds numbers and a nullable pointer, for which zeros are
// valid.
unsafe impl Growing for terrasight_structure {
    const NAME: &str = "terrasight_structure";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_structure to its default.
///
/// @param structure The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_structure_init(
    structure: *mut terrasight_structure,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(structure, size) }
}

/// The horizontal angle that a wireline shows. Since API level 3.
#[repr(C)]
#[allow(dead_code)]
pub enum terrasight_view {
    /// 53.5 degrees, as a planar picture of 820 by 260 mm.
    TERRASIGHT_VIEW_53_5 = 0,
    /// 90 degrees, as a cylindrical picture of 820 by 130 mm.
    TERRASIGHT_VIEW_90 = 1,
    /// The whole circle, as a cylindrical picture of 3280 by 130 mm.
    TERRASIGHT_VIEW_360 = 2,
}

/// Takes the bytes of a picture's file, which are valid during the call. Returns 0 on success. Since
/// API level 3.
pub type terrasight_picture_callback =
    Option<unsafe extern "C" fn(data: *mut c_void, bytes: *const c_void, size: usize) -> i32>;

/// # Safety
/// The header's rules hold for `count` structures from `first` on.
unsafe fn read_structures(
    first: *const terrasight_structure,
    count: usize,
) -> Result<Vec<Structure>> {
    // SAFETY: passed on from the caller.
    let given = unsafe { terrasight_structure::read_all(first, count) }?;

    let structure = |(index, own): (usize, terrasight_structure)| {
        // SAFETY: passed on from the caller.
        let name = (!own.name.is_null()).then(|| unsafe { lossy(own.name) }.into_owned());
        let name = name.unwrap_or(index.to_string());

        let structure = Structure {
            origin: format!("structure {name}"),
            name,
            position: Position::Map(own.x, own.y),
            tip: own.tip,
            hub: (own.hub != 0.0).then_some(own.hub),
        };
        structure.check().map(|()| structure)
    };
    given.into_iter().enumerate().map(structure).collect()
}

/// Draws a wireline: the bare land from a viewpoint, with turbines or masts at their true size. The
/// terrain's surface and cover are left out.
///
/// @param terrain A prepared terrain.
/// @param viewer Where the viewer stands, with its eye. Of its limits only `max_distance` counts.
/// @param structures An array of structures, or NULL.
/// @param structure_count The length of `structures`.
/// @param bearing The degrees clockwise from north to face, or NaN for the middle of the structures.
/// @param view The field of view, as a terrasight_view.
/// @param scale 0 for an SVG file, or from 0.1 to 8 pixels in a millimetre for a PNG file.
/// @param options The model and the curvature, or NULL for the defaults. The default model is
///   geodesic if the grid has an ellipsoid.
/// @param run The threads, the memory budget and the progress callback, or NULL for the defaults.
/// @param keep Takes the picture.
/// @param data Passed to each callback as it is.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_OBSERVER if the viewer
///   or a structure cannot stand where it was put.
/// @since API level 3
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_wireline(
    terrain: *const terrasight_terrain,
    viewer: *const terrasight_observer,
    structures: *const terrasight_structure,
    structure_count: usize,
    bearing: f64,
    view: i32,
    scale: f64,
    options: *const terrasight_options,
    run: *const terrasight_run,
    keep: terrasight_picture_callback,
    data: *mut c_void,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let terrain = &read_terrain(terrain)?.uncovered();
        let viewer = &read_observer(viewer)?;
        let structures = &read_structures(structures, structure_count)?;
        let field = choice(Field::ALL, view, 0, "view")?;
        let method = &method_for(&terrain.grid, &read_options(options)?.method)?;

        if scale != 0.0 {
            check_range("scale", scale, SCALES.0, SCALES.1)?;
        }
        let Some(keep) = keep else {
            fail!(Argument, "`keep` is a null pointer")
        };

        let bearing = (!bearing.is_nan()).then_some(bearing);
        let scene = Scene::new(&terrain.grid, viewer, structures, bearing, field, method)?;
        scene.warn_of_left_out("the wireline");
        let wireline = with_run(run, |run| scene.draw(terrain, &Job::new(run)?))?;

        let bytes = match scale {
            0.0 => svg(&wireline, TITLE, &[]).into_bytes(),
            _ => png(&wireline, TITLE, scale)?,
        };
        match keep(data, bytes.as_ptr().cast(), bytes.len()) {
            0 => Ok(()),
            code => fail!(Output, "the picture callback returned {code}"),
        }
    })
}
