//! The horizon sweep: the iterative algorithm of Haverkort, Toma and Wei ("On IO-efficient viewshed
//! algorithms and their accuracy", 2013), with tile skipping.
//!
//! Each octant is swept outward, layer by layer. A layer's points are tested against the horizon of
//! all that came before, and its edges then raise that horizon.
//!
//! Most of the terrain is never read. An octant is cut into wedges, each with its own horizon, and a
//! wedge skips any block of layers whose greatest height is under its horizon's lowest point. A wedge
//! that cannot skip is halved until it is narrow, which makes that test sharp and balances threads.
//! How wedges are cut depends on the terrain alone, so results do not depend on the threads.

mod bent;
mod curved;
mod facing;
mod fan;
mod grass;
mod lens;
mod open;
mod patch;
mod perspective;
mod points;
mod screen;
mod sky;
mod straight;
mod strip;
mod wedge;

use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use self::fan::Fan;
use self::screen::{Screen, Stage};
use self::strip::{Block, DEPTH, Strip};
use self::wedge::Wedge;
use super::answers::{Answers, Tally};
use super::task::Task;
use crate::error::Result;
use crate::sight::Obstacles;
use crate::terrain::Relief;

/// The most layers in a band. Within so few, the memory pages that one wedge reads are still at hand for the next.
const BAND: i64 = 32 * DEPTH;

pub(super) fn sweep(task: &Task) -> Result<Tally> {
    match task.view.rules.obstacles() {
        Obstacles::Screens => sweep_on::<grass::Angles>(task, task.terrain),
        _ if task.view.space().is_some() => {
            sweep_on::<perspective::Perspective<curved::Curved>>(task, task.terrain)
        }
        _ => sweep_on::<perspective::Perspective<straight::Straight>>(task, task.terrain),
    }
}

/// Sweeps all wedges through one concentric band of layers after another. Only their horizons are
/// carried from band to band, so memory need hold no more than one band of the terrain.
fn sweep_on<S: Screen>(task: &Task, relief: &dyn Relief) -> Result<Tally> {
    let mut wedges = S::Fan::wedges(task, S::position)?;
    let mut tally = Tally::default();
    let depth = (task.band_depth.min(BAND) / DEPTH).max(1) * DEPTH;
    let idle = Mutex::new(Vec::new());
    while let Some(start) = wedges.iter().map(|wedge| wedge.layer).min() {
        let end = ((start - 1) / DEPTH * DEPTH).saturating_add(depth);
        let advance =
            |wedges: Vec<Wedge>| Sweeper::<S>::new(task, relief, &idle).advance(wedges, end);
        let band = if task.parallel {
            let neighbours = (wedges.len() / (16 * rayon::current_num_threads())).max(1);
            let groups = wedges.into_par_iter().chunks(neighbours).with_max_len(1);
            groups
                .map(advance)
                .try_reduce(Band::default, |a, b| Ok(a.join(b)))?
        } else {
            advance(wedges)?
        };
        wedges = band.wedges;
        tally = tally + band.tally;
    }
    Ok(tally)
}

/// What a band leaves: the wedges that go on beyond it, and what was seen in it.
#[derive(Default)]
struct Band {
    wedges: Vec<Wedge>,
    tally: Tally,
}

impl Band {
    fn join(mut self, mut other: Self) -> Self {
        self.wedges.append(&mut other.wedges);
        Self {
            wedges: self.wedges,
            tally: self.tally + other.tally,
        }
    }
}

/// One thread's working space.
struct Sweeper<'a, S> {
    task: &'a Task<'a>,
    relief: &'a dyn Relief,
    answers: Answers<'a>,
    /// Its own room once it needs any, and that of sweepers that are done.
    room: Option<(Box<Strip>, S)>,
    idle: &'a Mutex<Vec<(Box<Strip>, S)>>,
    band: Band,
}

impl<'a, S: Screen> Sweeper<'a, S> {
    fn new(
        task: &'a Task<'a>,
        relief: &'a dyn Relief,
        idle: &'a Mutex<Vec<(Box<Strip>, S)>>,
    ) -> Self {
        Self {
            task,
            relief,
            answers: task.answers(),
            room: None,
            idle,
            band: Band::default(),
        }
    }

    fn advance(mut self, wedges: Vec<Wedge>, end: i64) -> Result<Band> {
        wedges
            .into_iter()
            .try_for_each(|wedge| self.run(wedge, end))?;
        self.idle
            .lock()
            .unwrap_or_else(PoisonError::into_inner)
            .extend(self.room);
        Ok(self.band.join(Band {
            wedges: Vec::new(),
            tally: self.answers.finish()?,
        }))
    }

    /// Takes a wedge, and those that it splits into, through layer `end`.
    fn run(&mut self, mut wedge: Wedge, end: i64) -> Result<()> {
        let task = self.task;
        let view = self.task.view;
        let mut depth = DEPTH;
        let mut done = 0;
        while S::Fan::trim(view, &mut wedge) {
            if wedge.layer > end {
                self.band.wedges.push(wedge);
                break;
            }
            // Strips start at the same layers whatever was skipped, and wherever bands end.
            let last = ((wedge.layer - 1) / DEPTH * DEPTH + depth).min(wedge.octant.layers.1);
            match S::Fan::block(view, &wedge, last).filter(|block| !self.can_skip(&wedge, block)) {
                None => depth *= 2,
                Some(_) if depth > DEPTH => {
                    depth /= 2;
                    continue;
                }
                Some(block) if S::Fan::is_wide(&wedge, &block, last) => {
                    return self.run_halves(&wedge, end);
                }
                Some(block) => {
                    let (strip, screen) = self.room.get_or_insert_with(|| {
                        let used = self
                            .idle
                            .lock()
                            .unwrap_or_else(PoisonError::into_inner)
                            .pop();
                        used.unwrap_or_else(|| (Strip::new(), S::default()))
                    });
                    let simd = task.meter.simd;
                    strip.read(self.relief, &block, view.target_on)?;
                    let relief = self.relief;
                    let answers = &mut self.answers;
                    let ahead = wedge.ahead(view, &block);
                    screen.sweep(
                        Stage {
                            simd,
                            view,
                            block: &block,
                            strip,
                            answers,
                            relief,
                            ahead,
                        },
                        &mut wedge,
                    );
                    self.answers.pass_on()?;
                    // Threads would queue for the count if each strip added to it.
                    if done > 1 << 14 {
                        task.count(std::mem::take(&mut done))?;
                    }
                }
            }
            done += wedge.width((wedge.layer + last) / 2) as u64 * (last + 1 - wedge.layer) as u64;
            wedge.layer = last + 1;
        }
        task.count(done)
    }

    fn run_halves(&mut self, wedge: &Wedge, end: i64) -> Result<()> {
        /// Less work than this, in cells, is not worth offering to another thread.
        const SHARED_FROM: i64 = 1 << 15;
        let task = self.task;
        let relief = self.relief;
        let idle = self.idle;
        let [left, right] = wedge.halves();
        let last = end.min(wedge.octant.layers.1);
        if !task.parallel || wedge.width(last) * (last - wedge.layer) < SHARED_FROM {
            return self.run(left, end).and_then(|()| self.run(right, end));
        }
        let (own, other) = rayon::join(
            || self.run(left, end),
            || Sweeper::<S>::new(task, relief, idle).advance(vec![right], end),
        );
        self.band = std::mem::take(&mut self.band).join(own.and(other)?);
        Ok(())
    }

    /// Whether a block can neither be seen nor hide anything.
    fn can_skip(&self, wedge: &Wedge, block: &Block) -> bool {
        let view = self.task.view;
        let (rows, cols) = block.window.offsets(view.cell);
        let nearest = view.distances.least_squared(rows, cols) * (1.0 - 1e-12);
        if nearest > view.bounds.ring.1 && view.distances.is_plane() {
            return true;
        }
        if view.output.is_dense() {
            return false;
        }
        let highest = self.relief.bound(block.window);
        highest == f64::NEG_INFINITY || S::is_under(view, wedge, block, highest, nearest)
    }
}
