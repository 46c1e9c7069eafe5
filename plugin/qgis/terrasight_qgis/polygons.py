"""Stores a raster result as polygons too."""

from __future__ import annotations

import copy
import struct
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import (
    QgsGeometry,
    QgsProcessing,
    QgsProcessingException,
    QgsProcessingParameterFeatureSink,
    QgsWkbTypes,
)

from . import styles
from .algorithm import Job
from .raster_output import RasterOutput
from .records import Sink
from .terrasight._polygons import trace


def definition() -> Any:
    kind = QgsProcessing.SourceType.TypeVectorPolygon
    return QgsProcessingParameterFeatureSink(
        "POLYGONS", "Polygons", kind, optional=True, createByDefault=False
    )


def polygon(rings: list[np.ndarray]) -> Any:
    parts = (struct.pack("<I", len(ring)) + ring.astype("<f8").tobytes() for ring in rings)
    geometry = QgsGeometry()
    geometry.fromWkb(struct.pack("<BII", 1, 3, len(rings)) + b"".join(parts))
    return geometry


def check(job: Job, kind: str) -> None:
    if job.parameters.get("POLYGONS") and kind not in ["visible", "count", "groups"]:
        raise QgsProcessingException(
            f"The {kind} result has no polygons; they are of the visible cells, the number of observers and the groups."
        )


def write(job: Job, output: RasterOutput, kind: str, groups: list[str] | None = None) -> Any:
    """Gives the layer's id if one was asked for."""
    classes = {kind: np.array([0])} if groups is None else {"group": np.array(groups)}
    sink = Sink(job, "POLYGONS", {**classes, "area": np.array([0.0])}, QgsWkbTypes.Type.Polygon)
    if sink.id is None:
        return None

    def keep(value: int, area: float, rings: list[np.ndarray]) -> None:
        sink.add([value if groups is None else groups[value], area], polygon(rings))

    # The result may be a window of the terrain.
    grid, window = copy.copy(job.dem.grid), output.window
    grid._struct = part = type(grid._struct).from_buffer_copy(grid._struct)
    part.rows, part.cols, part.layer_count = window.rows, window.cols, 0
    part.transform[0], part.transform[3] = gdal.ApplyGeoTransform(
        list(part.transform), window.col, window.row
    )
    trace(grid, output.read, keep, groups is not None, job.resources(100))
    styles.apply_on_load(job.context, sink.id, styles.area)
    return sink.id
