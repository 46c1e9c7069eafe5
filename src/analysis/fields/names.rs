//! The columns that are known by their names, and what each sets.

use crate::sight::{Eye, Observer};
use crate::text::Heading;

/// The setting that a field gives. Where two fields would give the same setting, the one listed
/// first in [`FIELDS`] wins.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Role {
    Height,
    /// The ground's altitude under the observer, to which its height is added.
    Spot,
    Altitude,
    Target,
    TargetAltitude,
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

/// What a bare number in a column is measured in.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Unit {
    Metres,
    /// An angle or a weight.
    None,
    /// The terrain's own unit of height.
    StoredHeight,
    /// Map units, or metres on a latitude/longitude grid.
    Map,
    /// Map units, where a negative value is a horizontal radius and a positive one a slanting
    /// radius.
    SignedMap,
}

pub(super) struct Known {
    pub name: &'static str,
    pub role: Role,
    pub unit: Unit,
}

const fn known(name: &'static str, role: Role, unit: Unit) -> Known {
    Known { name, role, unit }
}

/// The first this many of [`FIELDS`] are the settings themselves.
pub(super) const SETTINGS: usize = 13;

/// The known names of fields: first ours, then ArcGIS's, then the Visibility Analysis plugin's for
/// QGIS.
pub(super) const FIELDS: &[Known] = &[
    known("observer_height", Role::Height, Unit::Metres),
    known("observer_altitude", Role::Altitude, Unit::Metres),
    known("target_height", Role::Target, Unit::Metres),
    known("target_altitude", Role::TargetAltitude, Unit::Metres),
    known("min_distance", Role::Near, Unit::Metres),
    known("max_distance", Role::Far, Unit::Metres),
    known("azimuth", Role::Azimuths, Unit::None),
    known("azimuth_from", Role::AzimuthFrom, Unit::None),
    known("azimuth_to", Role::AzimuthTo, Unit::None),
    known("pitch", Role::Pitches, Unit::None),
    known("pitch_low", Role::PitchLow, Unit::None),
    known("pitch_high", Role::PitchHigh, Unit::None),
    known("weight", Role::Weight, Unit::None),
    known("offseta", Role::Height, Unit::StoredHeight),
    known("spot", Role::Spot, Unit::StoredHeight),
    known("offsetb", Role::Target, Unit::StoredHeight),
    known("radius1", Role::Near, Unit::SignedMap),
    known("radius2", Role::Far, Unit::SignedMap),
    known("azimuth1", Role::AzimuthFrom, Unit::None),
    known("azimuth2", Role::AzimuthTo, Unit::None),
    known("vert1", Role::PitchHigh, Unit::None),
    known("vert2", Role::PitchLow, Unit::None),
    known("observ_hgt", Role::Height, Unit::Metres),
    known("target_hgt", Role::Target, Unit::Metres),
    known("radius_in", Role::Near, Unit::Map),
    known("radius", Role::Far, Unit::Map),
    known("azim_1", Role::AzimuthFrom, Unit::None),
    known("azim_2", Role::AzimuthTo, Unit::None),
    known("angle_down", Role::PitchLow, Unit::None),
    known("angle_up", Role::PitchHigh, Unit::None),
];

/// The headings of coordinates, by the setting that chooses another column for each.
pub(crate) const COORDINATES: [(&str, &[&str]); 4] = [
    (
        "x",
        &[
            "x",
            "easting",
            "eastings",
            "east",
            "xcoord",
            "xcoordinate",
            "pointx",
            "coordx",
            "rechtswert",
        ],
    ),
    (
        "y",
        &[
            "y",
            "northing",
            "northings",
            "north",
            "ycoord",
            "ycoordinate",
            "pointy",
            "coordy",
            "hochwert",
        ],
    ),
    ("lon", &["lon", "long", "lng", "longitude"]),
    ("lat", &["lat", "latitude"]),
];

/// Headings of numbers that are surely no height: keys, and the columns of our own tables.
const NO_HEIGHTS: [&str; 10] = [
    "entityhandle",
    "fid",
    "cat",
    "objectid",
    "ogcfid",
    "index",
    "observer",
    "rank",
    "gain",
    "coverage",
];

/// Parts of the words for a height in the languages of many studies.
const HEIGHT_WORDS: [&str; 24] = [
    "height",
    "hgt",
    "alt",
    "elev",
    "tip",
    "hub",
    "tall",
    "agl",
    "asl",
    "amsl",
    "aod",
    "mast",
    "tower",
    "höhe",
    "hoehe",
    "hohe",
    "hauteur",
    "hoogte",
    "højde",
    "höjd",
    "høyde",
    "wysoko",
    "высот",
    "高",
];

impl Role {
    /// Whether two roles give the same setting, so that one would undo the other.
    pub fn sets_same_as(self, other: Self) -> bool {
        let has = |range: Self, end: Self| {
            matches!(
                (range, end),
                (Self::Azimuths, Self::AzimuthFrom | Self::AzimuthTo)
                    | (Self::Pitches, Self::PitchLow | Self::PitchHigh)
            )
        };
        self == other || has(self, other) || has(other, self)
    }

    /// Whether a column that is chosen for it should keep another from applying.
    pub fn overlaps(self, other: Self) -> bool {
        self.sets_same_as(other) || (self, other) == (Self::Height, Self::Altitude)
    }
}

impl Known {
    /// A shapefile cuts names to ten letters.
    pub fn matches(&self, heading: &Heading) -> bool {
        [self.name, &self.name[..self.name.len().min(10)]]
            .iter()
            .any(|name| name.replace('_', "") == heading.key)
    }
}

pub(super) fn may_be_height(heading: &Heading) -> bool {
    let key = heading.key.as_str();
    !NO_HEIGHTS.contains(&key) && !COORDINATES.iter().any(|(_, keys)| keys.contains(&key))
}

pub(super) fn sounds_like_height(heading: &Heading) -> bool {
    let key = heading.key.as_str();
    ["z", "h", "ht", "hh", "th", "pointz", "zcoord"].contains(&key)
        || HEIGHT_WORDS.iter().any(|word| key.contains(word))
}

pub(super) fn sounds_like_top(heading: &Heading) -> bool {
    ["tip", "total", "gesamt"]
        .iter()
        .any(|word| heading.key.contains(word))
}

/// Gives an observer the value of a field. `second` is the other end of a range.
pub(super) fn set(observer: &mut Observer, role: Role, value: f64, second: f64) {
    let limits = &mut observer.limits;
    let azimuth = limits.azimuth.unwrap_or((0.0, 360.0));
    let pitch = limits.pitch.unwrap_or((-90.0, 90.0));
    match role {
        Role::Height => observer.eye = Eye::Height(value),
        Role::Spot => {
            observer.eye = Eye::Altitude(
                value
                    + if let Eye::Height(height) = observer.eye {
                        height
                    } else {
                        0.0
                    },
            )
        }
        Role::Altitude => observer.eye = Eye::Altitude(value),
        Role::Target => observer.target_height = value,
        Role::TargetAltitude => observer.target_altitude = Some(value),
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
