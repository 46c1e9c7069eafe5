"""Horizons, the sky and the sun: their keywords, and the calls that gather their bands."""

from __future__ import annotations

import ctypes
import datetime
from collections.abc import Mapping, Sequence
from typing import Any, Union

import numpy as np

from . import _abi, _geo
from ._call import Call
from ._declarations import NODATA, cell_type
from ._errors import ArgumentError
from ._grid import Grid
from ._library import choice, encoded, new, whole
from ._options import EarthOptions, set_earth, window_struct
from ._stream import window_of
from ._window import Window

Date = Union[str, datetime.date]


class SkyOptions(EarthOptions, total=False):
    #: "sky-view", "horizon", "diffuse", "openness", "sunlit" or "sun-hours".
    output: str | None
    observer_height: float | str | None
    max_distance: float | str | None
    #: The number of evenly spaced azimuths, or for a horizon the azimuths themselves.
    directions: int | None
    bearing: float | Sequence[float] | None
    #: For "sunlit": a time that has a zone.
    time: str | datetime.datetime | None
    #: For "sun-hours": a date, or the first and the last; and the minutes between two looks.
    dates: Date | tuple[Date, Date] | None
    time_step: float | None
    #: Polygons, a raster or an array, outside which cells are nodata.
    area: Any
    #: Only the cells in (row, col, rows, cols).
    window: tuple[int, int, int, int] | None


def output_of(options: Mapping[str, Any]) -> str:
    return options.get("output") or "sky-view"


def azimuths(options: Mapping[str, Any]) -> np.ndarray:
    if "bearing" in options:
        return np.ravel(np.asarray(options["bearing"], float))

    count = options.get("directions", new(_abi.SkyOptions).directions)
    return 360 * np.arange(count) / count


def shape_of(options: Mapping[str, Any], window: Window) -> tuple[int, ...]:
    """The shape of a result. That of a horizon starts with its azimuths."""
    bands = (len(azimuths(options)),) if output_of(options) == "horizon" else ()
    return (*bands, window.rows, window.cols)


def _struct(options: Mapping[str, Any]) -> Any:
    if "target_on" in options:
        raise ArgumentError("a map of the sky has no targets, so it takes no target_on")

    struct = new(_abi.SkyOptions)
    set_earth(struct, options)
    struct.output = choice("sky_output", options.get("output"))
    struct.directions = whole("directions", options.get("directions", struct.directions), 1)

    for name in options.keys() & {"observer_height", "max_distance", "time_step"}:
        setattr(struct, name, options[name])

    if "bearing" in options:
        bearings = azimuths(options)
        if not len(bearings):
            raise ArgumentError("give at least one bearing")

        # A pointer that `cast` makes keeps its array alive.
        array = (ctypes.c_double * len(bearings))(*bearings)
        struct.bearings = ctypes.cast(array, ctypes.c_void_p)
        struct.bearing_count = len(bearings)

    if "time" in options:
        struct.time = encoded(str(options["time"]))
    if "dates" in options:
        struct.dates = encoded(",".join(map(str, np.ravel(options["dates"]))))
    if "window" in options:
        struct.window = window_struct(options["window"])
    return struct


def halo(grid: Grid, options: Mapping[str, Any]) -> Window:
    """The cells whose heights a map of the sky reads."""
    return window_of("sky_halo", grid._struct, _struct(options))


def compute(
    grid: Grid,
    options: Mapping[str, Any],
    area: np.ndarray | None,
    *,
    handle: Any = None,
    read: Any = None,
) -> np.ndarray:
    """The cells of a prepared terrain's `handle`, or else of the heights that `read` gives."""
    struct = _struct(options)
    if area is not None:
        struct.area = area.ctypes.data
        struct.area_size = area.size

    # This refuses bad options before the result is given any memory.
    halo(grid, options)
    window = Window(*options.get("window", (0, 0, *grid.shape)))
    cells = np.empty(shape_of(options, window), cell_type("sky", options.get("output")))
    bands = cells.reshape(-1, window.rows, window.cols)

    def write(band: int, part: Any, address: Any) -> None:
        rows = np.empty((part[0].rows, part[0].cols), np.float32)
        ctypes.memmove(rows.ctypes.data, address, rows.nbytes)

        if cells.dtype == np.uint8:
            rows[np.isnan(rows)] = NODATA["uint8"]
        bands[band, part[0].row - window.row :][: len(rows)] = rows

    call = Call(options)
    writer = call.callback(_abi.BandCallback, write)
    if handle is not None:
        call("sky", handle, struct, call.run, writer, None)
    else:
        call("sky_stream", grid._struct, struct, call.run, grid._reader(read, call), writer, None)
    return cells


def placed(source: Any, cells: Any, options: Mapping[str, Any]) -> Any:
    """The result as a DataArray, if the terrain has a place on the map."""
    if not isinstance(source, _geo.Source):
        return cells

    if cells.ndim == 2:
        return source.raster(cells, output_of(options), options.get("window"))

    bands = [source.raster(band, "horizon", options.get("window")) for band in cells]
    return _geo.extra.module("results").stacked(bands, "azimuth", azimuths(options))
