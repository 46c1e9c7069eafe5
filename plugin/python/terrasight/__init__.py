"""Exact, fast visibility analysis on elevation grids. Lengths are metres.

>>> import numpy, terrasight
>>> terrasight.viewshed(numpy.array([[0, 0, 9, 0, 30]]), observer=(0, 0), cell_size=10)
array([[1, 1, 1, 0, 1]], dtype=uint8)
"""

from __future__ import annotations

from typing import Any

from ._declarations import NO_COUNT
from ._errors import (
    ArgumentError,
    Cancelled,
    Error,
    LibraryError,
    ObserverError,
    ResourceError,
    TerrasightWarning,
)
from ._functions import (
    cumulative,
    horizon,
    intervisibility,
    prepare,
    site,
    sky,
    total_viewshed,
    viewshed,
)
from ._grid import Grid
from ._index import Index
from ._layers import Raster, Shapes
from ._observer import Observer
from ._polygons import polygons
from ._run import run, wireline, ztv
from ._stream import total_viewshed_stream, viewshed_stream
from ._terrain import Terrain
from ._tin import tin_viewshed
from ._window import Window

__all__ = [
    "NO_COUNT",
    "ArgumentError",
    "Cancelled",
    "Error",
    "Grid",
    "Index",
    "LibraryError",
    "Observer",
    "ObserverError",
    "Raster",
    "ResourceError",
    "Shapes",
    "Terrain",
    "TerrasightWarning",
    "Window",
    "cumulative",
    "horizon",
    "intervisibility",
    "polygons",
    "prepare",
    "run",
    "site",
    "sky",
    "tin_viewshed",
    "total_viewshed",
    "total_viewshed_stream",
    "viewshed",
    "viewshed_stream",
    "wireline",
    "ztv",
]


def __getattr__(name: str) -> Any:
    # Neither the library nor Dask is loaded until it is used.
    from importlib import import_module

    if name == "dask":
        return import_module(".dask", __name__)
    if name == "__version__":
        return import_module("._library", __name__).library().terrasight_version().decode()
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
