"""The viewshed of a triangulated terrain."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._call import Call
from ._errors import ArgumentError
from ._grid import Grid
from ._observer import Observer, observer_structs
from ._options import EarthOptions, ReachOptions, SystemOptions, given, method_struct
from ._polygons import Keep, feature, keeper

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


class TinOptions(SystemOptions, ReachOptions, EarthOptions, total=False):
    pass


def trace_tin(
    grid: Grid,
    vertices: ArrayLike,
    faces: ArrayLike,
    at: tuple[float, float],
    keep: Keep,
    options: Mapping[str, Any],
) -> None:
    """Finds the visible polygons of a mesh. Only the CRS and the unit of heights of `grid` count."""
    points = np.ascontiguousarray(np.ma.filled(np.ma.asarray(vertices, float), np.nan))
    corners = np.asarray(faces)
    for name, array, parts in [
        ("vertices", points, "x, y and z"),
        ("faces", corners, "three indices"),
    ]:
        if array.ndim != 2 or array.shape[1] != 3:
            raise ArgumentError(
                f"the {name} have the shape {array.shape}; give a row of {parts} for each"
            )

    if corners.dtype.kind not in "iu" or (
        corners.size and not 0 <= corners.min() <= corners.max() < 2**32
    ):
        raise ArgumentError(
            "a face has a vertex that is missing; give indices of vertices, as integers from 0"
        )

    corners = np.ascontiguousarray(corners, np.uint32)
    call = Call(options)
    mesh = points.ctypes.data, len(points), corners.ctypes.data, len(corners)
    observer = observer_structs([Observer(at=at)], options, grid, call)

    call(
        "tin_viewshed",
        grid._struct,
        *mesh,
        observer,
        method_struct(options),
        call.run,
        keeper(call, keep),
        None,
    )


def tin_viewshed(
    vertices: ArrayLike, faces: ArrayLike, at: tuple[float, float], **options: Unpack[TinOptions]
) -> list[dict[str, Any]]:
    """The polygons that an observer `at` (x, y) sees of a mesh, as GeoJSON features with their `area` in m².

    `vertices` has x, y and z in each row, and `faces` the indices of three of them.
    """
    own = given(options, TinOptions)
    features = []
    system: Any = {
        name: own.pop(name) for name in own.keys() & SystemOptions.__annotations__.keys()
    }
    grid = Grid((1, 1), transform=(0, 1, 0, 0, 0, 1), **system)

    trace_tin(
        grid,
        vertices,
        faces,
        at,
        lambda _, area, rings: features.append(feature(rings, area=area)),
        own,
    )
    return features
