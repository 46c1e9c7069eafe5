"""Calls the engine's jobs and readers, which take their options by name."""

from __future__ import annotations

import ctypes
import json
import weakref
from collections.abc import Mapping
from typing import Any

import numpy as np

from . import _abi
from ._call import Call
from ._host import Host, to_json
from ._library import encoded, library, new
from ._window import Window


def run_job(host: Host, job: str, options: Mapping[str, Any], call: Call) -> dict[str, Any]:
    """Runs a job from file to file, and gives its report."""
    reports = []
    keep = call.callback(_abi.ReportCallback, lambda text: reports.append(json.loads(text)))

    call("run_job", host.struct, encoded(job), to_json(options), call.run, keep, None)
    return reports[0]


class OpenTerrain:
    """A raster that the engine has opened by the command's rules."""

    def __init__(
        self, host: Host, options: Mapping[str, Any], call: Call, is_layer: bool = False
    ) -> None:
        self.host = host
        self.struct = grid = new(_abi.Grid)
        call("source_open", host.struct, to_json(options), is_layer, grid)

        # At exit another thread may still be using it, and the system takes it back anyway.
        weakref.finalize(self, library().terrasight_source_free, grid.source).atexit = False

        self.shape: tuple[int, int] = grid.rows, grid.cols
        self.transform: tuple[float, ...] = tuple(grid.transform)
        self.dtype = np.dtype(_abi.CHOICES["sample_type"][grid.sample_type])
        self.projjson: str | None = grid.projjson and grid.projjson.decode()

    def read(self, window: Window) -> np.ndarray:
        """The stored values of a window."""
        heights = np.empty(window[2:], self.dtype)
        if heights.size:
            where = ctypes.byref(_abi.Window(*window))
            Call({})("source_read", self.struct.source, where, heights.ctypes.data, heights.nbytes)
        return heights
