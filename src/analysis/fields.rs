//! The attribute fields that give an observer its own heights, limits and weight.

use crate::error::{Error, Result};
use crate::sight::{Eye, Observer};
use crate::terrain::{Grid, MapUnit};

/// What a field sets. Where two fields would set the same, the one listed first in [`FIELDS`] does.
#[derive(Clone, Copy, PartialEq)]
enum Role {
    Height,
    /// The ground's altitude under the observer, to which its height is added.
    Spot,
    Altitude,
    Target,
    Near,
    Far,
    Azimuths,
    AzimuthFrom,
    AzimuthTo,
    Pitches,
    PitchLow,
    PitchHigh,
    Weight,
}

/// ArcGIS keeps heights in the terrain's unit of height, and radii in map units, negative if horizontal.
#[derive(Clone, Copy, PartialEq)]
enum Unit {
    Plain,
    StoredHeight,
    MapRadius,
}

/// Our own names, then ArcGIS's, then those of the Visibility Analysis plugin of QGIS.
const FIELDS: &[(&str, Role, Unit)] = &[
    ("observer_height", Role::Height, Unit::Plain),
    ("observer_altitude", Role::Altitude, Unit::Plain),
    ("target_height", Role::Target, Unit::Plain),
    ("min_distance", Role::Near, Unit::Plain),
    ("max_distance", Role::Far, Unit::Plain),
    ("azimuth", Role::Azimuths, Unit::Plain),
    ("azimuth_from", Role::AzimuthFrom, Unit::Plain),
    ("azimuth_to", Role::AzimuthTo, Unit::Plain),
    ("pitch", Role::Pitches, Unit::Plain),
    ("pitch_low", Role::PitchLow, Unit::Plain),
    ("pitch_high", Role::PitchHigh, Unit::Plain),
    ("weight", Role::Weight, Unit::Plain),
    ("offseta", Role::Height, Unit::StoredHeight),
    ("spot", Role::Spot, Unit::StoredHeight),
    ("offsetb", Role::Target, Unit::StoredHeight),
    ("radius1", Role::Near, Unit::MapRadius),
    ("radius2", Role::Far, Unit::MapRadius),
    ("azimuth1", Role::AzimuthFrom, Unit::Plain),
    ("azimuth2", Role::AzimuthTo, Unit::Plain),
    ("vert1", Role::PitchHigh, Unit::Plain),
    ("vert2", Role::PitchLow, Unit::Plain),
    ("observ_hgt", Role::Height, Unit::Plain),
    ("target_hgt", Role::Target, Unit::Plain),
    ("radius_in", Role::Near, Unit::Plain),
    ("radius", Role::Far, Unit::Plain),
    ("azim_1", Role::AzimuthFrom, Unit::Plain),
    ("azim_2", Role::AzimuthTo, Unit::Plain),
];

/// A heading with its letters and digits alone, in lower case, and without a unit of metres or degrees.
pub(crate) fn key(name: &str) -> String {
    let name = name.trim().to_lowercase();
    let bare =
        ["(m)", "[m]", "_m", "(deg)", "[deg]", "(°)"].iter().find_map(|unit| name.strip_suffix(unit)).unwrap_or(&name);
    bare.chars().filter(|c| c.is_alphanumeric()).collect()
}

/// What a file's lone comma or point means in a number such as `1,500`, where it could also mark thousands.
#[derive(Clone, Copy, PartialEq)]
#[cfg_attr(not(feature = "gdal"), allow(dead_code))]
pub(crate) enum Decimals {
    Point,
    Comma,
    /// A point marks decimals, but a comma might too.
    Usual,
    Unknown,
}

/// A number as people write it: with a decimal point or comma, and any usual mark between thousands.
pub(crate) fn number(text: &str, decimals: Decimals) -> std::result::Result<f64, &'static str> {
    let text = text.trim().trim_start_matches('\'').replace('\u{2212}', "-");
    let mark = match (text.rfind(','), text.rfind('.')) {
        (Some(mark), None) | (None, Some(mark)) if text.find([',', '.']) == Some(mark) => {
            let (whole, rest) = (text[..mark].trim_start_matches(['-', '+']), &text[mark + 1..]);
            let digits = |part: &str| part.bytes().all(|byte| byte.is_ascii_digit());
            let either = rest.len() == 3 && (1..=3).contains(&whole.len()) && !whole.starts_with('0') && digits(rest);
            match (decimals, &text[mark..=mark]) {
                (Decimals::Point, ",") | (Decimals::Comma, ".") if either => None,
                (Decimals::Usual, ",") | (Decimals::Unknown, _) if either => {
                    return Err(
                        "it may have thousands or three decimals; write no mark for thousands, or another number of decimals",
                    );
                }
                _ => Some(mark),
            }
        }
        (Some(comma), Some(point)) => Some(comma.max(point)),
        _ => None,
    };
    let (whole, rest) = mark.map_or((text.as_str(), ""), |mark| (&text[..mark], &text[mark + 1..]));
    let mut groups = whole.split([',', '.', ' ', '\u{a0}', '\u{202f}', '\'', '’']);
    let first = groups
        .next()
        .filter(|first| first.len() == whole.len() || (1..=3).contains(&first.trim_start_matches(['-', '+']).len()));
    let digits = first
        .filter(|_| groups.clone().all(|group| group.len() == 3))
        .map(|first| first.to_owned() + &groups.collect::<String>());
    let plain = digits.map(|digits| if mark.is_some() { format!("{digits}.{rest}") } else { digits });
    plain.and_then(|plain| plain.parse().ok()).filter(|value: &f64| value.is_finite()).ok_or("it is not a number")
}

/// The fields of a layer that are recognised.
pub(crate) struct Fields {
    /// Each one's place among the layer's, its name there, what it sets, and the factor to metres.
    used: Vec<(usize, String, Role, Unit, f64)>,
}

impl Fields {
    pub fn new(names: &[impl AsRef<str>], grid: &Grid) -> Self {
        let mut used: Vec<(usize, String, Role, Unit, f64)> = Vec::new();
        for &(known, role, unit) in FIELDS {
            // A shapefile cuts names to ten letters.
            let found = names
                .iter()
                .position(|name| [known, &known[..known.len().min(10)]].map(key).contains(&key(name.as_ref())));
            let factor = match (unit, grid.crs.unit) {
                (Unit::StoredHeight, _) => grid.height_unit(),
                (Unit::MapRadius, MapUnit::Metres(metres)) => metres,
                _ => 1.0,
            };
            if let Some(index) = found.filter(|_| used.iter().all(|other| other.2 != role)) {
                used.push((index, names[index].as_ref().trim().to_owned(), role, unit, factor));
            }
        }
        used.sort_by_key(|field| field.2 as u8);
        Self { used }
    }

    /// The place and the name of each field in use.
    pub fn used(&self) -> impl Iterator<Item = (usize, &str)> {
        self.used.iter().map(|field| (field.0, field.1.as_str()))
    }

    /// `base` with the values of one feature. An empty value leaves it as it is.
    pub fn apply(&self, base: &Observer, values: &[impl AsRef<str>], decimals: Decimals) -> Result<Observer> {
        let mut observer = *base;
        // The ends of a range are checked together, once both are set.
        let mut ends = Vec::new();
        for &(index, ref name, role, unit, factor) in &self.used {
            let text = values.get(index).map_or("", |value| value.as_ref().trim());
            if ["", "null", "na", "n/a", "#n/a"].contains(&text.to_lowercase().as_str()) {
                continue;
            }
            let bad = |cause: &str| Error::Input(format!("the field {name} has the value {text:?}: {cause}"));
            let (first, second) = if matches!(role, Role::Azimuths | Role::Pitches) {
                let parts = text.split_once(',').and_then(|(first, second)| {
                    number(first, Decimals::Usual).ok().zip(number(second, Decimals::Usual).ok())
                });
                parts.ok_or_else(|| bad("give two angles with a comma between them"))?
            } else {
                let value = number(text, decimals).map_err(bad)? * factor;
                (if unit == Unit::MapRadius { value.abs() } else { value }, 0.0)
            };
            let mut alone = Observer::at(base.position);
            set(&mut alone, role, first, second);
            alone.check(false).map_err(|cause| bad(&cause.to_string()))?;
            set(&mut observer, role, first, second);
            ends.extend(
                matches!(role, Role::Near | Role::Far | Role::PitchLow | Role::PitchHigh)
                    .then(|| format!("the field {name} has the value {text:?}")),
            );
        }
        match observer.limits.check() {
            Err(cause) if !ends.is_empty() => Err(Error::Input(format!("{}: {cause}", ends.join(" and ")))),
            _ => Ok(observer),
        }
    }
}

fn set(observer: &mut Observer, role: Role, value: f64, second: f64) {
    let limits = &mut observer.limits;
    let (azimuth, pitch) = (limits.azimuth.unwrap_or((0.0, 360.0)), limits.pitch.unwrap_or((-90.0, 90.0)));
    match role {
        Role::Height => observer.eye = Eye::Height(value),
        Role::Spot => {
            observer.eye = Eye::Altitude(value + if let Eye::Height(height) = observer.eye { height } else { 0.0 })
        }
        Role::Altitude => observer.eye = Eye::Altitude(value),
        Role::Target => observer.target_height = value,
        Role::Near => limits.min_distance = value,
        Role::Far => limits.max_distance = Some(value),
        Role::Azimuths => limits.azimuth = Some((value, second)),
        Role::AzimuthFrom => limits.azimuth = Some((value, azimuth.1)),
        Role::AzimuthTo => limits.azimuth = Some((azimuth.0, value)),
        Role::Pitches => limits.pitch = Some((value, second)),
        Role::PitchLow => limits.pitch = Some((value, pitch.1)),
        Role::PitchHigh => limits.pitch = Some((pitch.0, value)),
        Role::Weight => observer.weight = value,
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;
    use crate::sight::Position;

    #[test]
    fn numbers_are_read_as_people_write_them_or_not_at_all() {
        for text in [
            "1234.5",
            " 1234,5 ",
            "1,234.5",
            "1.234,5",
            "1 234,5",
            "1\u{a0}234,50",
            "1'234.5",
            "'1234.5",
            "+1.2345e3",
            "1,2345E+03",
        ] {
            assert_eq!(number(text, Decimals::Usual), Ok(1234.5), "{text}");
        }
        assert_eq!(
            (
                number("−0,125", Decimals::Usual),
                number("45,123", Decimals::Comma),
                number("4,982,950", Decimals::Usual)
            ),
            (Ok(-0.125), Ok(45.123), Ok(4_982_950.0))
        );
        let read = |text| {
            [Decimals::Point, Decimals::Comma, Decimals::Usual, Decimals::Unknown]
                .map(|decimals| number(text, decimals).ok())
        };
        assert_eq!(read("1.500"), [Some(1.5), Some(1500.0), Some(1.5), None]);
        assert_eq!(read("1,500"), [Some(1500.0), Some(1.5), None, None]);
        for text in ["1,234", "", "12 5", "1.2.3", "1,2,3", "10 m", "nan", "inf", "1e999", "1234 567", "45°30'"] {
            assert!(number(text, Decimals::Usual).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_text_in_any_field_gives_a_valid_observer_or_an_error(fields in prop::collection::vec((0..FIELDS.len(), "[-+0-9.,e ’−]{0,6}|\\PC{0,4}"), 0..5)) {
            let (names, values): (Vec<_>, Vec<_>) = fields.into_iter().map(|(field, value)| (FIELDS[field].0, value)).unzip();
            match Fields::new(&names, &Grid::new(1, 1, 1.0)).apply(&Observer::at(Position::Cell(0, 0)), &values, Decimals::Usual) {
                Ok(observer) => prop_assert!(observer.check(false).is_ok()),
                Err(cause) => prop_assert!(names.iter().any(|name| cause.to_string().contains(name))),
            }
        }
    }
}
