//! The files that a study has, and those of an earlier study that it outdates.

use std::io::Read;
use std::path::{Path, PathBuf};

use super::layers::Layer;
use super::subjects::Subjects;
use super::tables::{RECEPTORS, ROUTES, has_routes};
use super::themes::Theme;
use super::viewpoints::{PART_OF_STUDY, SCHEDULE};
use super::{method, report};
use crate::host::extension;
use crate::jobs::writing::qml;

/// A file of ours says so within this many bytes of its start.
const SIGNED_WITHIN: u64 = 1 << 20;

/// Every file of a study, from the top of its folder.
pub(super) fn files(subjects: &Subjects, themes: &[Theme]) -> Vec<PathBuf> {
    let mut files = Vec::from_iter(themes.iter().flat_map(|theme| theme.files()));
    files.extend(Layer::of(subjects).flat_map(Layer::files));
    files.extend(subjects.stations.iter().map(|station| station.file.clone()));

    if has_routes(subjects) {
        files.extend(ROUTES.map(String::from));
    }
    if !subjects.stations.is_empty() {
        files.push(SCHEDULE.into());
    }

    files.extend([RECEPTORS, method::FILE, report::FILE].map(String::from));
    files.into_iter().map(PathBuf::from).collect()
}

/// The files that an earlier study has left in a folder, and that are not among the `own` ones. They
/// would pass for parts of the new study.
pub(super) fn outdated(folder: &Path, own: &[PathBuf]) -> Vec<PathBuf> {
    if !folder.join(method::FILE).is_file() {
        return Vec::new();
    }

    let mut known = Vec::from_iter(Theme::all().into_iter().flat_map(Theme::files));
    known.extend(Layer::ALL.into_iter().flat_map(Layer::files));
    known.extend(ROUTES.into_iter().chain([SCHEDULE]).map(String::from));

    let wirelines = std::fs::read_dir(folder.join("wirelines"))
        .into_iter()
        .flatten();
    let wirelines = wirelines
        .flatten()
        .map(|entry| Path::new("wirelines").join(entry.file_name()));

    let candidates = known.into_iter().map(PathBuf::from).chain(wirelines);
    candidates
        .filter(|file| !own.contains(file) && is_ours(&folder.join(file)))
        .collect()
}

/// Whether a file that has the name of one of a study's was written by a study, and not by the user.
fn is_ours(file: &Path) -> bool {
    let signature = match extension(file).as_str() {
        "gpkg" => return qml::has_own_style_file(file),
        "csv" => "viewpoint,structure,distance,bearing,",
        "svg" => PART_OF_STUDY.1,
        "tif" | "qml" | "png" => env!("CARGO_PKG_NAME"),
        _ => return false,
    };

    let mut start = Vec::new();
    let read =
        std::fs::File::open(file).and_then(|file| file.take(SIGNED_WITHIN).read_to_end(&mut start));
    read.is_ok() && String::from_utf8_lossy(&start).contains(signature)
}
