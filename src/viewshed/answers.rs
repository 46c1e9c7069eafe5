//! Carries answers from an algorithm to wherever they are kept, in batches.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use super::batch::{Batch, Sink, Stretch};
use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::{shared_bytes, shared_words};
use crate::sight::{Cell, Offset, Sighting, VISIBLE, View};

/// The stretches that are handed over at a time.
const BATCH: usize = 256;

/// Writes answers into a caller's buffer.
pub(crate) enum Raster<'a> {
    Bytes(Window, &'a [AtomicU8]),
    Floats(Window, &'a [AtomicU32]),
}

impl<'a> Raster<'a> {
    pub fn new<C: Cell>(window: Window, cells: &'a mut [C]) -> Self {
        match size_of::<C>() {
            1 => Self::Bytes(window, shared_bytes(bytemuck::cast_slice_mut(cells))),
            _ => Self::Floats(window, shared_words(bytemuck::cast_slice_mut(cells))),
        }
    }
}

impl Sink for Raster<'_> {
    fn accept(&self, batch: &Batch) -> Result<()> {
        for stretch in batch.stretches() {
            match *self {
                Self::Bytes(window, cells) => {
                    let cells = &cells[window.index(stretch.row, stretch.col)..];
                    for i in stretch.places() {
                        cells[i].store(VISIBLE, Relaxed);
                    }
                }
                Self::Floats(window, cells) => {
                    let cells = &cells[window.index(stretch.row, stretch.col)..];
                    for i in stretch.places() {
                        cells[i].store(stretch.values[i].to_bits(), Relaxed);
                    }
                }
            }
        }
        Ok(())
    }
}

/// The number and the area of the cells that an observer sees.
#[derive(Debug, Clone, Copy, PartialEq, Default)]
pub(crate) struct Tally {
    pub cells: u64,
    pub area: f64,
    /// The size of the final horizon, from an algorithm that keeps all of it.
    pub segments: u64,
}

impl std::ops::Add for Tally {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self {
            cells: self.cells + other.cells,
            area: self.area + other.area,
            segments: self.segments + other.segments,
        }
    }
}

/// One thread's answers on their way to a sink.
pub(crate) struct Answers<'a> {
    view: &'a View,
    sink: &'a dyn Sink,
    batch: Batch,
    tally: Tally,
}

impl<'a> Answers<'a> {
    pub fn new(view: &'a View, sink: &'a dyn Sink) -> Self {
        Self {
            view,
            sink,
            batch: Batch::default(),
            tally: Tally::default(),
        }
    }

    /// Takes a target that is no void.
    #[inline(always)]
    pub fn add(&mut self, offset: Offset, sighting: Sighting) {
        if let Some(value) = self.view.value(offset, sighting) {
            self.add_value(offset, value, sighting.visible);
        }
    }

    /// Takes a target that is no void, with the metres of an object that it sees if it is visible.
    pub fn add_viewer(&mut self, offset: Offset, sighting: Sighting, shown: f32) {
        if self.view.value(offset, sighting).is_some() {
            self.add_value(offset, shown, true);
        }
    }

    #[inline(always)]
    pub fn add_value(&mut self, (rows, cols): Offset, value: f32, visible: bool) {
        let row = (self.view.cell.0 + rows) as usize;
        let col = (self.view.cell.1 + cols) as usize;

        let values = if self.view.output.is_flag() {
            &[][..]
        } else {
            &[value]
        };

        self.add_stretch(
            Stretch {
                row,
                col,
                given: 1,
                values,
            },
            visible.into(),
        );
    }

    /// Takes a stretch that has an answer, and the number of its cells that are visible.
    #[inline(always)]
    pub fn add_stretch(&mut self, stretch: Stretch, visible: u32) {
        self.tally.cells += u64::from(visible);
        if !self.view.distances.is_plane() {
            self.tally.area += f64::from(visible)
                * self
                    .view
                    .distances
                    .cell_area(stretch.row as i64 - self.view.cell.0);
        }

        match self.view.local_grid.period {
            None => self.batch.push(stretch),
            Some(period) => self.add_wrapped(stretch, period),
        }
    }

    /// Puts a stretch back into the grid's own columns, and into any that repeat its first.
    #[cold]
    fn add_wrapped(&mut self, stretch: Stretch, period: usize) {
        let col = stretch.col % period;
        let repeated = self.view.cols - period;

        if col + stretch.len() > period {
            let parts = stretch
                .split(period - col)
                .into_iter()
                .filter(|part| part.given != 0);
            return parts.for_each(|part| self.add_wrapped(part, period));
        }

        self.batch.push(Stretch { col, ..stretch });
        if col < repeated {
            let again = if col + stretch.len() > repeated {
                stretch.split(repeated - col)[0]
            } else {
                stretch
            };

            if again.given != 0 {
                self.batch.push(Stretch {
                    col: col + period,
                    ..again
                });
            }
        }
    }

    /// Hands over the batch if it is full.
    #[inline]
    pub fn pass_on(&mut self) -> Result<()> {
        if self.batch.len() >= BATCH {
            self.flush()
        } else {
            Ok(())
        }
    }

    fn flush(&mut self) -> Result<()> {
        self.sink.accept(&self.batch)?;
        self.batch.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Tally> {
        if self.batch.len() > 0 {
            self.flush()?;
        }
        if self.view.distances.is_plane() {
            self.tally.area = self.tally.cells as f64 * self.view.distances.cell_area(0);
        }
        Ok(self.tally)
    }
}
