//! Runs work on the library's threads while the calling thread reports progress.

use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use super::calling_thread::Message;
use super::pools::Pool;
use super::{InstructionSet, Memory, Workspace, pools};
use crate::error::{Error, Result, fail};

const MAX_THREADS: usize = 1024;
const REPORT_EVERY: Duration = Duration::from_millis(50);

/// The resources that a call may use, and how it reports progress. None of them changes a result.
#[derive(Clone, Default)]
#[non_exhaustive]
pub struct Run<'a> {
    /// The number of worker threads; by default one for each core.
    pub threads: Option<usize>,
    /// The memory budget in bytes of streaming and file calls; by default half of what is
    /// available.
    pub memory: Option<u64>,
    /// Where scratch files go; by default beside the output file, or in the system's temporary
    /// folder.
    pub scratch: Option<PathBuf>,
    /// Called on the calling thread with the share done, from 0 to 1. Returning `false` cancels.
    pub progress: Option<&'a dyn Fn(f64) -> bool>,
    /// Vector instructions; by default the widest that the processor has.
    pub instruction_set: Option<InstructionSet>,
}

/// A [`Run`] under way, or one stage of it. It stays on the calling thread.
#[derive(Clone)]
pub(crate) struct Job<'a> {
    run: &'a Run<'a>,
    pool: Arc<Pool>,
    pub simd: InstructionSet,
    pub memory: Memory,
    /// Where this stage starts and ends in the progress of the whole call.
    stage: (f64, f64),
}

/// The workers' side of a job. They count their progress here, and learn here when to stop.
pub(crate) struct Meter {
    pub simd: InstructionSet,
    done: AtomicU64,
    cancelled: AtomicBool,
    memory: Memory,
    scratch: Option<PathBuf>,
}

impl Meter {
    /// Half of the job's memory, which is what algorithms that sort may take.
    pub fn workspace(&self) -> Workspace {
        Workspace {
            memory: self.memory.bytes() / 2,
            folder: scratch_folder(&self.scratch),
        }
    }

    /// Counts `work` as done, and fails if the job is cancelled.
    pub fn add(&self, work: u64) -> Result<()> {
        self.done.fetch_add(work, Relaxed);
        self.check()
    }

    /// Fails if the job is cancelled.
    pub fn check(&self) -> Result<()> {
        if self.cancelled.load(Relaxed) {
            Err(Error::Cancelled)
        } else {
            Ok(())
        }
    }
}

impl<'a> Job<'a> {
    pub fn new(run: &'a Run<'a>) -> Result<Self> {
        if let Some(threads) = run.threads.filter(|n| !(1..=MAX_THREADS).contains(n)) {
            fail!(
                Argument,
                "the thread count is {threads}; give 1 to {MAX_THREADS}"
            );
        }

        let simd = InstructionSet::choose(run.instruction_set)?;
        Ok(Self {
            run,
            pool: pools::take(run.threads)?,
            simd,
            memory: Memory::new(run.memory),
            stage: (0.0, 1.0),
        })
    }

    pub fn threads(&self) -> usize {
        self.pool.threads.current_num_threads()
    }

    /// A copy of the job that has one of `parts` equal shares of the memory.
    pub fn with_memory_share(&self, parts: u64) -> Self {
        Self {
            memory: self.memory.share(parts),
            ..self.clone()
        }
    }

    /// A copy of the job that has `bytes` less memory.
    pub fn with_memory_less(&self, bytes: u64) -> Self {
        Self {
            memory: self.memory.less(bytes),
            ..self.clone()
        }
    }

    pub fn scratch_folder(&self) -> PathBuf {
        scratch_folder(&self.run.scratch)
    }

    /// The stage that runs from `from` to `to` of this one.
    pub fn stage(&self, from: f64, to: f64) -> Self {
        Self {
            stage: (self.overall(from), self.overall(to)),
            ..self.clone()
        }
    }

    /// The stage that does `count` of `total` like items, starting at `first`.
    pub fn share(&self, first: usize, count: usize, total: usize) -> Self {
        self.stage(
            first as f64 / total as f64,
            (first + count) as f64 / total as f64,
        )
    }

    fn overall(&self, share: f64) -> f64 {
        let (from, to) = self.stage;
        if share >= 1.0 {
            to
        } else {
            (from + (to - from) * share).min(to)
        }
    }

    /// Tells the caller that `share` of this stage is done, and fails if the caller cancels.
    pub fn report(&self, share: f64) -> Result<()> {
        match self.run.progress {
            Some(progress) if !progress(self.overall(share)) => Err(Error::Cancelled),
            _ => Ok(()),
        }
    }

    /// Runs short `work` in the pool, without progress.
    pub fn in_pool<T: Send>(&self, work: impl FnOnce() -> T + Send) -> T {
        self.pool.threads.install(work)
    }

    /// Runs `work`, which counts up to `total` on its meter, in the pool as the whole of this
    /// stage.
    pub fn parallel<T: Send>(
        &self,
        total: u64,
        work: impl FnOnce(&Meter) -> Result<T> + Send,
    ) -> Result<T> {
        let meter = &Meter {
            simd: self.simd,
            done: AtomicU64::new(0),
            cancelled: AtomicBool::new(false),
            memory: self.memory.clone(),
            scratch: self.run.scratch.clone(),
        };

        self.report(0.0)?;
        let (sender, receiver) = channel();
        let mut result = Err(Error::Cancelled);

        self.pool.threads.in_place_scope(|scope| {
            let opening = self.pool.mailbox.open(sender);
            let result = &mut result;

            // If the worker panics, the scope passes that on as it ends.
            scope.spawn(move |_| {
                *result = work(meter);
                drop(opening);
            });

            // The receiver goes before the scope waits, so that no worker waits for a call
            // meanwhile.
            let receiver = receiver;
            let mut due = Instant::now() + REPORT_EVERY;
            loop {
                match receiver.recv_timeout(due.saturating_duration_since(Instant::now())) {
                    Ok(Message::Call(call)) => call(),
                    Ok(Message::Done) | Err(RecvTimeoutError::Disconnected) => return,
                    Err(RecvTimeoutError::Timeout) => {}
                }

                if Instant::now() >= due {
                    let share = meter.done.load(Relaxed) as f64 / total.max(1) as f64;
                    if meter.check().is_ok() && self.report(share).is_err() {
                        meter.cancelled.store(true, Relaxed);
                    }
                    due = Instant::now() + REPORT_EVERY;
                }
            }
        });

        let result = result?;
        meter.check()?;
        self.report(1.0)?;
        Ok(result)
    }
}

fn scratch_folder(given: &Option<PathBuf>) -> PathBuf {
    given.clone().unwrap_or_else(std::env::temp_dir)
}
