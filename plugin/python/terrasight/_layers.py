"""What stands on the ground, as users give it."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._errors import ArgumentError
from ._options import GridOptions, given

if TYPE_CHECKING:
    from typing_extensions import Unpack

GAP = np.full((1, 2), np.nan)


class Raster:
    """A surface or a cover that has cells or numbers of its own. The keywords describe it as they do a terrain.

    `heights` is anything that has a `shape` and a `dtype` and can be sliced, and is read a part at a time. Without
    `cell_size` or `transform` it has the terrain's cells. If it has another CRS, `from_terrain` turns the terrain's
    x and y into its own.
    """

    def __init__(
        self,
        heights: Any,
        *,
        name: str | None = None,
        from_terrain: Callable[[float, float], tuple[float, float]] | None = None,
        **options: Unpack[GridOptions],
    ) -> None:
        self.heights = heights if hasattr(heights, "shape") else np.asarray(heights)
        self.name = name
        self.from_terrain = from_terrain
        self.options = given(options, GridOptions)
        if len(self.heights.shape) != 2:
            raise ArgumentError(
                f"a surface or a cover has the shape {self.heights.shape}; give rows and columns"
            )

        of_terrain = ["surface", "cover", "cover_cells", "cover_range", "void_height", "sea_level"]
        if self.options.keys() & of_terrain:
            raise ArgumentError(
                f"{', '.join(of_terrain)} describe the terrain, not what stands on it"
            )


class Shapes:
    """Cover as polygons and lines in the terrain's map coordinates.

    Each geometry is a GeoJSON mapping, or has `__geo_interface__` as Shapely's do. `height` is one length for all, or
    one for each. The geometries may also be a GeoDataFrame in any CRS, and then `height` may name a column.
    """

    def __init__(self, geometries: Iterable[Any], height: Any, *, name: str | None = None) -> None:
        self._frame: Any = geometries if hasattr(geometries, "crs") else None

        #: For a host's messages: the column that the heights are from, and what each geometry is
        #: called.
        self._column = (
            height
            if isinstance(height, str) and height in getattr(self._frame, "columns", [])
            else None
        )

        if self._column:
            height = self._frame[height].astype(object).where(self._frame[height].notna(), None)

        self.geometries = list(geometries if self._frame is None else self._frame.geometry)
        self.name = name
        self.heights = [height] * len(self.geometries) if np.ndim(height) == 0 else list(height)
        if len(self.heights) != len(self.geometries):
            raise ArgumentError(
                f"there are {len(self.heights)} heights for {len(self.geometries)} geometries; give one, or one for each"
            )


class Files:
    """A surface or a cover that the engine opens itself: a path, or something that the host holds."""

    def __init__(self, layer: Any, uses_index: bool = True) -> None:
        self.layer = layer
        self.uses_index = uses_index


def joined(lines: Iterable[Any]) -> np.ndarray:
    """The x and y of several lines or rings, with NaN between them."""
    pieces = (
        piece for line in lines if len(line) for piece in (np.asarray(line, float)[:, :2], GAP)
    )
    return np.concatenate([GAP, *pieces])


def parts(geometry: Any) -> Iterator[tuple[np.ndarray, bool]]:
    """The points of each polygon and line, with NaN between rings, and whether it is a polygon."""
    shape = getattr(geometry, "__geo_interface__", geometry)
    if shape is None:
        return

    kind = shape.get("type") if isinstance(shape, Mapping) else None
    if kind == "Feature":
        yield from parts(shape["geometry"])
    elif kind == "GeometryCollection":
        for member in shape["geometries"]:
            yield from parts(member)
    elif kind in ["Polygon", "MultiPolygon", "LineString", "LinearRing", "MultiLineString"]:
        is_polygon = kind.endswith("Polygon")
        for member in shape["coordinates"] if kind.startswith("Multi") else [shape["coordinates"]]:
            yield joined(member if is_polygon else [member]), is_polygon
    else:
        raise ArgumentError(
            f"a shape of the cover is a {kind or type(shape).__name__}; give polygons or lines, and points a buffer"
        )


def listed(options: Mapping[str, Any]) -> list[tuple[str, Any]]:
    """The kind of each layer among some keywords, and the layer."""
    cover = options.get("cover")
    is_list = isinstance(cover, (list, tuple)) and all(
        hasattr(one, "shape") or isinstance(one, (Raster, Shapes, Files, str, os.PathLike))
        for one in cover
    )

    layers = [
        ("surface", options.get("surface")),
        *(("cover", one) for one in (cover or [] if is_list else [cover])),
    ]
    return [(kind, layer) for kind, layer in layers if layer is not None]
