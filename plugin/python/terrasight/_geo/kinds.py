"""Tells what a user gave without importing its package, and imports what is needed for it."""

from __future__ import annotations

import os
import sys
from typing import Any

from .._host import Host
from . import extra


def host() -> Host:
    return extra.module("geo_host").shared()


def is_a(thing: object, package: str, *names: str) -> bool:
    """Whether a thing is of one of the named classes. It cannot be if their package is not loaded."""
    if package not in sys.modules:
        return False
    return isinstance(thing, tuple(getattr(sys.modules[package], name) for name in names))


def is_path(thing: object) -> bool:
    return isinstance(thing, (str, os.PathLike))


def is_frame(thing: object) -> bool:
    return is_a(thing, "geopandas", "GeoDataFrame", "GeoSeries")


def as_raster(thing: Any, takes_arrays: bool = True) -> Any:
    """A path, or a dataset or a DataArray in a form that the engine can open. Else it is None."""
    if is_path(thing):
        return os.fspath(thing)
    if is_a(thing, "rasterio._base", "DatasetBase"):
        return extra.module("rasters").HeldDataset(thing)
    if takes_arrays and is_a(thing, "xarray", "DataArray", "Dataset"):
        return extra.module("labelled").Labelled(thing)
    return None


def as_layer(thing: Any, label: str) -> Any:
    """A path, or a GeoDataFrame in a form that the engine can open. Else it is None."""
    if is_path(thing):
        return os.fspath(thing)
    return extra.module("frames").HeldFrame(thing, label) if is_frame(thing) else None


def crs_text(crs: Any) -> str:
    """Any form of a CRS as text that the engine's host reads."""
    if isinstance(crs, str):
        return crs
    return extra.module("systems").projjson(crs) or ""
