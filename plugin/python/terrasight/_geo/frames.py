"""GeoDataFrames as layers that the engine reads."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas
import shapely

from .._host import Failure, Held
from .._layers import Shapes
from .systems import projjson


def _plain(value: Any) -> Any:
    """A value of a column as a number, text or None."""
    if isinstance(value, np.generic):
        value = value.item()
    if pandas.isna(value) is True:
        return None
    if isinstance(value, bool):
        return int(value)
    return value if isinstance(value, (int, float)) else str(value)


class HeldFrame(Held):
    def __init__(self, frame: Any, label: str, columns: Mapping[str, Any] | None = None) -> None:
        """`columns` are handed over in place of the frame's own."""
        self.label = label
        self.crs = projjson(frame.crs)
        self.ids = list(frame.index)
        self.shapes = np.array(frame.geometry.values, object)

        if columns is None:
            names = [name for name in getattr(frame, "columns", []) if name != frame.geometry.name]
            columns = {str(name): frame[name] for name in names}
        self.columns = {name: list(values) for name, values in columns.items()}

    def open(self, primitive: str, request: Mapping[str, Any]) -> OpenFrame:
        if primitive != "open_vector":
            raise Failure("it has shapes, and is no raster")
        return OpenFrame(self)


class OpenFrame:
    def __init__(self, frame: HeldFrame) -> None:
        self._frame = frame
        self._unread = self._features()

    def facts(self) -> dict[str, Any]:
        return {"name": self._frame.label, "layers": [self._frame.label]}

    def members(self) -> dict[str, Any]:
        return {}

    def layer(self, layer: int) -> dict[str, Any]:
        return {
            "columns": list(self._frame.columns),
            "has_geometry": True,
            "has_z": bool(shapely.has_z(self._frame.shapes).any()),
            "crs": self._frame.crs,
        }

    def count(self, layer: int) -> int:
        return len(self._frame.ids)

    def _features(self) -> Iterator[dict[str, Any]]:
        frame = self._frame
        for label, shape, *values in zip(frame.ids, frame.shapes, *frame.columns.values()):
            yield {
                "id": str(label),
                "values": [_plain(value) for value in values],
                "wkb": "" if shape is None else shapely.to_wkb(shape, hex=True),
            }

    def read_features(self, layer: int, restart: bool, most: int) -> list[dict[str, Any]]:
        if restart:
            self._unread = self._features()
        return list(itertools.islice(self._unread, most))

    def close(self) -> None:
        pass


def cover(shapes: Shapes) -> dict[str, Any]:
    """The shapes of a frame with their heights, as one item of the option `cover`."""
    column = shapes._column or "height"
    frame = HeldFrame(shapes._frame, shapes.name or "shapes", {column: shapes.heights})
    return {"file": frame, "field": column}
