//! Finds truncated files of the formats in which GDAL reads the missing cells as zeros, without a word.

use std::fs::File;
use std::io::{BufReader, Read};
use std::path::Path;

use gdal::{Dataset, Metadata};

use crate::error::{Result, fail};

pub(crate) fn check(dataset: &Dataset, files: &[std::path::PathBuf]) -> Result<()> {
    let Some(path) = files.first() else { return Ok(()) };
    let needed = match dataset.driver().short_name().as_str() {
        "ENVI" => envi_length(dataset),
        "netCDF" => netcdf_length(path),
        _ => None,
    };
    if let Some((needed, found)) = needed.zip(path.metadata().ok()).filter(|(needed, found)| found.len() < *needed) {
        fail!(
            Input,
            "{} is truncated: it has {} of its {needed} bytes; copy or download it again",
            path.display(),
            found.len()
        );
    }
    Ok(())
}

fn envi_length(dataset: &Dataset) -> Option<u64> {
    let number =
        |key: &str| dataset.metadata_item(key, "ENVI").and_then(|value| value.trim().parse().ok()).unwrap_or(0_u64);
    let ((cols, rows), size) = (dataset.raster_size(), dataset.rasterband(1).ok()?.band_type().bytes());
    let cells = (rows as u64 * cols as u64).saturating_mul(dataset.raster_count() as u64 * u64::from(size));
    (number("file_compression") == 0).then(|| cells.saturating_add(number("header_offset")))
}

/// Where the last variable of a classic netCDF file ends, with one record of those that have records.
fn netcdf_length(path: &Path) -> Option<u64> {
    let mut header = Header(BufReader::new(File::open(path).ok()?));
    let version = header
        .number()?
        .checked_sub(u32::from_be_bytes(*b"CDF\0").into())
        .filter(|version| (1..=2).contains(version))?;
    let records = header.number()?;
    let dimensions =
        (0..header.list()?).map(|_| header.values(1).and_then(|()| header.number())).collect::<Option<Vec<_>>>()?;
    header.attributes()?;
    (0..header.list()?).try_fold(0, |end: u64, _| {
        header.values(1)?;
        // The record dimension has the length 0.
        let length = |dimension: u64| {
            Some(*dimensions.get(dimension as usize)?).map(|length| if length == 0 { records.min(1) } else { length })
        };
        let cells = (0..header.number()?).try_fold(1, |cells: u64, _| cells.checked_mul(length(header.number()?)?))?;
        header.attributes()?;
        let (size, _) = (header.type_size()?, header.number()?);
        let start = if version == 2 { header.number()? << 32 | header.number()? } else { header.number()? };
        Some(if cells == 0 { end } else { end.max(start.checked_add(cells.checked_mul(size)?)?) })
    })
}

struct Header(BufReader<File>);

impl Header {
    fn number(&mut self) -> Option<u64> {
        let mut bytes = [0; 4];
        self.0.read_exact(&mut bytes).ok().map(|()| u32::from_be_bytes(bytes).into())
    }

    /// The length of a list, which follows its tag.
    fn list(&mut self) -> Option<u64> {
        self.number().and_then(|_| self.number())
    }

    fn type_size(&mut self) -> Option<u64> {
        [0, 1, 1, 2, 4, 4, 8].get(self.number()? as usize).copied()
    }

    /// Skips a counted run of values, or a name.
    fn values(&mut self, size: u64) -> Option<()> {
        let bytes = (self.number()? * size).next_multiple_of(4);
        self.0.seek_relative(bytes as i64).ok()
    }

    fn attributes(&mut self) -> Option<()> {
        (0..self.list()?)
            .try_for_each(|_| self.values(1).and_then(|()| self.type_size()).and_then(|size| self.values(size)))
    }
}
