"""The algorithms that make a raster."""

from __future__ import annotations

import functools
import json
from typing import Any

import numpy as np
from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterRasterDestination,
)

from . import polygons, styles, terrasight
from .algorithm import FIELDS, Algorithm, Job
from .features import Features
from .parameters import LIMITS, PICKS, REACH, STUDY, choice
from .raster_output import RasterOutput
from .records import write_records
from .terrasight._abi import CHOICES
from .terrasight._observer import group_names, labels
from .terrasight._terrain import cumulative_cell


def _ramp(kind: str) -> styles.Style:
    """Where 0 means that nothing is seen, it stays transparent."""
    shows_zero = kind in ["angle", "height-needed", "altitude-needed", "nearest"]
    return functools.partial(
        styles.ramp, least=None if shows_zero else 1 if kind == "count" else 1e-30
    )


class RasterAlgorithm(Algorithm):
    #: The enum of the engine that OUTPUT_TYPE chooses from, and a label for each of its values.
    KIND = ""
    KINDS: list[str] = []

    def define(self) -> list[Any]:
        return [
            choice("Result", self.KINDS)("OUTPUT_TYPE"),
            QgsProcessingParameterRasterDestination("OUTPUT", self.TITLE),
        ]

    def kind(self, job: Job) -> Any:
        return CHOICES[self.KIND][job.get("Enum", "OUTPUT_TYPE")]

    def output(self, job: Job, cell: str, style: styles.Style) -> tuple[str, RasterOutput]:
        path = job.get("OutputLayer", "OUTPUT")
        styles.apply_on_load(job.context, path, style)
        # Newer QGIS lets the user pick a format that shares its extension with another, such as COG.
        driver = (
            job.get("OutputRasterFormat", "OUTPUT")
            if hasattr(self, "parameterAsOutputRasterFormat")
            else ""
        )
        return path, RasterOutput(
            path, driver, job.dem, cell, job.get("String", "CREATION_OPTIONS"), job.inputs
        )


class Viewshed(RasterAlgorithm):
    ID, TITLE, KIND = "viewshed", "Viewshed", "output"
    KINDS = [
        "Visible or hidden",
        "Vertical angle",
        "Height needed to be seen",
        "Altitude needed to be seen",
        "Visible height of the observer",
        "Probability of being seen",
    ]
    PARAMETERS = (
        f"OBSERVER {LIMITS} {STUDY} MODEL ALGORITHM OUTSIDE_VALUE FULL_EXTENT CREATION_OPTIONS"
    )
    HELP = (
        "<p>Computes exactly what can be seen from one point. Click the button beside <b>Observer</b>, then the map.</p>"
        "<p>Visible cells are 1 and hidden ones 0; voids and cells outside the limits are nodata. To find where a "
        "turbine is seen from, give its height as the observer's and a person's as the target's.</p>"
    )

    def define(self) -> list[Any]:
        return [*super().define(), polygons.definition()]

    def compute(self, job: Job) -> dict[str, Any]:
        kind, crop = self.kind(job), not job.get("Boolean", "FULL_EXTENT")
        polygons.check(job, kind)
        path, output = (
            self.output(job, "uint8", styles.visible)
            if kind == "visible"
            else self.output(job, "float32", _ramp(kind))
        )
        with output:
            where: dict[str, Any] = {"at": job.point(), "crop": crop, "start": output.start}
            terrasight.viewshed_stream(
                job.dem.grid, job.dem.read, output.write, output=kind, **where, **job.keywords()
            )
            shapes = polygons.write(job, output, kind)
        return {"OUTPUT": path, "POLYGONS": shapes}


class Total(RasterAlgorithm):
    ID, TITLE, KIND = "total", "Total viewshed", "total_output"
    KINDS = [
        "Visible area (m²)",
        "Visible share of the area in reach",
        "Distance to the farthest visible point",
    ]
    PARAMETERS = f"{REACH} METHOD SECTORS CREATION_OPTIONS"
    HELP = (
        "<p>Gives each cell the area that an observer standing there sees: the best lookouts and the best-hidden "
        "places. The estimate is typically within a few percent.</p><p>The share removes the edge effect. Swap the "
        "two heights to find how exposed each cell is. A large terrain needs a maximum distance.</p>"
    )

    def compute(self, job: Job) -> dict[str, Any]:
        path, output = self.output(job, "float32", styles.ramp)
        with output:
            method: dict[str, Any] = {"output": self.kind(job), "algorithm": job.choice("METHOD")}
            terrasight.total_viewshed_stream(
                job.dem.grid, job.dem.read, output.write, **method, **job.keywords()
            )
        return {"OUTPUT": path}


class Cumulative(RasterAlgorithm):
    ID, TITLE, KIND = "cumulative", "Cumulative viewshed", "cumulative_output"
    KINDS = [
        "Number of observers",
        "Sum of their weights",
        "Least height to be seen by any",
        "Index of the nearest that sees it",
        "Greatest visible height of any object",
        "Visible share of the objects' heights",
        "Greatest vertical angle of a visible part",
        "Horizontal angle that the objects fill",
        "Groups that are seen",
        "Probability of being seen by any",
    ]
    PARAMETERS = f"OBSERVERS {LIMITS} {PICKS} {STUDY} WEIGHT_FIELD GROUP_FIELD SPACING MODEL ALGORITHM CREATION_OPTIONS"
    HELP = f"<p>Counts at each cell the observers that see it, such as the turbines of a wind farm or points along a road. For a study of visual impact, each observer is an upright object with its tip as the observer height.</p>{FIELDS}"

    def define(self) -> list[Any]:
        points = QgsProcessing.SourceType.TypeVectorPoint
        table = QgsProcessingParameterFeatureSink(
            "TABLE", "Area that each observer sees", points, optional=True, createByDefault=False
        )
        return [*super().define(), table, polygons.definition()]

    def compute(self, job: Job) -> dict[str, Any]:
        kind, features = self.kind(job), Features(job, "OBSERVERS")
        polygons.check(job, kind)
        job.plan("cumulative", features.count, kind)
        observers, combinations = features.observers(), set[int]()
        groups = group_names(observers, job.keywords(), job.dem.grid) if kind == "groups" else None
        path, output = self.output(
            job,
            cumulative_cell(kind),
            styles.groups(groups, combinations) if groups else _ramp(kind),
        )

        def write(window: terrasight.Window, cells: np.ndarray) -> None:
            output.write(window, cells)
            if groups:
                combinations.update(np.unique(cells).tolist())

        with output:
            areas = job.terrain().cumulative_stream(observers, write, kind, **job.keywords(5))
            if groups:
                output.note("GROUPS", json.dumps(groups))
                job.feedback.pushInfo(
                    "A cell adds "
                    + ", ".join(f"{1 << bit} for {name}" for bit, name in enumerate(groups))
                )
            shapes = polygons.write(job, output, kind, groups)
            points, indices = (
                np.array([observer.at for observer in observers]),
                np.arange(len(areas)),
            )
            columns = {
                "index": indices,
                "observer": labels(observers, indices),
                "x": points[:, 0],
                "y": points[:, 1],
                "area": areas,
            }
            table = write_records(job, "TABLE", columns, points[:, None].tolist())
        return {"OUTPUT": path, "TABLE": table, "POLYGONS": shapes}
