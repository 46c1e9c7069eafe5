"""Terrain and layers from rasterio, rioxarray and GeoPandas. None of those is imported until one of its objects is given."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from .._errors import ArgumentError
from .._grid import Grid
from .._layers import Raster, Shapes, listed
from .._observer import Layer, Observer, Place, as_observer
from .source import Source, needing_the_extra

__all__ = ["Source", "area", "crowd", "one", "opened"]


def _is_a(thing: object, module: str, *names: str) -> bool:
    return module in sys.modules and isinstance(
        thing, tuple(getattr(sys.modules[module], name) for name in names)
    )


def is_frame(thing: object) -> bool:
    return _is_a(thing, "geopandas", "GeoDataFrame", "GeoSeries")


def _source(raster: Any, takes_arrays: bool) -> Source | None:
    with needing_the_extra():
        if isinstance(raster, (str, os.PathLike)) or _is_a(raster, "rasterio._base", "DatasetBase"):
            from .dataset import Dataset

            return Dataset(raster)
        if takes_arrays and _is_a(raster, "xarray", "DataArray", "Dataset"):
            from .labelled import Labelled

            return Labelled(raster)
    return None


def _layer(layer: Any, terrain: Source | None, options: Mapping[str, Any]) -> Any:
    """A surface or a cover in the form that a grid takes."""
    frame = layer._frame if isinstance(layer, Shapes) else layer
    source = _source(layer, takes_arrays=terrain is not None)
    if source is None and not is_frame(frame):
        return layer
    from .reprojection import Reprojection

    crs = terrain and terrain.crs
    if source is None:
        from .frames import cover

        return cover(layer, frame, crs, options)
    source.describe({"log": options.get("log")}, is_layer=True)
    back = Reprojection(source.name, source.crs, crs, options).back()
    return Raster(source, name=source.name, from_terrain=back, **source.options)


def opened(heights: Any, options: Mapping[str, Any]) -> tuple[Any, Any]:
    """A `Source` if the heights have a place of their own, and the keywords with what it and its layers say.

    A DataArray that comes with `cell_size` or `transform` is an array like any other.
    """
    own = {name: value for name, value in options.items() if value is not None}
    if isinstance(heights, Source):
        return heights, own
    if source := _source(heights, takes_arrays=not own.keys() & {"cell_size", "transform"}):
        source.describe(own)
        own = {
            **source.options,
            **{name: own[name] for name in own.keys() - {"band", "index", "scale", "offset"}},
        }
    if layers := [(kind, _layer(layer, source, own)) for kind, layer in listed(own)]:
        own["surface"] = next((layer for kind, layer in layers if kind == "surface"), None)
        own["cover"] = [layer for kind, layer in layers if kind == "cover"]
    return source or heights, own


def crowd(
    places: Any, options: Mapping[str, Any], grid: Grid, name: str = "the observers"
) -> list[Observer]:
    """Observers in the terrain's CRS."""
    if isinstance(places, (str, os.PathLike)) or (
        _is_a(places, "pandas", "DataFrame") and not is_frame(places)
    ):
        raise ArgumentError(
            f"{name} have no geometry; give a GeoDataFrame, such as from geopandas.read_file"
        )
    if is_frame(places):
        from .frames import observers

        return observers(places, name, options, grid)
    listing: Iterable[Place] = places
    if "at_crs" not in options:
        return places if isinstance(places, Layer) else [as_observer(place) for place in listing]
    with needing_the_extra():
        from .reprojection import moved

    return moved([as_observer(place) for place in listing], options, grid)


def one(observer: Any, at: Any, options: Mapping[str, Any], grid: Grid) -> Observer:
    frame = next(filter(is_frame, [observer, at]), None)
    at = at.coords[0][:2] if hasattr(at, "coords") and frame is None else at
    found = crowd(
        [as_observer(observer, at)] if frame is None else frame, options, grid, "the observer"
    )
    if len(found) != 1:
        raise ArgumentError(
            f"there are {len(found)} observers; give one point, or compute a cumulative viewshed"
        )
    return found[0]


def area(given: Any, options: Mapping[str, Any], grid: Grid, terrain: Source | None) -> Any:
    """The cells of an area."""
    if is_frame(given):
        from .frames import area

        return area(given, options, grid)
    if (source := _source(given, takes_arrays=terrain is not None)) is None:
        return given
    source.describe({"log": options.get("log")}, is_layer=True)
    if source.shape != grid.shape or not np.allclose(
        source.transform, grid._struct.transform, 1e-9, 0
    ):
        raise ArgumentError(
            "the area has other cells than the terrain; give polygons, or the terrain's grid"
        )
    cells = source[slice(0, grid.shape[0]), slice(0, grid.shape[1])]
    return (np.nan_to_num(cells) != 0) & (cells != source.options["nodata"])
