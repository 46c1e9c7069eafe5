//! Answers kept by page. A page without answers takes no memory and no scratch, so hidden terrain
//! costs nothing.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::error::Result;
use crate::runtime::{Job, Scratch};
use crate::terrain::{Budget, Page, Pages, Paging, Window};
use crate::viewshed::Answer;

/// The cells of a page, packed into words that threads can change at once.
struct Words {
    words: Box<[AtomicU64]>,
    bytes: usize,
}

impl Page for Words {
    fn from_bytes(mut bytes: Vec<u8>) -> Self {
        let length = bytes.len();
        bytes.resize(length.next_multiple_of(8), 0);
        Self {
            words: bytes.as_chunks().0.iter().map(|&word| AtomicU64::new(u64::from_le_bytes(word))).collect(),
            bytes: length,
        }
    }

    fn to_bytes(&self) -> Option<Cow<'_, [u8]>> {
        let mut bytes: Vec<_> = self.words.iter().flat_map(|word| word.load(Relaxed).to_le_bytes()).collect();
        bytes.truncate(self.bytes);
        Some(bytes.into())
    }
}

/// A number of 1, 32 or 64 bits for each cell, which starts at 0.
pub(crate) struct Ledger {
    pages: Pages<Words>,
}

impl Ledger {
    pub fn new(window: Window, bits_per_cell: usize, budget: &Budget, job: &Job) -> Result<Self> {
        let scratch = budget.answer_cache.map(|_| Scratch::new(&job.scratch_folder())).transpose()?;
        let paging = Paging { window, shift: budget.page_shift, bits_per_cell };
        Ok(Self { pages: Pages::new(paging, budget.answer_cache.unwrap_or(0), scratch) })
    }

    /// How many pages memory holds, and their side, if not all fit.
    pub fn held(&self) -> Option<(usize, usize)> {
        (self.pages.capacity < usize::MAX).then(|| (self.pages.capacity, self.pages.paging.side()))
    }

    /// Calls `change` for each answer, with the word that has its cell and the cell's first bit.
    #[inline(always)]
    pub fn update(&self, answers: &[Answer], change: impl Fn(&Answer, &AtomicU64, usize)) -> Result<()> {
        let paging = self.pages.paging;
        // A batch wanders between neighbouring pages, and those never share a slot.
        let mut near: [Option<(usize, Window, Arc<Words>)>; 4] = Default::default();
        for answer in answers {
            let (row, col) = (answer.row as usize, answer.col as usize);
            let (down, across) = ((row - paging.window.row) >> paging.shift, (col - paging.window.col) >> paging.shift);
            let (slot, key) = (&mut near[down % 2 * 2 + across % 2], down << (usize::BITS / 2) | across);
            let (_, window, page) = match slot {
                Some(held) if held.0 == key => held,
                _ => {
                    let index = paging.index(row, col);
                    slot.insert((key, paging.page(index), self.pages.get(index)?))
                }
            };
            let bit = window.index(row, col) * paging.bits_per_cell;
            change(answer, &page.words[bit / 64], bit % 64);
        }
        Ok(())
    }

    /// Calls `set` with each of the `cells` of `slice` whose number is not 0, and that number.
    pub fn overlay<C>(&self, slice: Window, cells: &mut [C], set: impl Fn(&mut C, u64)) -> Result<()> {
        let (paging, bits) = (self.pages.paging, self.pages.paging.bits_per_cell);
        let (shift, mask) = (bits.ilog2(), u64::MAX >> (64 - bits));
        let Some(known) = paging.window.intersect(&slice) else { return Ok(()) };
        for index in paging.under(known) {
            if !self.pages.exists(index)? {
                continue;
            }
            let (window, page) = (paging.page(index), self.pages.get(index)?);
            let Some(part) = window.intersect(&known) else { continue };
            for row in part.row_range() {
                let (line, mut at) = (&mut cells[slice.index(row, part.col)..][..part.cols], 0);
                let first = window.index(row, part.col);
                while at < line.len() {
                    let bit = (first + at) * bits;
                    let count = ((64 - bit % 64) >> shift).min(line.len() - at);
                    let mut word = page.words[bit / 64].load(Relaxed) >> (bit % 64) & u64::MAX >> (64 - count * bits);
                    while word != 0 {
                        let start = word.trailing_zeros() >> shift << shift;
                        set(&mut line[at + (start >> shift) as usize], word >> start & mask);
                        word &= !(mask << start);
                    }
                    at += count;
                }
            }
        }
        Ok(())
    }
}
