"""Coordinate reference systems and transformations."""

from __future__ import annotations

import functools
import math
import threading
from typing import Any

import numpy as np
from osgeo import osr
from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsDatumTransform,
)

from ..terrasight._host import Buffer, Failure
from .gdal_calls import required

Point = tuple[float, float]

#: A system of GDAL's serves one thread at a time.
_parsing = threading.Lock()


def parse(definition: str) -> Any:
    """A CRS in any form as GDAL's, with x first."""
    with _parsing:
        return _parsed(definition).Clone()


# GDAL takes about 10 ms over the PROJJSON of one CRS, and a job has the same few again and again.
@functools.lru_cache(maxsize=16)
def _parsed(definition: str) -> Any:
    system = osr.SpatialReference()
    if system.SetFromUserInput(definition):
        raise Failure("the CRS is unknown")

    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system


def wkt(crs: Any) -> str:
    return crs.toWkt(type(crs).WktVariant.WKT_PREFERRED_GDAL)


def from_qgis(crs: Any) -> str | None:
    """A CRS of QGIS as PROJJSON."""
    return parse(wkt(crs)).ExportToPROJJSON() if crs.isValid() else None


def from_gdal(system: Any) -> str | None:
    return system.ExportToPROJJSON() if system else None


def to_qgis(projjson: str | None) -> Any:
    if projjson is None:
        return QgsCoordinateReferenceSystem()
    return QgsCoordinateReferenceSystem.fromWkt(parse(projjson).ExportToWkt(["FORMAT=WKT2_2018"]))


def moved(transform: Any, point: Point) -> Point:
    """A point after one of QGIS's transforms. It is NaN if it has no place."""
    try:
        there = transform.transform(*point)
    except QgsCsException:
        return math.nan, math.nan
    return there.x(), there.y()


class Transformation:
    """Moves points by the operation that the project has chosen, or else by GDAL's own."""

    def __init__(self, source: str, target: str, context: Any) -> None:
        self._context = context
        self._ends = to_qgis(source), to_qgis(target)
        self._chosen = self._gdals = None

        systems = parse(source), parse(target)
        if systems[0].IsSame(systems[1]):
            return
        if context.calculateCoordinateOperation(*self._ends):
            self._chosen = QgsCoordinateTransform(*self._ends, context)
        else:
            self._gdals = required(osr.CreateCoordinateTransformation(*systems))

    def facts(self) -> dict[str, Any]:
        return {"is_identity": self._chosen is None and self._gdals is None}

    def moved(self, point: Point) -> Point:
        if self._gdals is None:
            return point if self._chosen is None else moved(self._chosen, point)

        try:
            x, y, _ = self._gdals.TransformPoint(*point)
        except RuntimeError:
            return math.nan, math.nan
        return x, y

    def transform(self, buffer: Buffer) -> None:
        points = buffer.copy("float64").reshape(-1, 2).tolist()
        buffer.fill(np.array([self.moved(point) for point in points]))

    def operation(self, point: Point) -> dict[str, Any] | None:
        """Neither library tells which operation it used, so this finds the one with the same result."""
        expected = self.moved(point)
        tolerance = 1e-10 if self._ends[1].isGeographic() else 1e-5

        for operation in QgsDatumTransform.operations(*self._ends):
            transform = QgsCoordinateTransform(*self._ends, self._context)
            transform.setCoordinateOperation(operation.proj)
            if operation.isAvailable and math.dist(moved(transform, point), expected) < tolerance:
                accuracy = operation.accuracy if operation.accuracy >= 0 else None
                return {"name": operation.name, "accuracy": accuracy}
        return None

    def close(self) -> None:
        pass
