//! ASCII grids of whole numbers in which `nan` marks the voids. GDAL reads each of those as 0.

use std::io::{BufRead, BufReader};
use std::path::Path;

use super::archive::Archives;
use crate::error::{Result, fail};
use crate::host::{RasterFile, SharedHost};
use crate::inputs::Storage;

/// The raster, opened again with real numbers if it is such a grid.
pub(super) fn with_its_voids(
    host: &SharedHost,
    path: &Path,
    raster: Box<dyn RasterFile>,
) -> Result<Box<dyn RasterFile>> {
    let facts = raster.facts();
    let file = facts.file.as_deref().unwrap_or(path);
    if facts.format != "AAIGrid" || has_real_numbers(&*raster) || !has_nan(host, file) {
        return Ok(raster);
    }

    match host.open_raster(path, &[("AAIGRID_DATATYPE", "Float32")]) {
        Ok(again) if has_real_numbers(&*again) => Ok(again),
        _ => fail!(
            Input,
            "{} has nan among whole numbers, which it was opened to read as 0; give its path",
            facts.name
        ),
    }
}

fn has_real_numbers(raster: &dyn RasterFile) -> bool {
    raster
        .band(1)
        .is_ok_and(|band| band.data_type.starts_with("Float"))
}

fn has_nan(host: &SharedHost, file: &Path) -> bool {
    let Some(content) = Archives(host).open(file) else {
        return false;
    };

    // No word of the header has these letters in a row.
    let is_nan = |letters: &[u8]| letters.eq_ignore_ascii_case(b"nan");
    let may_have_it = |line: &[u8]| line.contains(&b'n') || line.contains(&b'N');

    let mut lines = BufReader::new(content)
        .split(b'\n')
        .map_while(|line| line.ok());
    lines.any(|line| may_have_it(&line) && line.windows(3).any(is_nan))
}
