"""A terrain that is prepared once, by the rules of Processing."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
)

from .. import terrasight
from ..advice import ADVICE as DIALOG_ADVICE
from ..advice import sentence
from ..algorithm import Algorithm
from ..host import QgisHost, systems
from ..terrasight._call import Call
from ..terrasight._grid import keywords_of
from ..terrasight._jobs import OpenTerrain
from ..terrasight._layers import Files
from ..terrasight._library import advising
from ..values import Values

#: The panel has few settings, so it offers only the remedies that need no other.
ADVICE = {
    **dict.fromkeys(DIALOG_ADVICE, ""),
    **{
        key: DIALOG_ADVICE[key]
        for key in ["terrain_crs", "projection", "model", "surface", "cover", "prepare"]
    },
    "nodata": "add {} to the layer's nodata values",
    "max_distance": 'give a "Radius"',
    "memory": "allow at least {}",
}
FAILURES = (terrasight.Error, QgsProcessingException, OSError)

#: The options that the panel has for a view.
VIEW_OPTIONS = {"observer_height", "target_height", "max_distance", "model", "refraction"}


class Notes(QgsProcessingFeedback):
    """Keeps the warnings."""

    def __init__(self) -> None:
        super().__init__()
        self.warnings: list[str] = []

    def pushWarning(self, text: str) -> None:
        self.warnings.append(sentence(text))


def new_context() -> Any:
    context = QgsProcessingContext()
    context.setProject(QgsProject.instance())
    return context


def _options(parameters: dict[str, Any], names: set[str]) -> dict[str, Any]:
    algorithm = Algorithm("viewshed")
    algorithm.initAlgorithm()
    return Values(algorithm, parameters, new_context()).options(names)


class Scene:
    """A prepared terrain. It opens its own files, so that their layers may be removed at any time.

    Making one only takes notes of the layers. All that may wait for a disk or a server is in `prepare`.
    """

    terrain: terrasight.Terrain
    shape: tuple[int, int]
    transform: tuple[float, ...]
    crs: Any

    def __init__(self, parameters: dict[str, Any], indexed: bool) -> None:
        self.name = parameters["INPUT"].name()
        self.notes = Notes()
        self._options = _options(parameters, {"dem", "surface", "cover", "scratch"})
        self._is_indexed = indexed
        self._host = QgisHost(QgsProject.instance().transformContext())
        self._ways: list[tuple[Any, systems.Transformation]] = []

    def _log(self, level: int, message: str) -> None:
        if level >= logging.WARNING:
            self.notes.pushWarning(message)

    def prepare(self, progress: Callable[[float], bool]) -> None:
        options = self._options
        resources = {"progress": progress, "log": self._log, "scratch": options["scratch"]}
        opening = {"dem": options["dem"], "no_index": not self._is_indexed}

        with advising(ADVICE):
            self._ground = OpenTerrain(self._host, opening, Call({"log": self._log}))
            self.terrain = terrasight.Terrain._of(self._grid(), resources)

        self.shape = self._ground.shape
        self.transform = self._ground.transform
        self.crs = systems.to_qgis(self._ground.projjson)

    def _grid(self) -> terrasight.Grid:
        ground = self._ground
        surface = self._options.get("surface")
        covers = self._options.get("cover", [])

        grid = terrasight.Grid(
            ground.shape,
            ground.dtype,
            surface=surface and Files(surface, self._is_indexed),
            cover=[Files(cover, self._is_indexed) for cover in covers] or None,
            **keywords_of(ground),
        )
        grid._read_from(ground)
        return grid

    def keywords(self, parameters: dict[str, Any]) -> dict[str, Any]:
        return _options(parameters, VIEW_OPTIONS)

    def holds(self, x: float, y: float) -> bool:
        col, row = gdal.ApplyGeoTransform(gdal.InvGeoTransform(self.transform), x, y)
        return 0 <= row < self.shape[0] and 0 <= col < self.shape[1]

    def place(self, point: Any) -> systems.Point:
        """A point with a CRS, in the terrain's."""
        crs = point.crs()
        if not crs.isValid() or not self.crs.isValid():
            return point.x(), point.y()

        way = next((way for known, way in self._ways if known == crs), None)
        if way is None:
            way = self._host.open_transformation(systems.wkt(crs), systems.wkt(self.crs))
            self._ways.append((crs, way))
        with self._host.serving():
            return way.moved((point.x(), point.y()))


class Preparing(QgsTask):
    """`done` is called on the interface's thread, with what went wrong or with None."""

    def __init__(self, scene: Scene, done: Callable[[Preparing, Exception | None], None]) -> None:
        super().__init__(f"Preparing {scene.name} for the live viewshed")
        self.scene = scene
        self._done = done
        self._failure: Exception | None = None

    def _progress(self, done: float) -> bool:
        self.setProgress(100 * done)
        return not self.isCanceled()

    def run(self) -> bool:
        try:
            self.scene.prepare(self._progress)
        except FAILURES as cause:
            self._failure = cause
        return True

    def finished(self, has_run: bool) -> None:
        self._done(self, self._failure if has_run else terrasight.Cancelled())
