//! The classes into which a map's values are put for its legend and its tables.

use super::surface::Colour;
use crate::text::{round_step, short};

/// Unless the user says otherwise, a legend has at most this many classes of what is seen.
const USUAL_CLASSES: u32 = 6;

#[derive(Clone)]
pub(crate) struct Class {
    /// The greatest value of the class. Its least is just above that of the class before it.
    pub most: f64,
    pub colour: Colour,
    pub label: String,
}

/// Classes of the values above 0, in rising order. A value of 0 means that nothing is seen.
#[derive(Clone)]
pub(crate) struct Classes(pub Vec<Class>);

/// Colours run from yellow to dark purple, which keeps their order in grey print and for
/// colour-blind readers.
fn colour(index: u32, count: u32) -> Colour {
    let share = f64::from(index) / f64::from((count - 1).max(1));
    colorous::PLASMA
        .eval_continuous(0.92 - 0.8 * share)
        .into_array()
}

impl Classes {
    /// The number of counts in a class that gives a short legend for counts up to `most`.
    pub fn usual_band(most: u32) -> u32 {
        most.div_ceil(USUAL_CLASSES).max(1)
    }

    /// The counts from 1 to `most`, with `band` of them in each class. A label says "1 to 3",
    /// because a spreadsheet would take "1-3" for a date.
    pub fn of_counts(most: u32, band: u32) -> Self {
        let count = most.div_ceil(band);

        let class = |index: u32| {
            let first = index * band + 1;
            let last = most.min(first.saturating_add(band - 1));
            let label = if first == last {
                first.to_string()
            } else {
                format!("{first} to {last}")
            };

            Class {
                most: last.into(),
                colour: colour(index, count),
                label,
            }
        };
        Self((0..count).map(class).collect())
    }

    /// Round steps of a length, up to `most` metres.
    pub fn of_lengths(most: f64) -> Self {
        let step = round_step(most / f64::from(USUAL_CLASSES));
        let count = (most / step).ceil() as u32;

        let ends = Vec::from_iter((1..=count).map(|index| f64::from(index) * step));
        Self::ending_at(&ends, " m")
    }

    /// Classes that end at the given values. The last one has all that is above the one before it.
    pub fn ending_at(ends: &[f64], unit: &str) -> Self {
        let count = ends.len() as u32;

        let class = |(index, &end): (u32, &f64)| {
            let start = index.checked_sub(1).map(|before| ends[before as usize]);
            let label = match start {
                None => format!("up to {}{unit}", short(end)),
                Some(start) if end.is_infinite() => format!("over {}{unit}", short(start)),
                Some(start) => format!("{} to {}{unit}", short(start), short(end)),
            };

            Class {
                most: end,
                colour: colour(index, count),
                label,
            }
        };
        Self((0..).zip(ends).map(class).collect())
    }

    /// The place of the class of a value. It is `None` for 0 and for NaN.
    pub fn find(&self, value: f64) -> Option<usize> {
        let place = self.0.partition_point(|class| class.most < value);
        (value > 0.0).then(|| place.min(self.0.len() - 1))
    }
}
