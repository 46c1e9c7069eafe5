//! Divides a job's memory between heights, their maxima, answers and rows.

use super::maxima::Maxima;
use super::paging::Paging;
use super::scan::FINEST_SHIFT;
use crate::error::{Result, size_text};
use crate::geometry::{SampleType, Window};
use crate::runtime::{Job, Scratch};

/// Pages are from 16 to 256 cells wide.
const PAGE_SHIFTS: std::ops::RangeInclusive<u32> = 4..=8;

pub(crate) const LARGEST_PAGE: usize = 1 << *PAGE_SHIFTS.end();

/// The fewest pages that a cache works with. That is the pages under one strip of a sweep, and some
/// to spare.
const LEAST_PAGES: u64 = 24;

/// A window of heights as their source has them.
#[derive(Clone, Copy)]
pub(crate) struct StoredHeights {
    pub window: Window,
    /// The number of rasters: the ground, and one for each kind of cover.
    pub fields: u64,
    /// The bytes that a cell takes in all those rasters. `copied` counts only the rasters that
    /// cannot be read again from their own file.
    pub bytes: usize,
    pub copied: usize,
    /// The bytes of shapes, which are held whole.
    pub held: u64,
}

impl StoredHeights {
    /// No heights as yet.
    pub fn of(window: Window) -> Self {
        Self {
            window,
            fields: 0,
            bytes: 0,
            copied: 0,
            held: 0,
        }
    }

    pub fn with(self, sample: SampleType, in_place: bool) -> Self {
        let copied = self.copied + if in_place { 0 } else { sample.size() };
        Self {
            fields: self.fields + 1,
            bytes: self.bytes + sample.size(),
            copied,
            ..self
        }
    }
}

/// What a job keeps in memory.
#[derive(Clone, Copy, Default)]
pub(crate) struct Needs {
    /// Heights that are yet to be loaded.
    pub heights: Option<StoredHeights>,
    /// The window of the answers, and the bits that each cell of it takes.
    pub answers: Option<(Window, usize)>,
    /// The bytes in one row of the output.
    pub output_row: u64,
    /// Horizons, observers and tables.
    pub fixed: u64,
}

/// How a job divides its memory.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Budget {
    /// Rows are read and delivered a page's height at a time.
    pub page_shift: u32,
    pub(crate) maxima_shift: u32,
    /// The memory for pages of heights and of answers; `None` for what is wholly in memory.
    pub(crate) height_cache: Option<u64>,
    pub answer_cache: Option<u64>,
}

/// What is kept in pages, of which memory holds only some.
#[derive(Clone, Copy, PartialEq)]
enum Paged {
    Nothing,
    Answers,
    Both,
}

impl Needs {
    fn height_bytes(self) -> u64 {
        self.heights.map_or(0, |stored| {
            (stored.window.cells() as u64).saturating_mul(stored.bytes as u64)
        })
    }

    /// The memory of the maxima of tiles that are `1 << shift` cells wide.
    fn maxima_bytes(self, shift: u32) -> u64 {
        self.heights.map_or(0, |stored| {
            stored.fields * Maxima::bytes(stored.window, shift)
        })
    }

    /// The least memory in which they fit.
    pub fn least(self) -> u64 {
        // A budget that works stays workable when raised, so the least one can be searched for.
        let mut low = 0;
        let mut high = u64::MAX / 2;
        while low < high {
            let middle = low + (high - low) / 2;
            if Budget::within(middle, self).is_some() {
                high = middle
            } else {
                low = middle + 1
            }
        }
        high
    }

    /// How the heights and the answers are cut into pages of one size.
    fn pagings(self, shift: u32) -> [Option<Paging>; 2] {
        let heights = self.heights.map(|stored| (stored.window, 8 * stored.bytes));
        [heights, self.answers].map(|paged| {
            paged.map(|(window, bits_per_cell)| Paging {
                window,
                shift,
                bits_per_cell,
            })
        })
    }
}

impl Budget {
    /// The budget of one field among heights.
    pub(crate) fn share(self, sample: SampleType, of: StoredHeights) -> Self {
        Self {
            height_cache: self
                .height_cache
                .map(|cache| cache / of.bytes as u64 * sample.size() as u64),
            ..self
        }
    }

    /// Divides the job's memory, and makes sure of the scratch space for what does not fit.
    pub fn plan(needs: Needs, job: &Job) -> Result<Self> {
        let memory = job.memory.bytes();
        let copied = needs.heights.map_or(0, |stored| stored.copied);

        let Some(budget) = Self::within(memory, needs) else {
            return Err(job.memory.refusal(needs.least(), String::new()));
        };

        let [heights, answers] = needs.pagings(budget.page_shift);
        let spilled = |paging: Option<Paging>, cache: Option<u64>| {
            cache.and(paging).map_or(0, |p| p.scratch_bytes())
        };

        let scratch = spilled(
            heights
                .map(|paging| Paging {
                    bits_per_cell: 8 * copied,
                    ..paging
                })
                .filter(|_| copied > 0),
            budget.height_cache,
        ) + spilled(answers, budget.answer_cache);

        if scratch > 0 {
            Scratch::check_space(&job.scratch_folder(), scratch)?;
        }

        log::debug!(
            "memory {}, scratch {}: {budget:?}",
            size_text(memory),
            size_text(scratch)
        );
        Ok(budget)
    }

    /// The best division of `memory`. Answers go to pages before heights do, and large pages come
    /// before small ones.
    fn within(memory: u64, needs: Needs) -> Option<Self> {
        let shapes = needs.heights.map_or(0, |stored| stored.held);
        let memory = memory.checked_sub(needs.fixed.saturating_add(shapes))?;

        [Paged::Nothing, Paged::Answers, Paged::Both]
            .into_iter()
            .find_map(|paged| {
                PAGE_SHIFTS
                    .rev()
                    .find_map(|page_shift| Self::divide(memory, needs, page_shift, paged))
            })
    }

    /// Divides `memory` with pages of one size, if that leaves enough pages for what is `paged`.
    fn divide(memory: u64, needs: Needs, page_shift: u32, paged: Paged) -> Option<Self> {
        let [heights, answers] = needs.pagings(page_shift);
        let paged_heights = heights.filter(|_| paged == Paged::Both);
        let paged_answers = answers.filter(|_| paged != Paged::Nothing);

        let maxima_shift = if paged == Paged::Both {
            let fits = |&shift: &u32| needs.maxima_bytes(shift) <= memory / 4;
            (FINEST_SHIFT..page_shift).find(fits).unwrap_or(page_shift)
        } else {
            FINEST_SHIFT
        };

        // The rows being read are gone by the time that rows are delivered.
        let side = 1 << page_shift;
        let rows_at_once = |paging: Paging| side.min(paging.window.rows as u64);
        let reading = paged_heights.map_or(0, |paging| {
            (paging.window.cols * paging.bits_per_cell / 8) as u64 * rows_at_once(paging)
        });
        let delivering = needs.output_row * answers.or(heights).map_or(side, rows_at_once);

        let whole_answers = answers
            .filter(|_| paged == Paged::Nothing)
            .map_or(0, |paging| paging.memory_bytes());
        let whole_heights = if paged == Paged::Both {
            0
        } else {
            needs.height_bytes()
        };
        let taken = (needs.maxima_bytes(maxima_shift) + reading.max(delivering))
            .saturating_add(whole_answers)
            .saturating_add(whole_heights);

        // What is left goes to as many pages of heights as of answers.
        let height_page = paged_heights.map_or(0, |paging| paging.page_bytes());
        let answer_page = paged_answers.map_or(0, |paging| paging.page_bytes());
        let spare = memory.checked_sub(taken)?;
        let pages = spare
            .checked_div(height_page + answer_page)
            .unwrap_or(LEAST_PAGES);

        let cache = |page: u64| (page > 0).then_some(page * pages);
        (pages >= LEAST_PAGES).then_some(Self {
            page_shift,
            maxima_shift,
            height_cache: cache(height_page),
            answer_cache: cache(answer_page),
        })
    }
}
