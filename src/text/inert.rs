//! Keeps a user's text from being run as a formula.

use std::borrow::Cow;

/// `text` as the GDAL driver `format` should get it. Where it would become a formula, an apostrophe
/// marks it as text.
pub(crate) fn inert<'a>(text: &'a str, format: &str) -> Cow<'a, str> {
    let is_formula = match format {
        "CSV" => {
            let is_number = || text.parse::<f64>().is_ok_and(f64::is_finite);
            text.starts_with(['\t', '\r'])
                || (text.trim_start().starts_with(['=', '+', '-', '@']) && !is_number())
        }
        "ODS" => text
            .get(..4)
            .is_some_and(|start| start.eq_ignore_ascii_case("of:=")),
        _ => false,
    };

    if is_formula {
        format!("'{text}").into()
    } else {
        text.into()
    }
}
