"""Joins the panel, the tool and the worker, from the click on the toolbar until the panel is closed."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsApplication, QgsProject, QgsVectorLayer
from qgis.PyQt.QtCore import QObject, Qt

from .. import terrasight
from ..advice import sentence
from ..terrasight._wireline import Structure
from .overlay import Overlay
from .panel import Panel
from .pin_keeper import PinKeeper
from .pixels import View
from .saving import Saving
from .scene import FAILURES, Preparing, Scene
from .tool import Tool
from .worker import Frame, Request, Worker


def _facts(layer: Any) -> Any:
    """The properties of a layer that a prepared terrain depends on."""
    if layer is None or not layer.isValid():
        return None

    if isinstance(layer, QgsVectorLayer):
        return layer.id(), layer.source(), layer.crs()

    provider = layer.dataProvider()
    voids = [(span.min(), span.max()) for span in provider.userNoDataValues(1)]

    return (
        layer.id(),
        layer.source(),
        layer.crs(),
        provider.useSourceNoDataValue(1),
        voids,
        provider.dataTimestamp(),
    )


class Session(QObject):
    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface = iface
        self._canvas = iface.mapCanvas()
        project = QgsProject.instance()

        # This has to be heard before the panel's lists hear it and choose another layer.
        project.layersWillBeRemoved.connect(self._forget)
        self.panel = Panel(iface.mainWindow())
        self.tool = Tool(self._canvas)
        self._worker = Worker()
        self.overlay = Overlay(self._canvas, self.tool.pins)
        self.tool.admits = lambda point: self._place(point) is not None

        #: The newest that was asked for, which the overlay's frame has once the work is done.
        self.request: Request | None = None
        self._scene: Scene | None = None
        self._facts: Any = ()
        self._preparing: Preparing | None = None
        self._saving: Saving | None = None

        #: QGIS keeps only the C++ half of a task.
        self._tasks: list[Preparing] = []
        self._keeper = PinKeeper(self.panel, self.tool, iface.messageBar())
        self._shapes: Any = None
        self._links = [
            *self._keeper.links,
            (self.panel.layers_changed, self._prepare),
            (self.panel.settings_changed, self._settle),
            (self.panel.save.clicked, self._save),
            (self.panel.opacity.valueChanged, self._fade),
            (self.tool.changed, self._refresh),
            (self._worker.drawn, self._show),
            (self._worker.sketched, self._show_wireline),
            (self._canvas.extentsChanged, self._refresh),
            (self._canvas.rotationChanged, self._refresh),
            (self._canvas.destinationCrsChanged, self._refresh),
            # Whatever changes a layer that shows makes the canvas draw again.
            (self._canvas.renderStarting, self._prepare),
            (project.transformContextChanged, self._start_again),
        ]

        for signal, slot in self._links:
            signal.connect(slot)

        iface.addDockWidget(Qt.DockWidgetArea.RightDockWidgetArea, self.panel)
        choices = [
            layer
            for layer in map(self.panel.terrain.layer, range(self.panel.terrain.count()))
            if layer
        ]

        self.panel.terrain.setLayer(
            iface.activeLayer()
            if iface.activeLayer() in choices
            else choices[0]
            if len(choices) == 1
            else None
        )

        self._fade(self.panel.opacity.value())
        self._keeper.restore()
        self._prepare()

    def close(self) -> None:
        for signal, slot in self._links:
            signal.disconnect(slot)

        QgsProject.instance().layersWillBeRemoved.disconnect(self._forget)
        self._watch(None)
        self._stop("")
        self._stop_saving()
        self._worker.close()

        for task in self._tasks:
            task.waitForFinished()

        self._canvas.unsetMapTool(self.tool)
        self._canvas.scene().removeItem(self.overlay)
        self._iface.removeDockWidget(self.panel)
        self.panel.deleteLater()
        self.tool.deleteLater()

    def _stop(self, note: str) -> None:
        if self._preparing:
            self._preparing.cancel()
        self._scene = self._preparing = self.request = self.overlay.frame = None
        self._refresh()
        self.panel.wireline.show_image(None)
        self.panel.report([note])

    def _start_again(self) -> None:
        self._facts = ()
        self._prepare()

    def _watch(self, shapes: Any) -> None:
        """Prepares the terrain again whenever a layer of cover is edited."""
        if self._shapes is not None:
            self._shapes.layerModified.disconnect(self._start_again)

        self._shapes = shapes if isinstance(shapes, QgsVectorLayer) else None
        if self._shapes is not None:
            self._shapes.layerModified.connect(self._start_again)

    def _prepare(self, indexed: bool = True) -> None:
        parameters = self.panel.parameters()
        cover = self.panel.cover.currentLayer()

        facts = [_facts(layer) for layer in [parameters["INPUT"], parameters["SURFACE"], cover]]
        facts.append((parameters["COVER_FIELD"], parameters["COVER_HEIGHT"]))
        if facts == self._facts:
            return self._refresh()

        self._facts = facts
        self._watch(cover)
        self._stop(
            "Preparing the terrain…"
            if parameters["INPUT"]
            else "Choose an elevation raster as the terrain."
        )

        try:
            if parameters["INPUT"]:
                self._preparing = Preparing(Scene(parameters, indexed), self._prepared)
                self._tasks.append(self._preparing)
                QgsApplication.taskManager().addTask(self._preparing)
        except FAILURES as cause:
            self._stop(sentence(cause))

    def _prepared(self, task: Preparing, failure: Exception | None) -> None:
        self._tasks.remove(task)
        if task is self._preparing:
            self._preparing = None
            self._scene = None if failure else task.scene
            self._fail(failure) if failure else self._settle()

    def _fail(self, failure: Exception) -> None:
        if "stale_index" in getattr(failure, "figures", ()):
            self._iface.messageBar().pushWarning(
                "Live viewshed", "An index does not match its terrain, so it is left out."
            )
            self._facts = ()
            return self._prepare(indexed=False)

        self.overlay.frame = None
        self.overlay.update()
        is_cancel = isinstance(failure, terrasight.Cancelled)
        self.panel.report(
            ["Cancelled. Choose the terrain again to go on." if is_cancel else sentence(failure)]
        )

    def _settle(self) -> None:
        if self._scene:
            self._keywords = self._scene.keywords(self.panel.parameters())
            self._refresh()

    def _place(self, point: Any) -> tuple[float, float] | None:
        """A point in the terrain's CRS, if it is on the terrain."""
        if point is None or self._scene is None:
            return None
        place = self._scene.place(point)
        return place if self._scene.holds(*place) else None

    def _pins(self) -> list[Structure]:
        """The pinned observers that are on the terrain."""
        usual = self.panel.observer.value()

        return [
            Structure(pin.name, place, usual if pin.height is None else pin.height, pin.hub)
            for pin in self.tool.pins
            if not pin.is_viewpoint and (place := self._place(pin.point))
        ]

    def _viewpoint(self) -> tuple[float, float] | None:
        return next((self._place(pin.point) for pin in self.tool.pins if pin.is_viewpoint), None)

    def _refresh(self, *_: object) -> None:
        if scene := self._scene:
            settings = self._canvas.mapSettings()
            last = self.request

            view = (
                last.view
                if last and last.view.key == View.key_of(settings)
                else View(settings, scene)
            )

            moving = self._place(self.tool.moving)
            request = Request(scene, view, self._keywords, self._pins(), moving, self._viewpoint())
            self.request = last if request == last else request if all(view.shape) else None

        self.panel.save.setEnabled(bool(self._observers()) and not self._saving)
        self.panel.clear.setEnabled(bool(self.tool.pins))
        self._worker.ask(self.request)

        # Without pins, a move of the mouse changes nothing until its frame comes.
        if not self.request or self.tool.pins or not self.tool.moving:
            self.overlay.update()

    def _show(self, frame: Frame) -> None:
        if (scene := frame.request.scene) is not self._scene:
            return
        if frame.failure:
            return self._fail(frame.failure)
        self.overlay.frame = frame
        self.overlay.update()
        self.panel.report([*frame.notes, *scene.notes.warnings], frame.area)

    def _show_wireline(self, image: Any) -> None:
        self.panel.wireline.show_image(image if self._scene else None)

    def _fade(self, percentage: int) -> None:
        self.overlay.strength = percentage / 100
        self.overlay.update()

    def _forget(self, ids: list[str]) -> None:
        if any(facts and facts[0] in ids for facts in self._facts):
            self._stop_saving()
        self.panel.forget(ids)

    def _observers(self) -> list[Structure]:
        """The pins, or else the observer under the mouse."""
        request = self.request
        if request and not request.pins and request.moving:
            return [Structure("1", request.moving, self.panel.observer.value(), None)]
        return request.pins if request else []

    def _save(self) -> None:
        try:
            if self._scene:
                self._saving = Saving(
                    self._observers(), self._scene.crs, self.panel.parameters(), self._saved
                )
        except OSError as cause:
            self.panel.report([sentence(cause)])

        self._refresh()

    def _saved(self, notes: list[str]) -> None:
        self._saving = None
        self._refresh()
        self.panel.report(notes, self.overlay.frame and self.overlay.frame.area)

    def _stop_saving(self) -> None:
        if self._saving:
            self._saving.cancel()
            self._saving = None
