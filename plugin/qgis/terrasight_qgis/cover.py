"""Fetches the layers that stand on the terrain. The engine brings them onto its grid."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsProcessingException, QgsRasterLayer, QgsVectorLayer
from qgis.PyQt.QtCore import QVariant

from . import terrasight
from .dem import Dem
from .files import Inputs
from .reprojection import Reprojection, moved
from .terrasight._call import Call
from .terrasight._grid import shapes_struct


class Cover:
    """The structs of a terrain's layers."""

    def __init__(
        self, dem: Dem, inputs: Inputs, call: Call, context: Any, feedback: Any, indexed: bool
    ) -> None:
        self._dem, self._inputs, self._call, self._context, self._feedback = (
            dem,
            inputs,
            call,
            context,
            feedback,
        )
        self._indexed = indexed
        self.layers: list[Any] = []
        #: The layers point into these.
        self.rasters: list[Dem] = []

    def add(
        self, kind: str, layer: Any, field: str | None = None, height: float | None = None
    ) -> None:
        """Shapes get their height from `field` where they have that, and else `height`."""
        if isinstance(layer, QgsRasterLayer):
            self.layers.append(self._raster(kind, layer))
        elif isinstance(layer, QgsVectorLayer):
            self.layers.append(shapes_struct(kind, self._shapes(layer, field, height)))
        else:
            raise QgsProcessingException(
                f"{layer.name()} is no cover; choose a raster, polygons or lines."
            )

    def _raster(self, kind: str, layer: Any) -> Any:
        own, crs, convert = (
            Dem(layer, 0, None, None, self._inputs, self._call, is_layer=True),
            self._dem.crs,
            None,
        )
        if own.crs.isValid() and crs.isValid() and own.crs != crs:
            transform = QgsCoordinateTransform(crs, own.crs, self._context.transformContext())
            convert = (
                None if transform.isShortCircuited() else lambda x, y: moved(transform, (x, y))
            )
        elif crs.isValid() and not own.crs.isValid():
            self._feedback.pushInfo(f"{own.name} has no CRS, so it is taken to be in the terrain's")
        elif own.crs.isValid() and not crs.isValid():
            self._feedback.pushWarning(
                f"{self._dem.name} has no CRS, so it is taken to be in that of {own.name}; set the layer's CRS"
            )
        own.use_windows(None, self._indexed, self._feedback)
        self.rasters.append(own)
        return own.grid._as_layer(kind, own.name, own.read, convert)

    def _shapes(self, layer: Any, field: str | None, height: float | None) -> terrasight.Shapes:
        index = layer.fields().lookupField(field or "")
        if index < 0 and height is None:
            cause = f"has no column {field}" if field else "has shapes, which need a height"
            raise QgsProcessingException(
                f'{layer.name()} {cause}; give a "Height of cover shapes", or pick their column.'
            )
        self._inputs.add_layer(layer)
        place = Reprojection(layer.name(), layer.crs(), self._dem, self._context, self._feedback)
        geometries, heights, labels, skipped = [], [], [], 0
        for feature in layer.getFeatures():
            if self._feedback.isCanceled():
                raise terrasight.Cancelled
            geometry = feature.geometry()
            geometry.convertToStraightSegment()
            members = (
                [shape for part in geometry.constParts() if (shape := _mapping(part, place))]
                if not geometry.isEmpty()
                else []
            )
            value = feature[index] if index >= 0 else None
            geometries.append({"type": "GeometryCollection", "geometries": members})
            heights.append(
                value
                if value is not None and not isinstance(value, QVariant)
                else height and f"{height} m"
            )
            labels.append(feature.id())
            skipped += not members
        if skipped:
            self._feedback.pushWarning(
                f"{skipped} features of {layer.name()} are points or have no place, so they hide nothing; give points a buffer"
            )
        shapes = terrasight.Shapes(geometries, heights, name=layer.name())
        shapes._column, shapes._labels = field if index >= 0 else None, labels
        return shapes


def _mapping(part: Any, place: Reprojection) -> dict[str, Any] | None:
    """A polygon or a line in the terrain's CRS."""
    lines, is_polygon = place.lines(part), part.dimension() == 2
    if part.dimension() == 0 or not lines:
        return None
    return (
        {"type": "Polygon", "coordinates": lines}
        if is_polygon
        else {"type": "LineString", "coordinates": lines[0]}
    )
