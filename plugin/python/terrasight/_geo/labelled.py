"""A DataArray of rioxarray. Its coordinates say where it is, since slicing and sorting leave its transform as it was."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it gives arrays their `rio`)

from .._errors import ArgumentError
from .._grid import usable
from .._host import NUMPY_TYPES, Buffer, Failure, Held
from .rasters import gdal_type
from .systems import projjson

NAMES = [("y", "lat", "latitude", "northing"), ("x", "lon", "longitude", "easting")]
#: The share of a cell by which a coordinate may be off its place, beyond the rounding of its type.
SLACK = 1e-3


def _dimension(array: Any, axis: int) -> Any:
    named = [name for name in array.dims if str(name).lower() in NAMES[axis]]
    try:
        return named[0] if named else [array.rio.y_dim, array.rio.x_dim][axis]
    except rioxarray.exceptions.RioXarrayError:
        raise ArgumentError(
            f"the array has the dimensions {array.dims}; name those of the map y and x"
        ) from None


class Labelled(Held):
    """The array stands in for a file, and serves the primitives of an open raster itself."""

    label = "the array"

    def __init__(self, array: Any) -> None:
        if not hasattr(array, "variable"):
            raise ArgumentError(
                f"a Dataset has several variables; give one of {', '.join(map(str, array))}"
            )

        self._dims = _dimension(array, 0), _dimension(array, 1)
        others = [name for name in array.dims if name not in self._dims]
        if len([name for name in others if array.sizes[name] > 1]) > 1:
            raise ArgumentError(f"the array has the shape {array.shape}; select one raster of it")

        self._array = array.transpose(*others, *self._dims)
        self._others = others
        self.shape = self._array.shape[-2:]
        self._crs = projjson(array.rio.crs)
        self._band_count = int(np.prod(self._array.shape[:-2]))

        mapping = array.coords.get(array.rio.grid_mapping)
        stored = None if mapping is None else mapping.attrs.get("GeoTransform")
        self._stored = tuple(map(float, stored.split())) if stored else None
        self._transform = self._place()

    def _centres(self, cells: np.ndarray) -> np.ndarray | None:
        """The x and y of cells, by their columns and rows. Those of a rotated grid are two arrays of its shape."""
        (y, x) = self._dims
        coords = self._array.coords
        if "xc" in coords and "yc" in coords:
            return np.array(
                [coords[name].transpose(y, x).values[cells[1], cells[0]] for name in ["xc", "yc"]]
            )

        return (
            np.array([coords[x].values[cells[0]], coords[y].values[cells[1]]])
            if x in coords and y in coords
            else None
        )

    def _place(self) -> tuple[float, ...] | None:
        rows, cols = self.shape
        cells = np.array([[*range(cols), *[0] * rows], [*[0] * cols, *range(rows)]])
        if (centres := self._centres(cells)) is None:
            return self._stored

        rounding = 2 * np.spacing(np.abs(centres).max()) if centres.dtype.kind == "f" else 0
        centres = centres.astype(float)
        stored = np.reshape(self._stored or (0, 1, 0, 0, 0, -1), (2, 3))
        across = (centres[:, cols - 1] - centres[:, 0]) / (cols - 1) if cols > 1 else stored[:, 1]
        down = (centres[:, -1] - centres[:, 0]) / (rows - 1) if rows > 1 else stored[:, 2]
        fitted = np.column_stack([centres[:, 0] - (across + down) / 2, across, down])

        slack = SLACK * min(np.hypot(*across), np.hypot(*down)) + rounding
        for transform in [stored, fitted] if self._stored else [fitted]:
            if np.abs(transform[:, :1] + transform[:, 1:] @ (cells + 0.5) - centres).max() <= slack:
                return tuple(transform.ravel().tolist())

        raise ArgumentError(
            "the array's coordinates are not evenly spaced; resample it to a regular grid"
        )

    def _layer(self, band: int) -> Any:
        """The two-dimensional variable of a band, counted from 1."""
        sizes = self._array.sizes
        return self._array.variable[
            tuple(band - 1 if sizes[name] > 1 else 0 for name in self._others)
        ]

    def _stated(self, band: int, *keys: str) -> Any:
        """The value of an attribute for one band."""
        attributes = self._array.attrs
        key = next((key for key in keys if key in attributes), None)
        if key is None or not np.ndim(attributes[key]):
            return attributes.get(key)

        # Selecting bands leaves the values of all the file's in place, so the band's label says
        # which.
        values = list(attributes[key])
        labels: Any = np.ravel(self._array.coords["band"]) if "band" in self._array.coords else []
        number = labels[band - 1] if len(labels) == self._band_count else None
        if isinstance(number, np.integer) and 1 <= number <= len(values):
            return values[number - 1]
        if len(values) == self._band_count or len(set(map(str, values))) == 1:
            return values[min(band, len(values)) - 1]

        raise Failure(f"its {key} are {values}, and it does not say which band it is; keep one")

    def open(self, primitive: str, request: Mapping[str, Any]) -> Labelled:
        if primitive != "open_raster":
            raise Failure("it is a raster")
        return self

    def facts(self) -> dict[str, Any]:
        array = self._array
        file = array.encoding.get("source")
        metadata = [f"{key}={value}" for key, value in array.attrs.items()]
        metadata += [f"{name}#units={array[name].attrs.get('units')}" for name in self._dims]

        return {
            "name": self.label,
            "rows": self.shape[0],
            "cols": self.shape[1],
            "transform": self._transform,
            "colours": ["Gray"] * self._band_count,
            "metadata": metadata,
            "loaded_from": file if isinstance(file, str) and os.path.isfile(file) else None,
            # Arithmetic may keep an array's attributes, but it always drops the type in its file.
            "is_computed": not array.encoding.keys() & {"dtype", "rasterio_dtype", "source"},
        }

    def crs(self) -> str | None:
        return self._crs

    def band(self, band: int) -> dict[str, Any]:
        heights = self._layer(band)
        nodata = self._stated(band, "_FillValue", "missing_value", "nodata", "nodatavals")
        if nodata is None and self._band_count == 1:
            nodata = self._stated(band, "NODATA_VALUES")

        block_rows = self._array.encoding.get("preferred_chunks", {}).get(self._dims[0], 256)
        return {
            "data_type": gdal_type(heights.dtype.name),
            "block": heights.data.chunksize if heights.chunks else (block_rows, self.shape[1]),
            "nodata": None if nodata is None else float(nodata),
            "scale": self._stated(band, "scales", "scale_factor"),
            "offset": self._stated(band, "offsets", "add_offset"),
            "unit": str(self._stated(band, "units") or ""),
        }

    def members(self) -> dict[str, Any]:
        return {}

    def read_window(self, buffer: Buffer, **request: Any) -> None:
        row, col, rows, cols = request["window"]
        part = self._layer(request["band"])[row : row + rows, col : col + cols]

        if request["size"] != [rows, cols]:
            down, across = (
                (2 * np.arange(size) + 1) * side // (2 * size)
                for size, side in zip(request["size"], part.shape)
            )
            part = part[down, across]
        buffer.fill(usable(part.values).astype(NUMPY_TYPES[request["type"]], copy=False))

    def close(self) -> None:
        pass

    def whole(self, band: int | None) -> Any:
        """The NumPy or Dask array of a band, unless that is still in its file."""
        heights = self._layer(int(band or 1))
        if heights.chunks:
            return heights.data
        return heights.values if getattr(heights, "_in_memory", False) else None

    def stored(self, band: int) -> np.ndarray:
        return self._layer(band).values

    def axes(self) -> tuple[tuple[Any, Any], dict[Any, Any]]:
        coords = self._array.coords.items()
        return self._dims, {
            name: own.variable for name, own in coords if own.dims and {*own.dims} <= {*self._dims}
        }
