//! Makes structures of the features of a file: their places, and the heights of their tips and hubs.

use super::points::{Feature, Features};
use crate::advice::{Setting, remedies};
use crate::error::{Error, Result, fail};
use crate::host::Shape;
use crate::messages::{remark, warning};
use crate::sight::Position;
use crate::text::{Heading, is_blank, number, parse_length, split_length};
use crate::wireline::{Structure, blamed_on};

/// Few structures are higher than this many metres, so a higher tip is likely an altitude or feet.
const HIGHEST_USUAL: f64 = 400.0;

/// Words in a heading that say that its heights are above the sea.
const ALTITUDE_WORDS: [&str; 8] = [
    "aod",
    "asl",
    "masl",
    "amsl",
    "msl",
    "alt",
    "altitude",
    "elevation",
];

/// What the user said of the structures' columns.
#[derive(Clone, Default)]
pub(crate) struct Chosen {
    /// Each of these two is a column or a length.
    pub tip: Option<String>,
    pub hub: Option<String>,
    pub name: Option<String>,
}

/// Whose structures a file has.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Owner {
    Proposal,
    /// The user's choices were made for the proposal, so this file may have columns of its own.
    OtherScheme,
}

/// The structures of one feature.
pub(crate) struct Entry<'a> {
    pub feature: &'a Feature,
    /// One for each of its points. One that has no place holds the reason.
    pub structures: Vec<Result<Structure>>,
}

/// Fails if the user chose a column of names that none of the files has.
pub(crate) fn check_name<'a>(
    chosen: &Chosen,
    files: impl IntoIterator<Item = &'a Features>,
) -> Result<()> {
    let files = Vec::from_iter(files);

    match &chosen.name {
        Some(name) if files.iter().all(|file| file.column(name).is_none()) => fail!(
            Input,
            "no file has the column {name:?} for the names; {} has {}",
            files[0].name,
            files[0].columns.join(", ")
        ),
        _ => Ok(()),
    }
}

/// Reads structures that all have to have a place.
pub(crate) fn proposed(features: &Features, chosen: &Chosen) -> Result<Vec<Structure>> {
    let entries = entries(features, chosen, Owner::Proposal)?.into_iter();
    entries.flat_map(|entry| entry.structures).collect()
}

pub(crate) fn entries<'a>(
    features: &'a Features,
    chosen: &Chosen,
    owner: Owner,
) -> Result<Vec<Entry<'a>>> {
    let file = &features.name;
    if features.list.is_empty() {
        fail!(
            Input,
            "{file} has no structures; add a row or a point for each"
        );
    }

    let Some(tips) = Height::TIP.source(features, chosen.tip.as_deref(), owner)? else {
        fail!(
            Input,
            "{file} has no column of tip heights among {}{}",
            features.columns.join(", "),
            remedies(
                "",
                ["head one with the word tip".into(), Setting::Tip.advice()]
            )
        );
    };
    let hubs = Height::HUB.source(features, chosen.hub.as_deref(), owner)?;
    tell_of_sources(features, &tips, hubs.as_ref());

    let mut entries = Vec::new();
    for (feature, name, origin) in features.named(chosen.name.as_deref()) {
        let Some(tip) = tips.metres(features, feature, &origin)? else {
            fail!(
                Input,
                "{origin}: the tip has no height; fill it in, or remove the row"
            );
        };
        let hub = hubs
            .as_ref()
            .map(|hubs| hubs.metres(features, feature, &origin));

        let model = Structure {
            name,
            origin,
            position: Position::Cell(0, 0),
            tip,
            hub: hub.transpose()?.flatten().filter(|&hub| hub != 0.0),
        };
        model.check()?;

        let structures = at_each_point(feature, &model)?;
        entries.push(Entry {
            feature,
            structures,
        });
    }

    warn_of_great_heights(&entries);
    Ok(entries)
}

/// The points of a feature, or an error if it has other shapes. `kind` says what they stand for.
pub(crate) fn points_of(
    feature: &Feature,
    origin: &str,
    kind: &str,
) -> Result<Vec<Result<Position>>> {
    if feature.parts.is_empty() {
        let cause = format!("{origin} has no coordinates; fill them in, or remove the row");
        return Ok(vec![Err(Error::Observer(cause))]);
    }

    let mut points = Vec::new();
    for part in &feature.parts {
        points.push(match part {
            Ok(part) if part.shape == Shape::Point => {
                let (x, y) = part.rings[0][0];
                Ok(Position::Map(x, y))
            }
            Ok(_) => fail!(
                Input,
                "{origin} is a line or a polygon; give each {kind} as a point"
            ),
            Err(cause) => Err(blamed_on(origin, cause.clone())),
        });
    }
    Ok(points)
}

fn at_each_point(feature: &Feature, model: &Structure) -> Result<Vec<Result<Structure>>> {
    let points = points_of(
        feature,
        &model.origin,
        "structure, or each corner of a building,",
    )?;

    let at = |position| Structure {
        position,
        ..model.clone()
    };
    Ok(points.into_iter().map(|point| point.map(at)).collect())
}

fn warn_of_great_heights(entries: &[Entry]) {
    let mut structures = entries.iter().flat_map(|entry| &entry.structures).flatten();

    if let Some(high) = structures.find(|structure| structure.tip > HIGHEST_USUAL) {
        warning!(
            "{}: the tip is {} m above the ground; if that is its altitude, give its height, and \
             if it is feet, head the column as in \"Tip (ft)\"",
            high.origin,
            high.tip
        );
    }
}

fn tell_of_sources(features: &Features, tips: &Source, hubs: Option<&Source>) {
    let words = |source: &Source| match source {
        Source::Column(column) => format!("from the column {}", features.columns[*column]),
        Source::Length(metres) => format!("{metres} m high"),
    };

    let hubs = match hubs {
        Some(hubs) => format!("hubs are {}", words(hubs)),
        None => "there are no hubs, so the structures are masts".into(),
    };
    remark!("{}: tips are {}, and {hubs}", features.name, words(tips));
}

/// Where one height of each structure comes from.
enum Source {
    Column(usize),
    Length(f64),
}

impl Source {
    /// The metres for a feature, unless its value is empty.
    fn metres(&self, features: &Features, feature: &Feature, origin: &str) -> Result<Option<f64>> {
        let column = match *self {
            Self::Length(metres) => return Ok(Some(metres)),
            Self::Column(column) => column,
        };
        let Some(text) = feature.value(column).filter(|text| !is_blank(text)) else {
            return Ok(None);
        };

        let heading = &features.columns[column];
        let (digits, own_unit) = split_length(text);
        let unit = own_unit.or(Heading::new(heading).unit).unwrap_or(1.0);

        match number(digits, feature.decimals) {
            Ok(value) => Ok(Some(value * unit)),
            Err(cause) => fail!(
                Input,
                "{origin}: the column {heading} has {text:?}, but {cause}; give a height such as 150"
            ),
        }
    }
}

/// The tip or the hub.
struct Height {
    word: &'static str,
    setting: Setting,
}

impl Height {
    const TIP: Self = Self {
        word: "tip",
        setting: Setting::Tip,
    };
    const HUB: Self = Self {
        word: "hub",
        setting: Setting::Hub,
    };

    /// The source that the user `chose`, or else the one column whose heading has its word.
    fn source(
        &self,
        features: &Features,
        chose: Option<&str>,
        owner: Owner,
    ) -> Result<Option<Source>> {
        let Some(chosen) = chose else {
            return self.usual_column(features);
        };
        if let Some(column) = features.column(chosen) {
            return Ok(Some(Source::Column(column)));
        }

        let length = parse_length(chosen).ok().map(Source::Length);
        match owner {
            Owner::OtherScheme => Ok(self.usual_column(features)?.or(length)),
            Owner::Proposal if length.is_some() => Ok(length),
            Owner::Proposal => fail!(
                Input,
                "{} has no column {chosen:?} for the {}; give a length such as 150m, or one of {}",
                features.name,
                self.word,
                features.columns.join(", ")
            ),
        }
    }

    fn usual_column(&self, features: &Features) -> Result<Option<Source>> {
        let headings = features.columns.iter().enumerate();
        let found = Vec::from_iter(headings.filter(|(_, heading)| self.is_named_by(heading)));
        let advice = remedies("", [self.setting.advice()]);

        match found[..] {
            [] => Ok(None),
            [(_, heading)] if sounds_like_altitude(heading) => fail!(
                Input,
                "{}: the column {heading} seems to hold altitudes, and a {} needs its height above \
                 the ground{advice}",
                features.name,
                self.word
            ),
            [(column, _)] => Ok(Some(Source::Column(column))),
            _ => fail!(
                Input,
                "{}: the columns {} could each be the height of the {}{advice}",
                features.name,
                Vec::from_iter(found.iter().map(|(_, heading)| heading.as_str())).join(" and "),
                self.word
            ),
        }
    }

    /// Whether a heading has its word, alone or run together with another as in "tipheight".
    fn is_named_by(&self, heading: &str) -> bool {
        let is_own = |word: &String| {
            let rest = word
                .strip_prefix("blade")
                .unwrap_or(word)
                .strip_prefix(self.word);
            rest.is_some_and(|rest| ["", "s", "h", "ht", "hgt", "height", "m"].contains(&rest))
        };
        words_of(heading).iter().any(is_own)
    }
}

fn sounds_like_altitude(heading: &str) -> bool {
    let words = words_of(heading);
    words
        .iter()
        .any(|word| ALTITUDE_WORDS.contains(&word.as_str()))
}

/// The words of a heading in lower case. A capital after a small letter starts one too.
fn words_of(heading: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut previous = ' ';

    for character in heading.chars() {
        if previous.is_lowercase() && character.is_uppercase() {
            spaced.push(' ');
        }
        spaced.push(character);
        previous = character;
    }

    let words = spaced.split(|character: char| !character.is_alphabetic());
    words.map(str::to_lowercase).collect()
}
