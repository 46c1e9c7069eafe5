"""A wireline of a prepared terrain, as the bytes of a picture."""

from __future__ import annotations

import ctypes
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from . import _abi
from ._call import Call
from ._library import encoded, new
from ._observer import Observer
from ._options import method_struct
from ._terrain import Terrain


class Structure(NamedTuple):
    name: str
    at: tuple[float, float]
    tip: float
    #: A mast has none.
    hub: float | None


def _struct(structure: Structure) -> Any:
    struct = new(_abi.Structure)
    struct.name = encoded(structure.name)
    struct.x, struct.y = structure.at
    struct.tip = structure.tip
    struct.hub = structure.hub or 0
    return struct


def wireline_png(
    terrain: Terrain,
    viewer: Observer,
    structures: Sequence[Structure],
    scale: float,
    options: Mapping[str, Any],
) -> bytes:
    """The planar view towards the middle of the structures, with `scale` pixels in a millimetre."""
    pictures = []
    call = Call(options)

    def keep(address: int, size: int) -> None:
        pictures.append(ctypes.string_at(address, size))

    # These own the names, which the array only points to.
    structs = [_struct(structure) for structure in structures]
    array = (_abi.Structure * len(structs))(*structs)

    eye, _ = terrain._observer_structs([viewer], {})
    view = math.nan, 0, scale, method_struct(options), call.run
    callback = call.callback(_abi.PictureCallback, keep)

    call("wireline", terrain._handle, eye, array, len(array), *view, callback, None)
    return pictures[0]
