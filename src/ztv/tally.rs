//! How much of each receptor lies in each class of a map. The map passes by once, row by row.

use super::receptor::{CellAreas, Receptor};
use crate::analysis::NO_COUNT;
use crate::geometry::Window;

/// How the cells of a map are put into classes. Class 0 sees nothing.
#[derive(Clone, Copy)]
pub(crate) enum Classing {
    /// Each further class has so many counts.
    Counts { band: u32 },
    /// The further classes are the proposal alone, other schemes alone, and both.
    Farms,
}

impl Classing {
    /// The class of a cell that has an answer.
    pub fn class(self, value: u32) -> usize {
        match self {
            Self::Counts { band } => value.div_ceil(band) as usize,
            Self::Farms => (value & 1) as usize + 2 * usize::from(value > 1),
        }
    }
}

/// What the receptors have in one map.
pub(crate) struct Totals {
    /// For each receptor, its amount in each class.
    pub amounts: Vec<Vec<f64>>,
    /// For each receptor, its amount on cells that have no answer.
    pub unanswered: Vec<f64>,
    /// For each receptor, the class of each of its probes that has an answer.
    pub classes_of_probes: Vec<Vec<Option<u32>>>,
}

/// A probe that has not had its turn yet.
struct Waiting {
    cell: (usize, usize),
    amount: f64,
    receptor: usize,
    /// Its place among the probes of its receptor.
    place: usize,
}

pub(crate) struct Tally<'a> {
    receptors: &'a [Receptor],
    areas: &'a CellAreas,
    classing: Classing,
    /// The last of these is the first on the map.
    waiting: Vec<Waiting>,
    totals: Totals,
}

impl<'a> Tally<'a> {
    pub fn new(
        receptors: &'a [Receptor],
        areas: &'a CellAreas,
        classing: Classing,
        classes: usize,
    ) -> Self {
        let mut waiting = Vec::new();
        let mut classes_of_probes = Vec::new();

        for (index, receptor) in receptors.iter().enumerate() {
            waiting.extend(receptor.probes().enumerate().map(|(place, probe)| Waiting {
                cell: probe.cell,
                amount: probe.amount,
                receptor: index,
                place,
            }));
            classes_of_probes.push(vec![None; receptor.probes().count()]);
        }
        waiting.sort_by_key(|probe| std::cmp::Reverse(probe.cell));

        Self {
            receptors,
            areas,
            classing,
            waiting,
            totals: Totals {
                amounts: vec![vec![0.0; classes]; receptors.len()],
                unanswered: vec![0.0; receptors.len()],
                classes_of_probes,
            },
        }
    }

    /// Takes the next rows of the map.
    pub fn add(&mut self, slice: Window, cells: &[u32]) {
        for (index, receptor) in self.receptors.iter().enumerate() {
            for span in receptor.cells.within(slice) {
                let start = slice.index(span.row(), span.cols().start);
                let area = self.areas.in_row(span.row());

                for same in cells[start..][..span.cols().len()].chunk_by(|a, b| a == b) {
                    self.count(index, same[0], same.len() as f64 * area);
                }
            }
        }

        let end = slice.row_range().end;
        while let Some(probe) = self.waiting.pop_if(|probe| probe.cell.0 < end) {
            let value = cells[slice.index(probe.cell.0, probe.cell.1)];
            let class = self.count(probe.receptor, value, probe.amount);
            self.totals.classes_of_probes[probe.receptor][probe.place] = class;
        }
    }

    /// Adds an amount of a receptor that has one value, and gives the class of that value.
    fn count(&mut self, receptor: usize, value: u32, amount: f64) -> Option<u32> {
        if value == NO_COUNT {
            self.totals.unanswered[receptor] += amount;
            return None;
        }

        let class = self.classing.class(value);
        self.totals.amounts[receptor][class] += amount;
        Some(class as u32)
    }

    pub fn finish(self) -> Totals {
        self.totals
    }
}
