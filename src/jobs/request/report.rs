//! How a job ended, for people and for programs.

use serde_json::{Value as Json, json};

use crate::jobs::writing::style::Style;

/// How a job ended.
#[derive(Default)]
pub struct Report {
    /// The summary as one line for people.
    pub text: String,
    /// The summary as JSON for programs.
    pub summary: Json,
    /// A table of figures for people, if those are the job's result.
    pub listing: String,
    /// The style of the main output.
    pub(super) style: Option<Style>,
}

impl Report {
    /// The report for a host, with the style of each output by the name of its option.
    pub(crate) fn to_json(&self) -> Json {
        json!({
            "text": self.text,
            "summary": self.summary,
            "styles": {"out": self.style, "polygons": Style::visible_area()},
        })
    }
}
