"""Brings points into the terrain's CRS, and says by which operation."""

from __future__ import annotations

import contextlib
import copy
import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import pyproj

from .._call import say
from .._errors import ArgumentError
from .._grid import Grid
from .._observer import Observer

PLACEHOLDERS = ["undefined geographic srs", "undefined cartesian srs", "undefined srs"]


def system(crs: Any) -> Any:
    """Any form of a CRS as pyproj's, or None."""
    try:
        own = (
            pyproj.CRS(
                crs.to_wkt(version="WKT2_2019")
                if type(crs).__module__.startswith("rasterio")
                else crs
            )
            if crs
            else None
        )
    except pyproj.exceptions.CRSError:
        raise ArgumentError(f"the CRS {crs!r} is unknown; give one such as EPSG:4326") from None
    return None if own is None or own.name.lower() in PLACEHOLDERS else own


def horizontal(crs: Any) -> Any:
    return crs.sub_crs_list[0] if crs is not None and crs.is_compound else crs


class ToLonLat:
    """The inverse of a projection."""

    def __init__(self, crs: Any) -> None:
        geographic = horizontal(crs).geodetic_crs
        self._inverse = pyproj.Transformer.from_crs(horizontal(crs), geographic, always_xy=True)
        self._degrees = math.degrees(geographic.axis_info[0].unit_conversion_factor)

    def __call__(self, x: float, y: float) -> tuple[float, float]:
        lon, lat = self._inverse.transform(x, y, errcheck=True)
        return lon * self._degrees, lat * self._degrees


class Reprojection:
    """From the CRS of something with a `name` to the terrain's. Either may be None."""

    def __init__(
        self,
        name: str,
        own: Any,
        terrain: Any,
        options: Mapping[str, Any],
        grid: Grid | None = None,
    ) -> None:
        self._name, self._ends, self._options, self._grid = (
            name,
            (horizontal(own), horizontal(terrain)),
            options,
            grid,
        )
        if own is not None and terrain is None:
            say(
                options,
                logging.WARNING,
                f"the terrain has no CRS, so it is taken to be in that of {name}",
            )
        elif own is None and terrain is not None:
            say(options, logging.INFO, f"without a CRS, {name} is taken to be in the terrain's")
        self._is_needed = all(self._ends) and not self._ends[0].equals(
            self._ends[1], ignore_axis_order=True
        )

    def _between(self, source: Any, target: Any) -> Any:
        try:
            return pyproj.Transformer.from_crs(source, target, always_xy=True)
        except pyproj.exceptions.ProjError:
            raise ArgumentError(
                f"{self._name}: no operation leads from {source.name} to {target.name}"
            ) from None

    def back(self) -> Any:
        """What turns the terrain's x and y into its own, if they differ."""
        return self._between(*self._ends[::-1]).transform if self._is_needed else None

    def __call__(self, points: np.ndarray) -> np.ndarray:
        """Rows of x and y, which are not finite where a point has no place."""
        if not self._is_needed or not len(points):
            return points
        used = transformer = self._between(*self._ends)
        there = np.column_stack(transformer.transform(points[:, 0].tolist(), points[:, 1].tolist()))
        with contextlib.suppress(AttributeError, NotImplementedError, pyproj.exceptions.ProjError):
            used = transformer.get_last_used_operation()
        source, target = (end.name for end in self._ends)
        message, level = (
            f"{self._name}: coordinates are reprojected from {source} to the terrain's {target}",
            logging.INFO,
        )
        if shifts := [
            step
            for step in used.description.split(" + ")
            if " to " in step and not step.startswith("Null")
        ]:
            accuracy = (
                f"good to {used.accuracy:g} m" if used.accuracy >= 0 else "of unknown accuracy"
            )
            message += f" by the operation {' + '.join(shifts)}, {accuracy}; for another, reproject them first"
            if self._grid and not 0 <= used.accuracy <= self._grid._cell_metres() / 2:
                level = logging.WARNING
        say(self._options, level, message)
        return there


def moved(observers: list[Observer], options: Mapping[str, Any], grid: Grid) -> list[Observer]:
    """Observers whose points are in the `at_crs` of the options, on the terrain."""
    if grid._crs is None:
        raise ArgumentError(
            "the terrain has no CRS to reproject to; give the point in its coordinates, without at_crs"
        )
    copies = [copy.copy(observer) for observer in observers]
    placed = [observer for observer in copies if observer.at is not None]
    place = Reprojection("the observer", system(options["at_crs"]), grid._crs, options, grid)
    for observer, (x, y) in zip(
        placed, place(np.array([one.at for one in placed], float)).tolist()
    ):
        if not math.isfinite(x + y):
            raise ArgumentError(
                f"the point {observer.at} has no place in the terrain's CRS; give x, or longitude, first"
            )
        observer.at = x, y
    return copies
