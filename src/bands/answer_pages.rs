//! Answers kept by page. A page without answers takes no memory and no scratch, so hidden terrain
//! costs nothing.

use std::sync::{PoisonError, RwLock};

use bytemuck::Pod;

use crate::error::Result;
use crate::geometry::Window;
use crate::runtime::{Job, Scratch};
use crate::storage::{Budget, Page, Pages, Paging};
use crate::viewshed::{Batch, Stretch, ones};

/// The words past a page's end, so that eight cells can be changed at once wherever they start.
const SLACK: usize = 8;

/// The eight bits of each byte, as a byte each.
static SPREAD: [[u8; 8]; 256] = {
    let mut table = [[0; 8]; 256];
    let mut i = 0;
    while i < 256 * 8 {
        table[i / 8][i % 8] = ((i / 8) >> (i % 8)) as u8 & 1;
        i += 1;
    }
    table
};

struct Words(RwLock<Vec<u64>>);

impl Page for Words {
    const CHANGES: bool = true;

    fn zeroed(bytes: usize) -> Self {
        Self(RwLock::new(vec![0; bytes.div_ceil(8) + SLACK]))
    }

    fn bytes(&mut self) -> &mut [u8] {
        bytemuck::cast_slice_mut(self.0.get_mut().unwrap_or_else(PoisonError::into_inner))
    }
}

/// A bit or a number for each cell, which starts at 0.
pub(crate) struct AnswerPages {
    pages: Pages<Words>,
}

impl AnswerPages {
    pub fn new(window: Window, bits_per_cell: usize, budget: &Budget, job: &Job) -> Result<Self> {
        let scratch = budget
            .answer_cache
            .map(|_| Scratch::new(&job.scratch_folder()))
            .transpose()?;

        let paging = Paging {
            window,
            shift: budget.page_shift,
            bits_per_cell,
        };

        Ok(Self {
            pages: Pages::new(paging, budget.answer_cache.unwrap_or(0), scratch),
        })
    }

    /// The number of pages that memory holds, and the cells along a page's side. It is `None` if
    /// all pages fit.
    pub fn held(&self) -> Option<(usize, usize)> {
        (self.pages.capacity < usize::MAX).then(|| (self.pages.capacity, self.pages.paging.side()))
    }

    /// Calls `change` with the words of a page, the index there of the first cell of a stretch, and
    /// that stretch. Stretches are cut where pages meet. Each page is locked once for all that
    /// follow each other in it.
    #[inline(always)]
    fn for_stretches(
        &self,
        batch: &Batch,
        change: impl Fn(&mut [u64], usize, Stretch),
    ) -> Result<()> {
        let paging = self.pages.paging;
        let mut work: Vec<_> = batch.stretches().collect();
        let mut later: Vec<_> = Vec::new();
        while let Some(first) = work.last() {
            let index = paging.index(first.row, first.col);
            let window = paging.page(index);
            let page = self.pages.get(index)?;
            let words = &mut *page.0.write().unwrap_or_else(PoisonError::into_inner);

            // A sweep along the edge of a page strays over it, and comes back.
            let mut strays = 0;
            while let Some(mut stretch) = work.pop_if(|_| strays < 64) {
                let row = stretch.row.wrapping_sub(window.row);
                let col = stretch.col.wrapping_sub(window.col);
                if row >= window.rows || col >= window.cols {
                    later.push(stretch);
                    strays += 1;
                    continue;
                }

                if col + stretch.len() > window.cols {
                    let [head, tail] = stretch.split(window.cols - col);
                    later.push(tail);
                    stretch = head;
                }

                change(words, row * window.cols + col, stretch);
            }

            work.append(&mut later);
        }
        Ok(())
    }

    /// Sets the bit of each cell that has an answer.
    pub fn mark(&self, batch: &Batch) -> Result<()> {
        self.for_stretches(batch, |words, at, stretch| {
            words[at / 64] |= stretch.given << (at % 64);
            words[at / 64 + 1] |= stretch.given >> 1 >> (63 - at % 64);
        })
    }

    /// Adds 1 to the number of each cell that has an answer.
    pub fn count<T: Pod + From<u8> + std::ops::AddAssign>(&self, batch: &Batch) -> Result<()> {
        self.for_stretches(batch, |words, at, stretch| {
            let counts = bytemuck::cast_slice_mut::<_, T>(words)[at..]
                [..stretch.len().next_multiple_of(8)]
                .as_chunks_mut::<8>()
                .0;

            for (counts, byte) in counts.iter_mut().zip(stretch.given.to_le_bytes()) {
                let mut sums = *counts;
                let seen = SPREAD[usize::from(byte)];
                for (sum, seen) in sums.iter_mut().zip(seen) {
                    *sum += seen.into();
                }
                *counts = sums;
            }
        })
    }

    /// Gives each cell that has an answer what `change` makes of its number.
    #[inline(always)]
    pub fn apply<T: Pod>(&self, batch: &Batch, change: impl Fn(T) -> T) -> Result<()> {
        self.for_stretches(batch, |words, at, stretch| {
            let numbers = &mut bytemuck::cast_slice_mut::<_, T>(words)[at..]
                [..stretch.len().next_multiple_of(8)];
            for (numbers, byte) in numbers
                .as_chunks_mut::<8>()
                .0
                .iter_mut()
                .zip(stretch.given.to_le_bytes())
            {
                match byte {
                    u8::MAX => *numbers = numbers.map(&change),
                    _ => ones(byte.into()).for_each(|i| numbers[i % 8] = change(numbers[i % 8])),
                }
            }
        })
    }

    /// Sets one bit among the bytes of each cell that has an answer.
    pub fn flag(&self, batch: &Batch, bit: usize) -> Result<()> {
        let width = self.pages.paging.bits_per_cell / 8;
        self.for_stretches(batch, |words, at, stretch| {
            let bytes = &mut bytemuck::cast_slice_mut::<_, u8>(words)[at * width + bit / 8..];
            for i in stretch.places() {
                bytes[i * width] |= 1 << (bit % 8);
            }
        })
    }

    /// Calls `change` with the number of each cell that has an answer, its stretch and its place
    /// there.
    #[inline(always)]
    pub fn update<T: Pod>(
        &self,
        batch: &Batch,
        change: impl Fn(&mut T, &Stretch, usize),
    ) -> Result<()> {
        self.for_stretches(batch, |words, at, stretch| {
            let numbers = &mut bytemuck::cast_slice_mut(words)[at..][..stretch.len()];
            if stretch.is_whole() {
                for (i, number) in numbers.iter_mut().enumerate() {
                    change(number, &stretch, i);
                }
            } else {
                for i in stretch.places() {
                    change(&mut numbers[i], &stretch, i);
                }
            }
        })
    }

    /// Calls `change` with the number and the value of each cell that has an answer.
    #[inline(always)]
    pub fn combine(&self, batch: &Batch, change: impl Fn(&mut u32, f32)) -> Result<()> {
        self.for_stretches(batch, |words, at, stretch| {
            let numbers = &mut bytemuck::cast_slice_mut(words)[at..][..stretch.len()];
            if stretch.is_whole() {
                for (number, &value) in numbers.iter_mut().zip(stretch.values) {
                    change(number, value);
                }
            } else {
                for i in stretch.places() {
                    change(&mut numbers[i], stretch.values[i]);
                }
            }
        })
    }

    /// Calls `visit` with each part of a row of the `cells` of `slice` that lies in a page with
    /// answers, the words of that page, the index there of the part's first cell, and its row and
    /// column.
    #[inline(always)]
    fn for_lines<C>(
        &self,
        slice: Window,
        cells: &mut [C],
        mut visit: impl FnMut(&mut [C], &[u64], usize, (usize, usize)),
    ) -> Result<()> {
        let paging = self.pages.paging;
        let Some(known) = paging.window.intersect(&slice) else {
            return Ok(());
        };

        for index in paging.under(known) {
            let window = paging.page(index);
            let Some(part) = window.intersect(&known) else {
                continue;
            };
            if !self.pages.exists(index)? {
                continue;
            }

            let page = self.pages.get(index)?;
            let words = &*page.0.read().unwrap_or_else(PoisonError::into_inner);
            for row in part.row_range() {
                visit(
                    &mut cells[slice.index(row, part.col)..][..part.cols],
                    words,
                    window.index(row, part.col),
                    (row, part.col),
                );
            }
        }
        Ok(())
    }

    /// Gives `value` to each of the `cells` of `slice` whose bit is set.
    pub fn overlay_marks(&self, slice: Window, cells: &mut [u8], value: u8) -> Result<()> {
        self.for_lines(slice, cells, |line, words, first, _| {
            for (cells, at) in line.chunks_mut(64).zip((first..).step_by(64)) {
                let bits = words[at / 64] >> (at % 64) | words[at / 64 + 1] << 1 << (63 - at % 64);
                if bits == 0 {
                    continue;
                }

                let (eights, rest) = cells.as_chunks_mut::<8>();
                for (cells, byte) in eights.iter_mut().zip(bits.to_le_bytes()) {
                    let marks = u64::from_ne_bytes(SPREAD[usize::from(byte)]);
                    *cells = ((u64::from_ne_bytes(*cells) & !(marks * 0xff))
                        | (marks * u64::from(value)))
                    .to_ne_bytes();
                }

                let marked = rest
                    .iter_mut()
                    .zip(8 * eights.len()..)
                    .filter(|(_, place)| bits >> place & 1 == 1);

                for (cell, _) in marked {
                    *cell = value;
                }
            }
        })
    }

    /// Sets each of the `cells` of `slice` that has any flag to what `value` makes of its row, its
    /// column and its flags.
    pub fn overlay_flags<C>(
        &self,
        slice: Window,
        cells: &mut [C],
        mut value: impl FnMut(usize, usize, &[u8]) -> C,
    ) -> Result<()> {
        let width = self.pages.paging.bits_per_cell / 8;
        self.for_lines(slice, cells, |line, words, first, (row, col)| {
            let flags = bytemuck::cast_slice::<_, u8>(words)[first * width..].chunks(width);
            for ((cell, flags), col) in line
                .iter_mut()
                .zip(flags)
                .zip(col..)
                .filter(|((_, flags), _)| flags.iter().any(|&byte| byte != 0))
            {
                *cell = value(row, col, flags);
            }
        })
    }

    /// Sets each of the `cells` of `slice` whose number is not 0 to what `value` makes of that
    /// number.
    #[inline(always)]
    pub fn overlay<T: Pod + PartialEq, C: Copy>(
        &self,
        slice: Window,
        cells: &mut [C],
        value: impl Fn(T) -> C,
    ) -> Result<()> {
        self.for_lines(slice, cells, |line, words, first, _| {
            for (cell, &number) in line
                .iter_mut()
                .zip(&bytemuck::cast_slice::<_, T>(words)[first..])
            {
                *cell = if number == T::zeroed() {
                    *cell
                } else {
                    value(number)
                };
            }
        })
    }
}
