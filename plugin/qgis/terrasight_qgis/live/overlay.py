"""What lies on the canvas: the picture of the viewshed, and the pins."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject
from qgis.gui import QgsMapCanvasItem
from qgis.PyQt.QtCore import QPointF, QRectF
from qgis.PyQt.QtGui import QColor, QPainter, QPainterPath, QPen, QPolygonF

from ..host.systems import moved
from .pins import Pin
from .pixels import View

#: The radius of a pin in pixels.
PIN = 5.0


def on_screen(canvas: Any, point: Any) -> QPointF:
    """NaN if the point has no place in the canvas's CRS."""
    settings = canvas.mapSettings()
    transform = QgsCoordinateTransform(
        point.crs(), settings.destinationCrs(), QgsProject.instance()
    )

    return (
        settings.mapToPixel()
        .transform(QgsPointXY(*moved(transform, (point.x(), point.y()))))
        .toQPointF()
    )


class Overlay(QgsMapCanvasItem):
    """The picture of the viewshed. It covers the canvas pixel for pixel, however the map is turned."""

    def __init__(self, canvas: Any, pins: list[Pin]) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._pins = pins
        self._size = QRectF()
        self.frame: Any = None
        #: The share of the picture that shows over the map.
        self.strength = 1.0
        self.updatePosition()

    def boundingRect(self) -> QRectF:
        return self._size

    def updatePosition(self) -> None:
        size = self._canvas.mapSettings().outputSize()
        self.prepareGeometryChange()
        self._size = QRectF(0, 0, size.width(), size.height())

    def paint(self, painter: Any, *_: object) -> None:
        if self.frame and self.frame.request.view.key == View.key_of(self._canvas.mapSettings()):
            painter.setOpacity(self.strength)
            painter.drawImage(QPointF(0, 0), self.frame.image)
            painter.setOpacity(1)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        has_viewpoint = any(pin.is_viewpoint for pin in self._pins)

        for pin in self._pins:
            place = on_screen(self._canvas, pin.point)
            if not self._size.contains(place):
                continue

            _draw_pin(painter, place, pin)

            # The names tell which turbine of the wireline is which.
            if has_viewpoint:
                _draw_name(painter, place, pin.name)


def _draw_pin(painter: Any, place: QPointF, pin: Pin) -> None:
    painter.setPen(QPen(QColor("white"), 1.5))

    if pin.is_viewpoint:
        corners = [QPointF(0, -1.6), QPointF(1.4, 0.9), QPointF(-1.4, 0.9)]
        painter.setBrush(QColor("#0050be"))
        painter.drawPolygon(QPolygonF([place + PIN * corner for corner in corners]))
    else:
        painter.setBrush(QColor("#d7193c"))
        painter.drawEllipse(place, PIN, PIN)


def _draw_name(painter: Any, place: QPointF, name: str) -> None:
    letters = QPainterPath()
    letters.addText(place + QPointF(PIN + 3, PIN - 1), painter.font(), name)

    painter.strokePath(letters, QPen(QColor("white"), 3))
    painter.fillPath(letters, QColor("black"))
