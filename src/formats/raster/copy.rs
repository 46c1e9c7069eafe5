//! Copies a GeoTIFF into another format, and reads the copy back.

use std::ffi::{CString, c_char, c_int, c_void};
use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::errors::{GdalError, Result};
use gdal::{Dataset, Driver, GeoTransformEx};

use crate::formats::cells;
use crate::runtime::Job;
use crate::terrain::Window;

/// How a copy compares with its original. Later ones are worse.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
pub(super) enum Likeness {
    Same,
    /// Its cells are right but for those that are nodata.
    LosesNodata,
    Differs,
}

unsafe extern "C" fn go_on(done: f64, _: *const c_char, job: *mut c_void) -> c_int {
    // SAFETY: `copy` passes its job, and GDAL calls back on the same thread before it returns.
    unsafe { &*job.cast::<Job>() }.report(done).is_ok().into()
}

/// Writes `source` with a driver, until the job is cancelled.
pub(super) fn copy(
    source: &Dataset,
    driver: &Driver,
    path: &Path,
    options: &CslStringList,
    job: &Job,
) -> Result<()> {
    let (name, job) = (
        CString::new(path.to_string_lossy().as_bytes())?,
        std::ptr::from_ref(job).cast_mut().cast(),
    );
    // SAFETY: the handles are alive, and the name and the list are terminated. The copy is ours to close.
    unsafe {
        let made = gdal_sys::GDALCreateCopy(
            driver.c_driver(),
            name.as_ptr(),
            source.c_dataset(),
            0,
            options.as_ptr(),
            Some(go_on),
            job,
        );
        if made.is_null() {
            Err(GdalError::BadArgument("GDAL gave no reason".into()))
        } else {
            Dataset::from_c_dataset(made).close()
        }
    }
}

/// Compares every cell and the place on the map. Formats may store the rows in either order.
pub(super) fn compare(original: &Dataset, path: &Path, job: &Job) -> Result<Likeness> {
    let (copy, (cols, rows)) = (Dataset::open(path)?, original.raster_size());
    let (ours, Ok(theirs)) = (original.geo_transform()?, copy.geo_transform()) else {
        return Ok(Likeness::Differs);
    };
    let near = 0.01 * ours[1].hypot(ours[4]).min(ours[2].hypot(ours[5]));
    let agree = |flipped: bool| {
        [(0.0, 0.0), (cols as f64, 0.0), (0.0, rows as f64)]
            .into_iter()
            .all(|(col, row)| {
                let (a, b) = (
                    ours.apply(col, row),
                    theirs.apply(col, if flipped { rows as f64 - row } else { row }),
                );
                (a.0 - b.0).hypot(a.1 - b.1) < near
            })
    };
    let flipped = !agree(false);
    if copy.raster_size() != (cols, rows) || copy.raster_count() != 1 || !agree(flipped) {
        return Ok(Likeness::Differs);
    }
    let (ours, theirs, mut worst) = (original.rasterband(1)?, copy.rasterband(1)?, Likeness::Same);
    for slice in (Window {
        row: 0,
        col: 0,
        rows,
        cols,
    })
    .slices(((1 << 19) / cols).max(1))
    {
        job.report(slice.row as f64 / rows as f64)
            .map_err(|cause| GdalError::BadArgument(cause.to_string()))?;
        let there = Window {
            row: if flipped {
                rows - slice.row - slice.rows
            } else {
                slice.row
            },
            ..slice
        };
        let (written, read) = (
            cells::valid(&ours, slice, (slice.rows, cols))?,
            cells::valid(&theirs, there, (slice.rows, cols))?,
        );
        for (i, line) in written.chunks(cols).enumerate() {
            for (written, &read) in line
                .iter()
                .zip(&read[cols * if flipped { slice.rows - 1 - i } else { i }..])
            {
                match written.is_nan() {
                    // Text holds a float in fewer digits than a double has.
                    false if *written != read && *written != f64::from(read as f32) => {
                        return Ok(Likeness::Differs);
                    }
                    true if !read.is_nan() => worst = Likeness::LosesNodata,
                    _ => {}
                }
            }
        }
    }
    Ok(worst)
}
