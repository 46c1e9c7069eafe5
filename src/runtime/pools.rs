//! The library's threads. Each job has a pool to itself, so that none waits for another's work.

use std::sync::{Arc, Mutex};

use rayon::{ThreadPool, ThreadPoolBuilder};

use super::calling_thread::Mailbox;
use crate::error::{Result, fail, lock_unless_stuck};

/// This many pools are kept for later jobs, since starting threads takes as long as a small
/// viewshed.
const KEPT: usize = 16;

pub(super) struct Pool {
    pub threads: ThreadPool,
    pub mailbox: Arc<Mailbox>,
}

struct Kept {
    process: u32,
    threads: Option<usize>,
    pool: Arc<Pool>,
}

static POOLS: Mutex<Vec<Kept>> = Mutex::new(Vec::new());

/// A pool that nobody else uses until the last clone of it is dropped.
pub(super) fn take(threads: Option<usize>) -> Result<Arc<Pool>> {
    let process = std::process::id();
    if let Some(mut pools) = lock_unless_stuck(&POOLS) {
        if pools.first().is_some_and(|kept| kept.process != process) {
            // A forked child inherits pools without their threads, and cannot even shut them down.
            std::mem::forget(std::mem::take(&mut *pools));
        }

        if let Some(idle) = pools
            .iter()
            .find(|kept| kept.threads == threads && Arc::strong_count(&kept.pool) == 1)
        {
            return Ok(idle.pool.clone());
        }
    }

    let count =
        threads.unwrap_or_else(|| std::thread::available_parallelism().map_or(1, usize::from));
    let builder = ThreadPoolBuilder::new()
        .num_threads(count)
        .thread_name(|i| format!("terrasight-{i}"));
    let mailbox = Arc::<Mailbox>::default();
    let shared = mailbox.clone();

    let pool = match builder.start_handler(move |_| shared.join()).build() {
        Ok(threads) => Arc::new(Pool { threads, mailbox }),
        Err(cause) => {
            fail!(Resources, {threads: count}, "cannot start {count} threads ({cause}); ask for fewer")
        }
    };

    if let Some(mut pools) = lock_unless_stuck(&POOLS) {
        if pools.len() == KEPT {
            pools.remove(0);
        }

        pools.push(Kept {
            process,
            threads,
            pool: pool.clone(),
        });
    }
    Ok(pool)
}
