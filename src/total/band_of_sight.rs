//! The total viewshed of Tabik, Cervilla, Zapata and Romero ("Efficient data structure and highly
//! scalable algorithm for total-viewshed computation", 2015).
//!
//! For each direction, the points are taken in the order in which a line of that direction meets
//! them as it moves sideways. The last √N or so form the band of sight: a circular array, doubly
//! linked in order along the line. The point in its middle is the observer, who looks both ways
//! along the links. Nothing is interpolated, and the band's points count as lying on the line.

use std::collections::BTreeSet;
use std::f64::consts::PI;

use rayon::prelude::*;

use super::TotalOutput;
use super::tile::Tile;
use crate::error::{Result, fail};
use crate::geometry::Plane;
use crate::runtime::{Buffer, Job, Meter};

const NONE: u32 = u32::MAX;
/// This many points on each side are so near that their offset from the line matters.
const NEAR: usize = 4;

#[derive(Clone, Copy, Default)]
struct Node {
    along: f64,
    aside: f64,
    height: f32,
    /// The neighbours along the line: behind, and ahead.
    links: [u32; 2],
}

pub(super) fn solve(tile: &Tile, job: &Job) -> Result<Buffer<f32>> {
    let whole = tile.halo;
    let window = tile.window;
    let options = &tile.plan.options;
    let threads = job.threads();

    if options.sectors % 2 == 1 || whole.cells() >= NONE as usize {
        fail!(
            Argument,
            "band-of-sight needs an even number of sectors and under 4 billion cells; use the lines algorithm"
        );
    }

    let plane = Plane::local(
        &tile.plan.grid,
        (whole.rows as i64 / 2, whole.cols as i64 / 2),
    );

    job.parallel((options.sectors / 2 * whole.cells()) as u64, |meter| {
        let mut heights = Vec::with_capacity(whole.cells());
        let mut values = Buffer::<f32>::zeroed(window.cells())?;

        tile.for_rows(whole, |_, line| {
            heights.extend(line.iter().map(|&height| height as f32));
            Ok(())
        })?;

        // The small turn keeps any two points off one line.
        let angles: Vec<_> = (0..options.sectors / 2)
            .map(|i| (i as f64 * 360.0 / options.sectors as f64 + 0.001).to_radians())
            .collect();
        for angles in angles.chunks(threads) {
            for found in angles
                .par_iter()
                .map(|&angle| sweep(tile, &heights, &plane, angle, meter))
                .collect::<Result<Vec<_>>>()?
            {
                for (i, value) in values.iter_mut().enumerate() {
                    let row = i / window.cols;
                    let col = i % window.cols;
                    let part = found[whole.index(window.row + row, window.col + col)];
                    let size = (tile.planes[row].cell_area() / plane.cell_area()) as f32;

                    *value = if options.output == TotalOutput::Farthest {
                        value.max(part)
                    } else {
                        *value + part * size
                    };
                }
            }
        }
        tile.finish_estimate(&mut values).map(|()| values)
    })
}

/// Finds what every point sees in two opposite sectors.
fn sweep(
    tile: &Tile,
    heights: &[f32],
    plane: &Plane,
    angle: f64,
    meter: &Meter,
) -> Result<Vec<f32>> {
    let cols = tile.halo.cols;
    let (sin, cos) = libm::sincos(angle);

    let node = |point: u32| {
        let (x, y) = plane.to_metres(
            (point as usize / cols) as f64,
            (point as usize % cols) as f64,
        );

        Node {
            along: x * cos + y * sin,
            aside: y * cos - x * sin,
            height: heights[point as usize],
            links: [NONE; 2],
        }
    };

    let key = |value: f64| value.to_bits() as i64 ^ ((value.to_bits() as i64 >> 63) & i64::MAX);
    let mut order: Vec<_> = (0..heights.len() as u32)
        .map(|point| (key(node(point).aside), point))
        .collect();
    order.sort_unstable();

    let half = heights.len().isqrt() / 2 + 1;
    let mut band = vec![Node::default(); 2 * half + 1];
    let mut places = BTreeSet::<(i64, u32)>::new();
    let mut found = vec![0.0; heights.len()];
    let look = Look::new(tile, plane);

    for newest in 0..order.len() + half {
        let slot = newest % band.len();
        if newest >= band.len() {
            let Node { along, links, .. } = band[slot];
            places.remove(&(key(along), slot as u32));
            for side in (0..2).filter(|&side| links[side] != NONE) {
                band[links[side] as usize].links[1 - side] = links[1 - side];
            }
        }

        if let Some(&(_, point)) = order.get(newest) {
            let place = (key(node(point).along), slot as u32);
            let links = [
                places.range(..place).next_back(),
                places.range(place..).next(),
            ]
            .map(|near| near.map_or(NONE, |place| place.1));

            for side in (0..2).filter(|&side| links[side] != NONE) {
                band[links[side] as usize].links[1 - side] = slot as u32;
            }

            band[slot] = Node {
                links,
                ..node(point)
            };

            places.insert(place);
        }

        if let Some(middle) = newest.checked_sub(half) {
            let [behind, ahead] = [0, 1].map(|side| look.along(&band, middle % band.len(), side));
            found[order[middle].1 as usize] = if look.farthest {
                behind.max(ahead)
            } else {
                behind + ahead
            } as f32;

            if middle % 1024 == 0 {
                meter.add(1024)?;
            }
        }
    }
    Ok(found)
}

struct Look {
    eye_height: f64,
    target_height: f64,
    radius: f64,
    drop: f64,
    /// The radius of a disc the size of the observer's own cell, which is counted apart.
    own: f64,
    sectors: f64,
    farthest: bool,
}

impl Look {
    fn new(tile: &Tile, plane: &Plane) -> Self {
        let options = &tile.plan.options;
        Self {
            eye_height: options.observer_height,
            target_height: options.target_height,
            radius: options.max_distance.unwrap_or(f64::INFINITY),
            drop: options.method().drop_on(&tile.plan.grid.crs),
            own: (plane.cell_area() / PI).sqrt(),
            sectors: options.sectors as f64,
            farthest: options.output == TotalOutput::Farthest,
        }
    }

    /// The area of the visible ring sectors on one side of an observer, or the farthest visible
    /// point. A ring opens and closes midway between a visible point and a hidden one.
    fn along(&self, band: &[Node], observer: usize, side: usize) -> f64 {
        let from = band[observer];
        let mut next = from.links[side];
        let eye = f64::from(from.height) + self.eye_height;
        let mut horizon = f64::NEG_INFINITY;
        let mut visible = false;

        let mut passed = 0;
        let mut previous = 0.0;
        let mut rings = 0.0;
        let mut farthest = 0.0;

        while next != NONE {
            let node = &band[next as usize];
            let mut distance = (node.along - from.along).abs();
            let aside = node.aside - from.aside;
            next = node.links[side];

            if passed < NEAR {
                if aside.abs() > distance {
                    continue;
                }
                distance = libm::hypot(distance, aside);
                passed += 1;
            }

            if distance > self.radius {
                previous = self.radius;
                break;
            }

            let rise = f64::from(node.height) - eye - self.drop * distance * distance;
            let seen = rise + self.target_height >= horizon * distance;
            if seen != visible {
                let edge = if previous == 0.0 {
                    self.own
                } else {
                    (previous + distance) / 2.0
                };
                rings += if seen { -edge * edge } else { edge * edge };
            }

            if seen {
                horizon = horizon.max(rise / distance);
                farthest = distance;
            }

            visible = seen;
            previous = distance;
        }

        let end = (previous + self.own).min(self.radius).max(self.own);
        if self.farthest {
            farthest
        } else {
            (rings + if visible { end * end } else { 0.0 }) * PI / self.sectors
        }
    }
}
