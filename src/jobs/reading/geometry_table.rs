//! CSV files with a column of WKT, as people save them. GDAL reads only a tidy one, so it gets a
//! copy.

use std::io;
use std::path::{Path, PathBuf};

use tempfile::TempDir;

use super::plain_text::{PREAMBLE, tidy};
use crate::host::extension;
use crate::jobs::reading::encoding::Decoder;

const DELIMITERS: [u8; 4] = *b",;\t|";
const WKT_STARTS: [&str; 7] = [
    "POINT",
    "LINESTRING",
    "POLYGON",
    "MULTI",
    "GEOMETRYCOLLECTION",
    "CURVE",
    "COMPOUND",
];

/// A file in UTF-8 with commas, whose first line has the headings, and whose geometries are headed
/// WKT.
pub(super) struct TidyCopy(TempDir);

/// Where a text has its table.
struct Layout {
    delimiter: u8,
    /// The number of rows before the headings.
    skipped_rows: usize,
    geometry_column: usize,
}

pub(super) fn is_text(path: &Path) -> bool {
    ["csv", "tsv", "txt"].contains(&extension(path).as_str())
}

fn is_wkt(cell: &str) -> bool {
    let cell = cell.trim();
    let starts_with = |word: &&str| {
        cell.get(..word.len())
            .is_some_and(|start| start.eq_ignore_ascii_case(word))
    };
    let is_whole = cell.ends_with(')') && cell.matches('(').count() == cell.matches(')').count();

    is_whole && cell.contains(|c: char| c.is_ascii_digit()) && WKT_STARTS.iter().any(starts_with)
}

fn is_geometry_heading(cell: &str) -> bool {
    let usual = ["wkt", "wkt_geom", "geometry", "geom", "the_geom", "shape"];
    usual
        .iter()
        .any(|name| cell.trim().eq_ignore_ascii_case(name))
}

/// The rows that are not blank or a comment.
fn rows(text: &str, delimiter: u8) -> impl Iterator<Item = csv::StringRecord> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text.as_bytes());

    reader.into_records().map_while(Result::ok).filter(|row| {
        let filled = row.iter().filter(|cell| !cell.trim().is_empty()).count();
        filled > 1 || (filled == 1 && !row[0].starts_with('#'))
    })
}

impl Layout {
    fn find(text: &str, delimiter: u8) -> Option<Self> {
        let start = Vec::from_iter(rows(text, delimiter).take(PREAMBLE));
        let has_geometry =
            |(row, cells): (usize, &csv::StringRecord)| Some((row, cells.iter().position(is_wkt)?));
        let (first_row, geometry_column) = start.iter().enumerate().find_map(has_geometry)?;

        // The first features may have no geometry or a damaged one, so they could pass for
        // headings. Unless the column has a usual name, the headings are the last row that has no
        // number.
        let are_headings = |row: &csv::StringRecord| {
            let name = row.get(geometry_column).unwrap_or_default().trim();
            let is_number = |cell: &str| cell.trim().replace(',', ".").parse::<f64>().is_ok();

            !name.is_empty() && !row.iter().any(is_number)
        };
        let before = &start[..first_row];
        let named = before
            .iter()
            .position(|row| row.get(geometry_column).is_some_and(is_geometry_heading));
        let skipped_rows = named.or_else(|| before.iter().rposition(are_headings))?;

        Some(Self {
            delimiter,
            skipped_rows,
            geometry_column,
        })
    }
}

impl TidyCopy {
    /// Makes the copy, if the file is a table with a column of geometries. `source` names the file
    /// in messages.
    pub fn of(path: &Path, source: &str) -> io::Result<Option<Self>> {
        if !is_text(path) || !path.is_file() {
            return Ok(None);
        }

        let bytes = std::fs::read(path)?;
        let decoder = Decoder::new(&bytes, None);
        let text = tidy(&decoder.decode(&bytes));
        let Some(layout) = DELIMITERS
            .into_iter()
            .find_map(|delimiter| Layout::find(&text, delimiter))
        else {
            return Ok(None);
        };
        decoder.report(source);

        let copy = Self(tempfile::tempdir()?);
        copy.write(&text, &layout)?;

        let crs_file = path.with_extension("prj");
        if crs_file.is_file() {
            std::fs::copy(crs_file, copy.path().with_extension("prj"))?;
        }
        Ok(Some(copy))
    }

    pub fn path(&self) -> PathBuf {
        self.0.path().join("table.csv")
    }

    fn write(&self, text: &str, layout: &Layout) -> io::Result<()> {
        // With every cell in quotes, GDAL cannot take a space or a semicolon for the delimiter.
        let mut writer = csv::WriterBuilder::new()
            .flexible(true)
            .quote_style(csv::QuoteStyle::Always)
            .from_path(self.path())?;

        for (number, row) in rows(text, layout.delimiter)
            .skip(layout.skipped_rows)
            .enumerate()
        {
            let mut cells = Vec::from_iter(row.iter().map(str::trim));
            if number == 0 {
                cells[layout.geometry_column] = "WKT";
                // GDAL takes a file with one column for no table.
                cells.resize(cells.len().max(2), "");
            }

            writer.write_record(cells)?;
        }
        writer.flush()
    }
}
