"""Observers and areas from vector layers, and records into one."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from osgeo import gdal, ogr
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from . import terrasight
from .algorithm import Job
from .rasters import checked

Point = tuple[float, float]


def _features(job: Job, source: Any) -> Any:
    """In the terrain's CRS. One that cannot be transformed has no geometry."""
    request = QgsFeatureRequest()
    if job.dem.crs.isValid():
        request.setDestinationCrs(job.dem.crs, job.context.transformContext())
    return source.getFeatures(request)


def read_observers(job: Job, name: str) -> list[terrasight.Observer] | None:
    source = job.get("Source", name)
    if source is None:
        return None
    observers: list[terrasight.Observer] = []
    for feature in _features(job, source):
        values = [None if isinstance(value, QVariant) else value for value in feature.attributes()]
        fields = dict(zip(source.fields().names(), values))
        label = next((str(value) for key, value in fields.items() if key.lower() == "id" and value is not None), None)
        geometry = feature.geometry()
        if geometry.isEmpty():
            job.feedback.pushWarning(f"feature {label or feature.id()} is skipped: it has no place on the terrain")
            continue
        geometry.convertToStraightSegment()
        for part in geometry.constParts():
            if part.dimension() > 1:
                raise QgsProcessingException(f"{source.sourceName()} has polygons; choose a layer of points or lines.")
            points = job.dem.grid.sample_line(
                [(vertex.x(), vertex.y()) for vertex in part.vertices()], job.number("SPACING")
            )
            observers += [terrasight.Observer(at=(x, y), name=label, fields=fields) for x, y in points.tolist()]
    if not observers:
        raise QgsProcessingException(
            f"{source.sourceName()} has no features; add at least one point, or choose another layer."
        )
    return observers


def read_area(job: Job) -> np.ndarray | None:
    """Whether the centre of each cell is in a polygon."""
    source = job.get("Source", "AREA")
    if source is None:
        return None
    with checked("rasterize the area"):
        store = (ogr.GetDriverByName("Memory") or ogr.GetDriverByName("MEM")).CreateDataSource("")
        raster = job.dem.new_raster("MEM", "", terrasight.Window(0, 0, *job.dem.grid.shape), "uint8", [])
        polygons = store.CreateLayer("area", raster.GetSpatialRef())
        for feature in filter(QgsFeature.hasGeometry, _features(job, source)):
            polygon = ogr.Feature(polygons.GetLayerDefn())
            polygon.SetGeometry(ogr.CreateGeometryFromWkb(bytes(feature.geometry().asWkb())))
            polygons.CreateFeature(polygon)
        gdal.RasterizeLayer(raster, [1], polygons, burn_values=[1])
        return raster.ReadAsArray()


def labels(observers: Sequence[terrasight.Observer], indices: Iterable[int]) -> np.ndarray:
    """Ids if the layer has any, else positions from 0."""
    if all(observer.name is None for observer in observers):
        return np.fromiter(indices, np.int64)
    return np.array([observers[index].name or str(index) for index in indices], str)


def _field(name: str, values: np.ndarray) -> QgsField:
    kind = {"f": "Double", "U": "String"}.get(values.dtype.kind, "LongLong")
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QMetaType.Type, "QString" if kind == "String" else kind))
    return QgsField(name, getattr(QVariant, kind))


def _inert(value: Any) -> Any:
    """A spreadsheet would run text that starts like a formula."""
    formula = (
        isinstance(value, str) and value.lstrip().startswith(tuple("=+-@")) and not value[1:].replace(".", "").isdigit()
    )
    return f"'{value}" if formula else value


def write_records(
    job: Job, name: str, columns: dict[str, np.ndarray], shapes: Iterable[Sequence[Point]], lines: bool = False
) -> Any:
    """Writes a feature for each shape, a point or the ends of a line, and gives the layer's id if one was asked for."""
    if job.feedback.isCanceled():
        raise terrasight.Cancelled
    fields = QgsFields()
    for column, values in columns.items():
        fields.append(_field(column, values))
    sink, layer = job.get(
        "Sink", name, fields, QgsWkbTypes.Type.LineString if lines else QgsWkbTypes.Type.Point, job.dem.crs
    )
    if sink is None:
        return None
    rows = zip(
        *(values.astype(int).tolist() if values.dtype == bool else values.tolist() for values in columns.values())
    )
    for row, shape in zip(rows, shapes):
        feature, points = QgsFeature(fields), [QgsPointXY(*point) for point in shape]
        attributes = [None if isinstance(value, float) and math.isnan(value) else value for value in row]
        feature.setAttributes(list(map(_inert, attributes)) if layer.lower().endswith(".csv") else attributes)
        if not math.isnan(shape[0][0]):
            feature.setGeometry(QgsGeometry.fromPolylineXY(points) if lines else QgsGeometry.fromPointXY(points[0]))
        if not sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"Cannot write {layer}: {sink.lastError()}")
    return layer
