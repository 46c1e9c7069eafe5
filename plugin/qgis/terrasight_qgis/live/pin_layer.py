"""Loads pins from a layer of points, and writes them back to it."""

from __future__ import annotations

from collections import defaultdict
from typing import Any, NamedTuple

from qgis.core import (
    QgsCoordinateTransform,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingException,
    QgsProject,
    QgsReferencedPointXY,
    QgsVectorLayerUtils,
)

from ..host.layers import plain_value
from ..host.systems import Point, moved
from ..terrasight import Grid, Observer
from ..terrasight._call import Call
from ..terrasight._observer import observer_structs
from .pins import Pin, Source

#: More pins than this would keep the tool busy for minutes.
MOST_PINS = 1000


class Columns(NamedTuple):
    """The columns of the heights. One that is not chosen is empty."""

    tip: str
    hub: str


def _metres(column: str, value: Any) -> float | None:
    """A value as the engine reads it, with any unit of its own or of its heading."""
    if not column or value in [None, ""]:
        return None

    # No height is negative, so one that stays so was left empty.
    observer = Observer((0, 0), fields={column: value}, observer_altitude=-1)
    choice = {"field": {"observer_height": column}}
    quiet = Call({"log": lambda *_: None})

    (struct,) = observer_structs([observer], choice, Grid((1, 1), "float32", cell_size=1), quiet)
    return None if struct.use_altitude else struct.height


def _place_of(feature: Any) -> Point | None:
    vertices = list(feature.geometry().vertices())
    return (vertices[0].x(), vertices[0].y()) if len(vertices) == 1 else None


def _name_column(layer: Any) -> int:
    """The index of the column `name`, or else of `id`, or else -1."""
    indices = map(layer.fields().lookupField, ["name", "id"])
    return next((index for index in indices if index >= 0), -1)


def load(layer: Any, columns: Columns) -> tuple[list[Pin], Source]:
    """A pin for each feature that is one point."""
    if layer.featureCount() > MOST_PINS:
        raise QgsProcessingException(
            f"{layer.name()} has more than {MOST_PINS} features; filter it, or run a study of it"
        )

    naming = _name_column(layer)
    pins: list[Pin] = []

    for feature in layer.getFeatures():
        if (place := _place_of(feature)) is None:
            continue

        name = plain_value(feature[naming]) if naming >= 0 else None
        tip, hub = (_metres(one, one and plain_value(feature[one])) for one in columns)
        point = QgsReferencedPointXY(QgsPointXY(*place), layer.crs())
        label = str(len(pins) + 1 if name is None else name)
        pins.append(Pin(point, label, tip, hub or None, saved_at=place))

    return pins, Source(layer.id(), [pin.saved_at for pin in pins if pin.saved_at])


def write(
    layer: Any, columns: Columns, pins: list[Pin], source: Source | None, usual_height: float
) -> tuple[list[Pin], Source]:
    """Moves, adds and deletes features, as one edit that the user can undo or save.

    Features are found by their places, since saving a layer may change their ids. One that was never
    a pin is left alone.
    """
    if not layer.isEditable() and not layer.startEditing():
        raise QgsProcessingException(f"{layer.name()} cannot be edited; choose another layer")

    known = source.places if source and source.layer_id == layer.id() else []
    features: dict[Any, list[Any]] = defaultdict(list)
    for feature in layer.getFeatures():
        if (place := _place_of(feature)) in known:
            features[place].append(feature)

    layer.beginEditCommand("Write the pins")
    written = []

    for pin in pins:
        if not pin.is_viewpoint:
            own = features[pin.saved_at].pop() if features.get(pin.saved_at) else None
            pin = pin._replace(saved_at=_write_pin(layer, columns, pin, own, usual_height))
        written.append(pin)

    layer.deleteFeatures([feature.id() for left in features.values() for feature in left])
    layer.endEditCommand()
    layer.triggerRepaint()

    return written, Source(layer.id(), [pin.saved_at for pin in written if pin.saved_at])


def _write_pin(layer: Any, columns: Columns, pin: Pin, feature: Any, usual_height: float) -> Point:
    """Moves a pin's feature, or adds one if it has none. Gives its place in the layer's CRS."""
    to_layer = QgsCoordinateTransform(pin.point.crs(), layer.crs(), QgsProject.instance())
    x, y = moved(to_layer, (pin.point.x(), pin.point.y()))

    if feature is not None:
        geometry = feature.geometry()
        if (x, y) != _place_of(feature):
            geometry.moveVertex(x, y, 0)
            layer.changeGeometry(feature.id(), geometry)
        return x, y

    values: dict[int, Any] = {}
    if (naming := layer.fields().lookupField("name")) >= 0:
        values[naming] = pin.name

    heights = usual_height if pin.height is None else pin.height, pin.hub
    for column, metres in zip(columns, heights):
        if column and metres is not None:
            values[layer.fields().lookupField(column)] = metres / (_metres(column, 1) or 1)

    point = QgsGeometry.fromPointXY(QgsPointXY(x, y))
    new = QgsVectorLayerUtils.createFeature(layer, point, values)
    layer.addFeatures(QgsVectorLayerUtils.makeFeatureCompatible(new, layer))
    return x, y
