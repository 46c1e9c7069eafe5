"""terrasight.h in ctypes. `make generated` writes this file; do not edit it."""

from __future__ import annotations

import ctypes
from typing import Any

from ._pointer import Pointer

API_LEVEL = 3

#: The names of each enum's constants, by their numbers from 0. None is the default.
CHOICES: dict[str, list[str | None]] = {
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
    "sample_type": ["int16", "uint16", "int32", "float32", "float64"],
    "cover_cells": ["centres", "touched"],
    "model": [None, "gridlines", "layers", "cells", "grass", "geodesic"],
    "algorithm": [None, "horizon", "dac", "r3", "radial", "r2", "funnel"],
    "curvature": [None, "on", "off"],
    "output": [
        "visible",
        "angle",
        "height-needed",
        "altitude-needed",
        "visible-height",
        "probability",
        "fresnel",
        "height-for-fresnel",
    ],
    "footing": ["ground", "top"],
    "total_output": ["area", "share", "farthest"],
    "total_algorithm": ["lines", "band-of-sight", "exact"],
    "sky_output": ["view", "horizon", "diffuse", "openness", "sunlit", "sun-hours"],
    "log_level": [None, None, "warning", "info", "debug"],
    "pairs": ["all", "in-limits", "visible"],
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
        "magnitude",
    ],
    "purpose": ["viewshed", "cumulative", "network", "targets", "horizon", "site"],
    "view": ["53-5", "90", "360"],
    "layer_kind": ["cover", "surface"],
}


class Window(ctypes.Structure):
    C_NAME = "window"
    __slots__ = ()
    _fields_ = [
        ("row", ctypes.c_uint64),
        ("col", ctypes.c_uint64),
        ("rows", ctypes.c_uint64),
        ("cols", ctypes.c_uint64),
    ]


ReadCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Window), ctypes.c_void_p
)

WriteCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Window), ctypes.c_void_p
)


class Observer(ctypes.Structure):
    C_NAME = "observer"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("x", ctypes.c_double),
        ("y", ctypes.c_double),
        ("row", ctypes.c_int64),
        ("col", ctypes.c_int64),
        ("by_cell", ctypes.c_int32),
        ("use_altitude", ctypes.c_int32),
        ("height", ctypes.c_double),
        ("altitude", ctypes.c_double),
        ("target_height", ctypes.c_double),
        ("min_distance", ctypes.c_double),
        ("max_distance", ctypes.c_double),
        ("azimuth_from", ctypes.c_double),
        ("azimuth_to", ctypes.c_double),
        ("pitch_low", ctypes.c_double),
        ("pitch_high", ctypes.c_double),
        ("weight", ctypes.c_double),
        ("name", ctypes.c_char_p),
        ("group", ctypes.c_char_p),
        ("target_altitude", ctypes.c_double),
        ("feature", ctypes.c_uint64),
    ]


class Options(ctypes.Structure):
    C_NAME = "options"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("model", ctypes.c_int32),
        ("algorithm", ctypes.c_int32),
        ("curvature", ctypes.c_int32),
        ("use_refraction", ctypes.c_int32),
        ("refraction", ctypes.c_double),
        ("output", ctypes.c_int32),
        ("crop", ctypes.c_int32),
        ("use_outside_value", ctypes.c_int32),
        ("use_void_value", ctypes.c_int32),
        ("outside_value", ctypes.c_double),
        ("void_value", ctypes.c_double),
        ("pairs", ctypes.c_int64),
        ("observer_on", ctypes.c_int32),
        ("target_on", ctypes.c_int32),
        ("height_step", ctypes.c_double),
        ("height_error", ctypes.c_double),
        ("error_range", ctypes.c_double),
        ("runs", ctypes.c_uint64),
        ("seed", ctypes.c_uint64),
        ("frequency", ctypes.c_double),
        ("mutual", ctypes.c_int64),
        ("fresnel_share", ctypes.c_double),
        ("by_feature", ctypes.c_int64),
        ("falloff", ctypes.c_char_p),
        ("area", ctypes.c_void_p),
        ("area_size", ctypes.c_size_t),
    ]


ProgressCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_double)


class Run(ctypes.Structure):
    C_NAME = "run"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("threads", ctypes.c_uint64),
        ("memory", ctypes.c_uint64),
        ("scratch", ctypes.c_char_p),
        ("progress", ProgressCallback),
        ("progress_data", ctypes.c_void_p),
    ]


class Summary(ctypes.Structure):
    C_NAME = "summary"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("window", Window),
        ("observer_row", ctypes.c_int64),
        ("observer_col", ctypes.c_int64),
        ("eye_altitude", ctypes.c_double),
        ("visible_cells", ctypes.c_uint64),
        ("visible_area", ctypes.c_double),
        ("observer_moved", ctypes.c_double),
    ]


LonLatCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)


class Shape(ctypes.Structure):
    C_NAME = "shape"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("points", ctypes.c_void_p),
        ("point_count", ctypes.c_size_t),
        ("is_polygon", ctypes.c_int64),
        ("height", ctypes.c_double),
        ("height_text", ctypes.c_char_p),
        ("name", ctypes.c_char_p),
    ]


class Layer(ctypes.Structure):
    C_NAME = "layer"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("kind", ctypes.c_int64),
        ("name", ctypes.c_char_p),
        ("grid", ctypes.c_void_p),
        ("read", ReadCallback),
        ("from_terrain", LonLatCallback),
        ("data", ctypes.c_void_p),
        ("shapes", ctypes.POINTER(Shape)),
        ("shape_count", ctypes.c_size_t),
        ("column", ctypes.c_char_p),
        ("files", ctypes.c_char_p),
    ]


class Index(ctypes.Structure):
    C_NAME = "index"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("name", ctypes.c_char_p),
        ("rows", ctypes.c_uint64),
        ("cols", ctypes.c_uint64),
        ("side", ctypes.c_uint64),
        ("values", ctypes.c_void_p),
        ("metadata", ctypes.POINTER(ctypes.c_char_p)),
    ]


class Windows(ctypes.Structure):
    C_NAME = "windows"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("read", ReadCallback),
        ("data", ctypes.c_void_p),
        ("name", ctypes.c_char_p),
        ("block_rows", ctypes.c_uint64),
        ("block_cols", ctypes.c_uint64),
        ("band", ctypes.c_uint64),
        ("files", ctypes.POINTER(ctypes.c_char_p)),
        ("stamps", ctypes.POINTER(ctypes.c_char_p)),
        ("index", ctypes.POINTER(Index)),
    ]


PrimitiveCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32,
    ctypes.c_void_p,
    ctypes.c_char_p,
    ctypes.c_char_p,
    ctypes.c_void_p,
    ctypes.c_size_t,
    ctypes.c_void_p,
)


class Host(ctypes.Structure):
    C_NAME = "host"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("serve", PrimitiveCallback),
        ("data", ctypes.c_void_p),
    ]


class Grid(ctypes.Structure):
    C_NAME = "grid"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("rows", ctypes.c_uint64),
        ("cols", ctypes.c_uint64),
        ("transform", ctypes.c_double * 6),
        ("sample_type", ctypes.c_int32),
        ("lat_lon", ctypes.c_int32),
        ("map_unit", ctypes.c_double),
        ("semi_major", ctypes.c_double),
        ("flattening", ctypes.c_double),
        ("nodata", ctypes.c_double),
        ("scale", ctypes.c_double),
        ("offset", ctypes.c_double),
        ("z_unit", ctypes.c_double),
        ("band_unit", ctypes.c_char_p),
        ("vertical_unit", ctypes.c_double),
        ("crs_name", ctypes.c_char_p),
        ("to_lon_lat", LonLatCallback),
        ("to_lon_lat_data", ctypes.c_void_p),
        ("void_height", ctypes.c_double),
        ("layers", ctypes.POINTER(Layer)),
        ("layer_count", ctypes.c_size_t),
        ("windows", ctypes.POINTER(Windows)),
        ("host", ctypes.POINTER(Host)),
        ("projjson", ctypes.c_char_p),
        ("source", ctypes.c_void_p),
        ("sea_level", ctypes.c_double),
        ("cover_range", ctypes.c_double * 2),
        ("cover_cells", ctypes.c_int64),
    ]


class TotalOptions(ctypes.Structure):
    C_NAME = "total_options"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("observer_height", ctypes.c_double),
        ("target_height", ctypes.c_double),
        ("max_distance", ctypes.c_double),
        ("curvature", ctypes.c_int32),
        ("use_refraction", ctypes.c_int32),
        ("refraction", ctypes.c_double),
        ("output", ctypes.c_int32),
        ("algorithm", ctypes.c_int32),
        ("sectors", ctypes.c_uint64),
        ("first_sector", ctypes.c_uint64),
        ("sector_count", ctypes.c_uint64),
        ("window", Window),
        ("observer_on", ctypes.c_int32),
        ("target_on", ctypes.c_int32),
    ]


class Extreme(ctypes.Structure):
    C_NAME = "extreme"
    __slots__ = ()
    _fields_ = [
        ("row", ctypes.c_uint64),
        ("col", ctypes.c_uint64),
        ("x", ctypes.c_double),
        ("y", ctypes.c_double),
        ("value", ctypes.c_double),
    ]


class TotalSummary(ctypes.Structure):
    C_NAME = "total_summary"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("cells", ctypes.c_uint64),
        ("most", Extreme),
        ("least", Extreme),
    ]


class SkyOptions(ctypes.Structure):
    C_NAME = "sky_options"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("output", ctypes.c_int32),
        ("observer_on", ctypes.c_int32),
        ("curvature", ctypes.c_int32),
        ("use_refraction", ctypes.c_int32),
        ("refraction", ctypes.c_double),
        ("observer_height", ctypes.c_double),
        ("max_distance", ctypes.c_double),
        ("directions", ctypes.c_uint64),
        ("bearings", ctypes.c_void_p),
        ("bearing_count", ctypes.c_size_t),
        ("true_north", ctypes.c_int64),
        ("no_horizon", ctypes.c_double),
        ("time", ctypes.c_char_p),
        ("dates", ctypes.c_char_p),
        ("time_step", ctypes.c_double),
        ("window", Window),
        ("area", ctypes.c_void_p),
        ("area_size", ctypes.c_size_t),
    ]


BandCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_uint64, ctypes.POINTER(Window), ctypes.c_void_p
)

LogCallback = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_int32, ctypes.c_char_p)


class Sight(ctypes.Structure):
    C_NAME = "sight"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("visible", ctypes.c_int32),
        ("within_limits", ctypes.c_int32),
        ("distance", ctypes.c_double),
        ("height_needed", ctypes.c_double),
        ("obstruction_x", ctypes.c_double),
        ("obstruction_y", ctypes.c_double),
        ("clearance", ctypes.c_double),
        ("fresnel", ctypes.c_double),
        ("height_for_fresnel", ctypes.c_double),
    ]


LinkCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_uint64, ctypes.c_uint64, ctypes.POINTER(Sight)
)


class ProfilePoint(ctypes.Structure):
    C_NAME = "profile_point"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("distance", ctypes.c_double),
        ("ground", ctypes.c_double),
        ("top", ctypes.c_double),
        ("line", ctypes.c_double),
        ("bulge", ctypes.c_double),
        ("fresnel_radius", ctypes.c_double),
    ]


ProfileCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(ProfilePoint))


class SkylinePoint(ctypes.Structure):
    C_NAME = "skyline_point"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("azimuth", ctypes.c_double),
        ("angle", ctypes.c_double),
        ("distance", ctypes.c_double),
        ("x", ctypes.c_double),
        ("y", ctypes.c_double),
    ]


SkylineCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(SkylinePoint))


class Structure(ctypes.Structure):
    C_NAME = "structure"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("x", ctypes.c_double),
        ("y", ctypes.c_double),
        ("tip", ctypes.c_double),
        ("hub", ctypes.c_double),
        ("name", ctypes.c_char_p),
    ]


PictureCallback = ctypes.CFUNCTYPE(
    ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t
)


class Tower(ctypes.Structure):
    C_NAME = "tower"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("candidate", ctypes.c_uint64),
        ("row", ctypes.c_int64),
        ("col", ctypes.c_int64),
        ("x", ctypes.c_double),
        ("y", ctypes.c_double),
        ("gain", ctypes.c_double),
        ("coverage", ctypes.c_double),
    ]


TowerCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Tower))


class Polygon(ctypes.Structure):
    C_NAME = "polygon"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("value", ctypes.c_uint64),
        ("area", ctypes.c_double),
        ("points", ctypes.c_void_p),
        ("point_count", ctypes.c_size_t),
    ]


PolygonCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Polygon))

IndexCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Index))

ReportCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.c_char_p)


class Files(ctypes.Structure):
    C_NAME = "files"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("input", ctypes.c_char_p),
        ("band", ctypes.c_uint64),
        ("nodata", ctypes.c_double),
        ("z_unit", ctypes.c_double),
        ("at_crs", ctypes.c_char_p),
        ("output", ctypes.c_char_p),
        ("format", ctypes.c_char_p),
        ("creation_options", ctypes.POINTER(ctypes.c_char_p)),
        ("preview", ctypes.c_char_p),
        ("overwrite", ctypes.c_int64),
        ("void_height", ctypes.c_double),
        ("surface", ctypes.c_char_p),
        ("cover", ctypes.POINTER(ctypes.c_char_p)),
        ("polygons", ctypes.c_char_p),
        ("index", ctypes.c_char_p),
    ]


ObserverCallback = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.c_void_p, ctypes.POINTER(Observer))


class Raster(ctypes.Structure):
    C_NAME = "raster"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("name", ctypes.c_char_p),
        ("projjson", ctypes.c_char_p),
        ("data_type", ctypes.c_char_p),
        ("colours", ctypes.POINTER(ctypes.c_char_p)),
        ("metadata", ctypes.POINTER(ctypes.c_char_p)),
        ("source_units", ctypes.POINTER(ctypes.c_char_p)),
        ("band", ctypes.c_uint64),
        ("has_transform", ctypes.c_int32),
        ("masked", ctypes.c_int32),
        ("is_layer", ctypes.c_int64),
    ]


class Table(ctypes.Structure):
    C_NAME = "table"
    __slots__ = ()
    _fields_ = [
        ("size", ctypes.c_size_t),
        ("name", ctypes.c_char_p),
        ("columns", ctypes.POINTER(ctypes.c_char_p)),
        ("values", ctypes.POINTER(ctypes.c_char_p)),
        ("choices", ctypes.POINTER(ctypes.c_char_p)),
        ("purpose", ctypes.c_int32),
        ("output", ctypes.c_int32),
        ("height_is_given", ctypes.c_int64),
    ]


#: The result and the parameters of each function, by its name without the prefix.
FUNCTIONS: dict[str, tuple[Any, list[Any]]] = {
    "viewshed": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            Pointer,
            ctypes.c_size_t,
            ctypes.POINTER(Summary),
        ],
    ),
    "viewshed_stream": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            ReadCallback,
            WriteCallback,
            Pointer,
            ctypes.POINTER(Summary),
        ],
    ),
    "total_viewshed": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(TotalOptions),
            ctypes.POINTER(Run),
            Pointer,
            ctypes.c_size_t,
            ctypes.POINTER(TotalSummary),
        ],
    ),
    "terrain_new": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            Pointer,
            ctypes.c_size_t,
            ctypes.c_size_t,
            ctypes.POINTER(Run),
            Pointer,
        ],
    ),
    "terrain_from_rows": (
        ctypes.c_int,
        [ctypes.POINTER(Grid), ReadCallback, Pointer, ctypes.POINTER(Run), Pointer],
    ),
    "terrain_open": (
        ctypes.c_int,
        [ctypes.POINTER(Host), ctypes.c_char_p, ctypes.c_char_p, ctypes.POINTER(Run), Pointer],
    ),
    "terrain_grid": (ctypes.c_int, [Pointer, ctypes.POINTER(Grid)]),
    "terrain_height": (ctypes.c_int, [Pointer, ctypes.c_double, ctypes.c_double, Pointer, Pointer]),
    "terrain_free": (None, [Pointer]),
    "grid_init": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.c_size_t]),
    "observer_init": (ctypes.c_int, [ctypes.POINTER(Observer), ctypes.c_size_t]),
    "options_init": (ctypes.c_int, [ctypes.POINTER(Options), ctypes.c_size_t]),
    "run_init": (ctypes.c_int, [ctypes.POINTER(Run), ctypes.c_size_t]),
    "summary_init": (ctypes.c_int, [ctypes.POINTER(Summary), ctypes.c_size_t]),
    "viewshed_window": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Window),
        ],
    ),
    "viewshed_sample": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            Pointer,
            ctypes.c_size_t,
            Pointer,
            ctypes.POINTER(Summary),
        ],
    ),
    "total_options_init": (ctypes.c_int, [ctypes.POINTER(TotalOptions), ctypes.c_size_t]),
    "total_summary_init": (ctypes.c_int, [ctypes.POINTER(TotalSummary), ctypes.c_size_t]),
    "total_viewshed_stream": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.POINTER(TotalOptions),
            ctypes.POINTER(Run),
            ReadCallback,
            WriteCallback,
            Pointer,
            ctypes.POINTER(TotalSummary),
        ],
    ),
    "total_viewshed_halo": (
        ctypes.c_int,
        [ctypes.POINTER(Grid), ctypes.POINTER(TotalOptions), ctypes.POINTER(Window)],
    ),
    "sky_options_init": (ctypes.c_int, [ctypes.POINTER(SkyOptions), ctypes.c_size_t]),
    "sky": (
        ctypes.c_int,
        [Pointer, ctypes.POINTER(SkyOptions), ctypes.POINTER(Run), BandCallback, Pointer],
    ),
    "sky_stream": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.POINTER(SkyOptions),
            ctypes.POINTER(Run),
            ReadCallback,
            BandCallback,
            Pointer,
        ],
    ),
    "sky_halo": (
        ctypes.c_int,
        [ctypes.POINTER(Grid), ctypes.POINTER(SkyOptions), ctypes.POINTER(Window)],
    ),
    "last_error": (ctypes.c_char_p, []),
    "last_error_figure": (ctypes.c_char_p, [ctypes.c_size_t, Pointer]),
    "set_log": (ctypes.c_int, [LogCallback, Pointer, ctypes.c_int32]),
    "set_advice": (ctypes.c_int, [ctypes.c_char_p]),
    "version": (ctypes.c_char_p, []),
    "api_level": (ctypes.c_uint32, []),
    "tune_process": (None, []),
    "sight_init": (ctypes.c_int, [ctypes.POINTER(Sight), ctypes.c_size_t]),
    "line_of_sight": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Sight),
        ],
    ),
    "intervisibility": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            LinkCallback,
            Pointer,
        ],
    ),
    "lines_of_sight": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            LinkCallback,
            Pointer,
        ],
    ),
    "profile": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ProfileCallback,
            Pointer,
            ctypes.POINTER(Sight),
        ],
    ),
    "cumulative": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.c_int32,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            WriteCallback,
            Pointer,
            Pointer,
        ],
    ),
    "observers_groups": (ctypes.c_int, [ctypes.POINTER(Observer), ctypes.c_size_t, Pointer]),
    "observers_snap": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.c_double,
            ctypes.POINTER(Options),
        ],
    ),
    "check_memory": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.c_int32,
            ctypes.c_int32,
            ctypes.c_size_t,
            ctypes.POINTER(Observer),
            ctypes.c_uint64,
            Pointer,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
        ],
    ),
    "horizon": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.c_double,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            SkylineCallback,
            Pointer,
        ],
    ),
    "structure_init": (ctypes.c_int, [ctypes.POINTER(Structure), ctypes.c_size_t]),
    "wireline": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Structure),
            ctypes.c_size_t,
            ctypes.c_double,
            ctypes.c_int32,
            ctypes.c_double,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            PictureCallback,
            Pointer,
        ],
    ),
    "site": (
        ctypes.c_int,
        [
            Pointer,
            ctypes.POINTER(Observer),
            ctypes.c_size_t,
            ctypes.c_uint64,
            ctypes.c_double,
            Pointer,
            ctypes.c_size_t,
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            TowerCallback,
            Pointer,
        ],
    ),
    "layer_init": (ctypes.c_int, [ctypes.POINTER(Layer), ctypes.c_size_t]),
    "shape_init": (ctypes.c_int, [ctypes.POINTER(Shape), ctypes.c_size_t]),
    "area_of_shapes": (
        ctypes.c_int,
        [ctypes.POINTER(Grid), ctypes.POINTER(Shape), ctypes.c_size_t, Pointer, ctypes.c_size_t],
    ),
    "polygons": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.c_int32,
            ctypes.POINTER(Run),
            ReadCallback,
            PolygonCallback,
            Pointer,
        ],
    ),
    "tin_viewshed": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            Pointer,
            ctypes.c_size_t,
            Pointer,
            ctypes.c_size_t,
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            PolygonCallback,
            Pointer,
        ],
    ),
    "windows_init": (ctypes.c_int, [ctypes.POINTER(Windows), ctypes.c_size_t]),
    "terrain_from_windows": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.POINTER(Run), Pointer]),
    "index_init": (ctypes.c_int, [ctypes.POINTER(Index), ctypes.c_size_t]),
    "prepare": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.POINTER(Run), IndexCallback, Pointer]),
    "run_job": (
        ctypes.c_int,
        [
            ctypes.POINTER(Host),
            ctypes.c_char_p,
            ctypes.c_char_p,
            ctypes.POINTER(Run),
            ReportCallback,
            Pointer,
        ],
    ),
    "files_init": (ctypes.c_int, [ctypes.POINTER(Files), ctypes.c_size_t]),
    "viewshed_file": (
        ctypes.c_int,
        [
            ctypes.POINTER(Files),
            ctypes.POINTER(Observer),
            ctypes.POINTER(Options),
            ctypes.POINTER(Run),
            ctypes.POINTER(Summary),
        ],
    ),
    "source_open": (
        ctypes.c_int,
        [ctypes.POINTER(Host), ctypes.c_char_p, ctypes.c_int32, ctypes.POINTER(Grid)],
    ),
    "source_read": (ctypes.c_int, [Pointer, ctypes.POINTER(Window), Pointer, ctypes.c_size_t]),
    "source_free": (None, [Pointer]),
    "observers_read": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            ctypes.c_char_p,
            ctypes.c_int32,
            ctypes.c_int32,
            ctypes.POINTER(Run),
            ObserverCallback,
            Pointer,
        ],
    ),
    "area_read": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.c_char_p, Pointer, ctypes.c_size_t]),
    "reproject": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.c_char_p, Pointer, ctypes.c_size_t]),
    "host_init": (ctypes.c_int, [ctypes.POINTER(Host), ctypes.c_size_t]),
    "reply_set": (ctypes.c_int, [Pointer, ctypes.c_char_p]),
    "raster_init": (ctypes.c_int, [ctypes.POINTER(Raster), ctypes.c_size_t]),
    "grid_describe": (ctypes.c_int, [ctypes.POINTER(Grid), ctypes.POINTER(Raster)]),
    "check_files": (
        ctypes.c_int,
        [ctypes.POINTER(ctypes.c_char_p), ctypes.POINTER(ctypes.c_char_p)],
    ),
    "table_init": (ctypes.c_int, [ctypes.POINTER(Table), ctypes.c_size_t]),
    "observers_set_fields": (
        ctypes.c_int,
        [ctypes.POINTER(Observer), ctypes.c_size_t, ctypes.POINTER(Grid), ctypes.POINTER(Table)],
    ),
    "observer_set_fields": (
        ctypes.c_int,
        [
            ctypes.POINTER(Observer),
            ctypes.POINTER(Grid),
            ctypes.POINTER(ctypes.c_char_p),
            ctypes.POINTER(ctypes.c_char_p),
            ctypes.c_size_t,
            Pointer,
        ],
    ),
    "sample_line": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            Pointer,
            ctypes.c_size_t,
            ctypes.c_double,
            Pointer,
            ctypes.c_size_t,
            Pointer,
        ],
    ),
    "sample_polygon": (
        ctypes.c_int,
        [
            ctypes.POINTER(Grid),
            Pointer,
            ctypes.c_size_t,
            ctypes.c_double,
            Pointer,
            ctypes.c_size_t,
            Pointer,
        ],
    ),
    "parse_length": (ctypes.c_int, [ctypes.c_char_p, Pointer]),
    "parse_frequency": (ctypes.c_int, [ctypes.c_char_p, Pointer]),
    "parse_size": (ctypes.c_int, [ctypes.c_char_p, Pointer]),
    "metres_per_unit": (ctypes.c_int, [ctypes.c_char_p, Pointer]),
    "is_formula": (ctypes.c_int, [ctypes.c_char_p, ctypes.c_char_p, Pointer]),
}
