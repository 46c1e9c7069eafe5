"""Hands the engine the files and the objects that a user gave as terrain, cover, observers or area."""

from __future__ import annotations

import copy
import logging
import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from .. import _abi
from .._call import Call, say
from .._declarations import options_of
from .._errors import ArgumentError, ObserverError
from .._grid import Grid
from .._host import to_json
from .._layers import Files, Shapes, listed
from .._library import choice, encoded
from .._observer import Observer, Resolved, as_observer, choices_of, from_struct
from . import extra, kinds
from .source import Source

#: The keywords that say how a terrain's file is opened, and are no part of its grid afterwards.
_SPENT = {"band", "index", "scale", "offset"}
#: The options of a cumulative viewshed that say how its file of observers is read.
_FOR_OBSERVERS = [
    *["observer_height", "observer_altitude", "target_height", "min_distance", "max_distance"],
    *["azimuth", "pitch", "spacing", "group", "layer", "encoding", "where"],
]


def for_engine(job: str, options: Mapping[str, Any]) -> dict[str, Any]:
    """The options of a job with Python's objects in the forms that the engine takes."""
    declared = options_of(job)
    named = {name: value for name, value in options.items() if value is not None}

    for name, value in list(named.items()):
        kind = declared[name].kind if name in declared else None
        if kind == "raster":
            named[name] = _required(kinds.as_raster(value), name)
        elif kind == "layer":
            named[name] = _required(kinds.as_layer(value, f"the {name}"), name)
        elif kind == "layers":
            layers = value if isinstance(value, (list, tuple)) else [value]
            named[name] = [_required(kinds.as_layer(one, f"the {name}"), name) for one in layers]
        elif kind == "covers":
            covers = value if isinstance(value, (list, tuple)) else [value]
            named[name] = [_required(_as_cover(one, {}, True), name) for one in covers]
        elif kind == "point" and hasattr(value, "coords"):
            named[name] = value.coords[0][:2]
        elif kind == "texts" and isinstance(value, Mapping):
            named[name] = choices_of(value)

    if "at_crs" in named:
        named["at_crs"] = kinds.crs_text(named["at_crs"])
    if named.get("index") is False:
        named.update(index=None, no_index=True)
    return named


def _required(converted: Any, name: str) -> Any:
    if converted is None:
        raise ArgumentError(f"{name} has no place of its own; give a file or an object with a CRS")
    return converted


def _as_cover(layer: Any, options: Mapping[str, Any], takes_arrays: bool) -> Any:
    """A surface or a cover in a form that the engine can open, or None if it is not to."""
    if kinds.is_frame(layer):
        layer = _with_own_heights(layer, options)

    if isinstance(layer, Shapes):
        frames = None if layer._frame is None else extra.module("frames")
        return frames and frames.cover(layer)
    return kinds.as_raster(layer, takes_arrays)


def _with_own_heights(frame: Any, options: Mapping[str, Any]) -> Shapes:
    columns = [name for name in getattr(frame, "columns", []) if str(name).lower() == "height"]
    if not columns:
        raise ArgumentError(
            'the shapes of a cover need a height; pass Shapes(frame, 15) or Shapes(frame, "column")'
        )

    say(options, logging.INFO, f"the cover has its heights from the column {columns[0]}")
    return Shapes(frame, columns[0])


def opened(heights: Any, options: Mapping[str, Any]) -> tuple[Any, Any]:
    """A `Source` if the heights have a place of their own, and the keywords with what that says.

    A DataArray that comes with `cell_size` or `transform` is an array like any other.
    """
    own = {name: value for name, value in options.items() if value is not None}
    if isinstance(heights, Source):
        return heights, own

    has_own_cells = bool(own.keys() & {"cell_size", "transform"})
    uses_index = own.get("index") is not False
    source = None

    if (raster := kinds.as_raster(heights, takes_arrays=not has_own_cells)) is not None:
        if has_own_cells:
            raise ArgumentError(
                "the terrain has its own cells; leave cell_size and transform out, or give an array"
            )
        source = _open(raster, own)
        own = {**source.options, **{name: own[name] for name in own.keys() - _SPENT}}

    layers = []
    for kind, layer in listed(own):
        cover = _as_cover(layer, own, takes_arrays=source is not None)
        layers.append((kind, layer if cover is None else Files(cover, uses_index)))
        if cover is not None:
            own.setdefault("_place", (kinds.host(), None))

    if layers:
        own["surface"] = next((layer for kind, layer in layers if kind == "surface"), None)
        own["cover"] = [layer for kind, layer in layers if kind == "cover"]
    return source or heights, own


def _open(raster: Any, own: Mapping[str, Any]) -> Source:
    if hasattr(raster, "whole") and own.get("index"):
        raise ArgumentError("an array has no index; give the file")

    names = own.keys() & {*_SPENT, "nodata", "z_unit"}
    options = for_engine("prepare", {name: own[name] for name in names})
    return Source({**options, "dem": raster}, own.get("log"))


def resolve_observers(
    places: Any,
    options: Mapping[str, Any],
    grid: Grid,
    purpose: str = "viewshed",
    output: str | None = None,
    name: str = "the observers",
) -> list[Observer]:
    """Observers in the terrain's CRS. Those of a file or a frame have the settings of their fields."""
    if isinstance(places, Resolved):
        return places
    if (layer := kinds.as_layer(places, name)) is not None:
        return _read(layer, options, grid, purpose, output)
    if kinds.is_a(places, "pandas", "DataFrame"):
        raise ArgumentError(f"{name} have no geometry; give a GeoDataFrame or a file")
    if "where" in options and purpose != "targets":
        raise ArgumentError("where picks from a file or a GeoDataFrame; pick from a list yourself")

    observers = [as_observer(place) for place in places]
    return _reprojected(observers, options, grid) if "at_crs" in options else observers


def _read(
    layer: Any, options: Mapping[str, Any], grid: Grid, purpose: str, output: str | None
) -> Resolved:
    fields = choices_of(options.get("field") or ())
    named = {name: options.get(name) for name in _FOR_OBSERVERS}
    if purpose == "targets":
        named = {name: named[name] for name in ["target_height", "spacing", "encoding"]}
        named.update(targets=layer, target_field=fields)
    else:
        named.update(observers=layer, field=fields)

    if named.get("max_distance") == math.inf:
        del named["max_distance"]
    # A frame's own CRS comes before at_crs, which is also for the points that are given beside it.
    if "at_crs" in options and not getattr(layer, "crs", None):
        named["at_crs"] = kinds.crs_text(options["at_crs"])

    observers = Resolved()
    call = Call({**options, "progress": None})
    keep = call.callback(
        _abi.ObserverCallback, lambda one: observers.append(from_struct(one[0], options))
    )
    work = choice("purpose", purpose), choice("cumulative_output", output)
    named = {name: value for name, value in named.items() if value is not None}
    call("observers_read", grid._through(kinds.host()), to_json(named), *work, call.run, keep, None)

    if not observers:
        raise ArgumentError("no point has a place on the terrain; give at least one")
    return observers


def _reprojected(
    observers: list[Observer], options: Mapping[str, Any], grid: Grid
) -> list[Observer]:
    """Copies of observers whose points are in the `at_crs` of the options, on the terrain."""
    copies = [copy.copy(observer) for observer in observers]
    placed = [observer for observer in copies if observer.at is not None]
    points = np.array([observer.at for observer in placed], float).reshape(-1, 2)

    crs = encoded(kinds.crs_text(options["at_crs"]))
    try:
        Call(options)(
            "reproject", grid._through(kinds.host()), crs, points.ctypes.data, len(points)
        )
    except ObserverError as cause:
        raise ArgumentError(str(cause)) from None

    for observer, (x, y) in zip(placed, points.tolist()):
        observer.at = x, y
    return copies


def one(
    observer: Any, at: Any, options: Mapping[str, Any], grid: Grid, purpose: str = "viewshed"
) -> list[Observer]:
    """The one observer of an analysis, as a list that `observer_structs` takes."""
    places = next(filter(kinds.is_frame, [observer, at]), None)
    if places is None:
        point = at.coords[0][:2] if hasattr(at, "coords") else at
        places = [as_observer(observer, point)]

    found = resolve_observers(places, options, grid, purpose, name="the observer")
    if len(found) != 1:
        raise ArgumentError(
            f"there are {len(found)} observers; give one point, or compute a cumulative viewshed"
        )
    return found


def cells_of(
    given: Any, options: Mapping[str, Any], grid: Grid, terrain: Source | None
) -> np.ndarray | None:
    """True for each cell of an area, unless that is None."""
    if given is None:
        return None

    mask = np.ascontiguousarray(_area(given, options, grid, terrain), bool)
    if mask.shape != grid.shape:
        raise ArgumentError(f"the area has the shape {mask.shape}; give the grid's, {grid.shape}")
    return mask


def _area(given: Any, options: Mapping[str, Any], grid: Grid, terrain: Source | None) -> Any:
    """The cells of an area, which is given as polygons, as a raster or as an array."""
    is_raster_file = kinds.is_path(given) and extra.module("rasters").is_raster(given)
    if not is_raster_file and (layer := kinds.as_layer(given, "the area")) is not None:
        cells = np.empty(grid.shape, np.uint8)
        name = encoded(layer if isinstance(layer, str) else layer.name)
        Call(options)("area_read", grid._through(kinds.host()), name, cells.ctypes.data, cells.size)
        return cells

    if (raster := kinds.as_raster(given, takes_arrays=terrain is not None)) is None:
        return given

    source = Source({"dem": raster}, options.get("log"), is_layer=True)
    is_aligned = np.allclose(source.transform, grid._struct.transform, 1e-9, 0)
    if source.shape != grid.shape or not is_aligned:
        raise ArgumentError(
            "the area has other cells than the terrain; give polygons, or the terrain's grid"
        )

    values = source[:, :]
    return (np.nan_to_num(values) != 0) & (values != source.options["nodata"])
