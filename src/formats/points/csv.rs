//! Reads a table of points as spreadsheets and people save it.

use crate::analysis::{Decimals, key, number};

/// Pairs of headings, and whether they are longitude and latitude.
const COORDINATES: [(&[&str], &[&str], bool); 2] = [
    (
        &["x", "easting", "east", "xcoord", "xcoordinate", "pointx", "coordx"],
        &["y", "northing", "north", "ycoord", "ycoordinate", "pointy", "coordy"],
        false,
    ),
    (&["lon", "long", "lng", "longitude"], &["lat", "latitude"], true),
];
const DELIMITERS: [u8; 5] = *b",;\t| ";
/// The lines of titles and notes that may come before the headings.
const PREAMBLE: usize = 50;

pub(crate) struct PointTable {
    pub headings: Vec<String>,
    pub lon_lat: bool,
    pub decimals: Decimals,
    pub guessed_encoding: bool,
    pub rows: Vec<Row>,
}

pub(crate) struct Row {
    pub line: usize,
    /// `None` if both coordinates are empty.
    pub point: Option<(f64, f64)>,
    pub values: Vec<String>,
}

/// The text, and whether its encoding is a guess.
fn decode(bytes: &[u8]) -> (String, bool) {
    let zeros = |parity: usize| {
        bytes.iter().take(200).skip(parity).step_by(2).filter(|&&byte| byte == 0).count() * 4 > bytes.len().min(200)
    };
    let encoding = match (zeros(1), zeros(0)) {
        (true, _) => encoding_rs::UTF_16LE,
        (_, true) => encoding_rs::UTF_16BE,
        _ if std::str::from_utf8(bytes).is_ok() => encoding_rs::UTF_8,
        _ => encoding_rs::WINDOWS_1252,
    };
    // A byte-order mark overrides the guess.
    let (text, used, _) = encoding.decode(bytes);
    (
        text.replace("\r\n", "\n").replace('\r', "\n").replace(['\u{feff}', '\u{1a}'], ""),
        used == encoding_rs::WINDOWS_1252,
    )
}

fn records(text: &str, delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let reader =
        csv::ReaderBuilder::new().has_headers(false).flexible(true).delimiter(delimiter).from_reader(text.as_bytes());
    reader.into_records().map_while(Result::ok).map(move |record| {
        let start = record.position().map_or((1, 0), |position| (position.line() as usize, position.byte() as usize));
        let blank_lines = text.as_bytes()[start.1..].iter().take_while(|&&byte| byte == b'\n').count();
        let values = record.iter().filter(|value| delimiter != b' ' || !value.is_empty());
        (start.0 + blank_lines, values.map(|value| value.trim().to_owned()).collect())
    })
}

/// The columns of x and y, and whether they are longitude and latitude.
fn coordinates(headings: &[String]) -> Option<(usize, usize, bool)> {
    let column = |names: &[&str]| headings.iter().position(|heading| names.contains(&key(heading).as_str()));
    COORDINATES.iter().find_map(|&(x, y, lon_lat)| Some((column(x)?, column(y)?, lon_lat)))
}

/// `None` if no line has headings for coordinates.
pub(crate) fn parse(bytes: &[u8]) -> Option<Result<PointTable, String>> {
    let (text, guessed_encoding) = decode(bytes);
    let starts = text
        .split_inclusive('\n')
        .scan(0, |at, line| Some((std::mem::replace(at, *at + line.len()), line)))
        .take(PREAMBLE);
    let mut tries = DELIMITERS
        .iter()
        .flat_map(|&delimiter| starts.clone().enumerate().map(move |(skipped, start)| (skipped, start, delimiter)));
    tries.find_map(|(skipped, (start, line), delimiter)| {
        let (_, headings) = records(line, delimiter).next()?;
        let columns = coordinates(&headings)?;
        Some(
            read_rows(&text[start..], skipped, delimiter, headings, columns)
                .map(|table| PointTable { guessed_encoding, ..table }),
        )
    })
}

/// The mark that a file's coordinates show to be its decimal one. No longitude or latitude has thousands.
fn decimal_mark(coordinates: impl Iterator<Item = String>, lon_lat: bool, delimiter: u8) -> Decimals {
    let clear =
        coordinates.filter(|text| number(text, if lon_lat { Decimals::Point } else { Decimals::Unknown }).is_ok());
    let marks = clear
        .filter_map(|text| text.chars().rfind(|c| ",.".contains(*c)).filter(|&mark| text.matches(mark).count() == 1));
    match marks.fold((false, false), |(point, comma), mark| (point || mark == '.', comma || mark == ',')) {
        (true, false) => Decimals::Point,
        (false, true) => Decimals::Comma,
        (false, false) if delimiter != b';' => Decimals::Usual,
        _ => Decimals::Unknown,
    }
}

fn read_rows(
    text: &str,
    skipped: usize,
    delimiter: u8,
    headings: Vec<String>,
    (x, y, lon_lat): (usize, usize, bool),
) -> Result<PointTable, String> {
    let twice = headings
        .iter()
        .enumerate()
        .find(|(i, one)| !key(one).is_empty() && headings[..*i].iter().any(|other| key(other) == key(one)));
    if let Some((_, heading)) = twice {
        return Err(format!("two columns are headed {heading:?}; rename one"));
    }
    let coordinates = records(text, delimiter).flat_map(|(_, values)| [x, y].map(|column| values.get(column).cloned()));
    let (decimals, mut rows) = (decimal_mark(coordinates.flatten(), lon_lat, delimiter), Vec::new());
    for (line, values) in records(text, delimiter).map(|(line, values)| (line + skipped, values)) {
        let filled = values.iter().rposition(|value| !value.is_empty()).map_or(0, |last| last + 1);
        if filled == 0 || values == headings || (filled == 1 && values[0].starts_with('#')) {
            continue;
        }
        if filled > headings.len() {
            return Err(format!(
                "line {line} has {filled} values for {} headings; put quotes around values that contain {:?}",
                headings.len(),
                delimiter as char
            ));
        }
        let swallows_a_row = |value: &String| {
            value.lines().skip(1).any(|line| line.matches(delimiter as char).count() + 1 >= headings.len())
        };
        if text.matches('"').count() % 2 == 1 && values.iter().any(swallows_a_row) {
            return Err(format!("line {line} opens a quote that is not closed; close it"));
        }
        let value = |column: usize| values.get(column).map_or("", String::as_str);
        let is_unit = |column: usize| {
            ["m", "ft", "deg", "degrees", "metres", "meters", ""].contains(&key(value(column)).as_str())
        };
        if rows.is_empty() && [x, y].iter().all(|&column| !value(column).is_empty() && is_unit(column)) {
            continue;
        }
        let coordinate = |column: usize| {
            number(value(column), decimals).map_err(|cause| {
                format!("line {line}: the field {} has the value {:?}: {cause}", headings[column], value(column))
            })
        };
        let point =
            if value(x).is_empty() && value(y).is_empty() { None } else { Some((coordinate(x)?, coordinate(y)?)) };
        rows.push(Row { line, point, values });
    }
    Ok(PointTable { headings, lon_lat, decimals, guessed_encoding: false, rows })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::parse;

    proptest! {
        #![proptest_config(Config { cases: 3000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

        #[test]
        fn any_bytes_give_finite_points_or_a_one_line_error(text in "(x,y|X;Y;id|lon\tlat|x y)?\n?([-0-9.,;\"\n\r\t xy#é]{0,40})", noise: Vec<u8>, at in 0..80_usize) {
            let mut bytes = text.into_bytes();
            if at < bytes.len() {
                bytes.splice(at..at, noise.into_iter().take(3));
            }
            match parse(&bytes) {
                Some(Ok(table)) => prop_assert!(table.rows.iter().flat_map(|row| row.point).all(|(x, y)| x.is_finite() && y.is_finite())),
                Some(Err(cause)) => prop_assert!(!cause.contains('\n')),
                None => prop_assert!(!bytes.starts_with(b"x,y\n") || bytes.contains(&0)),
            }
        }
    }
}
