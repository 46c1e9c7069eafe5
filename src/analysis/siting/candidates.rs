//! Candidates from the total viewshed: the best cell of each block of a lattice. The best cells
//! overall would crowd on a few ridges and see the same ground.

use super::goal::Goal;
use crate::analysis::observers::Observers;
use crate::error::Result;
use crate::geometry::{Grid, Window};
use crate::runtime::Job;
use crate::sight::{Eye, Method, Observer, Position};
use crate::terrain::Terrain;
use crate::total::{TotalOptions, TotalPlan};

const BLOCKS: usize = 2000;
const BLOCKS_FOR_EACH_TOWER: usize = 20;
/// Enough to rank the cells of a block.
const SECTORS: usize = 64;

/// The blocks, and the total viewshed that ranks the cells of each.
pub(super) struct Lattice {
    plan: TotalPlan,
    like: Observer,
    side: usize,
}

impl Lattice {
    /// `wanted` is the window around the cells that should be seen.
    pub fn new(
        grid: &Grid,
        like: &Observer,
        wanted: Window,
        goal: Goal,
        method: &Method,
        has_cover: bool,
    ) -> Result<Self> {
        let mut options = TotalOptions {
            observer_height: if let Eye::Height(height) = like.eye {
                height
            } else {
                Observer::DEFAULT_HEIGHT
            },
            target_height: like.target_height,
            max_distance: like.limits.max_distance,
            curvature: method.curvature,
            refraction: method.refraction,
            observer_on: method.observer_on,
            target_on: method.target_on,
            sectors: SECTORS,
            window: Some(wanted),
            ..TotalOptions::default()
        };

        // Towers may stand around the area too: as far as they reach, but no further than it is
        // wide.
        let (rows, cols) = wanted.offsets((0, 0));
        let side = wanted.rows.max(wanted.cols) as i64;

        let around = grid.total_viewshed_halo(&options)?.clip(
            (rows.0 - side, rows.1 + side),
            (cols.0 - side, cols.1 + side),
        );

        let window = *options.window.insert(around.unwrap_or(wanted));
        let blocks = BLOCKS.max(if let Goal::Towers(count) = goal {
            count * BLOCKS_FOR_EACH_TOWER
        } else {
            0
        });

        Ok(Self {
            plan: TotalPlan::new(grid, &options)?.covered(has_cover)?,
            like: *like,
            side: (window.cells() / blocks).isqrt().max(1),
        })
    }

    pub fn blocks(&self) -> usize {
        self.plan.window.rows.div_ceil(self.side) * self.plan.window.cols.div_ceil(self.side)
    }

    pub fn least_memory(&self, job: &Job) -> u64 {
        self.plan.least_memory(job)
    }

    /// The best cell of each block, found within `memory`.
    pub fn best(&self, terrain: &Terrain, memory: u64, job: &Job) -> Result<Observers> {
        let Self { plan, like, side } = self;
        let window = self.plan.window;
        let across = window.cols.div_ceil(*side);
        let mut best = vec![None; self.blocks()];

        plan.solve(terrain, plan.tile_side(memory, job), job, |tile, areas| {
            for (i, &area) in areas.iter().enumerate().filter(|(_, area)| !area.is_nan()) {
                let row = tile.row + i / tile.cols;
                let col = tile.col + i % tile.cols;
                let block =
                    &mut best[(row - window.row) / side * across + (col - window.col) / side];
                *block = Some((area.to_bits(), row, col)).max(*block);
            }
            Ok(())
        })?;

        Ok(best
            .into_iter()
            .flatten()
            .map(|(_, row, col)| Observer {
                position: Position::Cell(row as i64, col as i64),
                ..*like
            })
            .collect())
    }
}
