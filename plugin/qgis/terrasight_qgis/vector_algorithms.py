"""The algorithms that make points or lines."""

from __future__ import annotations

from typing import Any

import numpy as np
from qgis.core import QgsProcessing, QgsProcessingException, QgsProcessingParameterFeatureSink

from . import styles
from .algorithm import FIELDS, Algorithm, Job
from .features import Features, read_area
from .parameters import LIMITS, PICKS
from .records import write_records
from .terrasight._observer import columns_of, link_columns, site_columns


class PointAlgorithm(Algorithm):
    def define(self) -> list[Any]:
        return [
            QgsProcessingParameterFeatureSink(
                "OUTPUT", self.TITLE, QgsProcessing.SourceType.TypeVectorPoint
            )
        ]

    def finish(self, job: Job, columns: dict[str, np.ndarray], marker: float) -> dict[str, Any]:
        layer = write_records(
            job, "OUTPUT", columns, [[point] for point in zip(columns["x"], columns["y"])]
        )
        styles.apply_on_load(job.context, layer, styles.markers(marker))
        return {"OUTPUT": layer}


class Horizon(PointAlgorithm):
    ID, TITLE = "horizon", "Horizon"
    PARAMETERS = (
        "OBSERVER OBSERVER_HEIGHT OBSERVER_ALTITUDE MAX_DISTANCE AZIMUTH_FROM AZIMUTH_TO STEP MODEL"
    )
    HELP = "<p>Finds the skyline from one point: in each direction its place, its distance and its angle above level.</p>"

    def compute(self, job: Job) -> dict[str, Any]:
        job.plan("horizon", 1)
        points = job.terrain().horizon(
            at=job.point(), step=job.get("Double", "STEP"), **job.keywords(5)
        )
        return self.finish(job, columns_of(points), 1.5)


class Site(PointAlgorithm):
    ID, TITLE = "site", "Tower sites"
    PARAMETERS = f"TOWERS COVERAGE CANDIDATES AREA {LIMITS} {PICKS} SPACING MODEL ALGORITHM"
    HELP = (
        "<p>Chooses a number of towers that together see the most, or as few as see a share of the terrain or of an "
        f"area. Each gets its rank, the m² that it adds, and the share seen so far.</p>{FIELDS}"
    )

    def compute(self, job: Job) -> dict[str, Any]:
        towers, coverage = job.number("TOWERS"), job.number("COVERAGE")
        if (towers is None) == (coverage is None):
            raise QgsProcessingException(
                "Give either the number of towers or the share to be seen."
            )
        features, area = Features(job, "CANDIDATES"), read_area(job)
        job.plan("site", features.count, area=area)
        candidates = features.observers()
        goal: dict[str, Any] = {"towers": towers, "coverage": coverage}
        sites = job.terrain().site(candidates=candidates, area=area, **goal, **job.keywords(5))
        columns = site_columns(sites, candidates)
        if candidates:
            columns["id"] = columns["id"].astype(str)
        return self.finish(job, columns, 3.5)


class Intervisibility(Algorithm):
    ID, TITLE = "intervisibility", "Intervisibility"
    PARAMETERS = f"OBSERVERS TARGETS {LIMITS} {PICKS} TARGETS_HEIGHT_FIELD TARGETS_Z PAIRS FREQUENCY SPACING MODEL"
    HELP = (
        "<p>Draws a line for each ordered pair of observers, or from each observer to each target. It says whether "
        f"the target is visible, how high it would have to be, and where the terrain first blocks the view. With a frequency it adds the least clearance, in metres and in radii of the first Fresnel zone; 0.6 is the usual pass mark.</p>{FIELDS}"
    )

    def define(self) -> list[Any]:
        return [
            QgsProcessingParameterFeatureSink(
                "OUTPUT", self.TITLE, QgsProcessing.SourceType.TypeVectorLine
            )
        ]

    def compute(self, job: Job) -> dict[str, Any]:
        layers = Features(job, "OBSERVERS"), Features(job, "TARGETS")
        job.plan("network", sum(features.count for features in layers))
        observers, targets = (features.observers() for features in layers)
        column = (
            "@z" if job.get("Boolean", "TARGETS_Z") else job.get("String", "TARGETS_HEIGHT_FIELD")
        )
        picked = {"target_height": column} if column else None
        links = job.terrain().intervisibility(
            observers, targets, target_field=picked, pairs=job.choice("PAIRS"), **job.keywords(5)
        )
        ends = targets or observers
        columns = link_columns(links, observers, ends)
        shapes: Any = ([observers[link["observer"]].at, ends[link["target"]].at] for link in links)
        layer = write_records(job, "OUTPUT", columns, shapes, lines=True)
        styles.apply_on_load(job.context, layer, styles.links)
        return {"OUTPUT": layer}
