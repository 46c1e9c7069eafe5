//! An array that acts as if it were all in memory. It is the virtual memory under an algorithm that
//! knows of no block or memory size: pages that have not been used lately go to scratch.

use bytemuck::Pod;

use super::{Scratch, Workspace};
use crate::error::Result;

const ABSENT: u32 = u32::MAX;
/// Marks a page that is not in memory, but has been written to scratch.
const STORED: u32 = u32::MAX - 1;
const LEAST_FRAMES: usize = 8;

struct Frame<T> {
    records: Box<[T]>,
    page: usize,
    is_used: bool,
    is_changed: bool,
}

pub(crate) struct Arena<T> {
    space: Workspace,
    scratch: Option<Scratch>,
    /// A page has `1 << shift` records.
    shift: u32,
    /// The frame of each page.
    pages: Vec<u32>,
    frames: Vec<Frame<T>>,
    most_frames: usize,
    /// The next frame to be asked whether it was used since its last turn.
    hand: usize,
}

impl<T: Pod> Arena<T> {
    pub fn new(length: usize, space: Workspace) -> Result<Self> {
        let bytes = (length * size_of::<T>()) as u64;
        let size = size_of::<T>() as u64;

        if bytes > space.memory {
            Scratch::check_space(&space.folder, bytes)?;
        }

        // The table of pages takes a sixteenth of the memory at most.
        let page = (64 * bytes / space.memory.max(1))
            .max(space.memory / 2048)
            .clamp(4 << 10, 1 << 20);
        let shift = (page / size).next_power_of_two().ilog2();
        let most_frames = ((space.memory / 8 * 7 / (size << shift)) as usize).max(LEAST_FRAMES);
        let pages = vec![ABSENT; (length >> shift) + 1];

        Ok(Self {
            space,
            scratch: None,
            shift,
            pages,
            frames: Vec::new(),
            most_frames,
            hand: 0,
        })
    }

    #[inline(always)]
    pub fn get(&mut self, index: usize) -> Result<T> {
        let within = index & ((1 << self.shift) - 1);
        Ok(self.frame(index)?.records[within])
    }

    #[inline(always)]
    pub fn set(&mut self, index: usize, record: T) -> Result<()> {
        let within = index & ((1 << self.shift) - 1);
        let frame = self.frame(index)?;
        frame.records[within] = record;
        frame.is_changed = true;
        Ok(())
    }

    #[inline(always)]
    fn frame(&mut self, index: usize) -> Result<&mut Frame<T>> {
        let page = index >> self.shift;
        if self.pages[page] >= STORED {
            self.fetch(page)?;
        }

        let frame = &mut self.frames[self.pages[page] as usize];
        frame.is_used = true;
        Ok(frame)
    }

    #[cold]
    fn fetch(&mut self, page: usize) -> Result<()> {
        if self.frames.len() < self.most_frames {
            let records = vec![T::zeroed(); 1 << self.shift].into();
            self.pages[page] = self.frames.len() as u32;

            self.frames.push(Frame {
                records,
                page,
                is_used: true,
                is_changed: true,
            });

            return Ok(());
        }

        while std::mem::take(&mut self.frames[self.hand].is_used) {
            self.hand = (self.hand + 1) % self.frames.len();
        }

        let scratch = self
            .scratch
            .take()
            .map_or_else(|| Scratch::new(&self.space.folder), Ok)?;

        let scratch = self.scratch.insert(scratch);
        let frame = &mut self.frames[self.hand];
        let place = |page: usize| ((page * size_of::<T>()) as u64) << self.shift;
        if frame.is_changed {
            scratch.write(place(frame.page), bytemuck::cast_slice(&frame.records))?;
        }

        self.pages[frame.page] = STORED;
        frame.page = page;
        frame.is_changed = self.pages[page] == ABSENT;

        if !frame.is_changed {
            scratch.read(place(page), bytemuck::cast_slice_mut(&mut frame.records))?;
        }

        (self.pages[page], self.hand) = (self.hand as u32, (self.hand + 1) % self.frames.len());
        Ok(())
    }
}
