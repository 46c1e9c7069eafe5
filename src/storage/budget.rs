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

/// The fewest pages that a cache works with. That is the pages under one strip of a sweep, and some to spare.
const LEAST_PAGES: u64 = 24;

/// A window of heights as their source has them.
#[derive(Clone, Copy)]
pub(crate) struct StoredHeights {
    pub window: Window,
    /// The number of rasters: the ground, and one for each kind of cover.
    pub fields: u64,
    /// The bytes that a cell takes in all those rasters. `copied` counts only the rasters that cannot be read again from their own file.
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

impl Needs {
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

    fn within(memory: u64, needs: Needs) -> Option<Self> {
        let input = needs.heights;
        let memory = memory.checked_sub(
            needs
                .fixed
                .saturating_add(input.map_or(0, |stored| stored.held)),
        )?;
        let maxima = |shift: u32| {
            input.map_or(0, |stored| {
                stored.fields * Maxima::bytes(stored.window, shift)
            })
        };
        let height = |paging: Option<Paging>, side: u64| {
            paging.map_or(side, |p| side.min(p.window.rows as u64))
        };
        let whole = input.map_or(0, |stored| {
            (stored.window.cells() as u64).saturating_mul(stored.bytes as u64)
        });
        let input_row = input.map_or(0, |stored| (stored.window.cols * stored.bytes) as u64);
        let plan = |page_shift: u32, paged_heights: bool, paged_answers: bool| {
            let [heights, answers] = needs.pagings(page_shift);
            let side = 1 << page_shift;
            let maxima_shift = if paged_heights {
                (FINEST_SHIFT..page_shift)
                    .find(|&shift| maxima(shift) <= memory / 4)
                    .unwrap_or(page_shift)
            } else {
                FINEST_SHIFT
            };
            // The rows being read are gone by the time that rows are delivered.
            let reading = if paged_heights {
                input_row * height(heights, side)
            } else {
                0
            };
            let rows = reading.max(needs.output_row * height(answers.or(heights), side));
            let held = answers
                .filter(|_| !paged_answers)
                .map_or(0, |p| p.memory_bytes())
                .saturating_add(if paged_heights { 0 } else { whole });
            let spare = memory.checked_sub((maxima(maxima_shift) + rows).saturating_add(held))?;
            let page = |paging: Option<Paging>, paged: bool| {
                paging.filter(|_| paged).map_or(0, |p| p.page_bytes())
            };
            let height_page = page(heights, paged_heights);
            let answer_page = page(answers, paged_answers);
            let pages = spare
                .checked_div(height_page + answer_page)
                .unwrap_or(LEAST_PAGES);
            let cache = |page: u64| Some(page * pages).filter(|_| page > 0);
            (pages >= LEAST_PAGES).then_some(Self {
                page_shift,
                maxima_shift,
                height_cache: cache(height_page),
                answer_cache: cache(answer_page),
            })
        };
        let with = |heights: bool, answers: bool| {
            PAGE_SHIFTS
                .rev()
                .find_map(|shift| plan(shift, heights, answers))
        };
        with(false, false)
            .or_else(|| with(false, true))
            .or_else(|| with(true, true))
    }
}
