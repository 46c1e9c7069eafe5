//! The kinds of value that an option can have, and how each is read from text or from JSON.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

use crate::host::number::Number;
use crate::jobs::files::CoverShapes;
use crate::text::{metres_per_unit, parse_frequency, parse_length, parse_point, parse_size};

/// The kind of an option's value.
#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Kind {
    /// On or off.
    Flag,
    /// A whole number from 0 up.
    Whole,
    /// Any number.
    Number,
    /// Metres from 0 up, or text with a unit.
    Length,
    /// Metres that may be negative, or text with a unit.
    Altitude,
    /// A number from 0 to 1, or a percentage.
    Share,
    /// Bytes, or text such as `256M`.
    Size,
    /// Megahertz, or text with a unit.
    Frequency,
    /// The name of a unit, or the metres in it.
    HeightUnit,
    /// An x and a y.
    Point,
    /// Two numbers.
    Range,
    /// Two lengths.
    LengthRange,
    /// One of the declared choices.
    Choice,
    /// Any text.
    Text,
    /// The name of a column.
    Column,
    /// Any number of texts.
    Texts,
    /// A raster to read.
    Raster,
    /// A vector layer or a table to read.
    Layer,
    /// Any number of rasters, and of layers with their heights.
    Covers,
    /// Any other file.
    File,
    /// A folder.
    Folder,
    /// A raster to write.
    NewRaster,
    /// A vector layer or a table to write.
    NewTable,
    /// Any number of the declared choices.
    Choices,
    /// The name of a column, or else a length.
    ColumnOrLength,
    /// Any number of vector layers or tables to read.
    Layers,
    /// A folder to write.
    NewFolder,
    /// An SVG or a PNG picture to write.
    NewPicture,
}

/// The value of an option.
#[derive(Clone, Debug)]
pub struct Given(pub(super) Value);

#[derive(Clone, Debug)]
pub(super) enum Value {
    Flag(bool),
    Whole(u64),
    Number(f64),
    Pair(f64, f64),
    Text(String),
    Path(PathBuf),
    Shapes(CoverShapes),
    List(Vec<Value>),
}

type Parsed<T> = Result<T, String>;

fn number(text: &str) -> Parsed<f64> {
    let parsed = text.trim().parse();
    parsed.map_err(|_| "give a number, with a point for decimals".into())
}

fn length(text: &str) -> Parsed<f64> {
    parse_length(text).map_err(|cause| cause.to_string())
}

fn pair(text: &str, read: fn(&str) -> Parsed<f64>) -> Parsed<Value> {
    match text.split_once(',').map(|(a, b)| (read(a), read(b))) {
        Some((Ok(first), Ok(second))) => Ok(Value::Pair(first, second)),
        _ => Err("give two numbers with a comma between them, and points for decimals".into()),
    }
}

fn share(text: &str) -> Parsed<f64> {
    let share = match text.strip_suffix('%') {
        Some(percent) => number(percent).map(|percent| percent / 100.0),
        None => number(text),
    };
    share.map_err(|_| "give a share such as 0.9 or 90%".into())
}

fn whole(text: &str) -> Parsed<u64> {
    let parsed = text.trim().parse();
    parsed.map_err(|_| "give a whole number from 0 up".into())
}

impl Given {
    /// A flag that is on.
    pub fn on() -> Self {
        Self(Value::Flag(true))
    }

    /// The name of a file, which need not be Unicode.
    pub fn path(path: PathBuf) -> Self {
        Self(Value::Path(path))
    }

    /// The values of an option that was given several times.
    pub fn list(items: impl IntoIterator<Item = Self>) -> Self {
        Self(Value::List(items.into_iter().map(|item| item.0).collect()))
    }
}

impl Kind {
    /// Whether the option may be given several times.
    pub fn is_list(self) -> bool {
        matches!(
            self,
            Self::Texts | Self::Covers | Self::Choices | Self::Layers
        )
    }

    /// Whether its value names a file or a folder.
    pub fn is_path(self) -> bool {
        use Kind::*;

        let is_read = matches!(self, Raster | Layer | Layers | Covers | File | Folder);
        is_read || matches!(self, NewRaster | NewTable | NewFolder | NewPicture)
    }

    /// Whether its value is text, in which a leading dash would more likely start the next flag.
    pub fn is_text(self) -> bool {
        use Kind::*;

        self.is_path()
            || matches!(
                self,
                Choice | Choices | Text | Texts | Column | ColumnOrLength
            )
    }

    /// Reads one value as a user typed it. An error says what to give instead.
    pub fn parse(self, text: &str) -> Result<Given, String> {
        let reason = |cause: crate::error::Error| cause.to_string();

        Ok(Given(match self {
            Self::Flag => return Err("give true or false".into()),
            Self::Whole => Value::Whole(whole(text)?),
            Self::Size => Value::Whole(parse_size(text).map_err(reason)?),
            Self::Number => Value::Number(number(text)?),
            Self::Length | Self::Altitude => Value::Number(length(text)?),
            Self::Share => Value::Number(share(text)?),
            Self::Frequency => Value::Number(parse_frequency(text).map_err(reason)?),
            Self::HeightUnit => Value::Number(metres_per_unit(text).map_err(reason)?),
            Self::Range => pair(text, number)?,
            Self::LengthRange => pair(text, length)?,
            Self::Point => {
                let (x, y) = parse_point(text).map_err(reason)?;
                Value::Pair(x, y)
            }
            _ if self.is_path() => Value::Path(text.into()),
            _ => Value::Text(text.into()),
        }))
    }

    /// Reads a value that a program gave. Text is read as a user's would be.
    pub(super) fn read_json(self, json: &Json) -> Parsed<Given> {
        match json {
            Json::Array(items) if self.is_list() => {
                let items: Parsed<Vec<_>> = items.iter().map(|one| self.read_item(one)).collect();
                items.map(Given::list)
            }
            _ if self.is_list() => Ok(Given::list([self.read_item(json)?])),
            _ => self.read_item(json),
        }
    }

    fn read_item(self, json: &Json) -> Parsed<Given> {
        let as_number = |json: &Json| match (self, json) {
            (Self::LengthRange, Json::String(text)) => length(text),
            _ => Number::deserialize(json)
                .map(|number| number.0)
                .map_err(|_| "give a number".to_owned()),
        };

        Ok(Given(match (self, json) {
            (_, Json::String(text)) => return self.parse(text),
            (Self::Choice | Self::ColumnOrLength, Json::Number(number)) => {
                return self.parse(number.to_string().trim_end_matches(".0"));
            }
            (Self::Flag, Json::Bool(is_on)) => Value::Flag(*is_on),
            (Self::Whole | Self::Size, Json::Number(number)) => {
                Value::Whole(whole(number.to_string().trim_end_matches(".0"))?)
            }
            (Self::Point | Self::Range | Self::LengthRange, _) => match json.as_array() {
                Some(ends) if ends.len() == 2 => {
                    Value::Pair(as_number(&ends[0])?, as_number(&ends[1])?)
                }
                _ => return Err("give two numbers".into()),
            },
            (Self::Covers, Json::Object(_)) => {
                Value::Shapes(CoverShapes::deserialize(json).map_err(|cause| cause.to_string())?)
            }
            (Self::Flag, _) => return Err("give true or false".into()),
            _ if self.is_text() => return Err("give text".into()),
            (Self::Whole | Self::Size, _) => return Err("give a whole number from 0 up".into()),
            _ => Value::Number(as_number(json)?),
        }))
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::{Config, RngSeed};

    use super::*;

    #[test]
    fn shares_may_be_percentages() {
        assert_eq!([share("0.9"), share("90 %")], [Ok(0.9), Ok(0.9)]);
    }

    proptest! {
        #![proptest_config(Config {
            cases: 1000,
            rng_seed: RngSeed::Fixed(1),
            failure_persistence: None,
            ..Config::default()
        })]

        #[test]
        fn a_pair_reads_back_from_text_and_from_json(x: f64, y: f64) {
            let from_text = Kind::Range.parse(&format!("{x}, {y:e}"));
            let written = serde_json::to_string(&[Number(x), Number(y)]).unwrap();
            let from_json = Kind::Range.read_json(&serde_json::from_str(&written).unwrap());

            for read in [from_text, from_json] {
                prop_assert!(matches!(read, Ok(Given(Value::Pair(a, b))) if (a, b) == (x, y)));
            }
        }
    }
}
