"""A raster that says where it is. A subclass only fetches facts and heights, and the engine interprets them."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from .._call import Call
from .._errors import ArgumentError
from .._facts import Facts, ReadAhead
from .._grid import Degrees, Grid
from .._window import Window

#: GDAL's name for each of NumPy's types, where that is not the same in capitals.
TYPES = {
    "bool": "Int8",
    "uint8": "Byte",
    "uint16": "UInt16",
    "uint32": "UInt32",
    "uint64": "UInt64",
}


@contextlib.contextmanager
def needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ImportError as cause:
        raise ImportError(
            f"files and CRSs need {cause.name}; install the extra: pip install 'terrasight[geo]'"
        ) from cause


def gdal_type(dtype: object) -> str:
    return TYPES.get(str(dtype), str(dtype).capitalize())


class Source:
    name: str
    shape: tuple[int, int]
    #: GDAL's geotransform, and a CRS of pyproj or None.
    transform: tuple[float, ...]
    crs: Any
    ndim = 2
    #: The rows and columns that are best read together.
    block = (1, 1)
    #: A NumPy or a Dask array of all heights, if there is one.
    whole: Any = None

    def fetch(self, chosen: Mapping[str, Any]) -> tuple[Facts, dict[str, Any]]:
        """What it says of itself, and the keywords of a grid that say how its values become heights."""
        raise NotImplementedError

    def __getitem__(self, slices: tuple[slice, slice]) -> np.ndarray:
        raise NotImplementedError

    def stored(self) -> np.ndarray:
        """All cells, in the type that they have."""
        raise NotImplementedError

    def describe(self, chosen: Mapping[str, Any], is_layer: bool = False) -> None:
        """Sets `dtype`, and `options` to the keywords of its grid."""
        from .reprojection import ToLonLat, system

        if chosen.keys() & {"cell_size", "transform"}:
            raise ArgumentError(
                f"{self.name} has its own cells; leave cell_size and transform out, or give an array"
            )
        facts, stated = self.fetch(chosen)
        stated.update(
            {name: chosen[name] for name in chosen.keys() & {"nodata", "scale", "offset", "z_unit"}}
        )
        if self.crs is not None:
            stated.update(
                crs_name=self.crs.name,
                to_lon_lat=ToLonLat(self.crs) if self.crs.is_projected else None,
            )
        grid = Grid(self.shape, transform=self.transform, **stated)
        facts._replace(projjson=self.crs and self.crs.to_json(), is_layer=is_layer).complete(
            grid, Call(chosen)
        )
        found, self.dtype = grid._struct, grid.dtype
        self.transform = tuple(found.transform)
        self.options = {
            **stated,
            **{name: getattr(found, name) for name in ["scale", "offset", "z_unit"]},
            "transform": self.transform,
            "unit": Degrees(found.map_unit) if found.lat_lon else found.map_unit,
            "ellipsoid": (found.semi_major, found.flattening),
        }
        if found.lat_lon and self.crs is None:
            self.crs = system("EPSG:4326")

    def grid(
        self, described: Mapping[str, Any], run: Mapping[str, Any]
    ) -> tuple[Grid, Callable[[Window], np.ndarray]]:
        """Its grid, and what reads its heights."""
        grid = Grid(self.shape, self.dtype, **described)
        grid._crs = self.crs
        return grid, ReadAhead(lambda window: self[window.slices], self.block[0], grid)

    def axes(self) -> tuple[tuple[Any, Any], dict[Any, Any]]:
        """The names of a result's dimensions, and its coordinates."""
        x, width, turn, y, tilt, height = self.transform
        down, across = (np.arange(side) + 0.5 for side in self.shape)
        return ("y", "x"), {} if turn or tilt else {"y": y + height * down, "x": x + width * across}

    def raster(self, cells: Any, name: str, window: Any = None) -> Any:
        return _results().raster(self, cells, name, window)

    def points(self, columns: Mapping[str, Any]) -> Any:
        return _results().points(self, columns)

    def lines(self, columns: Mapping[str, Any], starts: np.ndarray, ends: np.ndarray) -> Any:
        return _results().lines(self, columns, starts, ends)

    def polygons(self, features: list[dict[str, Any]], key: str) -> Any:
        return _results().polygons(self, features, key)


def _results() -> Any:
    return importlib.import_module(".results", __package__)
