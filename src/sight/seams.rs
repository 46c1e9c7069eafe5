//! Finds ground that is seen through a narrow void, such as a seam between two tiles of a mosaic.
//!
//! A *gap* is a run of voids across the direction of sight, with ground at both ends. Every gap in
//! a view is examined in two steps:
//!
//! 1. Would a wall that closed the gap be seen? If it would not, it could hide nothing new.
//! 2. Is any ground in the shadow of that wall visible?

use super::{CellPoint, Offset, View};
use crate::error::Result;
use crate::geometry::Window;
use crate::terrain::Terrain;

/// A sight line has to pass this many metres below the ground beside a void to count.
const DEPTH: f64 = 2.0;

/// A gap may be this many cells wide, also where a narrower void already counts as a wide one.
const LEAST_WIDTH: i64 = 64;

/// This many cells of a line are skipped at once where the tile maxima allow.
const STRIDE: i64 = 8;

struct Gap {
    /// The void in the middle of the run.
    offset: Offset,
    /// The altitude of a wall that the ground on both sides is higher than.
    wall: f64,
}

/// The step to the next cell of a row or a column, whichever lies more across the sight line.
fn across((rows, cols): Offset) -> Offset {
    if rows.abs() >= cols.abs() {
        (0, 1)
    } else {
        (1, 0)
    }
}

/// The cell nearest to the ray from the observer through `toward`, so many rows or columns away.
fn along(toward: Offset, step: i64) -> Offset {
    let steps = toward.0.abs().max(toward.1.abs());
    let nearest = |offset: i64| (2 * offset * step + steps).div_euclid(2 * steps);
    (nearest(toward.0), nearest(toward.1))
}

/// The search of one view.
pub(super) struct SeamSearch<'a> {
    terrain: &'a Terrain<'a>,
    view: &'a View,
    /// The number of tiles and gaps that have been examined.
    pub work: u64,
}

impl<'a> SeamSearch<'a> {
    pub fn new(terrain: &'a Terrain, view: &'a View) -> Self {
        Self {
            terrain,
            view,
            work: 0,
        }
    }

    /// Finds a visible target whose sight line passes through a void that lies in higher ground.
    ///
    /// It runs after the viewshed. A tile that the viewshed left unread is below the horizon, so
    /// the search leaves it unread too.
    pub fn run(&mut self) -> Result<Option<Offset>> {
        let terrain = self.terrain;
        let mut heights = Vec::new();

        for tile in terrain.tiles_at_void_edges(self.view.extent) {
            self.work += 1;
            for gap in self.gaps_from(tile, &mut heights)? {
                self.work += 1;
                if self.view.sees_point(terrain, gap.offset, gap.wall)?
                    && let Some(target) = self.seen_in_shadow(&gap)?
                {
                    return Ok(Some(target));
                }
            }
        }
        Ok(None)
    }

    /// Whether the line to one target, at `height` above its ground, passes through a gap below
    /// the gap's wall.
    pub fn is_through_gap(&self, target: CellPoint, height: f64) -> Result<bool> {
        let view = self.view;
        let end = target.offset;
        let steps = end.0.abs().max(end.1.abs());
        let base = view.stand(self.terrain, target, view.target_on)?.base;
        let slope = self.slope(end, base + height);

        for first in (1..steps).step_by(STRIDE as usize) {
            let last = (first + STRIDE).min(steps) - 1;
            let stride = self.between(along(end, first), along(end, last));
            let Some(stride) = stride.filter(|&cells| self.terrain.may_have_voids(cells)) else {
                continue;
            };

            // Over open sea it is enough to look for banks now and then.
            let is_all_void = self.terrain.highest(stride) == f64::NEG_INFINITY;
            if is_all_void && first % LEAST_WIDTH != 1 {
                continue;
            }

            for offset in (first..=last).map(|step| along(end, step)) {
                if let Some(gap) = self.gap_around(offset)?
                    && slope < self.slope(offset, gap.wall)
                {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// The gap that a cell is a void of, if there is one.
    fn gap_around(&self, offset: Offset) -> Result<Option<Gap>> {
        if !self.view.ground(self.terrain, offset)?.is_nan() {
            return Ok(None);
        }

        let way = across(offset);
        match self.next_ground(offset, (-way.0, -way.1))? {
            Some((_, before)) => self.gap(offset, before),
            None => Ok(None),
        }
    }

    /// The gaps whose first void is in a tile. `heights` is a buffer.
    fn gaps_from(&self, tile: Window, heights: &mut Vec<f64>) -> Result<Vec<Gap>> {
        let ((top, bottom), (left, right)) = tile.offsets((0, 0));
        let with_rim = self.view.extent.clip((top - 1, bottom), (left - 1, right));
        let patch = with_rim.unwrap_or(tile);
        heights.clear();
        heights.resize(patch.cells(), f64::NAN);

        self.terrain.read(patch, heights)?;

        let height = |row: i64, col: i64| {
            if patch.contains(row, col) {
                heights[patch.index(row as usize, col as usize)]
            } else {
                f64::NAN
            }
        };

        let mut gaps = Vec::new();
        for row in top..=bottom {
            for col in (left..=right).filter(|&col| height(row, col).is_nan()) {
                let start = self.view.local_grid.offset((row, col));
                let way = across(start);

                let before = height(row - way.0, col - way.1);
                if !before.is_nan() {
                    gaps.extend(self.gap(start, before)?);
                }
            }
        }
        Ok(gaps)
    }

    /// The gap that goes on from the void at `start`, if ground closes it. The ground at the
    /// other end has the height `before`.
    fn gap(&self, start: Offset, before: f64) -> Result<Option<Gap>> {
        let way = across(start);
        let Some((width, after)) = self.next_ground(start, way)? else {
            return Ok(None);
        };

        let gap = Gap {
            offset: (start.0 + width / 2 * way.0, start.1 + width / 2 * way.1),
            wall: before.min(after) - DEPTH,
        };
        Ok((gap.offset != (0, 0)).then_some(gap))
    }

    /// The steps from a void to the nearest ground in one direction, and that ground's height.
    fn next_ground(&self, start: Offset, way: Offset) -> Result<Option<(i64, f64)>> {
        let at = |step: i64| (start.0 + step * way.0, start.1 + step * way.1);
        let widest = LEAST_WIDTH.max(self.terrain.wide_void as i64);

        for first in (1..=widest).step_by(STRIDE as usize) {
            if self.highest(at(first), at(first + STRIDE - 1)) == f64::NEG_INFINITY {
                continue;
            }

            for step in first..first + STRIDE {
                let ground = self.view.ground(self.terrain, at(step))?;
                if !ground.is_nan() {
                    return Ok(Some((step, ground)));
                }
            }
        }
        Ok(None)
    }

    /// Follows the ray through a gap to a visible target that the gap's wall would hide.
    fn seen_in_shadow(&self, gap: &Gap) -> Result<Option<Offset>> {
        let view = self.view;
        let gap_steps = gap.offset.0.abs().max(gap.offset.1.abs());
        let at = |step: i64| along(gap.offset, step);

        let shadow = self.slope(gap.offset, gap.wall);
        let mut horizon = f64::NEG_INFINITY;
        let starts = (gap_steps + 1..).step_by(STRIDE as usize);

        for first in starts.take_while(|&step| self.is_in_view(at(step))) {
            let ends = [at(first), at(first + STRIDE - 1)];
            let top = self.highest(ends[0], ends[1]) + view.target_height;
            if ends.iter().all(|&end| self.slope(end, top) <= horizon) {
                continue;
            }

            for target in (first..first + STRIDE).map(at) {
                let ground = view.ground(self.terrain, target)?;
                let slope = self.slope(target, ground + view.target_height);
                let is_likely = horizon <= slope && slope < shadow;

                // The cells along the ray only suggest a target. Its own sight line decides.
                if is_likely && view.is_within(target, self.squared(target), ground) {
                    let line = view.look(self.terrain, target.into(), view.target_height, true)?;
                    if line.found.visible {
                        return Ok(Some(target));
                    }
                    horizon = horizon.max(self.slope(target, ground + line.found.needed));
                }

                horizon = horizon.max(self.slope(target, ground));
                if horizon >= shadow {
                    return Ok(None);
                }
            }
        }
        Ok(None)
    }

    fn is_in_view(&self, (rows, cols): Offset) -> bool {
        let (row, col) = self.view.cell;
        self.view.window.contains(row + rows, col + cols)
    }

    fn squared(&self, (rows, cols): Offset) -> f64 {
        let distances = &self.view.distances;
        distances.squared_to_point(rows as f64, cols as f64)
    }

    /// The slope from the eye to an altitude above a cell.
    fn slope(&self, offset: Offset, altitude: f64) -> f64 {
        let squared = self.squared(offset);
        self.view.rise(altitude, squared) / squared.sqrt()
    }

    /// The cells of the view in the rectangle between two corners.
    fn between(&self, a: Offset, b: Offset) -> Option<Window> {
        let (row, col) = self.view.cell;
        let rows = (row + a.0.min(b.0), row + a.0.max(b.0));
        let cols = (col + a.1.min(b.1), col + a.1.max(b.1));
        self.view.window.clip(rows, cols)
    }

    /// A height that no cell exceeds in the rectangle between two corners.
    fn highest(&self, a: Offset, b: Offset) -> f64 {
        let cells = self.between(a, b);
        cells.map_or(f64::NEG_INFINITY, |cells| self.terrain.highest(cells))
    }
}
