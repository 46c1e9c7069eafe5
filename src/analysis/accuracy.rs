//! The accuracy study of Haverkort, Toma and Wei: how each method's viewsheds differ from the exact
//! ones.

use std::time::Instant;

use super::ridges_and_channels;
use crate::advice::Setting;
use crate::error::{Result, check_range, fail};
use crate::geometry::{Grid, Window};
use crate::messages::remark;
use crate::runtime::{Buffer, Job, Run};
use crate::sight::{
    Algorithm, HIDDEN, Method, Model, Observer, Position, VISIBLE, ViewshedOptions,
};
use crate::terrain::Terrain;
use crate::viewshed::Plan;

/// Brute force is left out where the cells times their distance exceed this.
const BRUTE_FORCE_LIMIT: usize = 200_000_000;

/// How a viewshed differs from the exact one, as shares of the cells that are visible in the exact
/// one.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
#[non_exhaustive]
pub struct Errors {
    /// Visible, though hidden in the exact viewshed.
    pub false_visible: f64,
    /// Hidden, though visible in the exact viewshed.
    pub false_hidden: f64,
}

/// Counts how a viewshed differs from the exact one.
#[derive(Default)]
pub(crate) struct Differences {
    visible: u64,
    false_visible: u64,
    false_hidden: u64,
}

impl Differences {
    pub fn add(&mut self, exact: &[u8], other: &[u8]) {
        for (&exact, &other) in exact.iter().zip(other) {
            self.visible += u64::from(exact == VISIBLE);
            self.false_visible += u64::from((exact, other) == (HIDDEN, VISIBLE));
            self.false_hidden += u64::from((exact, other) == (VISIBLE, HIDDEN));
        }
    }

    pub fn errors(&self) -> Errors {
        let share = |cells: u64| cells as f64 / self.visible.max(1) as f64;
        Errors {
            false_visible: share(self.false_visible),
            false_hidden: share(self.false_hidden),
        }
    }
}

/// The results of one method, as means over the viewpoints.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct Score {
    /// The model that was scored.
    pub model: Model,
    /// The algorithm that was scored.
    pub algorithm: Algorithm,
    /// How its viewsheds differ from those of the `gridlines` model.
    pub errors: Errors,
    /// The seconds for one viewshed of the prepared terrain.
    pub seconds: f64,
}

/// The result of an accuracy study.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Study {
    /// Map coordinates, on a ridge and in a channel by turns.
    pub viewpoints: Vec<(f64, f64)>,
    /// Every pair of model and algorithm but `geodesic`'s, without brute force if the view is too
    /// large for it.
    pub scores: Vec<Score>,
}

/// The memory for two viewsheds of an observer like `like`, wherever it stands. Views are widest at
/// the middle column, and on a globe towards a pole.
pub(super) fn least_memory(grid: &Grid, like: &Observer) -> Result<u64> {
    let options = ViewshedOptions {
        crop: true,
        ..Default::default()
    };

    let mut most = (0, 0);
    for row in [0, grid.rows / 2, grid.rows - 1] {
        let observer = Observer {
            position: Position::Cell(row as i64, grid.cols as i64 / 2),
            ..*like
        };
        let window = grid.viewshed_window(&observer, &options)?;
        most = (window.rows.max(most.0), window.cols.max(most.1));
    }
    Ok(2 * most.0 as u64 * most.1 as u64)
}

/// Fails unless the job has `bytes` of memory, and says how the study could do with less.
pub(super) fn require_memory(bytes: u64, job: &Job) -> Result<()> {
    if job.memory.bytes() >= bytes {
        Ok(())
    } else {
        Err(job.memory.refusal(bytes, Setting::MaxDistance.advice()))
    }
}

impl Terrain<'_> {
    /// Runs every method from `count` viewpoints, each like `like` but for its position. Of
    /// `method`, only the curvature and the refraction are used.
    pub fn accuracy(
        &self,
        count: usize,
        like: &Observer,
        method: &Method,
        run: &Run,
    ) -> Result<Study> {
        check_range("number of observers", count as f64, 1.0, 1e5)?;
        like.check(false)?;
        let job = Job::new(run)?.with_memory_share(2);
        method.check_on(&self.grid.crs)?;
        require_memory(least_memory(&self.grid, like)?, &job)?;

        let cells = ridges_and_channels::pick(self, count)?;
        let observer_at = |&(row, col): &(i64, i64)| Observer {
            position: Position::Cell(row, col),
            ..*like
        };
        let observers = Vec::from_iter(cells.iter().map(observer_at));

        let largest = self.largest_window(&observers, method)?;
        let mut scores = empty_scores(largest);
        let job = job.with_memory_less(2 * largest.cells() as u64);
        self.fill_scores(&mut scores, &observers, method, largest, &job)?;

        let centre = |&(row, col): &(i64, i64)| self.grid.centre(row as f64, col as f64);
        Ok(Study {
            viewpoints: cells.iter().map(centre).collect(),
            scores,
        })
    }

    /// Plans an observer's viewshed with one model and algorithm.
    fn plan_with(
        &self,
        observer: &Observer,
        method: &Method,
        model: Model,
        algorithm: Algorithm,
    ) -> Result<Plan> {
        // All models fill the same window, though the grass model reads a rim around it.
        let cropped = ViewshedOptions {
            crop: true,
            ..Default::default()
        };

        let window = self.grid.viewshed_window(observer, &cropped)?;

        let method = Method {
            model: Some(model),
            algorithm: Some(algorithm),
            ..*method
        };

        let options = ViewshedOptions {
            method,
            ..Default::default()
        };

        Ok(Plan {
            window,
            ..Plan::new(&self.grid, observer, &options)?
        })
    }

    fn largest_window(&self, observers: &[Observer], method: &Method) -> Result<Window> {
        let mut windows = Vec::new();
        for observer in observers {
            windows.push(
                self.plan_with(observer, method, Model::Gridlines, Algorithm::Horizon)?
                    .window,
            );
        }

        match windows.into_iter().max_by_key(|window| window.cells()) {
            Some(largest) => Ok(largest),
            None => fail!(Input, "every cell of the terrain is a void"),
        }
    }

    /// Computes each observer's viewshed with the method of each score. The first method is the
    /// exact one.
    fn fill_scores(
        &self,
        scores: &mut [Score],
        observers: &[Observer],
        method: &Method,
        largest: Window,
        job: &Job,
    ) -> Result<()> {
        let mut exact = Buffer::<u8>::zeroed(largest.cells())?;
        let mut other = Buffer::zeroed(largest.cells())?;
        let steps = observers.len() * scores.len();
        let weight = 1.0 / observers.len() as f64;

        for (first_step, observer) in (0..).step_by(scores.len()).zip(observers) {
            for (i, score) in scores.iter_mut().enumerate() {
                let mut plan = self.plan_with(observer, method, score.model, score.algorithm)?;
                let size = plan.window.cells();

                let start = Instant::now();
                plan.view.stand_on(self)?;
                plan.fill(
                    self,
                    &mut other[..size],
                    &job.share(first_step + i, 1, steps),
                )?;
                score.seconds += weight * start.elapsed().as_secs_f64();

                if i == 0 {
                    exact.copy_from_slice(&other);
                }

                let mut differences = Differences::default();
                differences.add(&exact[..size], &other);
                let errors = differences.errors();
                score.errors.false_visible += weight * errors.false_visible;
                score.errors.false_hidden += weight * errors.false_hidden;
            }
        }
        Ok(())
    }
}

/// A score of 0 for each method that is worth trying on viewsheds of the `largest` size.
fn empty_scores(largest: Window) -> Vec<Score> {
    let brute_force_steps = largest
        .cells()
        .saturating_mul(largest.rows.max(largest.cols));
    let allows_brute_force = brute_force_steps <= BRUTE_FORCE_LIMIT;

    if !allows_brute_force {
        remark!("r3 is left out, since it would take too long; a maximum distance brings it in");
    }

    // A model in space answers another question, so its differences are no errors.
    let mut scores = Vec::new();
    for &model in Model::ALL
        .iter()
        .filter(|model| !model.rules().is_in_space())
    {
        for &algorithm in model.algorithms() {
            if allows_brute_force || algorithm != Algorithm::R3 {
                scores.push(Score {
                    model,
                    algorithm,
                    errors: Errors::default(),
                    seconds: 0.0,
                });
            }
        }
    }
    scores
}
