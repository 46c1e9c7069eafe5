"""The file primitives through rasterio, pyproj and pyogrio."""

from __future__ import annotations

import contextlib
import functools
import tarfile
import zipfile
from typing import Any

import pyproj
import rasterio.errors
from rasterio._err import CPLE_BaseError

from .._host import Buffer, Host
from . import extra, rasters, servers, systems, virtual_files


class GeoHost(Host):
    FAILURES = (
        OSError,
        EOFError,
        CPLE_BaseError,
        rasterio.errors.RasterioError,
        rasterio.errors.CRSError,
        pyproj.exceptions.ProjError,
        zipfile.BadZipFile,
        tarfile.TarError,
    )

    def __reduce__(self) -> Any:
        return shared, ()

    def open_raster(self, name: str, settings: list[list[str]]) -> Any:
        return rasters.open_file(name, dict(settings))

    def create_raster(self, **request: Any) -> Any:
        return rasters.Sink(request)

    def copy_raster(self, **request: Any) -> None:
        rasters.copy(request)

    def open_vector(self, name: str, options: list[str], settings: list[list[str]]) -> Any:
        return extra.module("vectors").VectorFile(name, options, dict(settings))

    def create_table(self, **request: Any) -> Any:
        return extra.module("vectors").Sink(request)

    def find_formats(self, kind: str, name: str | None, path: str) -> list[dict[str, str]]:
        names = extra.module(f"{kind}s").writable_formats(name, path)
        return [{"name": found} for found in names]

    def describe_crs(self, definition: str) -> str:
        return pyproj.CRS(definition).to_json()

    def open_transformation(self, source: str, target: str) -> Any:
        return systems.transformation(source, target)

    def list_archive(self, name: str) -> list[str]:
        return virtual_files.list_archive(name)

    def read_bytes(self, name: str, offset: int, buffer: Buffer) -> int:
        return virtual_files.read_bytes(name, offset, buffer)

    def stamp(self, name: str, settings: list[list[str]]) -> dict[str, Any]:
        return servers.stamp(name, dict(settings)) or virtual_files.stamp(name)

    def setting(self, key: str) -> str | None:
        return servers.setting(key)

    def forget(self, name: str) -> None:
        servers.forget(name)

    def serving(self) -> contextlib.AbstractContextManager[Any]:
        return servers.listening()

    def take_warnings(self) -> list[str]:
        return servers.take_retries()


@functools.cache
def shared() -> GeoHost:
    return GeoHost()
