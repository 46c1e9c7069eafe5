"""Observers, and their structs."""

from __future__ import annotations

import ctypes
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Union

from . import _abi
from ._errors import ArgumentError
from ._library import call, new, whole
from ._options import ObserverOptions, given

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._grid import Grid


class Observer:
    """One observer at a `cell` (row, col) or `at` map coordinates (x, y).

    Its own keywords override those of the call. `fields` are a feature's attributes, by the names that the
    command line recognises, and override both.
    """

    def __init__(
        self,
        cell: tuple[int, int] | None = None,
        *,
        at: tuple[float, float] | None = None,
        name: str | None = None,
        fields: Mapping[str, object] | None = None,
        **options: Unpack[ObserverOptions],
    ) -> None:
        if (cell is None) == (at is None):
            raise ArgumentError("give an observer either as (row, col), or at=(x, y)")
        self.cell, self.at, self.name, self.fields = cell, at, name, fields or {}
        self.options = given(options, ObserverOptions)


#: An observer, or just its (row, col).
Place = Union[Observer, tuple[int, int]]


def as_observer(place: Place | None, at: tuple[float, float] | None = None) -> Observer:
    return place if isinstance(place, Observer) and at is None else Observer(place, at=at)  # type: ignore[arg-type]


def _fill(struct: Any, observer: Observer, defaults: Mapping[str, Any], grid: Grid) -> list[str]:
    """Gives the names of the fields that were used."""
    if observer.cell is not None:
        struct.by_cell = True
        struct.row, struct.col = (whole("the observer's row or column", index, -(2**62)) for index in observer.cell)
    elif observer.at is not None:
        struct.x, struct.y = observer.at
    for options in [defaults, observer.options]:
        for name in options.keys() & {"target_height", "min_distance", "max_distance", "weight"}:
            setattr(struct, name, options[name])
        if {"observer_height", "observer_altitude"} <= options.keys():
            raise ArgumentError("give either observer_height or observer_altitude")
        if "observer_height" in options:
            struct.use_altitude, struct.height = False, options["observer_height"]
        if "observer_altitude" in options:
            struct.use_altitude, struct.altitude = True, options["observer_altitude"]
        struct.azimuth_from, struct.azimuth_to = options.get("azimuth", (struct.azimuth_from, struct.azimuth_to))
        struct.pitch_low, struct.pitch_high = options.get("pitch", (struct.pitch_low, struct.pitch_high))
    if observer.name is not None:
        struct.name = str(observer.name).encode()
    if not observer.fields:
        return []
    strings, used = ctypes.c_char_p * len(observer.fields), (ctypes.c_uint8 * len(observer.fields))()
    names = strings(*(name.encode() for name in observer.fields))
    values = strings(*(None if value is None else str(value).encode() for value in observer.fields.values()))
    call("observer_set_fields", struct, grid._struct, names, values, len(used), used)
    return [name for name, flag in zip(observer.fields, used) if flag]


def observer_structs(places: Iterable[Place], defaults: Mapping[str, Any], grid: Grid, log: Any = None) -> Any:
    """A C array. `log` is told which fields were used."""
    observers, blank = [as_observer(place) for place in places], new(_abi.Observer)
    structs = (_abi.Observer * len(observers))(*[blank] * len(observers))
    used: dict[str, None] = {}
    for index, (struct, observer) in enumerate(zip(structs, observers)):
        try:
            used.update(dict.fromkeys(_fill(struct, observer, defaults, grid)))
        except ArgumentError as cause:
            raise ArgumentError(f"observer {index if observer.name is None else observer.name}: {cause}") from None
    if used and log:
        log(f"using the fields {', '.join(used)}")
    return structs
