//! Lets one thread at a time read a chunk of heights, so that no chunk is decoded twice.

use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// How long a thread waits for a reader that needs the calling thread. That thread may be in a
/// callback which started the very call that waits, and then the reader can never finish first.
const PATIENCE: Duration = Duration::from_millis(250);

pub(crate) struct ReadLocks {
    /// The numbers of the chunks that are being read.
    busy: Mutex<Vec<usize>>,
    freed: Condvar,
    /// A forked child inherits turns from threads that it does not have, so it takes none.
    process: u32,
    longest_wait: Duration,
}

/// The right to read one chunk, until this is dropped.
pub(crate) struct Turn<'a> {
    read_locks: &'a ReadLocks,
    chunk: usize,
}

impl ReadLocks {
    pub fn new(needs_calling_thread: bool) -> Self {
        Self {
            busy: Mutex::default(),
            freed: Condvar::new(),
            process: std::process::id(),
            longest_wait: if needs_calling_thread {
                PATIENCE
            } else {
                Duration::from_secs(3600)
            },
        }
    }

    /// Waits until no other thread reads the chunk. It gives `None` if waiting is no use, and the
    /// caller then reads the chunk a second time, which is slower but just as right.
    pub fn take(&self, chunk: usize) -> Option<Turn<'_>> {
        if std::process::id() != self.process {
            return None;
        }

        let busy = self.busy.lock().unwrap_or_else(PoisonError::into_inner);
        let (mut busy, wait) = self
            .freed
            .wait_timeout_while(busy, self.longest_wait, |busy| busy.contains(&chunk))
            .unwrap_or_else(PoisonError::into_inner);
        if wait.timed_out() {
            return None;
        }

        busy.push(chunk);
        Some(Turn {
            read_locks: self,
            chunk,
        })
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        let ReadLocks { busy, freed, .. } = self.read_locks;
        let mut busy = busy.lock().unwrap_or_else(PoisonError::into_inner);
        busy.retain(|&chunk| chunk != self.chunk);
        freed.notify_all();
    }
}
