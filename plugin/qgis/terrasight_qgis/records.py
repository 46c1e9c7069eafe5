"""Stores records in a vector layer."""

from __future__ import annotations

import ctypes
import functools
import math
import os
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsVectorFileWriter,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, QVariant

from . import terrasight
from .algorithm import Job
from .reprojection import Point
from .terrasight._library import ask


def _field(name: str, values: np.ndarray) -> QgsField:
    kind = {"f": "Double", "U": "String"}.get(values.dtype.kind, "LongLong")
    if Qgis.QGIS_VERSION_INT >= 33800:
        return QgsField(name, getattr(QMetaType.Type, "QString" if kind == "String" else kind))
    return QgsField(name, getattr(QVariant, kind))


@functools.lru_cache(4096)
def _inert(text: str, driver: str) -> str:
    """A spreadsheet would run text that starts like a formula."""
    return f"'{text}" if ask("is_formula", ctypes.c_int32, text, driver) else text


class Sink:
    """The layer of an output parameter, with fields like `columns`. Its `id` is None unless it was asked for."""

    def __init__(self, job: Job, name: str, columns: dict[str, np.ndarray], kind: Any) -> None:
        if job.feedback.isCanceled():
            raise terrasight.Cancelled
        self._fields = QgsFields()
        for column, values in columns.items():
            self._fields.append(_field(column, values))
        self._sink, layer = job.get("Sink", name, self._fields, kind, job.dem.crs)
        self.id = None if self._sink is None else layer
        self._driver = self.id and QgsVectorFileWriter.driverForExtension(
            os.path.splitext(layer.split("|")[0])[1]
        )

    def add(self, row: Iterable[Any], geometry: Any) -> None:
        feature = QgsFeature(self._fields)
        attributes = [
            None if isinstance(value, float) and math.isnan(value) else value for value in row
        ]
        feature.setAttributes(
            [
                _inert(value, self._driver) if isinstance(value, str) else value
                for value in attributes
            ]
        )
        if geometry is not None:
            feature.setGeometry(geometry)
        if not self._sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
            raise QgsProcessingException(f"Cannot write {self.id}: {self._sink.lastError()}")


def write_records(
    job: Job,
    name: str,
    columns: dict[str, np.ndarray],
    shapes: Iterable[Sequence[Point]],
    lines: bool = False,
) -> Any:
    """Writes a feature for each shape, a point or the ends of a line, and gives the layer's id if one was asked for."""
    sink = Sink(
        job, name, columns, QgsWkbTypes.Type.LineString if lines else QgsWkbTypes.Type.Point
    )
    if sink.id is None:
        return None
    rows = zip(
        *(
            values.astype(int).tolist() if values.dtype == bool else values.tolist()
            for values in columns.values()
        )
    )
    for row, shape in zip(rows, shapes):
        points = [QgsPointXY(*point) for point in shape]
        geometry = (
            QgsGeometry.fromPolylineXY(points) if lines else QgsGeometry.fromPointXY(points[0])
        )
        sink.add(row, None if math.isnan(shape[0][0]) else geometry)
    return sink.id
