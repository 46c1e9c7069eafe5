"""The parameters of the algorithms, which are made from the engine's declarations of its options.

An option becomes one parameter by its kind, under its name in capitals. The tables here have only
the exceptions: options that QGIS names otherwise, splits in several, or has no use for.
"""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsProcessing,
    QgsProcessingParameterBand,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterCrs,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterDistance,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFile,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMeshLayer,
    QgsProcessingParameterMultipleLayers,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterRasterDestination,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
    QgsUnitTypes,
)

from .terrasight._declarations import JOBS, Option, options_of

NAMES = {
    "dem": "INPUT",
    "tin": "INPUT",
    "out": "OUTPUT",
    "at": "OBSERVER",
    "output": "OUTPUT_TYPE",
    "co": "CREATION_OPTIONS",
    "group": "GROUP_FIELD",
}
NAMES_IN_JOB = {
    ("total", "algorithm"): "METHOD",
    ("prepare", "index"): "OUTPUT",
    ("ztv", "group"): "GROUP",
}

#: Options that QGIS does without, since a layer or the dialog says the same.
UNUSED = {"at_crs", "layer", "encoding", "no_curvature", "exact", "preview", "format", "overwrite"}
UNUSED_IN_JOB = {
    "tin": {"band", "nodata", "scratch"},
    "prepare": {"void_height", "sea_level", "scratch"},
    "ztv": {"field"},
    "wireline": {"field"},
}
#: Options that one job needs all the same. A workbook of structures has no CRS that could be set.
KEPT_IN_JOB = {"ztv": {"at_crs"}}

#: The settings for which a column can be picked.
COLUMNS = [
    *["observer_height", "observer_altitude", "target_height", "min_distance", "max_distance"],
    *["azimuth_from", "azimuth_to", "pitch_low", "pitch_high", "weight", "id"],
]

#: For the options that are two numbers: the name, the label and the default of each, and their
#: least.
RANGES = {
    "azimuth": [
        ("AZIMUTH_FROM", "Azimuth from (degrees clockwise from north)", 0, -360),
        ("AZIMUTH_TO", "Azimuth to", 360, -360),
    ],
    "pitch": [
        ("PITCH_LOW", "Lowest pitch (degrees above level)", -90, -90),
        ("PITCH_HIGH", "Highest pitch", 90, -90),
    ],
}

#: The lists that are QGIS's own: each label, and the value that it stands for. New ones go at the
#: end.
CURVATURES = {"Whenever the CRS is known": None, "On": True, "Off": False}
Z_UNITS = {"As the layer states": None, "m": "m", "ft": "ft", "us-ft": "us-ft"}
Z_USES = {
    "Nothing": None,
    "Observer height": "observer_height",
    "Observer altitude": "observer_altitude",
}

_SourceType = QgsProcessing.SourceType
#: The geometry of each table that a job writes.
_GEOMETRIES = {
    "polygons": _SourceType.TypeVectorPolygon,
    "tin": _SourceType.TypeVectorPolygon,
    "intervisibility": _SourceType.TypeVectorLine,
}


def offered(job: str) -> list[Option]:
    """The options of a job that have parameters."""
    unused = (UNUSED | UNUSED_IN_JOB.get(job, set())) - KEPT_IN_JOB.get(job, set())
    if "out" in options_of(job) and options_of(job)["out"].kind != "new_raster":
        unused |= {"co"}

    options = options_of(job).values()
    return [one for one in options if not one.is_for_hosts and one.name not in unused]


def name_of(job: str, option: Option) -> str:
    return NAMES_IN_JOB.get((job, option.name)) or NAMES.get(option.name, option.name.upper())


def choices_of(option: Option) -> dict[str, Any]:
    """Each label in the list of an option, and the value that it stands for."""
    if option.name == "curvature":
        return CURVATURES
    if option.kind == "height_unit":
        return Z_UNITS

    open_choice = {option.open_choice: None} if option.open_choice else {}
    return {**open_choice, **{choice.label: choice.name for choice in option.choices}}


def columns_of(job: str) -> list[str]:
    return [setting for setting in COLUMNS if setting != "weight" or job == "cumulative"]


def _number(
    name: str, label: str, default: Any, least: float | None, is_whole: bool = False
) -> Any:
    types = QgsProcessingParameterNumber.Type
    limit = {} if least is None else {"minValue": least}
    kind = types.Integer if is_whole else types.Double
    return QgsProcessingParameterNumber(name, label, kind, default, default is None, **limit)


def _length(name: str, label: str, default: Any, least: float | None, optional: bool = True) -> Any:
    """Metres, with a list of other units beside them."""
    limit = {} if least is None else {"minValue": least}
    made = QgsProcessingParameterDistance(
        name, label, default, optional=optional and default is None, **limit
    )

    is_new = Qgis.QGIS_VERSION_INT >= 33000
    made.setDefaultUnit(
        Qgis.DistanceUnit.Meters if is_new else QgsUnitTypes.DistanceUnit.DistanceMeters
    )
    return made


def _column(name: str, label: str, parent: str) -> Any:
    return QgsProcessingParameterField(name, label, parentLayerParameterName=parent, optional=True)


def _list(name: str, label: str, choices: dict[str, Any]) -> Any:
    return QgsProcessingParameterEnum(name, label, list(choices), defaultValue=0)


def _advanced(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def _by_kind(job: str, option: Option) -> Any:
    name = name_of(job, option)
    label = option.label or JOBS[job]
    kind = option.kind
    default = option.default_number
    optional = job not in option.required_by

    if kind == "choices":
        return QgsProcessingParameterEnum(name, label, list(choices_of(option)), True, None, True)
    if choices := choices_of(option):
        return _list(name, label, choices)
    if kind == "flag":
        return QgsProcessingParameterBoolean(name, label, False)
    if kind in ["whole", "size"]:
        return _number(name, label, default, least=0 if default == 0 else 1, is_whole=True)
    if kind in ["number", "share"]:
        return _number(name, label, default, least=0 if kind == "share" else None)
    if kind in ["length", "altitude"]:
        return _length(name, label, default, 0 if kind == "length" else None, optional)
    if kind == "point":
        return QgsProcessingParameterPoint(name, label)
    if option.name == "at_crs":
        return QgsProcessingParameterCrs(name, label, optional=True)

    # A column of a study may be in any of its layers, so it is typed and not picked.
    if kind == "column" and "observers" in options_of(job):
        return _column(name, label, "OBSERVERS")
    if kind == "raster":
        return QgsProcessingParameterRasterLayer(name, label, optional=optional)

    if kind == "layer":
        # A table without geometry may have columns of coordinates.
        types = _SourceType.TypeVectorPolygon if option.name == "area" else _SourceType.TypeVector
        return QgsProcessingParameterFeatureSource(name, label, [types], optional=optional)

    if kind == "layers":
        return QgsProcessingParameterMultipleLayers(name, label, _SourceType.TypeVector, None, True)

    if kind == "covers":
        return QgsProcessingParameterMultipleLayers(
            name, label, _SourceType.TypeMapLayer, None, True
        )

    if kind in ["file", "folder"]:
        behavior = getattr(QgsProcessingParameterFile.Behavior, kind.title())
        return QgsProcessingParameterFile(name, label, behavior, optional=True)

    if kind == "new_raster":
        return QgsProcessingParameterRasterDestination(name, label)

    if kind == "new_folder":
        return QgsProcessingParameterFolderDestination(name, label)
    if kind == "new_picture":
        return QgsProcessingParameterFileDestination(name, label, "SVG (*.svg);;PNG (*.png)")

    if kind == "new_table":
        geometry = _GEOMETRIES.get(option.name, _GEOMETRIES.get(job, _SourceType.TypeVectorPoint))
        return QgsProcessingParameterFeatureSink(
            name, label, geometry, None, optional, not optional
        )
    return QgsProcessingParameterString(name, label, optional=True)


def _for_option(job: str, option: Option) -> list[Any]:
    if option.name == "field":
        parent = "CANDIDATES" if job == "site" else "OBSERVERS"
        first, *others = (
            _column(f"{setting.upper()}_FIELD", f"Column of {setting.replace('_', ' ')}", parent)
            for setting in columns_of(job)
        )
        return [first, *map(_advanced, [*others, _list("Z_AS", "Use the points' z as", Z_USES)])]

    if option.kind == "column_or_length":
        name = name_of(job, option)
        label = f"Column of {option.name} heights"
        one_height = _length(name, f"{option.label}, if all have the same", None, 0)
        return [_column(f"{name}_FIELD", label, "STRUCTURES"), _advanced(one_height)]

    if option.name == "target_field":
        made = [
            _column("TARGETS_HEIGHT_FIELD", "Column of target height in the targets", "TARGETS"),
            _column(
                "TARGETS_ALTITUDE_FIELD", "Column of target altitude in the targets", "TARGETS"
            ),
            _column("TARGETS_ID_FIELD", "Column of id in the targets", "TARGETS"),
            QgsProcessingParameterBoolean(
                "TARGETS_Z", "Use the targets' z as their target height", False
            ),
        ]
    elif option.name in RANGES:
        made = [_number(*end) for end in RANGES[option.name]]
    elif option.name == "band":
        made = [QgsProcessingParameterBand("BAND", option.label, None, "INPUT", optional=True)]
    elif option.name == "tin":
        made = [QgsProcessingParameterMeshLayer("INPUT", option.label)]
    elif (job, option.name) == ("prepare", "index"):
        files = "Terrain index (*.tsi)"
        return [
            QgsProcessingParameterFileDestination("OUTPUT", option.label, files, None, True, False)
        ]
    else:
        made = [_by_kind(job, option)]

    if option.name == "cover":
        made.append(_column("COVER_FIELD", "Column of the height of cover shapes", "COVER"))
        made.append(_length("COVER_HEIGHT", "Height of cover shapes that have none there", None, 0))
        label = "Own height or column for each cover (such as woods=15|houses=eaves)"
        made.append(_advanced(QgsProcessingParameterString("COVER_HEIGHTS", label, optional=True)))

    is_shown = option.is_basic or made[0].isDestination()
    return made if is_shown else list(map(_advanced, made))


def definitions(job: str) -> list[Any]:
    """The parameters of a job: the usual ones, those under "Advanced", and then its outputs."""
    made = [parameter for option in offered(job) for parameter in _for_option(job, option)]
    advanced = QgsProcessingParameterDefinition.Flag.FlagAdvanced
    return sorted(made, key=lambda one: (one.isDestination(), bool(one.flags() & advanced)))
