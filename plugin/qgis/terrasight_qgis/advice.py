"""How the engine's messages word each remedy in QGIS."""

#: The keys are the settings of `terrasight_set_advice`.
ADVICE = {
    "nodata": 'set "Nodata value" to {}',
    "z_unit": 'set "Unit of heights" to {}',
    "band": 'set "Band" to {}',
    "terrain_crs": "set the layer's CRS to {}",
    "place": "click a point on the terrain",
    "points_crs": "load them as a layer and set its CRS",
    "operation": "choose it in the project's transformations",
    "curvature": 'set "Curvature" to On',
    "max_distance": 'give a "Maximum distance"',
    "observer_altitude": 'give an "Observer altitude"',
    "field": 'pick {column} as "Column of {words}"',
    "z_field": """set "Use the points' z as" to {words}""",
    "encoding": "load it as a layer and set its encoding",
    "layer": "load one of them as a layer",
    "surface": 'choose it as "Surface"',
    "cover": 'choose it as "Cover"',
    "cover_height": 'give it a "Height of cover shapes"',
    "observer_on": 'set "Observer stands on" to the top',
    "target_on": 'set "Targets stand on" to the top',
    "void_height": 'set "Height of voids" to {}',
    "sea_level": 'set "Sea level" to {}',
    "cover_cells": 'set "A polygon of cover covers" to every cell that it touches',
    "cover_range": 'set "Heights of cover that count" to {}',
    "mutual": 'tick "Each point is as high as a target as it is as an observer"',
    "where": 'set "Filter" to {}',
    "crop": 'tick "Crop to what the observers reach"',
    "model": 'set "Model" to {}',
    "projection": "set the layer's CRS",
    "targets": 'choose the same layer as "Targets"',
    "output": 'choose the {} as "Result"',
    "height_error": 'give a "Height error"',
    "group": 'pick a "Column of group"',
    "frequency": 'give a "Frequency"',
    "tip": 'pick a "Column of tip heights", or give a "Tip height"',
    "hub": 'pick a "Column of hub heights", or give a "Hub height"',
    "view": 'set "Field of view" to {}',
    "prepare": 'run "Prepare terrain" again',
    "index": "choose a file for it",
    "overwrite": "choose another file",
    "format": "",
    "memory": 'allow at least {} (set "Memory" to {MB})',
}


def sentence(message: object) -> str:
    text = str(message).rstrip(".")
    return f"{text[:1].upper()}{text[1:]}."
