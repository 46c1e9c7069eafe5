//! Carries answers from an algorithm to wherever they are kept, in batches.

use std::sync::atomic::{AtomicU8, AtomicU32, Ordering::Relaxed};

use crate::error::Result;
use crate::runtime::{shared_bytes, shared_words};
use crate::sight::{Cell, Offset, Sighting, View};
use crate::terrain::Window;

const BATCH: usize = 512;

/// The value of one target. Hidden targets have one only in dense outputs.
#[derive(Clone, Copy)]
pub(crate) struct Answer {
    pub row: u32,
    pub col: u32,
    pub value: f32,
    pub visible: bool,
}

impl Answer {
    #[inline]
    pub fn squared_distance(&self, view: &View) -> f64 {
        view.distances.squared(i64::from(self.row) - view.cell.0, i64::from(self.col) - view.cell.1)
    }
}

/// Takes each answer once, in any order and from any thread.
pub(crate) trait Sink: Sync {
    fn accept(&self, answers: &[Answer]) -> Result<()>;
}

impl<F: Fn(&[Answer]) -> Result<()> + Sync> Sink for F {
    fn accept(&self, answers: &[Answer]) -> Result<()> {
        self(answers)
    }
}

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
    fn accept(&self, answers: &[Answer]) -> Result<()> {
        let index = |window: Window, answer: &Answer| window.index(answer.row as usize, answer.col as usize);
        match *self {
            Self::Bytes(window, cells) => answers.iter().for_each(|a| cells[index(window, a)].store(1, Relaxed)),
            Self::Floats(window, cells) => {
                answers.iter().for_each(|a| cells[index(window, a)].store(a.value.to_bits(), Relaxed))
            }
        }
        Ok(())
    }
}

/// How much an observer sees.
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
        Self { cells: self.cells + other.cells, area: self.area + other.area, segments: self.segments + other.segments }
    }
}

/// One thread's answers on their way to a sink.
pub(crate) struct Answers<'a> {
    view: &'a View,
    sink: &'a dyn Sink,
    batch: Vec<Answer>,
    tally: Tally,
}

impl<'a> Answers<'a> {
    pub fn new(view: &'a View, sink: &'a dyn Sink) -> Self {
        Self { view, sink, batch: Vec::new(), tally: Tally::default() }
    }

    /// Takes a target that is no void.
    #[inline(always)]
    pub fn add(&mut self, offset: Offset, sighting: Sighting) {
        if let Some(value) = self.view.value(offset, sighting) {
            self.add_value(offset, value, sighting.visible);
        }
    }

    #[inline(always)]
    pub fn add_value(&mut self, (rows, cols): Offset, value: f32, visible: bool) {
        self.batch.push(Answer {
            row: (self.view.cell.0 + rows) as u32,
            col: (self.view.cell.1 + cols) as u32,
            value,
            visible,
        });
    }

    /// Hands over the batch if it is full.
    #[inline]
    pub fn pass_on(&mut self) -> Result<()> {
        if self.batch.len() >= BATCH { self.flush() } else { Ok(()) }
    }

    fn flush(&mut self) -> Result<()> {
        let seen = self.batch.iter().filter(|answer| answer.visible);
        let cells = seen.clone().count();
        let area = self.view.distances.area(cells, seen.map(|answer| i64::from(answer.row) - self.view.cell.0));
        self.tally = self.tally + Tally { cells: cells as u64, area, segments: 0 };
        self.sink.accept(&self.batch)?;
        self.batch.clear();
        Ok(())
    }

    pub fn finish(mut self) -> Result<Tally> {
        if !self.batch.is_empty() {
            self.flush()?;
        }
        Ok(self.tally)
    }
}
