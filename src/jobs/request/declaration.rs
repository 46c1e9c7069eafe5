//! What is declared of one option.

use serde_json::{Value as Json, json};

use super::command::Command;
use super::value::Kind;

/// How an option is given on the command line.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    /// The command takes it by its position, and always requires it.
    Argument,
    /// The command takes it as a flag.
    Flag,
    /// The command does not take it. It carries something that only another host knows.
    ForHosts,
}

/// One of the values of an option of the kind [`Kind::Choice`].
pub struct Choice {
    pub name: &'static str,
    pub label: &'static str,
    /// For an output, the number type of its cells.
    pub cell: Option<&'static str>,
}

impl Choice {
    /// A choice that is no output.
    pub(super) fn new(name: &'static str, label: &'static str) -> Self {
        Self {
            name,
            label,
            cell: None,
        }
    }
}

/// One option of one or more jobs.
#[derive(Clone, Copy)]
pub struct Declaration {
    /// Its name in Python. The command writes it with dashes, and QGIS in capitals.
    pub name: &'static str,
    /// The kind of its value, which also fixes the unit.
    pub kind: Kind,
    /// How the command takes it.
    pub role: Role,
    /// The jobs that take it.
    pub jobs: &'static [Command],
    /// Its name in a dialog.
    pub label: &'static str,
    /// The help, as one sentence without the full stop.
    pub help: &'static str,
    /// What holds if it is not given, as a value or in words.
    pub default: Option<&'static str>,
    /// The heading that it is listed under.
    pub section: &'static str,
    /// What stands for its value in the help.
    pub value_name: &'static str,
    /// The jobs that cannot do without it.
    pub required_by: &'static [Command],
    /// Options that cannot be given with it.
    pub conflicts: &'static [&'static str],
    /// Options that have to be given with it, in the jobs that take them.
    pub needs: &'static [&'static str],
    /// Whether a dialog shows it at first sight.
    pub is_basic: bool,
    choices: fn() -> Vec<Choice>,
    /// The label of leaving a choice open, where that differs from every choice.
    open_choice: Option<&'static str>,
}

impl Declaration {
    pub(super) const fn new(
        section: &'static str,
        name: &'static str,
        kind: Kind,
        jobs: &'static [Command],
    ) -> Self {
        Self {
            name,
            kind,
            role: Role::Flag,
            jobs,
            label: "",
            help: "",
            default: None,
            section,
            value_name: match kind {
                Kind::Whole => "N",
                Kind::Length | Kind::Altitude => "M",
                Kind::Raster => "RASTER",
                Kind::Column => "COLUMN",
                Kind::ColumnOrLength => "COLUMN|LENGTH",
                Kind::Text => "NAME",
                Kind::Layer | Kind::Layers | Kind::File | Kind::NewTable => "FILE",
                Kind::Folder => "DIR",
                Kind::Range | Kind::LengthRange => "LOW,HIGH",
                _ => "VALUE",
            },
            required_by: &[],
            conflicts: &[],
            needs: &[],
            is_basic: false,
            choices: Vec::new,
            open_choice: None,
        }
    }

    pub(super) const fn label(self, label: &'static str) -> Self {
        Self { label, ..self }
    }

    pub(super) const fn help(self, help: &'static str) -> Self {
        Self { help, ..self }
    }

    pub(super) const fn default(self, default: &'static str) -> Self {
        Self {
            default: Some(default),
            ..self
        }
    }

    pub(super) const fn value_name(self, value_name: &'static str) -> Self {
        Self { value_name, ..self }
    }

    pub(super) const fn argument(self, value_name: &'static str) -> Self {
        Self {
            role: Role::Argument,
            value_name,
            required_by: self.jobs,
            is_basic: true,
            ..self
        }
    }

    pub(super) const fn for_hosts(self) -> Self {
        Self {
            role: Role::ForHosts,
            ..self
        }
    }

    pub(super) const fn required_by(self, required_by: &'static [Command]) -> Self {
        Self {
            required_by,
            ..self
        }
    }

    pub(super) const fn conflicts(self, conflicts: &'static [&'static str]) -> Self {
        Self { conflicts, ..self }
    }

    pub(super) const fn needs(self, needs: &'static [&'static str]) -> Self {
        Self { needs, ..self }
    }

    pub(super) const fn basic(self) -> Self {
        Self {
            is_basic: true,
            ..self
        }
    }

    pub(super) const fn choices(self, choices: fn() -> Vec<Choice>) -> Self {
        Self { choices, ..self }
    }

    pub(super) const fn open_choice(self, label: &'static str) -> Self {
        Self {
            open_choice: Some(label),
            ..self
        }
    }

    /// The values that an option of the kind [`Kind::Choice`] takes.
    pub fn choice_names(&self) -> Vec<&'static str> {
        (self.choices)().iter().map(|choice| choice.name).collect()
    }

    pub(super) fn to_json(self) -> Json {
        let names = |jobs: &[Command]| Vec::from_iter(jobs.iter().map(|job| job.name()));
        let choice = |one: Choice| json!({"name": one.name, "label": one.label, "cell": one.cell});

        json!({
            "name": self.name,
            "kind": self.kind,
            "jobs": names(self.jobs),
            "required_by": names(self.required_by),
            "is_argument": self.role == Role::Argument,
            "is_for_hosts": self.role == Role::ForHosts,
            "is_basic": self.is_basic,
            "label": self.label,
            "help": self.help,
            "default": self.default,
            "choices": Vec::from_iter((self.choices)().into_iter().map(choice)),
            "open_choice": self.open_choice,
        })
    }
}
