//! Compares a raster with its copy in another format.

use crate::geometry::Window;
use crate::host::{Outcome, RasterFile};
use crate::runtime::Job;

/// About this many cells are compared at a time.
const COMPARED_CELLS: usize = 1 << 19;

/// How a copy compares with its original. Later ones are worse.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Likeness {
    Same,
    /// The cells read back rightly, except for those that are nodata.
    LosesNodata,
    Differs,
}

/// The order in which a copy has the rows. Formats may store them either way.
#[derive(Clone, Copy, PartialEq)]
enum RowOrder {
    Same,
    Flipped,
}

/// The order of the rows in which a copy lies exactly over its original, if it does.
fn row_order(original: &dyn RasterFile, copy: &dyn RasterFile) -> Option<RowOrder> {
    let ours = original.facts().transform?;
    let theirs = copy.facts().transform?;
    let rows = original.facts().rows as f64;
    let cols = original.facts().cols as f64;

    let point = |t: [f64; 6], row: f64, col: f64| {
        (
            t[0] + col * t[1] + row * t[2],
            t[3] + col * t[4] + row * t[5],
        )
    };
    let tolerance = 0.01 * ours[1].hypot(ours[4]).min(ours[2].hypot(ours[5]));
    let agrees = |order: &RowOrder| {
        let corners = [(0.0, 0.0), (0.0, cols), (rows, 0.0)];
        corners.into_iter().all(|(row, col)| {
            let their_row = match order {
                RowOrder::Same => row,
                RowOrder::Flipped => rows - row,
            };

            let (x, y) = point(ours, row, col);
            let (their_x, their_y) = point(theirs, their_row, col);
            (x - their_x).hypot(y - their_y) < tolerance
        })
    };

    [RowOrder::Same, RowOrder::Flipped].into_iter().find(agrees)
}

/// The values of a window, with NaN wherever the nodata value or the mask marks a cell.
fn valid_values(
    raster: &(dyn RasterFile + 'static),
    band: usize,
    window: Window,
) -> Outcome<Vec<f64>> {
    let size = (window.rows, window.cols);
    let mut values = raster.values(band, window, size)?;

    if !raster.band(band)?.is_all_valid() {
        for (value, validity) in values.iter_mut().zip(raster.mask(band, window, size)?) {
            if validity == 0 {
                *value = f64::NAN;
            }
        }
    }
    Ok(values)
}

fn compare_cell(written: f64, read: f64) -> Likeness {
    // Text holds a float in fewer digits than a double has.
    let is_same = written == read || written == f64::from(read as f32);

    match (written.is_nan(), read.is_nan()) {
        (true, true) => Likeness::Same,
        (true, false) => Likeness::LosesNodata,
        (false, _) if is_same => Likeness::Same,
        (false, _) => Likeness::Differs,
    }
}

/// Compares every cell, and the place on the map.
pub(super) fn compare(
    original: &(dyn RasterFile + 'static),
    copy: &(dyn RasterFile + 'static),
    job: &Job,
) -> Outcome<Likeness> {
    let whole = Window {
        rows: original.facts().rows,
        cols: original.facts().cols,
        ..Window::default()
    };

    let bands = original.facts().colours.len();
    let facts = copy.facts();
    let has_same_size =
        (facts.rows, facts.cols, facts.colours.len()) == (whole.rows, whole.cols, bands);
    let Some(order) = row_order(original, copy).filter(|_| has_same_size) else {
        return Ok(Likeness::Differs);
    };

    let mut worst = Likeness::Same;
    let slices = whole.slices((COMPARED_CELLS / whole.cols).max(1));
    for (slice, band) in slices.flat_map(|slice| (1..=bands).map(move |band| (slice, band))) {
        job.report(slice.row as f64 / whole.rows as f64)
            .map_err(|cause| cause.to_string())?;

        let mut in_copy = slice;
        if order == RowOrder::Flipped {
            in_copy.row = whole.rows - slice.row - slice.rows;
        }
        let written = valid_values(original, band, slice)?;
        let read = valid_values(copy, band, in_copy)?;

        let mut read_rows: Vec<_> = read.chunks(whole.cols).collect();
        if order == RowOrder::Flipped {
            read_rows.reverse();
        }
        for (&written, &read) in written.iter().zip(read_rows.into_iter().flatten()) {
            worst = worst.max(compare_cell(written, read));
        }
        if worst == Likeness::Differs {
            break;
        }
    }
    Ok(worst)
}
