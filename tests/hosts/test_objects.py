"""How much of an object shows, and of which groups."""

import json
import re
from pathlib import Path
from xml.etree import ElementTree

import brute_force
import dask.array as da
import numpy as np
import pytest
import terrasight as package
from grass_session import Location
from osgeo import gdal
from support import (
    UTM,
    at,
    centre,
    hills,
    layer,
    point,
    read,
    real,
    records,
    refused,
    table,
    terrasight,
    values,
    viewshed,
    wall,
    write,
)

DROP = (6 / 7) / (2 * 6378137)
OBJECT_OUTPUTS = ["visible-height", "visible-share", "vertical-angle", "horizontal-angle", "groups"]
TURBINES = [
    ((60, 70), 120, "Moor & <Fell>"),
    ((20, 30), 45, "Côte"),
    ((64, 81), 95, "Moor & <Fell>"),
    ((100, 120), 60, "=Ness"),
]


def turbines():
    return table(
        [
            "x,y,observer_height,farm",
            *(f"{at(*cell)},{height},{farm}" for cell, height, farm in TURBINES),
        ]
    )


def study(output, *options):
    group = ["--group", "farm"] * (output == "groups")
    terrasight(
        "cumulative",
        "dem.tif",
        turbines(),
        "out.tif",
        "--output",
        output,
        "--target-height",
        2,
        "--overwrite",
        *group,
        *options,
    )
    return values("out.tif")


@pytest.mark.parametrize("model", ["gridlines", "layers"])
def test_a_wall_hides_the_foot_of_an_object(model):
    transform = (0, 10, 0, 30, 0, -10)
    call = [
        wall(transform=transform, crs=None),
        "--at",
        at(1, 0, transform),
        "--observer-height",
        100,
        "--target-height",
        2,
    ]
    shown = viewshed(*call, "--output", "visible-height", "--model", model)[1]
    assert shown[[10, 21, 30, 40]].tolist() == [100, 0, 44, 62]


@pytest.mark.parametrize("name", ["tujunga_30m.tif", "carolina_30m.tif"])
def test_each_output_is_that_of_brute_force_from_the_viewers_on_real_terrain(name):
    ground, rng = read(real(name))[200:320, 200:350].astype(float), np.random.default_rng(1)
    woods = np.kron(rng.random((24, 30)) < 0.08, np.full((5, 5), 14.0))
    woods[60, 70] = 14
    write("dem.tif", ground)
    found = {
        output: study(output, "--cover", write("woods.tif", woods)) for output in OBJECT_OUTPUTS
    }
    feet, heights, partly = (
        np.array([cell for cell, *_ in TURBINES]),
        np.array([height for _, height, _ in TURBINES]),
        0,
    )
    for viewer in map(tuple, rng.integers(0, ground.shape, (400, 2))):
        shown = np.array(
            [
                brute_force.shown(ground, ground + woods, 30, viewer, 2, tuple(foot), height, DROP)
                for foot, height in zip(feet, heights)
            ]
        )
        least, (south, east) = np.maximum(shown - 0.011, 0), (feet - viewer).T
        distances = 30 * np.hypot(south, east)
        tips = ground[tuple(feet.T)] + heights - DROP * distances**2 - ground[viewer] - 2

        def angle(metres, tips=tips, distances=distances):
            return np.degrees(
                np.arctan2(tips, distances) - np.arctan2(tips - metres, distances)
            ).max()

        for output, low, high in [
            ("visible-height", least.max(), shown.max()),
            ("visible-share", least.sum() / heights.sum(), shown.sum() / heights.sum()),
            ("vertical-angle", angle(least), angle(shown)),
        ]:
            assert low - 1e-4 <= found[output][viewer] <= high + 1e-4, (output, viewer)
            assert (found[output][viewer] > 0) == shown.any(), (output, viewer)
        bearings = np.sort(np.degrees(np.arctan2(east, -south))[shown > 0])
        spread = 360 - np.diff([*bearings, bearings[0] + 360]).max() if len(bearings) > 1 else 0
        assert found["horizontal-angle"][viewer] == pytest.approx(spread, abs=1e-3)
        assert found["groups"][viewer] == np.bitwise_or.reduce(np.where(shown > 0, [1, 2, 1, 4], 0))
        partly += ((shown > 0) & (shown < heights - 14)).any()
    assert partly > 40


def test_geodesic_heights_are_those_of_brute_force_in_space():
    ground, observer = read(real("tujunga_30m.tif"))[200:230, 200:240].astype(float), (14.3, 19.8)
    call = [
        write("dem.tif", ground),
        "--at",
        at(*observer),
        "--observer-height",
        60,
        "--target-height",
        2,
    ]
    found = viewshed(*call, "--model", "geodesic", "--output", "visible-height")

    for depth in [0, 7.77, 20, 41.3, 59.5]:
        seen = brute_force.geodesic("EPSG:32633", UTM, ground, observer, 60 - depth, 2)
        assert seen[found > depth + 1e-3].all() and not seen[found < depth - 0.02].any()
        assert 20 < seen.sum() < seen.size
        assert depth > 0 or (seen == (found > 0)).all()


def test_the_height_step_is_accepted_and_changes_nothing(dem):
    call = [dem, "--at", at(60, 70), "--observer-height", 150, "--output", "visible-height"]
    exact = viewshed(*call)

    assert len(np.unique(exact)) > 500
    for step in [0.01, 40]:
        np.testing.assert_array_equal(viewshed(*call, "--height-step", step), exact)


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_the_budget_changes_no_cell(model):
    heights = hills(700, 800).astype(np.float32)
    heights[7, 9] = np.nan
    write("dem.tif", heights)
    for output in [*OBJECT_OUTPUTS, "probability"]:
        options = [
            "--model",
            model,
            *(["--height-error", 2, "--runs", 3] if output == "probability" else []),
        ]
        said = refused(
            "cumulative",
            "dem.tif",
            turbines(),
            "none.tif",
            "--output",
            output,
            *options,
            "--memory",
            "10K",
            "--quiet",
        )
        least, whole = (
            re.search(r"at least ([\d.]+ ?\w+)", said)[1].replace(" ", ""),
            study(output, *options),
        )
        np.testing.assert_array_equal(study(output, *options, "--memory", least), whole)
        assert np.isnan(whole[7, 9]) and np.nanmax(whole) > 0
    call = [
        "dem.tif",
        "--at",
        at(300, 400),
        "--observer-height",
        150,
        "--model",
        model,
        "--output",
        "visible-height",
    ]
    np.testing.assert_array_equal(viewshed(*call, "--memory", "3M"), viewshed(*call))


def test_settings_that_make_no_sense_are_refused_at_once(dem):
    one, many = (
        ["viewshed", dem, "out.tif", "--at", at(60, 70), "--observer-height", 150],
        ["cumulative", dem, "many.csv", "out.tif"],
    )
    table(["x,y,farm", *(f"{at(50, col)},farm {col}" for col in range(32))], "many.csv")
    for call, cause in [
        ([*one, "--output", "visible-height", "--height-step", 0], "height step"),
        ([*one, "--output", "visible-height", "--model", "cells"], "not mutual"),
        ([*one, "--output", "visible-height", "--pitch", "0,10"], "pitch"),
        ([*one, "--output", "probability"], "--height-error"),
        ([*one, "--output", "probability", "--height-error", -1], "height error"),
        ([*one, "--output", "probability", "--height-error", 1, "--runs", 0], "runs"),
        ([*one, "--output", "probability", "--height-error", 1, "--runs", 10**9], "runs"),
        ([*one, "--output", "angle", "--polygons", "out.gpkg"], "no polygons"),
        ([*many, "--output", "groups", "--group", "farm"], '"farm 31" would be the 32nd'),
        ([*many, "--output", "groups"], "--group"),
    ]:
        assert cause in refused(*call, code=2)
    assert "--output probability" in terrasight(*one, "--height-error", 2)["stderr"]
    assert "--output groups" in terrasight(*many, "--group", "farm", "--overwrite")["stderr"]


def test_a_polygon_is_observers_at_the_spacing(dem):
    def square(low, high):
        return "({})".format(
            ", ".join(
                "{} {}".format(*centre(*corner))
                for corner in [(low, low), (low, high), (high, high), (high, low), (low, low)]
            )
        )

    layer(
        "solar.gpkg",
        [(f"POLYGON({square(39.5, 49.5)}, {square(42.5, 46.5)})", {"observer_height": 3.0})],
    )
    cells = [
        (row, col)
        for row in range(40, 50)
        for col in range(40, 50)
        if not (43 <= row <= 46 and 43 <= col <= 46)
    ]
    terrasight("cumulative", dem, "solar.gpkg", "area.tif")
    terrasight(
        "cumulative",
        dem,
        table(["x,y", *(at(*cell) for cell in cells)]),
        "points.tif",
        "--observer-height",
        3,
    )
    np.testing.assert_array_equal(read("area.tif"), read("points.tif"))
    terrasight("cumulative", dem, "solar.gpkg", "few.tif", "--spacing", 60, "--table", "few.csv")
    assert len(records("few.csv")) == 21
    rings = [
        [centre(*corner) for corner in [(a, a), (a, b), (b, b), (b, a)]]
        for a, b in [(39.5, 49.5), (42.5, 46.5)]
    ]
    points = package.Grid((120, 150), transform=UTM).sample_polygon(rings)
    assert sorted(map(tuple, points.tolist())) == sorted(centre(*cell) for cell in cells)


def test_python_dask_qgis_and_grass_give_the_cells_and_the_legend_of_the_command(qgis):
    ground, names = hills(), ["Moor & <Fell>", "Côte", "=Ness"]
    write("dem.tif", ground)
    noise = {"height_error": 2, "error_range": 200, "runs": 7, "seed": 5}
    settings = {output: {"height_step": 15} for output in OBJECT_OUTPUTS[:3]} | {
        "horizontal-angle": {},
        "probability": noise,
        "groups": {},
    }
    flags = {
        output: [
            part for key, value in own.items() for part in [f"--{key.replace('_', '-')}", value]
        ]
        for output, own in settings.items()
    }
    expected = {output: study(output, *flags[output]) for output in settings}
    assert json.loads(gdal.Open("out.tif").GetMetadataItem("GROUPS")) == names
    legend = {
        int(entry.get("value")): entry.get("label")
        for entry in ElementTree.parse("out.qml").iter("paletteEntry")
    }
    assert (
        set(legend) == set(np.unique(expected["groups"])) - {0}
        and legend[3] == "Moor & <Fell> + Côte"
    )
    single = ["dem.tif", "--at", at(60, 70), "--observer-height", 120, "--target-height", 2]
    singles = {
        output: viewshed(*single, "--output", output, *flags[output])
        for output in ["visible-height", "probability"]
    }

    crowd = [
        package.Observer(cell, observer_height=height, group=farm)
        for cell, height, farm in TURBINES
    ]
    grid = {"transform": UTM, "ellipsoid": "WGS84"}
    for output, own in settings.items():
        np.testing.assert_array_equal(
            package.cumulative(ground, crowd, output, target_height=2, **own, **grid),
            expected[output],
        )
        np.testing.assert_array_equal(
            package.dask.cumulative(
                da.from_array(ground), crowd, output, target_height=2, **own, **grid
            ).compute(),
            expected[output],
        )
    for output, cells in singles.items():
        np.testing.assert_array_equal(
            package.viewshed(
                ground, crowd[0], output=output, target_height=2, **settings[output], **grid
            ),
            cells,
        )
    by_field = [package.Observer(cell, fields={"farm": farm}) for cell, _, farm in TURBINES]
    assert package.Terrain(ground, **grid).groups(by_field, group="farm") == names

    layer(
        "farms.gpkg",
        [
            (point(*cell), {"observer_height": height, "farm": farm})
            for cell, height, farm in TURBINES
        ],
    )
    layer(
        "solar.gpkg",
        [
            (
                "POLYGON(({} {}, {} {}, {} {}, {} {}))".format(
                    *(
                        x
                        for corner in [(40.2, 40.3), (41.1, 49.4), (48.7, 44.2), (40.2, 40.3)]
                        for x in centre(*corner)
                    )
                ),
                {},
            )
        ],
    )
    terrasight("cumulative", "dem.tif", "solar.gpkg", "solar.tif", "--spacing", 45)
    shown = qgis.script(f"""
from qgis.core import QgsProject, QgsRasterLayer
from terrasight_qgis.terrasight._abi import CHOICES
labels = lambda layer: {{int(entry.value): entry.label for entry in layer.renderer().classes()}}
result = [labels(QgsRasterLayer("out.tif"))]
for output, own in {settings!r}.items():
    given = dict(INPUT="dem.tif", TARGET_HEIGHT=2, **{{key.upper(): value for key, value in own.items()}})
    run("cumulative", OBSERVERS="farms.gpkg", GROUP_FIELD="farm", OUTPUT_TYPE=CHOICES["cumulative_output"].index(output), OUTPUT=output + ".tif", **given)
    if output in CHOICES["output"]:
        run("viewshed", OBSERVER="{at(60, 70)}", OBSERVER_HEIGHT=120, OUTPUT_TYPE=CHOICES["output"].index(output), OUTPUT="one-" + output + ".tif", **given)
run("cumulative", INPUT="dem.tif", OBSERVERS="solar.gpkg", SPACING=45, OUTPUT="area.tif")
processing.runAndLoadResults("terrasight:cumulative", dict(given, OBSERVERS="farms.gpkg", GROUP_FIELD="farm", OUTPUT_TYPE=8, OUTPUT="loaded.tif"))
result += map(labels, QgsProject.instance().mapLayers().values())
""")
    assert shown == [{str(value): label for value, label in legend.items()}] * 2
    for name, cells in {
        **expected,
        **{f"one-{output}": cells for output, cells in singles.items()},
        "area": read("solar.tif"),
    }.items():
        np.testing.assert_array_equal(values(f"{name}.tif"), cells)

    grass = Location(Path("dem.tif").resolve())
    grass("v.in.ogr farms.gpkg output=farms; v.in.ogr solar.gpkg output=solar")
    earth = f"-cr input=dem output=made refraction_coeff={1 / 7}"
    grass(f"r.terrasight.cumulative {earth} observers=solar spacing=45")
    np.testing.assert_array_equal(grass.read("made"), read("solar.tif"))
    for output, own in settings.items():
        options = f"{earth} target=2 measure={output.replace('-', '_')} " + " ".join(
            f"{key}={value}" for key, value in own.items()
        )
        if output in singles:
            grass(f"r.terrasight {options} coord={at(60, 70)} obs=120 model=gridlines")
            np.testing.assert_array_equal(grass.read("made"), singles[output])
        grass(f"r.terrasight.cumulative {options} observers=farms group=farm")
        np.testing.assert_array_equal(grass.read("made"), expected[output])
    categories = dict(line.split("\t") for line in grass("r.category made").stdout.splitlines())
    assert {value: categories[str(value)] for value in legend} == legend


def test_the_metadata_of_a_visible_height_names_the_algorithm_that_ran(dem):
    options = ["--output", "visible-height", "--observer-height", 90, "--algorithm", "r2"]
    terrasight("viewshed", dem, "height.tif", "--at", at(60, 70), *options)

    assert gdal.Open("height.tif").GetMetadataItem("ALGORITHM") == "horizon"
