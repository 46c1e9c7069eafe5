"""Finds and loads the engine, on first use: Windows locks a loaded library against updates."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import importlib.util
import logging
import os
import platform
import sys
import sysconfig
import threading
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from . import _abi
from ._errors import ArgumentError, Cancelled, Error, LibraryError, ObserverError, ResourceError

FILE = {"win32": "terrasight.dll", "darwin": "libterrasight.dylib"}.get(
    sys.platform, "libterrasight.so"
)
REMEDY = (
    "install the terrasight wheel for this system into this Python (python -m pip install terrasight-*.whl), "
    "or set TERRASIGHT_LIBRARY to the library's file, and restart"
)
ERRORS = {
    "argument": ArgumentError,
    "input": ArgumentError,
    "observer": ObserverError,
    "resources": ResourceError,
    "cancelled": Cancelled,
}

#: How a message words each remedy, by the settings of `terrasight_set_advice`.
ADVICE = {
    "nodata": "pass nodata={}",
    "z_unit": 'pass z_unit="{}"',
    "terrain_crs": 'pass unit="degrees" and ellipsoid="WGS84"',
    "curvature": "pass curvature=True",
    "max_distance": "give a maximum distance (max_distance=)",
    "observer_altitude": "give an observer altitude (observer_altitude=)",
    "field": 'pass field={"{setting}": "{column}"}',
    "z_field": 'pass field={"{setting}": "{column}"}',
    "surface": "pass it as surface=",
    "cover": "pass it as cover=",
    "observer_on": 'pass observer_on="top"',
    "target_on": 'pass target_on="top"',
    "void_height": "pass void_height={}",
    "sea_level": "pass sea_level={}",
    "cover_cells": 'pass cover_cells="{}"',
    "cover_range": "pass cover_range=({})",
    "mutual": "pass mutual=True",
    "where": 'pick features with where="{}"',
    "crop": "pass crop=True",
    "model": 'pass model="{}"',
    "projection": "pass its inverse as to_lon_lat=",
    "targets": "pass the same points as targets=",
    "output": 'pass output="{}"',
    "height_error": "pass height_error=",
    "group": "give each Observer a group=",
    "frequency": "pass frequency=",
    "tip": "pass tip= with a column or a length",
    "hub": "pass hub= with a column or a length",
    "view": "pass view={}",
    "band": "pass band={}",
    "points_crs": "name their CRS with at_crs=",
    "encoding": "pass encoding=",
    "layer": "choose one with layer=",
    "overwrite": "pass overwrite=True to replace it",
    "format": "pass format=",
    "index": "pass index=",
    "memory": 'allow at least {} (memory="{MB}M")',
}

#: `current.call` is the call that this thread is in. `current.listen` takes its messages, and
#: `current.advice` words them.
current = threading.local()


@_abi.LogCallback
def _on_message(_: object, level: int, message: bytes) -> None:
    severity = {"warning": logging.WARNING, "info": logging.INFO}.get(
        _abi.CHOICES["log_level"][level] or "", logging.DEBUG
    )
    getattr(current, "listen", logging.getLogger("terrasight").log)(
        severity, message.decode(errors="replace")
    )


def _system() -> str:
    """What this Python was built for, which on Windows and macOS may differ from the processor."""
    name = {"win32": "windows", "darwin": "macos"}.get(sys.platform, sys.platform)
    machine = sysconfig.get_platform().split("-")[-1] if name == "windows" else platform.machine()
    machine = {"amd64": "x86_64", "arm64": "aarch64"}.get(machine, machine)
    return f"{name}-{machine}" + ("" if sys.maxsize > 2**32 else "-32bit")


def _find() -> Path:
    if os.environ.get("TERRASIGHT_LIBRARY"):
        return Path(os.environ["TERRASIGHT_LIBRARY"])

    # The copy of this package inside the QGIS plugin has several engines or none, and may use an
    # installed one's.
    own = Path(__file__).parent
    installed = importlib.util.find_spec("terrasight")
    others = installed.submodule_search_locations if installed else None
    for folder in [str(own), str(own / "engines" / _system()), *(others or [])]:
        if Path(folder, FILE).exists():
            return Path(folder, FILE)

    if packed := sorted(folder.name for folder in own.glob("engines/*")):
        raise LibraryError(
            f"this plugin has engines for {', '.join(packed)}, but none for {_system()}; build one with Rust from "
            "terrasight's source, by running python -m pip install . there with this Python, and restart"
        )

    raise LibraryError(f"the terrasight engine ({FILE}) was not found; {REMEDY}")


@functools.cache
def library() -> Any:
    path = _find()
    try:
        loaded = ctypes.CDLL(str(path))
        if loaded.terrasight_api_level() < _abi.API_LEVEL:
            raise OSError("it is older than this package")
        for name, (result, parameters) in _abi.FUNCTIONS.items():
            function = getattr(loaded, f"terrasight_{name}")
            function.restype = result
            function.argtypes = parameters
    except (OSError, AttributeError) as cause:
        remedy = REMEDY
        if "code signature" in str(cause).lower():
            remedy = (
                "macOS lets a notarized program load only signed libraries, so use the QGIS or the"
                " Python of conda-forge, or the terrasight command"
            )

        raise LibraryError(
            f"the terrasight engine {path} cannot be used ({cause}); {remedy}"
        ) from None

    loaded.terrasight_set_log(_on_message, None, _abi.CHOICES["log_level"].index("debug"))
    return loaded


def _lines(advice: dict[str, str]) -> bytes:
    return "\n".join(f"{setting}={phrase}" for setting, phrase in advice.items()).encode()


_OWN_ADVICE = _lines(ADVICE)


@contextlib.contextmanager
def advising(advice: dict[str, str]) -> Iterator[None]:
    """Words this thread's remedies for a host whose users do not see the keywords."""
    outer = getattr(current, "advice", _OWN_ADVICE)
    current.advice = _lines(advice)
    try:
        yield
    finally:
        current.advice = outer


def _figures() -> dict[str, float]:
    figures: dict[str, float] = {}
    value = ctypes.c_double()
    index = 0
    while name := library().terrasight_last_error_figure(index, value):
        figures[name.decode()] = value.value
        index = index + 1
    return figures


def call(name: str, *arguments: Any) -> None:
    """Calls a function that returns a status. Other Python threads run meanwhile."""
    library().terrasight_set_advice(getattr(current, "advice", _OWN_ADVICE))
    status = getattr(library(), f"terrasight_{name}")(*arguments)
    if status:
        kind = dict(enumerate(_abi.CHOICES["status"])).get(status)
        error = ERRORS.get(kind or "", Error)(
            library().terrasight_last_error().decode(errors="replace")
        )
        error.figures = _figures()
        raise error


def ask(name: str, kind: Any, *texts: str) -> Any:
    """The number that a function makes of some text."""
    answer = kind()
    call(name, *map(encoded, texts), answer)
    return answer.value


def encoded(text: str) -> bytes:
    return text.replace("\0", " ").encode(errors="backslashreplace")


def strings(texts: Iterable[str]) -> Any:
    """A C list, which ends with NULL."""
    items = [*map(encoded, texts), None]
    return (ctypes.c_char_p * len(items))(*items)


def new(kind: Any) -> Any:
    """A struct with the engine's defaults."""
    struct = kind()
    call(f"{kind.C_NAME}_init", struct, ctypes.sizeof(struct))
    return struct


def choice(enum: str, name: str | None) -> int:
    names = _abi.CHOICES[enum]
    if name is not None and name not in names:
        raise ArgumentError(
            f"the {enum.split('_')[-1]} {name!r} is unknown; use {', '.join(filter(None, names))}"
        )
    return 0 if name is None else names.index(name)


def whole(name: str, value: Any, least: int = 0) -> int:
    """A whole number that fits its C type; ctypes would wrap any other silently."""
    if not least <= value < 2**63 or value != int(value):
        raise ArgumentError(
            f"{name} is {value!r}; give a whole number"
            + (f" from {least} up" if least >= 0 else "")
        )
    return int(value)
