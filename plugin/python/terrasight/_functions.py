"""Each analysis as one call on an array. They take the keywords of `Terrain` and of its method."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

import numpy as np

from ._observer import Place
from ._options import GridOptions, RunOptions, SightOptions, TotalOptions, ViewshedOptions
from ._terrain import Terrain

if TYPE_CHECKING:
    from numpy.typing import ArrayLike
    from typing_extensions import Unpack

    class OnGrid(GridOptions, SightOptions, total=False):
        pass

    class ViewshedOnGrid(GridOptions, ViewshedOptions, total=False):
        pass

    class TotalOnGrid(GridOptions, TotalOptions, total=False):
        pass


def split(options: Mapping[str, Any]) -> tuple[Any, Any]:
    """The keywords that describe the grid, and the rest."""
    grid = {name: value for name, value in options.items() if name in GridOptions.__annotations__}
    return grid, {name: value for name, value in options.items() if name not in grid}


def _prepare(heights: ArrayLike, options: Mapping[str, Any]) -> tuple[Terrain, Any]:
    grid, rest = split(options)
    run = {name: rest[name] for name in rest.keys() & RunOptions.__annotations__.keys() - {"progress"}}
    return Terrain(heights, **grid, **run), rest


def viewshed(
    heights: ArrayLike,
    observer: Place | None = None,
    *,
    at: tuple[float, float] | None = None,
    **options: Unpack[ViewshedOnGrid],
) -> np.ndarray:
    """What an observer at (row, col), or `at` map coordinates, sees: 1 visible, 0 hidden, 255 nodata."""
    terrain, rest = _prepare(heights, options)
    return terrain.viewshed(observer, at=at, **rest)


def total_viewshed(heights: ArrayLike, **options: Unpack[TotalOnGrid]) -> np.ndarray:
    """The area in m² that an observer sees from every cell."""
    terrain, rest = _prepare(heights, options)
    return terrain.total_viewshed(**rest)


def cumulative(
    heights: ArrayLike, observers: Iterable[Place], output: str = "count", **options: Unpack[OnGrid]
) -> np.ndarray:
    """The number of observers that see each cell."""
    terrain, rest = _prepare(heights, options)
    return terrain.cumulative(observers, output, **rest)


def intervisibility(
    heights: ArrayLike,
    observers: Iterable[Place],
    targets: Iterable[Place] | None = None,
    *,
    target_field: Mapping[str, str] | None = None,
    pairs: str = "all",
    **options: Unpack[OnGrid],
) -> np.ndarray:
    """A record for each ordered pair of observers, or of an observer and a target."""
    terrain, rest = _prepare(heights, options)
    return terrain.intervisibility(observers, targets, target_field=target_field, pairs=pairs, **rest)


def horizon(
    heights: ArrayLike,
    observer: Place | None = None,
    *,
    at: tuple[float, float] | None = None,
    step: float = 1.0,
    **options: Unpack[OnGrid],
) -> np.ndarray:
    """The skyline: records of azimuth, angle, distance, x and y."""
    terrain, rest = _prepare(heights, options)
    return terrain.horizon(observer, at=at, step=step, **rest)


def site(
    heights: ArrayLike,
    *,
    towers: int | None = None,
    coverage: float | None = None,
    candidates: Iterable[Place] | None = None,
    area: ArrayLike | None = None,
    **options: Unpack[OnGrid],
) -> np.ndarray:
    """Where `towers` towers should stand, or as few as see the share `coverage`."""
    terrain, rest = _prepare(heights, options)
    return terrain.site(towers=towers, coverage=coverage, candidates=candidates, area=area, **rest)
