//! Remedies in the words of the host. A message refers to a [`Setting`], and the host that made the call says
//! how its users change that: `--nodata`, `nodata=`, "Nodata value", or a remedy of its own.

use std::cell::{Cell, RefCell};
use std::fmt::Display;

/// Something that a message may ask the user to change.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Setting {
    Nodata,
    ZUnit,
    Band,
    TerrainCrs,
    /// Where a point that is off the terrain should be.
    Place,
    PointsCrs,
    Curvature,
    MaxDistance,
    ObserverAltitude,
    Field,
    /// The same for the z of 3-D points, which is no column to some hosts.
    ZField,
    Encoding,
    Layer,
    Targets,
    Memory,
    Overwrite,
    Format,
    Surface,
    Cover,
    ObserverOn,
    TargetOn,
    VoidHeight,
    Model,
    Projection,
    Output,
    HeightError,
    Group,
    Prepare,
    Index,
}

/// The key of each setting in a host's phrases, the command's phrase, and one that names no option.
const PHRASES: [(Setting, &str, &str, &str); 29] = [
    (
        Setting::Nodata,
        "nodata",
        "set --nodata {}",
        "set the nodata value to {}",
    ),
    (
        Setting::ZUnit,
        "z_unit",
        "set --z-unit {}",
        "set the unit of heights to {}",
    ),
    (Setting::Band, "band", "give --band {}", "choose band {}"),
    (
        Setting::TerrainCrs,
        "terrain_crs",
        "assign it a CRS (gdal_translate -a_srs {})",
        "give it a CRS such as {}",
    ),
    (
        Setting::Place,
        "place",
        "if it is in another CRS, name that (--at-crs)",
        "give it in the terrain's CRS",
    ),
    (
        Setting::PointsCrs,
        "points_crs",
        "name their CRS with --at-crs",
        "name their CRS",
    ),
    (
        Setting::Curvature,
        "curvature",
        "give --curvature",
        "turn curvature on",
    ),
    (
        Setting::MaxDistance,
        "max_distance",
        "give a maximum distance (--max-distance)",
        "give a maximum distance",
    ),
    (
        Setting::ObserverAltitude,
        "observer_altitude",
        "give an observer altitude",
        "give an observer altitude",
    ),
    (
        Setting::Field,
        "field",
        "give --field {}",
        "choose the field {}",
    ),
    (
        Setting::ZField,
        "z_field",
        "give --field {}",
        "choose the field {}",
    ),
    (
        Setting::Encoding,
        "encoding",
        "give --encoding",
        "name its encoding",
    ),
    (
        Setting::Layer,
        "layer",
        "choose one with --layer",
        "choose one",
    ),
    (
        Setting::Targets,
        "targets",
        "give the same file as --targets",
        "give the same points as targets",
    ),
    (
        Setting::Memory,
        "memory",
        "allow at least {}",
        "allow at least {}",
    ),
    (
        Setting::Overwrite,
        "overwrite",
        "give --overwrite to replace it",
        "allow overwriting to replace it",
    ),
    (Setting::Format, "format", "give --format", "name a format"),
    (
        Setting::Surface,
        "surface",
        "give it as --surface",
        "give it as a surface",
    ),
    (
        Setting::Cover,
        "cover",
        "give it as --cover",
        "give it as a cover",
    ),
    (
        Setting::ObserverOn,
        "observer_on",
        "give --observer-on top",
        "put the observer on top",
    ),
    (
        Setting::TargetOn,
        "target_on",
        "give --target-on top",
        "put the targets on top",
    ),
    (
        Setting::VoidHeight,
        "void_height",
        "give --void-height {}",
        "give voids a height of {}",
    ),
    (
        Setting::Model,
        "model",
        "give --model {}",
        "choose the {} model",
    ),
    (
        Setting::Projection,
        "projection",
        "assign it a projected CRS",
        "give the inverse of its projection",
    ),
    (
        Setting::Output,
        "output",
        "give --output {}",
        "choose the {} output",
    ),
    (
        Setting::HeightError,
        "height_error",
        "give --height-error",
        "give a height error",
    ),
    (
        Setting::Group,
        "group",
        "name a column with --group",
        "put them in fewer groups",
    ),
    (
        Setting::Prepare,
        "prepare",
        "run terrasight prepare again",
        "prepare the terrain again",
    ),
    (
        Setting::Index,
        "index",
        "give --index FILE",
        "name a file for the index",
    ),
];

thread_local! {
    /// Lines of `key=phrase`.
    static HOST_PHRASES: RefCell<String> = const { RefCell::new(String::new()) };
    static IN_HOST: Cell<bool> = const { Cell::new(false) };
}

/// Sets the phrases of this thread's host. Gives the first line that names no setting, and then sets nothing.
pub(crate) fn set_host_phrases(lines: &str) -> Result<(), &str> {
    let is_known = |line: &&str| {
        line.split_once('=')
            .is_some_and(|(key, _)| PHRASES.iter().any(|row| row.1 == key))
    };
    if let Some(unknown) = lines.lines().find(|line| !is_known(line)) {
        return Err(unknown);
    }
    HOST_PHRASES.with_borrow_mut(|own| lines.clone_into(own));
    Ok(())
}

/// Runs `work`, which does not unwind, with messages in the host's words and not the command's.
pub(crate) fn for_host<T>(work: impl FnOnce() -> T) -> T {
    let outer = IN_HOST.replace(true);
    let result = work();
    IN_HOST.set(outer);
    result
}

impl Setting {
    /// What the user should do, as an order such as "give --curvature". Empty if the host has no way.
    pub fn advice(self) -> String {
        let (_, key, command, plain) = PHRASES[self as usize];
        if !IN_HOST.get() {
            return command.into();
        }
        let own = |line: &'_ str| line.strip_prefix(key)?.strip_prefix('=').map(str::to_owned);
        HOST_PHRASES
            .with_borrow(|lines| lines.lines().find_map(own))
            .unwrap_or_else(|| plain.into())
    }

    /// The same with the value to set.
    pub fn set_to(self, value: impl Display) -> String {
        self.advice().replace("{}", &value.to_string())
    }
}

/// The end of a message: `lead`, and those of the remedies that the host has. Empty if it has none.
pub(crate) fn remedies<const N: usize>(lead: &str, remedies: [String; N]) -> String {
    let offered: Vec<_> = remedies
        .into_iter()
        .filter(|remedy| !remedy.is_empty())
        .collect();
    if offered.is_empty() {
        String::new()
    } else {
        format!("; {lead}{}", offered.join(", or "))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_host_gets_its_own_words_and_no_remedy_that_it_lacks() {
        assert!(
            PHRASES
                .iter()
                .enumerate()
                .all(|(i, row)| row.0 as usize == i && !row.3.contains("--"))
        );
        let said = || {
            remedies(
                "",
                [
                    Setting::Nodata.set_to(-9),
                    Setting::Band.set_to(2),
                    Setting::Curvature.advice(),
                ],
            )
        };
        assert_eq!(set_host_phrases("band=\nnodata=pass nodata={}"), Ok(()));
        assert_eq!(set_host_phrases("band=\nno_data=x"), Err("no_data=x"));
        assert_eq!(for_host(said), "; pass nodata=-9, or turn curvature on");
        assert_eq!(
            said(),
            "; set --nodata -9, or give --band 2, or give --curvature"
        );
    }
}
