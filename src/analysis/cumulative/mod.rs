//! The cumulative viewshed: what many observers see, cell by cell.

mod accumulator;
mod bearings;
mod features;
mod output;
mod share;

use std::sync::atomic::AtomicU64;

use rayon::prelude::*;

use self::accumulator::{AREA_STEPS, Accumulator, Pass};
use self::features::ALONE;
use self::output::MOST_BEARINGS;
pub use self::output::{CumulativeCell, CumulativeOutput, NO_COUNT};
use super::observers::{Observers, Placed, observer_bytes, review, warn_of_seams};
use crate::advice::{Setting, remedies};
use crate::bands::{AnswerPages, Write, deliver};
use crate::error::{Result, check_length, fail};
use crate::geometry::{CellSpans, Window};
use crate::messages::warning;
use crate::runtime::{Job, Meter, Run};
use crate::sight::{Algorithm, Method, Output, Series, Viewpoint};
use crate::storage::{Budget, Needs};
use crate::terrain::Terrain;
use crate::viewshed::{Batch, Task, background};

/// The figures of a cumulative viewshed.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct CumulativeSummary {
    /// The area in m² that each observer sees, for a probability in the mean over the runs; `None`
    /// if it was skipped. An observer that counts by feature has the area of its whole feature.
    pub visible_areas: Vec<Option<f64>>,
    /// The most metres by which the model moved an observer to the centre of its cell.
    pub observer_moved: f64,
}

impl Terrain<'_> {
    /// Computes what `observers` see into `cells`, which hold the grid row by row.
    ///
    /// ```
    /// use terrasight::{CumulativeOutput, Grid, Method, Observer, Observers, Position, Run, Terrain};
    ///
    /// let run = Run::default();
    /// let heights = [0_i16, 0, 9, 0, 0];
    /// let terrain = Terrain::new(&Grid::new(1, 5, 10.0), &heights, &run)?;
    /// let ends = Observers::from_iter([0, 4].map(|col| Observer::at(Position::Cell(0, col))));
    ///
    /// let mut counts = [0_u32; 5];
    /// terrain.cumulative(&ends, &Method::default(), CumulativeOutput::Count, &mut counts, &run)?;
    /// assert_eq!(counts, [1, 1, 2, 1, 1]);
    /// # Ok::<(), terrasight::Error>(())
    /// ```
    pub fn cumulative<C: CumulativeCell>(
        &self,
        observers: &Observers,
        method: &Method,
        output: CumulativeOutput,
        cells: &mut [C],
        run: &Run,
    ) -> Result<CumulativeSummary> {
        if C::IS_FLOAT != output.is_float() {
            fail!(
                Argument,
                "the {output} output has cells of type {}",
                output.channel().cell.name()
            );
        }

        check_length(cells.len(), self.window.cells())?;
        let job = Job::new(run)?;
        let cells: &mut [u8] = bytemuck::cast_slice_mut(cells);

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
    method: Method,
    observers: usize,
    /// The part of the terrain that is delivered.
    window: Window,
    /// The cells that get an answer, if not all do.
    pub area: Option<&'a CellSpans>,
    /// The feature of each observer, if they count by feature.
    features: Vec<Option<u64>>,
    pub viewpoints: Vec<Placed>,
    pub budget: Budget,
    accumulator: Accumulator,
    has_warned_of_voids: bool,
}

impl<'a> Cumulative<'a> {
    /// Checks all that can be checked without heights.
    pub fn check(observers: &Observers, method: &Method, output: CumulativeOutput) -> Result<()> {
        output.check(method)?;
        for (index, (_, observer)) in observers.list.iter().enumerate() {
            if let Ok(Err(cause)) = observer
                .as_ref()
                .map(|observer| output.series().check_observer(observer))
            {
                fail!(Argument, "observer {}: {cause}", observers.name(index));
            }
        }

        if output == CumulativeOutput::HorizontalAngle && observers.len() > MOST_BEARINGS {
            fail!(
                Argument, {observers: observers.len(), most: MOST_BEARINGS},
                "there are {} objects, and a horizontal angle takes at most {MOST_BEARINGS}; give fewer, or a wider spacing",
                observers.len()
            );
        }

        if output == CumulativeOutput::Groups {
            observers.grouped().map(drop)
        } else {
            Ok(())
        }
    }

    pub fn new(
        terrain: &'a Terrain,
        observers: &Observers,
        method: &Method,
        output: CumulativeOutput,
        job: &Job,
    ) -> Result<Self> {
        Self::of_part(terrain, None, observers, method, output, job)
    }

    /// Like [`Self::new`], for a result that covers only the `wanted` part of the terrain. The
    /// terrain then need not have all that the observers reach, but only what lies under their
    /// lines to that part.
    pub fn of_part(
        terrain: &'a Terrain,
        wanted: Option<Window>,
        observers: &Observers,
        method: &Method,
        output: CumulativeOutput,
        job: &Job,
    ) -> Result<Self> {
        Self::check(observers, method, output)?;
        if !output.uses_weights() && observers.have_weights() {
            let advice = remedies("to sum them, ", [Setting::Output.set_to("weight")]);
            warning!("the observers have weights, which the {output} output ignores{advice}");
        }

        let observers = &*observers.snapped(terrain, method)?;
        let needs = Self::needs(terrain.window, observers.len(), output, method);
        let algorithm = method.check()?.1;
        let budget = Budget::plan(needs, &job.with_memory_share(Self::share(algorithm)))?;
        let heights = std::cell::Cell::new(0.0);

        let mut viewpoints =
            observers.place_by("observer", terrain, method, |grid, observer| {
                let mut viewpoint = Viewpoint::new(grid, observer, method)?;
                viewpoint.wanted = wanted;
                if output.series() == Series::Object {
                    let object = viewpoint.probe(terrain)?.as_object(terrain)?;
                    heights.set(heights.get() + object.height);
                }
                Ok(viewpoint)
            })?;

        let has_warned_of_voids = review(terrain, &viewpoints)?;
        output.series().warn_of_idle(output.name(), method);

        // Neighbours in the list then use the same pages.
        viewpoints.sort_unstable_by_key(|placed| {
            (placed.place.cell.0 >> 10, placed.place.cell.1, placed.index)
        });

        let accumulator = Accumulator::new(
            output,
            &terrain.grid,
            observers,
            &viewpoints,
            method,
            heights.get(),
        )?;

        Ok(Self {
            terrain,
            method: *method,
            observers: observers.len(),
            window: wanted.unwrap_or(terrain.window),
            area: None,
            features: Vec::from_iter(
                (0..observers.len())
                    .map(|index| observers.feature(index).filter(|_| method.by_feature)),
            ),
            viewpoints,
            budget,
            accumulator,
            has_warned_of_voids,
        })
    }

    /// The memory that a cumulative viewshed needs beside the terrain.
    pub fn needs(
        window: Window,
        observers: usize,
        output: CumulativeOutput,
        method: &Method,
    ) -> Needs {
        Needs {
            heights: None,
            answers: Some((window, output.bits(observers, method))),
            output_row: 4 * window.cols as u64,
            fixed: (observers as u64).saturating_mul(observer_bytes(method)),
        }
    }

    /// The budget is divided by this for [`Self::needs`]. The terrain has half of it, and an
    /// algorithm that keeps lists a quarter.
    pub fn share(algorithm: Algorithm) -> u64 {
        if algorithm.keeps_lists() { 4 } else { 2 }
    }

    /// Enters what one observer sees on the terrain of a run, and gives the area of that.
    fn look(
        &self,
        placed: &Placed,
        changed: &Terrain,
        (run, round): (u32, u32),
        feature_area: &AtomicU64,
        answer_pages: &AnswerPages,
        meter: &Meter,
    ) -> Result<f64> {
        let output = self.accumulator.output;
        let single = match output.series() {
            Series::Object => Output::VisibleHeight,
            _ if output == CumulativeOutput::HeightNeeded => Output::HeightNeeded,
            _ => Output::Visible,
        };

        let mut view = placed.place.view_on(self.terrain, single)?;
        if output.series() == Series::Runs {
            view.eye += view.ride(self.terrain, changed)?;
        }

        let pass = &Pass {
            index: placed.index,
            terrain: changed,
            view: &view,
            run,
            round,
            feature_area,
        };
        let sink = |batch: &Batch| self.accumulator.enter(answer_pages, pass, batch);
        let tally = Task::serial(changed, &view, &sink, meter).solve()?;

        meter.add(1)?;
        Ok(tally.area)
    }

    /// Enters what every observer sees on the terrain of a run. Gives the index of each with the area
    /// that it sees, or that its feature sees if it counts with others.
    fn look_in_rounds(
        &self,
        changed: &Terrain,
        run: u32,
        answer_pages: &AnswerPages,
        meter: &Meter,
    ) -> Result<Vec<(usize, f64)>> {
        let mut areas = Vec::new();

        for (round, members) in (ALONE..).zip(features::rounds(&self.viewpoints, |index| {
            self.features[index]
        })) {
            let shared = AtomicU64::new(0);
            let look = |placed: &&Placed| {
                self.look(placed, changed, (run, round), &shared, answer_pages, meter)
            };
            let own: Vec<_> = members
                .par_iter()
                .with_max_len(1)
                .map(look)
                .collect::<Result<_>>()?;

            let of_feature = (round != ALONE).then(|| shared.into_inner() as f64 / AREA_STEPS);
            let indices = members.iter().map(|placed| placed.index);
            areas.extend(indices.zip(own.into_iter().map(|own| of_feature.unwrap_or(own))));
        }
        Ok(areas)
    }

    pub fn run(&self, write: &mut Write, job: &Job) -> Result<CumulativeSummary> {
        let terrain = self.terrain;
        let window = self.terrain.window;
        let output = self.accumulator.output;
        let answer_pages = &AnswerPages::new(window, self.accumulator.bits, &self.budget, job)?;

        let method = Method {
            height_error: self
                .method
                .height_error
                .filter(|_| output.series() == Series::Runs),
            ..self.method
        };

        let mut visible_areas = vec![None; self.observers];
        let runs = method.run_count();
        for (run, changed) in (0..).zip(method.terrains(terrain)?) {
            let job =
                job.with_memory_share(2)
                    .stage(0.0, 0.95)
                    .share(run as usize, 1, runs as usize);

            let areas = job.parallel(self.viewpoints.len() as u64, |meter| {
                self.look_in_rounds(&changed, run, answer_pages, meter)
            })?;

            for (index, area) in areas {
                *visible_areas[index].get_or_insert(0.0) += area / f64::from(runs);
            }
        }

        if !self.has_warned_of_voids {
            warn_of_seams(terrain, &self.viewpoints)?;
        }

        let void = if output.is_float() {
            f32::NAN.to_bits()
        } else {
            NO_COUNT
        };

        deliver(
            self.window,
            &self.budget,
            write,
            &job.stage(0.95, 1.0),
            |slice, cells: &mut [u32], meter| {
                background::by_slices(slice, cells, meter, |slice, cells, ground| {
                    self.accumulator.fill(answer_pages, slice, cells)?;
                    if let Some(area) = self.area {
                        area.change_outside(slice, cells, |outside| outside.fill(void));
                    }
                    background::mark_voids(terrain, slice, cells, ground, void)
                })
            },
        )?;

        Ok(CumulativeSummary {
            visible_areas,
            observer_moved: self
                .viewpoints
                .iter()
                .fold(0.0, |most, placed| placed.place.moved.max(most)),
        })
    }
}
