"""A terrain that has a place of its own, and results that lie over it."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .._call import Call
from .._grid import Grid, keywords_of
from .._jobs import OpenTerrain
from .._window import Window
from . import extra, kinds


class Source:
    """A file, a dataset or a DataArray that the engine has opened. Dask can slice and pickle it."""

    ndim = 2

    def __init__(self, options: Mapping[str, Any], log: Any, is_layer: bool = False) -> None:
        """`options` are those of terrasight_source_open."""
        self._options = options
        self._is_layer = is_layer
        self._open = OpenTerrain(kinds.host(), options, Call({"log": log}), is_layer)
        self.shape = self._open.shape
        self.dtype = self._open.dtype
        self.transform = self._open.transform
        self.projjson = self._open.projjson

        #: The keywords of its grid.
        self.options = keywords_of(self._open)

        raster = options["dem"]
        #: A NumPy or a Dask array of all heights, if there is one.
        self.whole = raster.whole(options.get("band")) if hasattr(raster, "whole") else None

    def __reduce__(self) -> Any:
        # Whoever opened it first has had its messages.
        return Source, ({**self._options, "no_index": True}, _ignore, self._is_layer)

    def __getitem__(self, slices: tuple[slice, slice]) -> np.ndarray:
        rows, cols = (range(*part.indices(side)) for part, side in zip(slices, self.shape))
        return self._open.read(Window(rows.start, cols.start, len(rows), len(cols)))

    def grid(self, described: Mapping[str, Any]) -> Grid:
        """Makes a grid whose heights the engine reads from this source."""
        grid = Grid(self.shape, self.dtype, **described)
        grid._read_from(self._open)
        return grid

    def stored(self) -> np.ndarray:
        """Reads all cells, in the number type that they are stored in."""
        raster = self._options["dem"]
        if isinstance(raster, str):
            return extra.module("rasters").read_whole(raster, self._options.get("band") or 1)
        return raster.stored(self._options.get("band") or 1)

    def axes(self) -> tuple[tuple[Any, Any], dict[Any, Any]]:
        """The names of a result's dimensions, and its coordinates."""
        if hasattr(self._options["dem"], "axes"):
            return self._options["dem"].axes()

        x, width, turn, y, tilt, height = self.transform
        if turn or tilt:
            return ("y", "x"), {}

        down, across = (np.arange(side) + 0.5 for side in self.shape)
        return ("y", "x"), {"y": y + height * down, "x": x + width * across}

    def raster(self, cells: Any, name: str, window: Any = None) -> Any:
        return extra.module("results").raster(self, cells, name, window)

    def points(self, columns: Mapping[str, Any]) -> Any:
        return extra.module("results").points(self, columns)

    def lines(self, columns: Mapping[str, Any], starts: np.ndarray, ends: np.ndarray) -> Any:
        return extra.module("results").lines(self, columns, starts, ends)

    def polygons(self, features: list[dict[str, Any]], key: str) -> Any:
        return extra.module("results").polygons(self, features, key)


def _ignore(level: int, message: str) -> None:
    pass
