//! The steepest grid edge in each column of a picture.
//!
//! Tiles of terrain wait in a queue, with the one that could stand highest at the front. A tile is
//! dropped once the skyline is above it in all of its columns, so only a narrow band of land along
//! the skyline is ever read.

use std::cmp::Ordering;
use std::collections::BinaryHeap;
use std::f64::consts::TAU;
use std::ops::Range;

use super::columns::{Columns, arc};
use super::outlook::{Outlook, Spot};
use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::Meter;
use crate::terrain::Terrain;

/// A tile with at most this many points on a side is read.
const LEAF: usize = 9;

/// A tile is dropped unless it could raise a slope by more than this, which is 0.03 mm of picture.
const TOLERANCE: f64 = 3e-5;

/// A crossing that is within this many metres of the eye is under the viewer's own feet.
const UNDERFOOT: f64 = 1e-5;

/// The slope of the skyline in each column, counting only land within `reach` metres. It is minus
/// infinity where there is none.
pub(super) fn trace(
    terrain: &Terrain,
    outlook: &Outlook,
    columns: Columns,
    reach: f64,
    meter: &Meter,
) -> Result<Vec<f64>> {
    let mut search = Search {
        terrain,
        outlook,
        columns,
        reach,
        headings: Vec::from_iter((0..columns.count).map(|index| columns.turn(index).sin_cos())),
        slopes: vec![f64::NEG_INFINITY; columns.count],
    };

    let mut queue = BinaryHeap::from_iter(search.tile(outlook.view.window));
    while let Some(tile) = queue.pop() {
        if !search.could_raise(&tile) {
            continue;
        }

        if tile.points.rows.max(tile.points.cols) <= LEAF {
            meter.check()?;
            search.read(tile.points)?;
        } else {
            queue.extend(
                halves(tile.points)
                    .into_iter()
                    .flat_map(|half| search.tile(half)),
            );
        }
    }
    Ok(search.slopes)
}

/// Cuts grid points in two across their longer side. Both halves have the points on the cut, so
/// that no edge is lost.
fn halves(points: Window) -> [Window; 2] {
    let mut first = points;
    let mut second = points;

    if points.rows > points.cols {
        first.rows = points.rows / 2 + 1;
        second.row += points.rows / 2;
        second.rows -= points.rows / 2;
    } else {
        first.cols = points.cols / 2 + 1;
        second.col += points.cols / 2;
        second.cols -= points.cols / 2;
    }
    [first, second]
}

struct Tile {
    points: Window,
    /// A slope that nothing in it exceeds.
    steepest: f64,
    columns: [Range<usize>; 2],
}

impl Ord for Tile {
    fn cmp(&self, other: &Self) -> Ordering {
        self.steepest.total_cmp(&other.steepest)
    }
}

impl PartialOrd for Tile {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Tile {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Tile {}

struct Search<'a> {
    terrain: &'a Terrain<'a>,
    outlook: &'a Outlook,
    columns: Columns,
    reach: f64,
    /// The sine and the cosine of each column's turn.
    headings: Vec<(f64, f64)>,
    slopes: Vec<f64>,
}

impl Search<'_> {
    /// The tile of some grid points, unless it cannot change the skyline.
    fn tile(&self, points: Window) -> Option<Tile> {
        self.tile_under(points, self.terrain.highest(points))
    }

    /// Like [`Self::tile`], for points of which none is higher than `highest`.
    fn tile_under(&self, points: Window, highest: f64) -> Option<Tile> {
        if highest == f64::NEG_INFINITY {
            return None;
        }

        let (middle, radius) = self.circle_around(points, highest);
        let distance = middle.distance();

        // A point that is lower than the highest leans out less with the Earth's curve.
        let near = (0.998 * distance - radius).max(0.0);
        let far = distance + radius;

        let (from, width) = if near > 0.0 {
            let half = (radius / distance).asin();
            (middle.turn() - half, 2.0 * half)
        } else {
            (0.0, TAU)
        };

        let tile = Tile {
            points,
            steepest: self.outlook.steepest(highest, near, far),
            columns: self.columns.within(from, width),
        };
        (near <= self.reach && self.could_raise(&tile)).then_some(tile)
    }

    /// The middle and the radius of a circle that holds some grid points.
    fn circle_around(&self, points: Window, altitude: f64) -> (Spot, f64) {
        let ((top, bottom), (left, right)) = points.offsets(self.outlook.view.cell);
        let spot = |rows: f64, cols: f64| self.outlook.spot((rows, cols), altitude);

        let middle = spot((top + bottom) as f64 / 2.0, (left + right) as f64 / 2.0);
        let from_middle = |(rows, cols): (i64, i64)| {
            let corner = spot(rows as f64, cols as f64);
            (corner.right - middle.right).powi(2) + (corner.ahead - middle.ahead).powi(2)
        };

        // The other two corners are about as far as these. A large tile is bent, and needs more
        // room.
        let squared = from_middle((top, left)).max(from_middle((bottom, left)));
        let room = if squared > 1e8 { 1.5 } else { 1.03 };
        (middle, room * squared.sqrt())
    }

    fn could_raise(&self, tile: &Tile) -> bool {
        let mut slopes = tile
            .columns
            .iter()
            .flat_map(|part| &self.slopes[part.clone()]);
        slopes.any(|&slope| slope + TOLERANCE < tile.steepest)
    }

    /// Raises the skyline to the edges between some grid points.
    fn read(&mut self, points: Window) -> Result<()> {
        let mut heights = [f64::NAN; LEAF * LEAF];
        let heights = &mut heights[..points.cells()];
        self.terrain.read(points, heights)?;

        // The tile maxima are coarser than these points, so their own highest may rule them out.
        let highest = heights.iter().copied().fold(f64::NEG_INFINITY, f64::max);
        if self.tile_under(points, highest).is_none() {
            return Ok(());
        }

        let ((top, _), (left, _)) = points.offsets(self.outlook.view.cell);
        let mut above = [None; LEAF];

        for (row, heights) in (top..).zip(heights.chunks(points.cols)) {
            let mut before = None;

            for ((col, &height), above) in (left..).zip(heights).zip(&mut above) {
                let own = (!height.is_nan()).then(|| {
                    let spot = self.outlook.spot((row as f64, col as f64), height);
                    (spot, spot.turn())
                });

                for (own, other) in [own.zip(before), own.zip(*above)].into_iter().flatten() {
                    self.raise(own, other);
                }
                before = own;
                *above = own;
            }
        }
        Ok(())
    }

    /// Raises the skyline to the edge between two points, each of which comes with its turn.
    fn raise(&mut self, (start, start_turn): (Spot, f64), (end, end_turn): (Spot, f64)) {
        let (from, width) = arc(start_turn, end_turn);

        for index in self.columns.within(from, width).into_iter().flatten() {
            let (sin, cos) = self.headings[index];
            let aside = |spot: Spot| spot.right * cos - spot.ahead * sin;
            let along = |spot: Spot| spot.right * sin + spot.ahead * cos;

            let share = (aside(start) / (aside(start) - aside(end))).clamp(0.0, 1.0);
            let distance = along(start) + share * (along(end) - along(start));

            if distance > UNDERFOOT && distance <= self.reach {
                let slope = (start.up + share * (end.up - start.up)) / distance;
                self.slopes[index] = self.slopes[index].max(slope);
            }
        }
    }
}
