//! Finds heights that need no decoding.

use std::path::Path;

use gdal::raster::GdalDataType::{Float32, Float64, Int16, Int32, UInt16};
use gdal::{Dataset, Metadata};

use crate::terrain::SampleType::{F32, F64, I16, I32, U16};
use crate::terrain::{Flat, SampleType};

/// The heights of a plain GeoTIFF, if it has them whole, row after row, just as memory would.
pub(crate) fn flat(dataset: &Dataset, path: &Path, sample: SampleType) -> Option<Flat> {
    let (band, (cols, rows)) = (dataset.rasterband(1).ok()?, dataset.raster_size());
    let coded =
        dataset.metadata_item("COMPRESSION", "IMAGE_STRUCTURE").or(band.metadata_item("NBITS", "IMAGE_STRUCTURE"));
    let plain = dataset.driver().short_name() == "GTiff" && dataset.raster_count() == 1 && coded.is_none();
    let stored = matches!(
        (band.band_type(), sample),
        (Int16, I16) | (UInt16, U16) | (Int32, I32) | (Float32, F32) | (Float64, F64)
    );
    if !plain || !stored || band.block_size().0 != cols {
        return None;
    }
    let (row_bytes, strip_rows) = (cols * sample.size(), band.block_size().1.max(1));
    let number =
        |what: &str, strip: usize| band.metadata_item(&format!("BLOCK_{what}_0_{strip}"), "TIFF")?.parse::<u64>().ok();
    let offset = |strip: usize| number("OFFSET", strip);
    let (start, mut file, mut byte_order) = (offset(0)?, std::fs::File::open(path).ok()?, [0; 2]);
    std::io::Read::read_exact(&mut file, &mut byte_order).ok()?;
    let usable = &byte_order == if cfg!(target_endian = "little") { b"II" } else { b"MM" }
        && file.metadata().ok()?.len() >= start.checked_add((rows as u64).checked_mul(row_bytes as u64)?)?
        && (1..rows.div_ceil(strip_rows))
            .all(|strip| offset(strip) == Some(start + (strip * strip_rows * row_bytes) as u64));
    usable.then(|| Flat { file, name: path.display().to_string(), start, cols, size: sample.size() })
}
