"""The map tool, which takes the mouse and moves the pins."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsPointLocator, QgsReferencedPointXY
from qgis.gui import QgsMapTool, QgsSnapIndicator
from qgis.PyQt.QtCore import QEvent, QObject, QPointF, Qt, pyqtSignal

from .overlay import on_screen
from .pins import Pin, next_name

#: The pixels within which the mouse takes hold of a pin.
GRIP = 9.0


class Leaving(QObject):
    """Tells when the mouse leaves a widget."""

    left = pyqtSignal()

    def eventFilter(self, _: object, event: Any) -> bool:
        if event.type() == QEvent.Type.Leave:
            self.left.emit()
        return False


class Tool(QgsMapTool):
    """Keeps the `pins`, and the point with a CRS that is `moving` with the mouse."""

    changed = pyqtSignal()
    #: A pin has been put down or taken away.
    settled = pyqtSignal()

    def __init__(self, canvas: Any) -> None:
        super().__init__(canvas)
        self.pins: list[Pin] = []
        self.moving: Any = None

        #: Whether an observer can stand at a point.
        self.admits: Any = lambda _: False
        #: Whether the next click on open ground puts the viewpoint there.
        self.places_viewpoint = False

        self._held: int | None = None
        self._snap = QgsSnapIndicator(canvas)
        self._leaving = Leaving(self)
        self._leaving.left.connect(self._leave)
        self.setCursor(Qt.CursorShape.CrossCursor)

    def _point(self, event: Any) -> Any:
        """The point under the mouse, snapped as the project says."""
        point = event.snapPoint()
        self._snap.setMatch(event.mapPointMatch())
        return QgsReferencedPointXY(point, self.canvas().mapSettings().destinationCrs())

    def _pin_at(self, event: Any) -> int | None:
        mouse = QPointF(event.originalPixelPoint())
        offsets = [on_screen(self.canvas(), pin.point) - mouse for pin in self.pins]

        near = [(abs(complex(offset.x(), offset.y())), i) for i, offset in enumerate(offsets)]
        return min((pair for pair in near if pair[0] <= GRIP), default=(0, None))[1]

    def _let_go(self) -> None:
        self.moving = None
        self.changed.emit()

    def _leave(self) -> None:
        self._snap.setMatch(QgsPointLocator.Match())
        self._let_go()

    def _new_pin(self, point: Any) -> Pin:
        if self.places_viewpoint:
            self.pins[:] = [pin for pin in self.pins if not pin.is_viewpoint]
            return Pin(point, "Viewpoint", is_viewpoint=True)

        # A new turbine is like the last one that was touched.
        observers = [pin for pin in self.pins if not pin.is_viewpoint]
        like = observers[-1] if observers else Pin(point, "")
        return Pin(point, next_name(self.pins), like.height, like.hub)

    def canvasMoveEvent(self, event: Any) -> None:
        point = self._point(event)
        is_on_pin = self._held is not None or self._pin_at(event) is not None
        self.canvas().setCursor(
            Qt.CursorShape.SizeAllCursor if is_on_pin else Qt.CursorShape.CrossCursor
        )

        if self._held is not None and self._held < len(self.pins) and self.admits(point):
            self.pins[self._held] = self.pins[self._held]._replace(point=point)

        self.moving = None if is_on_pin else point
        self.changed.emit()

    def canvasPressEvent(self, event: Any) -> None:
        index = self._pin_at(event)
        point = self._point(event)

        # A pin that is touched goes to the end, since the last is the one whose area is shown.
        pin = None if index is None else self.pins.pop(index)

        if event.button() == Qt.MouseButton.LeftButton and (pin or self.admits(point)):
            self.pins.append(pin or self._new_pin(point))
            self._held = len(self.pins) - 1
        self._let_go()

    def canvasReleaseEvent(self, _: Any) -> None:
        self._held = None
        self.settled.emit()

    def activate(self) -> None:
        super().activate()
        self.canvas().viewport().installEventFilter(self._leaving)

    def deactivate(self) -> None:
        self.canvas().viewport().removeEventFilter(self._leaving)
        self._held = None
        self._leave()
        super().deactivate()
