"""The engine's file primitives, through QGIS's own GDAL and layers."""

from __future__ import annotations

import contextlib
from typing import Any

import numpy as np
from osgeo import gdal

from ..terrasight._host import Buffer, Failure, Host
from . import gdal_calls, rasters, systems, vectors
from .gdal_calls import required


class QgisHost(Host):
    # These are what GDAL's bindings raise if any plugin has switched their exceptions on.
    FAILURES = (RuntimeError, OSError)

    def __init__(self, transform_context: Any) -> None:
        super().__init__()
        self._transform_context = transform_context
        self._warnings: list[str] = []

    def serving(self) -> contextlib.AbstractContextManager[Any]:
        return gdal_calls.listening(self._warnings)

    def take_warnings(self) -> list[str]:
        taken = list(dict.fromkeys(self._warnings))
        self._warnings.clear()
        return taken

    def open_raster(self, name: str, settings: list[list[str]]) -> Any:
        return rasters.Raster(name, dict(settings))

    def create_raster(self, **request: Any) -> Any:
        return rasters.Sink(request)

    def copy_raster(self, **request: Any) -> None:
        rasters.copy(request)

    def open_vector(self, name: str, options: list[str], settings: list[list[str]]) -> Any:
        return vectors.VectorFile(name, options, dict(settings))

    def create_table(self, **request: Any) -> Any:
        return vectors.Sink(request)

    def find_formats(self, kind: str, name: str | None, path: str) -> list[dict[str, Any]]:
        if name:
            drivers = [gdal.GetDriverByName(name)]
        else:
            everything = map(gdal.GetDriver, range(gdal.GetDriverCount()))
            drivers = [driver for driver in everything if _goes_by(driver, path)]
        return [_described(driver) for driver in drivers if driver and _writes(driver, kind)]

    def describe_crs(self, definition: str) -> str:
        return systems.parse(definition).ExportToPROJJSON()

    def open_transformation(self, source: str, target: str) -> systems.Transformation:
        return systems.Transformation(source, target, self._transform_context)

    def list_archive(self, name: str) -> list[str]:
        return gdal.ReadDirRecursive(name) or []

    def read_bytes(self, name: str, offset: int, buffer: Buffer) -> int:
        file = required(gdal.VSIFOpenL(name, "rb"))
        try:
            gdal.VSIFSeekL(file, offset, 0)
            content = bytes(gdal.VSIFReadL(1, buffer.size, file) or b"")
        finally:
            gdal.VSIFCloseL(file)

        buffer.fill(np.frombuffer(content.ljust(buffer.size, b"\0"), np.uint8))
        return len(content)

    def setting(self, key: str) -> str | None:
        return gdal.GetConfigOption(key)

    def forget(self, name: str) -> None:
        gdal.VSICurlPartialClearCache(_virtual_name(name))

    def stamp(self, name: str, settings: list[list[str]]) -> dict[str, Any]:
        path = _virtual_name(name)
        with gdal_calls.configured(dict(settings)):
            found = gdal.GetFileMetadata(path, "HEADERS")

        if not found:
            if (status := gdal.VSIStatL(path)) is None:
                raise Failure(f"{name} cannot be found")
            return {"length": status.size}

        headers = {key.lower(): value for key, value in found.items()}
        length = headers.get("content-length")
        return {
            "length": length and int(length),
            "etag": headers.get("etag", ""),
            "modified": headers.get("last-modified", ""),
        }


def _virtual_name(name: str) -> str:
    return name if name.startswith("/vsi") else f"/vsicurl/{name}"


def _goes_by(driver: Any, path: str) -> bool:
    extensions = (driver.GetMetadataItem("DMD_EXTENSIONS") or "").lower().split()
    return path.lower().endswith(tuple(f".{extension}" for extension in extensions))


def _writes(driver: Any, kind: str) -> bool:
    abilities = ["DCAP_CREATE", "DCAP_CREATECOPY"] if kind == "raster" else ["DCAP_CREATE"]
    is_of_kind = driver.GetMetadataItem(f"DCAP_{kind.upper()}")
    return bool(is_of_kind) and any(map(driver.GetMetadataItem, abilities))


def _described(driver: Any) -> dict[str, Any]:
    has_files = driver.GetMetadataItem("DMD_EXTENSIONS")
    return {
        "name": driver.ShortName,
        "types": (driver.GetMetadataItem("DMD_CREATIONDATATYPES") or "").split(),
        "needs_connection": bool(driver.GetMetadataItem("DMD_CONNECTION_PREFIX") and not has_files),
    }
