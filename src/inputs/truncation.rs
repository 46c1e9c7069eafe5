//! Finds truncated files of the formats in which GDAL reads the missing cells as zeros, without a
//! word.

use std::io::{BufReader, Read};
use std::path::{Path, PathBuf};

use super::storage::Storage;
use crate::error::{Result, fail};

/// Checks each of `files` against its header, which may be another of them.
pub(super) fn check(files: &[PathBuf], storage: &dyn Storage) -> Result<()> {
    let is = |path: &Path, extension: &str| {
        path.extension()
            .is_some_and(|own| own.eq_ignore_ascii_case(extension))
    };

    // A mosaic may have very many GeoTIFFs, and GDAL notices when one is short.
    for (i, file) in files
        .iter()
        .enumerate()
        .filter(|(_, file)| !is(file, "tif"))
    {
        let Some(content) = storage.open(file) else {
            continue;
        };

        let (data, needed) = if is(file, "hdr") {
            // GDAL lists a dataset's own file before its header.
            let describes = |data: &&PathBuf| {
                file.with_extension("") == **data
                    || file.with_extension("") == data.with_extension("")
            };

            let sidecar = |data: &&PathBuf| {
                ["xml", "prj", "sta", "stx", "ovr", "msk"]
                    .iter()
                    .any(|kind| is(data, kind))
            };

            (
                files[..i]
                    .iter()
                    .rev()
                    .filter(describes)
                    .find(|data| !sidecar(data)),
                envi_length(content),
            )
        } else if is(file, "shp") || is(file, "shx") {
            (Some(file), shapefile_length(content))
        } else if is(file, "dbf") {
            (Some(file), dbase_length(content))
        } else {
            (Some(file), netcdf_length(content))
        };

        if let Some((data, needed)) = data.zip(needed) {
            require_length(data, needed, storage)?;
        }
    }
    Ok(())
}

fn require_length(file: &Path, needed: u64, storage: &dyn Storage) -> Result<()> {
    if let Some(found) = storage.length(file).filter(|&found| found < needed) {
        fail!(
            Input,
            {bytes: found, needed_bytes: needed},
            "{} is truncated: it has {found} of its {needed} bytes; copy or download it again",
            file.display()
        );
    }
    Ok(())
}

/// Checks the `.ige` file in which a large `.img` has its cells. Only the `.img` states their size.
pub(crate) fn check_spill_file(file: &Path, cell_bytes: u64, storage: &dyn Storage) -> Result<()> {
    match storage
        .open(file)
        .and_then(|content| spill_length(content, cell_bytes))
    {
        Some(needed) => require_length(file, needed, storage),
        None => Ok(()),
    }
}

fn spill_length(mut file: impl Read, cell_bytes: u64) -> Option<u64> {
    let mut header = [0; 49];
    file.read_exact(&mut header).ok()?;
    let numbers = header.strip_prefix(b"ERDAS_IMG_EXTERNAL_RASTER\0")?[1..]
        .as_chunks::<4>()
        .0;
    let [bands, cols, rows, block_cols, block_rows] =
        [0, 1, 2, 3, 4].map(|i| u64::from(u32::from_le_bytes(numbers[i])));

    let blocks_across = cols.div_ceil(block_cols.max(1));
    let blocks_down = rows.div_ceil(block_rows.max(1));
    // Each band has a bit for each block, after a header of its own.
    let flag_bytes = 20 + blocks_across.div_ceil(8) * blocks_down;
    let cell_factors = [blocks_across, block_cols, blocks_down, block_rows];
    let band_bytes = cell_factors
        .into_iter()
        .try_fold(cell_bytes, u64::checked_mul)?;

    band_bytes
        .checked_add(flag_bytes)?
        .checked_mul(bands)?
        .checked_add(header.len() as u64)
}

/// The length that the header of a shapefile or of its index states.
fn shapefile_length(mut file: impl Read) -> Option<u64> {
    const MARK: [u8; 4] = 9994_u32.to_be_bytes();

    let mut header = [[0; 4]; 7];
    file.read_exact(header.as_flattened_mut()).ok()?;
    (header[0] == MARK).then(|| 2 * u64::from(u32::from_be_bytes(header[6])))
}

/// The length that a shapefile's .dbf table needs for its last record.
fn dbase_length(mut file: impl Read) -> Option<u64> {
    let mut header = [0; 12];
    file.read_exact(&mut header).ok()?;
    let little_endian = |bytes: &[u8]| {
        bytes
            .iter()
            .rfold(0, |sum, &byte| sum << 8 | u64::from(byte))
    };

    let records = little_endian(&header[4..8]);
    let header_bytes = little_endian(&header[8..10]);
    let record_bytes = little_endian(&header[10..12]);
    Some(header_bytes + records * record_bytes)
}

/// The length of the data that an ENVI header describes, unless that is compressed.
pub(crate) fn envi_length(header: impl Read) -> Option<u64> {
    let mut bytes = Vec::new();
    header.take(1 << 20).read_to_end(&mut bytes).ok()?;

    let text = String::from_utf8_lossy(bytes.strip_prefix(b"ENVI")?).to_lowercase();
    let number = |key: &str| {
        let mut items = text.lines().filter_map(|line| line.split_once('='));
        items
            .find(|item| item.0.trim() == key)?
            .1
            .trim()
            .parse::<u64>()
            .ok()
    };

    let size: u64 = *[0, 1, 2, 4, 4, 8, 8, 0, 0, 16, 0, 0, 2, 4, 8, 8]
        .get(number("data type").unwrap_or(1) as usize)?;
    let cells: u64 = [number("samples")?, number("lines")?, number("bands")?]
        .into_iter()
        .fold(size, u64::saturating_mul);
    (number("file compression").unwrap_or(0) == 0)
        .then(|| cells.saturating_add(number("header offset").unwrap_or(0)))
}

/// The length that a classic netCDF file needs for its last variable.
pub(crate) fn netcdf_length(file: impl Read) -> Option<u64> {
    let mut header = Header(BufReader::new(file));
    let version = header
        .number()?
        .checked_sub(u32::from_be_bytes(*b"CDF\0").into())
        .filter(|version| (1..=2).contains(version))?;

    // A file that is still being written does not know how many records it has.
    let records = header.number().map(|records| {
        if records == u64::from(u32::MAX) {
            1
        } else {
            records
        }
    })?;

    let dimensions = (0..header.list()?)
        .map(|_| header.values(1).and_then(|()| header.number()))
        .collect::<Option<Vec<_>>>()?;
    header.attributes()?;

    // Where the variables without records end, where the first record does, and the bytes in a
    // record.
    let mut end = 0_u64;
    let mut first_record_end = 0_u64;
    let mut record = 0_u64;
    for _ in 0..header.list()? {
        header.values(1)?;
        let lengths =
            (0..header.number()?).map(|_| dimensions.get(header.number()? as usize).copied());
        let lengths = lengths.collect::<Option<Vec<_>>>()?;
        header.attributes()?;

        let size = header.type_size()?;
        let _ = header.number()?;

        let start = if version == 2 {
            header.number()? << 32 | header.number()?
        } else {
            header.number()?
        };

        // The record dimension has the length 0.
        let bytes = lengths
            .iter()
            .try_fold(size, |bytes, &length| bytes.checked_mul(length.max(1)))?;
        if lengths.contains(&0) {
            first_record_end = first_record_end.max(start.checked_add(bytes)?);
            record = record.checked_add(bytes)?;
        } else {
            end = end.max(start.checked_add(bytes)?);
        }
    }

    let Some(later) = records.checked_sub(1) else {
        return Some(end);
    };
    Some(end.max(first_record_end.checked_add(record.checked_mul(later)?)?))
}

struct Header<R>(BufReader<R>);

impl<R: Read> Header<R> {
    fn number(&mut self) -> Option<u64> {
        let mut bytes = [0; 4];
        self.0
            .read_exact(&mut bytes)
            .ok()
            .map(|()| u32::from_be_bytes(bytes).into())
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
        (std::io::copy(&mut self.0.by_ref().take(bytes), &mut std::io::sink()).ok()? == bytes)
            .then_some(())
    }

    fn attributes(&mut self) -> Option<()> {
        (0..self.list()?).try_for_each(|_| {
            self.values(1)
                .and_then(|()| self.type_size())
                .and_then(|size| self.values(size))
        })
    }
}
