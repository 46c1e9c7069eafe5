//! How a file holds its heights: whether they need no decoding, and whether windows of them are cheap.

use std::path::Path;

use gdal::raster::GdalDataType::{Float32, Float64, Int16, Int32, UInt16};
use gdal::{Dataset, Metadata};

use super::reader;
use crate::formats::members;
use crate::formats::tiff::Blocks;
use crate::terrain::SampleType::{F32, F64, I16, I32, U16};
use crate::terrain::{Flat, SampleType, are_cheap};

/// The heights of a plain GeoTIFF, if it has them whole, row after row, just as memory would.
pub(crate) fn flat(dataset: &Dataset, path: &Path, sample: SampleType) -> Option<Flat> {
    let (band, (cols, rows)) = (dataset.rasterband(1).ok()?, dataset.raster_size());
    let coded = dataset
        .metadata_item("COMPRESSION", "IMAGE_STRUCTURE")
        .or(band.metadata_item("NBITS", "IMAGE_STRUCTURE"));
    let plain =
        dataset.driver().short_name() == "GTiff" && dataset.raster_count() == 1 && coded.is_none();
    let stored = matches!(
        (band.band_type(), sample),
        (Int16, I16) | (UInt16, U16) | (Int32, I32) | (Float32, F32) | (Float64, F64)
    );
    if !plain || !stored || band.block_size().0 != cols {
        return None;
    }
    let (row_bytes, strip_rows) = (cols * sample.size(), band.block_size().1.max(1));
    let number = |what: &str, strip: usize| {
        band.metadata_item(&format!("BLOCK_{what}_0_{strip}"), "TIFF")?
            .parse::<u64>()
            .ok()
    };
    let asked = |strip: usize| number("OFFSET", strip).zip(number("SIZE", strip));
    let ((start, _), mut file, mut byte_order) =
        (asked(0)?, std::fs::File::open(path).ok()?, [0; 2]);
    std::io::Read::read_exact(&mut file, &mut byte_order).ok()?;
    let (length, strips) = (file.metadata().ok()?.len(), rows.div_ceil(strip_rows));
    // To ask GDAL about each strip would take longer than most viewsheds. But it may cut up or repair what a file lists.
    let listed = Blocks::find(&file).ok().and_then(|blocks| {
        blocks
            .offsets
            .read(&file, strips)
            .zip(blocks.byte_counts.read(&file, strips))
    });
    let listed = listed.filter(|(offsets, sizes)| {
        [0, strips - 1]
            .iter()
            .all(|&i| asked(i) == Some((offsets[i], sizes[i])))
    });
    let usable = &byte_order
        == if cfg!(target_endian = "little") {
            b"II"
        } else {
            b"MM"
        }
        && length >= start.checked_add((rows as u64).checked_mul(row_bytes as u64)?)?
        && (0..strips).all(|i| {
            let (before, own) = (i * strip_rows, strip_rows.min(rows - i * strip_rows));
            let first = start + (before * row_bytes) as u64;
            let found = listed
                .as_ref()
                .map_or_else(|| asked(i), |(offsets, sizes)| Some((offsets[i], sizes[i])));
            found.is_some_and(|(offset, size)| {
                offset == first && ((own * row_bytes) as u64..=length - first).contains(&size)
            })
        });
    usable.then(|| Flat {
        file,
        name: path.display().to_string(),
        start,
        cols,
        size: sample.size(),
        failed: Default::default(),
    })
}

/// Whether several handles can read a dataset at once, each wherever it likes. An archive has to be unpacked in order.
pub(super) fn is_shared(dataset: &Dataset, path: &Path) -> bool {
    let name = path.to_string_lossy();
    let is_packed = [
        "/vsizip",
        "/vsigzip",
        "/vsitar",
        "/vsi7z",
        "/vsirar",
        "_streaming/",
    ]
    .iter()
    .any(|kind| name.contains(kind));
    ["GTiff", "VRT", "HFA"].contains(&dataset.driver().short_name().as_str())
        && (!name.starts_with("/vsi") || (members::is_remote(path) && !is_packed))
}

/// Whether any window costs little more than its own cells, and has the same values however it is asked for.
pub(super) fn has_cheap_windows(dataset: &Dataset, depth: usize) -> bool {
    if dataset.driver().short_name() != "VRT" {
        return dataset
            .rasterband(1)
            .is_ok_and(|band| are_cheap(band.block_size()));
    }
    let xml = dataset
        .metadata_domain("xml:VRT")
        .unwrap_or_default()
        .concat();
    let sizes = |tag: &str| -> Vec<f64> {
        let rectangles = xml
            .split(tag)
            .skip(1)
            .filter_map(|rest| rest.split('>').next());
        rectangles
            .flat_map(|tag| tag.split("Size=\"").skip(1))
            .filter_map(|rest| rest.split('"').next()?.parse().ok())
            .collect()
    };
    let is_resampled = sizes("<SrcRect")
        .into_iter()
        .zip(sizes("<DstRect"))
        .any(|(from, to)| (from - to).abs() > 1e-3);
    // The tiles of a mosaic are alike, so one stands for all.
    let source = members::listed(dataset)
        .pop()
        .filter(|_| depth < 4)
        .and_then(|name| reader::open(&name).ok());
    !is_resampled
        && !xml.contains("subClass=\"VRTWarped")
        && source.is_some_and(|source| has_cheap_windows(&source, depth + 1))
}
