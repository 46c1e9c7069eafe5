//! Lists of records that go to scratch when they outgrow their memory, and an external merge sort.
//! Crates for this keep named files, which a killed process would leave behind.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Range;

use bytemuck::Pod;
use rayon::slice::ParallelSliceMut;

use super::{Meter, Scratch, Workspace};
use crate::error::Result;

/// The fewest bytes that are worth a read or a write.
const BLOCK: u64 = 4096;

impl Workspace {
    /// How many lists can be read or written side by side, up to `most`.
    pub fn fan_out(&self, most: u64) -> usize {
        (self.memory / BLOCK).clamp(2, most) as usize
    }

    fn records<T>(&self) -> usize {
        (self.memory.max(BLOCK) / size_of::<T>() as u64).min(1 << 40) as usize
    }
}

pub(crate) struct Spool<T> {
    space: Workspace,
    scratch: Option<Scratch>,
    stored: usize,
    tail: Vec<T>,
}

impl<T: Pod> Spool<T> {
    pub fn new(space: Workspace) -> Self {
        Self {
            space,
            scratch: None,
            stored: 0,
            tail: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.stored + self.tail.len()
    }

    #[inline]
    pub fn push(&mut self, record: T) -> Result<()> {
        if self.tail.len() == self.tail.capacity() {
            match self.space.records::<T>() - self.tail.len() {
                0 => self.spill()?,
                spare => self.tail.reserve_exact(spare.min(self.tail.len().max(256))),
            }
        }

        self.tail.push(record);
        Ok(())
    }

    fn spill(&mut self) -> Result<()> {
        let scratch = self
            .scratch
            .take()
            .map_or_else(|| Scratch::new(&self.space.folder), Ok)?;

        self.scratch.insert(scratch).write(
            (self.stored * size_of::<T>()) as u64,
            bytemuck::cast_slice(&self.tail),
        )?;

        self.stored += self.tail.len();
        self.tail.clear();
        Ok(())
    }

    /// Moves all of it to scratch, and frees its memory.
    pub fn seal(&mut self) -> Result<()> {
        if !self.tail.is_empty() {
            self.spill()?;
        }
        self.tail = Vec::new();
        Ok(())
    }

    /// The records in `range` in order, read `memory` bytes at a time.
    pub fn read(&self, mut range: Range<usize>, memory: u64) -> impl Iterator<Item = Result<T>> {
        let mut block = Vec::new();
        let mut at = 0;
        let most = (memory.clamp(BLOCK, 1 << 20) as usize) / size_of::<T>();

        std::iter::from_fn(move || {
            let index = range.next()?;
            let Some(scratch) = self.scratch.as_ref().filter(|_| index < self.stored) else {
                return Some(Ok(self.tail[index - self.stored]));
            };

            if at == block.len() {
                block.resize(most.min(range.end.min(self.stored) - index), T::zeroed());
                at = 0;

                if let Err(cause) = scratch.read(
                    (index * size_of::<T>()) as u64,
                    bytemuck::cast_slice_mut(&mut block),
                ) {
                    return Some(Err(cause));
                }
            }

            at += 1;
            Some(Ok(block[at - 1]))
        })
    }
}

/// A record that can be sorted.
pub(crate) trait Keyed: Pod + Send {
    fn key(&self) -> u64;
}

impl Keyed for u64 {
    fn key(&self) -> u64 {
        *self
    }
}

/// Sorts as much as memory holds at a time, and merges those runs in as many passes as it takes.
pub(crate) struct Sorter<T> {
    runs: Spool<T>,
}

impl<T: Keyed> Sorter<T> {
    pub fn new(space: Workspace) -> Self {
        Self {
            runs: Spool::new(space),
        }
    }

    #[inline]
    pub fn push(&mut self, record: T) -> Result<()> {
        if self.runs.tail.len() == self.runs.tail.capacity()
            && self.runs.tail.len() == self.runs.space.records::<T>()
        {
            self.runs.tail.par_sort_unstable_by_key(T::key);
        }
        self.runs.push(record)
    }

    /// Gives `visit` every record in order.
    pub fn finish(self, meter: &Meter, mut visit: impl FnMut(T) -> Result<()>) -> Result<()> {
        let space = self.runs.space.clone();
        let mut runs = self.runs;
        runs.tail.par_sort_unstable_by_key(T::key);

        if runs.stored == 0 {
            return runs.tail.chunks(1 << 16).try_for_each(|part| {
                meter
                    .check()
                    .and_then(|()| part.iter().try_for_each(|&record| visit(record)))
            });
        }

        runs.seal()?;
        let mut length = space.records::<T>();
        let ways = space.share(2).fan_out(256);
        while runs.len() > length * ways {
            let mut longer = Spool::new(space.share(2));
            for start in (0..runs.len()).step_by(length * ways) {
                merge(
                    &runs,
                    start..runs.len().min(start + length * ways),
                    length,
                    &space,
                    meter,
                    |record| longer.push(record),
                )?;
            }

            longer.seal()?;
            runs = longer;
            length *= ways;
        }
        merge(&runs, 0..runs.len(), length, &space, meter, visit)
    }

    /// The records in order, in scratch.
    pub fn into_spool(self, meter: &Meter) -> Result<Spool<T>> {
        let mut sorted = Spool::new(Workspace {
            memory: (self.runs.space.memory / 8).min(1 << 20),
            ..self.runs.space.clone()
        });

        self.finish(meter, |record| sorted.push(record))?;
        sorted.seal()?;
        Ok(sorted)
    }
}

/// Merges the runs of `length` records in `range`.
fn merge<T: Keyed>(
    runs: &Spool<T>,
    range: Range<usize>,
    length: usize,
    space: &Workspace,
    meter: &Meter,
    mut visit: impl FnMut(T) -> Result<()>,
) -> Result<()> {
    let memory = space.memory / 2 / range.len().div_ceil(length) as u64;
    let mut readers: Vec<_> = range
        .clone()
        .step_by(length)
        .map(|start| runs.read(start..range.end.min(start + length), memory))
        .collect();

    let mut heads = readers
        .iter_mut()
        .filter_map(Iterator::next)
        .collect::<Result<Vec<_>>>()?;

    let mut queue: BinaryHeap<_> = heads
        .iter()
        .enumerate()
        .map(|(run, head)| Reverse((head.key(), run)))
        .collect();

    while let Some(mut top) = queue.peek_mut() {
        let Reverse((_, run)) = *top;
        meter.check()?;
        visit(heads[run])?;

        match readers[run].next().transpose()? {
            Some(next) => (heads[run], *top) = (next, Reverse((next.key(), run))),
            None => drop(std::collections::binary_heap::PeekMut::pop(top)),
        }
    }
    Ok(())
}
