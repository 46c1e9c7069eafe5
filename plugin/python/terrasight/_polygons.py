"""Results as polygons."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _abi, _geo
from ._call import Call
from ._errors import ArgumentError
from ._functions import split
from ._grid import Grid
from ._options import RunOptions, given
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    from ._terrain import TerrainOptions


Keep = Callable[[int, float, list[np.ndarray]], object]


def keeper(call: Call, keep: Keep) -> Any:
    """A callback that gives `keep` each polygon's value, m² and rings."""

    def hand_over(pointer: Any) -> None:
        polygon = pointer[0]
        points = np.empty((polygon.point_count, 2))
        ctypes.memmove(points.ctypes.data, polygon.points, points.nbytes)
        rings = np.split(points, np.flatnonzero(np.isnan(points[:, 0])) + 1)[:-1]
        keep(polygon.value, polygon.area, [ring[:-1] for ring in rings])

    return call.callback(_abi.PolygonCallback, hand_over)


def feature(rings: list[np.ndarray], **properties: Any) -> dict[str, Any]:
    shape = {"type": "Polygon", "coordinates": [ring.tolist() for ring in rings]}
    return {"type": "Feature", "geometry": shape, "properties": properties}


def trace(
    grid: Grid,
    read: Callable[[Window], np.ndarray],
    keep: Keep,
    by_bit: bool,
    options: Mapping[str, Any],
) -> None:
    """Gives `keep` the value or the bit, the m² and the rings of each patch of the cells that `read` gives."""

    def classes(window: Window) -> np.ndarray:
        cells = np.ma.filled(read(window), 0)
        return (cells == 1 if cells.dtype == np.uint8 else cells).astype(np.uint32)

    call = Call(given(options, RunOptions))
    call("polygons", grid._struct, by_bit, call.run, call.reader(classes), keeper(call, keep), None)


def polygons(
    cells: ArrayLike, groups: Sequence[str] | None = None, **options: Unpack[TerrainOptions]
) -> Any:
    """The visible area of a viewshed, or each count of a cumulative one, as GeoJSON features with `value` and `area` in m².

    For the "groups" output give the names from `Terrain.groups`. Each feature is then a patch that sees one `group`.
    A DataArray gives a GeoDataFrame.
    """
    source, own = _geo.opened(cells, options)
    is_placed = isinstance(source, _geo.Source)
    (described, run) = split(own)
    array = np.asanyarray(source.stored() if is_placed else cells)
    features: list[dict[str, Any]] = []

    if array.ndim != 2 or array.dtype.name not in ["bool", "uint8", "uint32"]:
        raise ArgumentError(
            f"the cells are {array.shape} of {array.dtype}; polygons are of the outputs visible, count and groups"
        )

    def keep(value: int, area: float, rings: list[np.ndarray]) -> None:
        if groups is not None and value >= len(groups):
            raise ArgumentError(
                f"a cell has bit {value}, and there are {len(groups)} groups; give the names of all"
            )
        named: dict[str, Any] = {"value": value} if groups is None else {"group": groups[value]}
        features.append(feature(rings, **named, area=area))

    trace(
        Grid(array.shape, **described),
        lambda window: array[window.slices],
        keep,
        groups is not None,
        run,
    )

    return (
        source.polygons(features, "value" if groups is None else "group") if is_placed else features
    )
