"""What the algorithms share: their description, and the way from parameters to the engine's keywords."""

from __future__ import annotations

import logging
import math
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingUtils
from qgis.PyQt.QtGui import QIcon

from . import terrasight
from .cover import Cover
from .dem import Dem
from .files import Inputs
from .parameters import ADVICE, ALWAYS, COLUMNS, STUDY, VALUES, definitions
from .reprojection import Reprojection
from .terrasight._abi import DEFAULT_HEIGHT
from .terrasight._call import Call
from .terrasight._library import advising, choice
from .terrasight._observer import observer_structs
from .terrasight._options import method_struct

ICON = str(Path(__file__).with_name("icon.svg"))
UNITS = "<p>Lengths are metres, whatever the units of the layer, unless another unit is picked beside them. Curvature and refraction apply whenever its CRS is known.</p>"
FIELDS = (
    "<p>Fields override the parameters for each observer: observer_height, observer_altitude, target_height, "
    "min_distance, max_distance, azimuth_from, azimuth_to, pitch_low, pitch_high and weight. Those of ArcGIS (OFFSETA…) "
    "and of Visibility Analysis (observ_hgt…) work too, and any other column can be picked. The log says which were used.</p>"
)


def sentence(message: object) -> str:
    text = str(message).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."


class Job:
    """One run of an algorithm."""

    def __init__(
        self,
        algorithm: Algorithm,
        parameters: dict[str, Any],
        context: Any,
        feedback: Any,
        said: set[str],
        indexed: bool = True,
    ) -> None:
        self._said, self._indexed = said, indexed
        self.algorithm, self.parameters, self.context, self.feedback = (
            algorithm,
            parameters,
            context,
            feedback,
        )
        self.inputs = Inputs()
        self._open()
        self._guard_tables()

    def _open(self) -> None:
        if (layer := self.get("RasterLayer", "INPUT")) is None:
            raise QgsProcessingException(
                self.algorithm.invalidRasterError(self.parameters, "INPUT")
            )
        described = self.get("Int", "BAND"), self.number("NODATA"), self.choice("Z_UNIT")
        self.dem = Dem(layer, *described, self.inputs, Call({"log": self._log}))
        if self.algorithm.parameterDefinition("INDEX"):
            self._put_on_cover()
            self.dem.use_windows(self.get("File", "INDEX"), self._indexed, self.feedback)

    def _put_on_cover(self) -> None:
        self._cover = cover = Cover(
            self.dem,
            self.inputs,
            Call({"log": self._log}),
            self.context,
            self.feedback,
            self._indexed,
        )
        if self.parameters.get("SURFACE"):
            if (surface := self.get("RasterLayer", "SURFACE")) is None:
                raise QgsProcessingException(
                    self.algorithm.invalidRasterError(self.parameters, "SURFACE")
                )
            cover.add("surface", surface)
        chosen, layers = self.parameters.get("COVER") or [], self.get("LayerList", "COVER")
        # QGIS leaves out those that it cannot load.
        if len(layers) < (len(chosen) if isinstance(chosen, list) else 1):
            raise QgsProcessingException(f"A cover cannot be loaded; check each of {chosen}.")
        for layer in layers:
            cover.add(
                "cover", layer, self.get("String", "COVER_FIELD"), self.number("COVER_HEIGHT")
            )
        self.dem.grid._put_on(cover.layers)
        if (height := self.number("VOID_HEIGHT")) is not None:
            self.dem.grid._struct.void_height = height

    def _guard_tables(self) -> None:
        """QGIS replaces the whole file of a table, unless the destination names a layer in it."""
        for definition in self.algorithm.parameterDefinitions():
            if definition.type() == "source" and (
                layer := self.get("VectorLayer", definition.name())
            ):
                self.inputs.add_layer(layer)
        for definition in self.algorithm.destinationParameterDefinitions():
            given: Any = self.parameters.get(definition.name())
            path = given.sink.staticValue() if hasattr(given, "sink") else given
            if definition.type() == "sink" and isinstance(path, str) and Path(path).is_file():
                self.inputs.guard(path)

    def get(self, kind: str, name: str, *more: Any) -> Any:
        """A parameter by one of QGIS's parameterAs… methods; None if the algorithm does not have it."""
        if self.algorithm.parameterDefinition(name) is None:
            return None
        return getattr(self.algorithm, f"parameterAs{kind}")(
            self.parameters, name, self.context, *more
        )

    def number(self, name: str) -> float | None:
        return self.get("Double", name) if self.get("String", name) else None

    def choice(self, name: str) -> Any:
        index = self.get("Enum", name)
        return None if index is None else VALUES[name][index]

    def reprojection(self, source: str, crs: Any) -> Reprojection:
        return Reprojection(source, crs, self.dem, self.context, self.feedback)

    def point(self) -> tuple[float, float]:
        given, crs = self.get("Point", "OBSERVER"), self.get("PointCrs", "OBSERVER")
        # QGIS reports the project's CRS for a point that states none, though it is in the terrain's.
        text = self.parameters.get("OBSERVER")
        is_stated = (
            "[" in text
            if isinstance(text, str)
            else hasattr(text, "crs") or given != self.get("Point", "OBSERVER", self.dem.crs)
        )
        place = self.reprojection(
            "the observer",
            crs if is_stated and crs.isValid() and self.dem.crs.isValid() else self.dem.crs,
        )
        x, y = place(given.x(), given.y())
        if place.swapped and self.number("OBSERVER_ALTITUDE") is not None:
            self.feedback.pushWarning(place.swapped)
        elif place.swapped or not math.isfinite(x + y):
            raise terrasight.ObserverError(
                place.swapped
                or "the point has no place in the terrain's CRS; check the CRS of both"
            )
        return x, y

    def _log(self, level: int, message: str) -> None:
        if message in self._said:
            return
        self._said.add(message)
        if level >= logging.WARNING:
            self.feedback.pushWarning(message)
        elif level >= logging.INFO:
            self.feedback.pushInfo(message)

    def resources(self, start: float = 0, end: float = 100) -> dict[str, Any]:
        """The keywords of any call, which takes the progress bar from `start` to `end`."""

        def progress(done: float) -> bool:
            self.feedback.setProgress(start + (end - start) * done)
            return not self.feedback.isCanceled()

        megabytes, scratch = (
            self.number("MEMORY"),
            self.get("File", "SCRATCH") or QgsProcessingUtils.tempFolder(),
        )
        memory = megabytes and int(megabytes) << 20
        found = {
            "threads": self.number("THREADS"),
            "memory": memory,
            "scratch": scratch,
            "progress": progress,
            "log": self._log,
        }
        return {name: value for name, value in found.items() if value is not None}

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
            *STUDY.split(),
        ]
        found: dict[str, Any] = {name.lower(): self.number(name) for name in names}
        found.update(
            {
                name.lower(): self.choice(name)
                for name in ["CURVATURE", "MODEL", "ALGORITHM", "OBSERVER_ON", "TARGET_ON"]
            }
        )
        # As in gdal:viewshed, a maximum distance of 0 is none.
        found["max_distance"] = self.number("MAX_DISTANCE") or None
        for keyword, ends in [
            ("azimuth", ["AZIMUTH_FROM", "AZIMUTH_TO"]),
            ("pitch", ["PITCH_LOW", "PITCH_HIGH"]),
        ]:
            found[keyword] = None if self.number(ends[0]) is None else tuple(map(self.number, ends))
        # The dialog always gives a height, so one that is the default counts as not chosen.
        if found["observer_altitude"] is not None or found["observer_height"] == DEFAULT_HEIGHT:
            found["observer_height"] = None
        found["field"] = self.columns() or None
        found["group"], found["frequency"] = (
            self.get("String", name) or None for name in ["GROUP_FIELD", "FREQUENCY"]
        )
        return {
            name: value
            for name, value in {**found, **self.resources(start)}.items()
            if value is not None
        }

    def columns(self) -> dict[str, str]:
        """The column that is picked for each setting."""
        picked = {setting: self.get("String", f"{setting.upper()}_FIELD") for setting in COLUMNS}
        if (setting := self.choice("Z_AS")) and picked[setting]:
            raise QgsProcessingException(
                f"Both {picked[setting]} and the points' z are chosen for one setting; choose one."
            )
        return {
            setting: column
            for setting, column in {**picked, setting: "@z"}.items()
            if setting and column
        }

    def plan(self, purpose: str, points: int, output: str | None = None, area: Any = None) -> None:
        """Refuses at once a budget that is too small for the terrain and the analysis, and names the least."""
        keywords, grid = self.keywords(), self.dem.grid
        call = Call(keywords)
        like = observer_structs([(0, 0)], {**keywords, "field": (), "group": None}, grid, call)
        work = (
            choice("purpose", purpose),
            choice("cumulative_output", output),
            points,
            like,
            int(self.number("TOWERS") or 0),
        )
        call(
            "check_memory",
            grid._struct,
            *work,
            None if area is None else area.ctypes.data,
            method_struct(keywords),
            call.run,
        )

    def terrain(self, **own: Any) -> terrasight.Terrain:
        """The whole terrain, which takes the first 5% of the progress bar."""
        resources = {**self.resources(0, 5), **own}
        if self.dem.grid._struct.windows:
            return terrasight.Terrain._of(self.dem.grid, resources)
        return terrasight.Terrain.from_rows(self.dem.grid, self.dem.read, **resources)


class Algorithm(QgsProcessingAlgorithm):
    """A subclass describes itself in the attributes, adds its outputs in `define`, and works in `compute`."""

    ID = TITLE = HELP = PARAMETERS = ""
    COMMON, JOB = ALWAYS, Job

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
        for parameter in [*definitions(f"{self.PARAMETERS} {self.COMMON}"), *self.define()]:
            self.addParameter(parameter)

    def _attempt(self, parameters: dict[str, Any], context: Any, feedback: Any) -> dict[str, Any]:
        """Starts again without indexes if a tile contradicts one."""
        said: set[str] = set()
        try:
            return self.compute(self.JOB(self, parameters, context, feedback, said))
        except terrasight.Error as cause:
            if "stale_index" not in cause.figures:
                raise
            feedback.pushWarning(
                f"{cause}, so the job starts again without it; {ADVICE['prepare']}"
            )
        return self.compute(self.JOB(self, parameters, context, feedback, said, indexed=False))

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            with advising(ADVICE):
                return self._attempt(parameters, context, feedback)
        except terrasight.Cancelled:
            return {}
        except (terrasight.Error, OSError) as cause:
            raise QgsProcessingException(sentence(cause)) from None
