"""The description of a terrain, and its heights in a form that the engine reads."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _abi
from ._call import Call, lasting_reader
from ._errors import ArgumentError
from ._host import Host, to_json
from ._jobs import OpenTerrain
from ._layers import Files, Raster, Shapes, joined, listed, parts
from ._library import ask, call, choice, encoded, new, whole
from ._options import GridOptions, given, metres
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike, DTypeLike
    from typing_extensions import Unpack

WGS84 = (6378137.0, 1 / 298.257223563)


class Degrees(float):
    """The `unit` of a latitude/longitude grid: an angle of so many degrees."""


def sample_type(dtype: DTypeLike, masked: bool = False) -> np.dtype:
    """The narrowest of the engine's types that holds `dtype`, and NaN if `masked`."""
    dtype = np.dtype(dtype)
    if dtype.kind not in "biuf":
        raise ArgumentError(f"the heights are of type {dtype}; give real numbers")
    names = ["float32"] if masked else ["int16", "uint16", "int32", "float32"]
    return np.dtype(next((name for name in names if np.can_cast(dtype, name)), "float64"))


def usable(heights: ArrayLike) -> np.ndarray:
    """Returns the array itself if the engine can read it in place, or else a copy that it can read."""
    array = np.asanyarray(heights)
    if array.ndim != 2:
        raise ArgumentError(f"the heights have the shape {array.shape}; give rows and columns")
    if np.ma.is_masked(array):
        array = np.ma.filled(array.astype(sample_type(array.dtype, masked=True)), np.nan)

    array, dtype = np.asarray(array), sample_type(array.dtype)
    down, across = array.strides

    in_place = (
        array.dtype == dtype
        and across == dtype.itemsize
        and down % across == 0
        and down >= across * array.shape[1]
    )
    return array if in_place else np.array(array, dtype, order="C")


def _metres(unit: str | float) -> float:
    return ask("metres_per_unit", ctypes.c_double, unit) if isinstance(unit, str) else unit


def _transform(rows: int, options: Mapping[str, Any]) -> tuple[float, ...]:
    if ("cell_size" in options) == ("transform" in options):
        raise ArgumentError("give either cell_size or transform")

    if "cell_size" in options:
        width, height = np.broadcast_to(options["cell_size"], 2)
        if not (width > 0 and height > 0):
            raise ArgumentError(f"the cell size is {options['cell_size']}; give one above 0")

        if options.get("unit") == "degrees":
            raise ArgumentError(
                "a grid in degrees needs its latitude; give transform in place of cell_size"
            )
        return 0, width, 0, rows * height, 0, -height

    transform = options["transform"]
    values = tuple(transform.to_gdal() if hasattr(transform, "to_gdal") else transform)
    if len(values) != 6:
        raise ArgumentError(f"the transform has {len(values)} values; give GDAL's six")
    return values


def _lon_lat_callback(function: Callable[[float, float], tuple[float, float]]) -> Any:
    def convert(_: object, x: Any, y: Any) -> bool:
        try:
            x = ctypes.c_double.from_address(x)
            y = ctypes.c_double.from_address(y)
            x.value, y.value = function(x.value, y.value)[:2]
        except Exception:  # A point outside the projection's domain.
            return True
        return False

    return _abi.LonLatCallback(convert)


def _shapes_struct(kind: str, shapes: Shapes, kept: list[Any]) -> Any:
    """The points that the struct refers to are added to `kept`."""
    found = [
        (points, is_polygon, height, label)
        for label, (geometry, height) in enumerate(zip(shapes.geometries, shapes.heights))
        for points, is_polygon in parts(geometry)
    ]

    kept.append(found)
    structs = (_abi.Shape * len(found))(*[new(_abi.Shape)] * len(found))
    layer = new(_abi.Layer)

    for struct, (points, is_polygon, height, label) in zip(structs, found):
        struct.points = points.ctypes.data
        struct.point_count = len(points)
        struct.is_polygon = is_polygon
        # As text, so that the engine applies the unit of a heading. A lone point always marks
        # decimals there.
        struct.height_text = encoded("" if height is None or height != height else str(height))
        struct.name = encoded(str(label))

    layer.kind = choice("layer_kind", kind)
    layer.name = encoded(shapes.name or "shapes")
    layer.shapes = structs
    layer.shape_count = len(found)
    layer.column = shapes._column and encoded(shapes._column)
    return layer


def keywords_of(terrain: OpenTerrain) -> dict[str, Any]:
    """The keywords of a grid that is like an open terrain."""
    found = terrain.struct
    numbers = ["nodata", "scale", "offset", "z_unit", "vertical_unit"]

    return {
        **{name: getattr(found, name) for name in numbers},
        "transform": terrain.transform,
        "unit": Degrees(found.map_unit) if found.lat_lon else found.map_unit,
        "ellipsoid": (found.semi_major, found.flattening),
        "crs_name": found.crs_name and found.crs_name.decode(),
        "_place": (terrain.host, terrain.projjson),
    }


class Grid:
    """Everything about a terrain except its heights."""

    def __init__(
        self, shape: tuple[int, ...], dtype: DTypeLike = "float32", **options: Unpack[GridOptions]
    ) -> None:
        own = given(options, GridOptions)
        rows, cols = (whole("a side of the grid", side) for side in shape)
        self.shape = rows, cols

        #: What its struct points to.
        self._kept: list[Any] = []

        #: The type in which the engine gets the heights.
        self.dtype = sample_type(dtype)
        self._struct = struct = new(_abi.Grid)
        struct.rows = rows
        struct.cols = cols
        struct.sample_type = choice("sample_type", self.dtype.name)
        struct.transform[:] = _transform(rows, own)

        unit = Degrees(1) if own.get("unit") == "degrees" else own.get("unit", 1)
        struct.lat_lon = isinstance(unit, Degrees)
        struct.map_unit = _metres(unit)
        struct.z_unit = _metres(own.get("z_unit", 0))
        ellipsoid = own.get("ellipsoid", (0, 0))

        if isinstance(ellipsoid, str) and ellipsoid.upper().replace(" ", "") != "WGS84":
            raise ArgumentError(
                f"the ellipsoid {ellipsoid!r} is unknown; give WGS84, or the semi-major axis and the flattening"
            )

        struct.semi_major, struct.flattening = WGS84 if isinstance(ellipsoid, str) else ellipsoid
        for name in own.keys() & {"nodata", "scale", "offset", "vertical_unit"}:
            setattr(struct, name, own[name])
        for name in own.keys() & {"band_unit", "crs_name"}:
            setattr(struct, name, own[name].encode())
        if "to_lon_lat" in own:
            struct.to_lon_lat = _lon_lat_callback(own["to_lon_lat"])

        struct.void_height = own.get("void_height", np.nan)
        struct.sea_level = own.get("sea_level", np.nan)
        struct.cover_cells = choice("cover_cells", own.get("cover_cells"))
        if "cover_range" in own:
            struct.cover_range = tuple(map(metres, own["cover_range"]))

        if "_place" in own:
            host, projjson = own["_place"]
            self._kept.append(host)
            struct.host = ctypes.pointer(host.struct)
            struct.projjson = projjson and projjson.encode()

        layers = [self._layer(kind, layer, np.dtype(dtype), own) for kind, layer in listed(own)]
        self._layers = (_abi.Layer * len(layers))(*layers)
        struct.layers = self._layers
        struct.layer_count = len(layers)

    def _read_from(self, terrain: OpenTerrain) -> None:
        """Lets the engine take the heights from an open terrain."""
        self._kept.append(terrain)
        self._struct.source = terrain.struct.source

    def _reader(self, read: Any, call: Call) -> Any:
        """The callback for rows, which is null if the engine has its own way to the heights."""
        if self._struct.windows or self._struct.source:
            return _abi.ReadCallback()
        return call.reader(self._checked(read))

    def _through(self, host: Host) -> Any:
        """A copy of its struct, for which `host` opens files."""
        struct = _abi.Grid.from_buffer_copy(self._struct)
        struct.host = ctypes.pointer(host.struct)
        return struct

    def _as_layer(
        self, kind: str, name: str, read: Callable[[Window], ArrayLike], from_terrain: Any
    ) -> Any:
        """The struct of a raster layer that has this grid."""
        layer = new(_abi.Layer)
        layer.kind = choice("layer_kind", kind)
        layer.name = encoded(name)
        layer.grid = ctypes.addressof(self._struct)

        if not self._struct.windows:
            layer.read = lasting_reader(self._checked(read))
        if from_terrain:
            layer.from_terrain = _lon_lat_callback(from_terrain)
        return layer

    def _layer(self, kind: str, layer: Any, dtype: np.dtype, terrain: Mapping[str, Any]) -> Any:
        if isinstance(layer, Shapes):
            return _shapes_struct(kind, layer, self._kept)

        if isinstance(layer, Files):
            self._kept.append(layer)
            struct = new(_abi.Layer)
            struct.files = to_json({kind: layer.layer, "no_index": not layer.uses_index})
            return struct

        if not isinstance(layer, Raster):
            # A bare array has the terrain's nodata, and a surface its scale too.
            layer = Raster(layer, nodata=terrain.get("nodata"))
            scaling = {
                key: terrain[key]
                for key in ["scale", "offset"]
                if key in terrain and kind == "surface"
            }

            if scaling and layer.heights.dtype != dtype:
                raise ArgumentError(
                    "the terrain has a scale or an offset, and the surface another type; describe it as a Raster"
                )

            layer.options.update(scaling)

        heights = layer.heights
        options = dict(layer.options)
        if not options.keys() & {"cell_size", "transform"}:
            if tuple(heights.shape) != self.shape:
                raise ArgumentError(
                    f"the {kind} has the shape {heights.shape}; give the terrain's, {self.shape}, or a Raster with its own transform"
                )
            options["transform"] = tuple(self._struct.transform)

        if not layer.from_terrain:
            options.setdefault("unit", terrain.get("unit"))

        grid = Grid(
            heights.shape, sample_type(heights.dtype, np.ma.isMaskedArray(heights)), **options
        )
        self._kept.append(grid)
        return grid._as_layer(
            kind, layer.name or "array", lambda window: heights[window.slices], layer.from_terrain
        )

    def _centre(self, row: float, col: float) -> tuple[float, float]:
        t = self._struct.transform
        return t[0] + (col + 0.5) * t[1] + (row + 0.5) * t[2], t[3] + (col + 0.5) * t[4] + (
            row + 0.5
        ) * t[5]

    def _walk(
        self, kind: str, vertices: ArrayLike, spacing: float | str | None, points: np.ndarray
    ) -> int:
        """Fills `points` with the first of a "line" or a "polygon", and gives the number of all."""
        shape = np.array(vertices, np.float64, order="C").reshape(-1, 2)
        count = ctypes.c_size_t()
        walk = shape.ctypes.data, len(shape), metres(spacing or 0)
        call(f"sample_{kind}", self._struct, *walk, points.ctypes.data, len(points), count)
        return count.value

    def _sample(self, kind: str, vertices: ArrayLike, spacing: float | str | None) -> np.ndarray:
        points = np.empty((self._walk(kind, vertices, spacing, np.empty((0, 2))), 2))
        self._walk(kind, vertices, spacing, points)
        return points

    def sample_line(self, vertices: ArrayLike, spacing: float | str | None = None) -> np.ndarray:
        """Points (x, y) along a line: its start, then one every `spacing` metres, by default every cell."""
        return self._sample("line", vertices, spacing)

    def sample_polygon(
        self, rings: Iterable[ArrayLike], spacing: float | str | None = None
    ) -> np.ndarray:
        """Points (x, y) in a polygon, of its outline and its holes: `spacing` metres apart, by default each cell's centre."""
        return self._sample("polygon", joined(rings), spacing)

    def _checked(self, read: Callable[[Window], ArrayLike]) -> Callable[[Window], np.ndarray]:
        """`read`, held to the window's shape and giving the engine's type."""

        def heights_of(window: Window) -> np.ndarray:
            heights = usable(read(window))
            if heights.shape != window[2:] or (
                heights.dtype.kind == "f" and self.dtype.kind != "f"
            ):
                raise ArgumentError(
                    f"read gave {heights.shape} cells of {heights.dtype}, not {window[2:]} of {self.dtype}"
                )
            return heights.astype(self.dtype, copy=False)

        return heights_of
