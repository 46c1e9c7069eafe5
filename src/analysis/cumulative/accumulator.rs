//! How each output is kept in the answer pages. Answers are gathered as whole numbers, or as the
//! greatest or least of some, so that the order in which threads give them cannot change a cell.

use std::cell::Cell;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use super::bearings::Bearings;
use super::features::FeatureSum;
use super::output::{CumulativeOutput, NO_COUNT};
use super::share::Share;
use crate::analysis::observers::{Observers, Placed};
use crate::bands::AnswerPages;
use crate::error::Result;
use crate::geometry::{Grid, Window};
use crate::sight::{Footing, Method, View};
use crate::terrain::Terrain;
use crate::viewshed::{Batch, Stretch};

/// The area of a feature is summed in this many steps to the m².
pub(super) const AREA_STEPS: f64 = 65536.0;

/// The formula for a magnitude overrates a cliff right beside the eye, but by no more than this.
const GREATEST_SOLID_ANGLE: f64 = 64.0;

pub(super) struct Accumulator {
    pub output: CumulativeOutput,
    pub bits: usize,
    /// What an observer adds to a cell, if that is not the same at every cell or it counts by feature.
    share: Option<Share>,
    is_by_feature: bool,
    /// Weights and metres are summed in multiples of this.
    grain: f64,
    /// The sum of the objects' heights.
    heights: f64,
    runs: u32,
    /// The bit of each observer's group.
    groups: Vec<u32>,
    bearings: Option<Bearings>,
}

/// One viewshed of one observer.
pub(super) struct Pass<'a> {
    pub index: usize,
    pub terrain: &'a Terrain<'a>,
    pub view: &'a View,
    pub run: u32,
    /// The round of the observer's feature, and the area so far that the feature sees, in steps.
    pub round: u32,
    pub feature_area: &'a AtomicU64,
}

impl Accumulator {
    pub fn new(
        output: CumulativeOutput,
        grid: &Grid,
        observers: &Observers,
        viewpoints: &[Placed],
        method: &Method,
        heights: f64,
    ) -> Result<Self> {
        let weights = viewpoints
            .iter()
            .map(|placed| placed.place.observer.weight.abs());

        let sum = match output {
            CumulativeOutput::Count => viewpoints.len() as f64,
            CumulativeOutput::Weight => weights.sum(),
            CumulativeOutput::Magnitude => GREATEST_SOLID_ANGLE * weights.sum::<f64>(),
            _ => heights,
        };

        let share = Share {
            falloff: method.falloff,
            is_magnitude: output == CumulativeOutput::Magnitude,
        };
        let has_share = share.is_magnitude || share.falloff.is_some() || method.by_feature;

        Ok(Self {
            output,
            bits: output.bits(observers.len(), method),
            share: has_share.then_some(share),
            is_by_feature: method.by_feature,
            grain: (sum.max(1e-200).log2().ceil() - 61.0).exp2(),
            heights,
            runs: method.run_count(),
            groups: if output == CumulativeOutput::Groups {
                observers.grouped()?.bits
            } else {
                Vec::new()
            },
            bearings: (output == CumulativeOutput::HorizontalAngle)
                .then(|| Bearings::new(grid, observers.len(), viewpoints)),
        })
    }

    /// Enters the answers of a pass. Least values are kept inverted, so that 0 stands for none.
    pub fn enter(&self, answer_pages: &AnswerPages, pass: &Pass, batch: &Batch) -> Result<()> {
        if let Some(share) = self.share {
            return self.enter_shares(
                answer_pages,
                pass,
                &share.factors(pass.terrain, pass.view, batch)?,
            );
        }

        match self.output {
            CumulativeOutput::Count if self.bits == 8 => answer_pages.count::<u8>(batch),
            CumulativeOutput::Count if self.bits == 16 => answer_pages.count::<u16>(batch),
            CumulativeOutput::Count => answer_pages.count::<u32>(batch),
            CumulativeOutput::Weight | CumulativeOutput::Magnitude => {
                let weight = (pass.view.observer.weight / self.grain).round() as i64;
                answer_pages.apply(batch, |sum: i64| sum + weight)
            }
            CumulativeOutput::HeightNeeded => answer_pages.combine(batch, |least, value| {
                *least = (*least).max(!value.to_bits())
            }),
            CumulativeOutput::Nearest => {
                answer_pages.update(batch, |nearest: &mut u64, stretch, place| {
                    let distance = (stretch.squared_distance(place, pass.view) as f32).to_bits();
                    *nearest = (*nearest).max(!(u64::from(distance) << 32 | pass.index as u64));
                })
            }
            // Floats that are not negative are in the same order as their bits.
            CumulativeOutput::VisibleHeight => {
                answer_pages.combine(batch, |most, shown| *most = (*most).max(shown.to_bits()))
            }
            CumulativeOutput::VisibleShare => {
                answer_pages.update(batch, |sum: &mut i64, stretch, place| {
                    *sum += (f64::from(stretch.values[place]) / self.grain) as i64;
                })
            }
            CumulativeOutput::VerticalAngle => answer_pages
                .combine(&pass.angles(batch)?, |most, key| {
                    *most = (*most).max(key.to_bits())
                }),
            CumulativeOutput::HorizontalAngle => answer_pages.flag(batch, pass.index),
            CumulativeOutput::Groups => {
                answer_pages.apply(batch, |seen: u32| seen | 1 << self.groups[pass.index])
            }
            // The upper half says which run last saw a cell, so that each counts once.
            CumulativeOutput::Probability => answer_pages.apply(batch, |seen: u32| {
                if seen >> 16 == pass.run + 1 {
                    seen
                } else {
                    (pass.run + 1) << 16 | ((seen & 0xffff) + 1)
                }
            }),
        }
    }

    /// Adds the observer's weight times the factor of each cell.
    fn enter_shares(&self, answer_pages: &AnswerPages, pass: &Pass, factors: &Batch) -> Result<()> {
        let view = pass.view;
        let weight = if self.output.uses_weights() {
            view.observer.weight
        } else {
            1.0
        };
        let whole = |amount: f32| (f64::from(amount) / self.grain).round() as i64;
        let amount = |factor: f32| (weight * f64::from(factor)) as f32;

        if !self.is_by_feature {
            return answer_pages.update(factors, |sum: &mut i64, stretch, place| {
                *sum = sum.saturating_add(whole(amount(stretch.values[place])));
            });
        }

        let area = Cell::new(0);
        answer_pages.update(factors, |cell: &mut FeatureSum, stretch, place| {
            if cell.add(pass.round, amount(stretch.values[place]), whole) {
                let own = view.distances.cell_area(stretch.row as i64 - view.cell.0);
                area.set(area.get() + (own * AREA_STEPS).round() as u64);
            }
        })?;

        pass.feature_area.fetch_add(area.get(), Relaxed);
        Ok(())
    }

    /// Fills the `cells` of a slice with the bits of the output, voids aside.
    pub fn fill(&self, answer_pages: &AnswerPages, slice: Window, cells: &mut [u32]) -> Result<()> {
        cells.fill(match self.output {
            CumulativeOutput::HeightNeeded => f32::NAN.to_bits(),
            CumulativeOutput::Nearest => NO_COUNT,
            _ => 0,
        });

        let float = |value: f64| (value as f32).to_bits();
        let mut seen = Vec::new();
        match self.output {
            _ if self.is_by_feature => {
                answer_pages.overlay(slice, cells, |cell: FeatureSum| {
                    match (cell.sum as f64 * self.grain, self.output) {
                        (count, CumulativeOutput::Count) => count.round() as u32,
                        (sum, _) => float(sum),
                    }
                })
            }
            CumulativeOutput::Count if self.bits == 8 => {
                answer_pages.overlay(slice, cells, |count: u8| count.into())
            }
            CumulativeOutput::Count if self.bits == 16 => {
                answer_pages.overlay(slice, cells, |count: u16| count.into())
            }
            CumulativeOutput::Count
            | CumulativeOutput::VisibleHeight
            | CumulativeOutput::Groups => answer_pages.overlay(slice, cells, |bits: u32| bits),
            CumulativeOutput::Weight | CumulativeOutput::Magnitude => {
                answer_pages.overlay(slice, cells, |sum: i64| float(sum as f64 * self.grain))
            }
            CumulativeOutput::HeightNeeded => {
                answer_pages.overlay(slice, cells, |least: u32| !least)
            }
            CumulativeOutput::Nearest => {
                answer_pages.overlay(slice, cells, |nearest: u64| !nearest as u32)
            }
            CumulativeOutput::VisibleShare => answer_pages.overlay(slice, cells, |sum: i64| {
                float((sum as f64 * self.grain / self.heights).min(1.0))
            }),
            CumulativeOutput::VerticalAngle => {
                answer_pages.overlay(slice, cells, |key: f32| float(degrees(key.into())))
            }
            CumulativeOutput::HorizontalAngle => {
                answer_pages.overlay_flags(slice, cells, |row, col, flags| {
                    self.bearings.as_ref().map_or(0, |bearings| {
                        float(bearings.angle(row, col, flags, &mut seen))
                    })
                })
            }
            CumulativeOutput::Probability => answer_pages.overlay(slice, cells, |seen: u32| {
                ((seen & 0xffff) as f32 / self.runs as f32).to_bits()
            }),
        }
    }
}

/// A number from 0 to 2 that grows with the angle of a vector whose `y` is not negative. It takes
/// no trigonometry.
#[inline(always)]
fn angle_key(x: f64, y: f64) -> f64 {
    let share = y / (x.abs() + y);
    if x < 0.0 { 2.0 - share } else { share }
}

fn degrees(key: f64) -> f64 {
    key.min(2.0 - key).atan2(1.0 - key).to_degrees()
}

impl Pass<'_> {
    /// Copies a batch, and gives each cell a key that grows with the angle that the visible part
    /// of the object fills.
    fn angles(&self, batch: &Batch) -> Result<Batch> {
        let view = self.view;

        let mut angles = Batch::default();
        let mut bases = [0.0; 64];
        let mut keys = [0.0; 64];

        for stretch in batch.stretches() {
            let cells = Window {
                row: stretch.row,
                col: stretch.col,
                rows: 1,
                cols: stretch.len(),
            };

            self.terrain.read(cells, &mut bases)?;
            (view.target_on == Footing::Top)
                .then(|| self.terrain.raise(cells, &mut bases))
                .transpose()?;

            for i in stretch.places() {
                // A viewer at the foot looks up from next to it.
                let squared = stretch.squared_distance(i, view).max(1e-6);
                let shown = f64::from(stretch.values[i]);
                let top = view.eye - bases[i] - view.target_height - view.drop * squared;
                keys[i] = angle_key(squared + top * (top - shown), shown * squared.sqrt()) as f32;
            }

            angles.push(Stretch {
                values: &keys,
                ..stretch
            });
        }
        Ok(angles)
    }
}
