//! Candidates from the total viewshed: the best cell of each block of a lattice. The best cells overall
//! would crowd on a few ridges and see the same ground.

use super::Goal;
use crate::analysis::Observers;
use crate::error::Result;
use crate::runtime::Job;
use crate::sight::{Eye, Method, Observer, Position};
use crate::terrain::{Terrain, Window};
use crate::total::{TotalOptions, TotalPlan};

const BLOCKS: usize = 2000;
const BLOCKS_FOR_EACH_TOWER: usize = 20;
/// Enough to rank the cells of a block.
const SECTORS: usize = 64;

/// `wanted` is the window around the cells that should be seen.
pub(super) fn best(
    terrain: &Terrain,
    like: &Observer,
    wanted: Window,
    goal: Goal,
    method: &Method,
    job: &Job,
) -> Result<Observers> {
    let mut options = TotalOptions {
        observer_height: if let Eye::Height(height) = like.eye { height } else { Observer::DEFAULT_HEIGHT },
        target_height: like.target_height,
        max_distance: like.limits.max_distance,
        curvature: method.curvature,
        refraction: method.refraction,
        sectors: SECTORS,
        window: Some(wanted),
        ..TotalOptions::default()
    };
    // Towers may stand around the area too: as far as they reach, but no further than it is wide.
    let ((rows, cols), side) = (wanted.offsets((0, 0)), wanted.rows.max(wanted.cols) as i64);
    let window = terrain
        .grid
        .total_viewshed_halo(&options)?
        .clip((rows.0 - side, rows.1 + side), (cols.0 - side, cols.1 + side))
        .unwrap_or(wanted);
    options.window = Some(window);
    let blocks = BLOCKS.max(if let Goal::Towers(count) = goal { count * BLOCKS_FOR_EACH_TOWER } else { 0 });
    let side = (window.cells() / blocks).isqrt().max(1);
    let (across, plan) = (window.cols.div_ceil(side), TotalPlan::new(&terrain.grid, &options)?);
    let mut best = vec![None; window.rows.div_ceil(side) * across];
    plan.solve(terrain, plan.tile_side(job, 0.5)?, job, |tile, areas| {
        for (i, &area) in areas.iter().enumerate().filter(|(_, area)| !area.is_nan()) {
            let (row, col) = (tile.row + i / tile.cols, tile.col + i % tile.cols);
            let block = &mut best[(row - window.row) / side * across + (col - window.col) / side];
            *block = Some((area.to_bits(), row, col)).max(*block);
        }
        Ok(())
    })?;
    Ok(best
        .into_iter()
        .flatten()
        .map(|(_, row, col)| Observer { position: Position::Cell(row as i64, col as i64), ..*like })
        .collect())
}
