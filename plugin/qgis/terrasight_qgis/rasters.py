"""Reads the terrain and writes results through QGIS's own GDAL."""

from __future__ import annotations

import contextlib
import math
import os
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, osr
from qgis.core import QgsProcessingException, QgsRasterFileWriter

from . import terrasight
from .terrasight._grid import sample_type


@contextlib.contextmanager
def checked(doing: str) -> Iterator[None]:
    """Turns a GDAL failure into a message, whether or not other plugins have switched exceptions on."""
    gdal.ErrorReset()
    try:
        yield
    except (RuntimeError, AttributeError, ValueError) as cause:
        raise QgsProcessingException(f"Cannot {doing}: {gdal.GetLastErrorMsg() or cause}") from None
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise QgsProcessingException(f"Cannot {doing}: {gdal.GetLastErrorMsg()}")


def _describe(system: Any) -> dict[str, Any]:
    """What the engine needs to know of a CRS."""
    described = {"crs_name": system.GetName(), "unit": "degrees" if system.IsGeographic() else system.GetLinearUnits()}
    if not system.IsLocal():
        described["ellipsoid"] = system.GetSemiMajor(), 1 - system.GetSemiMinor() / system.GetSemiMajor()
    if system.IsCompound():
        described["vertical_unit"] = system.GetTargetLinearUnits("VERT_CS")
    if system.IsProjected():
        geographic = system.CloneGeogCS()
        geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        inverse, degrees = osr.CoordinateTransformation(system, geographic), math.degrees(geographic.GetAngularUnits())
        described["to_lon_lat"] = lambda x, y: [angle * degrees for angle in inverse.TransformPoint(x, y)]
    return described


class Dem:
    """A raster layer's heights, with the CRS and the nodata that the user has set in QGIS."""

    def __init__(self, layer: Any, band: int | None, nodata: float | None, z_unit: str | None) -> None:
        self.name, self.source, self.crs = layer.name(), layer.source(), layer.crs()
        dataset: Any = None
        if layer.providerType() == "gdal":
            with checked(f"open {self.name}"):
                threads = ["NUM_THREADS=ALL_CPUS"] if self.source.lower().endswith((".tif", ".tiff")) else []
                dataset = gdal.OpenEx(self.source, gdal.OF_RASTER, open_options=threads)
        first = dataset and dataset.RasterCount and dataset.GetRasterBand(1)
        colours = first and first.DataType == gdal.GDT_Byte and (dataset.RasterCount in [3, 4] or first.GetColorTable())
        if dataset is None or not first or (colours and band is None):
            raise QgsProcessingException(
                f"{self.name} is a picture or a web map and has no heights; choose an elevation raster."
            )
        band = band or 1
        if not 1 <= band <= dataset.RasterCount:
            raise QgsProcessingException(f"{self.name} has no band {band}; choose one from 1 to {dataset.RasterCount}.")
        self._dataset, self._band = dataset, dataset.GetRasterBand(band)
        provider = layer.dataProvider()
        self._voids = [(span.min(), span.max()) for span in provider.userNoDataValues(band)]
        self._masked = not self._band.GetMaskFlags() & (gdal.GMF_ALL_VALID | gdal.GMF_NODATA)
        if nodata is None and provider.useSourceNoDataValue(band):
            nodata = self._band.GetNoDataValue()
        self.transform, self.system = dataset.GetGeoTransform(), None
        if self.crs.isValid():
            self.system = osr.SpatialReference(self.crs.toWkt(type(self.crs).WktVariant.WKT_PREFERRED_GDAL))
            self.system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
        described = _describe(self.system) if self.system else {}
        stored = gdal_array.GDALTypeCodeToNumericTypeCode(self._band.DataType)
        self.grid = terrasight.Grid(
            (dataset.RasterYSize, dataset.RasterXSize),
            sample_type(stored, self._masked or bool(self._voids)),
            transform=self.transform,
            nodata=nodata,
            scale=self._band.GetScale(),
            offset=self._band.GetOffset(),
            band_unit=self._band.GetUnitType(),
            z_unit=z_unit,
            **described,
        )
        self._ahead = terrasight.Window(0, 0, 0, 0), np.empty(0)

    def read(self, window: terrasight.Window) -> np.ndarray:
        """Reads ahead to the end of a row of the file's blocks, so that each is decoded once and on all cores."""
        held, heights = self._ahead
        if (
            window.row < held.row
            or window.row + window.rows > held.row + held.rows
            or (window.col, window.cols) != (held.col, held.cols)
        ):
            block = max(1, min(self._band.GetBlockSize()[1], (32 << 20) // (window.cols * self.grid.dtype.itemsize)))
            end = min(self.grid.shape[0], math.ceil((window.row + window.rows) / block) * block)
            held = window._replace(rows=end - window.row)
            self._ahead = held, heights = held, self._read(held)
        return heights[window.row - held.row :][: window.rows]

    def _read(self, window: terrasight.Window) -> np.ndarray:
        place, heights = (window.col, window.row, window.cols, window.rows), np.empty(window[2:], self.grid.dtype)
        with checked(f"read {self.name}, which may be truncated or damaged"):
            if self._band.ReadAsArray(*place, buf_obj=heights) is None:
                raise RuntimeError("GDAL gave no reason")
            if self._masked:
                heights[self._band.GetMaskBand().ReadAsArray(*place) == 0] = np.nan
            self._band.FlushCache()
        for low, high in self._voids:
            heights[~(heights < low) & ~(heights > high)] = np.nan
        return heights

    def new_raster(self, driver: str, path: str, window: terrasight.Window, cell: str, options: list[str]) -> Any:
        """An empty raster on a window of the terrain's grid."""
        kind = gdal_array.NumericTypeCodeToGDALTypeCode(np.dtype(cell))
        dataset, t = (
            gdal.GetDriverByName(driver).Create(path, window.cols, window.rows, 1, kind, options),
            self.transform,
        )
        x, y = gdal.ApplyGeoTransform(t, window.col, window.row)
        dataset.SetGeoTransform((x, t[1], t[2], y, t[4], t[5]))
        if self.system:
            horizontal = self.system.Clone()
            if horizontal.IsCompound() and hasattr(horizontal, "StripVertical"):
                horizontal.StripVertical()
            dataset.SetSpatialRef(horizontal)
        return dataset


class RasterOutput:
    """A result that is written beside its place, and moved there only when complete."""

    def __init__(self, path: str, dem: Dem, cell: str, options: str) -> None:
        self._path, self._dem, self._cell = Path(path), dem, cell
        self._options = options.replace("|", " ").split()
        self._driver = QgsRasterFileWriter.driverForExtension(self._path.suffix) or "GTiff"
        if self._driver == "VRT" or (
            self._path.exists() and Path(dem.source).exists() and self._path.samefile(dem.source)
        ):
            raise QgsProcessingException(f"The output cannot be {path}; choose a new file, such as a .tif.")
        self._folder = tempfile.TemporaryDirectory(prefix=".terrasight-", dir=self._path.parent)
        self._geotiff = Path(self._folder.name, self._path.name if self._driver == "GTiff" else ".result")
        self._dataset: Any = None

    def start(self, window: terrasight.Window) -> None:
        self._top = window.row
        # Most of a map of bytes is runs, which PACKBITS packs several times faster than DEFLATE.
        packing = ["COMPRESS=PACKBITS"] if self._cell == "uint8" else ["COMPRESS=DEFLATE", "ZLEVEL=1"]
        options = [*(self._options if self._driver == "GTiff" else []), "TILED=YES", "BIGTIFF=IF_SAFER", *packing]
        with checked(f"write {self._path}"):
            self._dataset = self._dem.new_raster("GTiff", str(self._geotiff), window, self._cell, options)
            nodata = math.nan if self._cell == "float32" else float(np.iinfo(self._cell).max)
            self._dataset.GetRasterBand(1).SetNoDataValue(nodata)

    def write(self, window: terrasight.Window, cells: np.ndarray) -> None:
        if self._dataset is None:
            self.start(terrasight.Window(0, 0, *self._dem.grid.shape))
        with checked(f"write {self._path}"):
            band = self._dataset.GetRasterBand(1)
            band.WriteArray(cells, 0, window.row - self._top)
            if (window.row + window.rows - self._top) % band.GetBlockSize()[1] == 0:
                band.FlushCache()

    def __enter__(self) -> RasterOutput:
        return self

    def __exit__(self, failure: Any, *_: object) -> None:
        with self._folder:
            with checked(f"write {self._path}") if failure is None else contextlib.nullcontext():
                self._dataset = None
                if failure is None and self._driver != "GTiff":
                    copy = str(self._geotiff.with_name(self._path.name))
                    gdal.Translate(
                        copy, str(self._geotiff), format=self._driver, creationOptions=self._options, strict=True
                    )
            if failure is None:
                for stale in [".aux.xml", ".ovr", ".msk"]:
                    Path(f"{self._path}{stale}").unlink(missing_ok=True)
                for made in Path(self._folder.name).iterdir():
                    if not made.name.startswith(".result"):
                        os.replace(made, self._path.with_name(made.name))
