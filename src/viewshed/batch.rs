//! Answers as they travel: stretches of a row, with a bit for each cell.

use crate::error::Result;
use crate::sight::View;

/// The answers for up to 64 cells of a row. Hidden targets have one only in dense outputs.
#[derive(Clone, Copy)]
pub(crate) struct Stretch<'a> {
    pub row: usize,
    pub col: usize,
    /// Bit `i` is set if the cell `i` after `col` has an answer.
    pub given: u64,
    /// A value for each cell up to the last one that has an answer. It is empty if the output is
    /// only a flag.
    pub values: &'a [f32],
}

impl Stretch<'_> {
    /// The cells through the last that has an answer.
    #[inline(always)]
    pub fn len(&self) -> usize {
        64 - self.given.leading_zeros() as usize
    }

    /// Whether every cell up to the last answer has an answer.
    #[inline(always)]
    pub fn is_whole(&self) -> bool {
        self.given & self.given.wrapping_add(1) == 0
    }

    /// The places of the cells that have an answer.
    #[inline(always)]
    pub fn places(&self) -> impl Iterator<Item = usize> + use<> {
        ones(self.given)
    }

    /// Splits it after `count` cells, which have to be fewer than it has.
    pub fn split(self, count: usize) -> [Self; 2] {
        let (head, tail) = self.values.split_at(count.min(self.values.len()));
        [
            Self {
                given: self.given & ((1 << count) - 1),
                values: head,
                ..self
            },
            Self {
                col: self.col + count,
                given: self.given >> count,
                values: tail,
                ..self
            },
        ]
    }

    #[inline]
    pub fn squared_distance(&self, place: usize, view: &View) -> f64 {
        let (rows, cols) = view
            .local_grid
            .offset((self.row as i64, (self.col + place) as i64));
        view.distances.squared(rows, cols)
    }
}

/// The places of the bits that are set.
#[inline(always)]
pub(crate) fn ones(mut bits: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let place = (bits != 0).then(|| bits.trailing_zeros() as usize % 64);
        bits &= bits.wrapping_sub(1);
        place
    })
}

#[derive(Clone, Copy)]
struct Entry {
    row: u32,
    col: u32,
    given: u64,
}

/// Stretches in any order. Either all have values or none has.
#[derive(Default)]
pub(crate) struct Batch {
    entries: Vec<Entry>,
    values: Vec<f32>,
}

impl Batch {
    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn clear(&mut self) {
        self.entries.clear();
        self.values.clear();
    }

    /// Adds a stretch that has an answer.
    #[inline(always)]
    pub fn push(&mut self, stretch: Stretch) {
        self.entries.push(Entry {
            row: stretch.row as u32,
            col: stretch.col as u32,
            given: stretch.given,
        });

        if !stretch.values.is_empty() {
            self.values
                .extend_from_slice(&stretch.values[..stretch.len()]);
        }
    }

    #[inline(always)]
    pub fn stretches(&self) -> impl Iterator<Item = Stretch<'_>> {
        let mut values = &self.values[..];
        self.entries.iter().map(move |&Entry { row, col, given }| {
            let stretch = Stretch {
                row: row as usize,
                col: col as usize,
                given,
                values: &[],
            };

            Stretch {
                values: values.split_off(..stretch.len()).unwrap_or_default(),
                ..stretch
            }
        })
    }
}

/// Takes each answer once, in any order and from any thread.
pub(crate) trait Sink: Sync {
    fn accept(&self, batch: &Batch) -> Result<()>;
}

impl<F: Fn(&Batch) -> Result<()> + Sync> Sink for F {
    fn accept(&self, batch: &Batch) -> Result<()> {
        self(batch)
    }
}
