"""Lists the files that a run reads, and the layers that replacing a file would drop."""

from __future__ import annotations

import html
import os
import re
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingException

from .gdal_calls import attempted, try_open
from .terrasight._facts import COMPUTING, SAMPLED
from .terrasight._library import call, strings

VIRTUAL = ["VRT", "OGR_VRT", "GTI", "DERIVED"]
REMOTE = re.compile(r"://|/vsi(curl|s3|gs|az|adls|oss|swift)")


class Inputs:
    """The engine checks that none is truncated, and that no output replaces one."""

    def __init__(self) -> None:
        self._files: list[str] = []
        self._protected: list[str] = []
        self._opened: set[str] = set()

    def add(self, dataset: Any) -> list[str]:
        """Adds a dataset's files. Gives the unit of heights that each source of a virtual raster states."""
        start, units = len(self._files), self._visit(dataset)
        call("check_files", strings(self._files[start:]), None)
        return units

    def _visit(self, dataset: Any) -> list[str]:
        own, itself = dataset.GetFileList() or [], dataset.GetDescription()
        self._files += own
        if dataset.GetDriver().ShortName not in VIRTUAL:
            return []
        xml = html.unescape("".join(dataset.GetMetadata("xml:VRT") or []))
        # GDAL's list leaves out the files in sources such as NETCDF:"dem.nc":z.
        named = " ".join(
            re.findall(r"<Source(?:Filename|Dataset)[^>]*>([^<]*:[^<]*)<", xml)
        ).replace("vrt://", "")
        words = {*named.split('"'), *re.split("[:? ]", named)}
        parts = [
            path
            for word in words
            for path in [word, os.path.join(os.path.dirname(itself), word)]
            if os.path.isfile(path)
        ]
        self._files += parts
        units: list[str] = []
        step = len(own) // SAMPLED + 1
        for index, name in enumerate(own + parts):
            is_plain = name.lower().endswith((".tif", ".tiff"))
            if (
                name == itself
                or REMOTE.search(name)
                or os.path.realpath(name) in self._opened
                or (is_plain and index % step)
            ):
                continue
            self._opened.add(os.path.realpath(name))
            if source := try_open(name):
                inherited, stated = (
                    self._visit(source),
                    source.RasterCount and source.GetRasterBand(1).GetUnitType(),
                )
                units += [stated] if stated else inherited or [""]
        return [] if re.search(COMPUTING, xml) else units

    def add_layer(self, layer: Any) -> None:
        path = layer.dataProvider() and re.split(r"[|?]", layer.source().removeprefix("file://"))[0]
        if path and (os.path.isfile(path) or path.startswith("/vsi")) and not REMOTE.search(path):
            self._files.append(path)
            if dataset := try_open(path):
                self._visit(dataset)

    def count(self) -> int:
        return len(self._files)

    def since(self, count: int) -> list[str]:
        """The files that were added after there were so many."""
        return self._files[count:]

    def protect(self, path: str) -> None:
        """Adds a file that may be damaged, and is only not to be replaced."""
        self._protected.append(os.path.realpath(path))

    def guard(self, path: str) -> None:
        """Refuses an output that would replace an input, or layers that are not its own."""
        call("check_files", strings(self._files), strings([path]))
        if os.path.realpath(path) in self._protected:
            raise QgsProcessingException(
                f"{path} is an input of this job; give the output another name."
            )
        if others := _other_layers(Path(path)):
            raise QgsProcessingException(
                f"{path} also holds {', '.join(others)}, which replacing it would drop; give the output a file of its own."
            )


def _other_layers(path: Path) -> list[str]:
    dataset = (
        path.is_file()
        and path.suffix.lower() not in [".tif", ".tiff", ".csv", ".gpx"]
        and try_open(str(path))
    )
    if not dataset:
        return []
    driver, names = dataset.GetDriver(), set()
    with attempted():
        if driver.GetMetadataItem("DCAP_MULTIPLE_VECTOR_LAYERS") or driver.ShortName in [
            "XLSX",
            "ODS",
            "KML",
        ]:
            names |= {dataset.GetLayer(index).GetName() for index in range(dataset.GetLayerCount())}
        if driver.ShortName == "GPKG":
            tables = dataset.ExecuteSQL("SELECT table_name FROM gpkg_contents")
            names |= {table.GetField(0) for table in tables}
            dataset.ReleaseResultSet(tables)
        else:
            names |= {name.rpartition(":")[2] for name, _ in dataset.GetSubDatasets()}

    def key(name: str) -> str:
        """Drivers launder names, each in its own way."""
        return re.sub(r"[\W_]", "", name.lower())

    return sorted(
        name for name in names if key(name) != key(path.stem) and name != "ogr_empty_table"
    )
