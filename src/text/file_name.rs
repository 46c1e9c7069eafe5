//! Makes a file's name of a user's text.

/// A name takes at most this many bytes, which leaves room for a number and an extension.
const LONGEST: usize = 120;

/// Names that Windows keeps for devices, also with a digit or an extension after them.
const DEVICES: [&str; 6] = ["con", "prn", "aux", "nul", "com", "lpt"];

/// A name that every system takes, and that cannot lead out of its folder.
fn safe(text: &str) -> String {
    let is_forbidden =
        |character: char| character.is_control() || r#"/\:*?"<>|"#.contains(character);

    let mut name = String::new();
    for character in text.chars() {
        if name.len() + character.len_utf8() > LONGEST {
            break;
        }
        name.push(if is_forbidden(character) {
            '_'
        } else {
            character
        });
    }

    let name = name.trim_matches(['.', ' ']);
    let first = name.split('.').next().unwrap_or_default().to_lowercase();
    let is_device = DEVICES.contains(&first.trim_end_matches(|c: char| c.is_ascii_digit()));

    if name.is_empty() || is_device || name.starts_with('-') {
        format!("_{name}")
    } else {
        name.into()
    }
}

/// A safe name for each text. No two are alike, even on a disk that ignores case.
pub(crate) fn file_names<'a>(texts: impl IntoIterator<Item = &'a str>) -> Vec<String> {
    let mut taken = std::collections::HashSet::new();

    let name = |text: &str| {
        let plain = safe(text);
        let numbered = (2..).map(|number| format!("{plain} ({number})"));

        let mut choices = std::iter::once(plain.clone()).chain(numbered);
        choices
            .find(|name| taken.insert(name.to_lowercase()))
            .unwrap_or_default()
    };
    texts.into_iter().map(name).collect()
}
