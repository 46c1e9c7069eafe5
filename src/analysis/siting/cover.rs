//! Sets of cells, as a word of bits for each 8 × 8 tile, and their areas as whole numbers.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use crate::error::{Result, fail};
use crate::runtime::{Job, Meter};
use crate::sight::{Output, Station};
use crate::terrain::{MapUnit, Plane, Terrain, Window};
use crate::viewshed::{Answer, Task};

/// The wanted cells that one candidate sees: the tiles that have any, and their bits.
pub(super) type Seen = Vec<(usize, u64)>;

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

/// The memory that is left for viewsheds.
pub(super) struct Room(AtomicU64, String);

impl Room {
    pub fn new(job: &Job) -> Self {
        Self(AtomicU64::new(job.memory() / 2), job.budget_text(job.memory()))
    }
}

impl Ground {
    pub(super) fn new(terrain: &Terrain, area: Option<&[u8]>, job: &Job) -> Result<Self> {
        let (window, grid) = (terrain.window, &terrain.grid);
        let (across, words) = (window.cols.div_ceil(8), window.rows.div_ceil(8) * window.cols.div_ceil(8));
        let bytes = 2 * 8 * words as u64 * (4 + job.threads() as u64);
        if bytes > job.memory() {
            fail!(
                Resources,
                "siting on this grid does not fit in {} of memory; allow at least {}",
                job.budget_text(job.memory()),
                job.budget_text(bytes)
            );
        }
        let size = |row: usize| Plane::local(grid, (row as i64, grid.cols as i64 / 2)).cell_area();
        let even = matches!(grid.crs.unit, MapUnit::Metres(_)) && size(0) == size(grid.rows - 1);
        let unit = if even { size(0) } else { window.row_range().map(size).fold(0.0, f64::max) / f64::from(1 << 20) };
        let sizes = (0..window.rows.next_multiple_of(8))
            .filter(|_| !even)
            .map(|row| (size(row.min(window.rows - 1)) / unit).round() as u64)
            .collect();
        let mut ground = Self { wanted: vec![0; words], across, sizes, unit, total: 0, extent: window };
        let (mut heights, mut rows, mut cols) = (vec![0.0; window.cols], (i64::MAX, -1), (i64::MAX, -1));
        for line in window.slices(1) {
            job.report(0.0).and(terrain.read(line, &mut heights))?;
            for col in line
                .col_range()
                .filter(|&col| !heights[col].is_nan() && area.is_none_or(|area| area[window.index(line.row, col)] != 0))
            {
                let (word, bit) = ground.place(line.row, col);
                ground.wanted[word] |= bit;
                (rows, cols) =
                    ((rows.0.min(line.row as i64), line.row as i64), (cols.0.min(col as i64), cols.1.max(col as i64)));
            }
        }
        ground.total = ground.wanted.iter().enumerate().map(|(word, &bits)| ground.area(word, bits)).sum();
        ground.extent = window.clip(rows, cols).unwrap_or(window);
        Ok(ground)
    }

    #[inline]
    pub fn place(&self, row: usize, col: usize) -> (usize, u64) {
        (row / 8 * self.across + col / 8, 1 << (row % 8 * 8 + col % 8))
    }

    #[inline(always)]
    fn area(&self, word: usize, bits: u64) -> u64 {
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
    pub(super) fn gain(&self, seen: &Seen, unseen: &[u64]) -> u64 {
        let mut gain = 0;
        for &(word, bits) in seen {
            gain += self.area(word, bits & unseen[word]);
        }
        gain
    }

    /// Takes `seen` out of `unseen`, and gives the area taken.
    pub(super) fn take(&self, seen: &Seen, unseen: &mut [u64]) -> u64 {
        let gain = self.gain(seen, unseen);
        seen.iter().for_each(|&(word, bits)| unseen[word] &= !bits);
        gain
    }

    /// `scratch` is a word for each tile, all 0 between calls, and a list of those in use.
    pub(super) fn seen_from(
        &self,
        terrain: &Terrain,
        station: &Station,
        scratch: &Mutex<(Vec<u64>, Vec<usize>)>,
        room: &Room,
        meter: &Meter,
    ) -> Result<Seen> {
        let sink = |answers: &[Answer]| {
            let (words, used) = &mut *scratch.lock().unwrap_or_else(PoisonError::into_inner);
            words.resize(self.wanted.len(), 0);
            for (word, bit) in answers.iter().map(|answer| self.place(answer.row as usize, answer.col as usize)) {
                used.extend((words[word] == 0).then_some(word));
                words[word] |= bit;
            }
            Ok(())
        };
        Task::serial(terrain, &station.view_on(terrain, Output::Visible)?, &sink, meter).solve()?;
        let (words, used) = &mut *scratch.lock().unwrap_or_else(PoisonError::into_inner);
        used.sort_unstable();
        let mut seen: Seen = used
            .drain(..)
            .map(|word| (word, std::mem::take(&mut words[word]) & self.wanted[word]))
            .filter(|tile| tile.1 != 0)
            .collect();
        seen.shrink_to_fit();
        if room.0.fetch_update(Relaxed, Relaxed, |left| left.checked_sub(size_of_val(&*seen) as u64)).is_err() {
            fail!(
                Resources,
                "the candidates' viewsheds do not fit in {} of memory; allow more, or give fewer candidates or a maximum distance",
                room.1
            );
        }
        meter.add(1).map(|()| seen)
    }
}
