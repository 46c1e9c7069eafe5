"""What the algorithms share: their description, and the way from parameters to the engine's keywords."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any

from qgis.core import QgsCsException, QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingUtils
from qgis.PyQt.QtGui import QIcon

from . import terrasight
from .parameters import VALUES, definitions
from .rasters import Dem

ICON = str(Path(__file__).with_name("icon.svg"))
UNITS = "<p>Lengths are metres, whatever the units of the layer. Curvature and refraction apply whenever its CRS is known.</p>"
FIELDS = (
    "<p>Fields override the parameters for each observer: observer_height, observer_altitude, target_height, "
    "min_distance, max_distance, azimuth_from, azimuth_to, pitch_low, pitch_high and weight. Those of ArcGIS (OFFSETA…) "
    "and of Visibility Analysis (observ_hgt…) work too. The log says which were used.</p>"
)


class Job:
    """One run of an algorithm."""

    def __init__(self, algorithm: Algorithm, parameters: dict[str, Any], context: Any, feedback: Any) -> None:
        self.algorithm, self.parameters, self.context, self.feedback = algorithm, parameters, context, feedback
        layer = algorithm.parameterAsRasterLayer(parameters, "INPUT", context)
        if layer is None:
            raise QgsProcessingException(algorithm.invalidRasterError(parameters, "INPUT"))
        band = algorithm.parameterAsInt(parameters, "BAND", context)
        self.dem = Dem(layer, band or None, self.number("NODATA"), self.choice("Z_UNIT"))

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """A parameter by one of QGIS's parameterAs… methods; None if the algorithm does not have it."""
        if self.algorithm.parameterDefinition(name) is None:
            return None
        return getattr(self.algorithm, f"parameterAs{kind}")(self.parameters, name, self.context, *more)

    def number(self, name: str) -> float | None:
        return self.get("Double", name) if self.get("String", name) else None

    def choice(self, name: str) -> Any:
        index = self.get("Enum", name)
        return None if index is None else VALUES[name][index]

    def point(self) -> tuple[float, float]:
        point = self.get("Point", "OBSERVER", self.dem.crs)
        return point.x(), point.y()

    def _log(self, level: int, message: str) -> None:
        # The engine names the command line's options; here they are parameters.
        message = in_our_words(message)
        if level >= logging.WARNING:
            self.feedback.pushWarning(message)
        elif level >= logging.INFO:
            self.feedback.pushInfo(message)

    def resources(self, start: float = 0, end: float = 100) -> dict[str, Any]:
        """The keywords of any call, which takes the progress bar from `start` to `end`."""

        def progress(done: float) -> bool:
            self.feedback.setProgress(start + (end - start) * done)
            return not self.feedback.isCanceled()

        megabytes, scratch = self.number("MEMORY"), self.get("File", "SCRATCH") or QgsProcessingUtils.tempFolder()
        memory = megabytes and int(megabytes) << 20
        return {
            "threads": self.number("THREADS"),
            "memory": memory,
            "scratch": scratch,
            "progress": progress,
            "log": self._log,
        }

    def keywords(self, start: float = 0) -> dict[str, Any]:
        """Every keyword for which the algorithm has a parameter."""
        names = [
            "OBSERVER_HEIGHT",
            "OBSERVER_ALTITUDE",
            "TARGET_HEIGHT",
            "MIN_DISTANCE",
            "REFRACTION",
            "SECTORS",
            "OUTSIDE_VALUE",
        ]
        found: dict[str, Any] = {name.lower(): self.number(name) for name in names}
        found.update({name.lower(): self.choice(name) for name in ["CURVATURE", "MODEL", "ALGORITHM"]})
        # As in gdal:viewshed, a maximum distance of 0 is none.
        found["max_distance"] = self.number("MAX_DISTANCE") or None
        for keyword, ends in [("azimuth", ["AZIMUTH_FROM", "AZIMUTH_TO"]), ("pitch", ["PITCH_LOW", "PITCH_HIGH"])]:
            found[keyword] = None if self.number(ends[0]) is None else tuple(map(self.number, ends))
        if found["observer_altitude"] is not None:
            found["observer_height"] = None
        return {name: value for name, value in {**found, **self.resources(start)}.items() if value is not None}

    def terrain(self) -> terrasight.Terrain:
        """The whole terrain, which takes the first 5% of the progress bar."""
        return terrasight.Terrain.from_rows(self.dem.grid, self.dem.read, **self.resources(0, 5))


def in_our_words(message: str) -> str:
    for theirs, ours in [
        ("if it is in another CRS, name that (--at-crs); otherwise give", "click a point on the terrain, or give"),
        ("if it is in another CRS, name that (--at-crs); otherwise ", ""),
        ("--z-unit", '"Unit of heights"'),
        ("--nodata", '"Nodata value"'),
        (" (--max-distance)", ""),
    ]:
        message = message.replace(theirs, ours)
    return message


class Algorithm(QgsProcessingAlgorithm):
    """A subclass describes itself in the attributes, adds its outputs in `define`, and works in `compute`."""

    ID = TITLE = HELP = PARAMETERS = ""

    def define(self) -> list[Any]:
        raise NotImplementedError

    def compute(self, job: Job) -> dict[str, Any]:
        raise NotImplementedError

    def createInstance(self) -> Algorithm:
        return type(self)()

    def name(self) -> str:
        return self.ID

    def displayName(self) -> str:
        return self.TITLE

    def shortHelpString(self) -> str:
        return self.HELP + UNITS

    def tags(self) -> list[str]:
        return ["viewshed", "visibility", "line of sight", "terrain"]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in [*definitions(self.PARAMETERS), *self.define()]:
            self.addParameter(parameter)

    def processAlgorithm(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        try:
            return self.compute(Job(self, parameters, context, feedback))
        except terrasight.Cancelled:
            return {}
        except QgsCsException:
            raise QgsProcessingException("A point has no place in the terrain's CRS; check the CRS of both.") from None
        except (terrasight.Error, OSError) as cause:
            message = in_our_words(str(cause))
            raise QgsProcessingException(f"{message[:1].upper()}{message[1:]}.") from None
