"""Turns the newest request into a picture, off the interface's thread."""

from __future__ import annotations

import logging
import threading
from typing import Any, NamedTuple

import numpy as np
from qgis.PyQt.QtCore import QObject, pyqtSignal
from qgis.PyQt.QtGui import QColor, QImage

from ..advice import sentence
from ..host.systems import Point
from ..terrasight import ArgumentError, Cancelled, Observer, ObserverError
from ..terrasight._declarations import options_of
from ..terrasight._library import advising
from ..terrasight._wireline import Structure, wireline_png
from .pixels import View
from .scene import ADVICE, FAILURES, Scene

#: The colour of a pixel that is seen by nobody, by a pinned observer, by the moving one, and by
#: both.
COLOURS = [0, *(QColor(name).rgb() for name in ["#ffb020", "#1e90ff", "#8e24aa"])]


#: The pixels in a millimetre of the wireline.
WIRELINE_SCALE = 1.0

#: The height of the viewer's eye, where the panel has its targets on the ground.
EYE_HEIGHT = options_of("wireline")["eye_height"].default_number


class Request(NamedTuple):
    scene: Scene
    view: View
    #: The engine's keywords. A change of settings makes another dictionary.
    keywords: dict[str, Any]
    pins: list[Structure]
    moving: Point | None
    viewpoint: Point | None

    def wireline_key(self) -> Any:
        """All that the wireline depends on."""
        return self.viewpoint and (self.scene, self.keywords, set(self.pins), self.viewpoint)


class Sight(NamedTuple):
    seen: np.ndarray | None
    area: float | None
    notes: list[str]


class Frame(NamedTuple):
    request: Request
    image: Any
    #: The m² that the moving observer sees, or else the last pinned one.
    area: float | None
    notes: list[str]
    failure: Exception | None = None


class Worker(QObject):
    drawn = pyqtSignal(object)
    #: It gives the image of a wireline, or None.
    sketched = pyqtSignal(object)

    def __init__(self) -> None:
        super().__init__()
        self._changed = threading.Condition()
        self._is_closed = False
        self._newest: Request | None = None

        #: What the cells under the pixels and the sights of the pins were found for.
        self._last: Request | None = None
        self._sketched_for: Any = None
        self._wireline_notes: list[str] = []
        self._thread = threading.Thread(target=self._serve, name="terrasight", daemon=True)
        self._thread.start()

    def ask(self, request: Request | None) -> None:
        with self._changed:
            self._newest = request
            self._changed.notify()

    def close(self) -> None:
        self._is_closed = True
        self.ask(None)
        self._thread.join()

    def _serve(self) -> None:
        request = None
        while not self._is_closed:
            with self._changed:
                while self._newest is request and not self._is_closed:
                    self._changed.wait()
                request = self._newest

            try:
                if request is not None:
                    with advising(ADVICE):
                        self._sketch(request)
                        self.drawn.emit(self._draw(request))
                    continue
            except Cancelled:
                pass
            except (*FAILURES, MemoryError) as cause:
                self.drawn.emit(Frame(request, None, None, [], cause))

            self._last = self._sketched_for = None

    def _keywords(self, request: Request, notes: list[str]) -> dict[str, Any]:
        """The keywords of a call that stops once it is not wanted, and adds its warnings to `notes`."""

        def is_wanted(_: float) -> bool:
            # A move does not stop it, or a mouse that keeps moving would never get a picture.
            newest = self._newest
            return (
                newest is not None
                and newest.view is request.view
                and newest.keywords is request.keywords
            )

        def log(level: int, message: str) -> None:
            notes.extend([sentence(message)] if level >= logging.WARNING else [])

        return {**request.keywords, "progress": is_wanted, "log": log}

    def _look(self, request: Request, point: Point, height: float | None = None) -> Sight:
        notes: list[str] = []
        own = self._keywords(request, notes)
        if height is not None:
            own["observer_height"] = height

        try:
            seen, area = request.scene.terrain._sample(point, self._indices, own)
            return Sight(seen, area, notes)
        except ObserverError as cause:
            return Sight(None, None, [sentence(cause)])

    def _sketch(self, request: Request) -> None:
        """Draws the wireline again if it has changed. It comes first, since it is the quicker."""
        if request.wireline_key() == self._sketched_for:
            return

        notes: list[str] = []
        image = None
        try:
            if request.viewpoint is not None:
                image = self._wireline(request, self._keywords(request, notes))
        except (ObserverError, ArgumentError) as cause:
            notes.append(sentence(cause))

        self._sketched_for = request.wireline_key()
        self._wireline_notes = notes
        self.sketched.emit(image)

    def _wireline(self, request: Request, own: dict[str, Any]) -> Any:
        viewer = Observer(
            at=request.viewpoint, observer_height=own.get("target_height", EYE_HEIGHT)
        )
        standing = [pin for pin in request.pins if pin.tip > 0]

        picture = wireline_png(request.scene.terrain, viewer, standing, WIRELINE_SCALE, own)
        return QImage.fromData(picture)

    def _draw(self, request: Request) -> Frame:
        last = self._last
        view = request.view
        if last is None or last.view is not view:
            self._indices, self._pixels = view.cells()

        if last is None or last.view is not view or last.keywords is not request.keywords:
            self._sights: dict[Structure, Sight] = {}
            last = None

        if last is None or last.pins != request.pins:
            self._sights = {
                pin: self._sights.get(pin) or self._look(request, pin.at, pin.tip)
                for pin in request.pins
            }
            self._pinned = np.zeros(len(self._indices) + 1, np.uint8)
            for seen in (sight.seen for sight in self._sights.values() if sight.seen is not None):
                self._pinned[:-1] |= seen

        self._last = request
        colours = self._pinned
        sight = self._sights[request.pins[-1]] if request.pins else Sight(None, None, [])
        if (
            request.moving is not None
            and (sight := self._look(request, request.moving)).seen is not None
        ):
            colours = colours.copy()
            colours[:-1] |= (sight.seen + sight.seen).astype(np.uint8, copy=False)

        pixels = colours.take(self._pixels)
        (height, width) = view.shape
        image = QImage(pixels.data, width, height, width, QImage.Format.Format_Indexed8)
        image.setColorTable(COLOURS)
        image = image.convertToFormat(QImage.Format.Format_ARGB32_Premultiplied)
        image.setDevicePixelRatio(view.ratio)
        return Frame(request, image, sight.area, [*sight.notes, *self._wireline_notes])
