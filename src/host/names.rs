//! What the name of a dataset says about where it is.

use std::path::{Path, PathBuf};

/// The start of the name of something that a host holds, such as a layer in memory. A number of the
/// host's follows, then a slash, and then the name to show to the user.
const HELD: &str = "@held/";

const REMOTE_SYSTEMS: [&str; 7] = [
    "/vsicurl",
    "/vsis3",
    "/vsigs",
    "/vsiaz",
    "/vsiadls",
    "/vsioss",
    "/vsiswift",
];

pub(crate) fn is_held(name: &Path) -> bool {
    name.to_str().is_some_and(|name| name.starts_with(HELD))
}

pub(crate) fn is_remote(name: &Path) -> bool {
    let text = name.to_string_lossy();
    let has_address = text.contains("://") || REMOTE_SYSTEMS.iter().any(|kind| text.contains(kind));
    has_address && !is_held(name)
}

/// The name to show to the user.
pub(crate) fn shown(name: &Path) -> PathBuf {
    let held = name.to_str().and_then(|name| name.strip_prefix(HELD));
    match held.and_then(|held| held.split_once('/')) {
        Some((_, label)) => label.into(),
        None => name.into(),
    }
}

/// The extension of a file in lower case. What a host holds has none.
pub(crate) fn extension(name: &Path) -> String {
    let extension = name.extension().filter(|_| !is_held(name));
    extension
        .unwrap_or_default()
        .to_string_lossy()
        .to_lowercase()
}

/// Splits `FILE|layername=NAME`.
pub(crate) fn split_layer(file: &str) -> (&Path, Option<&str>) {
    match file.split_once("|layername=") {
        Some((path, layer)) if !is_held(file.as_ref()) => (path.as_ref(), Some(layer)),
        _ => (file.as_ref(), None),
    }
}
