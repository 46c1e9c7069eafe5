"""Keeps the tool's pins in step with the project, and with the layer that the user picks for them."""

from __future__ import annotations

import html
from typing import Any

from qgis.core import QgsProject

from ..advice import sentence
from . import pin_layer, pins
from .panel import Panel
from .scene import FAILURES
from .tool import Tool


class PinKeeper:
    def __init__(self, panel: Panel, tool: Tool, message_bar: Any) -> None:
        self._panel = panel
        self._tool = tool
        self._message_bar = message_bar
        self._source: pins.Source | None = None
        project = QgsProject.instance()

        #: The signals that it has to hear, each with its slot.
        self.links = [
            (panel.load.clicked, self._load),
            (panel.write.clicked, self._write),
            (panel.clear.clicked, self._clear),
            (panel.pin_layer.layerChanged, self._enable_buttons),
            (panel.viewpoint.toggled, self._aim),
            (tool.settled, self._settle),
            (project.cleared, self.restore),
            (project.readProject, self.restore),
        ]

    def restore(self, *_: object) -> None:
        """Takes the pins that the project has."""
        project = QgsProject.instance()
        self._tool.pins[:], self._source = pins.restore(project)

        if self._source:
            self._panel.pin_layer.setLayer(project.mapLayer(self._source.layer_id))
        self._enable_buttons()
        self._tool.changed.emit()

    def _keep(self, new: list[pins.Pin], source: pins.Source | None) -> None:
        self._tool.pins[:] = new
        self._source = source

        pins.store(QgsProject.instance(), new, source)
        self._tool.changed.emit()

    def _settle(self) -> None:
        self._panel.viewpoint.setChecked(False)
        pins.store(QgsProject.instance(), self._tool.pins, self._source)

    def _aim(self, is_on: bool) -> None:
        self._tool.places_viewpoint = is_on

    def _enable_buttons(self, *_: object) -> None:
        for button in [self._panel.load, self._panel.write]:
            button.setEnabled(self._panel.pin_layer.currentLayer() is not None)

    def _clear(self) -> None:
        # The layer is let go too, or writing the next pins would delete all of its features.
        self._keep([], None)

    def _load(self) -> None:
        viewpoints = [pin for pin in self._tool.pins if pin.is_viewpoint]

        try:
            loaded, source = pin_layer.load(
                self._panel.pin_layer.currentLayer(), self._panel.columns()
            )
        except FAILURES as cause:
            return self._message_bar.pushWarning("Live viewshed", _plain(sentence(cause)))
        self._keep([*viewpoints, *loaded], source)

    def _write(self) -> None:
        panel = self._panel
        layer = panel.pin_layer.currentLayer()

        try:
            written = pin_layer.write(
                layer, panel.columns(), self._tool.pins, self._source, panel.observer.value()
            )
        except FAILURES as cause:
            return self._message_bar.pushWarning("Live viewshed", _plain(sentence(cause)))

        self._keep(*written)
        done = f"The pins are in {layer.name()}. Save its edits to keep them, or undo them."
        self._message_bar.pushInfo("Live viewshed", _plain(done))


def _plain(text: str) -> str:
    """The message bar would take a name in a text for HTML."""
    return html.escape(text, quote=False)
