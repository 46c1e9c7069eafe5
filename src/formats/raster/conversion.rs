//! Outputs in formats other than our own GeoTIFF. A format is accepted only if the result reads back from it: the
//! driver has to declare a type that can carry it, a small trial has to come back whole before any work is done,
//! and so has the result itself.

use std::path::Path;

use gdal::cpl::CslStringList;
use gdal::{Dataset, Driver, Metadata};

use super::copy::{Likeness, compare, copy};
use super::geotiff::{self, GeoTiff};
use super::layout::{Carrier, Layout};
use super::overlay;
use crate::error::Result;
use crate::formats::dem::Dem;
use crate::formats::drivers;
use crate::formats::guard::{Messages, checked};
use crate::formats::staging::Staged;
use crate::runtime::Job;
use crate::sight::{CellType, Look};
use crate::terrain::Window;

/// The rows and columns of a trial.
const SIDE: usize = 16;

pub(super) struct Conversion {
    driver: Driver,
    options: CslStringList,
    pub carrier: Carrier,
}

impl Conversion {
    /// The first of `candidates`, in the first carrier, that holds an output. One that holds its values but has no
    /// nodata will do for an output that may have none.
    pub fn choose(
        candidates: Vec<Driver>,
        given: &[String],
        staged: &Staged,
        dem: &Dem,
        layout: &Layout,
        job: &Job,
    ) -> Result<Self> {
        let (name, mut without_nodata) = (candidates[0].short_name(), None);
        if name == overlay::DRIVER {
            if layout.channel.look != Look::Seen
                || dem.grid.crs.body().is_none_or(|body| !body.is_earth())
            {
                return Err(staged.failure(
                    "an overlay shows the visible output on terrain with a CRS of Earth; use a format such as .tif",
                ));
            }
            let options =
                drivers::creation_options([&"FORMAT=PNG".into()].into_iter().chain(given))?;
            return Ok(Self {
                driver: by_name(&name, staged)?,
                options,
                carrier: layout.carriers()[0],
            });
        }
        for (driver, carrier) in candidates.iter().flat_map(|driver| {
            layout
                .carriers()
                .into_iter()
                .map(move |carrier| (driver, carrier))
        }) {
            let types = driver.metadata_item("DMD_CREATIONDATATYPES", "");
            // No small trial shows these: GSAG reads NaN back until one falls on the end of its buffer, and GPKG unless
            // a whole tile has nothing else. Older GDALs cannot open an AAIGrid that starts with one.
            if types.is_some_and(|types| !types.split(' ').any(|name| name == carrier.cell.name()))
                || (carrier.nodata.is_nan()
                    && ["GSAG", "GPKG", "AAIGrid"].contains(&driver.short_name().as_str()))
            {
                continue;
            }
            let options = if driver.short_name() == "GTiff" {
                &geotiff::options(given, layout, carrier)
            } else {
                given
            };
            let conversion = Self {
                driver: by_name(&driver.short_name(), staged)?,
                options: drivers::creation_options(options)?,
                carrier,
            };
            match conversion.try_out(staged, dem, layout, job)? {
                Likeness::Same => return Ok(conversion),
                Likeness::LosesNodata if !layout.has_nodata => {
                    without_nodata = without_nodata.or(Some(conversion))
                }
                _ => {}
            }
        }
        let (cell, how) = (
            layout.carriers()[0].cell,
            if given.is_empty() {
                ""
            } else {
                " with these creation options"
            },
        );
        without_nodata.ok_or_else(|| {
            staged.failure(format!(
                "{name} cannot hold {cell} values, their nodata and their place exactly{how}; {OTHERS}"
            ))
        })
    }

    fn try_out(&self, staged: &Staged, dem: &Dem, layout: &Layout, job: &Job) -> Result<Likeness> {
        let (_quiet, job, source) = (
            Messages::catch(),
            &job.stage(0.0, 0.0),
            staged.intermediate("trial.tif"),
        );
        let layout = &Layout {
            window: Window {
                rows: SIDE,
                cols: SIDE,
                ..layout.window
            },
            page_shift: SIDE.ilog2(),
            ..layout.clone()
        };
        let values: &[f64] = match layout.channel.cell {
            CellType::U8 => &[0.0, 1.0, 1.0, 0.0, 1.0],
            CellType::U32 => &[0.0, 1.0, 2.0, 70_001.0, 255.0],
            CellType::F32 => &[0.0, 1.0 / 3.0, 12_345.679, -0.000_123_456_79, 180.0],
        };
        let mut worst = Likeness::Same;
        // Some readers guess the type from the values, so whole ones are tried apart.
        for values in [values, &[0.0]] {
            let cells = (0..SIDE * SIDE).map(|i| {
                if i % 7 == 0 {
                    layout.nodata
                } else {
                    values[i % values.len()]
                }
            });
            let bytes: Vec<u8> = match layout.channel.cell {
                CellType::U8 => cells.map(|value| value as u8).collect(),
                CellType::U32 => cells
                    .flat_map(|value| (value as u32).to_ne_bytes())
                    .collect(),
                CellType::F32 => cells
                    .flat_map(|value| (value as f32).to_ne_bytes())
                    .collect(),
            };
            let Some(bytes) = layout.encode(&bytes, self.carrier) else {
                return Ok(Likeness::Differs);
            };
            let written = GeoTiff::create(&source, &[], dem, layout, self.carrier, job).and_then(
                |mut file| {
                    file.write(layout.window, &bytes, job)
                        .and_then(|()| file.close())
                },
            );
            written.map_err(|cause| staged.failure(cause))?;
            let found = self
                .copy_and_compare(&source, &staged.trial()?, job)
                .unwrap_or(Likeness::Differs);
            job.report(0.0)?;
            worst = if found > worst { found } else { worst };
        }
        Ok(worst)
    }

    fn copy_and_compare(
        &self,
        source: &Path,
        path: &Path,
        job: &Job,
    ) -> std::result::Result<Likeness, String> {
        checked(|| {
            let source = Dataset::open(source)?;
            copy(
                &source,
                &self.driver,
                path,
                &self.options,
                &job.stage(0.0, 0.6),
            )?;
            compare(&source, path, &job.stage(0.6, 1.0))
        })
    }

    /// Makes the output from the result as a GeoTIFF.
    pub fn run(&self, geotiff: &Path, staged: &Staged, job: &Job) -> Result<()> {
        let (name, path) = (self.driver.short_name(), staged.path());
        let found = if name == overlay::DRIVER {
            let write = |picture: &Dataset| copy(picture, &self.driver, &path, &self.options, job);
            checked(|| {
                overlay::with_picture(
                    &Dataset::open(geotiff)?,
                    &staged.intermediate("warped.tif"),
                    write,
                )
            })
            .map(|()| Likeness::Same)
        } else {
            self.copy_and_compare(geotiff, &path, job)
        };
        job.report(1.0)?;
        match found.map_err(|cause| staged.failure(cause))? {
            Likeness::Same => Ok(()),
            Likeness::LosesNodata => {
                Err(staged.failure(format!("{name} cannot mark the result's nodata; {OTHERS}")))
            }
            Likeness::Differs => Err(staged.failure(format!(
                "the result does not read back from {name}; {OTHERS}"
            ))),
        }
    }
}

const OTHERS: &str = "use a format such as .tif, .gpkg, .img, .nc or .asc";

fn by_name(name: &str, staged: &Staged) -> Result<Driver> {
    gdal::DriverManager::get_driver_by_name(name).map_err(|cause| staged.failure(cause))
}
