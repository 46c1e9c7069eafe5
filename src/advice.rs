//! Remedies in the words of the caller.
//!
//! A message refers to a [`Setting`], and each kind of caller has its own phrase for changing that
//! setting: `--nodata` in the command, `Input::nodata` in Rust, `nodata=` in Python.

use std::cell::{Cell, RefCell};
use std::fmt::Display;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// The ways to tell a user to change one setting. `{}` stands for the value to set.
struct Phrases {
    /// The name by which a host of the C ABI gives its own phrase.
    key: &'static str,
    command: &'static str,
    rust: &'static str,
    /// The phrase for a host that gave none. It names no option.
    plain: &'static str,
}

macro_rules! settings {
    ($($(#[$doc:meta])* $name:ident: $key:literal, $command:literal, $rust:literal, $plain:literal;)*) => {
        /// A setting that a message may ask the user to change.
        #[derive(Clone, Copy, PartialEq)]
        pub(crate) enum Setting {
            $($(#[$doc])* $name,)*
        }

        const PHRASES: &[Phrases] = &[
            $(Phrases { key: $key, command: $command, rust: $rust, plain: $plain },)*
        ];
    };
}

// Each row has the key, and then the phrases of the command, of Rust and of any other host.
settings! {
    Nodata: "nodata",
        "set --nodata {}", "set `nodata` to {}", "set the nodata value to {}";
    ZUnit: "z_unit",
        "set --z-unit {}", "set `z_unit` to the metres in 1 {}", "set the unit of heights to {}";
    Band: "band",
        "give --band {}", "set `Input::band` to {}", "choose band {}";
    TerrainCrs: "terrain_crs",
        "assign it a CRS (gdal_translate -a_srs {})",
        "set `Grid::crs` to a CRS such as {}",
        "give it a CRS such as {}";
    /// The coordinates of a point that is off the terrain.
    Place: "place",
        "if it is in another CRS, name that (--at-crs)",
        "give it in the terrain's CRS",
        "give it in the terrain's CRS";
    PointsCrs: "points_crs",
        "name their CRS with --at-crs", "name their CRS in `Input::at_crs`", "name their CRS";
    /// How to get another datum shift than the one that was chosen.
    Operation: "operation",
        "reproject them first", "reproject them first", "reproject them first";
    Curvature: "curvature",
        "give --curvature", "set `curvature` to `Some(true)`", "turn curvature on";
    MaxDistance: "max_distance",
        "give a maximum distance (--max-distance)",
        "give a maximum distance (`max_distance`)",
        "give a maximum distance";
    ObserverAltitude: "observer_altitude",
        "give an observer altitude",
        "give an observer altitude (`Eye::Altitude`)",
        "give an observer altitude";
    Field: "field",
        "give --field {}", "add {} to `Points::fields`", "choose the field {}";
    /// The choice of the z of 3-D points, which some hosts do not offer as a column.
    ZField: "z_field",
        "give --field {}", "add {} to `Points::fields`", "choose the field {}";
    Encoding: "encoding",
        "give --encoding", "set `Points::encoding`", "name its encoding";
    Layer: "layer",
        "choose one with --layer", "choose one by its name", "choose one";
    Targets: "targets",
        "give the same file as --targets",
        "give the same points as `targets`",
        "give the same points as targets";
    Memory: "memory",
        "allow at least {}", "allow at least {}", "allow at least {}";
    Overwrite: "overwrite",
        "give --overwrite to replace it",
        "set `overwrite` to replace it",
        "allow overwriting to replace it";
    Format: "format",
        "give --format", "set `Destination::format`", "name a format";
    Surface: "surface",
        "give it as --surface", "give it as `LayerKind::Surface`", "give it as a surface";
    Cover: "cover",
        "give it as --cover", "give it as `LayerKind::Cover`", "give it as a cover";
    /// How to give a height to the shapes of the cover whose name is the value.
    CoverHeight: "cover_height",
        "give it with metres after a colon, as in {}:15",
        "give it with metres after a colon, as in {}:15",
        "give it with metres after a colon, as in {}:15";
    ObserverOn: "observer_on",
        "give --observer-on top", "set `observer_on` to `Footing::Top`", "put the observer on top";
    TargetOn: "target_on",
        "give --target-on top", "set `target_on` to `Footing::Top`", "put the targets on top";
    VoidHeight: "void_height",
        "give --void-height {}", "set `void_height` to {}", "give voids a height of {}";
    SeaLevel: "sea_level",
        "give --sea-level {}", "set `sea_level` to {}", "give a sea level of {}";
    CoverCells: "cover_cells",
        "give --cover-cells {}", "set `cover_cells` to {}", "let polygons cover the {} cells";
    CoverRange: "cover_range",
        "give --cover-range {}", "set `cover_range` to ({})", "give a cover range of {}";
    Mutual: "mutual",
        "give --mutual", "set `LinkOptions::mutual`", "make the heights mutual";
    Where: "where",
        "pick features with --where \"{}\"",
        "pick features with a `Points::filter` of {}",
        "pick features with the filter {}";
    Crop: "crop",
        "give --crop", "", "";
    Model: "model",
        "give --model {}", "set `Method::model` to {}", "choose the {} model";
    Projection: "projection",
        "assign it a projected CRS", "set `Crs::to_lon_lat`", "give the inverse of its projection";
    Output: "output",
        "give --output {}", "set `output` to {}", "choose the {} output";
    HeightError: "height_error",
        "give --height-error", "set `Method::height_error`", "give a height error";
    Group: "group",
        "name a column with --group",
        "put them in fewer groups with `Observers::set_group`",
        "put them in fewer groups";
    Frequency: "frequency",
        "give --frequency", "set `Method::frequency`", "give a frequency";
    Tip: "tip",
        "give --tip with a column or a length", "", "choose the column of the tips, or a length";
    Hub: "hub",
        "give --hub with a column or a length", "", "choose the column of the hubs, or a length";
    View: "view",
        "give --view {}", "", "choose a view of {}";
    Prepare: "prepare",
        "run terrasight prepare again", "call `io::prepare` again", "prepare the terrain again";
    Index: "index",
        "give --index FILE", "set `Input::index`", "name a file for the index";
}

/// Whether this process is the `terrasight` command.
static IS_COMMAND: AtomicBool = AtomicBool::new(false);

thread_local! {
    /// The phrases of this thread's host, as lines of `key=phrase`.
    static HOST_PHRASES: RefCell<String> = const { RefCell::new(String::new()) };
    /// Whether this thread is in a call of the C ABI.
    static IN_HOST: Cell<bool> = const { Cell::new(false) };
}

/// Makes remedies name the flags of the `terrasight` command.
#[cfg(feature = "gdal")]
pub fn use_command_phrases() {
    IS_COMMAND.store(true, Relaxed);
}

/// Sets the phrases of this thread's host. If a line names no setting, it is the error and nothing
/// is set.
pub(crate) fn set_host_phrases(lines: &str) -> Result<(), &str> {
    let is_known = |line: &&str| {
        line.split_once('=')
            .is_some_and(|(key, _)| PHRASES.iter().any(|phrases| phrases.key == key))
    };
    if let Some(unknown) = lines.lines().find(|line| !is_known(line)) {
        return Err(unknown);
    }

    HOST_PHRASES.with_borrow_mut(|own| lines.clone_into(own));
    Ok(())
}

/// Runs `work`, which must not unwind, with remedies in the words of this thread's host.
pub(crate) fn for_host<T>(work: impl FnOnce() -> T) -> T {
    let outer = IN_HOST.replace(true);
    let result = work();
    IN_HOST.set(outer);
    result
}

fn host_phrase(key: &str) -> Option<String> {
    let phrase_in = |line: &str| Some(line.strip_prefix(key)?.strip_prefix('=')?.to_owned());
    HOST_PHRASES.with_borrow(|lines| lines.lines().find_map(phrase_in))
}

impl Setting {
    /// What the user should do, as an order such as "give --curvature". It is empty if the host
    /// has no way to change the setting.
    pub fn advice(self) -> String {
        let phrases = &PHRASES[self as usize];

        if IN_HOST.get() {
            host_phrase(phrases.key).unwrap_or_else(|| phrases.plain.into())
        } else if IS_COMMAND.load(Relaxed) {
            phrases.command.into()
        } else {
            phrases.rust.into()
        }
    }

    /// The advice to give the setting a value.
    pub fn set_to(self, value: impl Display) -> String {
        self.advice().replace("{}", &value.to_string())
    }
}

/// Builds the end of a message from `lead` and the remedies that the host has. It is empty if the
/// host has none.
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

    fn said() -> String {
        let advice = [
            Setting::Nodata.set_to(-9),
            Setting::Band.set_to(2),
            Setting::Curvature.advice(),
        ];
        remedies("", advice)
    }

    #[test]
    fn a_host_gets_its_own_words_and_no_remedy_that_it_lacks() {
        assert_eq!(set_host_phrases("band=\nnodata=pass nodata={}"), Ok(()));
        assert_eq!(set_host_phrases("band=\nno_data=x"), Err("no_data=x"));

        assert_eq!(for_host(said), "; pass nodata=-9, or turn curvature on");
    }

    #[test]
    fn a_rust_caller_is_told_of_fields_and_never_of_flags() {
        assert_eq!(
            said(),
            "; set `nodata` to -9, or set `Input::band` to 2, or set `curvature` to `Some(true)`"
        );

        for phrases in PHRASES {
            assert!(!phrases.rust.contains("--") && !phrases.plain.contains("--"));
        }
    }
}
