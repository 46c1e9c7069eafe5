//! The cumulative viewshed: what many observers see, cell by cell. Answers are gathered as whole
//! numbers, so that the order in which threads give them cannot change a sum.

use bytemuck::Pod;
use rayon::prelude::*;

use super::crowd::{Observers, Placed, observer_bytes, review};
use crate::bands::{Ledger, Write, deliver};
use crate::error::{Result, check_length, fail};
use crate::names::named_enum;
use crate::runtime::{Job, Run};
use crate::sight::{Algorithm, CellType, Channel, Look, Method, Output, View};
use crate::terrain::{Budget, Needs, Terrain, Window};
use crate::viewshed::{Batch, Task, background};

/// In the `u32` outputs: a void, or for `Nearest` a cell that nobody sees.
pub const NO_COUNT: u32 = u32::MAX;

named_enum! {
    /// The value of each cell of a cumulative viewshed.
    CumulativeOutput, "output" {
        /// A `u32`: the number of observers that see it.
        Count = "count",
        /// An `f32`: the sum of their weights.
        Weight = "weight",
        /// An `f32`: the least height at which a target there is seen by any; NaN outside all limits.
        HeightNeeded = "height-needed",
        /// A `u32`: the index of the nearest observer that sees it.
        Nearest = "nearest",
    }
}

impl CumulativeOutput {
    pub(crate) fn channel(self) -> Channel {
        let (cell, unit, label, from) = match self {
            Self::Count => (CellType::U32, "", "seen by", 1.0),
            Self::Weight => (CellType::F32, "", "weight", f64::MIN_POSITIVE),
            Self::HeightNeeded => (CellType::F32, "m", "height needed (m)", 0.0),
            Self::Nearest => (CellType::U32, "", "nearest observer", 0.0),
        };
        Channel { name: self.name(), cell, unit, look: Look::Ramp { label, from } }
    }

    fn is_float(self) -> bool {
        self.channel().cell == CellType::F32
    }
}

/// The type of a cell of a cumulative viewshed: `u32` or `f32`, as its [`CumulativeOutput`] says.
pub trait CumulativeCell: sealed::Kind + Pod {}
impl CumulativeCell for u32 {}
impl CumulativeCell for f32 {}

mod sealed {
    pub trait Kind {
        const IS_FLOAT: bool;
    }
    impl Kind for u32 {
        const IS_FLOAT: bool = false;
    }
    impl Kind for f32 {
        const IS_FLOAT: bool = true;
    }
}

/// The figures of a cumulative viewshed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CumulativeSummary {
    /// The area in m² that each observer sees; `None` if it was skipped.
    pub visible_areas: Vec<Option<f64>>,
    /// The most metres by which the model moved an observer to the centre of its cell.
    pub observer_moved: f64,
}

impl Terrain<'_> {
    /// Computes what `observers` see into `cells`, which hold the grid row by row.
    pub fn cumulative<C: CumulativeCell>(
        &self,
        observers: &Observers,
        method: &Method,
        output: CumulativeOutput,
        cells: &mut [C],
        run: &Run,
    ) -> Result<CumulativeSummary> {
        if C::IS_FLOAT != output.is_float() {
            fail!(Argument, "the {output} output has cells of type {}", output.channel().cell.name());
        }
        check_length(cells.len(), self.window.cells())?;
        let (job, cells): (_, &mut [u8]) = (Job::new(run)?, bytemuck::cast_slice_mut(cells));
        let write = &mut |slice: Window, bytes: &[u8]| {
            cells[4 * self.window.index(slice.row, 0)..][..bytes.len()].copy_from_slice(bytes);
            Ok(())
        };
        Cumulative::new(self, observers, method, output, &job)?.run(write, &job)
    }
}

/// A cumulative viewshed whose observers are placed, and whose memory and scratch are provided for.
pub(crate) struct Cumulative<'a> {
    terrain: &'a Terrain<'a>,
    output: CumulativeOutput,
    observers: usize,
    pub stations: Vec<Placed>,
    pub budget: Budget,
    /// Weights are summed in multiples of this.
    grain: f64,
}

impl<'a> Cumulative<'a> {
    pub fn new(
        terrain: &'a Terrain,
        observers: &Observers,
        method: &Method,
        output: CumulativeOutput,
        job: &Job,
    ) -> Result<Self> {
        let (needs, algorithm) = (Self::needs(terrain.window, observers.len(), output, method), method.check()?.1);
        let budget = Budget::plan(needs, &job.with_memory_share(Self::share(algorithm)))?;
        let mut stations = observers.place("observer", terrain, method)?;
        review(terrain, &stations)?;
        // Neighbours in the list then use the same pages.
        stations.sort_unstable_by_key(|placed| (placed.place.cell.0 >> 10, placed.place.cell.1, placed.index));
        if output != CumulativeOutput::Weight && stations.iter().any(|placed| placed.place.observer.weight != 1.0) {
            log::warn!("the observers have weights, which the {output} output ignores; the weight output sums them");
        }
        let sum: f64 = stations.iter().map(|placed| placed.place.observer.weight.abs()).sum();
        Ok(Self {
            terrain,
            output,
            observers: observers.len(),
            stations,
            budget,
            grain: (sum.max(1e-200).log2().ceil() - 61.0).exp2(),
        })
    }

    /// What it keeps in memory beside the terrain.
    pub fn needs(window: Window, observers: usize, output: CumulativeOutput, method: &Method) -> Needs {
        Needs {
            heights: None,
            answers: Some((window, Self::bits(output, observers))),
            output_row: 4 * window.cols as u64,
            fixed: (observers as u64).saturating_mul(observer_bytes(method)),
        }
    }

    /// Those needs get one of this many shares of the budget. The terrain has half, and an algorithm's lists a quarter.
    pub fn share(algorithm: Algorithm) -> u64 {
        if algorithm.keeps_lists() { 4 } else { 2 }
    }

    /// The bits that a cell takes in the ledger.
    fn bits(output: CumulativeOutput, observers: usize) -> usize {
        match output {
            CumulativeOutput::Count if observers < 1 << 8 => 8,
            CumulativeOutput::Count if observers < 1 << 16 => 16,
            CumulativeOutput::Count | CumulativeOutput::HeightNeeded => 32,
            CumulativeOutput::Weight | CumulativeOutput::Nearest => 64,
        }
    }

    /// Enters one observer's answers. Least values are kept inverted, so that 0 stands for none.
    fn enter(&self, ledger: &Ledger, index: usize, view: &View, batch: &Batch) -> Result<()> {
        match (self.output, Self::bits(self.output, self.observers)) {
            (CumulativeOutput::Count, 8) => ledger.count::<u8>(batch),
            (CumulativeOutput::Count, 16) => ledger.count::<u16>(batch),
            (CumulativeOutput::Count, _) => ledger.count::<u32>(batch),
            (CumulativeOutput::Weight, _) => {
                let weight = (view.observer.weight / self.grain).round() as i64;
                ledger.update(batch, |sum: &mut i64, _, _| *sum += weight)
            }
            (CumulativeOutput::HeightNeeded, _) => {
                ledger.combine(batch, |least, value| *least = (*least).max(!value.to_bits()))
            }
            (CumulativeOutput::Nearest, _) => ledger.update(batch, |nearest: &mut u64, stretch, place| {
                let distance = (stretch.squared_distance(place, view) as f32).to_bits();
                *nearest = (*nearest).max(!(u64::from(distance) << 32 | index as u64));
            }),
        }
    }

    /// Fills the `cells` of a slice with the bits of the output, voids aside.
    fn fill(&self, ledger: &Ledger, slice: Window, cells: &mut [u32]) -> Result<()> {
        cells.fill(match self.output {
            CumulativeOutput::Count | CumulativeOutput::Weight => 0,
            CumulativeOutput::HeightNeeded => f32::NAN.to_bits(),
            CumulativeOutput::Nearest => NO_COUNT,
        });
        match (self.output, Self::bits(self.output, self.observers)) {
            (CumulativeOutput::Count, 8) => ledger.overlay(slice, cells, |count: u8| count.into()),
            (CumulativeOutput::Count, 16) => ledger.overlay(slice, cells, |count: u16| count.into()),
            (CumulativeOutput::Count, _) => ledger.overlay(slice, cells, |count: u32| count),
            (CumulativeOutput::Weight, _) => {
                ledger.overlay(slice, cells, |sum: i64| ((sum as f64 * self.grain) as f32).to_bits())
            }
            (CumulativeOutput::HeightNeeded, _) => ledger.overlay(slice, cells, |least: u32| !least),
            (CumulativeOutput::Nearest, _) => ledger.overlay(slice, cells, |nearest: u64| !nearest as u32),
        }
    }

    pub fn run(&self, write: &mut Write, job: &Job) -> Result<CumulativeSummary> {
        let (terrain, window) = (self.terrain, self.terrain.window);
        let ledger = &Ledger::new(window, Self::bits(self.output, self.observers), &self.budget, job)?;
        let single = if self.output == CumulativeOutput::HeightNeeded { Output::HeightNeeded } else { Output::Visible };
        let areas = job.with_memory_share(2).stage(0.0, 0.95).parallel(self.stations.len() as u64, |meter| {
            let look = |Placed { index, place: station }: &Placed| {
                let view = &station.view_on(terrain, single)?;
                let tally =
                    Task::serial(terrain, view, &|batch: &Batch| self.enter(ledger, *index, view, batch), meter)
                        .solve()?;
                meter.add(1).map(|()| (*index, tally.area))
            };
            self.stations.par_iter().with_max_len(1).map(look).collect::<Result<Vec<_>>>()
        })?;
        let void = if self.output.is_float() { f32::NAN.to_bits() } else { NO_COUNT };
        deliver(window, &self.budget, write, &job.stage(0.95, 1.0), |slice, cells: &mut [u32], meter| {
            background::by_slices(slice, cells, meter, |slice, cells, ground| {
                self.fill(ledger, slice, cells)?;
                background::mark_voids(terrain, slice, cells, ground, void)
            })
        })?;
        let mut visible_areas = vec![None; self.observers];
        areas.into_iter().for_each(|(index, area)| visible_areas[index] = Some(area));
        Ok(CumulativeSummary {
            visible_areas,
            observer_moved: self.stations.iter().fold(0.0, |most, placed| placed.place.moved.max(most)),
        })
    }
}
