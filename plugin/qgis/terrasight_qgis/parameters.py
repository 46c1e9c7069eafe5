"""Each parameter once, so that it means the same in every algorithm."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsUnitTypes,
)

from .terrasight._abi import (
    CHOICES,
    DEFAULT_HEIGHT,
    DEFAULT_HEIGHT_STEP,
    DEFAULT_RUNS,
    DEFAULT_SECTORS,
)

#: The value of each choice, by the index that QGIS stores. New choices go at the end.
VALUES: dict[str, list[Any]] = {
    "CURVATURE": [None, True, False],
    "MODEL": CHOICES["model"],
    "ALGORITHM": CHOICES["algorithm"],
    "METHOD": CHOICES["total_algorithm"],
    "OBSERVER_ON": CHOICES["footing"],
    "TARGET_ON": CHOICES["footing"],
    "PAIRS": CHOICES["pairs"],
    "Z_UNIT": [None, "m", "ft", "us-ft"],
    "Z_AS": [None, "observer_height", "observer_altitude"],
}
#: The settings for which a column can be picked.
COLUMNS = [
    "observer_height",
    "observer_altitude",
    "target_height",
    "min_distance",
    "max_distance",
    "azimuth_from",
    "azimuth_to",
    "pitch_low",
    "pitch_high",
    "weight",
    "id",
]
#: How a message words each remedy, by the settings of `terrasight_set_advice`.
ADVICE = {
    "nodata": 'set "Nodata value" to {}',
    "z_unit": 'set "Unit of heights" to {}',
    "band": 'set "Band" to {}',
    "terrain_crs": "set the layer's CRS to {}",
    "place": "click a point on the terrain",
    "curvature": 'set "Curvature" to On',
    "max_distance": 'give a "Maximum distance"',
    "observer_altitude": 'give an "Observer altitude"',
    "field": 'pick {column} as "Column of {words}"',
    "z_field": """set "Use the points' z as" to {words}""",
    "surface": 'choose it as "Surface"',
    "cover": 'choose it as "Cover"',
    "observer_on": 'set "Observer stands on" to the top',
    "target_on": 'set "Targets stand on" to the top',
    "void_height": 'set "Height of voids" to {}',
    "model": 'set "Model" to {}',
    "projection": "set the layer's CRS",
    "targets": 'choose the same layer as "Targets"',
    "output": 'choose the {} as "Result"',
    "height_error": 'give a "Height error"',
    "group": 'pick a "Column of group"',
    "prepare": 'run "Prepare terrain" again',
    "memory": 'allow at least {} (set "Memory" to {MB})',
}
SHAPES = [QgsProcessing.SourceType.TypeVectorAnyGeometry]
Maker = Callable[[str], Any]


def number(
    label: str, default: float | None = None, least: float | None = 0, whole: bool = False
) -> Maker:
    """Without a default it is optional."""
    kind = (
        QgsProcessingParameterNumber.Type.Integer
        if whole
        else QgsProcessingParameterNumber.Type.Double
    )
    limit = {} if least is None else {"minValue": least}
    return lambda name: QgsProcessingParameterNumber(
        name, label, kind, default, optional=default is None, **limit
    )


def length(label: str, default: float | None = None, least: float | None = 0) -> Maker:
    """Metres, with a list of other units beside it."""

    def make(name: str) -> Any:
        limit = {} if least is None else {"minValue": least}
        made = QgsProcessingParameterDistance(
            name, label, default, optional=default is None, **limit
        )
        is_new = Qgis.QGIS_VERSION_INT >= 33000
        made.setDefaultUnit(
            Qgis.DistanceUnit.Meters if is_new else QgsUnitTypes.DistanceUnit.DistanceMeters
        )
        return made

    return make


def column(label: str, parent: str = "OBSERVERS") -> Maker:
    return lambda name: QgsProcessingParameterField(
        name, label, parentLayerParameterName=parent, optional=True
    )


def choice(label: str, labels: list[str]) -> Maker:
    return lambda name: QgsProcessingParameterEnum(name, label, labels, defaultValue=0)


def layer(label: str, kinds: list[Any], optional: bool = True) -> Maker:
    return lambda name: QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)


def _labels(name: str, default: str) -> list[str]:
    return [{None: default, "r2": "r2 (approximate)"}.get(value, value) for value in VALUES[name]]


BASIC: dict[str, Maker] = {
    "INPUT": lambda name: QgsProcessingParameterRasterLayer(name, "Terrain"),
    "OBSERVER": lambda name: QgsProcessingParameterPoint(name, "Observer"),
    "OBSERVERS": layer(
        "Observers (points, or lines and polygons to sample)", SHAPES, optional=False
    ),
    "TARGETS": layer("Targets, if not the other observers", SHAPES),
    "TOWERS": number("Number of towers", least=1, whole=True),
    "COVERAGE": number("Or the share to be seen (0 to 1)"),
    "CANDIDATES": layer("Candidates, if not the best cells of the terrain", SHAPES),
    "AREA": layer("Area to be seen, if not all", [QgsProcessing.SourceType.TypeVectorPolygon]),
    "OBSERVER_HEIGHT": length("Observer height", DEFAULT_HEIGHT),
    "OBSERVER_HEIGHT_FIELD": column("Column of observer height"),
    "TARGET_HEIGHT": length("Target height", 0),
    "MAX_DISTANCE": length("Maximum distance"),
    "PAIRS": choice("Pairs to keep", ["All", "Those within the limits", "Those that are visible"]),
    "STEP": number("Step (degrees)", 1),
    "GROUP_FIELD": column("Column of group, such as the wind farm"),
    "FREQUENCY": lambda name: QgsProcessingParameterString(
        name, "Frequency of a radio link (MHz, or such as 2.4GHz)", optional=True
    ),
    "HEIGHT_ERROR": length("Height error (standard deviation), for a probability"),
    "SURFACE": lambda name: QgsProcessingParameterRasterLayer(
        name, "Surface (absolute heights of woods and buildings)", optional=True
    ),
    "COVER": lambda name: QgsProcessingParameterMultipleLayers(
        name,
        "Cover (rasters of heights above the ground, polygons or lines)",
        QgsProcessing.SourceType.TypeMapLayer,
        optional=True,
    ),
    "COVER_FIELD": column("Column of the height of cover shapes", "COVER"),
    "COVER_HEIGHT": length("Height of cover shapes that have none there"),
}
ADVANCED: dict[str, Maker] = {
    "OBSERVER_ON": choice("Observer stands on", ["The ground", "The top of the cover"]),
    "TARGET_ON": choice("Targets stand on", ["The ground", "The top of the cover"]),
    "VOID_HEIGHT": length("Height of voids, if they are ground such as the sea", least=None),
    "OBSERVER_ALTITUDE": length("Observer altitude, in place of the height", least=None),
    "MIN_DISTANCE": length("Minimum distance", 0),
    "AZIMUTH_FROM": number("Azimuth from (degrees clockwise from north)", 0, -360),
    "AZIMUTH_TO": number("Azimuth to", 360, -360),
    "PITCH_LOW": number("Lowest pitch (degrees above level)", -90, -90),
    "PITCH_HIGH": number("Highest pitch", 90, -90),
    "SPACING": length("Spacing along lines and in polygons, if not one cell"),
    "HEIGHT_STEP": length("Height step down an object", DEFAULT_HEIGHT_STEP),
    "ERROR_RANGE": length("Range of the height error, if not four cells"),
    "RUNS": number("Runs of a probability", DEFAULT_RUNS, 1, whole=True),
    "SEED": number("Seed of the height error", 0, whole=True),
    **{
        f"{setting.upper()}_FIELD": column(f"Column of {setting.replace('_', ' ')}")
        for setting in COLUMNS[1:]
    },
    "Z_AS": choice("Use the points' z as", ["Nothing", "Observer height", "Observer altitude"]),
    "TARGETS_HEIGHT_FIELD": column("Column of target height in the targets", "TARGETS"),
    "TARGETS_Z": lambda name: QgsProcessingParameterBoolean(
        name, "Use the targets' z as their target height", False
    ),
    "CURVATURE": choice("Curvature", ["Whenever the CRS is known", "On", "Off"]),
    "REFRACTION": number("Refraction coefficient, if not 1/7 on Earth", least=None),
    "MODEL": choice("Model", _labels("MODEL", "Default (gridlines)")),
    "ALGORITHM": choice("Algorithm", _labels("ALGORITHM", "The fastest exact one")),
    "METHOD": choice(
        "Method", ["Lines (estimate)", "Band of sight (estimate, slow)", "Exact (slow)"]
    ),
    "SECTORS": number("Sectors", DEFAULT_SECTORS, 4, whole=True),
    "OUTSIDE_VALUE": number("Value outside the limits, if not nodata", least=None),
    "FULL_EXTENT": lambda name: QgsProcessingParameterBoolean(
        name, "Cover the whole terrain despite a maximum distance", False
    ),
    "CREATION_OPTIONS": lambda name: QgsProcessingParameterString(
        name, "Creation options (KEY=VALUE|…)", optional=True
    ),
    "BAND": lambda name: QgsProcessingParameterBand(
        name, "Band", parentLayerParameterName="INPUT", optional=True
    ),
    "INDEX": lambda name: QgsProcessingParameterFile(
        name, "Index, if not beside the terrain", optional=True
    ),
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
PICKS = " ".join(
    ["Z_AS", *(f"{setting.upper()}_FIELD" for setting in COLUMNS if setting != "weight")]
)
COVER = "SURFACE COVER COVER_FIELD COVER_HEIGHT OBSERVER_ON TARGET_ON VOID_HEIGHT"
STUDY = "HEIGHT_STEP HEIGHT_ERROR ERROR_RANGE RUNS SEED"
ALWAYS = f"INPUT {COVER} CURVATURE REFRACTION BAND INDEX NODATA Z_UNIT MEMORY SCRATCH THREADS"


def definitions(names: str) -> list[Any]:
    """The named parameters, with the rare ones under "Advanced"."""
    wanted = names.split()
    made = [make(name) for name, make in {**BASIC, **ADVANCED}.items() if name in wanted]
    for parameter in made:
        if (
            "CANDIDATES" in wanted
            and parameter.type() == "field"
            and parameter.name() != "COVER_FIELD"
        ):
            parameter.setParentLayerParameterName("CANDIDATES")
        if parameter.name() in ADVANCED:
            parameter.setFlags(
                parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced
            )
    return made
