"""The large jobs as lazy Dask arrays. They run on the caller's `Client`, or else on Dask's local scheduler.

Each task uses one thread unless `threads` says otherwise, since Dask runs a task on each of its own.
"""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import numpy as np

try:
    import dask.array as da
    from dask.base import tokenize
    from dask.delayed import delayed
except ImportError as cause:
    raise ImportError(
        "terrasight.dask needs Dask; install the extra: pip install 'terrasight[dask]'"
    ) from cause

from . import _geo, _keywords, _sky
from ._declarations import NO_COUNT, NODATA, cell_type, options_of
from ._errors import ArgumentError, ObserverError
from ._grid import Grid, sample_type
from ._layers import Files, Raster, Shapes, listed
from ._library import choice, whole
from ._observer import Observer, Place, Resolved
from ._options import COUNT, cumulative_output, given
from ._stream import total_halo, total_viewshed_stream
from ._terrain import Terrain
from ._window import Window

if TYPE_CHECKING:
    from typing_extensions import Unpack

#: Enough tasks to keep a small cluster busy, and few enough that preparing the terrain in each
#: costs little.
PARTS = 16
SECTORS = options_of("total")["sectors"].default_number
#: The side of the chunks of a file.
CHUNK = 2048
#: How the results of two shares of the observers make one, for each output where they do.
JOINS: dict[str, Any] = {
    "count": lambda first, second: np.where(first == NO_COUNT, first, first + second),
    "weight": np.add,
    "magnitude": np.add,
    "height-needed": np.fmin,
    "visible-height": np.fmax,
    "vertical-angle": np.fmax,
}


class _Part:
    """An array of which only a window is at hand."""

    def __init__(self, cells: np.ndarray, window: Window, shape: tuple[int, int]) -> None:
        self._cells = cells
        self._window = window
        self.shape = shape
        self.dtype = sample_type(cells.dtype, np.ma.is_masked(cells))

    def __getitem__(self, slices: tuple[slice, slice]) -> np.ndarray:
        return self._cells[
            tuple(
                slice(part.start - first, part.stop - first)
                for part, first in zip(slices, self._window)
            )
        ]


def _detached(
    options: dict[str, Any], shape: tuple[int, ...]
) -> tuple[dict[str, Any], list[str], list[Any]]:
    """The options without the layers that are arrays on the terrain's grid, and the kinds and the arrays of those."""
    rest = {**options, "surface": None, "cover": []}
    arrays = [
        (kind, _array(layer))
        for kind, layer in listed(options)
        if not isinstance(layer, (Raster, Shapes, Files))
    ]

    for kind, array in arrays:
        if array.shape != shape:
            raise ArgumentError(
                f"the {kind} has the shape {array.shape}; give the terrain's, {shape}"
            )

    own = [
        (kind, layer)
        for kind, layer in listed(options)
        if isinstance(layer, (Raster, Shapes, Files))
    ]

    return (
        _attached(rest, [kind for kind, _ in own], [layer for _, layer in own]),
        [kind for kind, _ in arrays],
        [array for _, array in arrays],
    )


def _attached(options: dict[str, Any], kinds: list[str], layers: Iterable[Any]) -> dict[str, Any]:
    options = {**options, "cover": list(options["cover"])}
    for kind, layer in zip(kinds, layers):
        options[kind] = layer if kind == "surface" else [*options[kind], layer]
    return options


def _tile(
    *arrays: np.ndarray,
    compute: Callable[[Grid, Any, Any], np.ndarray],
    kinds: list[str],
    halo: Window,
    shape: tuple[int, int],
    options: dict[str, Any],
) -> np.ndarray:
    """The values of `options["window"]` in a grid of `shape`, from the heights and the layers of its halo.

    `compute` takes the grid, a function that reads a window of it, and the keywords of the analysis.
    """
    heights, *layers = (_Part(array, halo, shape) for array in arrays)
    described, rest = _keywords.split(_attached(options, kinds, layers))

    grid = Grid(shape, heights.dtype, **described)
    return compute(grid, lambda window: heights[window.slices], rest)


def _total_cells(grid: Grid, read: Any, options: Any) -> np.ndarray:
    rows = []
    total_viewshed_stream(grid, read, lambda _, cells: rows.append(cells), **options)
    return np.concatenate(rows)


def _sky_cells(grid: Grid, read: Any, options: Any) -> np.ndarray:
    return _sky.compute(grid, given(options, _sky.SkyOptions), None, read=read)


def _pieces(arrays: list[Any], halo: Window) -> list[Any]:
    """A window of each array, as one delayed chunk."""
    return [one[halo.slices].rechunk(-1).to_delayed(optimize_graph=False).item() for one in arrays]


def _ranges(count: int, parts: int) -> list[range]:
    parts = min(whole("parts", parts, 1), count)
    return [range(count * i // parts, count * (i + 1) // parts) for i in range(parts)]


def _array(heights: Any) -> Any:
    if isinstance(heights, _geo.Source):
        if heights.whole is not None:
            return da.asanyarray(heights.whole).astype(heights.dtype)
        return da.from_array(
            heights, CHUNK, name=False, fancy=False, meta=np.empty((0, 0), heights.dtype)
        )

    array = da.asanyarray(heights)
    if array.ndim != 2:
        raise ArgumentError(f"the heights have the shape {array.shape}; give rows and columns")
    return array


def _by_chunks(array: Any, task: Callable[[Window], Any]) -> da.Array:
    """Joins what a task gives for the window of each chunk."""
    down, across = (
        [(start, size) for start, size in zip(itertools.accumulate([0, *sizes]), sizes) if size]
        for sizes in array.chunks
    )
    return da.block(
        [[task(Window(row, col, rows, cols)) for col, cols in across] for row, rows in down]
    )


def _placed(heights: Any, cells: da.Array, name: str) -> Any:
    return heights.raster(cells, name) if isinstance(heights, _geo.Source) else cells


def total_viewshed(
    heights: Any, *, parts: int = PARTS, **options: Unpack[_keywords.TotalOnGrid]
) -> Any:
    """Like `terrasight.total_viewshed`, but the result is a lazy Dask array.

    With `max_distance`, each chunk is a task that gets only its halo. Without, every task holds the whole terrain
    and does one of `parts` shares of the sectors.
    """
    heights, own = _geo.opened(heights, options)
    return _placed(
        heights, _total(_array(heights), parts, {"threads": 1, **own}), own.get("output", "area")
    )


def _total(array: Any, parts: int, own: dict[str, Any]) -> da.Array:
    if own.keys() & {"window", "sector_range"}:
        raise ArgumentError(
            "window and sector_range are how the work is split; slice the result instead"
        )

    own, kinds, layers = _detached(own, array.shape)
    described, rest = _keywords.split(own)
    grid = Grid(array.shape, array.dtype, **described)
    pieces: dict[Window, Any] = {}
    token = tokenize(own)

    def task(window: Window, **part: Any) -> Any:
        halo = total_halo(grid, window=window, **rest, **part)
        if halo not in pieces:
            pieces[halo] = _pieces([array, *layers], halo)

        # Bound here, because Dask would look into the arguments and take them apart.
        work = functools.partial(
            _tile,
            compute=_total_cells,
            kinds=kinds,
            halo=halo,
            shape=grid.shape,
            options={**own, **part, "window": window},
        )

        name = f"total-viewshed-{tokenize([one.name for one in [array, *layers]], kinds, window, part, token)}"
        return da.from_delayed(
            delayed(work)(*pieces[halo], dask_key_name=name), window[2:], np.float32
        )

    everything = Window(0, 0, *grid.shape)
    algorithm = "exact" if own.get("exact") else own.get("algorithm", "lines")
    if algorithm == "band-of-sight":
        return task(everything).rechunk(array.chunks)

    if "max_distance" in own or algorithm == "exact":
        return _by_chunks(array, task)

    shares = da.stack(
        [
            task(everything, sector_range=part)
            for part in _ranges(own.get("sectors", SECTORS), parts)
        ]
    )

    joined = (
        functools.reduce(da.maximum, shares)
        if own.get("output") == "farthest"
        else shares.sum(axis=0)
    )
    return (da.minimum(joined, 1) if own.get("output") == "share" else joined).rechunk(array.chunks)


def sky(heights: Any, **options: Unpack[_keywords.SkyOnGrid]) -> Any:
    """Like `terrasight.sky`, but the result is a lazy Dask array.

    With `max_distance`, each chunk is a task that gets only its halo. Without, the whole terrain is one task.
    """
    heights, own = _geo.opened(heights, options)
    array = _array(heights)
    if "window" in own:
        raise ArgumentError("window is how the work is split; slice the result instead")

    own, kinds, layers = _detached({"threads": 1, **own}, array.shape)
    area = own.pop("area", None)
    described, rest = _keywords.split(own)
    rest = given(rest, _sky.SkyOptions)
    grid = Grid(array.shape, array.dtype, **described)
    cell = cell_type("sky", rest.get("output"))

    def task(window: Window) -> Any:
        halo = _sky.halo(grid, {**rest, "window": window})
        pieces = _pieces([array, *layers], halo)

        work = functools.partial(
            _tile,
            compute=_sky_cells,
            kinds=kinds,
            halo=halo,
            shape=grid.shape,
            options={**own, "window": window},
        )
        return da.from_delayed(delayed(work)(*pieces), _sky.shape_of(rest, window), cell)

    cells = _by_chunks(array if "max_distance" in rest else array.rechunk(-1), task)

    mask = _geo.cells_of(area, rest, grid, heights if isinstance(heights, _geo.Source) else None)
    if mask is not None:
        nodata = np.dtype(cell).type(NODATA[cell])
        cells = da.where(mask, cells, nodata)
    return _sky.placed(heights, cells, rest)


def _some(
    heights: np.ndarray,
    *layers: np.ndarray,
    kinds: list[str],
    observers: list[Observer],
    output: str,
    options: Any,
) -> np.ndarray | ObserverError:
    """A share of which no observer can be placed is an error only if every share is."""
    try:
        described, rest = _keywords.split(_attached(options, kinds, layers))
        terrain = Terrain(heights, **described, **_keywords.of_run(rest))
        return terrain.cumulative(observers, output, **rest)
    except ObserverError as cause:
        return cause


def _join(first: Any, second: Any, output: str) -> Any:
    if isinstance(first, ObserverError) or isinstance(second, ObserverError):
        return first if isinstance(second, ObserverError) else second
    return JOINS[output](first, second)


def _finish(result: np.ndarray | ObserverError) -> np.ndarray:
    if isinstance(result, ObserverError):
        raise result
    return result


def cumulative(
    heights: Any,
    observers: Iterable[Place],
    output: str = COUNT,
    *,
    parts: int = PARTS,
    area: Any = None,
    **options: Unpack[_keywords.OnGrid],
) -> Any:
    """Like `terrasight.cumulative`, but the result is a lazy Dask array. It has no output "nearest".

    Every task holds the whole terrain, and has a share of the observers.

    A share, a horizontal angle, groups, a probability and `by_feature` need all observers at once, and are one task.
    """
    output = cumulative_output(output, options)
    if area is not None:
        raise ArgumentError("a lazy cumulative viewshed takes no area; mask its result instead")

    heights, own = _geo.opened(heights, options)
    array = _array(heights)
    described = {**_keywords.split(own)[0], "surface": None, "cover": None}
    grid = Grid(array.shape, array.dtype, **described)
    resolved = _geo.resolve_observers(observers, own, grid, "cumulative", output)

    if isinstance(resolved, Resolved):
        own = {**own, "field": None, "group": None}
    if not resolved or choice("cumulative_output", output) == choice(
        "cumulative_output", "nearest"
    ):
        raise ArgumentError('give at least one observer, and an output other than "nearest"')

    # Warnings name an observer by its place in the whole list.
    named = [
        Observer(
            o.cell,
            at=o.at,
            name=o.name or str(i),
            group=o.group,
            feature=o.feature,
            fields=o.fields,
            **o.options,
        )
        for i, o in enumerate(resolved)
    ]

    own, kinds, layers = _detached({"threads": 1, **own, "at_crs": None}, array.shape)
    terrain = [one.rechunk(-1).to_delayed().item() for one in [array, *layers]]

    can_be_shared = output in JOINS and not own.get("by_feature")
    shares = [
        named[part.start : part.stop] for part in _ranges(len(named), parts if can_be_shared else 1)
    ]

    results = [
        delayed(functools.partial(_some, kinds=kinds, observers=share, output=output, options=own))(
            *terrain
        )
        for share in shares
    ]

    while len(results) > 1:
        results = [*results[2:], delayed(_join)(results[0], results[1], output)]

    cells = da.from_delayed(
        delayed(_finish)(results[0]), array.shape, cell_type("cumulative", output)
    )
    return _placed(heights, cells.rechunk(array.chunks), output)
