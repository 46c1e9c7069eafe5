//! Who sees each cell among the chosen towers. A tower is added or removed in the time of its own
//! viewshed, and one pass over a candidate's gives what it would gain in place of any of them.

use super::cell_sets::{SeenTile, WantedCells};

pub(super) struct Coverage<'a> {
    wanted_cells: &'a WantedCells,
    /// The bits in a count of towers.
    depth: usize,
    /// Each tile has `2 * depth` words. The first half are the bits of each cell's count of towers.
    /// The second half are the bits of the exclusive or of those towers' slots, which is the one
    /// slot where the count is 1.
    planes: Vec<u64>,
    /// The area that each slot's tower alone sees.
    pub own: Vec<u64>,
    /// The area that any sees.
    pub seen: u64,
}

/// The bits in a count of up to `towers`.
pub(super) fn depth(towers: usize) -> usize {
    towers.max(1).ilog2() as usize + 1
}

/// The cells of a tile that no tower sees, and the cells that exactly one tower sees.
#[inline(always)]
fn none_and_one(counts: &[u64]) -> (u64, u64) {
    let more = counts[1..].iter().fold(0, |any, plane| any | plane);
    (!counts[0] & !more, counts[0] & !more)
}

/// Calls `visit` with each slot that has some of `cells`, which one tower sees, and its cells.
#[inline(always)]
fn by_slot(slots: &[u64], mut cells: u64, mut visit: impl FnMut(usize, u64)) {
    while cells != 0 {
        let first = cells.trailing_zeros();
        let mut slot = 0;
        let mut same = cells;
        for (bit, plane) in slots.iter().enumerate() {
            let set = plane >> first & 1;
            slot |= set << bit;
            same &= !(plane ^ set.wrapping_neg());
        }

        visit(slot as usize, same);
        cells &= !same;
    }
}

impl<'a> Coverage<'a> {
    pub fn new(wanted_cells: &'a WantedCells, towers: usize) -> Self {
        let depth = depth(towers);
        Self {
            wanted_cells,
            depth,
            planes: vec![0; 2 * depth * wanted_cells.wanted.len()],
            own: vec![0; towers],
            seen: 0,
        }
    }

    /// Adds the tower of a slot, or removes it again.
    pub fn change(&mut self, slot: usize, view: &[SeenTile], add: bool) {
        for &SeenTile { word, bits } in view {
            let area = |cells: u64| self.wanted_cells.area(word as usize, cells);
            let (counts, slots) = self.planes[2 * self.depth * word as usize..][..2 * self.depth]
                .split_at_mut(self.depth);
            let (none, one) = none_and_one(counts);
            by_slot(slots, one & bits, |slot, cells| {
                self.own[slot] -= area(cells)
            });

            let mut carry = bits;
            for plane in &mut *counts {
                *plane ^= carry;
                carry &= if add { !*plane } else { *plane };
            }

            for (_, plane) in slots
                .iter_mut()
                .enumerate()
                .filter(|(bit, _)| slot >> bit & 1 == 1)
            {
                *plane ^= bits;
            }

            let (none_now, one) = none_and_one(counts);
            by_slot(slots, one & bits, |slot, cells| {
                self.own[slot] += area(cells)
            });
            self.seen = self.seen + area(none & bits) - area(none_now & bits);
        }
    }

    /// Finds the tower whose slot a candidate should take, and the area that the swap would add. It
    /// is `None` if no swap adds any.
    ///
    /// `weakest` is the slot whose tower alone sees the least. `kept` is working memory: a 0 for
    /// each slot, before and after.
    #[inline(always)]
    pub fn best_swap(
        &self,
        view: &[SeenTile],
        weakest: usize,
        kept: &mut [u64],
    ) -> Option<(usize, u64)> {
        let planes = |seen: &SeenTile| {
            self.planes[2 * self.depth * seen.word as usize..][..2 * self.depth]
                .split_at(self.depth)
        };

        let mut gain = 0;
        for seen in view {
            gain += self.wanted_cells.area(
                seen.word as usize,
                seen.bits & none_and_one(planes(seen).0).0,
            );
        }

        if gain == 0 {
            return None;
        }

        let mut touched = vec![weakest];
        for seen in view {
            let (counts, slots) = planes(seen);
            by_slot(slots, seen.bits & none_and_one(counts).1, |slot, cells| {
                touched.extend((kept[slot] == 0).then_some(slot));
                kept[slot] += self.wanted_cells.area(seen.word as usize, cells);
            });
        }

        let least = touched
            .iter()
            .map(|&slot| (self.own[slot] - kept[slot], slot))
            .min();

        for &slot in touched.iter() {
            kept[slot] = 0;
        }

        least
            .filter(|&(loss, _)| loss < gain)
            .map(|(loss, slot)| (slot, gain - loss))
    }
}
