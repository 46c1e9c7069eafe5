"""A DataArray of rioxarray. Its coordinates say where it is, since slicing and sorting leave its transform as it was."""

from __future__ import annotations

import os
from collections.abc import Mapping
from typing import Any

import numpy as np
import rioxarray  # noqa: F401 (it gives arrays their `rio`)

from .._errors import ArgumentError
from .._facts import Facts
from .._grid import usable
from .._library import whole
from .dataset import source_units
from .reprojection import system
from .source import Source, gdal_type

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


class Labelled(Source):
    name = "the array"

    def __init__(self, array: Any) -> None:
        if not hasattr(array, "variable"):
            raise ArgumentError(
                f"a Dataset has several variables; give one of {', '.join(map(str, array))}"
            )
        self._dims = _dimension(array, 0), _dimension(array, 1)
        others = [name for name in array.dims if name not in self._dims]
        if len([name for name in others if array.sizes[name] > 1]) > 1:
            raise ArgumentError(f"the array has the shape {array.shape}; select one raster of it")
        self._array, self._others = array.transpose(*others, *self._dims), others
        self.shape, self.crs = self._array.shape[-2:], system(array.rio.crs)
        mapping = array.coords.get(array.rio.grid_mapping)
        stored = None if mapping is None else mapping.attrs.get("GeoTransform")
        self._stored = tuple(map(float, stored.split())) if stored else None
        self.transform = self._place() or (0, 1, 0, 0, 0, 1)

    def _centres(self, cells: np.ndarray) -> np.ndarray | None:
        """The x and y of cells, by their columns and rows. Those of a rotated grid are two arrays of its shape."""
        (y, x), coords = self._dims, self._array.coords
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
        centres, stored = (
            centres.astype(float),
            np.reshape(self._stored or (0, 1, 0, 0, 0, -1), (2, 3)),
        )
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

    def fetch(self, chosen: Mapping[str, Any]) -> tuple[Facts, dict[str, Any]]:
        array, band = self._array, whole("band", chosen["band"], 1) if "band" in chosen else 0
        count, attributes = int(np.prod(array.shape[:-2])), array.attrs
        if "index" in chosen and chosen["index"] is not False:
            raise ArgumentError("an array has no index; give the file")
        # The engine refuses a band that is not there.
        i = band - 1 if 1 <= band <= count else 0
        self._heights = own = array.variable[
            tuple(i if array.sizes[name] > 1 else 0 for name in self._others)
        ]
        if own.chunks:
            self.whole, self.block = own.data, own.data.chunksize
        elif getattr(own, "_in_memory", False):
            self.whole = own.values
        else:
            self.block = (
                array.encoding.get("preferred_chunks", {}).get(self._dims[0], 256),
                self.shape[1],
            )

        def stated(*keys: str) -> Any:
            """An attribute, which may have a value for each band."""
            value: Any = next((attributes[key] for key in keys if key in attributes), None)
            return value[i] if np.ndim(value) else value

        nodata, file = (
            stated("_FillValue", "missing_value", "nodata", "nodatavals"),
            array.encoding.get("source"),
        )
        if nodata is None and count == 1:
            nodata = stated("NODATA_VALUES")
        metadata = [f"{key}={value}" for key, value in attributes.items()]
        metadata += [f"{name}#units={array[name].attrs.get('units')}" for name in self._dims]
        units = (
            source_units(file)
            if isinstance(file, str) and file.endswith(".vrt") and os.path.isfile(file)
            else []
        )
        facts = Facts(
            self.name, None, gdal_type(own.dtype.name), ["Gray"] * count, metadata, units, band
        )
        return facts._replace(has_transform=self._place() is not None), {
            "nodata": None if nodata is None else float(nodata),
            "scale": stated("scales", "scale_factor"),
            "offset": stated("offsets", "add_offset"),
            "band_unit": stated("units"),
        }

    def __getitem__(self, slices: tuple[slice, slice]) -> np.ndarray:
        return usable(self._heights[slices].values).astype(self.dtype, copy=False)

    def stored(self) -> np.ndarray:
        return self._heights.values

    def axes(self) -> tuple[tuple[Any, Any], dict[Any, Any]]:
        coords = self._array.coords.items()
        return self._dims, {
            name: own.variable for name, own in coords if own.dims and {*own.dims} <= {*self._dims}
        }
