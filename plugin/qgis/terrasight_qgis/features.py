"""Fetches observers and areas from vector layers."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal, ogr
from qgis.core import QgsFeature, QgsPoint, QgsProcessingException
from qgis.PyQt.QtCore import QVariant

from . import terrasight
from .algorithm import Job
from .gdal_calls import checked
from .terrasight._layers import joined
from .terrasight._observer import Layer


class Part(NamedTuple):
    """A "point", a "line" or a "polygon" of a feature."""

    kind: str
    vertices: Any
    label: str | None
    fields: dict[str, Any]


class Features:
    """The shapes of a layer. They are counted before they become observers, which may be too many."""

    def __init__(self, job: Job, name: str) -> None:
        self._grid, self._spacing, self._parts = job.dem.grid, job.number("SPACING"), []
        self._source = source = job.get("Source", name)
        if source is not None:
            self._parts = list(
                self._read(job, job.get("String", "ID_FIELD") if name != "TARGETS" else None)
            )
            if not self._parts:
                raise QgsProcessingException(
                    f"{source.sourceName()} has no features; add at least one point, or choose another layer."
                )
        nowhere = np.empty((0, 2))
        self.count = sum(
            1 if kind == "point" else self._grid._walk(kind, vertices, self._spacing, nowhere)
            for kind, vertices, *_ in self._parts
        )

    def _read(self, job: Job, key: str | None) -> Any:
        source, names = self._source, self._source.fields().names()
        key = key or next((name for name in names if name.strip().lower() == "id"), None)
        place = job.reprojection(source.sourceName(), source.sourceCrs())
        for feature in source.getFeatures():
            if job.feedback.isCanceled():
                raise terrasight.Cancelled
            fields = {
                name: None if isinstance(value, QVariant) else value
                for name, value in zip(names, feature.attributes())
            }
            label, geometry = (
                None if fields.get(key) is None else str(fields[key]),
                feature.geometry(),
            )
            geometry.convertToStraightSegment()
            skipped = geometry.isEmpty()
            for part in geometry.constParts():
                points = [part] if isinstance(part, QgsPoint) else list(part.vertices())
                lines, own = place.lines(part), fields
                if part.is3D():
                    level = all(point.z() == points[0].z() for point in points)
                    own = {
                        **fields,
                        "@z": points[0].z()
                        if level or len(points) == 1
                        else "varies along the line",
                    }
                if lines:
                    kind = ["point", "line", "polygon"][part.dimension()]
                    yield Part(kind, joined(lines) if kind == "polygon" else lines[0], label, own)
                else:
                    skipped = True
            if skipped:
                job.feedback.pushWarning(
                    f"feature {label or feature.id()} is skipped: it has no place on the terrain"
                )
        if place.swapped:
            job.feedback.pushWarning(f"{source.sourceName()}: {place.swapped}")

    def observers(self) -> Any:
        """None if no layer is chosen."""
        if self._source is None:
            return None
        layer = Layer()
        layer.name = self._source.sourceName()
        for kind, vertices, label, fields in self._parts:
            points = (
                vertices
                if kind == "point"
                else self._grid._sample(kind, vertices, self._spacing).tolist()
            )
            layer += [terrasight.Observer(at=(x, y), name=label, fields=fields) for x, y in points]
        return layer


def read_area(job: Job) -> np.ndarray | None:
    """Whether the centre of each cell is in a polygon."""
    source = job.get("Source", "AREA")
    if source is None:
        return None
    place = job.reprojection(source.sourceName(), source.sourceCrs())

    def move(shape: Any) -> None:
        for index in range(shape.GetGeometryCount()):
            move(shape.GetGeometryRef(index))
        for index in range(shape.GetPointCount()):
            shape.SetPoint_2D(index, *place(*shape.GetPoint_2D(index)))

    with checked("rasterize the area"):
        store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        raster = job.dem.new_raster(
            "MEM", "", terrasight.Window(0, 0, *job.dem.grid.shape), "Byte", []
        )
        polygons = store.CreateLayer("area", raster.GetSpatialRef())
        for feature in filter(QgsFeature.hasGeometry, source.getFeatures()):
            polygon, shape = (
                ogr.Feature(polygons.GetLayerDefn()),
                ogr.CreateGeometryFromWkb(bytes(feature.geometry().asWkb())).GetLinearGeometry(),
            )
            move(shape)
            polygon.SetGeometry(shape)
            polygons.CreateFeature(polygon)
        gdal.RasterizeLayer(raster, [1], polygons, burn_values=[1])
        return raster.ReadAsArray()
