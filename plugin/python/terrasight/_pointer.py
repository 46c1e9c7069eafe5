"""The type of a C parameter that points to numbers or to a handle."""

from __future__ import annotations

import ctypes
from typing import Any


class Pointer:
    """Takes an address, None, or a ctypes number for the function to fill in."""

    @classmethod
    def from_param(cls, value: Any) -> Any:
        if isinstance(value, (ctypes.c_double, ctypes.c_int32, ctypes.c_size_t, ctypes.c_uint64)):
            return ctypes.byref(value)
        return ctypes.c_void_p.from_param(value)
