"""The jobs and their options, as the engine declares them. Reading them does not load the engine."""

from __future__ import annotations

import json
from pathlib import Path
from typing import NamedTuple

#: In the counts of a cumulative viewshed, a void; in "nearest", also a cell that nobody sees.
NO_COUNT = 2**32 - 1

#: The nodata of a result, by the NumPy type of its cells.
NODATA = {"uint8": 255, "uint32": NO_COUNT, "float32": float("nan")}

_CELL_TYPES = {"u8": "uint8", "u32": "uint32", "f32": "float32"}


class Choice(NamedTuple):
    name: str
    label: str
    #: For an output, the Rust type of its cells.
    cell: str | None


class Option(NamedTuple):
    name: str
    kind: str
    jobs: list[str]
    required_by: list[str]
    #: Whether the command takes it by its position.
    is_argument: bool
    #: Whether it carries something that a host knows and that users do not set.
    is_for_hosts: bool
    #: Whether a dialog shows it at first sight.
    is_basic: bool
    label: str
    help: str
    default: str | None
    choices: list[Choice]
    #: The label of leaving a choice open, where that differs from every choice.
    open_choice: str | None

    @property
    def default_number(self) -> int | float | None:
        """The default, unless that is given in words."""
        if self.default is None or not self.default.replace(".", "").isdigit():
            return None
        return float(self.default) if "." in self.default else int(self.default)


_DECLARED = json.loads(Path(__file__).with_name("declarations.json").read_text(encoding="utf-8"))
_OPTIONS = [
    Option(**{**fields, "choices": [Choice(**choice) for choice in fields["choices"]]})
    for fields in _DECLARED["options"]
]

#: The title of each job, by its name.
JOBS: dict[str, str] = {job["name"]: job["label"] for job in _DECLARED["jobs"]}


def options_of(job: str) -> dict[str, Option]:
    """The options of a job by name, with its arguments first and in their order."""
    return {option.name: option for option in _OPTIONS if job in option.jobs}


def cell_type(job: str, output: str | None) -> str:
    """The NumPy type of an output's cells. The engine refuses an output that is not declared."""
    choices = options_of(job)["output"].choices
    chosen = next((choice for choice in choices if choice.name == output), choices[0])
    return _CELL_TYPES[chosen.cell or ""]
