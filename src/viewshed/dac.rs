//! Divide and conquer, from Haverkort, Toma and Wei (2013, section 2.2), for `gridlines` and
//! `layers`.
//!
//! The layers of a band are split in halves, and each half gives its own horizon. The points of the
//! outer half are then marked against the inner half's, and the two horizons are merged. A band is
//! as deep as memory allows, and its points are first marked against the horizon of the bands
//! before it.

use std::ops::Range;

use super::answers::Tally;
use super::horizon::{Horizon, Line, after};
use super::octant::Octant;
use super::task::Task;
use crate::error::Result;
use crate::sight::{GRAZE, Obstacles, Sighting};

/// The screen reaches from the axis to just past the diagonal.
const END: f64 = 1.0 + 4.0 * f64::EPSILON;

/// The points of one layer, from `first` across.
struct Layer {
    l: i64,
    first: i64,
    ground: Vec<f64>,
    rise: Vec<f64>,
    /// The highest horizon found so far in front of each point.
    sky: Vec<f64>,
}

pub(super) fn solve(task: &Task) -> Result<Tally> {
    let view = task.view;
    let memory = task.workspace().memory;
    let mut answers = task.answers();
    let mut segments = 0;

    for octant in Octant::all(view) {
        let width = octant.across.1.min(octant.layers.1 + 1) + 1 - octant.across.0.max(0);
        let depth = (memory / (48 * width as u64 + 200)).clamp(1, 1 << 40) as i64;
        let mut horizon = Horizon::open(0.0, END);
        let margin = 1e-9 / octant.layers.1 as f64;

        for start in (octant.first_layer()..=octant.layers.1).step_by(depth as usize) {
            let mut layers = load(
                task,
                &octant,
                start - 1..(start + depth).min(octant.layers.1 + 1),
            )?;

            let (before, band) = layers.split_at_mut(1);
            for layer in band.iter_mut() {
                layer.mark(&horizon);
            }

            horizon = merged(&horizon, &conquer(task, &before[0], band, margin)?, margin);
            for layer in band {
                let points = (layer.first..)
                    .zip(&layer.ground)
                    .zip(layer.rise.iter().zip(&layer.sky));
                for ((y, &ground), (&rise, sky)) in
                    points.filter(|((y, ground), _)| octant.owns(layer.l, *y) && !ground.is_nan())
                {
                    let needed = sky * layer.l as f64 - rise;
                    answers.add(
                        octant.offset(layer.l, y),
                        Sighting {
                            ground,
                            rise,
                            needed,
                            visible: needed - view.target_height <= GRAZE,
                        },
                    );
                }

                answers.pass_on()?;
            }
        }

        segments += horizon.pieces.len() as u64 - 1;
    }

    Ok(Tally {
        segments,
        ..answers.finish()?
    })
}

fn load(task: &Task, octant: &Octant, layers: Range<i64>) -> Result<Vec<Layer>> {
    let first = octant.across.0.max(0);
    let empty = |l: i64| {
        let count = (octant.across.1.min(l + 1) + 1 - first).max(0) as usize;
        Layer {
            l,
            first,
            ground: vec![f64::NAN; count],
            rise: vec![f64::NAN; count],
            sky: vec![f64::NEG_INFINITY; count],
        }
    };

    let mut band: Vec<_> = layers.clone().map(empty).collect();
    octant.for_cells(task, (layers.start, layers.end - 1), |l, y, ground| {
        let layer = &mut band[(l - layers.start) as usize];
        let offset = octant.offset(l, y);
        layer.ground[(y - first) as usize] = ground;
        layer.rise[(y - first) as usize] = task
            .view
            .rise(ground, task.view.distances.squared(offset.0, offset.1));
        Ok(())
    })?;
    Ok(band)
}

fn merged(old: &Horizon, new: &Horizon, margin: f64) -> Horizon {
    let mut both = Horizon::default();
    both.merge(old, new, margin);
    both
}

/// Tests each of `layers` against the ones before it among them, and gives the horizon of them all.
fn conquer(task: &Task, before: &Layer, layers: &mut [Layer], margin: f64) -> Result<Horizon> {
    if let [layer] = layers {
        task.count(layer.rise.len() as u64)?;
        return Ok(layer.horizon(
            Some(before)
                .filter(|_| task.view.rules().obstacles() == Obstacles::Edges { joining: true }),
            margin,
        ));
    }

    let (inner, outer) = layers.split_at_mut(layers.len() / 2);
    let last = &inner[inner.len() - 1];

    let edge = Layer {
        rise: last.rise.clone(),
        ground: Vec::new(),
        sky: Vec::new(),
        ..*last
    };

    let mut halves = (
        || conquer(task, before, inner, margin),
        || conquer(task, &edge, outer, margin),
    );

    let (near, far) = if task.parallel {
        rayon::join(halves.0, halves.1)
    } else {
        (halves.0(), halves.1())
    };

    let near = near?;
    let far = far?;

    for layer in outer.iter_mut() {
        layer.mark(&near);
    }
    Ok(merged(&near, &far, margin))
}

impl Layer {
    fn mark(&mut self, horizon: &Horizon) {
        let mut piece = horizon.piece_at(self.first as f64 / self.l as f64);
        for (y, sky) in (self.first..=self.l).zip(&mut self.sky) {
            *sky = sky.max(horizon.height(&mut piece, y as f64 / self.l as f64));
        }
    }

    /// The horizon of the layer's own edges, and of the edges that join it to the layer `before`.
    fn horizon(&self, before: Option<&Layer>, margin: f64) -> Horizon {
        let l = self.l as f64;
        let mut along = Horizon::default();
        let mut across = Horizon::default();
        along.push(0.0, Line::GAP);

        for (i, y) in (self.first..=self.l)
            .map(|y| y as f64)
            .take(self.rise.len())
            .enumerate()
            .filter(|&(i, _)| !self.rise[i].is_nan())
        {
            let valid = |z: &&f64| !z.is_nan();
            let z = self.rise[i];
            if let Some(next) = self.rise.get(i + 1).filter(valid) {
                along.push(
                    y / l,
                    Line {
                        base: (z - y * (next - z)) / l,
                        slope: next - z,
                    },
                );
            } else {
                along.push(y / l, Line::level(z / l));
                along.push(after(y / l), Line::GAP);
            }

            if let Some(back) = before
                .and_then(|before| before.rise.get(i))
                .filter(valid)
                .filter(|_| y > 0.0 && y < l)
            {
                across.push(
                    y / l,
                    Line {
                        base: z - back,
                        slope: (z - (z - back) * l) / y,
                    },
                );

                across.close(y / (l - 1.0));
            }
        }

        along.close(END);
        merged(&along, &across, margin)
    }
}
