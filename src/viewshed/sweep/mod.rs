//! The horizon sweep, which computes one exact viewshed while it reads little of the terrain.
//!
//! It is the iterative algorithm of Haverkort, Toma and Wei ("On IO-efficient viewshed algorithms
//! and their accuracy", 2013), with two shortcuts: hidden terrain is skipped unread, and open
//! ground is proved visible in one pass.
//!
//! # An octant and its screen
//!
//! The grid around the observer is cut into eight octants, which are mirrored to look alike. A
//! grid point of an octant is `l` *layers* out from the observer and `y` points *across*.
//!
//! ```text
//!      the octant, from above                     its screen, as the eye has it
//!
//!   y                       o                  z/l
//!   ^                   o   o                   ^           * seen
//!   |               o   o _-o  <- a wedge       |        /\        _
//!   |           o   o _-o'  o     is a range    |   /\  /  \  /\  / |  <- the horizon
//!   |       o   o _-o'__o---o     of y/l        |  /  \/    \/  \/  |
//!   |   o   o _-o'--o'  o   o                   | /  x hidden       |
//!   E---o---o---o---o---o---o--> l              +-------------------+--> y/l
//!  eye          |<- strip ->|                   0                   1
//! ```
//!
//! A point that is `z` above the eye is drawn on the screen at `(y / l, z / l)`. That is a
//! perspective, so a straight grid edge stays straight. The *horizon* is the upper outline of all
//! edges so far, and a point is seen if it is drawn on or above the horizon.
//!
//! # The steps
//!
//! | Step | File |
//! |---|---|
//! | 1. Start with one wedge for each octant. Each wedge has a horizon of its own | `wedge` |
//! | 2. Find the block of grid points that the wedge passes next | `wedge_shape`, `bent_wedges` |
//! | 3. Skip the block if its highest point is under the whole horizon, and try a deeper one | here |
//! | 4. Otherwise halve the wedge until it is narrow, and read its next 15 layers, a *strip* | here, `strip` |
//! | 5. If the strip is open ground, all of it is seen; go to step 11 | `open_ground` |
//! | 6. Put the strip's points on the screen | `projection`, `grid_projection`, `space_projection`, `borders`, `screen_points` |
//! | 7. For each layer, find the edges before it that may be silhouettes | `silhouettes` |
//! | 8. Raise the horizon to those edges | `edge_screen`, `../horizon` |
//! | 9. Look the horizon up at the layer's points, and compare | `lookup`, `edge_screen` |
//! | 10. If the observer is an object, find how much of it each visible point sees | `looking_back` |
//! | 11. Hand the answers on, row by row | `strip_answers` |
//!
//! Steps 5 to 11 are behind the trait in `screen`. The `grass` model has other obstacles than
//! edges, and does those steps its own way in `grass`.
//!
//! # Invariants
//!
//! A build with debug assertions checks each of these at every strip.
//!
//! 1. The pieces of a wedge's horizon are in order, and span exactly the wedge's directions.
//! 2. A wedge's `floor` is the height of its horizon's lowest point. Skipping relies on that.
//! 3. No point of a horizon of edges is above its `ceiling`. Open ground relies on that.
//! 4. A strip has at most 16 layers, with the one before it, and its points across fit a `u64`.
//! 5. Strips end at multiples of 15 layers or at the grid's rim, whatever was skipped before.
//!    So the terrain alone decides how wedges are cut, and no result depends on the threads or
//!    on the memory budget. The one exception is a wedge whose obstacles for looking back at an
//!    object outgrow their memory. It is halved early, which can move no more than a rounding error.

mod bent_wedges;
mod borders;
mod edge_screen;
mod grass;
mod grid_projection;
mod looking_back;
mod lookup;
mod open_ground;
mod projection;
mod screen;
mod screen_points;
mod silhouettes;
mod space_projection;
mod strip;
mod strip_answers;
mod wedge;
mod wedge_shape;

use std::sync::{Mutex, MutexGuard, PoisonError};

use rayon::prelude::*;

use self::edge_screen::EdgeScreen;
use self::grass::AngleScreen;
use self::grid_projection::GridProjection;
use self::screen::{Screen, StripTask};
use self::space_projection::SpaceProjection;
use self::strip::{Block, DEPTH, Strip};
use self::wedge::Wedge;
use self::wedge_shape::WedgeShape;
use super::answers::{Answers, Tally};
use super::task::Task;
use crate::error::Result;
use crate::packet::Fan;
use crate::sight::Obstacles;

/// The most layers in a band. Within so few, the memory that one wedge reads is still in the
/// processor's cache for the next wedge.
const DEEPEST_BAND: i64 = 32 * DEPTH;

/// A wedge with fewer cells than this left in its band is not worth sharing with another thread.
const SHARED_CELLS: i64 = 1 << 15;

/// Progress is reported after so many cells. Threads would queue if each strip reported its own.
const REPORTED_CELLS: u64 = 1 << 14;

/// The obstacles of one wedge for looking back at an object may always take this many bytes.
const LEAST_FAN_BYTES: u64 = 1 << 19;

/// Gives the task's sink the answer for every cell but the observer's own.
pub(super) fn sweep(task: &Task) -> Result<Tally> {
    if task.view.rules().obstacles() == Obstacles::CellSpans {
        sweep_bands::<AngleScreen>(task)
    } else if task.view.space().is_some() {
        sweep_bands::<EdgeScreen<SpaceProjection>>(task)
    } else {
        sweep_bands::<EdgeScreen<GridProjection>>(task)
    }
}

/// Sweeps all wedges through one concentric band of layers after another. Only their horizons are
/// carried from band to band, so memory has to hold no more than one band of the terrain.
fn sweep_bands<S: Screen>(task: &Task) -> Result<Tally> {
    let spare_buffers = SpareBuffers::<S>::default();

    // The obstacles for looking back at an object are too many to keep for all wedges at once, so
    // each of those wedges goes all the way before the next starts.
    let band_depth = match task.view.object {
        Some(_) => i64::MAX,
        None => (task.band_depth.min(DEEPEST_BAND) / DEPTH).max(1) * DEPTH,
    };

    let mut wedges = S::Shape::first_wedges(task.view, S::position);
    for wedge in &mut wedges {
        prepare::<S>(task, wedge)?;
    }
    let mut tally = Tally::default();

    while let Some(start) = wedges.iter().map(|wedge| wedge.layer).min() {
        let end = strip_boundary_before(start).saturating_add(band_depth);
        let band = sweep_band(task, &spare_buffers, wedges, end)?;

        wedges = band.wedges;
        tally = tally + band.tally;
    }
    Ok(tally)
}

/// Gives a wedge what it needs before its first layer.
fn prepare<S: Screen>(task: &Task, wedge: &mut Wedge) -> Result<()> {
    wedge.fan = task.view.object.as_ref().map(looking_back::new_fan);
    S::Shape::add_first_obstacles(task, wedge)
}

/// Takes each of the wedges through the layer `end`.
fn sweep_band<S: Screen>(
    task: &Task,
    spare_buffers: &SpareBuffers<S>,
    wedges: Vec<Wedge>,
    end: i64,
) -> Result<BandResult> {
    let advance = |wedges: Vec<Wedge>| Sweeper::new(task, spare_buffers).advance(wedges, end);
    if !task.parallel {
        return advance(wedges);
    }

    // Neighbouring wedges read the same memory, so they stay on one thread.
    let neighbours = (wedges.len() / (16 * rayon::current_num_threads())).max(1);
    let groups = wedges.into_par_iter().chunks(neighbours).with_max_len(1);
    groups
        .map(advance)
        .try_reduce(BandResult::default, |a, b| Ok(a.join(b)))
}

/// The last layer of the strip before the one that has `layer`.
fn strip_boundary_before(layer: i64) -> i64 {
    (layer - 1) / DEPTH * DEPTH
}

#[derive(Default)]
struct BandResult {
    /// The wedges that go on beyond the band.
    wedges: Vec<Wedge>,
    /// How much was seen in the band.
    tally: Tally,
}

impl BandResult {
    fn join(mut self, mut other: Self) -> Self {
        self.wedges.append(&mut other.wedges);
        self.tally = self.tally + other.tally;
        self
    }
}

/// The working memory for one strip.
struct Buffers<S> {
    strip: Box<Strip>,
    screen: S,
}

/// The buffers of sweepers that are done, for later ones to use.
#[derive(Default)]
struct SpareBuffers<S>(Mutex<Vec<Buffers<S>>>);

impl<S: Screen> SpareBuffers<S> {
    fn lock(&self) -> MutexGuard<'_, Vec<Buffers<S>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn take(&self) -> Buffers<S> {
        let used = self.lock().pop();

        used.unwrap_or_else(|| Buffers {
            strip: Strip::new(),
            screen: S::default(),
        })
    }
}

/// Sweeps some wedges through one band, on one thread.
struct Sweeper<'a, S> {
    task: &'a Task<'a>,
    answers: Answers<'a>,
    /// It gets buffers only when it first reads a strip, which most sweepers never do.
    buffers: Option<Buffers<S>>,
    spare_buffers: &'a SpareBuffers<S>,
    /// The most memory for one wedge's obstacles for looking back at an object.
    fan_bytes: u64,
    result: BandResult,
}

impl<'a, S: Screen> Sweeper<'a, S> {
    fn new(task: &'a Task<'a>, spare_buffers: &'a SpareBuffers<S>) -> Self {
        // Several halves may wait on each thread, and they get only a part of the job's memory.
        let fan_bytes = match task.view.object {
            Some(_) => task.meter.workspace().memory / (16 * rayon::current_num_threads() as u64),
            None => 0,
        };

        Self {
            task,
            answers: task.answers(),
            buffers: None,
            spare_buffers,
            fan_bytes: fan_bytes.max(LEAST_FAN_BYTES),
            result: BandResult::default(),
        }
    }

    fn advance(mut self, wedges: Vec<Wedge>, end: i64) -> Result<BandResult> {
        for wedge in wedges {
            self.advance_wedge(wedge, end)?;
        }
        self.spare_buffers.lock().extend(self.buffers);

        self.result.tally = self.result.tally + self.answers.finish()?;
        Ok(self.result)
    }

    /// Takes a wedge, and the wedges that it splits into, through the layer `end`.
    fn advance_wedge(&mut self, mut wedge: Wedge, end: i64) -> Result<()> {
        let view = self.task.view;

        // The depth of the next block doubles with each skip, and halves where a block is in view.
        let mut depth = DEPTH;
        let mut unreported_cells = 0;

        while S::Shape::trim(view, &mut wedge) {
            if wedge.layer > end {
                self.result.wedges.push(wedge);
                break;
            }

            let last = (strip_boundary_before(wedge.layer) + depth).min(wedge.octant.layers.1);
            let block = S::Shape::block(view, &wedge, last);

            match block.filter(|block| !self.can_skip(&wedge, block)) {
                None => depth *= 2,
                Some(_) if depth > DEPTH => {
                    depth /= 2;
                    continue;
                }
                Some(block) if S::Shape::is_too_wide(&wedge, &block, last) => {
                    self.task.count(unreported_cells)?;
                    return self.advance_halves(wedge.halves(), end);
                }
                Some(_) if self.is_out_of_memory(&wedge) => {
                    self.task.count(unreported_cells)?;
                    return self.restart_halves(wedge, end);
                }
                Some(block) => {
                    debug_assert!(
                        last % DEPTH == 0 || last == wedge.octant.layers.1,
                        "invariant 5"
                    );
                    self.sweep_strip(&mut wedge, &block)?;

                    if unreported_cells > REPORTED_CELLS {
                        self.task.count(std::mem::take(&mut unreported_cells))?;
                    }
                }
            }

            if wedge.layer >= wedge.first_unanswered {
                let mean_width = wedge.width((wedge.layer + last) / 2);
                unreported_cells += mean_width as u64 * (last + 1 - wedge.layer) as u64;
            }
            wedge.layer = last + 1;
        }
        self.task.count(unreported_cells)
    }

    /// Whether a wedge's obstacles for looking back take too much memory, and halving it would
    /// help.
    fn is_out_of_memory(&self, wedge: &Wedge) -> bool {
        let is_too_large = |fan: &Fan| fan.bytes() as u64 > self.fan_bytes;
        wedge.fan.as_deref().is_some_and(is_too_large) && wedge.width(wedge.layer) > 4
    }

    /// Sweeps each half of a wedge anew, so that memory holds the obstacles of only one at a time.
    fn restart_halves(&mut self, wedge: Wedge, end: i64) -> Result<()> {
        for mut half in wedge.halves().map(Wedge::restarted) {
            prepare::<S>(self.task, &mut half)?;
            self.advance_wedge(half, end)?;
        }
        Ok(())
    }

    /// Takes both halves of a wedge through the layer `end`, on two threads if that pays.
    fn advance_halves(&mut self, [left, right]: [Wedge; 2], end: i64) -> Result<()> {
        let last = end.min(left.octant.layers.1);
        let cells_left = 2 * left.width(last) * (last - left.layer);
        if !self.task.parallel || cells_left < SHARED_CELLS {
            self.advance_wedge(left, end)?;
            return self.advance_wedge(right, end);
        }

        let task = self.task;
        let spare_buffers = self.spare_buffers;
        let (own, other) = rayon::join(
            || self.advance_wedge(left, end),
            || Sweeper::new(task, spare_buffers).advance(vec![right], end),
        );
        own?;

        self.result = std::mem::take(&mut self.result).join(other?);
        Ok(())
    }

    /// Reads a block, answers for the wedge's points in it, and raises the wedge's horizon.
    #[inline(always)]
    fn sweep_strip(&mut self, wedge: &mut Wedge, block: &Block) -> Result<()> {
        let Task {
            terrain,
            view,
            meter,
            ..
        } = *self.task;
        let Buffers { strip, screen } = self
            .buffers
            .get_or_insert_with(|| self.spare_buffers.take());
        strip.read(terrain, block, view.target_on)?;

        let strip_task = StripTask {
            simd: meter.simd,
            terrain,
            view,
            block,
            strip,
            answers: &mut self.answers,
            next_cells: wedge.cells_after(view, block),
            is_within_limits: view.unlimited,
        };
        screen.sweep(strip_task, wedge);

        debug_assert!(wedge.is_spanned_by_horizon(), "invariant 1");
        debug_assert!(wedge.floor == wedge.horizon.floor(), "invariant 2");
        self.answers.pass_on()
    }

    /// Whether a block can neither be seen nor hide anything.
    fn can_skip(&self, wedge: &Wedge, block: &Block) -> bool {
        let view = self.task.view;
        let (rows, cols) = block.window.offsets(view.cell);
        let nearest = view.distances.least_squared(rows, cols) * (1.0 - 1e-12);

        let is_beyond_radius = nearest > view.bounds.ring.1 && view.distances.is_plane();
        if is_beyond_radius {
            return true;
        }

        // Such an output has a value for hidden cells too.
        if view.output.is_dense() {
            return false;
        }

        let highest = self.task.terrain.highest(block.window);
        highest == f64::NEG_INFINITY || S::is_under_horizon(view, wedge, block, highest, nearest)
    }
}
