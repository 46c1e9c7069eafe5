"""Layers and sinks of QGIS, which stand in for files. What the user has set on them counts."""

from __future__ import annotations

import itertools
import os
import re
from collections.abc import Callable, Iterator, Mapping
from typing import Any

from qgis.core import (
    Qgis,
    QgsFeature,
    QgsFeatureRequest,
    QgsFeatureSink,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsMesh,
    QgsVectorFileWriter,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)
from qgis.PyQt.QtCore import QMetaType, Qt, QVariant

from ..terrasight._host import Failure, Held
from . import systems
from .rasters import Raster
from .vectors import VectorFile, typed


def file_of(layer: Any) -> str | None:
    """The file that a layer is read from, if it has one."""
    path = re.split(r"[|?]", layer.source().removeprefix("file://"))[0]
    return path if os.path.isfile(path) or path.startswith("/vsi") else None


class RasterLayer(Held):
    """A raster layer as an input. What is needed is copied, since the layer may go during a job."""

    def __init__(self, layer: Any) -> None:
        self.title = layer.name()
        self.crs = systems.from_qgis(layer.crs())
        self.is_readable = layer.providerType() == "gdal"
        self.label, *self.options = layer.source().split("|option:")

        provider = layer.dataProvider()
        bands = range(1, layer.bandCount() + 1)
        self.uses_nodata = [provider.useSourceNoDataValue(band) for band in bands]
        self.void_ranges = [
            [(span.min(), span.max()) for span in provider.userNoDataValues(band)] for band in bands
        ]

    def open(self, primitive: str, request: Mapping[str, Any]) -> Raster:
        if primitive != "open_raster" or not self.is_readable:
            raise Failure(
                "it is a picture or a web map and has no heights; choose an elevation raster"
            )
        return _OpenRasterLayer(self, dict(request["settings"]))


class _OpenRasterLayer(Raster):
    def __init__(self, layer: RasterLayer, settings: Mapping[str, str]) -> None:
        super().__init__(layer.label, settings, layer.options)
        self._layer = layer

    def facts(self) -> dict[str, Any]:
        return {**super().facts(), "name": self._layer.title, "file_crs": super().crs()}

    def crs(self) -> str | None:
        return self._layer.crs

    def band(self, band: int) -> dict[str, Any]:
        facts = super().band(band)
        if band <= len(self._layer.void_ranges):
            facts["void_ranges"] = self._layer.void_ranges[band - 1]
            facts["nodata"] = facts["nodata"] if self._layer.uses_nodata[band - 1] else None
        return facts


def plain_value(value: Any) -> Any:
    """An attribute as a number, text or None."""
    if value is None or isinstance(value, QVariant):
        return None
    if isinstance(value, bool):
        return int(value)
    if isinstance(value, (int, float)):
        return value
    return value.toString(Qt.DateFormat.ISODate) if hasattr(value, "toString") else str(value)


class FeatureSource(Held):
    """Features with their selection, their edits and their joins."""

    def __init__(self, source: Any, layer: Any) -> None:
        self._source = source
        self._file = layer and file_of(layer)
        self.label = self._file or source.sourceName()
        self._unread: Iterator[Any] = iter(())

    def open(self, primitive: str, request: Mapping[str, Any]) -> FeatureSource:
        if primitive != "open_vector":
            raise Failure("it has features, and is no raster")
        return self

    def facts(self) -> dict[str, Any]:
        return {"name": self._source.sourceName(), "layers": [self._source.sourceName()]}

    def members(self) -> dict[str, Any]:
        if self._file is None:
            return {}
        try:
            return {"files": [self._file, *VectorFile(self._file, [], {}).members()["files"]]}
        except (Failure, RuntimeError):
            return {"files": [self._file]}

    def layer(self, layer: int) -> dict[str, Any]:
        kind = self._source.wkbType()
        return {
            "columns": self._source.fields().names(),
            "has_geometry": kind != QgsWkbTypes.Type.NoGeometry,
            "has_z": QgsWkbTypes.hasZ(kind),
            "crs": systems.from_qgis(self._source.sourceCrs()),
        }

    def count(self, layer: int) -> int:
        count = self._source.featureCount()
        return count if count >= 0 else sum(1 for _ in self._source.getFeatures())

    def read_features(self, layer: int, restart: bool, most: int) -> list[dict[str, Any]]:
        if restart:
            self._unread = self._source.getFeatures()
        return [_described(feature) for feature in itertools.islice(self._unread, most)]

    def close(self) -> None:
        self._unread = iter(())


class Snapshot:
    """The features of a layer as they are now. Another thread may read them, also once it is gone."""

    def __init__(self, layer: Any) -> None:
        self._features = QgsVectorLayerFeatureSource(layer)

        # These are the other methods of a source that `FeatureSource` calls.
        for method in ["sourceName", "sourceCrs", "fields", "wkbType", "featureCount"]:
            value = getattr(layer, method)()
            setattr(self, method, lambda value=value: value)

    def getFeatures(self) -> Any:
        return self._features.getFeatures(QgsFeatureRequest())


def _described(feature: Any) -> dict[str, Any]:
    geometry = feature.geometry()
    geometry.convertToStraightSegment()

    return {
        "id": feature.id(),
        "values": [plain_value(value) for value in feature.attributes()],
        "wkb": bytes(geometry.asWkb()).hex(),
    }


class MeshLayer(Held):
    def __init__(self, layer: Any) -> None:
        self._layer = layer
        self.label = file_of(layer) or layer.name()

    def open(self, primitive: str, request: Mapping[str, Any]) -> dict[str, Any]:
        if primitive != "read_mesh":
            raise Failure("it is a mesh")

        mesh = QgsMesh()
        self._layer.dataProvider().populateMesh(mesh)
        points = map(mesh.vertex, range(mesh.vertexCount()))
        return {
            "vertices": [(point.x(), point.y(), point.z()) for point in points],
            "faces": [mesh.face(index) for index in range(mesh.faceCount())],
            "crs": systems.from_qgis(self._layer.crs()),
        }


def _field(name: str, kind: str) -> QgsField:
    type_name = {"text": "String", "whole": "LongLong", "real": "Double"}[kind]
    if Qgis.QGIS_VERSION_INT < 33800:
        return QgsField(name, getattr(QVariant, type_name))
    return QgsField(name, getattr(QMetaType.Type, "QString" if kind == "text" else type_name))


class FeatureSink(Held):
    """An output that is no file of its own, such as a temporary layer or a table in a database."""

    def __init__(self, destination: str, create: Callable[..., tuple[Any, str]]) -> None:
        """`create` takes the fields, the type of geometry and the CRS, and gives a sink and its id."""
        self.label = destination
        self._create = create
        self._fields = QgsFields()
        self._sink: Any = None
        #: The id of the layer, once it has been created.
        self.id: str | None = None

    def open(self, primitive: str, request: Mapping[str, Any]) -> FeatureSink:
        if primitive != "create_table":
            raise Failure("it is a layer that is yet to be made")

        self._kinds = [kind for _, kind in request["columns"]]
        self._fields = QgsFields()
        for name, kind in request["columns"]:
            self._fields.append(_field(name, kind))

        shape = QgsWkbTypes.parseType(request["shape"])
        self._sink, self.id = self._create(self._fields, shape, systems.to_qgis(request["crs"]))
        return self

    def facts(self) -> dict[str, Any]:
        extension = os.path.splitext(self.label.split("|")[0])[1]
        return {"format": QgsVectorFileWriter.driverForExtension(extension)}

    def write_records(self, records: list[dict[str, Any]]) -> None:
        for record in records:
            feature = QgsFeature(self._fields)
            feature.setAttributes(typed(record["values"], self._kinds))
            if record["wkb"]:
                geometry = QgsGeometry()
                geometry.fromWkb(bytes.fromhex(record["wkb"]))
                feature.setGeometry(geometry)

            if not self._sink.addFeature(feature, QgsFeatureSink.Flag.FastInsert):
                raise Failure(self._sink.lastError())

    def finish(self) -> None:
        if not self._sink.flushBuffer():
            raise Failure(self._sink.lastError())

    def close(self) -> None:
        self._sink = None
