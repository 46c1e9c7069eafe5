"""Brings points into the terrain's CRS by one operation, and says which."""

from __future__ import annotations

import math
from typing import Any

from osgeo import osr
from qgis.core import QgsCoordinateTransform, QgsCsException, QgsDatumTransform

from .dem import Dem
from .gdal_calls import attempted, spatial_reference

Point = tuple[float, float]


def _name(crs: Any) -> str:
    system = spatial_reference(crs)
    unit = system.GetAngularUnitsName() if system.IsGeographic() else system.GetLinearUnitsName()
    return f"{system.GetName()} [{system.GetAttrValue('DATUM')}, {unit}]"


def moved(transform: Any, point: Point) -> Point:
    try:
        there = transform.transform(*point)
    except QgsCsException:
        return math.nan, math.nan
    return there.x(), there.y()


class Reprojection:
    """The operation is the one that the project has chosen, or else the one that the command would take."""

    def __init__(self, source: str, crs: Any, dem: Dem, context: Any, feedback: Any) -> None:
        self._source, self._crs, self._dem, self._feedback = source, crs, dem, feedback
        self._context = context.transformContext()
        self._transform: Any = None
        self._is_needed = crs.isValid() and dem.crs.isValid() and crs != dem.crs
        #: The first point that is on the terrain only when its coordinates change places.
        self.swapped: str | None = None
        if crs.isValid() and not dem.crs.isValid():
            feedback.pushWarning(
                f"{dem.name} has no CRS, so it is taken to be in that of {source}; set the layer's CRS"
            )
        elif dem.crs.isValid() and not crs.isValid():
            feedback.pushInfo(f"{source} has no CRS, so it is taken to be in the terrain's")

    def _with(self, operation: str) -> Any:
        transform = QgsCoordinateTransform(self._crs, self._dem.crs, self._context)
        transform.setCoordinateOperation(operation)
        return transform

    def _choose(self, point: Point) -> None:
        chosen, expected = (
            self._context.calculateCoordinateOperation(self._crs, self._dem.crs),
            (math.nan, math.nan),
        )
        self._transform = QgsCoordinateTransform(self._crs, self._dem.crs, self._context)
        with attempted():
            gdals = osr.CoordinateTransformation(spatial_reference(self._crs), self._dem.system)
            expected = moved(self._transform, point) if chosen else gdals.TransformPoint(*point)[:2]
        cell, how, is_rough = math.hypot(self._dem.transform[1], self._dem.transform[4]), "", False
        for operation in QgsDatumTransform.operations(self._crs, self._dem.crs):
            if (
                operation.isAvailable
                and math.dist(moved(self._with(operation.proj), point), expected) < 1e-6 * cell
            ):
                self._transform = self._transform if chosen else self._with(operation.proj)
                if shifts := [
                    step
                    for step in operation.name.split(" + ")
                    if " to " in step and not step.startswith("Null")
                ]:
                    accuracy = (
                        f"good to {operation.accuracy:g} m"
                        if operation.accuracy >= 0
                        else "of unknown accuracy"
                    )
                    how = f" by the operation {' + '.join(shifts)}, {accuracy}; for another, choose it in the project's transformations"
                    is_rough = not 0 <= operation.accuracy <= self._dem.grid._cell_metres() / 2
                break
        message = f"{self._source}: coordinates are reprojected from {_name(self._crs)} to the terrain's {_name(self._dem.crs)}"
        (self._feedback.pushWarning if is_rough else self._feedback.pushInfo)(message + how)

    def lines(self, part: Any) -> list[list[Point]]:
        """A point, a line, or each ring of a polygon. There are none if any vertex has no place."""
        is_polygon = part.dimension() == 2
        rings = (
            [part.exteriorRing(), *map(part.interiorRing, range(part.numInteriorRings()))]
            if is_polygon
            else [part]
        )
        lines = [
            [self(point.x(), point.y()) for point in ring.vertices()]
            for ring in rings
            if ring is not None
        ]
        return lines if all(line and math.isfinite(sum(map(sum, line))) for line in lines) else []

    def __call__(self, x: float, y: float) -> Point:
        """NaN where the point has no place in the terrain's CRS."""
        if not self._is_needed:
            # As in the command, y may count rows where the terrain has no place.
            return x, y if self._dem.is_placed else -abs(y)
        if self._transform is None:
            self._choose((x, y))
        there = moved(self._transform, (x, y))
        if (
            not self.swapped
            and not self._dem.holds(*there)
            and self._dem.holds(*moved(self._transform, (y, x)))
        ):
            self.swapped = f"the point {x},{y} is off the terrain, but the swapped point {y},{x} is on it; give x, or the longitude, first"
        return there
