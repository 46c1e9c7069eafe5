"""The algorithms that make points or lines."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingException, QgsProcessingParameterFeatureSink

from . import styles
from .algorithm import FIELDS, Algorithm, Job
from .features import labels, read_area, read_observers, write_records
from .parameters import LIMITS


class PointAlgorithm(Algorithm):
    def define(self) -> list[Any]:
        return [QgsProcessingParameterFeatureSink("OUTPUT", self.TITLE, QgsProcessing.SourceType.TypeVectorPoint)]

    def finish(self, job: Job, columns: dict[str, np.ndarray], marker: float) -> dict[str, Any]:
        layer = write_records(job, "OUTPUT", columns, [[point] for point in zip(columns["x"], columns["y"])])
        styles.apply_on_load(job.context, layer, styles.markers(marker))
        return {"OUTPUT": layer}


class Horizon(PointAlgorithm):
    ID, TITLE = "horizon", "Horizon"
    PARAMETERS = "OBSERVER OBSERVER_HEIGHT OBSERVER_ALTITUDE MAX_DISTANCE AZIMUTH_FROM AZIMUTH_TO STEP"
    HELP = (
        "<p>Finds the skyline from one point: in each direction its place, its distance and its angle above level.</p>"
    )

    def compute(self, job: Job) -> dict[str, Any]:
        points = job.terrain().horizon(at=job.point(), step=job.get("Double", "STEP"), **job.keywords(5))
        return self.finish(job, {name: points[name] for name in points.dtype.names or []}, 1.5)


class Site(PointAlgorithm):
    ID, TITLE = "site", "Tower sites"
    PARAMETERS = f"TOWERS COVERAGE CANDIDATES AREA {LIMITS} SPACING MODEL ALGORITHM"
    HELP = (
        "<p>Chooses a number of towers that together see the most, or as few as see a share of the terrain or of an "
        f"area. Each gets its rank, the m² that it adds, and the share seen so far.</p>{FIELDS}"
    )

    def compute(self, job: Job) -> dict[str, Any]:
        towers, coverage = job.number("TOWERS"), job.number("COVERAGE")
        if (towers is None) == (coverage is None):
            raise QgsProcessingException("Give either the number of towers or the share to be seen.")
        candidates = read_observers(job, "CANDIDATES")
        goal: dict[str, Any] = {"towers": towers, "coverage": coverage}
        sites = job.terrain().site(candidates=candidates, area=read_area(job), **goal, **job.keywords(5))
        columns = {
            "x": sites["x"],
            "y": sites["y"],
            "rank": np.arange(len(sites)) + 1,
            "gain": sites["gain"],
            "coverage": sites["coverage"],
        }
        if candidates:
            columns["id"] = labels(candidates, sites["candidate"]).astype(str)
        return self.finish(job, columns, 3.5)


class Intervisibility(Algorithm):
    ID, TITLE = "intervisibility", "Intervisibility"
    PARAMETERS = f"OBSERVERS TARGETS {LIMITS} SPACING MODEL"
    HELP = (
        "<p>Draws a line for each ordered pair of observers, or from each observer to each target. It says whether "
        f"the target is visible, how high it would have to be, and where the terrain first blocks the view.</p>{FIELDS}"
    )

    def define(self) -> list[Any]:
        return [QgsProcessingParameterFeatureSink("OUTPUT", self.TITLE, QgsProcessing.SourceType.TypeVectorLine)]

    def compute(self, job: Job) -> dict[str, Any]:
        observers, targets = read_observers(job, "OBSERVERS") or [], read_observers(job, "TARGETS")
        links, ends = job.terrain().intervisibility(observers, targets, **job.keywords(5)), targets or observers
        columns = {name: links[name] for name in links.dtype.names or []}
        columns.update(observer=labels(observers, links["observer"]), target=labels(ends, links["target"]))
        shapes: Any = ([observers[link["observer"]].at, ends[link["target"]].at] for link in links)
        layer = write_records(job, "OUTPUT", columns, shapes, lines=True)
        styles.apply_on_load(job.context, layer, styles.links)
        return {"OUTPUT": layer}
