//! The exact total viewshed: one horizon sweep for each cell.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use rayon::prelude::*;

use super::TotalOutput;
use super::tile::Tile;
use crate::error::Result;
use crate::runtime::{Buffer, Job};
use crate::sight::Viewpoint;
use crate::viewshed::{Batch, Task};

/// Observers that are placed at a time.
const BATCH: usize = 4096;

pub(super) fn solve(tile: &Tile, job: &Job) -> Result<Buffer<f32>> {
    let window = tile.window;
    let options = &tile.plan.options;
    let terrain = tile.terrain;
    let mut values = Buffer::zeroed(window.cells())?;

    for (first, values) in (0..).step_by(BATCH).zip(values.chunks_mut(BATCH)) {
        let observers = (first..first + values.len()).map(|i| {
            options.observer(
                window.row + i / window.cols,
                (window.col + i % window.cols) % tile.plan.period().unwrap_or(usize::MAX),
            )
        });

        let viewpoints = observers
            .map(|observer| Viewpoint::new(&tile.plan.grid, &observer, &options.method()))
            .collect::<Result<Vec<_>>>()?;

        job.share(first, values.len(), window.cells())
            .parallel(values.len() as u64, |meter| {
                values
                    .par_iter_mut()
                    .zip(viewpoints)
                    .try_for_each(|(value, viewpoint)| {
                        *value = f32::NAN;
                        if let Some(view) = &tile.plan.view(terrain, &viewpoint)? {
                            let farthest = AtomicU64::new(0);
                            let sink = |batch: &Batch| {
                                if options.output == TotalOutput::Farthest {
                                    let squared = batch.stretches().flat_map(|stretch| {
                                        stretch
                                            .places()
                                            .map(move |i| stretch.squared_distance(i, view))
                                    });

                                    // Floats that are not negative are ordered like their bits.
                                    farthest.fetch_max(
                                        squared.map(f64::to_bits).max().unwrap_or(0),
                                        Relaxed,
                                    );
                                }
                                Ok(())
                            };

                            let area = Task::serial(terrain, view, &sink, meter).solve()?.area;
                            *value = if options.output == TotalOutput::Farthest {
                                f64::from_bits(farthest.into_inner()).sqrt()
                            } else {
                                area
                            } as f32;
                        }
                        meter.add(1)
                    })
            })?;
    }
    Ok(values)
}
