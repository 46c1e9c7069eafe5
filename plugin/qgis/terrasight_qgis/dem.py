"""Fetches what a raster layer says of itself, for the engine to interpret, and reads its heights."""

from __future__ import annotations

import json
import math
import os
from collections.abc import Callable
from typing import Any

import numpy as np
from osgeo import gdal, osr
from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingException

from . import index, terrasight
from .files import Inputs
from .gdal_calls import checked, spatial_reference
from .parameters import ADVICE
from .terrasight._call import Call
from .terrasight._facts import Facts, ReadAhead
from .terrasight._index import with_windows


def inverse_of(system: Any) -> Callable[[float, float], Any] | None:
    if not system or not system.IsProjected():
        return None
    geographic = system.CloneGeogCS()
    geographic.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    inverse, degrees = (
        osr.CoordinateTransformation(system, geographic),
        math.degrees(geographic.GetAngularUnits()),
    )
    return lambda x, y: [angle * degrees for angle in inverse.TransformPoint(x, y)]


def _with_vertical(system: Any, stated: Any) -> str:
    """The PROJJSON of a layer's CRS, with the vertical one of its file, which QGIS may have dropped."""
    own = system.ExportToPROJJSON()
    if system.IsCompound() or not stated or not stated.IsCompound():
        return own
    whole = json.loads(stated.ExportToPROJJSON())
    return json.dumps({**whole, "components": [json.loads(own), *whole.get("components", [])[1:]]})


def _open(layer: Any) -> Any:
    dataset, (path, *options) = None, layer.source().split("|option:")
    if layer.providerType() == "gdal":
        with checked(f"open {layer.name()}"):
            threads = ["NUM_THREADS=ALL_CPUS"] if path.lower().endswith((".tif", ".tiff")) else []
            dataset = gdal.OpenEx(path, gdal.OF_RASTER, open_options=options + threads)
    if dataset is None or not dataset.RasterCount:
        raise QgsProcessingException(
            f"{layer.name()} is a picture or a web map and has no heights; choose an elevation raster."
        )
    return dataset


class Dem:
    """A raster layer's heights, with the CRS and the nodata that the user has set in QGIS."""

    def __init__(
        self,
        layer: Any,
        band: int,
        nodata: float | None,
        z_unit: str | None,
        inputs: Inputs,
        call: Call,
        is_layer: bool = False,
    ) -> None:
        self.name, self.crs, self._dataset = layer.name(), layer.crs(), _open(layer)
        dataset, provider = self._dataset, layer.dataProvider()
        # The engine refuses a band that is not there.
        number = band if 1 <= band <= dataset.RasterCount else 1
        self._band = dataset.GetRasterBand(number)
        self._voids = [(span.min(), span.max()) for span in provider.userNoDataValues(number)]
        self._masked = self._band.GetMaskFlags() not in [gdal.GMF_ALL_VALID, gdal.GMF_NODATA]
        if nodata is None and provider.useSourceNoDataValue(number):
            nodata = self._band.GetNoDataValue()
        stated = dataset.GetGeoTransform(can_return_null=True)
        #: QGIS draws a raster that has no place downwards from 0,0.
        self.is_placed, self.transform = stated is not None, stated or (0, 1, 0, 0, 0, -1)
        self.system = spatial_reference(self.crs) if self.crs.isValid() else None
        self.grid = terrasight.Grid(
            (dataset.RasterYSize, dataset.RasterXSize),
            transform=self.transform,
            nodata=nodata,
            scale=self._band.GetScale(),
            offset=self._band.GetOffset(),
            band_unit=self._band.GetUnitType(),
            z_unit=z_unit,
            crs_name=self.system and self.system.GetName(),
            to_lon_lat=inverse_of(self.system),
        )
        before = inputs.count()
        facts = self._facts(band, inputs.add(dataset))
        self.source, self._files, self._inputs = (
            dataset.GetDescription(),
            inputs.since(before),
            inputs,
        )
        facts._replace(is_layer=is_layer).complete(self.grid, call)
        self.grid._struct.transform[:] = self.transform
        if self.grid._struct.lat_lon and not self.system:
            self.crs = QgsCoordinateReferenceSystem("EPSG:4326")
            self.system = spatial_reference(self.crs)
        self.read = ReadAhead(self._read, self._band.GetBlockSize()[1], self.grid)

    def _facts(self, band: int, source_units: list[str]) -> Facts:
        dataset, own = self._dataset, self._band
        bands = map(dataset.GetRasterBand, range(1, dataset.RasterCount + 1))
        lists = [
            dataset.GetMetadata_List(),
            own.GetMetadata_List(),
            own.GetMetadata_List("IMAGE_STRUCTURE"),
        ]
        return Facts(
            self.name,
            self.system and _with_vertical(self.system, dataset.GetSpatialRef()),
            gdal.GetDataTypeName(own.DataType),
            [gdal.GetColorInterpretationName(one.GetColorInterpretation()) for one in bands],
            [item for items in lists for item in items or [] if isinstance(item, str)],
            source_units,
            band=max(band, 0),
            has_transform=self.is_placed,
            masked=self._masked or bool(self._voids),
        )

    def use_windows(self, named: str | None, indexed: bool, feedback: Any) -> None:
        """Lets the engine read by windows if the file is tiled or, with `indexed`, has an index that is `named` or beside it."""
        path, found = indexed and (named or index.beside(self.source)), None
        if path and (named or os.path.exists(path) or not os.path.isfile(self.source)):
            self._inputs.protect(path)
            found = index.read(path)
            if found is None and (named or os.path.exists(path)):
                feedback.pushWarning(
                    f"the index {path} cannot be read, so the job runs without it; {ADVICE['prepare']}"
                )
        is_tiled = (
            self._dataset.GetDriver().ShortName == "GTiff"
            and self._band.GetBlockSize()[0] < self.grid.shape[1]
        )
        if found or (is_tiled and not self.source.startswith(("/vsizip", "/vsigzip", "/vsitar"))):
            self.grid = self.with_windows(found, stamped=bool(found))

    def with_windows(self, found: terrasight.Index | None, stamped: bool = True) -> terrasight.Grid:
        files = {name: index.stamp(name) for name in self._files if stamped}
        # The layer's own nodata values change the voids, as a change of its file would.
        files.update({"the layer's nodata": str(self._voids)} if self._voids else {})
        # A virtual raster's blocks say nothing of its sources', which are seldom larger than this.
        block = (
            (512, 512)
            if self._dataset.GetDriver().ShortName == "VRT"
            else self._band.GetBlockSize()[::-1]
        )
        return with_windows(
            self.grid,
            self.read,
            found,
            {"files": files, "block": block, "band": self._band.GetBand(), "name": self.name},
        )

    def holds(self, x: float, y: float) -> bool:
        col, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(self.transform), x, y)
        return 0 <= row < self.grid.shape[0] and 0 <= col < self.grid.shape[1]

    def _read(self, window: terrasight.Window) -> np.ndarray:
        place, heights = (
            (window.col, window.row, window.cols, window.rows),
            np.empty(window[2:], self.grid.dtype),
        )
        with checked(f"read {self.name}, which may be truncated or damaged"):
            if self._band.ReadAsArray(*place, buf_obj=heights) is None:
                raise RuntimeError("GDAL gave no reason")
            if self._masked:
                heights[self._band.GetMaskBand().ReadAsArray(*place) == 0] = np.nan
            self._band.FlushCache()
        for low, high in self._voids:
            heights[~(heights < low) & ~(heights > high)] = np.nan
        return heights

    def new_raster(
        self, driver: str, path: str, window: terrasight.Window, cell: str, options: list[str]
    ) -> Any:
        """An empty raster on a window of the terrain's grid."""
        kind = gdal.GetDataTypeByName(cell)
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
