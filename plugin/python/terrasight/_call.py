"""One long call into the engine: its resources, its callbacks, and Ctrl-C."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import os
import re
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _abi
from ._errors import ArgumentError, Error, TerrasightWarning
from ._library import call, current, new, whole


def _bytes(size: int | str) -> int:
    if not isinstance(size, str):
        return whole("memory", size, 1)
    found = re.fullmatch(r"\s*(\d+(?:\.\d+)?)\s*([kmgt]?)i?b?\s*", size.lower())
    if not found:
        raise ArgumentError(f"the memory is {size!r}; give a size such as 256M or 4G")
    return _bytes(int(float(found[1]) * 1024 ** " kmgt".index(found[2] or " ")))


class Call:
    """An exception cannot pass through C, so one in a callback cancels the call and is raised after it."""

    def __init__(self, options: Mapping[str, Any]) -> None:
        self._options = options
        self._failure: BaseException | None = None
        self._warnings: list[str] = []
        self.run = new(_abi.Run)
        self.run.threads = whole("threads", options["threads"], 1) if "threads" in options else 0
        self.run.memory = _bytes(options["memory"]) if "memory" in options else 0
        self.run.scratch = os.fspath(options["scratch"]).encode() if "scratch" in options else None
        self.run.progress = self.callback(_abi.Progress, self._progress)

    def _progress(self, done: float) -> bool:
        answer = self._options["progress"](done) if "progress" in self._options else None
        return answer is not None and not answer

    def _listen(self, level: int, message: str) -> None:
        try:
            if "log" in self._options:
                self._options["log"](level, message)
            elif level >= logging.WARNING:
                self._warnings.append(message)
            else:
                logging.getLogger("terrasight").log(level, message)
        except BaseException as failure:
            self._failure = self._failure or failure

    def callback(self, kind: Any, function: Callable[..., bool | None]) -> Any:
        """Wraps a function, which returns True to stop the call."""

        def guarded(_: object, *arguments: Any) -> bool:
            try:
                return self._failure is not None or bool(function(*arguments))
            except BaseException as failure:
                self._failure = failure
                return True

        return kind(guarded)

    def rows(self, dtype: Any, function: Callable[[tuple[int, int, int, int], np.ndarray], None]) -> Any:
        """A row callback that gives `function` the window and a view of the engine's buffer."""

        def with_array(pointer: Any, address: int) -> None:
            window = pointer.contents
            memory = (ctypes.c_char * (window.rows * window.cols * np.dtype(dtype).itemsize)).from_address(address)
            function(
                (window.row, window.col, window.rows, window.cols),
                np.frombuffer(memory, dtype).reshape(window.rows, -1),
            )

        return self.callback(_abi.Rows, with_array)

    @contextlib.contextmanager
    def _catching_ctrl_c(self) -> Iterator[None]:
        # Python would raise KeyboardInterrupt as a callback starts, before its `try`, and so lose it.
        ours = (
            threading.current_thread() is threading.main_thread()
            and signal.getsignal(signal.SIGINT) is signal.default_int_handler
        )
        if ours:
            signal.signal(signal.SIGINT, lambda *_: setattr(self, "_failure", KeyboardInterrupt()))
        try:
            yield
        finally:
            if ours:
                signal.signal(signal.SIGINT, signal.default_int_handler)

    def __call__(self, name: str, *arguments: Any) -> None:
        outer = dict(vars(current))
        current.listen = self._listen
        try:
            with self._catching_ctrl_c():
                call(name, *arguments)
        except Error:
            if self._failure is None:
                raise
        finally:
            vars(current).clear()
            vars(current).update(outer)
        if self._failure is not None:
            raise self._failure
        for message in self._warnings:
            warnings.warn(message, TerrasightWarning, stacklevel=3)
