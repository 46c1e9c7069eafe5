"""Each parameter once, so that it means the same in every algorithm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from .terrasight._abi import CHOICES, DEFAULT_HEIGHT, DEFAULT_SECTORS

#: The value of each choice, by the index that QGIS stores. New choices go at the end.
VALUES: dict[str, list[Any]] = {
    "CURVATURE": [None, True, False],
    "MODEL": CHOICES["model"],
    "ALGORITHM": CHOICES["algorithm"],
    "METHOD": CHOICES["total_algorithm"],
    "Z_UNIT": [None, "m", "ft", "us-ft"],
}
POINTS_OR_LINES = [QgsProcessing.SourceType.TypeVectorPoint, QgsProcessing.SourceType.TypeVectorLine]
Maker = Callable[[str], Any]


def number(label: str, default: float | None = None, least: float | None = 0, whole: bool = False) -> Maker:
    """Without a default it is optional."""
    kind = QgsProcessingParameterNumber.Type.Integer if whole else QgsProcessingParameterNumber.Type.Double
    limit = {} if least is None else {"minValue": least}
    return lambda name: QgsProcessingParameterNumber(name, label, kind, default, optional=default is None, **limit)


def choice(label: str, labels: list[str]) -> Maker:
    return lambda name: QgsProcessingParameterEnum(name, label, labels, defaultValue=0)


def layer(label: str, kinds: list[Any], optional: bool = True) -> Maker:
    return lambda name: QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)


def _labels(name: str, default: str) -> list[str]:
    return [{None: default, "r2": "r2 (approximate)"}.get(value, value) for value in VALUES[name]]


BASIC: dict[str, Maker] = {
    "INPUT": lambda name: QgsProcessingParameterRasterLayer(name, "Terrain"),
    "OBSERVER": lambda name: QgsProcessingParameterPoint(name, "Observer"),
    "OBSERVERS": layer("Observers (points, or lines to sample)", POINTS_OR_LINES, optional=False),
    "TARGETS": layer("Targets, if not the other observers", POINTS_OR_LINES),
    "TOWERS": number("Number of towers", least=1, whole=True),
    "COVERAGE": number("Or the share to be seen (0 to 1)"),
    "CANDIDATES": layer("Candidates, if not the best cells of the terrain", POINTS_OR_LINES),
    "AREA": layer("Area to be seen, if not all", [QgsProcessing.SourceType.TypeVectorPolygon]),
    "OBSERVER_HEIGHT": number("Observer height (m)", DEFAULT_HEIGHT),
    "TARGET_HEIGHT": number("Target height (m)", 0),
    "MAX_DISTANCE": number("Maximum distance (m)"),
    "STEP": number("Step (degrees)", 1),
}
ADVANCED: dict[str, Maker] = {
    "OBSERVER_ALTITUDE": number("Observer altitude (m), in place of the height", least=None),
    "MIN_DISTANCE": number("Minimum distance (m)", 0),
    "AZIMUTH_FROM": number("Azimuth from (degrees clockwise from north)", 0, -360),
    "AZIMUTH_TO": number("Azimuth to", 360, -360),
    "PITCH_LOW": number("Lowest pitch (degrees above level)", -90, -90),
    "PITCH_HIGH": number("Highest pitch", 90, -90),
    "SPACING": number("Spacing along lines (m), if not one cell"),
    "CURVATURE": choice("Curvature", ["Whenever the CRS is known", "On", "Off"]),
    "REFRACTION": number("Refraction coefficient, if not 1/7 on Earth", least=None),
    "MODEL": choice("Model", _labels("MODEL", "Default (gridlines)")),
    "ALGORITHM": choice("Algorithm", _labels("ALGORITHM", "The fastest exact one")),
    "METHOD": choice("Method", ["Lines (estimate)", "Band of sight (estimate, slow)", "Exact (slow)"]),
    "SECTORS": number("Sectors", DEFAULT_SECTORS, 4, whole=True),
    "OUTSIDE_VALUE": number("Value outside the limits, if not nodata", least=None),
    "FULL_EXTENT": lambda name: QgsProcessingParameterBoolean(
        name, "Cover the whole terrain despite a maximum distance", False
    ),
    "CREATION_OPTIONS": lambda name: QgsProcessingParameterString(
        name, "Creation options (KEY=VALUE|…)", optional=True
    ),
    "BAND": lambda name: QgsProcessingParameterBand(name, "Band", parentLayerParameterName="INPUT", optional=True),
    "NODATA": number("Nodata value, if not the layer's", least=None),
    "Z_UNIT": choice("Unit of heights", _labels("Z_UNIT", "As the layer states")),
    "MEMORY": number("Memory (MB), if not half of what is available", least=1, whole=True),
    "SCRATCH": lambda name: QgsProcessingParameterFile(
        name, "Scratch folder", QgsProcessingParameterFile.Behavior.Folder, optional=True
    ),
    "THREADS": number("Threads, if not one for each core", least=1, whole=True),
}

REACH = "OBSERVER_HEIGHT TARGET_HEIGHT MAX_DISTANCE"
LIMITS = f"{REACH} OBSERVER_ALTITUDE MIN_DISTANCE AZIMUTH_FROM AZIMUTH_TO PITCH_LOW PITCH_HIGH"
ALWAYS = "INPUT CURVATURE REFRACTION BAND NODATA Z_UNIT MEMORY SCRATCH THREADS"


def definitions(names: str) -> list[Any]:
    """The named parameters and those that every algorithm has, the rare ones under "Advanced"."""
    wanted = f"{names} {ALWAYS}".split()
    made = [make(name) for name, make in {**BASIC, **ADVANCED}.items() if name in wanted]
    for parameter in made:
        if parameter.name() in ADVANCED:
            parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return made
