"""Fetches and stores the index of a terrain. The engine makes it, and judges whether it fits."""

from __future__ import annotations

import os
import tempfile
from pathlib import Path
from typing import Any

from osgeo import gdal

from . import terrasight
from .files import REMOTE
from .gdal_calls import attempted, checked
from .terrasight._index import BANDS, SUFFIX


def beside(source: str) -> str | None:
    """The usual place of the index of a terrain, if that is a file."""
    return (
        source + SUFFIX
        if os.path.isfile(source) or (REMOTE.search(source) and "?" not in source)
        else None
    )


def read(path: str) -> terrasight.Index | None:
    """None if it cannot be read."""
    with attempted():
        dataset = gdal.OpenEx(path, gdal.OF_RASTER)
        values = dataset.ReadAsArray()
        return terrasight.Index(values.reshape(-1, *values.shape[-2:]), dataset.GetMetadata(), path)
    return None


def stamp(name: str) -> str | None:
    """The ETag of a file on a server, or else its length and its time."""
    if not REMOTE.search(name):
        return None
    found = (
        gdal.GetFileMetadata(name if name.startswith("/vsi") else f"/vsicurl/{name}", "HEADERS")
        or {}
    )
    headers = {key.lower(): value for key, value in found.items()}
    return (
        headers.get("etag")
        or f"{headers.get('content-length', '')} {headers.get('last-modified', '')}"
    )


def write(index: terrasight.Index, path: str, transform: Any, system: Any) -> None:
    """It appears only when it is complete."""
    (bands, rows, cols), side = index.values.shape, int(index.metadata["TILE"])
    with tempfile.TemporaryDirectory(prefix=".terrasight-", dir=Path(path).parent) as folder:
        made, options = (
            os.path.join(folder, "index"),
            ["TILED=YES", "COMPRESS=DEFLATE", "INTERLEAVE=BAND"],
        )
        with checked(f"write {path}"):
            dataset = gdal.GetDriverByName("GTiff").Create(
                made, cols, rows, bands, gdal.GDT_Float32, options
            )
            dataset.SetGeoTransform(
                [value * (side if i % 3 else 1) for i, value in enumerate(transform)]
            )
            if system:
                dataset.SetSpatialRef(system)
            dataset.SetMetadata(dict(index.metadata))
            for number, (name, values) in enumerate(zip(BANDS, index.values), 1):
                dataset.GetRasterBand(number).SetDescription(name)
                dataset.GetRasterBand(number).WriteArray(values.copy())
            del dataset
        os.replace(made, path)
