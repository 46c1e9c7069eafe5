//! The handle of a terrain file that is open.

use std::ffi::CString;

use crate::cover::Cover;
use crate::error::{Result, fail};
use crate::geometry::{Grid, SampleType};
use crate::jobs::reading::dem::HeightFile;
use crate::terrain::Source;

/// A terrain that has been opened by the command's rules. Since API level 3.
pub struct terrasight_source {
    pub(super) file: HeightFile,
    /// The texts that the grid of it points to.
    pub(super) projjson: Option<CString>,
    pub(super) crs_name: Option<CString>,
}

impl terrasight_source {
    /// Runs `work` with its heights on `grid`, which the caller may have changed since it was
    /// described.
    pub(super) fn with_heights<T>(
        &self,
        (grid, sample): (&Grid, SampleType),
        cover: Option<&Cover>,
        work: impl FnOnce(&mut Source) -> Result<T>,
    ) -> Result<T> {
        let file = &self.file;
        if (grid.window(), sample) != (file.grid.window(), file.sample) {
            fail!(
                Argument,
                "the grid has another size or sample type than its source"
            );
        }

        // An index holds metres, so it serves only if the stored values become the same metres.
        let conversion = |grid: &Grid| {
            let encoding = grid.encoding(sample);
            [encoding.nodata, encoding.scale, encoding.offset].map(f64::to_bits)
        };

        let mut access = file.access.clone();
        if conversion(grid) != conversion(&file.grid) {
            access.index = None;
        }

        let outcome = work(&mut Source {
            grid,
            sample,
            read: &mut |window, bytes, job| file.read(window, bytes, job),
            access,
            cover,
            focus: None,
        })?;

        file.inputs.check_unchanged()?;
        Ok(outcome)
    }
}
