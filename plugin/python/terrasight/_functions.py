"""Each analysis as one call on an array, a file, a dataset or a DataArray. They take the keywords of `Terrain` and of its method."""

from __future__ import annotations

import logging
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _geo, _sky
from ._call import Call, say
from ._declarations import cell_type, options_of
from ._errors import ArgumentError, Error
from ._grid import Grid
from ._index import Index, WindowOptions, make_index, with_windows
from ._keywords import OnGrid, SkyOnGrid, TotalOnGrid, ViewshedOnGrid, of_run, split
from ._observer import Place
from ._options import (
    COUNT,
    GridOptions,
    cumulative_output,
    given,
)
from ._run import run
from ._stream import total_viewshed_stream, viewshed_stream
from ._terrain import Terrain
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack


def _analyse(heights: Any, options: Mapping[str, Any], work: Callable[[Any, Any, Any], Any]) -> Any:
    """Gives `work` the heights, the keywords of their grid, and the rest. A tile that contradicts an index starts it again."""
    source, own = _geo.opened(heights, options)
    try:
        return work(source, *split(own))
    except Error as cause:
        if "stale_index" not in cause.figures or options.get("index") is False:
            raise
        say(
            options,
            logging.WARNING,
            f"{cause}, so the job starts again without it; prepare the terrain again",
        )
    return _analyse(heights, {**options, "index": False}, work)


def _on_terrain(
    heights: Any, options: Mapping[str, Any], method: str, *arguments: Any, **keywords: Any
) -> Any:
    def work(source: Any, described: Any, rest: Any) -> Any:
        return getattr(Terrain(source, **described, **of_run(rest)), method)(
            *arguments, **keywords, **rest
        )

    return _analyse(heights, options, work)


def _is_streamed(source: Any) -> bool:
    return isinstance(source, _geo.Source) and not isinstance(source.whole, np.ndarray)


def _is_lazy(source: Any) -> bool:
    return _is_streamed(source) and source.whole is not None


def _streamed(
    source: Any, described: Any, rest: Any, name: str, stream: Any, *arguments: Any, **keywords: Any
) -> Any:
    """Gathers the rows of a streamed analysis."""
    row, _, rows, cols = rest.get("window", (0, 0, *source.shape))
    cells = np.empty(
        (min(rows, source.shape[0]), min(cols, source.shape[1])),
        cell_type("viewshed", name) if stream is viewshed_stream else "float32",
    )

    def write(window: Window, part: np.ndarray) -> None:
        cells[window.row - row :][: window.rows] = part

    stream(source.grid(described), None, write, *arguments, **keywords, **rest)
    return source.raster(cells, name, rest.get("window"))


def viewshed(
    heights: Any,
    observer: Place | None = None,
    *,
    at: tuple[float, float] | None = None,
    **options: Unpack[ViewshedOnGrid],
) -> Any:
    """What an observer at (row, col), or `at` map coordinates, sees: 1 visible, 0 hidden, 255 nodata."""

    def work(source: Any, described: Any, rest: Any) -> Any:
        if _is_streamed(source):
            return _streamed(
                source,
                described,
                rest,
                rest.get("output", "visible"),
                viewshed_stream,
                observer,
                at=at,
            )
        return Terrain(source, **described, **of_run(rest)).viewshed(observer, at=at, **rest)

    return _analyse(heights, options, work)


def total_viewshed(heights: Any, **options: Unpack[TotalOnGrid]) -> Any:
    """The area in m² that an observer sees from every cell. That of a Dask-backed DataArray is lazy."""

    def work(source: Any, described: Any, rest: Any) -> Any:
        if _is_lazy(source):
            return import_module(".dask", __package__).total_viewshed(source, **described, **rest)
        if _is_streamed(source):
            return _streamed(
                source, described, rest, rest.get("output", "area"), total_viewshed_stream
            )
        return Terrain(source, **described, **of_run(rest)).total_viewshed(**rest)

    return _analyse(heights, options, work)


def sky(heights: Any, **options: Unpack[SkyOnGrid]) -> Any:
    """The sky-view factor of every cell, or another `output`. A horizon has the shape (azimuths, rows, cols).

    The result for a Dask array, or for a DataArray that one backs, is lazy.
    """

    def work(source: Any, described: Any, rest: Any) -> Any:
        if _is_lazy(source) or hasattr(source, "dask"):
            return import_module(".dask", __package__).sky(source, **described, **rest)
        if not _is_streamed(source):
            return Terrain(source, **described, **of_run(rest)).sky(**rest)

        own = given(rest, _sky.SkyOptions)
        grid = source.grid(described)
        area = _geo.cells_of(own.get("area"), own, grid, source)
        return _sky.placed(source, _sky.compute(grid, own, area), own)

    return _analyse(heights, options, work)


def cumulative(
    heights: Any,
    observers: Iterable[Place],
    output: str = COUNT,
    *,
    crop: bool = False,
    area: Any = None,
    **options: Unpack[OnGrid],
) -> Any:
    """The number of observers that see each cell.

    The result for a Dask-backed DataArray is lazy, unless the output is "nearest" or there is an `area` or a `crop`.
    With `crop`, only what the observers reach is read and returned. Cells outside `area` are nodata.
    """
    output = cumulative_output(output, options)
    if crop:
        return _cropped_cumulative(heights, observers, output, {**options, "area": area})

    def work(source: Any, described: Any, rest: Any) -> Any:
        if _is_lazy(source) and output != "nearest" and area is None:
            return import_module(".dask", __package__).cumulative(
                source, observers, output, **described, **rest
            )
        return Terrain(source, **described, **of_run(rest)).cumulative(
            observers, output, area=area, **rest
        )

    return _analyse(heights, options, work)


def _cropped_cumulative(
    heights: Any, observers: Any, output: str, options: Mapping[str, Any]
) -> Any:
    """Runs the job for files, which reads only the window in reach."""
    if isinstance(heights, np.ndarray) or isinstance(observers, (list, tuple)):
        raise ArgumentError(
            "a cropped result needs its place on the map; give the terrain as a file, a dataset or"
            " a DataArray, and the observers as a file or a GeoDataFrame"
        )

    with tempfile.TemporaryDirectory(dir=options.get("scratch")) as folder:
        path = os.path.join(folder, "cropped.tif")
        run("cumulative", heights, observers, path, output=output, crop=True, **options)

        cells = _geo.extra.module("rasters").read_whole(path, 1).data
        result, _ = _geo.opened(path, {"log": lambda *_: None})
        return result.raster(cells, output)


def intervisibility(
    heights: Any,
    observers: Iterable[Place],
    targets: Iterable[Place] | None = None,
    *,
    target_field: Mapping[str, str] | None = None,
    pairs: str = "all",
    mutual: bool = False,
    **options: Unpack[OnGrid],
) -> Any:
    """A record for each ordered pair of observers, or of an observer and a target."""
    return _on_terrain(
        heights,
        options,
        "intervisibility",
        observers,
        targets,
        target_field=target_field,
        pairs=pairs,
        mutual=mutual,
    )


def horizon(
    heights: Any,
    observer: Place | None = None,
    *,
    at: tuple[float, float] | None = None,
    step: float = 1.0,
    **options: Unpack[OnGrid],
) -> Any:
    """The skyline: records of azimuth, angle, distance, x and y."""
    return _on_terrain(heights, options, "horizon", observer, at=at, step=step)


def site(
    heights: Any,
    *,
    towers: int | None = None,
    coverage: float | None = None,
    candidates: Iterable[Place] | None = None,
    area: ArrayLike | None = None,
    **options: Unpack[OnGrid],
) -> Any:
    """Where `towers` towers should stand, or as few as see the share `coverage`."""
    return _on_terrain(
        heights, options, "site", towers=towers, coverage=coverage, candidates=candidates, area=area
    )


def prepare(grid: Any, read: Callable[[Window], ArrayLike] | None = None, **options: Any) -> Index:
    """Reads all heights once, for an index with which an analysis reads only those that it needs.

    Given a path or a dataset, it stores the index beside that or as `index`, and takes the keywords of `Terrain`.
    It replaces an older index, and any other file only with `overwrite`.
    Given a `Grid` and what reads it, it takes those of `Terrain.from_windows`.
    """
    if isinstance(grid, Grid) and read is not None:
        own = given(options, WindowOptions)
        return make_index(with_windows(grid, read, None, own), Call(own))

    if not _geo.kinds.is_path(grid) and not hasattr(grid, "files"):
        raise ArgumentError(
            "an index is made of a file, or of a Grid and the function that reads it"
        )

    # The other keywords of a terrain, such as its cover, change nothing in its index.
    idle = GridOptions.__annotations__.keys() - options_of("prepare").keys()
    own = {name: value for name, value in options.items() if name not in idle}
    path = run("prepare", grid, **own)["output"]
    values, metadata = _geo.extra.module("rasters").read_index(path)
    return Index(values, metadata, path)
