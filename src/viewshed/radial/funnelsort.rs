//! Lazy funnelsort (Brodal and Fagerberg, "Cache oblivious distribution sweeping", 2002). It is a
//! merge sort that knows of no block or memory size: n^⅓ sorted runs flow through a binary tree of
//! mergers, whose buffers are sized and laid out recursively, so that some level of the recursion
//! suits any cache.

use std::ops::Range;

use bytemuck::Pod;

use crate::error::Result;
use crate::runtime::{Arena, Meter};

/// Runs this short are merged without a funnel, to spare its making.
const SHORT: usize = 128;
/// Buffers are this many times as large as the analysis needs, so that mergers change over less
/// often.
const SLACK: usize = 2;

/// What a merger of two neighbouring runs does, besides merging.
pub(super) trait Merging<T> {
    /// What is known of a run from its records as they were before the sort.
    type Bounds: Copy;
    type State;

    fn key(record: &T) -> u64;
    fn bounds(first: &T, last: &T) -> Self::Bounds;
    /// The bounds of both runs, and their merger's first state.
    fn join(first: Self::Bounds, second: Self::Bounds) -> (Self::Bounds, Self::State);
    /// Takes the next record, from the first run (0) or the second (1). False drops it.
    fn pass(&self, state: &mut Self::State, side: usize, record: &mut T) -> bool;
}

/// The length of an arena in which so many records can be sorted: they, a copy, and the largest
/// funnel.
pub(super) fn arena_records(records: usize) -> usize {
    let mut end = 2 * records;
    lay_out(1, height(records), &mut end, &mut |_, _| {});
    end
}

/// The levels of mergers in the funnel for so many records.
fn height(records: usize) -> u32 {
    records.max(2).ilog2().div_ceil(3)
}

/// Places the buffers under a merger in van Emde Boas order, from `end` on. Mergers are numbered as
/// in a heap.
fn lay_out(root: usize, height: u32, end: &mut usize, place: &mut impl FnMut(usize, Range<usize>)) {
    if height > 1 {
        let top = height.div_ceil(2);
        let size = SLACK << (3 * height).div_ceil(2);
        lay_out(root, top, end, place);

        for below in root << top..(root + 1) << top {
            place(below, *end..*end + size);
            *end += size;
            lay_out(below, height - top, end, place);
        }
    }
}

/// A sorted run, or a merger with its buffer.
struct Node<S> {
    buffer: Range<usize>,
    unread: Range<usize>,
    /// Nothing more will come, beyond what is unread.
    is_spent: bool,
    state: Option<S>,
}

pub(super) struct Funnelsort<'a, T, M> {
    pub arena: &'a mut Arena<T>,
    /// The number of records, which start the arena.
    pub records: usize,
    pub merging: M,
    pub meter: &'a Meter,
}

impl<T: Pod, M: Merging<T>> Funnelsort<'_, T, M> {
    /// Sorts in place, and gives the number of records that are left.
    pub fn sort(&mut self) -> Result<usize> {
        if self.records == 0 {
            Ok(0)
        } else {
            self.sort_part(0..self.records, false)
                .map(|(run, _)| run.end)
        }
    }

    /// The run goes to the same place, or to its place in the copy.
    fn sort_part(
        &mut self,
        part: Range<usize>,
        to_copy: bool,
    ) -> Result<(Range<usize>, M::Bounds)> {
        let start = part.start + usize::from(to_copy) * self.records;
        if part.len() <= SHORT {
            let mut own = [T::zeroed(); SHORT];
            let mut spare = [T::zeroed(); SHORT];
            part.clone()
                .zip(&mut own)
                .try_for_each(|(i, record)| self.arena.get(i).map(|found| *record = found))?;

            let (left, bounds) = self.sort_short(&mut own[..part.len()], &mut spare);
            (start..)
                .zip(&own[..left])
                .try_for_each(|(i, &record)| self.arena.set(i, record))?;
            return Ok((start..start + left, bounds));
        }

        self.meter.check()?;
        let runs = 1 << height(part.len());
        let height = height(part.len());

        let idle = |_| Node {
            buffer: 0..0,
            unread: 0..0,
            is_spent: false,
            state: None,
        };

        let mut nodes = Vec::from_iter((0..2 * runs).map(idle));
        let mut bounds = Vec::new();
        for run in (0..runs).rev() {
            let edge = |run: usize| part.start + part.len() * run / runs;
            let (sorted, own) = self.sort_part(edge(run)..edge(run + 1), !to_copy)?;
            nodes[runs + run].unread = sorted;
            nodes[runs + run].is_spent = true;
            bounds.push(own);
        }

        // Bounds are in the reverse order of their nodes.
        for (merger, i) in (1..runs).rev().zip((0..).step_by(2)) {
            let (both, state) = M::join(bounds[i + 1], bounds[i]);
            nodes[merger].state = Some(state);
            bounds.push(both);
        }

        nodes[1].buffer = start..start + part.len();
        lay_out(1, height, &mut (2 * self.records), &mut |merger, buffer| {
            nodes[merger].buffer = buffer
        });
        self.fill(&mut nodes, 1)?;
        Ok((nodes[1].unread.clone(), bounds[bounds.len() - 1]))
    }

    fn sort_short(&self, records: &mut [T], spare: &mut [T]) -> (usize, M::Bounds) {
        if let [only] = records {
            return (1, M::bounds(only, only));
        }

        let (first, second) = records.split_at_mut(records.len() / 2);
        let a = self.sort_short(first, spare);
        let b = self.sort_short(second, spare);
        let (bounds, mut state) = M::join(a.1, b.1);
        let runs = [&first[..a.0], &second[..b.0]];

        let mut at = [0; 2];
        let mut left = 0;
        for _ in 0..a.0 + b.0 {
            let key = |side: usize| runs[side].get(at[side]).map_or(u64::MAX, M::key);
            let side = usize::from(key(1) < key(0));
            spare[left] = runs[side][at[side]];
            at[side] += 1;
            left += usize::from(self.merging.pass(&mut state, side, &mut spare[left]));
        }

        records[..left].copy_from_slice(&spare[..left]);
        (left, bounds)
    }

    /// The next record of a node. An empty buffer is filled only now, which is what makes the
    /// funnel lazy.
    #[inline(always)]
    fn head(&mut self, nodes: &mut [Node<M::State>], node: usize) -> Result<Option<T>> {
        if nodes[node].unread.is_empty() && !nodes[node].is_spent {
            self.fill(nodes, node)?;
        }

        nodes[node]
            .unread
            .clone()
            .next()
            .map(|i| self.arena.get(i))
            .transpose()
    }

    fn fill(&mut self, nodes: &mut [Node<M::State>], merger: usize) -> Result<()> {
        let (buffer, Some(mut state)) = (nodes[merger].buffer.clone(), nodes[merger].state.take())
        else {
            return Ok(());
        };

        self.meter.check()?;
        let mut heads = [
            self.head(nodes, 2 * merger)?,
            self.head(nodes, 2 * merger + 1)?,
        ];

        let mut end = buffer.start;
        while end < buffer.end {
            let key = |side: usize| heads[side].as_ref().map_or(u64::MAX, M::key);
            let side = usize::from(key(1) < key(0));
            let Some(mut record) = heads[side] else {
                nodes[merger].is_spent = true;
                break;
            };

            if self.merging.pass(&mut state, side, &mut record) {
                self.arena.set(end, record)?;
                end += 1;
            }

            nodes[2 * merger + side].unread.start += 1;
            heads[side] = self.head(nodes, 2 * merger + side)?;
        }

        nodes[merger].unread = buffer.start..end;
        nodes[merger].state = Some(state);
        Ok(())
    }
}
