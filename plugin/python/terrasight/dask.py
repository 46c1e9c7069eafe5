"""The large jobs as lazy Dask arrays. They run on the caller's `Client`, or else on Dask's local scheduler.

Each task uses one thread unless `threads` says otherwise, since Dask runs a task on each of its own.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

try:
    import dask.array as da
    from dask.base import tokenize
    from dask.delayed import delayed
except ImportError as cause:
    raise ImportError("terrasight.dask needs Dask; install the extra: pip install 'terrasight[dask]'") from cause

from . import _abi, _functions
from ._errors import ArgumentError, ObserverError
from ._grid import Grid, sample_type
from ._library import choice, whole
from ._observer import Observer, Place, as_observer
from ._stream import total_halo, total_viewshed_stream
from ._terrain import NO_COUNT, cumulative_cell
from ._window import Window

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Enough tasks to keep a small cluster busy, and few enough that preparing the terrain in each costs little.
PARTS = 16


def _tile(heights: np.ndarray, halo: Window, shape: tuple[int, int], options: dict[str, Any]) -> np.ndarray:
    """The values of `options["window"]` in a grid of `shape`, from the heights of its halo."""
    described, rest = _functions.split(options)
    grid, rows = Grid(shape, sample_type(heights.dtype, np.ma.is_masked(heights)), **described), []

    def read(window: Window) -> np.ndarray:
        return heights[window._replace(row=window.row - halo.row, col=window.col - halo.col).slices]

    total_viewshed_stream(grid, read, lambda _, cells: rows.append(cells), **rest)
    return np.concatenate(rows)


def _ranges(count: int, parts: int) -> list[range]:
    parts = min(whole("parts", parts, 1), count)
    return [range(count * i // parts, count * (i + 1) // parts) for i in range(parts)]


def _array(heights: Any) -> Any:
    array = da.asanyarray(heights)
    if array.ndim != 2:
        raise ArgumentError(f"the heights have the shape {array.shape}; give rows and columns")
    return array


def total_viewshed(heights: Any, *, parts: int = PARTS, **options: Unpack[_functions.TotalOnGrid]) -> da.Array:
    """As `terrasight.total_viewshed`.

    With `max_distance`, each chunk is a task that gets only its halo. Without, every task holds the whole terrain
    and does one of `parts` shares of the sectors.
    """
    array = _array(heights)
    own: dict[str, Any] = {"threads": 1, **{name: value for name, value in options.items() if value is not None}}
    if own.keys() & {"window", "sector_range"}:
        raise ArgumentError("window and sector_range are how the work is split; slice the result instead")
    described, rest = _functions.split(own)
    grid = Grid(array.shape, array.dtype, **described)
    pieces: dict[Window, Any] = {}

    def task(window: Window, **part: Any) -> Any:
        halo = total_halo(grid, window=window, **rest, **part)
        if halo not in pieces:
            pieces[halo] = array[halo.slices].rechunk(-1).to_delayed(optimize_graph=False).item()
        # Bound here, because Dask would look into the arguments and take them apart.
        work = functools.partial(_tile, halo=halo, shape=grid.shape, options={**own, **part, "window": window})
        name = f"total-viewshed-{tokenize(array.name, window, part, own)}"
        return da.from_delayed(delayed(work)(pieces[halo], dask_key_name=name), window[2:], np.float32)

    everything, algorithm = Window(0, 0, *grid.shape), "exact" if own.get("exact") else own.get("algorithm", "lines")
    if algorithm == "band-of-sight":
        return task(everything).rechunk(array.chunks)
    if "max_distance" in own or algorithm == "exact":
        down, across = (
            [(start, size) for start, size in zip(itertools.accumulate([0, *sizes]), sizes) if size]
            for sizes in array.chunks
        )
        return da.block([[task(Window(row, col, rows, cols)) for col, cols in across] for row, rows in down])
    shares = da.stack(
        [task(everything, sector_range=part) for part in _ranges(own.get("sectors", _abi.DEFAULT_SECTORS), parts)]
    )
    joined = functools.reduce(da.maximum, shares) if own.get("output") == "farthest" else shares.sum(axis=0)
    return (da.minimum(joined, 1) if own.get("output") == "share" else joined).rechunk(array.chunks)


def _some(heights: np.ndarray, observers: list[Observer], output: str, options: Any) -> np.ndarray | ObserverError:
    """A share of which no observer can be placed is an error only if every share is."""
    try:
        return _functions.cumulative(heights, observers, output, **options)
    except ObserverError as cause:
        return cause


def _join(first: Any, second: Any, output: str) -> Any:
    if isinstance(first, ObserverError) or isinstance(second, ObserverError):
        return first if isinstance(second, ObserverError) else second
    if output == "count":
        return np.where(first == NO_COUNT, first, first + second)
    return first + second if output == "weight" else np.fmin(first, second)


def _finish(result: np.ndarray | ObserverError) -> np.ndarray:
    if isinstance(result, ObserverError):
        raise result
    return result


def cumulative(
    heights: Any,
    observers: Iterable[Place],
    output: str = "count",
    *,
    parts: int = PARTS,
    **options: Unpack[_functions.OnGrid],
) -> da.Array:
    """As `terrasight.cumulative`, but for "nearest". Every task holds the whole terrain and has a share of the observers."""
    array, crowd = _array(heights), [as_observer(place) for place in observers]
    if not crowd or choice("cumulative_output", output) == choice("cumulative_output", "nearest"):
        raise ArgumentError('give at least one observer, and an output other than "nearest"')
    # Warnings name an observer by its place in the whole list.
    named = [
        Observer(o.cell, at=o.at, name=o.name or str(i), fields=o.fields, **o.options) for i, o in enumerate(crowd)
    ]
    terrain, own = array.rechunk(-1).to_delayed().item(), {"threads": 1, **options}
    shares = [named[part.start : part.stop] for part in _ranges(len(named), parts)]
    results = [
        delayed(functools.partial(_some, observers=share, output=output, options=own))(terrain) for share in shares
    ]
    while len(results) > 1:
        results = [*results[2:], delayed(_join)(results[0], results[1], output)]
    return da.from_delayed(delayed(_finish)(results[0]), array.shape, cumulative_cell(output)).rechunk(array.chunks)
