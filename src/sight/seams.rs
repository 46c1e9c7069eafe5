//! Finds ground that is seen through a narrow void, such as a seam between two tiles of a mosaic.
//!
//! It looks at a sample of the voids, so that it costs little however many there are.

use super::{Offset, View};
use crate::error::Result;
use crate::terrain::{Terrain, Window};

/// The tiles with voids that are looked at, and the same where each may have to be read from the file.
const TILES: usize = 32;
const FETCHED_TILES: usize = 4;
/// The voids of one tile that are compared.
const VOIDS: usize = 16;
/// The most cells from a void to the ground on each side of it.
const REACH: i64 = 64;
/// A line has to pass this many metres below the ground beside a void.
const DEPTH: f64 = 2.0;
/// The targets behind a void are these multiples of its distance away.
const FARTHER: [f64; 4] = [1.1, 1.3, 1.7, 2.5];

/// A void with ground to the left and to the right of it, as the observer sees it.
struct Gap {
    offset: Offset,
    /// The slope from the eye up to which that ground would hide what is behind.
    slope: f64,
}

/// A visible target whose line passes through a void that lies in higher ground.
pub(super) fn seen_through_void(terrain: &Terrain, view: &View) -> Result<Option<Offset>> {
    for tile in sample(terrain, view) {
        if let Some(gap) = steepest_gap(terrain, view, tile)?
            && let Some(target) = seen_behind(terrain, view, &gap)?
        {
            return Ok(Some(target));
        }
    }
    Ok(None)
}

fn sample(terrain: &Terrain, view: &View) -> Vec<Window> {
    let in_view = terrain
        .shores
        .iter()
        .filter_map(|tile| tile.intersect(&view.extent));
    let mut tiles = Vec::from_iter(in_view);

    // The tiles near the observer are the likeliest to have been read anyway.
    if terrain.is_indexed() {
        tiles.sort_by_key(|tile| {
            (tile.row as i64 - view.home.0).abs() + (tile.col as i64 - view.home.1).abs()
        });
        tiles.truncate(FETCHED_TILES);
    }

    let step = tiles.len().div_ceil(TILES).max(1);
    tiles.into_iter().step_by(step).collect()
}

fn squared(view: &View, (rows, cols): Offset) -> f64 {
    view.distances.squared_to_point(rows as f64, cols as f64)
}

fn is_in(view: &View, (rows, cols): Offset) -> bool {
    view.window.contains(view.cell.0 + rows, view.cell.1 + cols)
}

fn steepest_gap(terrain: &Terrain, view: &View, tile: Window) -> Result<Option<Gap>> {
    let mut heights = vec![0.0; tile.cells()];
    terrain.read(tile, &mut heights)?;

    let voids = (0..tile.cells()).filter(|&i| heights[i].is_nan());
    let step = voids.clone().count().div_ceil(VOIDS).max(1);
    let mut steepest: Option<Gap> = None;

    for i in voids.step_by(step) {
        let cell = (
            (tile.row + i / tile.cols) as i64,
            (tile.col + i % tile.cols) as i64,
        );
        let offset = view.outlook.offset(cell);

        if let Some(gap) = gap_at(terrain, view, offset)?
            && steepest
                .as_ref()
                .is_none_or(|other| gap.slope > other.slope)
        {
            steepest = Some(gap);
        }
    }
    Ok(steepest)
}

fn gap_at(terrain: &Terrain, view: &View, offset: Offset) -> Result<Option<Gap>> {
    if offset == (0, 0) || !is_in(view, offset) {
        return Ok(None);
    }
    let aside = if offset.0.abs() >= offset.1.abs() {
        (0, 1)
    } else {
        (1, 0)
    };

    let mut wall = f64::INFINITY;
    for sign in [-1, 1] {
        let Some(ground) = first_ground(terrain, view, offset, (sign * aside.0, sign * aside.1))?
        else {
            return Ok(None);
        };
        wall = wall.min(ground);
    }

    let squared = squared(view, offset);
    let slope = view.rise(wall - DEPTH, squared) / squared.sqrt();
    Ok(Some(Gap { offset, slope }))
}

/// The height of the nearest ground from a void in one direction.
fn first_ground(terrain: &Terrain, view: &View, from: Offset, way: Offset) -> Result<Option<f64>> {
    let cells = (1..=REACH).map(|step| (from.0 + step * way.0, from.1 + step * way.1));

    for cell in cells.take_while(|&cell| is_in(view, cell)) {
        let ground = view.ground(terrain, cell)?;
        if !ground.is_nan() {
            return Ok(Some(ground));
        }
    }
    Ok(None)
}

fn seen_behind(terrain: &Terrain, view: &View, gap: &Gap) -> Result<Option<Offset>> {
    let scaled = |offset: i64, factor: f64| (offset as f64 * factor).round() as i64;
    let targets =
        FARTHER.map(|factor| (scaled(gap.offset.0, factor), scaled(gap.offset.1, factor)));

    for target in targets.into_iter().filter(|&target| is_in(view, target)) {
        let ground = view.ground(terrain, target)?;
        let squared = squared(view, target);
        let is_shaded =
            view.rise(ground, squared) + view.target_height < gap.slope * squared.sqrt();

        if is_shaded
            && view.is_within(target, squared, ground)
            && view
                .look(terrain, target.into(), view.target_height, false)?
                .found
                .visible
        {
            return Ok(Some(target));
        }
    }
    Ok(None)
}
