//! Outputs in formats other than our own GeoTIFF.
//!
//! A format is accepted only if the result reads back from it. The driver has to declare a type
//! that can carry the result, a small trial has to come back whole before any work is done, and so
//! has the result itself.

use std::path::Path;

use super::geotiff::{self, GeoTiff};
use super::layout::{Carrier, Layout};
use super::likeness::{Likeness, compare};
use super::overlay;
use crate::error::Result;
use crate::geometry::Window;
use crate::host::{Format, Outcome, RasterCopy, SharedHost};
use crate::jobs::crs::Frame;
use crate::jobs::writing::formats::creation_options;
use crate::jobs::writing::staging::Staged;
use crate::runtime::Job;
use crate::sight::{CellType, Look};

/// The rows and columns of a trial.
const TRIAL_SIDE: usize = 16;

/// Formats that lose NaN in ways which no small trial shows. GSAG reads NaN back until one falls on
/// the end of its buffer, and GPKG unless a whole tile has nothing else. Older GDALs cannot open an
/// AAIGrid that starts with one.
const UNSAFE_FOR_NAN: [&str; 3] = ["GSAG", "GPKG", "AAIGrid"];

const OTHER_FORMATS: &str = "use a format such as .tif, .gpkg, .img, .nc or .asc";

pub(super) struct Conversion {
    host: SharedHost,
    format: String,
    options: Vec<String>,
    pub carrier: Carrier,
}

fn may_carry(format: &Format, carrier: Carrier) -> bool {
    let has_type = format.types.is_empty() || format.types.contains(&carrier.cell.name());
    has_type && !(carrier.nodata.is_nan() && UNSAFE_FOR_NAN.contains(&format.name.as_str()))
}

/// The cells of a trial: some nodata, and `values` over and over.
fn trial_cells(layout: &Layout, values: &[f64]) -> Vec<u8> {
    let cells = (0..TRIAL_SIDE * TRIAL_SIDE).map(|i| match i % 7 {
        0 => layout.nodata,
        _ => values[i % values.len()],
    });

    match layout.channel.cell {
        CellType::U8 => cells.map(|value| value as u8).collect(),
        CellType::U32 => cells
            .flat_map(|value| (value as u32).to_ne_bytes())
            .collect(),
        CellType::F32 => cells
            .flat_map(|value| (value as f32).to_ne_bytes())
            .collect(),
    }
}

impl Conversion {
    /// The first of `candidates`, in its first carrier, that holds an output. One that holds the
    /// values but has no nodata will do for an output that may have none.
    pub fn choose(
        candidates: &[Format],
        given: &[String],
        staged: &Staged,
        frame: Frame,
        layout: &Layout,
        job: &Job,
    ) -> Result<Self> {
        let usual = &candidates[0].name;
        if usual == overlay::FORMAT {
            return Self::to_overlay(given, staged, frame, layout);
        }

        let mut without_nodata = None;
        for format in candidates {
            for carrier in layout.carriers() {
                if !may_carry(format, carrier) {
                    continue;
                }

                let options = match format.name.as_str() {
                    "GTiff" => &geotiff::options(given, layout, carrier),
                    _ => given,
                };

                let conversion = Self {
                    host: frame.host.clone(),
                    format: format.name.clone(),
                    options: creation_options(options)?,
                    carrier,
                };

                let trial = || conversion.try_out(staged, frame, layout, job);
                match frame.host.quietly(trial)? {
                    Likeness::Same => return Ok(conversion),
                    Likeness::LosesNodata if !layout.has_nodata => {
                        without_nodata.get_or_insert(conversion);
                    }
                    _ => {}
                }
            }
        }

        without_nodata.ok_or_else(|| {
            let number_type = layout.carriers()[0].cell.name();
            let how = match given {
                [] => "",
                _ => " with these creation options",
            };

            staged.failure(format!(
                "{usual} cannot hold {number_type} values, their nodata and their place \
                 exactly{how}; {OTHER_FORMATS}"
            ))
        })
    }

    fn to_overlay(
        given: &[String],
        staged: &Staged,
        frame: Frame,
        layout: &Layout,
    ) -> Result<Self> {
        let is_on_earth = frame.grid.crs.body().is_some_and(|body| body.is_earth());
        if layout.channel.look != Look::Seen || !is_on_earth {
            return Err(staged.failure(
                "an overlay shows the visible output on terrain with a CRS of Earth; \
                 use a format such as .tif",
            ));
        }

        Ok(Self {
            host: frame.host.clone(),
            format: overlay::FORMAT.into(),
            options: creation_options([&"FORMAT=PNG".into()].into_iter().chain(given))?,
            carrier: layout.carriers()[0],
        })
    }

    fn try_out(
        &self,
        staged: &Staged,
        frame: Frame,
        layout: &Layout,
        job: &Job,
    ) -> Result<Likeness> {
        let job = &job.stage(0.0, 0.0);
        let source = staged.intermediate("trial.tif");

        let layout = &Layout {
            window: Window {
                rows: TRIAL_SIDE,
                cols: TRIAL_SIDE,
                ..layout.window
            },
            page_shift: TRIAL_SIDE.ilog2(),
            ..layout.clone()
        };

        let hard_values: &[f64] = match layout.channel.cell {
            CellType::U8 => &[0.0, 1.0, 1.0, 0.0, 1.0],
            CellType::U32 => &[0.0, 1.0, 2.0, 70_001.0, 255.0],
            CellType::F32 => &[0.0, 1.0 / 3.0, 12_345.679, -0.000_123_456_79, 180.0],
        };

        // Some readers guess the type from the values, so whole ones are tried apart.
        let mut worst = Likeness::Same;
        for values in [hard_values, &[0.0]] {
            let cells = trial_cells(layout, values);
            let Some(bytes) = layout.encode(&cells, self.carrier) else {
                return Ok(Likeness::Differs);
            };

            let write = || {
                let mut file = GeoTiff::create(&source, &[], frame, layout, self.carrier, job)?;
                for band in 0..layout.bands() {
                    file.write(band, layout.window, &bytes, job)?;
                }
                file.close()
            };

            write().map_err(|cause| staged.failure(cause))?;

            let found = self.copy_and_compare(&source, &staged.trial()?, job);
            job.report(0.0)?;
            worst = worst.max(found.unwrap_or(Likeness::Differs));
        }
        Ok(worst)
    }

    fn copy(&self, from: &Path, to: &Path, job: &Job) -> Outcome<()> {
        let copy = RasterCopy {
            from,
            to,
            format: &self.format,
            options: &self.options,
            in_degrees: false,
        };

        self.host
            .copy_raster(&copy, &|done| job.report(done).is_ok())
    }

    fn copy_and_compare(&self, from: &Path, to: &Path, job: &Job) -> Outcome<Likeness> {
        self.copy(from, to, &job.stage(0.0, 0.6))?;

        let original = self.host.open_raster(from, &[])?;
        let copy = self.host.open_raster(to, &[])?;
        compare(&*original, &*copy, &job.stage(0.6, 1.0))
    }

    /// Makes the output from the result as a GeoTIFF.
    pub fn run(&self, geotiff: &Path, staged: &Staged, job: &Job) -> Result<()> {
        let format = &self.format;
        let found = if format == overlay::FORMAT {
            overlay::picture(&self.host, geotiff, staged)
                .and_then(|picture| self.copy(&picture, &staged.path(), job))
                .map(|()| Likeness::Same)
        } else {
            self.copy_and_compare(geotiff, &staged.path(), job)
        };

        // A copy that was cancelled has failed too, and the cancel is the better reason to give.
        job.report(1.0)?;
        let fault = match found.map_err(|cause| staged.failure(cause))? {
            Likeness::Same => return Ok(()),
            Likeness::LosesNodata => format!("{format} cannot mark the result's nodata"),
            Likeness::Differs => format!("the result does not read back from {format}"),
        };
        Err(staged.failure(format!("{fault}; {OTHER_FORMATS}")))
    }
}
