//! Writes options down as they were given, so that a job can be repeated.

use serde_json::{Map, Value as Json, json};

use super::declaration::{Declaration, Role};
use super::options::Options;
use super::value::{Kind, Value};
use crate::jobs::files::CoverShapes;
use crate::jobs::ztv::public_name;
use crate::text::metres_per_unit;

impl Options {
    /// Every option of the job by its name. One that was not given is null.
    pub(super) fn as_json(&self) -> Map<String, Json> {
        let entry = |option: &Declaration| {
            let value = self.value(option.name).map_or(Json::Null, json_of);
            (option.name.into(), value)
        };
        self.command.declarations().map(entry).collect()
    }

    /// The command line that runs the job again over its own output.
    pub(super) fn as_command(&self) -> String {
        let mut arguments = vec!["terrasight".into(), self.command.name().into()];
        let mut flags = Vec::new();

        for option in self.command.declarations() {
            let Some(value) = self.value(option.name).filter(|_| self.has(option.name)) else {
                continue;
            };

            match option.role {
                Role::Argument => arguments.extend(words_of(option.kind, value)),
                Role::Flag if option.name != "overwrite" => flags.extend(as_flags(option, value)),
                _ => {}
            }
        }
        flags.push("--overwrite".into());

        let quoted = |word: &String| shlex::try_quote(word).unwrap_or_default().into_owned();
        Vec::from_iter(arguments.iter().chain(&flags).map(quoted)).join(" ")
    }
}

fn as_flags(option: &Declaration, value: &Value) -> Vec<String> {
    let flag = format!("--{}", option.name.replace('_', "-"));
    if option.kind == Kind::Flag {
        return vec![flag];
    }

    // A value that starts with a dash would be taken for the next flag.
    let with_flag = |word: String| {
        if word.starts_with('-') {
            vec![format!("{flag}={word}")]
        } else {
            vec![flag.clone(), word]
        }
    };
    words_of(option.kind, value)
        .into_iter()
        .flat_map(with_flag)
        .collect()
}

/// A value as it would be typed. A list has a word for each of its items.
fn words_of(kind: Kind, value: &Value) -> Vec<String> {
    vec![match value {
        Value::List(items) => return items.iter().flat_map(|item| words_of(kind, item)).collect(),
        Value::Number(metres) if kind == Kind::HeightUnit => name_of_unit(*metres),
        Value::Flag(is_on) => is_on.to_string(),
        Value::Whole(number) => number.to_string(),
        Value::Number(number) => number.to_string(),
        Value::Pair(first, second) => format!("{first},{second}"),
        Value::Text(text) => text.clone(),
        Value::Path(path) => public_name(path),
        Value::Shapes(shapes) => cover_word(shapes),
    }]
}

fn json_of(value: &Value) -> Json {
    match value {
        Value::List(items) => items.iter().map(json_of).collect(),
        Value::Flag(is_on) => json!(is_on),
        Value::Whole(number) => json!(number),
        Value::Number(number) => json!(number),
        Value::Pair(first, second) => json!([first, second]),
        Value::Text(text) => json!(text),
        Value::Path(path) => json!(public_name(path)),
        Value::Shapes(shapes) => json!(cover_word(shapes)),
    }
}

fn name_of_unit(metres: f64) -> String {
    let mut names = ["m", "ft", "us-ft", "dm", "cm", "mm", "km", "yd"].into_iter();
    let name = names.find(|name| metres_per_unit(name) == Ok(metres));
    name.map_or(metres.to_string(), String::from)
}

fn cover_word(shapes: &CoverShapes) -> String {
    let column = shapes.field.clone().or(shapes.field_or_height.clone());
    let height = column.or(shapes.height.map(|metres| metres.to_string()));
    format!(
        "{}:{}",
        public_name(shapes.file.as_ref()),
        height.unwrap_or_default()
    )
}
