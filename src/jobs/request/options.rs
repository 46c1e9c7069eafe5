//! The options that a user gave to one job.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use serde_json::Value as Json;

use super::command::Command;
use super::declaration::{Declaration, Role};
use super::value::{Given, Value};
use crate::error::{Error, Result, fail};

/// A job with the values of its options.
#[derive(Clone)]
pub struct Options {
    pub(super) command: Command,
    values: BTreeMap<&'static str, Value>,
}

impl Options {
    /// A job with no option set.
    pub fn new(command: Command) -> Self {
        Self {
            command,
            values: BTreeMap::new(),
        }
    }

    /// Gives one of the job's options a value of its kind.
    pub fn set(&mut self, option: &Declaration, value: Given) {
        self.values.insert(option.name, value.0);
    }

    /// Reads a JSON object whose keys are the names of options. A null is an option that is not
    /// given.
    pub(crate) fn from_json(command: Command, text: &str) -> Result<Self> {
        let given: serde_json::Map<String, Json> = serde_json::from_str(text)
            .map_err(|cause| Error::Argument(format!("the options are no JSON object: {cause}")))?;
        let mut options = Self::new(command);

        for (name, json) in given.iter().filter(|(_, json)| !json.is_null()) {
            let Some(option) = options.declaration(name) else {
                let listed = command
                    .declarations()
                    .filter(|one| one.role != Role::ForHosts);
                let names: Vec<_> = listed.map(|option| option.name).collect();

                fail!(
                    Argument,
                    "{command} has no option {name:?}; it has {}",
                    names.join(", ")
                );
            };

            match option.kind.read_json(json) {
                Ok(value) => options.set(option, value),
                Err(remedy) => fail!(Argument, "{name} is {json}: {remedy}"),
            }
        }
        Ok(options)
    }

    fn declaration(&self, name: &str) -> Option<&'static Declaration> {
        let mut declarations = self.command.declarations();
        declarations.find(|option| option.name == name)
    }

    pub(super) fn value(&self, name: &str) -> Option<&Value> {
        self.values.get(name)
    }

    pub(super) fn has(&self, name: &str) -> bool {
        !matches!(self.values.get(name), None | Some(Value::Flag(false)))
    }

    /// Refuses options that are missing, or that do not go together.
    pub(super) fn check_combination(&self) -> Result<()> {
        for option in self.command.declarations() {
            let name = option.name;
            if !self.has(name) {
                if option.required_by.contains(&self.command) {
                    fail!(Argument, "{} needs {name}", self.command);
                }
                continue;
            }

            if let Some(other) = option.conflicts.iter().find(|other| self.has(other)) {
                fail!(Argument, "give either {name} or {other}");
            }

            let is_missing = |other: &&&str| self.declaration(other).is_some() && !self.has(other);
            if let Some(other) = option.needs.iter().find(is_missing) {
                fail!(Argument, "{name} needs {other}");
            }
        }
        Ok(())
    }

    /// A flag that is given, whether as on or as off.
    pub(super) fn switch(&self, name: &str) -> Option<bool> {
        match self.values.get(name)? {
            Value::Flag(is_on) => Some(*is_on),
            _ => None,
        }
    }

    pub(super) fn whole(&self, name: &str) -> Option<u64> {
        match self.values.get(name)? {
            Value::Whole(number) => Some(*number),
            _ => None,
        }
    }

    pub(super) fn count(&self, name: &str) -> Option<usize> {
        let number = self.whole(name)?;
        Some(number.try_into().unwrap_or(usize::MAX))
    }

    pub(super) fn number(&self, name: &str) -> Option<f64> {
        match self.values.get(name)? {
            Value::Number(number) => Some(*number),
            _ => None,
        }
    }

    pub(super) fn pair(&self, name: &str) -> Option<(f64, f64)> {
        match self.values.get(name)? {
            Value::Pair(first, second) => Some((*first, *second)),
            _ => None,
        }
    }

    pub(super) fn text(&self, name: &str) -> Option<String> {
        match self.values.get(name)? {
            Value::Text(text) => Some(text.clone()),
            _ => None,
        }
    }

    pub(crate) fn path(&self, name: &str) -> Option<&Path> {
        match self.values.get(name)? {
            Value::Path(path) => Some(path),
            _ => None,
        }
    }

    pub(super) fn choice<T: FromStr<Err = Error>>(&self, name: &str) -> Result<Option<T>> {
        self.text(name).map(|text| text.parse()).transpose()
    }

    pub(super) fn list(&self, name: &str) -> &[Value] {
        match self.values.get(name) {
            Some(Value::List(items)) => items,
            _ => &[],
        }
    }

    pub(super) fn paths(&self, name: &str) -> Vec<PathBuf> {
        let path = |item: &Value| match item {
            Value::Path(path) => Some(path.clone()),
            _ => None,
        };
        self.list(name).iter().filter_map(path).collect()
    }

    pub(super) fn texts(&self, name: &str) -> Vec<String> {
        let text = |item: &Value| match item {
            Value::Text(text) => Some(text.clone()),
            _ => None,
        };
        self.list(name).iter().filter_map(text).collect()
    }
}
