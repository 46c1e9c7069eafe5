"""The primitives for raster files."""

from __future__ import annotations

import os
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from osgeo import gdal

from ..terrasight._host import NUMPY_TYPES, Buffer, Failure
from . import systems
from .gdal_calls import check, configured, required


def _items(source: Any, domain: str = "") -> list[str]:
    return [item for item in source.GetMetadata_List(domain) or [] if isinstance(item, str)]


class Raster:
    def __init__(self, name: str, settings: Mapping[str, str], options: Sequence[str] = ()) -> None:
        # The engine reads on one thread here, so GDAL decodes on several. Those threads would not
        # try a failed request to a server again.
        is_local_tiff = name.lower().endswith((".tif", ".tiff")) and os.path.isfile(name)
        threads = ["NUM_THREADS=ALL_CPUS"] if is_local_tiff else []
        flags = gdal.OF_RASTER | gdal.OF_VERBOSE_ERROR

        self._file = name
        self._settings = settings
        with configured(settings):
            self._dataset = required(gdal.OpenEx(name, flags, open_options=[*options, *threads]))

    def _band(self, number: int) -> Any:
        if not 1 <= number <= self._dataset.RasterCount:
            raise Failure(f"there is no band {number}")
        return self._dataset.GetRasterBand(number)

    def facts(self) -> dict[str, Any]:
        dataset = self._dataset
        driver = dataset.GetDriver().ShortName
        bands = map(self._band, range(1, dataset.RasterCount + 1))
        colours = [band.GetColorInterpretation() for band in bands]

        return {
            "name": self._file,
            "format": driver,
            "file": self._file,
            "rows": dataset.RasterYSize,
            "cols": dataset.RasterXSize,
            "transform": dataset.GetGeoTransform(can_return_null=True),
            "colours": list(map(gdal.GetColorInterpretationName, colours)),
            "metadata": _items(dataset),
            "subdatasets": []
            if driver == "GTiff"
            else [one for one, _ in dataset.GetSubDatasets()],
            "is_drawn_downwards": True,
        }

    def crs(self) -> str | None:
        return systems.from_gdal(self._dataset.GetSpatialRef())

    def band(self, band: int) -> dict[str, Any]:
        own = self._band(band)
        structure = _items(own, "IMAGE_STRUCTURE") + _items(self._dataset, "IMAGE_STRUCTURE")

        return {
            "data_type": gdal.GetDataTypeName(own.DataType),
            "block": own.GetBlockSize()[::-1],
            "nodata": own.GetNoDataValue(),
            "scale": own.GetScale(),
            "offset": own.GetOffset(),
            "unit": own.GetUnitType() or "",
            "mask_flags": own.GetMaskFlags(),
            "metadata": _items(own) + structure,
        }

    def members(self) -> dict[str, Any]:
        xml = "".join(_items(self._dataset, "xml:VRT"))
        return {"files": self._dataset.GetFileList() or [], "xml": xml}

    def strip(self, index: int) -> list[int] | None:
        keys = [f"BLOCK_{what}_0_{index}" for what in ["OFFSET", "SIZE"]]
        numbers = [self._band(1).GetMetadataItem(key, "TIFF") for key in keys]
        return [int(number) for number in numbers] if all(numbers) else None

    def read_window(self, buffer: Buffer, **request: Any) -> None:
        band = self._band(request["band"])
        band = band.GetMaskBand() if request["mask"] else band
        row, col, rows, cols = request["window"]

        cells = np.empty(request["size"], NUMPY_TYPES[request["type"]])
        with configured(self._settings):
            is_read = band.ReadAsArray(col, row, cols, rows, buf_obj=cells) is not None
        check()
        if not is_read:
            raise Failure("GDAL gave no reason")
        buffer.fill(cells)

        if request["is_final"]:
            band.FlushCache()

    def close(self) -> None:
        self._dataset = None


class Sink:
    """A GeoTIFF that is being written."""

    def __init__(self, request: Mapping[str, Any]) -> None:
        size = request["cols"], request["rows"], len(request["bands"])
        kind = gdal.GetDataTypeByName(request["type"])
        driver = gdal.GetDriverByName("GTiff")
        dataset = required(driver.Create(request["name"], *size, kind, request["options"]))
        self._dataset = dataset

        if request["transform"]:
            dataset.SetGeoTransform(request["transform"])
        if request["crs"]:
            dataset.SetSpatialRef(systems.parse(request["crs"]))
        for key, value in request["metadata"]:
            dataset.SetMetadataItem(key, value)
        for number, band in enumerate(request["bands"], 1):
            _describe(dataset.GetRasterBand(number), band)

        check()

    def facts(self) -> None:
        pass

    def write_window(self, buffer: Buffer, **request: Any) -> None:
        row, col, rows, cols = request["window"]
        cells = buffer.copy(NUMPY_TYPES[request["type"]]).reshape(rows, cols)

        band = self._dataset.GetRasterBand(request["band"])
        band.WriteArray(cells, col, row)
        band.FlushCache()
        check()

    def finish(self) -> None:
        self.close()
        check()

    def close(self) -> None:
        self._dataset = None


def _describe(band: Any, wanted: Mapping[str, Any]) -> None:
    band.SetDescription(wanted["description"])
    band.SetUnitType(wanted["unit"])
    if wanted["nodata"] is not None:
        band.SetNoDataValue(float(wanted["nodata"]))

    if wanted["palette"]:
        table = gdal.ColorTable()
        for value, colour in enumerate(wanted["palette"]):
            table.SetColorEntry(value, (*colour, 255))
        band.SetColorTable(table)


def copy(request: Mapping[str, Any]) -> None:
    source = required(gdal.Open(request["from"]))
    driver = request["format"]
    options = request["options"]

    if request["in_degrees"]:
        arguments = "-t_srs EPSG:4326 -r near -dstnodata None -wo INIT_DEST=0 -of".split()
        arguments += [driver, *(word for option in options for word in ["-co", option])]
        required(gdal.Warp(request["to"], source, options=arguments))
    else:
        required(gdal.GetDriverByName(driver).CreateCopy(request["to"], source, 0, options))
    check()
