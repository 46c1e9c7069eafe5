"""Makes ordinary layers of the observers and of what they see, by running Processing's own algorithm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsApplication,
    QgsFeature,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from .. import styles
from ..parameters import choices_of
from ..terrasight._wireline import Structure
from .panel import OPTIONS
from .scene import Notes, new_context

#: The parameters that each observer keeps as fields, so that its layer gives the same result again.
FIELDS = ["OBSERVER_HEIGHT", "TARGET_HEIGHT", "MAX_DISTANCE"]
PINS = {"kind": "markers", "colour": (215, 25, 60), "size": 3}


def _observers(points: list[Structure], crs: Any, parameters: dict[str, Any]) -> str:
    names = [name for name in FIELDS if name != "MAX_DISTANCE" or parameters[name]]
    layer = QgsVectorLayer(
        "Point?field=id:integer" + "".join(f"&field={name.lower()}:double" for name in names),
        "",
        "memory",
    )

    layer.setCrs(crs)
    for number, point in enumerate(points, 1):
        own = {**parameters, "OBSERVER_HEIGHT": point.tip}
        feature = QgsFeature(layer.fields())
        feature.setAttributes([number, *(own[name] for name in names)])
        feature.setGeometry(QgsGeometry.fromPointXY(QgsPointXY(*point.at)))
        layer.dataProvider().addFeature(feature)

    path = QgsProcessingUtils.generateTempFilename("observers.gpkg")
    options = QgsVectorFileWriter.SaveVectorOptions()
    status, message, *_ = QgsVectorFileWriter.writeAsVectorFormatV3(
        layer, path, QgsProject.instance().transformContext(), options
    )

    if status != QgsVectorFileWriter.WriterError.NoError:
        raise OSError(f"cannot write {path}: {message}")
    return path


class Errors(Notes):
    def reportError(self, text: str, fatal: bool = False) -> None:
        self.pushWarning(text)


class Saving:
    """Saves the pins' viewshed as a layer: a cumulative one for several. `done` gets any message."""

    def __init__(
        self,
        points: list[Structure],
        crs: Any,
        parameters: dict[str, Any],
        done: Callable[[list[str]], None],
    ) -> None:
        self._context = new_context()
        self._notes = Errors()
        self._done = done
        self._is_single = len(points) == 1
        self._model = list(choices_of(OPTIONS["model"]).values())[parameters["MODEL"]]
        self._points = _observers(points, crs, parameters)
        self._raster = QgsProcessingUtils.generateTempFilename("viewshed.tif")

        name, who = (
            ("viewshed", {"OBSERVER": QgsPointXY(*points[0].at), "OBSERVER_HEIGHT": points[0].tip})
            if self._is_single
            else ("cumulative", {"OBSERVERS": self._points})
        )

        # The algorithm gives its style only to an output that is to be loaded.
        output = QgsProcessingOutputLayerDefinition(self._raster, QgsProject.instance())
        algorithm = QgsApplication.processingRegistry().algorithmById(f"terrasight:{name}")
        self._task = QgsProcessingAlgRunnerTask(
            algorithm, {**parameters, **who, "OUTPUT": output}, self._context, self._notes
        )
        self._task.executed.connect(self._load)
        QgsApplication.taskManager().addTask(self._task)

    def cancel(self) -> None:
        """Returns once the algorithm has let go of its layers."""
        self._task.executed.disconnect(self._load)
        self._task.cancel()
        self._task.waitForFinished()

    def _load(self, has_run: bool, results: dict[str, Any]) -> None:
        if has_run and results:
            kind = "Viewshed" if self._is_single else "Cumulative viewshed"
            raster = QgsRasterLayer(self._raster, f"{kind} ({self._model} model)")
            points = QgsVectorLayer(self._points, "Observers")
            styles.apply(points, PINS)
            details = self._context.layerToLoadOnCompletionDetails(self._raster)
            details.postProcessor().postProcessLayer(raster, self._context, self._notes)

            for layer in [raster, points]:
                QgsProject.instance().addMapLayer(layer, False)
                QgsProject.instance().layerTreeRoot().insertLayer(0, layer)
            self._notes.warnings.insert(
                0, "The new layers are temporary files. Export them to keep them."
            )

        self._done(self._notes.warnings)
