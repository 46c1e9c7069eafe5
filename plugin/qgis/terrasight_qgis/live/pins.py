"""The pins of the live tool, and how a project keeps them."""

from __future__ import annotations

import json
from typing import Any, NamedTuple

from qgis.core import QgsCoordinateReferenceSystem, QgsPointXY, QgsReferencedPointXY

from ..host import systems

#: Where the pins are among the properties of a project.
ENTRY = "terrasight", "pins"


class Pin(NamedTuple):
    #: A point with its CRS.
    point: Any
    name: str
    #: The metres to its tip. Without them it has the observer height of the panel.
    height: float | None = None
    hub: float | None = None
    #: Whether it is the place that the wireline is drawn from, and no observer.
    is_viewpoint: bool = False
    #: Where its feature is, in the CRS of the layer that it was loaded from or written to.
    saved_at: tuple[float, float] | None = None


class Source(NamedTuple):
    """The layer that the pins belong to."""

    layer_id: str
    #: Where each feature is that was a pin when the two last agreed.
    places: list[tuple[float, float]]


def next_name(pins: list[Pin]) -> str:
    """The first whole number after the count of the observers that no pin is called."""
    taken = {pin.name for pin in pins}
    first = 1 + sum(not pin.is_viewpoint for pin in pins)
    return next(str(n) for n in range(first, first + len(pins) + 1) if str(n) not in taken)


def store(project: Any, pins: list[Pin], source: Source | None) -> None:
    def described(pin: Pin) -> dict[str, Any]:
        point = pin.point
        crs = point.crs().authid() or (systems.wkt(point.crs()) if point.crs().isValid() else "")
        return {**pin._asdict(), "point": [point.x(), point.y(), crs]}

    text = json.dumps({"pins": list(map(described, pins)), "source": source})
    if not pins and source is None:
        text = ""

    # Writing the same again would mark the project as changed.
    if text != project.readEntry(*ENTRY)[0]:
        project.writeEntry(*ENTRY, text)


def restore(project: Any) -> tuple[list[Pin], Source | None]:
    """The pins of a project. An entry that is damaged counts as none."""

    def pin(fields: dict[str, Any]) -> Pin:
        x, y, crs = fields["point"]
        point = QgsReferencedPointXY(QgsPointXY(x, y), QgsCoordinateReferenceSystem(crs))
        saved_at = fields["saved_at"] and tuple(fields["saved_at"])
        return Pin(**{**fields, "point": point, "saved_at": saved_at})

    try:
        kept = json.loads(project.readEntry(*ENTRY)[0])
        source = kept["source"] and Source(kept["source"][0], list(map(tuple, kept["source"][1])))
        return list(map(pin, kept["pins"])), source
    except (ValueError, KeyError, TypeError):
        return [], None
