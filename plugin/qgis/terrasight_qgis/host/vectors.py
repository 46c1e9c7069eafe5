"""The primitives for vector files and sheets."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

from osgeo import gdal, ogr

from . import systems
from .gdal_calls import check, configured, required

_SHAPES = {"Point": ogr.wkbPoint, "LineString": ogr.wkbLineString, "Polygon": ogr.wkbPolygon}
_FIELD_TYPES = {"text": ogr.OFTString, "whole": ogr.OFTInteger64, "real": ogr.OFTReal}


def _as_stored(text: str | bytes) -> str | list[int]:
    """Text, or its bytes if it is not UTF-8. GDAL's bindings hand those over in one of two ways."""
    stored = text if isinstance(text, bytes) else text.encode(errors="surrogateescape")
    try:
        return stored.decode()
    except UnicodeDecodeError:
        return list(stored)


def _value(feature: Any, index: int) -> Any:
    if not feature.IsFieldSetAndNotNull(index):
        return None
    if feature.GetFieldType(index) == ogr.OFTReal:
        return feature.GetFieldAsDouble(index)
    return _as_stored(feature.GetFieldAsString(index))


def _described(feature: Any) -> dict[str, Any]:
    shape = feature.GetGeometryRef()
    if shape is not None and shape.HasCurveGeometry():
        shape = shape.GetLinearGeometry()

    return {
        "id": feature.GetFID(),
        "values": [_value(feature, index) for index in range(feature.GetFieldCount())],
        "wkb": "" if shape is None else bytes(shape.ExportToIsoWkb()).hex(),
    }


class VectorFile:
    def __init__(self, name: str, options: list[str], settings: Mapping[str, str]) -> None:
        self._name = name
        self._settings = settings
        flags = gdal.OF_VECTOR | gdal.OF_VERBOSE_ERROR

        with configured(settings):
            self._dataset = dataset = required(gdal.OpenEx(name, flags, open_options=options))
            self._layers = [dataset.GetLayerByIndex(i) for i in range(dataset.GetLayerCount())]

    def facts(self) -> dict[str, Any]:
        return {
            "name": self._name,
            "format": self._dataset.GetDriver().ShortName,
            "layers": [layer.GetName() for layer in self._layers],
        }

    def members(self) -> dict[str, Any]:
        return {"files": self._dataset.GetFileList() or []}

    def layer(self, layer: int) -> dict[str, Any]:
        own = self._layers[layer]

        with configured(self._settings):
            return {
                "columns": [_as_stored(field.GetName()) for field in own.schema],
                "key": own.GetFIDColumn(),
                "has_raw_text": not own.TestCapability(ogr.OLCStringsAsUTF8),
                "has_geometry": own.GetGeomType() != ogr.wkbNone,
                "has_z": bool(ogr.GT_HasZ(own.GetGeomType())),
                "crs": systems.from_gdal(own.GetSpatialRef()),
            }

    def count(self, layer: int) -> int:
        with configured(self._settings):
            return max(self._layers[layer].GetFeatureCount(), 0)

    def read_features(self, layer: int, restart: bool, most: int) -> list[dict[str, Any]]:
        own = self._layers[layer]
        features: list[dict[str, Any]] = []

        with configured(self._settings):
            if restart:
                own.ResetReading()
            while len(features) < most and (feature := own.GetNextFeature()) is not None:
                features.append(_described(feature))

        check()
        return features

    def close(self) -> None:
        self._layers = []
        self._dataset = None


class Sink:
    """A file with one layer that is being written."""

    def __init__(self, request: Mapping[str, Any]) -> None:
        self._format = request["format"]
        self._kinds = [kind for _, kind in request["columns"]]
        driver = gdal.GetDriverByName(self._format)
        system = request["crs"] and systems.parse(request["crs"])

        self._dataset = dataset = required(
            driver.Create(request["name"], 0, 0, 0, gdal.GDT_Unknown, request["options"])
        )
        shape = _SHAPES[request["shape"]]
        options = request["layer_options"]
        self._layer = required(dataset.CreateLayer(request["layer"], system, shape, options))
        for name, kind in request["columns"]:
            self._layer.CreateField(ogr.FieldDefn(name, _FIELD_TYPES[kind]))
        check()

        # Without a transaction, a database would sync each record.
        self._in_transaction = dataset.TestCapability(ogr.ODsCTransactions)
        if self._in_transaction:
            dataset.StartTransaction()

    def facts(self) -> dict[str, Any]:
        return {"format": self._format}

    def write_records(self, records: list[dict[str, Any]]) -> None:
        definition = self._layer.GetLayerDefn()

        # Some formats put fields of their own first.
        first = max(definition.GetFieldCount() - len(self._kinds), 0)

        for record in records:
            feature = ogr.Feature(definition)
            for index, value in enumerate(typed(record["values"], self._kinds), first):
                if value is None:
                    feature.SetFieldNull(index)
                elif isinstance(value, int):
                    feature.SetFieldInteger64(index, int(value))
                else:
                    feature.SetField(index, value)

            if record["wkb"] and definition.GetGeomFieldCount():
                feature.SetGeometry(ogr.CreateGeometryFromWkb(bytes.fromhex(record["wkb"])))

            self._layer.CreateFeature(feature)

        check()

    def finish(self) -> None:
        if self._in_transaction:
            self._dataset.CommitTransaction()
        self.close()
        check()

    def close(self) -> None:
        self._layer = self._dataset = None


def typed(values: list[Any], kinds: list[str]) -> list[Any]:
    """The values of a record, with None for NaN. JSON has NaN and infinity as text."""
    numbers = [float(value) if kind == "real" else value for value, kind in zip(values, kinds)]
    return [None if isinstance(value, float) and math.isnan(value) else value for value in numbers]
