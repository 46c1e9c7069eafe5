"""Serves the engine's file primitives, which the manual's page on hosts lists.

A `Host` has a method for each primitive that names a file. Those that open something return an object
with a method for each primitive about it. They only fetch and store; the engine decides.
"""

from __future__ import annotations

import contextlib
import ctypes
import itertools
import json
import math
import os
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _abi
from ._library import current, encoded, library, new

#: The NumPy type for each of GDAL's names.
NUMPY_TYPES = {
    "Byte": "uint8",
    "Int16": "int16",
    "UInt16": "uint16",
    "Int32": "int32",
    "UInt32": "uint32",
    "Float32": "float32",
    "Float64": "float64",
}

#: The primitives whose result stays open until the engine closes it.
_OPENING = {"open_raster", "open_vector", "open_transformation", "create_raster", "create_table"}
#: The primitives that have a buffer.
_BUFFERED = {"read_window", "write_window", "read_bytes", "transform"}

_numbers = itertools.count(1)
_hosts: weakref.WeakValueDictionary[int, Host] = weakref.WeakValueDictionary()
_held: weakref.WeakValueDictionary[str, Held] = weakref.WeakValueDictionary()
#: What the engine has open by its handle, with the host that opened it.
_open: dict[int, tuple[Host, Any]] = {}


class Failure(Exception):
    """A primitive failed. The engine puts the message into its own error as the cause."""


class Buffer:
    """The engine's memory during one primitive.

    It is only ever copied, since a traceback would keep a view of it past its life.
    """

    def __init__(self, address: int, size: int) -> None:
        self._address = address
        self.size = size

    def copy(self, dtype: str) -> np.ndarray:
        values = np.empty(self.size // np.dtype(dtype).itemsize, dtype)
        ctypes.memmove(values.ctypes.data, self._address, values.nbytes)
        return values

    def fill(self, values: np.ndarray) -> None:
        packed = np.ascontiguousarray(values)
        if packed.nbytes != self.size:
            raise Failure(f"it gave {packed.nbytes} bytes in place of {self.size}")
        ctypes.memmove(self._address, packed.ctypes.data, self.size)


class Held:
    """A dataset, an array or a layer that stands in for a file.

    The engine can open it by its `name` for as long as somebody keeps this object.
    """

    #: What messages and metadata call it.
    label = ""

    @property
    def name(self) -> str:
        name = f"@held/{id(self)}/{self.label}"
        _held[name] = self
        return name

    def open(self, primitive: str, request: Mapping[str, Any]) -> Any:
        """The result of the primitive that was asked for its name."""
        raise NotImplementedError


class Host:
    """The primitives of one program. A subclass has a method for each."""

    #: The exceptions by which its libraries report bad files. Any other ends the call as it is.
    FAILURES: tuple[type[Exception], ...] = ()

    def __init__(self) -> None:
        self.struct = new(_abi.Host)
        self.struct.serve = _serve
        self.struct.data = next(_numbers)
        _hosts[self.struct.data] = self

    def serving(self) -> contextlib.AbstractContextManager[Any]:
        """What each primitive runs in."""
        return contextlib.nullcontext()

    def take_warnings(self) -> list[str]:
        return []


def plain(value: Any) -> Any:
    """A value in the types that JSON has. NaN and infinity become text."""
    if isinstance(value, Held):
        return value.name
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, (np.generic, np.ndarray)):
        return plain(value.tolist())
    if isinstance(value, float) and not math.isfinite(value):
        return str(value)
    if isinstance(value, Mapping):
        return {key: plain(item) for key, item in value.items()}
    if isinstance(value, (list, tuple)):
        return [plain(item) for item in value]
    return value


def to_json(value: Any) -> bytes:
    return encoded(json.dumps(plain(value), ensure_ascii=False))


def _do(host: Host, target: Any, primitive: str, request: dict[str, Any]) -> Any:
    held = _held.get(request.get("name") or "") if target is host else None
    if held is None:
        result = getattr(target, primitive)(**request)
    else:
        result = held.open(primitive, request)

    if primitive not in _OPENING:
        return result

    facts = result.facts()
    handle = next(_numbers)
    _open[handle] = host, result
    return {"handle": handle, "facts": facts}


def _answer(data: int, primitive: str, request: dict[str, Any]) -> bytes:
    handle = request.pop("handle", None)
    if handle is None:
        host = target = _hosts[data]
    elif primitive == "close":
        host, target = _open.pop(handle)
    else:
        host, target = _open[handle]

    try:
        with host.serving():
            return to_json(_do(host, target, primitive, request))
    except host.FAILURES as cause:
        raise Failure(cause.__cause__ or cause) from None


@_abi.PrimitiveCallback
def _serve(data: int, name: bytes, text: bytes, address: int, size: int, reply: int) -> bool:
    """An exception cannot pass through C, so an unexpected one is raised once the call has ended."""
    try:
        primitive = name.decode()
        request = json.loads(text)
        if primitive in _BUFFERED:
            request["buffer"] = Buffer(address, size)
        library().terrasight_reply_set(reply, _answer(data, primitive, request))
        return False
    except Failure as cause:
        library().terrasight_reply_set(reply, encoded(str(cause)))
    except BaseException as cause:
        library().terrasight_reply_set(reply, encoded(repr(cause)))
        if hasattr(current, "call"):
            current.call.abort(cause)
    return True
