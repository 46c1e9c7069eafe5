"""A terrain that is prepared once, by the rules of Processing."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProject,
    QgsTask,
)

from .. import terrasight
from ..algorithm import Job, sentence
from ..parameters import ADVICE as DIALOG_ADVICE
from ..raster_algorithms import Viewshed
from ..terrasight._library import advising

#: The panel has few settings, so it offers only the remedies that need no other.
ADVICE = {
    **dict.fromkeys(DIALOG_ADVICE, ""),
    **{
        key: DIALOG_ADVICE[key]
        for key in ["terrain_crs", "projection", "model", "surface", "prepare"]
    },
    "nodata": "add {} to the layer's nodata values",
    "max_distance": 'give a "Radius"',
    "memory": "allow at least {}",
}
FAILURES = (terrasight.Error, QgsProcessingException, OSError)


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


class Scene:
    """Its files are open apart from their layers, so those may go at any time."""

    terrain: terrasight.Terrain

    def __init__(self, parameters: dict[str, Any], indexed: bool) -> None:
        self.notes, algorithm = Notes(), Viewshed()
        algorithm.initAlgorithm()
        with advising(ADVICE):
            self.job = Job(algorithm, parameters, new_context(), self.notes, set(), indexed)
        self.dem = self.job.dem
        self._places: list[tuple[Any, Any]] = []

    def keywords(self, parameters: dict[str, Any]) -> dict[str, Any]:
        self.job.parameters = parameters
        return self.job.keywords()

    def place(self, point: Any) -> tuple[float, float]:
        """A point with a CRS, in the terrain's."""
        crs = point.crs()
        if not any(known == crs for known, _ in self._places):
            self._places.append(
                (
                    crs,
                    self.job.reprojection(
                        "the map", crs if self.dem.crs.isValid() else self.dem.crs
                    ),
                )
            )
        return next(place for known, place in self._places if known == crs)(point.x(), point.y())


class Preparing(QgsTask):
    """`done` is called on the interface's thread, with what went wrong or with None."""

    def __init__(self, scene: Scene, done: Callable[[Preparing, Exception | None], None]) -> None:
        super().__init__(f"Preparing {scene.dem.name} for the live viewshed")
        self.scene, self._done = scene, done
        self._failure: Exception | None = None

    def _progress(self, done: float) -> bool:
        self.setProgress(100 * done)
        return not self.isCanceled()

    def run(self) -> bool:
        try:
            with advising(ADVICE):
                self.scene.terrain = self.scene.job.terrain(progress=self._progress)
        except FAILURES as cause:
            self._failure = cause
        return True

    def finished(self, has_run: bool) -> None:
        self._done(self, self._failure if has_run else terrasight.Cancelled())
