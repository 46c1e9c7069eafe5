//! Sets of cells, as a word of bits for each 8 × 8 tile, and their areas as whole numbers.

use std::sync::{Mutex, PoisonError};

use bytemuck::{Pod, Zeroable};

use crate::error::Result;
use crate::runtime::{Job, Meter};
use crate::sight::{Output, Station};
use crate::terrain::{MapUnit, Plane, Terrain, Window};
use crate::viewshed::{Batch, Task};

/// The wanted cells that one candidate sees in one tile.
#[derive(Clone, Copy, Pod, Zeroable)]
#[repr(C)]
pub(super) struct Seen {
    pub word: u64,
    pub bits: u64,
}

/// A thread's room for the viewshed that it is making: a word for each tile, all 0 between viewsheds, and a list of
/// those in use.
#[derive(Default)]
pub(super) struct Sketch {
    words: Vec<u64>,
    used: Vec<usize>,
}

/// The number of tiles of a window.
pub(super) fn words(window: Window) -> usize {
    window.rows.div_ceil(8) * window.cols.div_ceil(8)
}

/// The cells that should be seen.
#[derive(Clone)]
pub(crate) struct Ground {
    pub wanted: Vec<u64>,
    across: usize,
    /// The area of a cell in each row, unless all are 1.
    sizes: Vec<u64>,
    /// The m² in an area of 1.
    pub unit: f64,
    pub total: u64,
    /// The window around the wanted cells.
    pub extent: Window,
}

impl Ground {
    pub(super) fn new(terrain: &Terrain, area: Option<&[u8]>, job: &Job) -> Result<Self> {
        let (window, grid) = (terrain.window, &terrain.grid);
        let (across, words) = (window.cols.div_ceil(8), words(window));
        let size = |row: usize| Plane::local(grid, (row as i64, grid.cols as i64 / 2)).cell_area();
        let even = matches!(grid.crs.unit, MapUnit::Metres(_)) && size(0) == size(grid.rows - 1);
        let unit = if even {
            size(0)
        } else {
            window.row_range().map(size).fold(0.0, f64::max) / f64::from(1 << 20)
        };
        let sizes = (0..window.rows.next_multiple_of(8))
            .filter(|_| !even)
            .map(|row| (size(row.min(window.rows - 1)) / unit).round() as u64)
            .collect();
        let mut ground = Self {
            wanted: vec![0; words],
            across,
            sizes,
            unit,
            total: 0,
            extent: window,
        };
        let (mut heights, mut rows, mut cols) =
            (vec![0.0; window.cols], (i64::MAX, -1), (i64::MAX, -1));
        for line in window.slices(1) {
            job.report(0.0).and(terrain.read(line, &mut heights))?;
            for col in line.col_range().filter(|&col| {
                !heights[col].is_nan()
                    && area.is_none_or(|area| area[window.index(line.row, col)] != 0)
            }) {
                let (word, bit) = ground.place(line.row, col);
                ground.wanted[word] |= bit;
                (rows, cols) = (
                    (rows.0.min(line.row as i64), line.row as i64),
                    (cols.0.min(col as i64), cols.1.max(col as i64)),
                );
            }
        }
        ground.total = ground
            .wanted
            .iter()
            .enumerate()
            .map(|(word, &bits)| ground.area(word, bits))
            .sum();
        ground.extent = window.clip(rows, cols).unwrap_or(window);
        Ok(ground)
    }

    #[inline]
    pub fn place(&self, row: usize, col: usize) -> (usize, u64) {
        (
            row / 8 * self.across + col / 8,
            1 << (row % 8 * 8 + col % 8),
        )
    }

    #[inline(always)]
    pub(super) fn area(&self, word: usize, bits: u64) -> u64 {
        if self.sizes.is_empty() {
            return bits.count_ones().into();
        }
        bits.to_le_bytes()
            .iter()
            .zip(&self.sizes[word / self.across * 8..])
            .map(|(row, size)| u64::from(row.count_ones()) * size)
            .sum()
    }

    /// The area of `seen` that is in `unseen`.
    #[inline(always)]
    pub(super) fn gain(&self, seen: &[Seen], unseen: &[u64]) -> u64 {
        let mut gain = 0;
        for &Seen { word, bits } in seen {
            gain += self.area(word as usize, bits & unseen[word as usize]);
        }
        gain
    }

    /// Takes `seen` out of `unseen`, and gives the area taken.
    pub(super) fn take(&self, seen: &[Seen], unseen: &mut [u64]) -> u64 {
        let gain = self.gain(seen, unseen);
        seen.iter()
            .for_each(|seen| unseen[seen.word as usize] &= !seen.bits);
        gain
    }

    pub(super) fn seen_from(
        &self,
        terrain: &Terrain,
        station: &Station,
        sketch: &Mutex<Sketch>,
        meter: &Meter,
    ) -> Result<Vec<Seen>> {
        let sink = |batch: &Batch| {
            let Sketch { words, used } =
                &mut *sketch.lock().unwrap_or_else(PoisonError::into_inner);
            words.resize(self.wanted.len(), 0);
            for stretch in batch.stretches() {
                let (first, bit) = self.place(stretch.row, stretch.col / 8 * 8);
                let lines = (u128::from(stretch.given) << (stretch.col % 8)).to_le_bytes();
                for (word, &line) in (first..).zip(&lines[..9]).filter(|(_, line)| **line != 0) {
                    used.extend((words[word] == 0).then_some(word));
                    words[word] |= bit * u64::from(line);
                }
            }
            Ok(())
        };
        Task::serial(
            terrain,
            &station.view_on(terrain, Output::Visible)?,
            &sink,
            meter,
        )
        .solve()?;
        let Sketch { words, used } = &mut *sketch.lock().unwrap_or_else(PoisonError::into_inner);
        used.sort_unstable();
        let seen = used.drain(..).map(|word| Seen {
            word: word as u64,
            bits: std::mem::take(&mut words[word]) & self.wanted[word],
        });
        meter
            .add(1)
            .map(|()| seen.filter(|seen| seen.bits != 0).collect())
    }
}
