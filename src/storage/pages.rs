//! A raster cut into square pages, of which as many stay in memory as fit; the rest wait in
//! scratch.

use std::collections::{HashMap, VecDeque};
use std::sync::{Arc, Mutex, MutexGuard};

use super::paging::Paging;
use crate::error::{Result, fail, lock_unless_stuck};
use crate::runtime::Scratch;

/// The content of a page in memory.
pub(crate) trait Page: Sized {
    /// Whether it has to be kept when it leaves memory.
    const CHANGES: bool;

    fn zeroed(bytes: usize) -> Self;

    /// The page's bytes. There may be more than it was made with.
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
    fn touch(&mut self, index: usize) -> Option<Arc<P>> {
        let (page, used) = self.held.get_mut(&index)?;
        *used = true;
        Some(page.clone())
    }

    fn is_stored(&self, index: usize) -> bool {
        self.stored
            .get(index / 8)
            .is_some_and(|byte| byte >> (index % 8) & 1 == 1)
    }
}

impl<P: Page> Pages<P> {
    /// Makes a cache of `memory` bytes over `scratch`. Without scratch, every page stays in memory.
    pub fn new(paging: Paging, memory: u64, scratch: Option<Scratch>) -> Self {
        let (capacity, stored) = match scratch {
            Some(_) => (
                (memory / paging.page_bytes()).max(1) as usize,
                vec![0; paging.count().div_ceil(8)],
            ),
            None => (usize::MAX, Vec::new()),
        };

        Self {
            paging,
            capacity,
            scratch,
            process: std::process::id(),
            cache: Mutex::new(Cache {
                held: HashMap::new(),
                queue: VecDeque::new(),
                stored,
            }),
        }
    }

    /// Pages that their owner can read again, and so are dropped when they leave memory.
    pub(crate) fn cache(paging: Paging, memory: u64) -> Self {
        Self {
            capacity: (memory / paging.page_bytes()).max(1) as usize,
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
        for index in first..first + count {
            cache.stored[index / 8] |= 1 << (index % 8);
        }
        Ok(())
    }

    fn write(&self, index: usize, bytes: &[u8]) -> Result<()> {
        self.scratch.as_ref().map_or(Ok(()), |scratch| {
            scratch.write(self.paging.offset(index), bytes)
        })
    }

    /// Whether a page has ever been asked for or stored.
    pub fn exists(&self, index: usize) -> Result<bool> {
        self.lock()
            .map(|cache| cache.held.contains_key(&index) || cache.is_stored(index))
    }

    pub fn get(&self, index: usize) -> Result<Arc<P>> {
        let mut cache = self.lock()?;
        if let Some(page) = cache.touch(index) {
            return Ok(page);
        }

        let length = self.paging.length(index);
        let mut page = P::zeroed(length);
        if let Some(scratch) = self.scratch.as_ref().filter(|_| cache.is_stored(index)) {
            scratch.read(self.paging.offset(index), &mut page.bytes()[..length])?;
        }
        self.admit(&mut cache, index, page)
    }

    /// The page, if it is in memory.
    pub(crate) fn held(&self, index: usize) -> Result<Option<Arc<P>>> {
        self.lock().map(|mut cache| cache.touch(index))
    }

    /// Puts a page in memory, unless it is there.
    pub(crate) fn put(&self, index: usize, page: P) -> Result<Arc<P>> {
        let mut cache = self.lock()?;
        cache
            .touch(index)
            .map_or_else(|| self.admit(&mut cache, index, page), Ok)
    }

    fn admit(&self, cache: &mut Cache<P>, index: usize, page: P) -> Result<Arc<P>> {
        self.evict(cache)?;
        let page = Arc::new(page);
        cache.held.insert(index, (page.clone(), false));
        cache.queue.push_back(index);
        Ok(page)
    }

    /// Evicts the oldest pages, but gives a second chance to each page that was used since it last
    /// came up. A page that a thread still holds stays, so the cache may run over by a few.
    fn evict(&self, cache: &mut Cache<P>) -> Result<()> {
        let mut tries = 2 * cache.queue.len();
        while cache.held.len() >= self.capacity && tries > 0 {
            tries -= 1;
            let Some(index) = cache.queue.pop_front() else {
                break;
            };
            let Some((mut page, used)) = cache.held.remove(&index) else {
                continue;
            };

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
