"""One algorithm of Processing for each of the engine's jobs."""

from __future__ import annotations

import logging
from pathlib import Path
from typing import Any

from qgis.core import QgsProcessingAlgorithm, QgsProcessingException, QgsProcessingOutputHtml
from qgis.PyQt.QtGui import QIcon

from . import styles, terrasight
from .advice import ADVICE, sentence
from .help import HELP
from .host import QgisHost
from .host.layers import FeatureSink
from .parameters import definitions, name_of, offered
from .study_group import StudyGroup
from .terrasight._call import Call
from .terrasight._declarations import JOBS, options_of
from .terrasight._jobs import run_job
from .terrasight._library import advising
from .values import Values

ICON = str(Path(__file__).with_name("icon.svg"))

#: The kinds of parameter for which the engine reads files that QGIS cannot load, such as a CSV file
#: with a title line.
_FILE_KINDS = ["raster", "source", "mesh"]


def reporting_to(feedback: Any) -> Call:
    """A call whose progress and messages go to Processing, which may cancel it."""

    def progress(done: float) -> bool:
        feedback.setProgress(100 * done)
        return not feedback.isCanceled()

    def log(level: int, message: str) -> None:
        if level >= logging.WARNING:
            feedback.pushWarning(message)
        elif level >= logging.INFO:
            feedback.pushInfo(message)

    return Call({"progress": progress, "log": log}, repeats=False)


class Algorithm(QgsProcessingAlgorithm):
    def __init__(self, job: str) -> None:
        super().__init__()
        self._job = job

    def createInstance(self) -> Algorithm:
        return Algorithm(self._job)

    def name(self) -> str:
        return self._job

    def displayName(self) -> str:
        return JOBS[self._job]

    def shortHelpString(self) -> str:
        return HELP[self._job]

    def tags(self) -> list[str]:
        return ["viewshed", "visibility", "line of sight", "ZTV", "terrain"]

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def svgIconPath(self) -> str:
        return ICON

    def initAlgorithm(self, config: Any = None) -> None:
        for parameter in definitions(self._job):
            self.addParameter(parameter)

        if self._job == "ztv":
            self.addOutput(QgsProcessingOutputHtml("REPORT", "Report of the study"))

    def checkParameterValues(self, parameters: dict[str, Any], context: Any) -> tuple[bool, str]:
        def is_acceptable(definition: Any) -> bool:
            value = parameters.get(definition.name())
            is_named = isinstance(value, str) and value != ""
            return (is_named and definition.type() in _FILE_KINDS) or (
                definition.checkValueIsAcceptable(value, context)
            )

        if all(map(is_acceptable, self.parameterDefinitions())):
            return True, ""
        return super().checkParameterValues(parameters, context)

    def processAlgorithm(
        self, parameters: dict[str, Any], context: Any, feedback: Any
    ) -> dict[str, Any]:
        try:
            with advising(ADVICE):
                options = Values(self, parameters, context).options()
                # QGIS has asked the user before it hands over the name of an existing output.
                options["overwrite"] = self._job != "prepare"

                host = QgisHost(context.transformContext())
                report = run_job(host, self._job, options, reporting_to(feedback))
        except terrasight.Cancelled:
            return {}
        except terrasight.Error as cause:
            raise QgsProcessingException(sentence(cause)) from None

        feedback.pushInfo(report["text"])
        if self._job == "ztv":
            return self._study(parameters, report["summary"], context)
        return self._results(options, report, context)

    def _study(
        self, parameters: dict[str, Any], summary: dict[str, Any], context: Any
    ) -> dict[str, Any]:
        if context.project() is not None:
            terrain = self.parameterAsRasterLayer(parameters, "INPUT", context)
            StudyGroup(summary, terrain).load_on_completion(context)

        return {"OUTPUT": summary["output"], "REPORT": summary["report"]}

    def _title(self, options: dict[str, Any]) -> str | None:
        """What the main raster shows, unless the name of the algorithm says that."""
        chosen = options_of(self._job).get("output")
        others = chosen.choices[1:] if chosen else []
        return next((one.label for one in others if one.name == options.get("output")), None)

    def _results(
        self, options: dict[str, Any], report: dict[str, Any], context: Any
    ) -> dict[str, Any]:
        """The layer of each output, which gets its style if QGIS loads it."""
        results = {"OUTPUT": report["summary"]["output"]}

        for option in offered(self._job):
            if option.kind in ["new_raster", "new_table"]:
                output = options.get(option.name)
                layer = output.id if isinstance(output, FeatureSink) else output
                results[name_of(self._job, option)] = layer

                title = self._title(options) if option.name == "out" else None
                styles.apply_on_load(context, layer, report["styles"].get(option.name), title)
        return results
