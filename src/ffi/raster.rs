//! The rules of raster files, for a host that opens them itself.

use std::ffi::c_char;
use std::path::{Path, PathBuf};

use super::boundary::{Growing, boundary, count, init, terrasight_status, text, texts};
use super::grid::{read_unchecked_grid, terrasight_grid};
use crate::geometry::Description;
use crate::host::NumberType;
use crate::inputs::{Disk, Inputs};

/// What a raster file says of itself, in GDAL's terms. Lists end with NULL, and may be NULL.
#[repr(C)]
#[derive(Clone, Copy)]
pub struct terrasight_raster {
    pub size: usize,
    /// Its name for messages.
    pub name: *const c_char,
    /// Its CRS as PROJJSON, or NULL for none.
    pub projjson: *const c_char,
    /// The type of the band, such as "Int16". NULL keeps the grid's sample type.
    pub data_type: *const c_char,
    /// The colour interpretation of each band, such as "Gray" or "Red".
    pub colours: *const *const c_char,
    /// The "KEY=VALUE" items of the dataset, the band, and its image structure.
    pub metadata: *const *const c_char,
    /// For a virtual raster, the unit of heights that each of its sources states, or "" for none.
    pub source_units: *const *const c_char,
    /// The band from 1, or 0 if the user chose none.
    pub band: u64,
    /// Not 0 if it has a geotransform.
    pub has_transform: i32,
    /// Not 0 if voids are marked by more than the band's nodata value. The host reads those as NaN.
    pub masked: i32,
    /// Not 0 for a surface or a cover, whose messages then name no setting of the terrain.
    pub is_layer: i64,
}

// SAFETY: it begins with its size, and holds numbers and nullable pointers, for which zeros are
// valid.
unsafe impl Growing for terrasight_raster {
    const NAME: &str = "terrasight_raster";
    // SAFETY: see above.
    const DEFAULT: Self = unsafe { std::mem::zeroed() };
}

/// Sets every field of a terrasight_raster to its default.
///
/// @param raster The struct to prepare.
/// @param size Its sizeof.
/// @return TERRASIGHT_OK, or the status of an error.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_raster_init(
    raster: *mut terrasight_raster,
    size: usize,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    unsafe { init(raster, size) }
}

/// Completes a grid from what a raster file says of itself, as the command would. Whatever is
/// assumed is logged.
///
/// @param grid Comes with the raster's rows, columns and transform, and its band's nodata, scale,
///   offset and unit. It gets its sample type, its units and its ellipsoid. `crs_name` and
///   `to_lon_lat` stay as they are.
/// @param raster What the file says. Whatever is not known may be NULL, and so may all of it.
/// @return TERRASIGHT_OK, or the status of an error, such as TERRASIGHT_ERROR_INPUT if the raster
///   holds no heights.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_grid_describe(
    grid: *mut terrasight_grid,
    raster: *const terrasight_raster,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let own = terrasight_grid::read(grid)?;
        let has_transform = raster.is_null() || terrasight_raster::read(raster)?.has_transform != 0;
        let raster = terrasight_raster::read_or_default(raster)?;
        let (mut found, own_sample) = read_unchecked_grid(grid)?;

        let description = Description {
            name: text(raster.name, "name")?.unwrap_or("the terrain".into()),
            has_transform,
            projjson: text(raster.projjson, "projjson")?,
            data_type: text(raster.data_type, "data_type")?
                .unwrap_or(NumberType::from(own_sample).name()),
            colours: texts(raster.colours),
            band: Some(count(raster.band, "band")?).filter(|&band| band > 0),
            masked: raster.masked != 0,
            is_layer: raster.is_layer != 0,
            metadata: texts(raster.metadata),
            source_units: texts(raster.source_units),
        };

        let sample = description.complete(&mut found)?;
        own.describing(&found, sample).write(grid, own.size)
    })
}

/// Checks that no input is truncated in a way that GDAL would not notice, and that no output would
/// replace an input.
///
/// @param inputs The files as GDAL lists them, with the sources of any virtual ones, and then NULL.
///   They may lie in archives.
/// @param outputs The files to be written, and then NULL.
/// @return TERRASIGHT_OK, or an error that names the file.
/// @since API level 2
#[unsafe(no_mangle)]
pub unsafe extern "C" fn terrasight_check_files(
    inputs: *const *const c_char,
    outputs: *const *const c_char,
) -> terrasight_status {
    // SAFETY: the header's rules bind the caller.
    boundary(|| unsafe {
        let mut files = Inputs::default();
        files.add(
            texts(inputs).into_iter().map(PathBuf::from).collect(),
            &Disk,
        )?;

        texts(outputs)
            .iter()
            .try_for_each(|output| files.guard(Path::new(output)))
    })
}
