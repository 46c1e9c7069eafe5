"""Coordinate reference systems and transformations, through pyproj."""

from __future__ import annotations

import contextlib
import functools
from typing import Any

import numpy as np
import pyproj

from .._errors import ArgumentError
from .._host import Buffer


def projjson(crs: Any) -> str | None:
    """Any form of a CRS as PROJJSON, or None for none."""
    if not crs:
        return None

    is_rasterio = type(crs).__module__.startswith("rasterio")
    try:
        return pyproj.CRS(crs.to_wkt(version="WKT2_2019") if is_rasterio else crs).to_json()
    except pyproj.exceptions.CRSError:
        raise ArgumentError(f"the CRS {crs!r} is unknown; give one such as EPSG:4326") from None


def horizontal(text: str | None) -> Any:
    """The horizontal part of a CRS in PROJJSON as pyproj's, or None."""
    if text is None:
        return None

    crs = pyproj.CRS.from_json(text)
    return crs.sub_crs_list[0] if crs.is_compound else crs


class Transformation:
    def __init__(self, source: str, target: str) -> None:
        ends = pyproj.CRS.from_json(source), pyproj.CRS.from_json(target)
        self._transformer: Any = None
        if not ends[0].equals(ends[1], ignore_axis_order=True):
            self._transformer = pyproj.Transformer.from_crs(*ends, always_xy=True)

    def facts(self) -> dict[str, Any]:
        return {"is_identity": self._transformer is None}

    def transform(self, buffer: Buffer) -> None:
        # Some versions of pyproj take an array of one point for a number, and warn.
        xs, ys = buffer.copy("float64").reshape(-1, 2).T.tolist()
        buffer.fill(np.column_stack(self._transformer.transform(xs, ys)))

    def operation(self, point: list[float]) -> dict[str, Any]:
        used = self._transformer
        used.transform(*point)

        # Older versions cannot tell, and a transformer with only one operation is that operation.
        with contextlib.suppress(AttributeError, NotImplementedError, pyproj.exceptions.ProjError):
            used = used.get_last_used_operation()
        return {"name": used.description, "accuracy": used.accuracy if used.accuracy >= 0 else None}

    def close(self) -> None:
        pass


transformation = functools.lru_cache(32)(Transformation)
