//! Takes a map of the sky through its stripes.

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::measures::measure;
use super::patch::Patch;
use super::plan::{LOADING, SkyPlan, Stripes};
use super::rim;
use super::sun::Sun;
use super::surroundings::Surroundings;
use super::zones::Zone;
use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::Job;
use crate::terrain::Terrain;

/// The figures of a map of the sky.
pub(crate) struct SkySummary {
    /// The cells that have an eye.
    pub cells: u64,
    /// The share of rays that leave the terrain before the radius, if there is one.
    pub rays_cut_short: Option<f64>,
}

/// The rows of the result that are at work.
struct Stripe {
    window: Window,
    bands: Vec<Mutex<Vec<f32>>>,
}

impl Stripe {
    fn keep(&self, band: usize, part: Window, values: &[f32]) {
        let mut cells = self.bands[band]
            .lock()
            .unwrap_or_else(PoisonError::into_inner);

        for (row, line) in part.row_range().zip(values.chunks(part.cols)) {
            cells[self.window.index(row, part.col)..][..part.cols].copy_from_slice(line);
        }
    }
}

impl SkyPlan<'_> {
    /// Gives `write` each stripe from the top down, a band at a time.
    pub fn solve(
        &self,
        terrain: &Terrain,
        stripes: Stripes,
        write: &mut impl FnMut(usize, Window, &[f32]) -> Result<()>,
        job: &Job,
    ) -> Result<SkySummary> {
        let job = &job.stage(LOADING, 1.0);
        self.options.method.check_on(&self.grid.crs)?;
        let rays_cut_short = rim::review(self, terrain)?;

        let mut stripe = Stripe {
            window: self.window,
            bands: (0..self.options.bands())
                .map(|_| Mutex::default())
                .collect(),
        };
        let mut around = None;
        let mut done = 0;
        let mut cells = 0;

        for window in self.window.slices(stripes.rows) {
            stripe.window = window;
            for band in &mut stripe.bands {
                let band = band.get_mut().unwrap_or_else(PoisonError::into_inner);
                band.clear();
                band.resize(window.cells(), f32::NAN);
            }

            for piece in window
                .intersect(&self.needed)
                .iter()
                .flat_map(|part| part.pieces(stripes.cols))
            {
                let job = &job.share(done, piece.cells(), self.needed.cells());
                done += piece.cells();

                let zones = self.zones_in(piece, job)?;
                if !zones.is_empty() {
                    let wanted = self.with_halo(if stripes.holds_all {
                        self.needed
                    } else {
                        piece
                    });
                    let around = surroundings(&mut around, wanted, terrain, job)?;
                    cells += self.fill(&stripe, &zones, terrain, around, job)?;
                }
            }

            for (index, band) in stripe.bands.iter_mut().enumerate() {
                write(
                    index,
                    window,
                    band.get_mut().unwrap_or_else(PoisonError::into_inner),
                )?;
            }
        }

        job.report(1.0)?;
        Ok(SkySummary {
            cells,
            rays_cut_short,
        })
    }

    /// The zones of a window that have any cell of the area.
    fn zones_in(&self, window: Window, job: &Job) -> Result<Vec<Zone>> {
        let area = self.options.area.as_ref();
        let is_wanted = |part: &Window| area.is_none_or(|area| area.within(*part).next().is_some());

        let parts = self
            .zones
            .cut(window, job.threads())
            .into_iter()
            .filter(is_wanted);
        parts
            .map(|part| self.zones.zone(&self.grid, part))
            .collect()
    }

    /// Computes some zones of a stripe, and gives the number of their cells that have an eye.
    fn fill(
        &self,
        stripe: &Stripe,
        zones: &[Zone],
        terrain: &Terrain,
        around: &Surroundings,
        job: &Job,
    ) -> Result<u64> {
        let sun = self.sun.as_ref();
        let looks = sun.map_or(self.options.azimuths().len(), Sun::count) as u64;
        let cells: u64 = zones.iter().map(|zone| zone.window.cells() as u64).sum();

        job.parallel(cells * looks, |meter| {
            let one = |zone: &Zone| {
                let patch = &mut Patch::new(self, *zone, terrain, around)?;
                let eyes = patch.has_eye.iter().filter(|&&has_eye| has_eye).count();
                if eyes == 0 {
                    return meter.add(zone.window.cells() as u64 * looks).map(|()| 0);
                }

                let keep = |band, values: &[f32]| stripe.keep(band, zone.window, values);
                measure(patch, self.options, sun, terrain, meter, keep)?;
                Ok(eyes as u64)
            };
            zones.par_iter().with_max_len(1).map(one).sum()
        })
    }
}

/// The surroundings of a window, which `held` keeps until others are wanted.
fn surroundings<'a>(
    held: &'a mut Option<Surroundings>,
    window: Window,
    terrain: &Terrain,
    job: &Job,
) -> Result<&'a Surroundings> {
    // The old ones go before the new ones come.
    let around = match held.take().filter(|old| old.window == window) {
        Some(old) => old,
        None => job
            .stage(0.0, 0.0)
            .parallel(1, |meter| Surroundings::load(terrain, window, meter))?,
    };
    Ok(held.insert(around))
}
