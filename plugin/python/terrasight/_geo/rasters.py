"""The primitives for rasters, through rasterio."""

from __future__ import annotations

import contextlib
import os
import threading
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyproj
import rasterio
import rasterio.drivers
import rasterio.shutil
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.vrt import WarpedVRT

from .._errors import ArgumentError
from .._host import NUMPY_TYPES, Buffer, Failure, Held
from .systems import projjson

#: rasterio cannot drop a dataset's blocks from GDAL's cache, so a file is opened again after so
#: many bytes.
REOPEN_BYTES = 32 << 20

_GDAL_TYPES = {"bool": "Int8", "uint64": "UInt64"} | {
    dtype: name for name, dtype in NUMPY_TYPES.items()
}


def gdal_type(dtype: object) -> str:
    return _GDAL_TYPES.get(str(dtype), str(dtype).capitalize())


@contextlib.contextmanager
def _without_a_place() -> Iterator[None]:
    """The engine says what it makes of a raster that has no place, so rasterio need not."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        yield


def _open(name: Any, *mode: str, **options: Any) -> Any:
    with _without_a_place():
        return rasterio.open(os.fspath(name), *mode, **options)


def _items(tags: Mapping[str, str]) -> list[str]:
    return [f"{key}={value}" for key, value in tags.items()]


def is_raster(name: Any) -> bool:
    with contextlib.suppress(RasterioError), _open(name) as dataset:
        return dataset.count > 0
    return False


def read_whole(name: str, band: int) -> np.ndarray:
    with _open(name) as dataset:
        return dataset.read(band, masked=True)


def read_index(name: str) -> tuple[np.ndarray, dict[str, str]]:
    with _open(name) as dataset:
        return dataset.read(), dataset.tags()


class Raster:
    """An open dataset."""

    def __init__(self, dataset: Any, name: str, file: str | None, lock: Any) -> None:
        """`file` is the name under which GDAL opens exactly these cells, if there is one."""
        self._dataset = dataset
        self._name = name
        self._file = file
        self._lock = lock

    def facts(self) -> dict[str, Any]:
        dataset = self._dataset
        parts = dataset.tags(ns="SUBDATASETS") if dataset.driver != "GTiff" else {}

        with _without_a_place():
            transform = dataset.transform

        return {
            "name": self._name,
            "format": dataset.driver,
            "file": self._file,
            "rows": dataset.height,
            "cols": dataset.width,
            "transform": None if transform.is_identity else transform.to_gdal(),
            "colours": [colour.name.capitalize() for colour in dataset.colorinterp],
            "metadata": _items(dataset.tags()),
            "subdatasets": [name for key, name in parts.items() if key.endswith("_NAME")],
        }

    def crs(self) -> str | None:
        return projjson(self._dataset.crs)

    def band(self, band: int) -> dict[str, Any]:
        dataset = self._dataset
        index = band - 1
        if not 0 <= index < dataset.count:
            raise Failure(f"there is no band {band}")

        structure = [dataset.tags(number, ns="IMAGE_STRUCTURE") for number in [band, 0]]
        return {
            "data_type": gdal_type(dataset.dtypes[index]),
            "block": dataset.block_shapes[index],
            "nodata": dataset.nodatavals[index],
            "scale": dataset.scales[index],
            "offset": dataset.offsets[index],
            "unit": dataset.units[index] or "",
            "mask_flags": sum(dataset.mask_flag_enums[index]),
            "metadata": [
                item for tags in [dataset.tags(band), *structure] for item in _items(tags)
            ],
        }

    def members(self) -> dict[str, Any]:
        # Some versions of rasterio split the XML at its first equals sign, as if it were an item.
        text = "".join(_items(self._dataset.tags(ns="xml:VRT")))
        return {"files": self._dataset.files, "xml": text[max(text.find("<"), 0) :]}

    def strip(self, index: int) -> list[int] | None:
        keys = [f"BLOCK_{what}_0_{index}" for what in ["OFFSET", "SIZE"]]
        numbers = [self._dataset.get_tag_item(key, "TIFF", bidx=1) for key in keys]
        return [int(number) for number in numbers] if all(numbers) else None

    def read_window(self, buffer: Buffer, **request: Any) -> None:
        row, col, rows, cols = request["window"]
        shape = request["size"] and tuple(request["size"])
        part = {"window": ((row, row + rows), (col, col + cols)), "out_shape": shape}

        with self._lock:
            if self._dataset.closed:
                raise Failure("the dataset is closed")

            if request["mask"]:
                cells = self._dataset.read_masks(request["band"], **part)
            else:
                dtype = NUMPY_TYPES[request["type"]]
                cells = self._dataset.read(request["band"], out_dtype=dtype, **part)

            buffer.fill(cells)
            self._after_reading(buffer.size, request["is_final"])

    def _after_reading(self, size: int, is_final: bool) -> None:
        pass

    def close(self) -> None:
        pass


class RasterFile(Raster):
    """A dataset that was opened for the engine, and is closed by it."""

    settings: Mapping[str, str] = {}
    _bytes_read = 0

    def read_window(self, buffer: Buffer, **request: Any) -> None:
        with _configured(self.settings):
            super().read_window(buffer, **request)

    def _after_reading(self, size: int, is_final: bool) -> None:
        self._bytes_read += size
        is_cheap_to_open = self._dataset.driver in ["GTiff", "VRT"] and os.path.isfile(self._name)

        if is_final and self._bytes_read >= REOPEN_BYTES and is_cheap_to_open:
            self._dataset.close()
            self._dataset = _open(self._name)
            self._bytes_read = 0

    def close(self) -> None:
        self._dataset.close()


def _configured(settings: Mapping[str, str]) -> contextlib.AbstractContextManager[Any]:
    """Sets those of GDAL's options that the user has not set."""
    ours = {
        key: value for key, value in settings.items() if rasterio.env.get_gdal_config(key) is None
    }
    return rasterio.Env(**ours) if ours else contextlib.nullcontext()


def open_file(name: str, settings: Mapping[str, str]) -> RasterFile:
    with _configured(settings):
        file = RasterFile(_open(name), name, name, threading.Lock())

    file.settings = settings
    return file


class HeldDataset(Held):
    """A dataset that the user has opened."""

    def __init__(self, dataset: Any) -> None:
        if dataset.closed:
            raise ArgumentError(
                f"{dataset.name} is closed; give it while it is open, or give its path"
            )
        self._dataset = dataset
        self._lock = threading.Lock()
        self.label = dataset.name

    def __reduce__(self) -> Any:
        if not isinstance(self._dataset, rasterio.DatasetReader):
            raise TypeError(f"{self.label} cannot be sent to another process; give a file")
        return _reopened, (self.label, self._dataset.driver, self._dataset.options)

    def _file(self) -> str | None:
        """A warped dataset, or one with options such as an overview, has other cells than its file."""
        dataset = self._dataset
        if not isinstance(dataset, rasterio.DatasetReader) or dataset.options:
            return None
        return dataset.files[0] if "://" in dataset.name and dataset.files else dataset.name

    def open(self, primitive: str, request: Mapping[str, Any]) -> Raster:
        if primitive != "open_raster":
            raise Failure("it is a raster")
        return Raster(self._dataset, self.label, self._file(), self._lock)

    def stored(self, band: int) -> np.ndarray:
        return self._dataset.read(band, masked=True)


def _reopened(name: str, driver: str, options: Mapping[str, Any]) -> HeldDataset:
    return HeldDataset(_open(name, driver=driver, **options))


def writable_formats(name: str | None, path: str) -> list[str]:
    with rasterio.Env() as environment:
        extension = os.path.splitext(path)[1][1:].lower()
        wanted = name or rasterio.drivers.raster_driver_extensions().get(extension, "")
        known = [driver for driver in environment.drivers() if driver.lower() == wanted.lower()]
        return [driver for driver in known if rasterio.io.get_writer_for_driver(driver)]


def _keywords(options: list[str]) -> dict[str, str]:
    return dict(option.split("=", 1) for option in options)


class Sink:
    """A GeoTIFF that is being written."""

    def __init__(self, request: Mapping[str, Any]) -> None:
        bands = request["bands"]
        nodata = bands[0]["nodata"]
        transform = request["transform"]
        crs = request["crs"]

        self._dataset = dataset = _open(
            request["name"],
            "w",
            driver="GTiff",
            height=request["rows"],
            width=request["cols"],
            count=len(bands),
            dtype=NUMPY_TYPES[request["type"]],
            nodata=None if nodata is None else float(nodata),
            transform=transform and rasterio.Affine.from_gdal(*transform),
            crs=crs and pyproj.CRS.from_json(crs).to_wkt(),
            **{key.lower(): value for key, value in _keywords(request["options"]).items()},
        )
        dataset.update_tags(**dict(request["metadata"]))

        for number, band in enumerate(bands, 1):
            dataset.set_band_description(number, band["description"])
            dataset.set_band_unit(number, band["unit"])
            if band["palette"]:
                colours = [(*colour, 255) for colour in band["palette"]]
                dataset.write_colormap(number, dict(enumerate(colours)))

    def facts(self) -> None:
        pass

    def write_window(self, buffer: Buffer, **request: Any) -> None:
        row, col, rows, cols = request["window"]
        cells = buffer.copy(NUMPY_TYPES[request["type"]]).reshape(rows, cols)
        self._dataset.write(cells, request["band"], window=((row, row + rows), (col, col + cols)))

    def finish(self) -> None:
        # Closing reports no failure, so the file is opened again to show that it is whole.
        self._dataset.close()
        _open(self._dataset.name).close()

    def close(self) -> None:
        self._dataset.close()


def copy(request: Mapping[str, Any]) -> None:
    with _without_a_place(), contextlib.ExitStack() as stack:
        source = stack.enter_context(_open(request["from"]))
        if request["in_degrees"]:
            source = stack.enter_context(WarpedVRT(source, crs="EPSG:4326"))

        options = _keywords(request["options"])
        rasterio.shutil.copy(source, request["to"], request["format"], strict=False, **options)
