"""Writes a raster result, in a format from which it reads back."""

from __future__ import annotations

import contextlib
import math
import os
import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis.core import QgsProcessingException, QgsRasterFileWriter

from . import terrasight
from .dem import Dem
from .files import Inputs
from .gdal_calls import attempted, checked

#: For each type of cell, the types and nodata values that hold the same, for formats that lack its own.
CARRIERS: dict[str, list[tuple[str, float]]] = {
    "uint8": [("Byte", 255), ("Int16", 255), ("Float32", 255)],
    "uint32": [("UInt32", terrasight.NO_COUNT), ("Int32", -1), ("Float32", -1), ("Float64", -1)],
    "float32": [
        ("Float32", math.nan),
        ("Float32", float(np.finfo("f").min)),
        ("Float32", -99999),
        ("Float64", -99999),
    ],
}
SAMPLES: dict[str, list[float]] = {
    "uint8": [0, 1, 1],
    "uint32": [0, 1, 70001, 255],
    "float32": [0, 1 / 3, 12345.679, -0.00012345679],
}


def _values(dataset: Any, row: int, rows: int) -> np.ndarray:
    """With NaN for nodata."""
    band, place = dataset.GetRasterBand(1), (0, row, dataset.RasterXSize, rows)
    values = band.ReadAsArray(*place, buf_type=gdal.GDT_Float64)
    values[band.GetMaskBand().ReadAsArray(*place) == 0] = np.nan
    return values


def _reads_back(original: Any, path: Path) -> bool:
    """Compares every cell and the place on the map. Formats may store the rows in either order."""
    copy, rows, cols = gdal.Open(str(path)), original.RasterYSize, original.RasterXSize
    ours, theirs = original.GetGeoTransform(), copy.GetGeoTransform()

    def agree(flipped: bool) -> bool:
        place = gdal.ApplyGeoTransform
        corners = [
            (place(ours, c, r), place(theirs, c, rows - r if flipped else r))
            for c, r in [(0, 0), (cols, 0), (0, rows)]
        ]
        return all(math.dist(*pair) < 0.01 * math.hypot(ours[1], ours[4]) for pair in corners)

    flipped, step = not agree(False), max(1, (1 << 19) // cols)
    if (copy.RasterYSize, copy.RasterXSize, copy.RasterCount) != (rows, cols, 1) or not agree(
        flipped
    ):
        return False
    for row in range(0, rows, step):
        count = min(step, rows - row)
        written = _values(original, row, count)
        read = (
            _values(copy, rows - row - count, count)[::-1] if flipped else _values(copy, row, count)
        )
        with np.errstate(all="ignore"):
            # Text holds a float in fewer digits than a double has.
            if not (
                (written == read)
                | (written == read.astype("f"))
                | (np.isnan(written) & np.isnan(read))
            ).all():
                return False
    return True


class RasterOutput:
    """A result that is written beside its place, and moved there only when complete."""

    def __init__(
        self, path: str, driver: str, dem: Dem, cell: str, options: str, inputs: Inputs
    ) -> None:
        self._path, self._dem, self._cell, self._inputs = (
            Path(os.path.realpath(path)),
            dem,
            cell,
            inputs,
        )
        self._options = options.replace("|", " ").split()
        self._driver = (
            driver or QgsRasterFileWriter.driverForExtension(self._path.suffix) or "GTiff"
        )
        inputs.guard(path)
        self._folder = tempfile.TemporaryDirectory(prefix=".terrasight-", dir=self._path.parent)
        self._made = Path(self._folder.name, "made", self._path.name)
        self._dataset: Any = None
        self._carrier = CARRIERS[cell][0]
        self._is_converted = self._driver != "GTiff" or bool(self._options)
        # The first carrier that works stays set.
        if self._is_converted and (
            self._driver == "VRT" or not any(map(self._try_out, CARRIERS[cell]))
        ):
            self._folder.cleanup()
            raise self._refusal()
        self._clear()

    def _refusal(self) -> QgsProcessingException:
        return QgsProcessingException(
            f"Cannot write {self._path}: {self._driver} cannot hold the result's values, nodata and place exactly"
            f"{' with these creation options' if self._options else ''}; choose a format such as .tif or .gpkg."
        )

    def _clear(self) -> None:
        self._dataset = None
        shutil.rmtree(self._made.parent, ignore_errors=True)
        self._made.parent.mkdir()

    def _try_out(self, carrier: tuple[str, float]) -> bool:
        # No small trial shows these: GSAG reads NaN back until one falls on the end of its buffer, and GPKG unless a
        # whole tile has nothing else.
        if self._driver in ("GSAG", "GPKG") and math.isnan(carrier[1]):
            return False
        self._clear()
        self._carrier, window = carrier, terrasight.Window(0, 0, 16, 16)
        self.start(window)
        self.write(
            window,
            np.resize(
                np.array([CARRIERS[self._cell][0][1], *SAMPLES[self._cell]], self._cell), (16, 16)
            ),
        )
        with attempted():
            return self._convert()
        return False

    def _convert(self) -> bool:
        self._dataset.FlushCache()
        options = self._options + (self._layout() if self._driver == "GTiff" else [])
        gdal.GetDriverByName(self._driver).CreateCopy(str(self._made), self._dataset, 0, options)
        return _reads_back(self._dataset, self._made)

    def _layout(self) -> list[str]:
        # Most of a map of bytes is runs, which PACKBITS packs several times faster than DEFLATE.
        packing = (
            ["COMPRESS=PACKBITS"] if self._cell == "uint8" else ["COMPRESS=DEFLATE", "ZLEVEL=1"]
        )
        return ["TILED=YES", "BIGTIFF=IF_SAFER", *packing]

    def start(self, window: terrasight.Window) -> None:
        self.window = window
        path = Path(self._folder.name, "result.tif") if self._is_converted else self._made
        with checked(f"write {self._path}"):
            self._dataset = self._dem.new_raster(
                "GTiff", str(path), window, self._carrier[0], self._layout()
            )
            self._dataset.GetRasterBand(1).SetNoDataValue(self._carrier[1])

    def write(self, window: terrasight.Window, cells: np.ndarray) -> None:
        if self._dataset is None:
            self.start(terrasight.Window(0, 0, *self._dem.grid.shape))
        if self._carrier is not (own := CARRIERS[self._cell][0]):
            cells = np.where(
                np.isnan(cells) | (cells == own[1]), self._carrier[1], cells.astype(float)
            )
        with checked(f"write {self._path}"):
            band = self._dataset.GetRasterBand(1)
            band.WriteArray(cells, 0, window.row - self.window.row)
            if (window.row + window.rows - self.window.row) % band.GetBlockSize()[1] == 0:
                band.FlushCache()

    def read(self, window: terrasight.Window) -> np.ndarray:
        """Rows that were written, counted from the result's first, with 0 for nodata."""
        with checked(f"write {self._path}"):
            return np.nan_to_num(_values(self._dataset, window.row, window.rows)).astype(self._cell)

    def note(self, key: str, value: str) -> None:
        self._dataset.SetMetadataItem(key, value)

    def __enter__(self) -> RasterOutput:
        return self

    def __exit__(self, failure: Any, *_: object) -> None:
        with self._folder:
            with checked(f"write {self._path}") if failure is None else contextlib.nullcontext():
                is_whole = failure is None and (not self._is_converted or self._convert())
                self._dataset = None
            if is_whole:
                self._put_in_place()
            elif failure is None:
                raise self._refusal()

    def _put_in_place(self) -> None:
        moves = [(made, self._path.with_name(made.name)) for made in self._made.parent.iterdir()]
        for made, place in moves:
            if place.exists():
                self._inputs.guard(str(place))
                # The new file is on the disk before the old one is gone.
                with open(made, "r+b") as file:
                    os.fsync(file.fileno())
                shutil.copymode(place, made)
        for stale in [".aux.xml", ".ovr", ".msk", "-wal", "-shm"]:
            Path(f"{self._path}{stale}").unlink(missing_ok=True)
        # The command's legend of the map that was here would mislabel this one.
        legend = self._path.with_suffix(".qml")
        if (
            legend.is_file()
            and f' terrasight="{self._path.name}">'.encode() in legend.read_bytes()[:1000]
        ):
            legend.unlink()
        for made, place in moves:
            os.replace(made, place)
