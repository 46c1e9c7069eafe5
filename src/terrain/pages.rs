//! A raster cut into square pages, of which as many stay in memory as fit; the rest wait in scratch.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

use super::{Flat, Window};
use crate::error::{Result, fail, lock_unless_stuck};
use crate::runtime::Scratch;

/// The bytes that the cache spends on a page besides its content.
const OVERHEAD: u64 = 240;

/// How a window is cut into pages.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Paging {
    pub window: Window,
    /// Pages are `1 << shift` cells wide and tall, less at the right and the bottom.
    pub shift: u32,
    pub bits_per_cell: usize,
}

impl Paging {
    pub fn side(&self) -> usize {
        1 << self.shift
    }

    fn across(&self) -> usize {
        self.window.cols.div_ceil(self.side())
    }

    pub fn count(&self) -> usize {
        self.window.rows.div_ceil(self.side()) * self.across()
    }

    /// The index of the page that has a cell.
    #[inline]
    pub fn index(&self, row: usize, col: usize) -> usize {
        ((row - self.window.row) >> self.shift) * self.across() + ((col - self.window.col) >> self.shift)
    }

    /// The cells of a page.
    pub fn page(&self, index: usize) -> Window {
        let (row, col) = ((index / self.across()) << self.shift, (index % self.across()) << self.shift);
        let (rows, cols) = (self.side().min(self.window.rows - row), self.side().min(self.window.cols - col));
        Window { row: self.window.row + row, col: self.window.col + col, rows, cols }
    }

    /// The pages that have a part of `window`, which lies inside the paged one.
    pub fn under(&self, window: Window) -> impl Iterator<Item = usize> + use<> {
        let first = self.index(window.row, window.col);
        let more = self.index(window.row, window.col + window.cols - 1) - first;
        let last = self.index(window.row + window.rows - 1, window.col);
        (first..=last).step_by(self.across()).flat_map(move |start| start..=start + more)
    }

    fn length(&self, index: usize) -> usize {
        (self.page(index).cells() * self.bits_per_cell).div_ceil(8)
    }

    /// Where a page lies in scratch. Pages follow each other, with a spare byte if they end within one.
    fn offset(&self, index: usize) -> u64 {
        let page = self.page(index);
        let before = (page.row - self.window.row) * self.window.cols + (page.col - self.window.col) * page.rows;
        (before * self.bits_per_cell / 8 + if self.bits_per_cell < 8 { index } else { 0 }) as u64
    }

    /// The size of a scratch file that has every page.
    pub fn scratch_bytes(&self) -> u64 {
        self.offset(self.count() - 1) + self.length(self.count() - 1) as u64
    }

    /// The memory that the largest page takes.
    pub fn page_bytes(&self) -> u64 {
        self.length(0) as u64 + OVERHEAD
    }

    /// The memory that all pages take.
    pub fn memory_bytes(&self) -> u64 {
        self.scratch_bytes() + self.count() as u64 * OVERHEAD
    }
}

/// The content of a page in memory.
pub(crate) trait Page: Sized {
    /// Whether it has to be kept when it leaves memory.
    const CHANGES: bool;

    fn zeroed(bytes: usize) -> Self;

    /// At least as many as it was made with.
    fn bytes(&mut self) -> &mut [u8];
}

impl Page for Vec<u8> {
    const CHANGES: bool = false;

    fn zeroed(bytes: usize) -> Self {
        vec![0; bytes]
    }

    fn bytes(&mut self) -> &mut [u8] {
        self
    }
}

/// Pages that any thread can ask for. A page that was never stored is all zeros.
pub(crate) struct Pages<P> {
    pub paging: Paging,
    /// The number of pages that memory holds.
    pub capacity: usize,
    scratch: Option<Scratch>,
    /// The file that has the pages, in place of scratch.
    file: Option<Arc<Flat>>,
    cache: Mutex<Cache<P>>,
    process: u32,
}

struct Cache<P> {
    /// Each page in memory, and whether it was used since it last came up for eviction.
    held: HashMap<usize, (Arc<P>, bool)>,
    queue: VecDeque<usize>,
    /// A bit for each page that scratch has.
    stored: Vec<u8>,
}

impl<P> Cache<P> {
    fn is_stored(&self, index: usize) -> bool {
        self.stored.get(index / 8).is_some_and(|byte| byte >> (index % 8) & 1 == 1)
    }
}

impl<P: Page> Pages<P> {
    /// Without `scratch`, every page stays in memory.
    pub fn new(paging: Paging, memory: u64, scratch: Option<Scratch>) -> Self {
        let (capacity, stored) = match scratch {
            Some(_) => ((memory / paging.page_bytes()).max(1) as usize, vec![0; paging.count().div_ceil(8)]),
            None => (usize::MAX, Vec::new()),
        };
        Self {
            paging,
            capacity,
            scratch,
            file: None,
            process: std::process::id(),
            cache: Mutex::new(Cache { held: HashMap::new(), queue: VecDeque::new(), stored }),
        }
    }

    /// Pages that are read from the terrain's own file.
    pub fn of_file(paging: Paging, memory: u64, file: Arc<Flat>) -> Self {
        Self {
            capacity: (memory / paging.page_bytes()).max(1) as usize,
            file: Some(file),
            ..Self::new(paging, memory, None)
        }
    }

    fn lock(&self) -> Result<MutexGuard<'_, Cache<P>>> {
        loop {
            match lock_unless_stuck(&self.cache) {
                Some(cache) => return Ok(cache),
                // In the process that made it, only a slow disk holds it this long.
                None if std::process::id() == self.process => {}
                None => fail!(
                    Resources,
                    "this process was forked while another thread used the terrain; prepare it again after the fork"
                ),
            }
        }
    }

    /// Puts whole pages that follow each other, from `first` on, straight into scratch.
    pub fn store(&self, first: usize, count: usize, bytes: &[u8]) -> Result<()> {
        self.write(first, bytes)?;
        let mut cache = self.lock()?;
        (first..first + count).for_each(|index| cache.stored[index / 8] |= 1 << (index % 8));
        Ok(())
    }

    fn write(&self, index: usize, bytes: &[u8]) -> Result<()> {
        self.scratch.as_ref().map_or(Ok(()), |scratch| scratch.write(self.paging.offset(index), bytes))
    }

    /// False for a page that nobody has asked for or stored.
    pub fn exists(&self, index: usize) -> Result<bool> {
        self.lock().map(|cache| cache.held.contains_key(&index) || cache.is_stored(index))
    }

    pub fn get(&self, index: usize) -> Result<Arc<P>> {
        let mut cache = self.lock()?;
        if let Some((page, used)) = cache.held.get_mut(&index) {
            *used = true;
            return Ok(page.clone());
        }
        let length = self.paging.length(index);
        let mut page = P::zeroed(length);
        if let Some(file) = &self.file {
            // This is slow and changes nothing, so other threads go on meanwhile.
            drop(cache);
            file.read(self.paging.page(index), &mut page.bytes()[..length])?;
            cache = self.lock()?;
            if let Some((page, _)) = cache.held.get(&index) {
                return Ok(page.clone());
            }
        } else if let Some(scratch) = self.scratch.as_ref().filter(|_| cache.is_stored(index)) {
            scratch.read(self.paging.offset(index), &mut page.bytes()[..length])?;
        }
        self.make_room(&mut cache)?;
        let page = Arc::new(page);
        cache.held.insert(index, (page.clone(), false));
        cache.queue.push_back(index);
        Ok(page)
    }

    /// Evicts the oldest pages, giving a second chance to those used since. A page that a thread
    /// still holds stays, so the cache may run over by a few.
    fn make_room(&self, cache: &mut Cache<P>) -> Result<()> {
        let mut tries = 2 * cache.queue.len();
        while cache.held.len() >= self.capacity && tries > 0 {
            tries -= 1;
            let Some(index) = cache.queue.pop_front() else { break };
            let Some((mut page, used)) = cache.held.remove(&index) else { continue };
            let Some(idle) = Arc::get_mut(&mut page).filter(|_| !used) else {
                cache.held.insert(index, (page, false));
                cache.queue.push_back(index);
                continue;
            };
            if P::CHANGES {
                self.write(index, &idle.bytes()[..self.paging.length(index)])?;
                cache.stored[index / 8] |= 1 << (index % 8);
            }
        }
        Ok(())
    }
}
