//! Reads the values of a band, whatever their type.

use gdal::errors::Result;
use gdal::raster::RasterBand;

use crate::terrain::Window;

/// The values of a window, thinned or repeated to the given rows and columns.
pub(crate) fn sketch(
    band: &RasterBand,
    window: Window,
    (rows, cols): (usize, usize),
) -> Result<Vec<f64>> {
    let values = band.read_as(
        (window.col as isize, window.row as isize),
        (window.cols, window.rows),
        (cols, rows),
        None,
    )?;
    Ok(values.into_shape_and_vec().1)
}

/// The same with NaN wherever the band's nodata value or mask marks a cell.
pub(crate) fn valid(band: &RasterBand, window: Window, size: (usize, usize)) -> Result<Vec<f64>> {
    let mut values = sketch(band, window, size)?;
    if !band.mask_flags()?.is_all_valid() {
        let mask = sketch(&band.open_mask_band()?, window, size)?;
        values
            .iter_mut()
            .zip(mask)
            .filter(|(_, valid)| *valid == 0.0)
            .for_each(|(value, _)| *value = f64::NAN);
    }
    Ok(values)
}
