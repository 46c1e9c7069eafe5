//! How the values of a result become the colours of a map.

use colorous::Gradient;

use super::classes::Classes;
use super::key::Item;
use super::legend::Legend;
use super::surface::{Colour, SEEN};
use crate::sight::{Look, VISIBLE};
use crate::text::short;

/// The combinations of groups that are told apart.
const COMBINATIONS: usize = 15;

const OTHER_COMBINATIONS: Colour = [90, 90, 110];

/// The colours of light, from little to much.
pub(crate) const LIGHT: Gradient = colorous::CIVIDIS;

/// The value, the colour and the label of shadow and of sunshine.
pub(crate) const SUNLIT: [(u32, Colour, &str); 2] = [
    (0, [40, 55, 95], "in shadow"),
    (1, [250, 225, 130], "sunlit"),
];

/// The colour of each value, and the items of the legend that explain them.
pub(crate) struct Overlay {
    pub(super) colour: Box<dyn Fn(f64) -> Option<Colour>>,
    pub(super) items: Vec<Item>,
    /// Whether the hillshade shows through.
    pub(super) is_shaded: bool,
}

impl Overlay {
    /// Suits a result whose pixels have the given `values`. A map of groups needs their legend.
    pub fn of_result(look: Look, values: &[f64], groups: Option<&Legend>) -> Self {
        match look {
            Look::Seen => Self::listed(&[(VISIBLE.into(), SEEN, "visible")]),
            Look::Groups => Self::of_groups(groups),
            Look::Ramp { label, from } => Self::ramp(label, from, values, colorous::VIRIDIS),
            Look::Light { label } => Self::ramp(label, f64::NEG_INFINITY, values, LIGHT).unshaded(),
            Look::Sunlit => Self::listed(&SUNLIT).unshaded(),
            Look::Counts => {
                let most = values.iter().copied().fold(1.0, f64::max) as u32;
                let classes = Classes::of_counts(most, Classes::usual_band(most));
                Self::of_classes(classes).headed("seen by")
            }
        }
    }

    /// A colour and a label for each of some values.
    pub fn listed(classes: &[(u32, Colour, &str)]) -> Self {
        let colours = Vec::from_iter(classes.iter().map(|class| (f64::from(class.0), class.1)));
        let colour = move |value: f64| Some(colours.iter().find(|one| one.0 == value)?.1);

        let item = |&(_, colour, label): &(u32, Colour, &str)| Item::class(colour, label);
        Self {
            is_shaded: true,
            colour: Box::new(colour),
            items: classes.iter().map(item).collect(),
        }
    }

    pub fn of_classes(classes: Classes) -> Self {
        let items = classes.0.iter();

        Self {
            is_shaded: true,
            items: Vec::from_iter(items.map(|class| Item::class(class.colour, &class.label))),
            colour: Box::new(move |value| Some(classes.0[classes.find(value)?].colour)),
        }
    }

    /// Leaves the hillshade out, since on a map of light its shadows would be taken for real ones.
    fn unshaded(self) -> Self {
        Self {
            is_shaded: false,
            ..self
        }
    }

    /// Puts some words before the first item.
    fn headed(mut self, words: &str) -> Self {
        if let Some(first) = self.items.first_mut() {
            first.before = format!("{words}: ");
        }
        self
    }

    /// The combinations that have the most cells get a colour each, and the rest share one.
    fn of_groups(legend: Option<&Legend>) -> Self {
        let entries = legend.map_or(Vec::new(), Legend::entries);

        let mut sizes = Vec::from_iter(entries.iter().map(|entry| entry.cells));
        sizes.sort_unstable_by_key(|&cells| std::cmp::Reverse(cells));
        let too_few = sizes.get(COMBINATIONS).copied().unwrap_or(0);

        let common = entries.iter().filter(|entry| entry.cells > too_few);
        let classes = common.map(|entry| (entry.value, entry.colour, entry.label.as_str()));
        let Self {
            colour, mut items, ..
        } = Self::listed(&Vec::from_iter(classes));

        if too_few > 0 {
            items.push(Item::class(OTHER_COMBINATIONS, "other combinations"));
        }
        let or_other =
            move |value: f64| colour(value).or((value > 0.0).then_some(OTHER_COMBINATIONS));

        Self {
            is_shaded: true,
            colour: Box::new(or_other),
            items,
        }
    }

    /// A ramp from the least value to the greatest. Values under `from` stay clear.
    fn ramp(label: &str, from: f64, values: &[f64], colours: Gradient) -> Self {
        let mut shown = Vec::from_iter(values.iter().copied().filter(|&value| value >= from));
        shown.sort_by(f64::total_cmp);

        // A few extreme cells would otherwise take up most of the ramp.
        let darkest = if from.is_finite() {
            0
        } else {
            shown.len() * 5 / 1000
        };
        let (Some(&low), Some(&high)) = (shown.get(darkest), shown.get(shown.len() * 995 / 1000))
        else {
            return Self::listed(&[]);
        };

        let colour_at = move |share: f64| {
            let share = if high > low { share } else { 1.0 };
            colours.eval_continuous(share).into_array()
        };
        let colour =
            move |value: f64| (value >= from).then(|| colour_at((value - low) / (high - low)));

        let more = if shown.last() > Some(&high) { "+" } else { "" };
        let less = if shown.first() < Some(&low) {
            "≤"
        } else {
            ""
        };
        let item = Item::ramp(
            label,
            &(less.to_owned() + &short(low)),
            &(short(high) + more),
            colour_at,
        );

        Self {
            is_shaded: true,
            colour: Box::new(colour),
            items: vec![item],
        }
    }
}
