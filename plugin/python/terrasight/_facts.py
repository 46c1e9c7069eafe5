"""Hands the engine what a raster says of itself, to be interpreted as the command would."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from . import _abi
from ._call import Call
from ._grid import Grid
from ._library import encoded, new, strings
from ._window import Window

#: Of a mosaic's GeoTIFFs, which refer to nothing else, this many are opened for their unit of heights.
SAMPLED = 64
#: A virtual raster with one of these computes its values, and they are in a unit of its own.
COMPUTING = "<(ScaleRatio|SrcMin|LUT|PixelFunctionType)>"


class Facts(NamedTuple):
    """The fields of terrasight_raster."""

    name: str
    projjson: str | None
    data_type: str = "Float64"
    colours: Sequence[str] = ("Gray",)
    metadata: Iterable[str] = ()
    source_units: Iterable[str] = ()
    band: int = 0
    has_transform: bool = True
    masked: bool = False
    is_layer: bool = False

    def complete(self, grid: Grid, call: Call) -> None:
        """Gives a grid its units, its ellipsoid and its type."""
        raster = new(_abi.Raster)
        raster.name, raster.data_type = encoded(self.name), encoded(self.data_type)
        raster.projjson = encoded(self.projjson) if self.projjson else None
        raster.colours, raster.metadata = strings(self.colours), strings(self.metadata)
        raster.source_units, raster.band = strings(self.source_units), self.band
        raster.has_transform, raster.masked, raster.is_layer = (
            self.has_transform,
            self.masked,
            self.is_layer,
        )
        call("grid_describe", grid._struct, raster)
        grid.dtype = np.dtype(_abi.CHOICES["sample_type"][grid._struct.sample_type])


class ReadAhead:
    """Reads to the end of a row of a file's blocks, so that each is decoded once and on all cores."""

    def __init__(self, read: Callable[[Window], np.ndarray], block_rows: int, grid: Grid) -> None:
        self._read, self._block_rows, self._rows, self._bytes = (
            read,
            block_rows,
            grid.shape[0],
            grid.dtype.itemsize,
        )
        self._held = Window(0, 0, 0, 0), np.empty(0)

    def __call__(self, window: Window) -> np.ndarray:
        (held, heights), end = self._held, window.row + window.rows
        if (
            window.row < held.row
            or end > held.row + held.rows
            or (window.col, window.cols) != (held.col, held.cols)
        ):
            block = max(1, min(self._block_rows, (32 << 20) // (window.cols * self._bytes)))
            held = window._replace(rows=min(self._rows, -(-end // block) * block) - window.row)
            self._held = held, heights = held, self._read(held)
        return heights[window.row - held.row :][: window.rows]
