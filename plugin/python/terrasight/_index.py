"""Heights that are read by windows, and the index that spares most of them."""

from __future__ import annotations

import copy
import ctypes
import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import TYPE_CHECKING, Any, NamedTuple, TypedDict

import numpy as np

from . import _abi
from ._call import Call, lasting_reader
from ._errors import ArgumentError
from ._grid import Grid
from ._library import encoded, new, strings, whole
from ._options import RunOptions
from ._window import Window

if TYPE_CHECKING:
    from numpy.typing import ArrayLike

#: The number of values that an index has for each tile.
BANDS = 3


class Index(NamedTuple):
    """A terrain's tile maxima. As a file it is a GeoTIFF with the `values` as its three bands, and the `metadata`."""

    values: np.ndarray
    metadata: Mapping[str, str]
    #: The name that messages call it by.
    name: str | None = None


class SourceOptions(TypedDict, total=False):
    #: The rows and columns of the blocks that the heights are decoded in.
    block: tuple[int, int] | None
    #: Where they are from. An index is stale once one of the files has changed. A mapping gives
    #: what stands in for the size and time of a file that is not on a disk, such as its ETag.
    files: Iterable[str | os.PathLike[str]] | Mapping[str, str | None] | None
    band: int | None
    #: The name that messages call it by.
    name: str | None


class WindowOptions(SourceOptions, RunOptions, total=False):
    pass


def _index_struct(index: Index) -> Any:
    struct = new(_abi.Index)
    bands = np.asarray(index.values, np.float32)
    if bands.ndim != 3:
        raise ArgumentError(
            f"the index has values of the shape {bands.shape}; give bands, rows and columns"
        )

    # With other bands it is no index, and the engine says so.
    values = np.ascontiguousarray(
        np.moveaxis(bands, 0, -1) if len(bands) == BANDS else np.zeros((1, 1, BANDS), np.float32)
    )
    struct.rows, struct.cols, struct.values = *values.shape[:2], values.ctypes.data
    struct.name = index.name and encoded(index.name)
    struct.metadata = strings(f"{key}={value}" for key, value in index.metadata.items())
    return struct, values


def with_windows(
    grid: Grid, read: Callable[[Window], ArrayLike], index: Index | None, options: Mapping[str, Any]
) -> Grid:
    """Copies a grid, and lets the engine ask `read` for its heights in any order."""
    windows = new(_abi.Windows)
    files = options.get("files", ())
    stamps = files if isinstance(files, Mapping) else dict.fromkeys(map(os.fspath, files))
    windows.read = lasting_reader(grid._checked(read))
    windows.name = encoded(options.get("name", "the terrain"))
    windows.block_rows, windows.block_cols = (
        whole("a side of the block", side) for side in options.get("block", (0, 0))
    )
    windows.band = whole("band", options.get("band", 0))
    windows.files = strings(stamps)
    windows.stamps = (ctypes.c_char_p * len(stamps))(
        *(stamp and encoded(stamp) for stamp in stamps.values())
    )

    struct, values = (None, None) if index is None else _index_struct(index)
    windows.index = None if struct is None else ctypes.pointer(struct)
    own = copy.copy(grid)
    own._struct = _abi.Grid.from_buffer_copy(grid._struct)
    own._kept = [grid, windows, values]
    own._struct.windows = ctypes.pointer(windows)
    return own


def make_index(grid: Grid, call: Call) -> Index:
    made = []

    def keep(index: Any) -> None:
        struct = index[0]
        values = np.empty((struct.rows, struct.cols, BANDS), np.float32)
        ctypes.memmove(values.ctypes.data, struct.values, values.nbytes)
        items = itertools.takewhile(bool, struct.metadata)
        made.append(
            Index(np.moveaxis(values, -1, 0), dict(item.decode().split("=", 1) for item in items))
        )

    call("prepare", grid._struct, call.run, call.callback(_abi.IndexCallback, keep), None)
    return made[0]
