"""Turns the values of an algorithm's parameters into the options of its job."""

from __future__ import annotations

import os
import re
from typing import Any

from qgis.core import (
    QgsProcessingException,
    QgsProcessingUtils,
    QgsRasterFileWriter,
    QgsRasterLayer,
    QgsVectorLayer,
)

from .host import layers, systems
from .parameters import RANGES, Z_USES, choices_of, columns_of, name_of, offered
from .terrasight._declarations import Option

#: A destination that begins with the name of a provider, as "memory:" does. A drive has one letter.
_PROVIDER = re.compile(r"\w\w+:")


class Values:
    """The parameters of one run."""

    def __init__(self, algorithm: Any, parameters: dict[str, Any], context: Any) -> None:
        self._algorithm = algorithm
        self._parameters = parameters
        self._context = context
        self._job = algorithm.name()

    def _get(self, kind: str, name: str, *more: Any) -> Any:
        """A parameter by one of QGIS's parameterAs… methods."""
        read = getattr(self._algorithm, f"parameterAs{kind}")
        return read(self._parameters, name, self._context, *more)

    def _text(self, name: str) -> str | None:
        return self._get("String", name) or None

    def _number(self, name: str) -> float | None:
        return self._get("Double", name) if self._text(name) else None

    def _chosen(self, name: str, choices: dict[str, Any]) -> Any:
        return list(choices.values())[self._get("Enum", name)]

    def options(self, only: set[str] | None = None) -> dict[str, Any]:
        """Every option that is not left at its default, or just those of `only`."""
        options: dict[str, Any] = {}
        for option in offered(self._job):
            if only is None or option.name in only:
                options.update(self._for_option(option))

        # As in gdal:viewshed, a maximum distance of 0 is none.
        if not options.get("max_distance"):
            options.pop("max_distance", None)
        # The dialog always has a height, so an altitude takes its place.
        if options.get("observer_altitude") is not None:
            options.pop("observer_height", None)
        if "scratch" in options:
            options["scratch"] = options["scratch"] or QgsProcessingUtils.tempFolder()

        return {name: value for name, value in options.items() if value is not None}

    def _for_option(self, option: Option) -> dict[str, Any]:
        name = name_of(self._job, option)

        if option.kind == "point":
            return self._point(name)
        if option.kind == "new_raster":
            return self._new_raster(name)
        return {option.name: self._value(option, name)}

    def _value(self, option: Option, name: str) -> Any:
        special = {"field": self._fields, "target_field": self._target_fields, "tin": self._mesh}
        if option.name in special:
            return special[option.name]()

        if option.name in RANGES:
            names, _, defaults, _ = zip(*RANGES[option.name])
            ends = tuple(map(self._number, names))
            return None if ends == defaults else ends

        if option.kind == "choices":
            listed = list(choices_of(option).values())

            # QGIS would read a list that is not given as its first choice.
            is_given = self._parameters.get(name) not in [None, "", []]
            return [listed[index] for index in self._get("Enums", name)] if is_given else None

        if choices := choices_of(option):
            return self._chosen(name, choices)

        kind = option.kind
        if kind == "flag":
            return self._get("Boolean", name)
        if kind in ["whole", "size"]:
            return self._whole(option, name)

        if kind in ["number", "share", "length", "altitude"]:
            number = self._number(name)
            return None if number == option.default_number else number

        if kind == "column_or_length":
            return self._text(f"{name}_FIELD") or self._number(name)
        if kind in ["new_folder", "new_picture"]:
            return self._get("FileOutput", name)
        if option.name == "at_crs":
            return systems.wkt(self._get("Crs", name)) if self._parameters.get(name) else None

        if kind == "texts":
            return (self._text(name) or "").replace("|", " ").split()
        if kind in ["file", "folder"]:
            return self._get("FileOutput" if name == "OUTPUT" else "File", name) or None

        readers = {
            "raster": self._raster,
            "layer": self._features,
            "layers": self._many_features,
            "covers": self._covers,
            "new_table": self._new_table,
        }
        return readers.get(kind, self._text)(name)

    def _whole(self, option: Option, name: str) -> int | None:
        number = self._number(name)
        # QGIS has 0 or -1 for a band that is not set.
        if number is None or (option.name == "band" and number < 1):
            return None
        return int(number) << 20 if option.kind == "size" else int(number)

    def _fields(self) -> list[str]:
        picked = {one: self._text(f"{one.upper()}_FIELD") for one in columns_of(self._job)}
        fields = [f"{setting}={column}" for setting, column in picked.items() if column]

        if setting := self._chosen("Z_AS", Z_USES):
            fields.append(f"{setting}=@z")
        return fields

    def _target_fields(self) -> list[str]:
        has_z = self._get("Boolean", "TARGETS_Z")
        picked = {
            "target_height": "@z" if has_z else self._text("TARGETS_HEIGHT_FIELD"),
            "target_altitude": self._text("TARGETS_ALTITUDE_FIELD"),
            "id": self._text("TARGETS_ID_FIELD"),
        }
        return [f"{setting}={column}" for setting, column in picked.items() if column]

    def _point(self, name: str) -> dict[str, Any]:
        point = self._get("Point", name)
        crs = self._get("PointCrs", name)
        given = self._parameters.get(name)

        # QGIS reports the project's CRS for a point that states none, though it is in the
        # terrain's.
        if isinstance(given, str):
            is_stated = "[" in given
        else:
            is_stated = hasattr(given, "crs") or point != self._get("Point", name, self._own_crs())

        map_crs = systems.wkt(crs) if is_stated and crs.isValid() else None
        return {"at": (point.x(), point.y()), "map_crs": map_crs}

    def _own_crs(self) -> Any:
        terrain = self._get("Layer", "INPUT")
        return terrain.crs() if terrain else systems.to_qgis(None)

    def _is_bare_file(self, name: str, layer: Any) -> bool:
        """Whether a parameter names a file, and no layer of the project on which the user may have
        set something. The engine then reads the file itself, as it does for the command."""
        given = self._parameters.get(name)
        if not isinstance(given, str) or not given:
            return False
        if layer is None:
            return True

        project = self._context.project()
        return os.path.isfile(given) and not (project and project.mapLayer(layer.id()))

    def _raster(self, name: str) -> Any:
        layer = self._get("RasterLayer", name)

        # QGIS takes a CRS and nodata values from a style file beside the raster, so its layer comes
        # first.
        is_usable = layer is not None and layer.bandCount() > 0 and not _is_archive(layer.source())
        if not is_usable and self._is_bare_file(name, layer):
            return self._parameters[name]
        return layer and layers.RasterLayer(layer)

    def _mesh(self) -> Any:
        layer = self._get("MeshLayer", "INPUT")
        return self._text("INPUT") if layer is None else layers.MeshLayer(layer)

    def _features(self, name: str) -> Any:
        layer = self._get("VectorLayer", name)

        # Of several layers QGIS takes the first, and on a terrain without a CRS it ignores theirs.
        is_plain = layer is None or not layer.isSpatial()
        is_single = layer is not None and len(layer.dataProvider().subLayers()) <= 1
        if self._is_bare_file(name, layer) and (
            is_plain or (is_single and self._own_crs().isValid())
        ):
            return self._parameters[name]

        source = self._get("Source", name)
        return None if source is None else layers.FeatureSource(source, layer)

    def _loaded(self, name: str, kind: str) -> list[Any]:
        """The layers of a list. `kind` is what a message calls one of them."""
        chosen = self._parameters.get(name) or []
        loaded = self._get("LayerList", name)

        # QGIS leaves out those that it cannot load.
        if len(loaded) < (len(chosen) if isinstance(chosen, list) else 1):
            raise QgsProcessingException(f"A {kind} cannot be loaded; check each of {chosen}.")
        return loaded

    def _many_features(self, name: str) -> list[Any] | None:
        chosen = self._parameters.get(name) or []
        if not isinstance(chosen, list):
            chosen = [chosen]

        def features(given: Any) -> Any:
            # The engine reads a file that is no layer of the project, as it does for the command.
            if isinstance(given, str) and os.path.isfile(given) and not self._is_in_project(given):
                return given

            (layer,) = Values(self._algorithm, {name: [given]}, self._context)._loaded(
                name, "layer"
            )
            return layers.FeatureSource(layers.Snapshot(layer), layer)

        return list(map(features, chosen)) or None

    def _is_in_project(self, source: str) -> bool:
        project = self._context.project()
        return bool(project) and any(one.source() == source for one in project.mapLayers().values())

    def _covers(self, name: str) -> list[Any]:
        loaded = self._loaded(name, "cover")

        own_heights = self._own_heights(
            [layer.name() for layer in loaded if isinstance(layer, QgsVectorLayer)]
        )
        return [self._cover(layer, own_heights.get(layer.name())) for layer in loaded]

    def _own_heights(self, names: list[str]) -> dict[str, str]:
        """The height or the column that the user gave each layer of shapes, by the layer's name."""
        heights = {}

        for item in filter(None, (self._text("COVER_HEIGHTS") or "").split("|")):
            name, _, height = map(str.strip, item.rpartition("="))
            if name not in names:
                raise QgsProcessingException(
                    f'"{item}" names no cover of shapes; write NAME=HEIGHT or NAME=COLUMN with one of {", ".join(names)}.'
                )
            heights[name] = height
        return heights

    def _cover(self, layer: Any, own_height: str | None) -> Any:
        if isinstance(layer, QgsRasterLayer):
            return layers.RasterLayer(layer)
        if not isinstance(layer, QgsVectorLayer):
            raise QgsProcessingException(
                f"{layer.name()} is no cover; choose a raster, polygons or lines."
            )

        shapes = layers.FeatureSource(layers.Snapshot(layer), layer)
        if own_height:
            return {"file": shapes, "field_or_height": own_height}
        return {
            "file": shapes,
            "field": self._text("COVER_FIELD"),
            "height": self._number("COVER_HEIGHT"),
        }

    def _new_raster(self, name: str) -> dict[str, Any]:
        path = self._get("OutputLayer", name)

        # Newer QGIS lets the user pick a format that shares its extension with another, such as
        # COG.
        has_choice = hasattr(self._algorithm, "parameterAsOutputRasterFormat")
        driver = self._get("OutputRasterFormat", name) if has_choice else None
        if not QgsRasterFileWriter.driverForExtension(os.path.splitext(path)[1]):
            driver = driver or "GTiff"
        return {"out": path, "format": driver or None}

    def _new_table(self, name: str) -> Any:
        given: Any = self._parameters.get(name)
        destination = given
        is_customised = False
        if hasattr(given, "sink"):
            destination, _ = given.sink.valueAsString(self._context.expressionContext())
            encoding = {"fileEncoding": given.createOptions.get("fileEncoding", "UTF-8")}
            is_customised = (
                given.useRemapping()
                or given.createOptions.keys() > encoding.keys()
                or encoding["fileEncoding"] not in ["UTF-8", "System"]
            )

        if not destination:
            return None

        is_file = (
            isinstance(destination, str)
            and os.path.splitext(destination)[1]
            and not _PROVIDER.match(destination)
            and "|" not in destination
        )
        if is_file and not is_customised:
            return self._get("OutputLayer", name)
        return layers.FeatureSink(
            str(destination), lambda *layout: self._get("Sink", name, *layout)
        )


def _is_archive(source: str) -> bool:
    return source.lower().endswith((".zip", ".gz"))
