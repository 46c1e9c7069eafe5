"""Calls into QGIS's own GDAL, whether or not other plugins have switched its exceptions on."""

from __future__ import annotations

import contextlib
import threading
from collections.abc import Iterator, Mapping
from typing import Any

from osgeo import gdal

from ..terrasight._host import Failure

#: `_thread.failures` has what GDAL has reported as failed during this thread's primitive.
_thread = threading.local()


@contextlib.contextmanager
def listening(warnings: list[str]) -> Iterator[None]:
    """Keeps GDAL's failures for `check`, and adds its warnings to a list."""
    failures = _thread.failures = []

    def keep(level: int, _: int, message: str) -> None:
        line = " ".join(str(message).split()).rstrip(".")
        if level >= gdal.CE_Failure:
            failures.append(line)
        elif level == gdal.CE_Warning:
            warnings.append(line)

    gdal.PushErrorHandler(keep)
    try:
        yield
    finally:
        gdal.PopErrorHandler()
        gdal.ErrorReset()


def check() -> None:
    """Fails if GDAL has reported a failure. The first is the cause of any later ones."""
    if failures := getattr(_thread, "failures", None):
        raise Failure(failures[0])


def required(result: Any) -> Any:
    """The result of a call that gives None if it fails."""
    if result is None:
        check()
        raise Failure("the format is not recognised")
    return result


@contextlib.contextmanager
def configured(settings: Mapping[str, str]) -> Iterator[None]:
    """Sets configuration options on this thread, unless the user has set them."""
    ours = [key for key in settings if gdal.GetConfigOption(key) is None]
    for key in ours:
        gdal.SetThreadLocalConfigOption(key, settings[key])

    try:
        yield
    finally:
        for key in ours:
            gdal.SetThreadLocalConfigOption(key, None)
