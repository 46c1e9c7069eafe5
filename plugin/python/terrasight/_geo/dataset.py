"""A file or a dataset, read through rasterio."""

from __future__ import annotations

import contextlib
import logging
import os
import re
import tempfile
import threading
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from .._call import Call, say
from .._errors import ArgumentError
from .._facts import COMPUTING, SAMPLED, Facts
from .._grid import Grid
from .._index import BANDS, SUFFIX, Index, make_index, with_windows
from .._library import call, strings, whole
from .._window import Window
from .reprojection import system
from .source import Source, gdal_type

#: What GDAL may keep of decoded blocks while we read. Its own default is a share of the machine's memory.
CACHE = 16 << 20


@contextlib.contextmanager
def _checked(doing: str) -> Iterator[None]:
    try:
        yield
    except RasterioError as cause:
        raise ArgumentError(f"cannot {doing}: {cause.__cause__ or cause}") from None


def _open(path: Any, *mode: str, **options: Any) -> Any:
    # The engine says what it makes of a raster that has no place.
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", NotGeoreferencedWarning)
        return rasterio.open(os.fspath(path), *mode, **options)


def members(dataset: Any, files: list[str]) -> list[str]:
    """Adds its files to `files`. Gives the unit of heights that each source of a virtual raster states."""
    own = [name for name in dataset.files if name not in files]
    units: list[Any] = []
    files += own
    if dataset.driver != "VRT":
        return []
    step = len(own) // SAMPLED + 1
    for index, name in enumerate(own):
        if (
            name != dataset.name
            and os.path.isfile(name)
            and not (index % step and name.endswith((".tif", ".tiff")))
        ):
            with contextlib.suppress(RasterioError), _open(name) as source:
                inherited = members(source, files)
                units += (
                    [source.units[0]] if source.count and source.units[0] else inherited or [""]
                )
    return (
        []
        if re.search(COMPUTING, "".join(map("=".join, dataset.tags(ns="xml:VRT").items())))
        else units
    )


def source_units(path: str) -> list[str]:
    with contextlib.suppress(RasterioError), _open(path) as dataset:
        return members(dataset, [])
    return []


class Dataset(Source):
    def __init__(self, raster: Any) -> None:
        is_path = isinstance(raster, (str, os.PathLike))
        with _checked(f"open {raster}"):
            self._dataset = dataset = _open(raster) if is_path else raster
        self.name, self._lock = dataset.name, threading.Lock()
        if dataset.closed:
            raise ArgumentError(
                f"{self.name} is closed; give it while it is open, or give its path"
            )
        if not dataset.count:
            raise ArgumentError(
                f"{self.name} has no band of its own; give one of {', '.join(dataset.subdatasets)}"
            )
        self.shape, self.transform = dataset.shape, dataset.transform.to_gdal()
        self.crs = system(dataset.crs)

    def __getstate__(self) -> dict[str, Any]:
        if not isinstance(self._dataset, rasterio.DatasetReader):
            raise TypeError(f"{self.name} cannot be sent to another process; give a file")
        return {**vars(self), "_dataset": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _dataset=_open(state["name"]), _lock=threading.Lock())

    def fetch(self, chosen: Mapping[str, Any]) -> tuple[Facts, dict[str, Any]]:
        dataset, band = self._dataset, whole("band", chosen["band"], 1) if "band" in chosen else 0
        # The engine refuses a band that is not there.
        self._band, self._index = band if 1 <= band <= dataset.count else 1, chosen.get("index")
        i, self._files = self._band - 1, list[str]()
        flags, units = dataset.mask_flag_enums[i], members(dataset, self._files)
        call("check_files", strings(self._files), None)
        self._masked = MaskFlags.all_valid not in flags and flags != [MaskFlags.nodata]
        # A virtual raster's blocks say nothing of its sources', which are seldom larger than this.
        self.block = (512, 512) if dataset.driver == "VRT" else dataset.block_shapes[i]
        tags = [
            dataset.tags(),
            dataset.tags(self._band),
            dataset.tags(self._band, ns="IMAGE_STRUCTURE"),
        ]
        facts = Facts(
            self.name,
            None,
            gdal_type(dataset.dtypes[i]),
            [colour.name.capitalize() for colour in dataset.colorinterp],
            [f"{key}={value}" for items in tags for key, value in items.items()],
            units,
            band=band,
            has_transform=not dataset.transform.is_identity,
            masked=self._masked,
        )
        stated = {"nodata": dataset.nodatavals[i], "band_unit": dataset.units[i]}
        return facts, {**stated, "scale": dataset.scales[i], "offset": dataset.offsets[i]}

    def __getitem__(self, slices: tuple[slice, slice]) -> np.ndarray:
        window, doing = (
            tuple((part.start, part.stop) for part in slices),
            "which may be closed, truncated or damaged",
        )
        with self._lock, rasterio.Env(GDAL_CACHEMAX=CACHE), _checked(f"read {self.name}, {doing}"):
            heights = self._dataset.read(self._band, window=window, out_dtype=self.dtype.name)
            if self._masked:
                heights[self._dataset.read_masks(self._band, window=window) == 0] = np.nan
        return heights

    def stored(self) -> np.ndarray:
        with _checked(f"read {self.name}"):
            return self._dataset.read(self._band, masked=True)

    def _index_path(self) -> str | None:
        if self._index is not None:
            return os.fspath(self._index) if self._index else None
        # Any other dataset may have other heights than the file whose name it has.
        is_file = isinstance(self._dataset, rasterio.DatasetReader) and os.path.isfile(self.name)
        return self.name + SUFFIX if is_file else None

    def _stored_index(self, run: Mapping[str, Any]) -> Index | None:
        if (path := self._index_path()) is None or not (self._index or os.path.exists(path)):
            return None
        with contextlib.suppress(RasterioError), _open(path) as stored:
            return Index(stored.read(), stored.tags(), path)
        say(
            run,
            logging.WARNING,
            f"the index {path} cannot be read, so the job runs without it; prepare it again",
        )
        return None

    def _windowed(self, grid: Grid, index: Index | None) -> Grid:
        origin = {"files": self._files, "block": self.block, "band": self._band, "name": self.name}
        return with_windows(grid, lambda window: self[window.slices], index, origin)

    def grid(
        self, described: Mapping[str, Any], run: Mapping[str, Any]
    ) -> tuple[Grid, Callable[[Window], np.ndarray]]:
        (grid, read), index = super().grid(described, run), self._stored_index(run)
        is_tiled = self._dataset.driver == "GTiff" and self.block[1] < self.shape[1]
        return self._windowed(grid, index) if index or (
            is_tiled and os.path.isfile(self.name)
        ) else grid, read

    def prepare(self, described: Mapping[str, Any], run: Mapping[str, Any]) -> Index:
        """Makes its index, and stores it. That appears only when it is complete."""
        if (path := self._index_path()) is None:
            raise ArgumentError(
                f"{self.name} is no file on a disk, so its index cannot lie beside it; pass index="
            )
        call("check_files", strings(self._files), strings([path]))
        index = make_index(self._windowed(super().grid(described, run)[0], None), Call(run))
        (count, height, width), side = index.values.shape, int(index.metadata["TILE"])
        place = {
            "crs": self._dataset.crs,
            "transform": self._dataset.transform * rasterio.Affine.scale(side),
        }
        layout = {
            "driver": "GTiff",
            "dtype": "float32",
            "tiled": True,
            "compress": "deflate",
            "interleave": "band",
        }
        with tempfile.TemporaryDirectory(
            prefix=".terrasight-", dir=os.path.dirname(path) or "."
        ) as folder:
            made = os.path.join(folder, "index")
            with _open(
                made, "w", count=count, height=height, width=width, **place, **layout
            ) as stored:
                stored.write(index.values)
                stored.update_tags(**index.metadata)
                stored.descriptions = BANDS
            os.replace(made, path)
        return index._replace(name=path)
