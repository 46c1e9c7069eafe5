//! Reads a table of points as spreadsheets and people save it, in time linear in its length.

use crate::analysis::{COORDINATES, Choice};
use crate::jobs::reading::plain_text::PREAMBLE;
use crate::text::{Axis, Decimals, Heading, angle, metres_per_unit, number};

const DELIMITERS: [u8; 5] = *b",;\t| ";

/// The most bytes that the lines before the headings may take.
const HEADING_BYTES: usize = 1 << 16;

pub(crate) struct PointTable<'a> {
    pub headings: Vec<String>,
    pub lon_lat: bool,
    pub decimals: Decimals,
    /// The columns of x and y.
    columns: [usize; 2],
    delimiter: u8,
    /// The text from the headings on.
    text: &'a str,
    skipped_lines: usize,
    /// The headings, and a row of units under them if there is one, as the file has them.
    heads: Vec<Vec<String>>,
}

pub(crate) struct Row {
    pub line: usize,
    /// The row's coordinates, or `None` if both are empty.
    pub point: Option<(f64, f64)>,
    pub values: Vec<String>,
}

fn records(text: &[u8], delimiter: u8) -> impl Iterator<Item = (usize, Vec<String>)> {
    let reader = csv::ReaderBuilder::new()
        .has_headers(false)
        .flexible(true)
        .delimiter(delimiter)
        .from_reader(text);

    reader
        .into_records()
        .map_while(Result::ok)
        .map(move |record| {
            let start = record.position().map_or((1, 0), |position| {
                (position.line() as usize, position.byte() as usize)
            });

            let blank_lines = text[start.1..]
                .iter()
                .take_while(|&&byte| byte == b'\n')
                .count();

            let values = record
                .iter()
                .filter(|value| delimiter != b' ' || !value.is_empty());

            (
                start.0 + blank_lines,
                values.map(|value| value.trim().to_owned()).collect(),
            )
        })
}

/// The columns of x and y, and whether they are headed as longitude and latitude. A chosen pair
/// comes first.
fn coordinates(headings: &[String], choices: &[Choice]) -> Option<([usize; 2], bool)> {
    let chosen = |setting: &str| choices.iter().find(|choice| choice.setting == setting);
    let column = |(setting, keys): (&str, &[&str])| match chosen(setting) {
        Some(choice) => choice.find(headings),
        None => headings
            .iter()
            .position(|heading| keys.contains(&Heading::new(heading).key.as_str())),
    };

    let is_chosen = |pair: &[(&str, &[&str])]| pair.iter().any(|axis| chosen(axis.0).is_some());
    let mut pairs = COORDINATES
        .chunks(2)
        .zip([false, true])
        .filter(|(pair, _)| is_chosen(pair) || !is_chosen(&COORDINATES));
    pairs.find_map(|(pair, lon_lat)| Some(([column(pair[0])?, column(pair[1])?], lon_lat)))
}

impl<'a> PointTable<'a> {
    /// Finds the headings in a tidy text. `None` if no line has any for coordinates.
    pub fn find(text: &'a str, choices: &[Choice]) -> Option<Result<Self, String>> {
        let starts = text.split_inclusive('\n').scan(0, |at, line| {
            Some((std::mem::replace(at, *at + line.len()), line))
        });

        let starts = starts
            .take(PREAMBLE)
            .enumerate()
            .filter(|(_, (_, line))| *line != "\n");

        let mut tries = DELIMITERS.iter().flat_map(|&delimiter| {
            starts
                .clone()
                .map(move |(skipped, (start, _))| (skipped, &text[start..], delimiter))
        });

        tries.find_map(|(skipped_lines, text, delimiter)| {
            let (_, headings) =
                records(&text.as_bytes()[..text.len().min(HEADING_BYTES)], delimiter).next()?;
            let (columns, lon_lat) = coordinates(&headings, choices)?;

            let table = Self {
                heads: vec![headings.clone()],
                headings,
                lon_lat,
                decimals: Decimals::Usual,
                columns,
                delimiter,
                text,
                skipped_lines,
            };
            Some(table.studied())
        })
    }

    fn records(&self) -> impl Iterator<Item = (usize, Vec<String>)> {
        records(self.text.as_bytes(), self.delimiter)
            .skip(1)
            .map(|(line, values)| (line + self.skipped_lines, values))
    }

    fn cells<'v>(&self, values: &'v [String]) -> [&'v str; 2] {
        self.columns
            .map(|column| values.get(column).map_or("", String::as_str))
    }

    /// Looks at the table's rows, to find a row of units, the decimal mark, and coordinates that
    /// are angles.
    fn studied(mut self) -> Result<Self, String> {
        let mut known = std::collections::HashSet::new();

        // Headings that differ in their unit or their signs are different columns.
        if let Some(twice) = self
            .headings
            .iter()
            .find(|heading| !heading.is_empty() && !known.insert(heading.to_lowercase()))
        {
            return Err(format!("two columns are headed {twice:?}; rename one"));
        }

        let is_unit = |text: &str| {
            !text.is_empty()
                && Heading::new(&format!("({})", text.trim_matches(['(', ')', '[', ']'])))
                    .key
                    .is_empty()
        };

        let first = self
            .records()
            .map(|record| record.1)
            .find(|values| values.iter().any(|value| !value.is_empty()));

        if let Some(units) = first.filter(|values| self.cells(values).into_iter().all(is_unit)) {
            for (heading, unit) in self.headings.iter_mut().zip(&units) {
                if metres_per_unit(unit).is_ok_and(|metres| metres != 1.0)
                    && Heading::new(heading).unit.is_none()
                {
                    *heading = format!("{heading} ({})", unit.trim_matches(['(', ')', '[', ']']));
                }
            }

            self.heads.push(units);
        }

        // No longitude or latitude has thousands, so there any mark is the decimal one.
        let trial = if self.lon_lat {
            Decimals::Point
        } else {
            Decimals::Unknown
        };

        let mut marks = [false; 2];
        let mut angles = false;
        for (_, values) in self.records() {
            for text in self.cells(&values) {
                match text.chars().rfind(|c| ",.".contains(*c)) {
                    _ if number(text, trial).is_err() => angles |= angle(text).is_some(),
                    Some(mark) if text.matches(mark).count() == 1 => {
                        marks[usize::from(mark == ',')] = true
                    }
                    _ => {}
                }
            }
        }

        self.lon_lat |= angles;
        self.decimals = match marks {
            [true, false] => Decimals::Point,
            [false, true] => Decimals::Comma,
            [false, false] if self.delimiter != b';' => Decimals::Usual,
            _ => Decimals::Unknown,
        };
        Ok(self)
    }

    /// The rows that are not blank, a comment or the headings again.
    pub fn rows(&self) -> impl Iterator<Item = Result<Row, String>> {
        self.records().filter_map(|(line, values)| {
            let filled = values
                .iter()
                .rposition(|value| !value.is_empty())
                .map_or(0, |last| last + 1);

            let is_row = filled > 0
                && !self.heads.contains(&values)
                && !(filled == 1 && values[0].starts_with('#'));
            is_row.then(|| self.row(line, values, filled))
        })
    }

    fn row(&self, line: usize, values: Vec<String>, filled: usize) -> Result<Row, String> {
        let delimiter = self.delimiter as char;
        let count = self.headings.len();

        let is_row = |text: &str| {
            let values: Vec<_> = text
                .split(delimiter)
                .map(|value| value.trim().to_owned())
                .collect();

            self.cells(&values)
                .iter()
                .all(|text| self.coordinate(text).is_ok())
        };

        if values.iter().any(|value| value.lines().skip(1).any(is_row)) {
            return Err(format!(
                "line {line} opens a quote that is not closed; close it"
            ));
        }

        if filled > count {
            return Err(format!(
                "line {line} has {filled} values for {count} headings; put quotes around values that contain {delimiter:?}"
            ));
        }

        let texts = self.cells(&values);
        if texts == ["", ""] {
            return Ok(Row {
                line,
                point: None,
                values,
            });
        }

        let [first, second] = [0, 1].map(|i| {
            let heading = self.headings[self.columns[i]].replace('\n', " ");
            self.coordinate(texts[i]).map_err(|cause| {
                format!(
                    "line {line}: the field {heading} has the value {:?}: {cause}",
                    texts[i]
                )
            })
        });

        let point = match (first?, second?) {
            ((_, Some(a)), (_, Some(b))) if a == b => {
                return Err(format!(
                    "line {line} has {texts:?}; give one longitude and one latitude"
                ));
            }
            // The letters of the hemispheres know better than the headings.
            ((y, Some(Axis::Latitude)), (x, _))
            | ((y, _), (x, Some(Axis::Longitude)))
            | ((x, _), (y, _)) => (x, y),
        };

        Ok(Row {
            line,
            point: Some(point),
            values,
        })
    }

    fn coordinate(&self, text: &str) -> Result<(f64, Option<Axis>), &'static str> {
        // In a column of degrees, numbers with spaces between them are minutes and seconds.
        let as_angle = || {
            angle(text)
                .or_else(|| angle(&text.replacen(' ', "°", 1)))
                .filter(|_| self.lon_lat)
        };

        number(text, self.decimals)
            .map(|value| (value, None))
            .or_else(|cause| {
                as_angle()
                    .map(|angle| (angle.degrees, angle.axis))
                    .ok_or(cause)
            })
    }
}
