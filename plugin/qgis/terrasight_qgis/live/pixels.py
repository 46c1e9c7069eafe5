"""Which cell of the terrain lies under each pixel of the canvas."""

from __future__ import annotations

from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateTransform, QgsMapToPixel

from ..host.systems import moved
from .scene import Scene

#: Between two CRSs, every so many pixels are reprojected, and those between are interpolated.
STEP = 16
#: Where neighbours end up this many times further apart than is usual, the map has a seam.
SEAM = 50


class View:
    """What the canvas shows at one moment. Any thread may use it."""

    def __init__(self, settings: Any, scene: Scene) -> None:
        self.key = self.key_of(settings)
        self.ratio = settings.devicePixelRatio()
        size = settings.outputSize()
        self.shape = round(size.height() * self.ratio), round(size.width() * self.ratio)
        self._to_map = QgsMapToPixel(settings.mapToPixel())
        self._scene = scene
        self._to_terrain = QgsCoordinateTransform(
            settings.destinationCrs(), scene.crs, settings.transformContext()
        )

    @staticmethod
    def key_of(settings: Any) -> tuple[Any, ...]:
        where = (
            settings.visibleExtent().toRectF().getCoords(),
            settings.rotation(),
            settings.destinationCrs(),
        )
        return *where, settings.outputSize(), settings.devicePixelRatio()

    def _on_map(self, row: float, col: float) -> tuple[float, float]:
        point = self._to_map.toMapCoordinatesF((col + 0.5) / self.ratio, (row + 0.5) / self.ratio)
        return point.x(), point.y()

    def _knots(self, step: int, rows: int, cols: int) -> list[np.ndarray]:
        """The terrain's fractional columns and rows under every `step`th pixel."""
        points = [
            self._on_map(row * step, col * step) for row in range(rows) for col in range(cols)
        ]
        if not self._to_terrain.isShortCircuited():
            points = [moved(self._to_terrain, point) for point in points]

        (x, y) = np.reshape(points, (rows, cols, 2)).transpose(2, 0, 1)
        t = gdal.InvGeoTransform(self._scene.transform)
        return [t[0] + x * t[1] + y * t[2], t[3] + x * t[4] + y * t[5]]

    def cells(self) -> tuple[np.ndarray, np.ndarray]:
        """The ascending indices of the cells that show, and for each pixel its place among them, or their number."""
        (height, width) = self.shape
        (rows, cols) = self._scene.shape
        step = max(height, width) if self._to_terrain.isShortCircuited() else STEP
        (down, lower), (across, further) = (np.divmod(np.arange(side), step) for side in self.shape)

        with np.errstate(all="ignore"):
            knots = self._knots(step, down[-1] + 2, across[-1] + 2)
            gaps = np.hypot(*(np.diff(part) for part in knots))
            knots[0][:, 1:][gaps > SEAM * np.median(np.append(gaps[np.isfinite(gaps)], 0))] = np.nan
            wide = (part[:, across] + np.diff(part)[:, across] * (further / step) for part in knots)
            col, row = (
                part[down] + np.diff(part, axis=0)[down] * (lower / step)[:, None] for part in wide
            )
            is_on = (col >= 0) & (col < cols) & (row >= 0) & (row < rows)

        indices, places = np.unique(
            row[is_on].astype(np.int64) * cols + col[is_on].astype(np.int64), return_inverse=True
        )
        pixels = np.full(self.shape, len(indices), np.intp)
        pixels[is_on] = places
        return indices.astype(np.uint64), pixels
