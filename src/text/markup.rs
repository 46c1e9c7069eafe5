//! Keeps a user's text from being read as markup.

use quick_xml::escape::escape;

/// `text` as it can stand between tags or in double quotes, in XML and in HTML.
pub(crate) fn escaped(text: &str) -> String {
    let is_forbidden = |c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}');
    escape(text.replace(is_forbidden, " ")).replace("&apos;", "'")
}
