"""terrasight.h in ctypes. A test compares every struct, constant and function with the header."""

from __future__ import annotations

from ctypes import (
    CFUNCTYPE,
    POINTER,
    Structure,
    c_char_p,
    c_double,
    c_int32,
    c_int64,
    c_size_t,
    c_uint32,
    c_uint64,
)
from ctypes import c_void_p as pointer
from typing import Any

API_LEVEL = 2
DEFAULT_HEIGHT = 1.75
DEFAULT_SECTORS = 360
DEFAULT_HEIGHT_STEP = 10
DEFAULT_RUNS = 100
#: In the counts of a cumulative viewshed, a void; in "nearest", also a cell that nobody sees.
NO_COUNT = 2**32 - 1

#: The names of each enum's constants, in the order of their numbers from 0; None is the default.
CHOICES: dict[str, list[str | None]] = {
    "model": [None, "gridlines", "layers", "cells", "grass", "geodesic"],
    "footing": ["ground", "top"],
    "layer_kind": ["cover", "surface"],
    "algorithm": [None, "horizon", "dac", "r3", "radial", "r2", "funnel"],
    "curvature": [None, "on", "off"],
    "output": [
        "visible",
        "angle",
        "height-needed",
        "altitude-needed",
        "visible-height",
        "probability",
    ],
    "pairs": ["all", "in-limits", "visible"],
    "sample_type": ["int16", "uint16", "int32", "float32", "float64"],
    "total_output": ["area", "share", "farthest"],
    "total_algorithm": ["lines", "band-of-sight", "exact"],
    "cumulative_output": [
        "count",
        "weight",
        "height-needed",
        "nearest",
        "visible-height",
        "visible-share",
        "vertical-angle",
        "horizontal-angle",
        "groups",
        "probability",
    ],
    "purpose": ["viewshed", "cumulative", "network", "targets", "horizon", "site"],
    "log_level": [None, None, "warning", "info", "debug"],
    "status": [
        "ok",
        "argument",
        "observer",
        "input",
        "output",
        "resources",
        "cancelled",
        "unsupported",
        "internal",
    ],
}

STRUCTS: dict[str, Any] = {}


def _struct(name: str, *groups: tuple[str, Any]) -> Any:
    fields = [(field, kind) for names, kind in groups for field in names.split()]
    STRUCTS[name] = type(name, (Structure,), {"_fields_": fields, "__slots__": ()})
    return STRUCTS[name]


_SIZE = ("size", c_size_t)
Window = _struct("window", ("row col rows cols", c_uint64))
LonLat = CFUNCTYPE(c_int32, pointer, POINTER(c_double), POINTER(c_double))
Progress = CFUNCTYPE(c_int32, pointer, c_double)
Rows = CFUNCTYPE(c_int32, pointer, POINTER(Window), pointer)
Log = CFUNCTYPE(None, pointer, c_int32, c_char_p)
Record = CFUNCTYPE(c_int32, pointer, pointer)
Link = CFUNCTYPE(c_int32, pointer, c_uint64, c_uint64, pointer)

Grid = _struct(
    "grid",
    _SIZE,
    ("rows cols", c_uint64),
    ("transform", c_double * 6),
    ("sample_type lat_lon", c_int32),
    ("map_unit semi_major flattening nodata scale offset z_unit", c_double),
    ("band_unit", c_char_p),
    ("vertical_unit", c_double),
    ("crs_name", c_char_p),
    ("to_lon_lat", LonLat),
    ("to_lon_lat_data", pointer),
    ("void_height", c_double),
    ("layers", pointer),
    ("layer_count", c_size_t),
    ("windows", pointer),
)
Index = _struct(
    "index",
    _SIZE,
    ("name", c_char_p),
    ("rows cols side", c_uint64),
    ("values", pointer),
    ("metadata", POINTER(c_char_p)),
)
Windows = _struct(
    "windows",
    _SIZE,
    ("read", Rows),
    ("data", pointer),
    ("name", c_char_p),
    ("block_rows block_cols band", c_uint64),
    ("files stamps", POINTER(c_char_p)),
    ("index", POINTER(Index)),
)
Shape = _struct(
    "shape",
    _SIZE,
    ("points", c_char_p),
    ("point_count", c_size_t),
    ("is_polygon", c_int64),
    ("height", c_double),
    ("height_text name", c_char_p),
)
Layer = _struct(
    "layer",
    _SIZE,
    ("kind", c_int64),
    ("name", c_char_p),
    ("grid", POINTER(Grid)),
    ("read", Rows),
    ("from_terrain", LonLat),
    ("data", pointer),
    ("shapes", POINTER(Shape)),
    ("shape_count", c_size_t),
    ("column", c_char_p),
)
Observer = _struct(
    "observer",
    _SIZE,
    ("x y", c_double),
    ("row col", c_int64),
    ("by_cell use_altitude", c_int32),
    ("height altitude target_height min_distance max_distance", c_double),
    ("azimuth_from azimuth_to pitch_low pitch_high weight", c_double),
    ("name group", c_char_p),
)
Options = _struct(
    "options",
    _SIZE,
    ("model algorithm curvature use_refraction", c_int32),
    ("refraction", c_double),
    ("output crop use_outside_value use_void_value", c_int32),
    ("outside_value void_value", c_double),
    ("pairs", c_int64),
    ("observer_on target_on", c_int32),
    ("height_step height_error error_range", c_double),
    ("runs seed", c_uint64),
    ("frequency", c_double),
)
Run = _struct(
    "run",
    _SIZE,
    ("threads memory", c_uint64),
    ("scratch", c_char_p),
    ("progress", Progress),
    ("progress_data", pointer),
)
TotalOptions = _struct(
    "total_options",
    _SIZE,
    ("observer_height target_height max_distance", c_double),
    ("curvature use_refraction", c_int32),
    ("refraction", c_double),
    ("output algorithm", c_int32),
    ("sectors first_sector sector_count", c_uint64),
    ("window", Window),
    ("observer_on target_on", c_int32),
)
Raster = _struct(
    "raster",
    _SIZE,
    ("name projjson data_type", c_char_p),
    ("colours metadata source_units", POINTER(c_char_p)),
    ("band", c_uint64),
    ("has_transform masked", c_int32),
    ("is_layer", c_int64),
)
Table = _struct(
    "table",
    _SIZE,
    ("name", c_char_p),
    ("columns values choices", POINTER(c_char_p)),
    ("purpose output", c_int32),
    ("height_is_given", c_int64),
)
Summary = _struct(
    "summary",
    _SIZE,
    ("window", Window),
    ("observer_row observer_col", c_int64),
    ("eye_altitude", c_double),
    ("visible_cells", c_uint64),
    ("visible_area observer_moved", c_double),
)
Sight = _struct(
    "sight",
    _SIZE,
    ("visible within_limits", c_int32),
    ("distance height_needed obstruction_x obstruction_y clearance fresnel", c_double),
)
Polygon = _struct(
    "polygon",
    _SIZE,
    ("value", c_uint64),
    ("area", c_double),
    ("points", pointer),
    ("point_count", c_size_t),
)
SkylinePoint = _struct("skyline_point", _SIZE, ("azimuth angle distance x y", c_double))
Tower = _struct(
    "tower", _SIZE, ("candidate", c_uint64), ("row col", c_int64), ("x y gain coverage", c_double)
)

_grid, _observer, _options, _run, _total = (
    POINTER(struct) for struct in [Grid, Observer, Options, Run, TotalOptions]
)
_size, _crowd = c_size_t, [pointer, _observer, c_size_t]

#: The parameters of each function, without its prefix.
FUNCTIONS: dict[str, list[Any]] = {
    "version": [],
    "api_level": [],
    "last_error": [],
    "last_error_figure": [_size, POINTER(c_double)],
    "set_advice": [c_char_p],
    "set_log": [Log, pointer, c_int32],
    "metres_per_unit": [c_char_p, POINTER(c_double)],
    "parse_length": [c_char_p, POINTER(c_double)],
    "parse_frequency": [c_char_p, POINTER(c_double)],
    "parse_size": [c_char_p, POINTER(c_uint64)],
    "is_formula": [c_char_p, c_char_p, POINTER(c_int32)],
    "raster_init": [POINTER(Raster), _size],
    "table_init": [POINTER(Table), _size],
    "grid_describe": [_grid, POINTER(Raster)],
    "check_files": [pointer, pointer],
    "check_memory": [_grid, c_int32, c_int32, _size, _observer, c_uint64, pointer, _options, _run],
    "layer_init": [POINTER(Layer), _size],
    "shape_init": [POINTER(Shape), _size],
    "grid_init": [_grid, _size],
    "observer_init": [_observer, _size],
    "options_init": [_options, _size],
    "run_init": [_run, _size],
    "total_options_init": [_total, _size],
    "observers_set_fields": [_observer, _size, _grid, POINTER(Table)],
    "sample_line": [_grid, pointer, _size, c_double, pointer, _size, POINTER(_size)],
    "sample_polygon": [_grid, pointer, _size, c_double, pointer, _size, POINTER(_size)],
    "observers_groups": [_observer, _size, pointer],
    "polygons": [_grid, c_int32, _run, Rows, Record, pointer],
    "terrain_new": [_grid, pointer, _size, _size, _run, POINTER(pointer)],
    "terrain_from_rows": [_grid, Rows, pointer, _run, POINTER(pointer)],
    "terrain_from_windows": [_grid, _run, POINTER(pointer)],
    "windows_init": [POINTER(Windows), _size],
    "index_init": [POINTER(Index), _size],
    "prepare": [_grid, _run, Record, pointer],
    "terrain_free": [pointer],
    "viewshed_window": [_grid, _observer, _options, POINTER(Window)],
    "viewshed": [pointer, _observer, _options, _run, pointer, _size, pointer],
    "summary_init": [POINTER(Summary), _size],
    "viewshed_sample": [
        pointer,
        _observer,
        _options,
        _run,
        pointer,
        _size,
        pointer,
        POINTER(Summary),
    ],
    "tin_viewshed": [
        _grid,
        pointer,
        _size,
        pointer,
        _size,
        _observer,
        _options,
        _run,
        Record,
        pointer,
    ],
    "viewshed_stream": [_grid, _observer, _options, _run, Rows, Rows, pointer, pointer],
    "total_viewshed": [pointer, _total, _run, pointer, _size, pointer],
    "total_viewshed_halo": [_grid, _total, POINTER(Window)],
    "total_viewshed_stream": [_grid, _total, _run, Rows, Rows, pointer, pointer],
    "cumulative": [*_crowd, c_int32, _options, _run, Rows, pointer, pointer],
    "intervisibility": [*_crowd, _observer, _size, _options, _run, Link, pointer],
    "horizon": [pointer, _observer, c_double, _options, _run, Record, pointer],
    "site": [*_crowd, c_uint64, c_double, pointer, _size, _options, _run, Record, pointer],
}
#: What the functions return that return no status.
RESULTS = {
    "version": c_char_p,
    "api_level": c_uint32,
    "last_error": c_char_p,
    "last_error_figure": c_char_p,
    "terrain_free": None,
}
