"""What the engine needs to know of files on servers, beyond what rasterio gives."""

from __future__ import annotations

import contextlib
import logging
import threading
import time
import urllib.error
import urllib.request
from collections.abc import Iterator, Mapping
from importlib import import_module
from typing import Any

import rasterio.env

from .._host import Failure

#: These are the loggers to which rasterio sends GDAL's warnings.
_LOGGERS = [logging.getLogger(name) for name in ["rasterio._env", "rasterio._err"]]

#: `_thread.retries` has GDAL's warnings that it tried a request of this thread again.
_thread = threading.local()
_changing_filters = threading.Lock()


@contextlib.contextmanager
def listening() -> Iterator[None]:
    """Keeps this thread's warnings of retries for the engine, which knows when they are an error."""
    own_thread = threading.get_ident()

    def keep(record: logging.LogRecord) -> bool:
        if threading.get_ident() != own_thread or "Retrying again" not in record.getMessage():
            return True

        vars(_thread).setdefault("retries", []).append(record.getMessage())
        return False

    # Each list is replaced, not changed, since another thread may be going through it.
    with _changing_filters:
        for logger in _LOGGERS:
            logger.filters = [*logger.filters, keep]
    try:
        yield
    finally:
        with _changing_filters:
            for logger in _LOGGERS:
                logger.filters = [other for other in logger.filters if other is not keep]


def take_retries() -> list[str]:
    return list(dict.fromkeys(vars(_thread).pop("retries", [])))


def setting(key: str) -> str | None:
    return rasterio.env.get_gdal_config(key, normalize=False)


def forget(name: str) -> None:
    try:
        cache = import_module("rasterio.cache")
    except ImportError:
        raise Failure("this version of rasterio cannot empty its cache") from None
    cache.invalidate(name)


def stamp(name: str, defaults: Mapping[str, str]) -> dict[str, Any] | None:
    """The headers that tell a file's version, or None if the name is no HTTP address."""
    address = name.removeprefix("/vsicurl/")
    if not address.startswith(("http://", "https://")):
        return None

    def number(key: str) -> float:
        return float(setting(key) or defaults[key])

    request = urllib.request.Request(address, method="HEAD")
    retries = number("GDAL_HTTP_MAX_RETRY")
    seconds = number("GDAL_HTTP_LOW_SPEED_TIME") or None

    while True:
        try:
            with urllib.request.build_opener().open(request, timeout=seconds) as response:
                return _stamp_of(response.headers)
        except urllib.error.HTTPError as failure:
            if retries < 1 or (failure.code < 500 and failure.code != 429):
                raise

        retries -= 1
        time.sleep(number("GDAL_HTTP_RETRY_DELAY"))


def _stamp_of(headers: Mapping[str, str]) -> dict[str, Any]:
    length = headers.get("Content-Length")
    return {
        "length": length and int(length),
        "etag": headers.get("ETag", ""),
        "modified": headers.get("Last-Modified", ""),
    }
