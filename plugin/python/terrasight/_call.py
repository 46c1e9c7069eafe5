"""One long call into the engine: its resources, its callbacks, and Ctrl-C."""

from __future__ import annotations

import contextlib
import ctypes
import logging
import os
import signal
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np

from . import _abi
from ._errors import Error, TerrasightWarning
from ._library import ask, call, current, new, whole
from ._window import Window


def _bytes(size: int | str) -> int:
    return whole(
        "memory", ask("parse_size", ctypes.c_uint64, size) if isinstance(size, str) else size, 1
    )


def say(options: Mapping[str, Any], level: int, message: str) -> None:
    """A message of our own goes where the engine's do."""
    if options.get("log"):
        options["log"](level, message)
    elif level >= logging.WARNING:
        warnings.warn(message, TerrasightWarning, stacklevel=4)
    else:
        logging.getLogger("terrasight").log(level, message)


class Call:
    """An exception cannot pass through C, so one in a callback cancels the call and is raised after it."""

    def __init__(self, options: Mapping[str, Any], repeats: bool = True) -> None:
        """Without `repeats` each message is passed on once, also by a job that starts again."""
        self._said: set[str] | None = None if repeats else set()
        self._options = options = {
            name: value for name, value in options.items() if value is not None
        }
        self._failure: BaseException | None = None
        self._warnings: list[str] = []
        self.run = new(_abi.Run)
        self.run.threads = whole("threads", options["threads"], 1) if "threads" in options else 0
        self.run.memory = _bytes(options["memory"]) if "memory" in options else 0
        self.run.scratch = os.fspath(options["scratch"]).encode() if "scratch" in options else None
        self.run.progress = self.callback(_abi.ProgressCallback, self._progress)

    def _progress(self, done: float) -> bool:
        answer = self._options["progress"](done) if "progress" in self._options else None
        return answer is not None and not answer

    def abort(self, failure: BaseException) -> None:
        """Cancels the call, which then raises the first failure that it had."""
        self._failure = self._failure or failure

    def _listen(self, level: int, message: str) -> None:
        if self._said is not None:
            if message in self._said:
                return
            self._said.add(message)

        try:
            if "log" in self._options:
                self._options["log"](level, message)
            elif level >= logging.WARNING:
                self._warnings.append(message)
            else:
                logging.getLogger("terrasight").log(level, message)
        except BaseException as failure:
            self.abort(failure)

    def callback(self, kind: Any, function: Callable[..., bool | None]) -> Any:
        """Wraps a function, which returns True to stop the call."""

        def guarded(_: object, *arguments: Any) -> bool:
            try:
                return self._failure is not None or bool(function(*arguments))
            except BaseException as failure:
                self._failure = failure
                return True

        return kind(guarded)

    def _rows(self, kind: Any, function: Callable[[Window, int], None]) -> Any:
        """The engine's buffer is only ever copied: a traceback would keep a view of it past its life."""

        def with_window(pointer: Any, address: int) -> None:
            function(Window(*(getattr(pointer[0], side) for side in Window._fields)), address)

        return self.callback(kind, with_window)

    def reader(self, read: Callable[[Window], np.ndarray]) -> Any:
        """A row callback from a function that gives exactly a window's cells, in the engine's type."""

        def fill(window: Window, address: int) -> None:
            cells = np.ascontiguousarray(read(window))
            ctypes.memmove(address, cells.ctypes.data, cells.nbytes)

        return self._rows(_abi.ReadCallback, fill)

    def writer(self, dtype: str, write: Callable[[Window, np.ndarray], object]) -> Any:
        """A row callback that gives `write` an array to keep."""

        def hand_over(window: Window, address: int) -> None:
            cells = np.empty(window[2:], dtype)
            ctypes.memmove(cells.ctypes.data, address, cells.nbytes)
            write(window, cells)

        return self._rows(_abi.WriteCallback, hand_over)

    @contextlib.contextmanager
    def _catching_ctrl_c(self) -> Iterator[None]:
        # Python would raise KeyboardInterrupt as a callback starts, before its `try`, and so lose
        # it.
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
        current.call = self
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
        while self._warnings:
            warnings.warn(self._warnings.pop(0), TerrasightWarning, stacklevel=3)


def lasting_reader(read: Callable[[Window], np.ndarray]) -> Any:
    """A row callback for whichever call this thread is in at the time."""
    return _abi.ReadCallback(lambda *arguments: current.call.reader(read)(*arguments))
