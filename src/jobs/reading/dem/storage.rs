//! How a file holds its heights: whether they need no decoding, and whether windows of them are
//! cheap.

use std::fs::File;
use std::io::Read;

use crate::geometry::SampleType;
use crate::host::{BandFacts, NumberType, RasterFacts, RasterFile, SharedHost, is_remote};
use crate::jobs::reading::vrt::Vrt;
use crate::jobs::tiff::Blocks;
use crate::storage::{RawFile, are_cheap};

/// Mosaics that are nested deeper than this are read row by row.
const DEEPEST_MOSAIC: usize = 4;

/// GDAL's file systems that have to be read from the start.
const SEQUENTIAL: [&str; 6] = [
    "/vsizip",
    "/vsigzip",
    "/vsitar",
    "/vsi7z",
    "/vsirar",
    "_streaming/",
];

/// The heights of a plain GeoTIFF, if it has them whole and row after row, just as memory would.
pub(crate) fn flat(
    raster: &dyn RasterFile,
    band: &BandFacts,
    sample: SampleType,
) -> Option<RawFile> {
    let facts = raster.facts();
    let is_coded = |item: &String| item.starts_with("COMPRESSION=") || item.starts_with("NBITS=");

    let is_plain = facts.format == "GTiff"
        && facts.colours.len() == 1
        && !band.metadata.iter().any(is_coded)
        && band.data_type == NumberType::from(sample).name()
        && band.block.1 == facts.cols;

    if !is_plain {
        return None;
    }

    let mut file = File::open(facts.file.as_ref()?).ok()?;
    let mut byte_order = [0; 2];
    file.read_exact(&mut byte_order).ok()?;

    let own_order = if cfg!(target_endian = "little") {
        b"II"
    } else {
        b"MM"
    };

    if &byte_order != own_order {
        return None;
    }

    let start = start_of_adjacent_strips(raster, &file, band.block.0.max(1), sample)?;
    Some(RawFile {
        file,
        name: facts.name.clone(),
        start,
        cols: facts.cols,
        size: sample.size(),
        failed: Default::default(),
    })
}

/// The offset of the first strip, if each further one follows it without a gap and all are whole.
fn start_of_adjacent_strips(
    raster: &dyn RasterFile,
    file: &File,
    strip_rows: usize,
    sample: SampleType,
) -> Option<u64> {
    let rows = raster.facts().rows;
    let row_bytes = (raster.facts().cols * sample.size()) as u64;
    let strip_count = rows.div_ceil(strip_rows);
    let (start, _) = raster.strip(0)?;

    let length = file.metadata().ok()?.len();
    if length < start.checked_add((rows as u64).checked_mul(row_bytes)?)? {
        return None;
    }

    // Asking the host about each strip would take longer than most viewsheds, so the file's own
    // list is used. GDAL may cut up or repair that list, and then it differs at one end.
    let listed = Blocks::find(file).ok().and_then(|blocks| {
        let offsets = blocks.offsets.read(file, strip_count)?;
        let lengths = blocks.byte_counts.read(file, strip_count)?;
        let strips: Vec<_> = offsets.into_iter().zip(lengths).collect();
        let agrees = |i: usize| raster.strip(i) == Some(strips[i]);
        (agrees(0) && agrees(strip_count - 1)).then_some(strips)
    });

    for i in 0..strip_count {
        let (offset, bytes) = match &listed {
            Some(strips) => strips[i],
            None => raster.strip(i)?,
        };

        let rows_before = i * strip_rows;
        let expected_offset = start + rows_before as u64 * row_bytes;
        let needed_bytes = strip_rows.min(rows - rows_before) as u64 * row_bytes;
        if offset != expected_offset || !(needed_bytes..=length - offset).contains(&bytes) {
            return None;
        }
    }
    Some(start)
}

/// Whether any part of a raster can be read at any time. An archive has to be unpacked in order.
pub(super) fn allows_any_order(facts: &RasterFacts) -> bool {
    let file = facts.file.clone().unwrap_or_default();
    let name = file.to_string_lossy();
    let is_sequential = SEQUENTIAL.iter().any(|kind| name.contains(kind));
    let is_seekable = !name.starts_with("/vsi") || (is_remote(&file) && !is_sequential);

    is_seekable && ["GTiff", "VRT", "HFA"].contains(&facts.format.as_str())
}

/// Whether any window costs little more than its own cells, and has the same values however it is
/// asked for.
pub(super) fn has_cheap_windows(host: &SharedHost, raster: &dyn RasterFile) -> bool {
    host.quietly(|| is_cheap_at_depth(host, raster, 0))
}

fn is_cheap_at_depth(host: &SharedHost, raster: &dyn RasterFile, depth: usize) -> bool {
    if raster.facts().format != "VRT" {
        return raster.band(1).is_ok_and(|band| are_cheap(band.block));
    }

    let Ok(members) = raster.members() else {
        return false;
    };
    if depth == DEEPEST_MOSAIC || Vrt::parse(&members.xml).resamples {
        return false;
    }

    // The tiles of a mosaic are alike, so one stands for all.
    let last = members.files.last();
    let source = last.and_then(|name| host.open_raster(name, &[]).ok());
    source.is_some_and(|source| is_cheap_at_depth(host, &*source, depth + 1))
}
