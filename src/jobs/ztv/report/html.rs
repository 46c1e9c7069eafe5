//! Builds a page of HTML. Every text that goes into it is escaped here.

use base64::Engine;
use base64::engine::general_purpose::STANDARD;

use crate::text::escaped;

/// The page may load nothing from outside itself, and may run nothing.
const POLICY: &str = "default-src 'none'; img-src data:; style-src 'unsafe-inline'";

/// What the cells of a table hold after its first column.
#[derive(Clone, Copy)]
pub enum Cells {
    Figures,
    Words,
}

pub struct Page(String);

impl Page {
    pub fn new(title: &str) -> Self {
        let mut page = Self(format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <meta http-equiv=\"Content-Security-Policy\" content=\"{POLICY}\">\n\
             <title>{}</title>\n<style>\n{}</style>\n</head>\n<body>\n",
            escaped(title),
            include_str!("style.css")
        ));

        page.element("h1", title);
        page
    }

    pub fn element(&mut self, tag: &'static str, text: &str) {
        self.0 += &format!("<{tag}>{}</{tag}>\n", escaped(text));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.element("p", text);
    }

    /// A paragraph in small print.
    pub fn aside(&mut self, text: &str) {
        self.0 += &format!("<p class=\"aside\">{}</p>\n", escaped(text));
    }

    pub fn begin_section(&mut self, class: &'static str, heading: &str) {
        self.0 += &format!("<section class=\"{class}\">\n");
        self.element("h2", heading);
    }

    pub fn end_section(&mut self) {
        self.0 += "</section>\n";
    }

    pub fn list(&mut self, items: &[String]) {
        self.0 += "<ul>\n";
        for item in items {
            self.element("li", item);
        }
        self.0 += "</ul>\n";
    }

    pub fn table(&mut self, cells: Cells, headings: &[impl AsRef<str>], rows: &[Vec<String>]) {
        let class = match cells {
            Cells::Figures => "figures",
            Cells::Words => "words",
        };

        self.0 += &format!("<table class=\"{class}\">\n<thead>");
        self.row("th", headings);
        self.0 += "</thead>\n<tbody>\n";

        for row in rows {
            self.row("td", row);
        }
        self.0 += "</tbody>\n</table>\n";
    }

    fn row(&mut self, tag: &'static str, cells: &[impl AsRef<str>]) {
        self.0 += "<tr>";
        for cell in cells {
            self.0 += &format!("<{tag}>{}</{tag}>", escaped(cell.as_ref()));
        }
        self.0 += "</tr>\n";
    }

    /// Puts the bytes of a picture into the page itself.
    pub fn picture(&mut self, media_type: &'static str, bytes: &[u8], description: &str) {
        let description = escaped(description);

        self.0 += &format!("<img alt=\"{description}\" src=\"data:{media_type};base64,");
        STANDARD.encode_string(bytes, &mut self.0);
        self.0 += "\">\n";
    }

    pub fn finish(self) -> String {
        self.0 + "</body>\n</html>\n"
    }
}
