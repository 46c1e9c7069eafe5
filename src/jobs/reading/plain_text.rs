//! What every reader of a table in plain text has to allow for.

/// The most lines of titles and notes that may come before the headings.
pub(crate) const PREAMBLE: usize = 50;

/// A text with plain line ends, and without the marks that editors leave in it.
pub(crate) fn tidy(text: &str) -> String {
    let mut tidied = String::with_capacity(text.len());
    for (c, next) in text.chars().zip(text.chars().skip(1).chain(['\0'])) {
        match (c, next) {
            ('\r', '\n') | ('\u{feff}' | '\u{1a}' | '\u{200b}', _) => {}
            ('\r', _) => tidied.push('\n'),
            _ => tidied.push(c),
        }
    }
    tidied
}
