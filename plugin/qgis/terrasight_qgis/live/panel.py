"""The settings of the live viewshed, as the parameters of the Processing algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel
from qgis.gui import QgsDockWidget, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QVBoxLayout,
    QWidget,
)

from ..parameters import choices_of
from ..terrasight._declarations import options_of

OPTIONS = options_of("viewshed")
DEFAULT_HEIGHT = OPTIONS["observer_height"].default_number or 0
MODELS = ["geodesic", "gridlines", "layers", "cells", "grass"]
HINT = (
    "Click to pin an observer. Drag a pin to move it, or right-click to remove it.\n\n"
    "Blue is seen from the cursor, orange from a pin, and purple from both."
)


def _rasters() -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(QgsMapLayerProxyModel.Filter.RasterLayer)
    box.setExcludedProviders(["wms", "arcgismapserver"])
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    return box


def _metres(value: float, step: float, most: float) -> Any:
    box = QDoubleSpinBox()
    box.setRange(0, most)
    box.setSingleStep(step)
    box.setSuffix(" m")
    box.setValue(value)
    return box


def _label() -> Any:
    label = QLabel()
    # A message may quote the name of a layer.
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


class Panel(QgsDockWidget):
    layers_changed, settings_changed = pyqtSignal(), pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__("Live viewshed", parent)
        self.setObjectName("TerrasightLiveViewshed")
        self.terrain = _rasters()
        self.surface = _rasters()
        self.model = QComboBox()
        self.observer = _metres(DEFAULT_HEIGHT, 1, 1e6)
        self.target = _metres(0, 1, 1e6)
        self.radius = _metres(0, 1000, 2e7)
        self.area = _label()
        self.note = _label()
        self.save = QPushButton("Save as layers")
        self.clear = QPushButton("Clear pins")
        self.radius.setSpecialValueText("No limit")

        self.surface.setToolTip("The absolute heights of woods and buildings, if they are to hide")
        self.model.addItems(MODELS)
        self.note.setWordWrap(True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setWidget(QWidget())

        column = QVBoxLayout(self.widget())
        form = QFormLayout()
        buttons = QHBoxLayout()

        rows = {
            "Terrain": self.terrain,
            "Surface": self.surface,
            "Observer height": self.observer,
            "Target height": self.target,
            "Radius": self.radius,
            "Model": self.model,
            "Visible area": self.area,
        }

        for name, widget in rows.items():
            form.addRow(name, widget)

        buttons.addWidget(self.save)
        buttons.addWidget(self.clear)
        form.addRow(buttons)
        column.addLayout(form)
        column.addWidget(self.note, 1)

        for box in [self.terrain, self.surface]:
            box.layerChanged.connect(self.layers_changed)

        for signal in [
            self.model.currentIndexChanged,
            *(box.valueChanged for box in [self.observer, self.target, self.radius]),
        ]:
            signal.connect(self.settings_changed)

    def parameters(self) -> dict[str, Any]:
        return {
            "INPUT": self.terrain.currentLayer(),
            "SURFACE": self.surface.currentLayer(),
            "OBSERVER_HEIGHT": self.observer.value(),
            "TARGET_HEIGHT": self.target.value(),
            "MAX_DISTANCE": self.radius.value(),
            "MODEL": list(choices_of(OPTIONS["model"]).values()).index(self.model.currentText()),
        }

    def forget(self, ids: list[str]) -> None:
        """A list would fall back on any other raster, and that is seldom a terrain."""
        for box in [self.terrain, self.surface]:
            if box.currentLayer() is not None and box.currentLayer().id() in ids:
                box.setLayer(None)

    def report(self, notes: list[str], area: float | None = None) -> None:
        self.area.setText(
            "" if area is None else f"{area / 1e6:,.2f} km²" if area >= 1e5 else f"{area:,.0f} m²"
        )
        self.note.setText("\n".join(dict.fromkeys(notes)) or HINT)
