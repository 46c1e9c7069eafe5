"""What lies on the canvas: the picture, and the tool that takes the mouse."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsCoordinateTransform, QgsPointXY, QgsProject, QgsReferencedPointXY
from qgis.gui import QgsMapCanvasItem, QgsMapTool
from qgis.PyQt.QtCore import QEvent, QObject, QPointF, QRectF, Qt, pyqtSignal
from qgis.PyQt.QtGui import QColor, QPainter, QPen

from ..host.systems import moved
from .pixels import View

#: In pixels: the radius of a pin, and how near the mouse takes hold of it.
PIN, GRIP = 5.0, 9.0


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

    def __init__(self, canvas: Any, pins: list[Any]) -> None:
        super().__init__(canvas)
        self._canvas = canvas
        self._pins = pins
        self._size = QRectF()
        self.frame: Any = None
        self.updatePosition()

    def boundingRect(self) -> QRectF:
        return self._size

    def updatePosition(self) -> None:
        size = self._canvas.mapSettings().outputSize()
        self.prepareGeometryChange()
        self._size = QRectF(0, 0, size.width(), size.height())

    def paint(self, painter: Any, *_: object) -> None:
        if self.frame and self.frame.request.view.key == View.key_of(self._canvas.mapSettings()):
            painter.drawImage(QPointF(0, 0), self.frame.image)

        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(QColor("white"), 1.5))
        painter.setBrush(QColor("#d7193c"))

        for place in (on_screen(self._canvas, pin) for pin in self._pins):
            if self._size.contains(place):
                painter.drawEllipse(place, PIN, PIN)


class Leaving(QObject):
    """Tells when the mouse leaves a widget."""

    left = pyqtSignal()

    def eventFilter(self, _: object, event: Any) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.left.emit()
        return False


class Tool(QgsMapTool):
    """Keeps the observers, as points with a CRS: the `pins`, and the one that is `moving` with the mouse."""

    changed = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.pins: list[Any] = []
        self.moving: Any = None

        #: Whether an observer can stand at a point.
        self.admits: Any = lambda _: False
        self._held: int | None = None
        self._leaving = Leaving(self)
        self._leaving.left.connect(self._let_go)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def _point(self, event: Any) -> Any:
        return QgsReferencedPointXY(event.mapPoint(), self.canvas().mapSettings().destinationCrs())

    def _pin_at(self, event: Any) -> int | None:
        offsets = [on_screen(self.canvas(), pin) - QPointF(event.pixelPoint()) for pin in self.pins]
        near = [(abs(complex(offset.x(), offset.y())), i) for i, offset in enumerate(offsets)]
        return min((pair for pair in near if pair[0] <= GRIP), default=(0, None))[1]

    def _let_go(self) -> None:
        self.moving = None
        self.changed.emit()

    def canvasMoveEvent(self, event: Any) -> None:
        point = self._point(event)
        is_on_pin = self._held is not None or self._pin_at(event) is not None
        self.canvas().setCursor(
            Qt.CursorShape.SizeAllCursor if is_on_pin else Qt.CursorShape.CrossCursor
        )

        if self._held is not None and self._held < len(self.pins) and self.admits(point):
            self.pins[self._held] = point

        self.moving = None if is_on_pin else point
        self.changed.emit()

    def canvasPressEvent(self, event: Any) -> None:
        pin = self._pin_at(event)
        point = self._point(event)
        if pin is not None:
            # The last pin is the one whose area is shown.
            point = self.pins.pop(pin)

        if event.button() == Qt.MouseButton.LeftButton and (pin is not None or self.admits(point)):
            self._held = len(self.pins)
            self.pins.append(point)

        self._let_go()

    def canvasReleaseEvent(self, _: Any) -> None:
        self._held = None

    def activate(self) -> None:
        super().activate()
        self.canvas().viewport().installEventFilter(self._leaving)

    def deactivate(self) -> None:
        self.canvas().viewport().removeEventFilter(self._leaving)
        self._held = None
        self._let_go()
        super().deactivate()
