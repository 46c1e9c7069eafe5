"""Analyses from rows to rows, for terrain that need not fit in memory."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _abi, _geo
from ._call import Call
from ._grid import Grid
from ._library import call
from ._observer import Place, observer_structs
from ._options import TotalOptions, ViewshedOptions, given, total_struct, viewshed_struct
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


def window_of(function: str, *arguments: Any) -> Window:
    window = _abi.Window()
    call(function, *arguments, window)
    return Window(window.row, window.col, window.rows, window.cols)


def viewshed_stream(
    grid: Grid,
    read: Callable[[Window], ArrayLike],
    write: Callable[[Window, np.ndarray], object],
    observer: Place | None = None,
    *,
    at: tuple[float, float] | None = None,
    crop: bool = False,
    start: Callable[[Window], object] | None = None,
    **options: Unpack[ViewshedOptions],
) -> None:
    """Computes a viewshed within `memory`. `read` gives the heights of a window and `write` takes its cells.

    Each gets every row that is needed once, top to bottom. With `crop`, the output is only the window that the
    radius reaches. `start` is told the output's window first.
    """
    own = given(options, ViewshedOptions)
    (struct, cell) = viewshed_struct(own)
    run = Call(own)
    struct.crop = bool(crop)

    described = (
        grid._struct,
        observer_structs(_geo.one(observer, at, own, grid), own, grid, run),
        struct,
    )

    if start:
        start(window_of("viewshed_window", *described))

    rows = grid._reader(read, run)
    run("viewshed_stream", *described, run.run, rows, run.writer(cell, write), None, None)


def total_viewshed_stream(
    grid: Grid,
    read: Callable[[Window], ArrayLike],
    write: Callable[[Window, np.ndarray], object],
    **options: Unpack[TotalOptions],
) -> None:
    """Computes a total viewshed as `viewshed_stream` does a viewshed. Beyond `memory` it needs `max_distance`."""
    own = given(options, TotalOptions)
    run = Call(own)
    rows = grid._reader(read, run), run.writer("float32", write)
    run("total_viewshed_stream", grid._struct, total_struct(own), run.run, *rows, None, None)


def total_halo(grid: Grid, **options: Unpack[TotalOptions]) -> Window:
    """The cells whose heights a total viewshed reads."""
    return window_of(
        "total_viewshed_halo", grid._struct, total_struct(given(options, TotalOptions))
    )
