"""Observers, and their structs."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

import numpy as np

from . import _abi
from ._call import Call
from ._errors import ArgumentError
from ._library import choice, encoded, new, strings, whole
from ._options import ObserverOptions, given

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._grid import Grid

EYES = {"observer_height", "observer_altitude"}
#: The settings that are one field of the C struct, under the same name.
_PLAIN_SETTINGS = {"target_height", "target_altitude", "min_distance", "max_distance", "weight"}


class Observer:
    """One observer at a `cell` (row, col) or `at` map coordinates (x, y).

    Its own keywords override those of the call. `fields` are a feature's attributes, by the names that the
    command line recognises, and override both. Observers with the same `group` share a bit of the "groups" output.
    With `by_feature`, those with the same `feature`, a number from 1 up, count once at a cell.
    """

    def __init__(
        self,
        cell: tuple[int, int] | None = None,
        *,
        at: tuple[float, float] | None = None,
        name: str | None = None,
        group: str | None = None,
        feature: int | None = None,
        fields: Mapping[str, object] | None = None,
        **options: Unpack[ObserverOptions],
    ) -> None:
        if (cell is None) == (at is None):
            raise ArgumentError("give an observer either as (row, col), or at=(x, y)")

        self.cell = cell
        self.at = at
        self.name = name
        self.group = group
        self.feature = feature
        self.fields = fields or {}
        self.options = given(options, ObserverOptions)


#: An observer, or just its (row, col).
Place = Union[Observer, tuple[int, int]]


def as_observer(place: Place | None, at: tuple[float, float] | None = None) -> Observer:
    return place if isinstance(place, Observer) and at is None else Observer(place, at=at)  # type: ignore[arg-type]


class Resolved(list):
    """Observers that the engine has read from a layer. The settings of their fields are in place."""


def from_struct(struct: Any, defaults: Mapping[str, Any]) -> Observer:
    """An observer with every setting of a struct."""
    options: Any = {
        "target_height": struct.target_height,
        "target_altitude": struct.target_altitude,
        "min_distance": struct.min_distance,
        "max_distance": struct.max_distance,
        "azimuth": (struct.azimuth_from, struct.azimuth_to),
        "pitch": (struct.pitch_low, struct.pitch_high),
        # A file of observers has no default weight but 1.
        "weight": defaults.get("weight", 1.0) if struct.weight == 1 else struct.weight,
    }

    if struct.use_altitude:
        options["observer_altitude"] = struct.altitude
    else:
        options["observer_height"] = struct.height

    name, group = (text and text.decode() for text in [struct.name, struct.group])
    return Observer(
        at=(struct.x, struct.y), name=name, group=group, feature=struct.feature or None, **options
    )


def choices_of(field: Mapping[str, str] | Iterable[str]) -> list[str]:
    """The columns that a user chose, each as "SETTING=COLUMN"."""
    if isinstance(field, Mapping):
        return [f"{setting}={column}" for setting, column in field.items()]
    return [field] if isinstance(field, str) else list(field)


def _fill(struct: Any, observer: Observer, defaults: Mapping[str, Any]) -> None:
    if observer.cell is not None:
        struct.by_cell = True
        struct.row, struct.col = (
            whole("the observer's row or column", index, -(2**62)) for index in observer.cell
        )
    elif observer.at is not None:
        struct.x, struct.y = observer.at

    for options in [defaults, observer.options]:
        for name in options.keys() & _PLAIN_SETTINGS:
            setattr(struct, name, options[name])
        if options.keys() >= EYES:
            raise ArgumentError("give either observer_height or observer_altitude")

        if "observer_height" in options:
            struct.use_altitude = False
            struct.altitude = 0
            struct.height = options["observer_height"]

        if "observer_altitude" in options:
            struct.use_altitude = True
            struct.altitude = options["observer_altitude"]

        if "azimuth" in options:
            struct.azimuth_from, struct.azimuth_to = options["azimuth"]
        if "pitch" in options:
            struct.pitch_low, struct.pitch_high = options["pitch"]

    if observer.name is not None:
        struct.name = encoded(str(observer.name))
    if observer.group is not None:
        struct.group = encoded(str(observer.group))
    if observer.feature is not None:
        struct.feature = whole("the feature", observer.feature, 1)


def _table(observers: list[Observer], field: Any, group: str | None) -> Any:
    """The observers' fields as a C table. Points along one line share a mapping, and so a row of texts."""
    rows = {id(observer.fields): observer.fields for observer in observers}
    columns = list(dict.fromkeys(key for row in rows.values() for key in row))
    values = (row.get(key) for row in rows.values() for key in columns)
    texts = [b"" if value is None else encoded(str(value)) for value in values]
    joined = np.frombuffer(b"\0".join([*texts, b""]) + b"\0", np.uint8)
    starts = np.cumsum([joined.ctypes.data, *(len(text) + 1 for text in texts)], dtype=np.uintp)[
        :-1
    ]

    order = {key: index for index, key in enumerate(rows)}
    pointers = starts.reshape(len(rows), len(columns))[
        [order[id(observer.fields)] for observer in observers]
    ]
    table = new(_abi.Table)
    table.columns = strings(map(str, columns))
    table.values = pointers.ctypes.data_as(type(table.values))
    table.choices = strings(choices_of(field) + ([f"group={group}"] if group else []))
    return table, (joined, pointers)


def observer_structs(
    places: Iterable[Place],
    defaults: Mapping[str, Any],
    grid: Grid,
    call: Call,
    purpose: str = "viewshed",
    output: str | None = None,
) -> Any:
    """A C array. The engine applies the observers' fields, and tells `call` what it made of them."""
    observers = [as_observer(place) for place in places]
    blank = new(_abi.Observer)
    structs = (_abi.Observer * len(observers))(*[blank] * len(observers))

    def blamed(cause: ArgumentError, index: int) -> ArgumentError:
        name = structs[index].name
        error = ArgumentError(f"observer {index if name is None else name.decode()}: {cause}")
        error.figures = {"observer": index}
        return error

    for index, (struct, observer) in enumerate(zip(structs, observers)):
        try:
            _fill(struct, observer, defaults)
        except ArgumentError as cause:
            raise blamed(cause, index) from None

    if isinstance(places, Resolved):
        return structs

    if observers and (
        defaults.get("field")
        or defaults.get("group")
        or any(observer.fields for observer in observers)
    ):
        # Names and groups may come to point into the table's texts.
        table, texts = _table(observers, defaults.get("field", ()), defaults.get("group"))
        vars(structs)["texts"] = texts
        table.name = encoded("the observers")
        table.purpose = choice("purpose", purpose)
        table.output = choice("cumulative_output", output)

        heights = {"target_height"} if purpose == "targets" else EYES
        table.height_is_given = bool(heights & defaults.keys()) or all(
            heights & one.options.keys() for one in observers
        )

        try:
            call("observers_set_fields", structs, len(structs), grid._struct, table)
        except ArgumentError as cause:
            raise (
                blamed(cause, int(cause.figures["observer"]))
                if "observer" in cause.figures
                else cause
            ) from None
    return structs


def labels(observers: Sequence[Observer], indices: Iterable[int]) -> np.ndarray:
    """Names if any observer has one, else positions from 0."""
    if all(observer.name is None for observer in observers):
        return np.fromiter(indices, np.int64)

    return np.array(
        [
            str(index) if observers[index].name is None else observers[index].name
            for index in indices
        ]
    )


def columns_of(records: np.ndarray) -> dict[str, np.ndarray]:
    return {name: records[name] for name in records.dtype.names or []}


def site_columns(sites: np.ndarray, candidates: Sequence[Observer] | None) -> dict[str, np.ndarray]:
    """The columns of towers, as in the command's table."""
    columns = {"x": sites["x"], "y": sites["y"], "rank": np.arange(len(sites)) + 1}
    columns.update(gain=sites["gain"], coverage=sites["coverage"])
    return {**columns, "id": labels(candidates, sites["candidate"])} if candidates else columns


def link_columns(
    links: np.ndarray, observers: Sequence[Observer], ends: Sequence[Observer]
) -> dict[str, np.ndarray]:
    """The columns of links, as in the command's table."""
    named = {
        "observer": labels(observers, links["observer"]),
        "target": labels(ends, links["target"]),
    }
    return {**columns_of(links), **named}


def group_names(places: Iterable[Place], defaults: Mapping[str, Any], grid: Grid) -> list[str]:
    """The names of the groups, in the order of their bits. It logs nothing about the fields."""
    call = Call({"log": lambda *_: None})
    structs = observer_structs(places, defaults, grid, call, "cumulative", "groups")
    bits = np.empty(len(structs), np.uint32)
    call("observers_groups", structs, len(structs), bits.ctypes.data)
    firsts = np.unique(bits, return_index=True)[1].tolist()
    return [(structs[i].group or structs[i].name or b"%d" % i).decode().strip() for i in firsts]
