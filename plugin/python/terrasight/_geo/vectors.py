"""The primitives for vector files and sheets, through pyogrio."""

from __future__ import annotations

import contextlib
import glob
import math
import os
import warnings
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import pyproj

from .._host import Failure
from .systems import projjson

#: These formats keep one layer in several files of one name.
SPLIT_FORMATS = ["ESRI Shapefile", "MapInfo File"]
#: The extensions of the files that they have.
SPLIT_EXTENSIONS = "shp shx dbf prj cpg qix sbn sbx tab dat map id ind mif mid".split()

_COLUMN_TYPES = {"text": object, "whole": np.int64, "real": np.float64}


@contextlib.contextmanager
def _calling(settings: Mapping[str, str]) -> Iterator[None]:
    """Runs pyogrio with the settings that the user has not set, and turns its errors into failures."""
    ours = {key: settings[key] for key in settings if pyogrio.get_gdal_config_option(key) is None}
    pyogrio.set_gdal_config_options(ours)

    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            yield
    except (RuntimeError, ValueError) as cause:
        raise Failure(cause) from None
    finally:
        pyogrio.set_gdal_config_options(dict.fromkeys(ours))


def _keywords(options: list[str]) -> dict[str, str]:
    return dict(option.split("=", 1) for option in options)


def _plain(value: Any) -> Any:
    """A value of a column as a number, text or None."""
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return None
    if isinstance(value, bool):
        return int(value)
    return value if isinstance(value, (int, float)) else str(value)


class VectorFile:
    def __init__(self, name: str, options: list[str], settings: Mapping[str, str]) -> None:
        self._name = name
        self._options = _keywords(options)
        self._settings = settings
        self._unread: list[dict[str, Any]] = []

        with _calling(settings):
            self._layers = [layer for layer, _ in pyogrio.list_layers(name)]
            self._format = self._info(0)["driver"] if self._layers else ""

    def _info(self, layer: int, **options: Any) -> dict[str, Any]:
        with _calling(self._settings):
            return pyogrio.read_info(self._name, layer, **options, **self._options)

    def facts(self) -> dict[str, Any]:
        return {"name": self._name, "format": self._format, "layers": self._layers}

    def members(self) -> dict[str, Any]:
        files = [self._name]
        if self._format in SPLIT_FORMATS:
            alike = glob.glob(glob.escape(os.path.splitext(self._name)[0]) + ".*")
            files += [file for file in alike if file.rpartition(".")[2].lower() in SPLIT_EXTENSIONS]
        return {"files": files}

    def layer(self, layer: int) -> dict[str, Any]:
        info = self._info(layer)
        geometry = info["geometry_type"]

        return {
            "columns": [_as_stored(name, info["encoding"]) for name in info["fields"]],
            "key": info.get("fid_column") or "",
            "has_raw_text": not _is_utf8(info["encoding"]),
            "has_geometry": geometry is not None,
            "has_z": geometry is not None and geometry.endswith(" Z"),
            "crs": projjson(info["crs"]),
        }

    def count(self, layer: int) -> int:
        return int(self._info(layer, force_feature_count=True)["features"])

    def read_features(self, layer: int, restart: bool, most: int) -> list[dict[str, Any]]:
        # pyogrio opens the file for each read, so the layer is read once and handed over in parts.
        if restart:
            self._unread = self._read_all(layer)[::-1]
        return [self._unread.pop() for _ in range(min(most, len(self._unread)))]

    def _read_all(self, layer: int) -> list[dict[str, Any]]:
        with _calling(self._settings):
            info, ids, shapes, columns = pyogrio.raw.read(
                self._name, layer, return_fids=True, datetime_as_string=True, **self._options
            )

        stored = [
            [_as_stored(_plain(value), info["encoding"]) for value in column.tolist()]
            for column in columns
        ]

        return [
            {
                "id": number,
                "values": [column[row] for column in stored],
                "wkb": "" if shapes is None or shapes[row] is None else shapes[row].hex(),
            }
            for row, number in enumerate(ids.tolist())
        ]

    def close(self) -> None:
        pass


def _is_utf8(encoding: str) -> bool:
    return encoding.upper().replace("-", "") == "UTF8"


def _as_stored(value: Any, encoding: str) -> Any:
    """Text as the bytes that the file has, where pyogrio has only assumed their encoding."""
    if isinstance(value, str) and not value.isascii() and not _is_utf8(encoding):
        return list(value.encode(encoding))
    return value


def writable_formats(name: str | None, path: str) -> list[str]:
    writable = pyogrio.list_drivers(write=True)
    if name is not None:
        return [driver for driver in writable if driver.lower() == name.lower()]

    # The public function refuses an extension that several drivers share.
    return [driver for driver in pyogrio._ogr._get_drivers_for_path(path) if driver in writable]


class Sink:
    """A layer whose records are gathered, since pyogrio writes a file in one call."""

    def __init__(self, request: Mapping[str, Any]) -> None:
        self._request = request
        self._columns: list[list[Any]] = [[] for _ in request["columns"]]
        self._shapes: list[bytes | None] = []

    def facts(self) -> dict[str, Any]:
        return {"format": self._request["format"]}

    def write_records(self, records: list[dict[str, Any]]) -> None:
        for record in records:
            self._shapes.append(bytes.fromhex(record["wkb"]) or None)
            for column, value in zip(self._columns, record["values"]):
                column.append(value)

    def finish(self) -> None:
        request = self._request
        names, kinds = zip(*request["columns"])
        columns: list[np.ndarray] = [
            np.array(own, _COLUMN_TYPES[kind]) for own, kind in zip(self._columns, kinds)
        ]

        # pyogrio sets this option itself, from its own argument.
        layer_options = _keywords(request["layer_options"])
        layer_options.pop("ENCODING", None)

        with _calling({}):
            pyogrio.raw.write(
                request["name"],
                np.array(self._shapes, object),
                columns,
                names,
                layer=request["layer"],
                driver=request["format"],
                geometry_type=request["shape"],
                crs=request["crs"] and pyproj.CRS.from_json(request["crs"]).to_wkt(),
                encoding="UTF-8",
                promote_to_multi=False,
                dataset_options=_keywords(request["options"]),
                layer_options=layer_options,
            )

    def close(self) -> None:
        pass
