"""The keywords that the analyses share. They are the options of the command line; None is the default."""

from __future__ import annotations

import ctypes
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypedDict

from . import _abi
from ._declarations import NODATA, cell_type
from ._errors import ArgumentError
from ._library import ask, choice, encoded, new, whole


class SystemOptions(TypedDict, total=False):
    #: The unit of map coordinates: "m", "ft", "us-ft", "degrees", or a number of metres.
    unit: str | float | None
    #: "WGS84", or the semi-major axis and the flattening. It turns curvature on.
    ellipsoid: str | tuple[float, float] | None
    #: The inverse of the projection, where its scale is far from 1.
    to_lon_lat: Callable[[float, float], tuple[float, float]] | None
    crs_name: str | None
    #: The unit of heights: `z_unit` comes before the one that the data names, and that before the
    #: vertical CRS's.
    z_unit: str | float | None
    band_unit: str | None
    vertical_unit: float | None


class GridOptions(SystemOptions, total=False):
    #: Metres, or (width, height). Give this or `transform`.
    cell_size: float | tuple[float, float] | None
    #: GDAL's geotransform, or an `affine.Affine`.
    transform: Any
    nodata: float | None
    scale: float | None
    offset: float | None
    #: The height of ground that takes the place of every void, such as 0 for the sea.
    void_height: float | str | None
    #: The height to which all lower ground is raised, where the terrain has the sea bed.
    sea_level: float | str | None
    #: The cells that a polygon of a cover covers: "centres" or "touched".
    cover_cells: str | None
    #: The least and the greatest height above the ground at which a cover or a surface counts.
    cover_range: tuple[float | str, float | str] | None
    #: The absolute heights of what stands on the ground: an array of the terrain's shape, or a
    #: `Raster`.
    surface: Any
    #: The heights of the cover above the ground: an array, a `Raster` or `Shapes`, or a list of those.
    cover: Any
    #: Set by this package: the host that opens files for the grid, and its CRS as PROJJSON.
    _place: Any


class FileOptions(TypedDict, total=False):
    #: The band that holds the heights in a file, a dataset or a DataArray, counted from 1.
    band: int | None
    #: The file of its index, if that is not beside it, or False for none.
    index: str | os.PathLike[str] | bool | None


class RunOptions(TypedDict, total=False):
    threads: int | None
    #: Bytes, or a size such as "256M".
    memory: int | str | None
    scratch: str | os.PathLike[str] | None
    #: Takes the share done. Returning False cancels.
    progress: Callable[[float], object] | None
    #: Takes a `logging` level and a message, in place of warnings and the "terrasight" logger.
    log: Callable[[int, str], object] | None


class EarthOptions(RunOptions, total=False):
    curvature: bool | None
    refraction: float | None
    #: "ground" or "top": what the heights of the observer and of its targets are measured from.
    observer_on: str | None
    target_on: str | None


class ReachOptions(TypedDict, total=False):
    #: A length is metres, or text with a unit such as "45km".
    observer_height: float | str | None
    target_height: float | str | None
    max_distance: float | str | None


class ObserverOptions(ReachOptions, total=False):
    observer_altitude: float | str | None
    #: The altitude at which it stands when it is a target.
    target_altitude: float | str | None
    min_distance: float | str | None
    azimuth: tuple[float, float] | None
    pitch: tuple[float, float] | None
    weight: float | None


class SightOptions(ObserverOptions, EarthOptions, total=False):
    #: The key among the observers' `fields` for each setting, such as {"observer_height": "Tip"},
    #: or "SETTING=KEY".
    field: Mapping[str, str] | Iterable[str] | None
    #: The CRS of points that are given `at` map coordinates, if not the terrain's.
    at_crs: Any
    #: Between the observers along a GeoDataFrame's lines and in its polygons, if not one cell.
    spacing: float | str | None
    #: The layer of a file of observers that has several, and the encoding of its text.
    layer: str | None
    encoding: str | None
    #: An attribute filter for a file or a GeoDataFrame of observers, such as "status = 'built'".
    where: str | None
    #: The key among those `fields` of each observer's group.
    group: str | None
    #: The most by which the visible part of an object may come out too low.
    height_step: float | str | None
    #: For a probability: the standard deviation of the heights, the range of their correlation, and
    #: the terrains tried.
    height_error: float | str | None
    error_range: float | str | None
    runs: int | None
    seed: int | None
    #: The frequency of a radio link in megahertz, or as text such as "2.4GHz".
    frequency: float | str | None
    #: The share of the first Fresnel zone that has to be clear.
    fresnel_share: float | None
    #: For `cumulative` and `intervisibility`: each observer first moves to the highest cell within
    #: this distance.
    snap_highest: float | str | None
    #: For `cumulative`: the observers of one feature count once at a cell.
    by_feature: bool | None
    #: For `cumulative`: how weights fall with distance, "inverse-square" or "fuzzy:NEAR,HALF".
    falloff: str | None
    model: str | None
    algorithm: str | None


class ViewshedOptions(SightOptions, total=False):
    output: str | None
    outside_value: float | None


class TotalOptions(ReachOptions, EarthOptions, total=False):
    output: str | None
    sectors: int | None
    exact: bool | None
    algorithm: str | None
    #: Only the sectors in this range, of which the results add up, or for "farthest" give the
    #: greatest.
    sector_range: range | None
    #: Only the observers in (row, col, rows, cols).
    window: tuple[int, int, int, int] | None


STUDY_LENGTHS = {"height_step", "height_error", "error_range"}
LENGTHS = {
    *ReachOptions.__annotations__,
    *STUDY_LENGTHS,
    "observer_altitude",
    "target_altitude",
    "min_distance",
    "void_height",
    "sea_level",
    "snap_highest",
}


def metres(length: float | str) -> float:
    return ask("parse_length", ctypes.c_double, length) if isinstance(length, str) else length


def given(options: Mapping[str, Any], kind: Any) -> dict[str, Any]:
    """The options that are not None, with lengths in metres. All have to be of the given kind."""
    for name in options.keys() - kind.__annotations__.keys():
        public = [keyword for keyword in kind.__annotations__ if not keyword.startswith("_")]
        raise TypeError(f"unexpected keyword {name!r}; the keywords are {', '.join(public)}")

    return {
        name: metres(value) if name in LENGTHS else value
        for name, value in options.items()
        if value is not None
    }


def set_earth(struct: Any, options: Mapping[str, Any]) -> None:
    if "curvature" in options:
        struct.curvature = choice("curvature", "on" if options["curvature"] else "off")
    struct.use_refraction = "refraction" in options
    struct.refraction = options.get("refraction", 0)

    for name in options.keys() & {"observer_on", "target_on"}:
        setattr(struct, name, choice("footing", options[name]))


def _set_study(struct: Any, options: Mapping[str, Any]) -> None:
    for name in options.keys() & {*STUDY_LENGTHS, "frequency", "fresnel_share"}:
        value = options[name]

        # To the engine, NaN is a value that was not given.
        if value != value:
            raise ArgumentError(f"{name} is NaN; give a number")

        setattr(
            struct,
            name,
            ask("parse_frequency", ctypes.c_double, value) if isinstance(value, str) else value,
        )

    struct.runs = whole("runs", options.get("runs", struct.runs), 1)
    struct.seed = whole("seed", options.get("seed", 0))


def method_struct(options: Mapping[str, Any]) -> Any:
    struct = new(_abi.Options)
    struct.model = choice("model", options.get("model"))
    struct.algorithm = choice("algorithm", options.get("algorithm"))
    set_earth(struct, options)
    _set_study(struct, options)

    struct.by_feature = bool(options.get("by_feature"))
    if "falloff" in options:
        struct.falloff = encoded(options["falloff"])
    return struct


def viewshed_struct(options: Mapping[str, Any]) -> tuple[Any, str]:
    """The struct, and the type of the output's cells. As in files, cells outside the limits are nodata."""
    struct = method_struct(options)
    struct.output = choice("output", options.get("output"))
    cell = cell_type("viewshed", options.get("output"))
    struct.use_outside_value = True
    struct.outside_value = options.get("outside_value", NODATA[cell])
    return struct, cell


def window_struct(window: Iterable[int]) -> Any:
    """The struct of (row, col, rows, cols). The first two may be 0, and the others not."""
    return _abi.Window(
        *(whole("a side of the window", side, i // 2) for i, side in enumerate(window))
    )


def total_struct(options: Mapping[str, Any]) -> Any:
    struct = new(_abi.TotalOptions)
    set_earth(struct, options)

    for name in options.keys() & ReachOptions.__annotations__.keys():
        setattr(struct, name, options[name])

    struct.output = choice("total_output", options.get("output"))
    struct.algorithm = choice(
        "total_algorithm", "exact" if options.get("exact") else options.get("algorithm")
    )
    struct.sectors = whole("sectors", options.get("sectors", struct.sectors))

    if "sector_range" in options:
        part = options["sector_range"]
        if part.step != 1:
            raise ArgumentError(f"the sectors are {part}; give a range with a step of 1")
        struct.first_sector = whole("the first sector", part.start)
        struct.sector_count = whole("the sector count", len(part), 1)

    if "window" in options:
        struct.window = window_struct(options["window"])
    return struct


class _Default(str):
    """A default that can be told from the same text when a caller gives it."""


COUNT = _Default("count")


def cumulative_output(output: str, options: Mapping[str, Any]) -> str:
    """The output of a cumulative viewshed. A falloff changes the default."""
    return "weight" if output is COUNT and options.get("falloff") else str(output)
