"""The settings of the live viewshed, as the parameters of the Processing algorithms."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsMapLayerProxyModel, QgsVectorLayer
from qgis.gui import QgsCollapsibleGroupBox, QgsDockWidget, QgsFieldComboBox, QgsMapLayerComboBox
from qgis.PyQt.QtCore import Qt, pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QFormLayout,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QScrollArea,
    QSlider,
    QSplitter,
    QWidget,
)

from ..parameters import choices_of
from ..terrasight._declarations import options_of
from .pin_layer import Columns
from .wireline_view import WirelineView

OPTIONS = options_of("viewshed")
DEFAULT_HEIGHT = OPTIONS["observer_height"].default_number or 0
MODELS = ["geodesic", "gridlines", "layers", "cells", "grass"]

#: The metres of a wood, for shapes that have no height of their own.
USUAL_COVER = 15
#: The percentage of the picture that shows over the map at first.
USUAL_OPACITY = 70

HINT = (
    "Click to pin an observer. Drag a pin to move it, or right-click to remove it.\n\n"
    "Blue is seen from the cursor, orange from a pin, and purple from both."
)

_Filter = QgsMapLayerProxyModel.Filter


def _layers(kinds: Any) -> Any:
    box = QgsMapLayerComboBox()
    box.setFilters(kinds)
    box.setExcludedProviders(["wms", "arcgismapserver"])
    box.setAllowEmptyLayer(True)
    box.setLayer(None)
    return box


def _columns(layers: Any, word: str) -> Any:
    """A list of the columns of the chosen layer. It starts on the only one that has a word."""
    box = QgsFieldComboBox()
    box.setAllowEmptyFieldName(True)

    def follow(layer: Any) -> None:
        has_columns = isinstance(layer, QgsVectorLayer)
        names = layer.fields().names() if has_columns else []
        likely = [name for name in names if word in name.lower()]

        box.setLayer(layer if has_columns else None)
        box.setField(likely[0] if len(likely) == 1 else "")

    layers.layerChanged.connect(follow)
    return box


def _metres(value: float, step: float, most: float) -> Any:
    box = QDoubleSpinBox()
    box.setRange(0, most)
    box.setSingleStep(step)
    box.setSuffix(" m")
    box.setValue(value)
    return box


def _refraction() -> Any:
    box = QDoubleSpinBox()
    box.setDecimals(3)
    box.setRange(-0.01, 1)
    box.setSingleStep(0.01)
    box.setSpecialValueText("Default")
    box.setValue(box.minimum())
    return box


def _label() -> Any:
    label = QLabel()
    # A message may quote the name of a layer.
    label.setTextFormat(Qt.TextFormat.PlainText)
    return label


def _side_by_side(*widgets: Any) -> Any:
    row = QHBoxLayout()
    for widget in widgets:
        row.addWidget(widget)
    return row


def _form(parent: Any, rows: dict[str, Any]) -> Any:
    form = QFormLayout(parent)
    for name, widget in rows.items():
        form.addRow(name, widget)
    return form


def _folded(title: str, rows: dict[str, Any]) -> Any:
    box = QgsCollapsibleGroupBox(title)
    _form(box, rows)
    box.setCollapsed(True)
    return box


class Panel(QgsDockWidget):
    layers_changed, settings_changed = pyqtSignal(), pyqtSignal()

    def __init__(self, parent: Any) -> None:
        super().__init__("Live viewshed", parent)
        self.setObjectName("TerrasightLiveViewshed")

        self.terrain = _layers(_Filter.RasterLayer)
        self.observer = _metres(DEFAULT_HEIGHT, 1, 1e6)
        self.target = _metres(0, 1, 1e6)
        self.radius = _metres(0, 1000, 2e7)
        self.radius.setSpecialValueText("No limit")
        self.opacity = QSlider(Qt.Orientation.Horizontal, maximum=100, value=USUAL_OPACITY)
        self.area = _label()

        self.save = QPushButton("Save as layers")
        self.clear = QPushButton("Clear pins")
        self.viewpoint = QPushButton("Place a viewpoint", checkable=True)
        self.viewpoint.setToolTip("The next click pins the place that a wireline is drawn from")
        self.wireline = WirelineView()

        self.note = _label()
        self.note.setWordWrap(True)
        self.note.setAlignment(Qt.AlignmentFlag.AlignTop)

        self._lay_out([self._pins_box(), self._cover_box(), self._earth_box()])
        self._connect()

    def _pins_box(self) -> Any:
        self.pin_layer = _layers(_Filter.PointLayer)
        self.tip_column = _columns(self.pin_layer, "tip")
        self.hub_column = _columns(self.pin_layer, "hub")
        self.load = QPushButton("Load pins")
        self.write = QPushButton("Write pins")
        self.write.setToolTip("Moves, adds and deletes features, as an edit that can be undone")

        rows = {
            "Layer": self.pin_layer,
            "Tip heights": self.tip_column,
            "Hub heights": self.hub_column,
            "": _side_by_side(self.load, self.write),
        }
        return _folded("Pins from a layer", rows)

    def _cover_box(self) -> Any:
        self.surface = _layers(_Filter.RasterLayer)
        self.surface.setToolTip("The absolute heights of woods and buildings, if they are to hide")
        self.cover = _layers(_Filter.PolygonLayer | _Filter.LineLayer | _Filter.RasterLayer)
        self.cover.setToolTip("Polygons, lines or a raster with heights above the ground")
        self.cover_column = _columns(self.cover, "height")

        # Each change prepares the terrain again, so a number counts only once it is typed in full.
        self.cover_height = _metres(USUAL_COVER, 1, 1e4)
        self.cover_height.setKeyboardTracking(False)

        rows = {
            "Surface": self.surface,
            "Cover": self.cover,
            "Its heights": self.cover_column,
            "Or one height": self.cover_height,
        }
        return _folded("Woods and buildings", rows)

    def _earth_box(self) -> Any:
        self.model = QComboBox()
        self.model.addItems(MODELS)
        self.refraction = _refraction()
        return _folded("Model", {"Model": self.model, "Refraction": self.refraction})

    def _lay_out(self, boxes: list[Any]) -> None:
        settings = QWidget()
        rows = {
            "Terrain": self.terrain,
            "Observer height": self.observer,
            "Target height": self.target,
            "Radius": self.radius,
            "Opacity": self.opacity,
            "Visible area": self.area,
        }

        form = _form(settings, rows)
        for row in [_side_by_side(self.save, self.clear), self.viewpoint, *boxes, self.note]:
            form.addRow(row)

        scrolling = QScrollArea(widgetResizable=True)
        scrolling.setWidget(settings)
        scrolling.setMinimumWidth(settings.sizeHint().width() + 40)

        halves = QSplitter(Qt.Orientation.Vertical)
        halves.addWidget(scrolling)
        halves.addWidget(self.wireline)
        self.setWidget(halves)

    def _connect(self) -> None:
        for box in [self.terrain, self.surface, self.cover]:
            box.layerChanged.connect(self.layers_changed)
        self.cover_column.fieldChanged.connect(self.layers_changed)
        self.cover_height.valueChanged.connect(self.layers_changed)

        for box in [self.observer, self.target, self.radius, self.refraction]:
            box.valueChanged.connect(self.settings_changed)
        self.model.currentIndexChanged.connect(self.settings_changed)

    def parameters(self) -> dict[str, Any]:
        cover = self.cover.currentLayer()
        has_shapes = isinstance(cover, QgsVectorLayer)
        refraction = self.refraction.value()

        return {
            "INPUT": self.terrain.currentLayer(),
            "SURFACE": self.surface.currentLayer(),
            "COVER": None if cover is None else [cover],
            "COVER_FIELD": self.cover_column.currentField() if has_shapes else None,
            "COVER_HEIGHT": self.cover_height.value() if has_shapes else None,
            "OBSERVER_HEIGHT": self.observer.value(),
            "TARGET_HEIGHT": self.target.value(),
            "MAX_DISTANCE": self.radius.value(),
            "REFRACTION": refraction if refraction >= 0 else None,
            "MODEL": list(choices_of(OPTIONS["model"]).values()).index(self.model.currentText()),
        }

    def columns(self) -> Columns:
        return Columns(self.tip_column.currentField(), self.hub_column.currentField())

    def forget(self, ids: list[str]) -> None:
        """A list would fall back on any other layer, and that is seldom the right one."""
        for box in [self.terrain, self.surface, self.cover, self.pin_layer]:
            if box.currentLayer() is not None and box.currentLayer().id() in ids:
                box.setLayer(None)

    def report(self, notes: list[str], area: float | None = None) -> None:
        self.area.setText(
            "" if area is None else f"{area / 1e6:,.2f} km²" if area >= 1e5 else f"{area:,.0f} m²"
        )
        self.note.setText("\n".join(dict.fromkeys(notes)) or HINT)
