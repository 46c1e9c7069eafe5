"""Cover that would vanish or appear unnoticed, the sea bed, and the options that mend them."""

import re

import numpy as np
import pytest
import shapely
import terrasight as ts
from grass_session import Location
from support import UTM, at, centre, hills, layer, read, refused, terrasight, viewshed, write

FIFTY = (500000, 50, 0, 5000000, 0, -50)
BELT = shapely.box(501480, 4998900, 501520, 5000050)
HERE = ["--at", at(60, 70), "--observer-height", 25]


def said(dem, *options):
    return terrasight("viewshed", dem, "out.tif", "--overwrite", *options)["stderr"]


def test_a_belt_between_two_columns_of_centres_is_a_warning_and_screens_when_touched():
    dem = write("dem.tif", np.zeros((21, 61)), FIFTY)
    options = ["--at", at(10, 0, FIFTY), "--cover", f"{layer('belt.gpkg', [(BELT.wkt, {})])}:20"]

    assert re.search("warning: 1 of the 1 polygons.*--cover-cells touched", said(dem, *options))
    assert read("out.tif").all()

    assert "polygons" not in said(dem, *options, "--cover-cells", "touched")
    assert read("out.tif")[:, :29].all() and not read("out.tif")[:, 29:].any()


def test_a_polygon_touches_the_cells_with_which_it_shares_some_area():
    rng = np.random.default_rng(1)
    cells = [
        [shapely.box(col, 19 - row, col + 1, 20 - row) for col in range(20)] for row in range(20)
    ]

    for trial in range(60):
        corners = rng.uniform(1, 19, (rng.integers(3, 7), 2))
        # Half of the polygons have their corners on those of cells.
        shape = shapely.MultiPoint(corners.round() if trial % 2 else corners).convex_hull
        cover = ts.Shapes([shapely.geometry.mapping(shape)], 0.6)
        options = {"cell_size": 1, "cover": cover, "cover_cells": "touched", "log": lambda *_: None}

        seen = ts.viewshed(np.zeros((20, 20)), (0, 0), observer_height=1e6, **options)

        expected = shapely.area(shapely.intersection(cells, shape)) > 1e-9
        np.testing.assert_array_equal(seen == 0, expected, shape.wkt)


@pytest.mark.parametrize("cell_size", [30, 10])
def test_codes_in_a_canopy_are_a_warning_whose_advice_works(cell_size):
    fine = 30 // cell_size
    trees = np.where(hills(120 * fine, 150 * fine, seed=2) % 40 < 2, 12, 0).astype(np.uint8)
    coded = np.where(
        (np.random.default_rng(1).random(trees.shape) < 0.002) & (trees == 0), 255, trees
    )
    transform = (UTM[0], cell_size, 0, UTM[3], 0, -cell_size)
    dem, canopy = write("dem.tif", hills()), write("canopy.tif", coded.astype(np.uint8), transform)
    expected = viewshed(dem, *HERE, "--cover", write("trees.tif", trees, transform))

    assert re.search("warning.*holds 255.*--cover-range 0,254", said(dem, *HERE, "--cover", canopy))
    terrasight("prepare", canopy)
    for memory in ["1G", "4M"]:
        ranged = [*HERE, "--cover", canopy, "--cover-range", "0,254", "--memory", memory]
        assert "warning" not in said(dem, *ranged)
        np.testing.assert_array_equal(read("out.tif"), expected)


def test_noise_in_a_surface_is_a_warning_whose_advice_works():
    noise = np.random.default_rng(1).uniform(-0.03, 0.03, (41, 41))
    dem = write("dem.tif", np.zeros((41, 41)))
    options = ["--at", at(20, 20), "--surface", write("surface.tif", noise)]

    assert re.search("warning.*under 0.5 m.*--cover-range 0.5,200", said(dem, *options))
    assert "warning" not in said(dem, *options, "--cover-range", "0.5,200")
    assert read("out.tif").all()


@pytest.mark.parametrize("algorithm", ["horizon", "r3"])
def test_the_range_of_a_surface_is_measured_from_the_bare_ground(algorithm):
    rng, ground = np.random.default_rng(1), hills()
    above, woods = rng.integers(0, 40, (2, *ground.shape)) * (rng.random((2, *ground.shape)) < 0.01)
    options = {"cell_size": 30, "observer_height": 60, "algorithm": algorithm}

    found = ts.viewshed(
        ground, (60, 70), surface=ground + above, cover=woods, cover_range=(10, 30), **options
    )

    kept = [np.where((own >= 10) & (own <= 30), own, 0) for own in [above, woods]]
    np.testing.assert_array_equal(
        found, ts.viewshed(ground, (60, 70), cover=np.maximum(*kept), **options)
    )


def test_a_range_that_is_upside_down_is_refused(dem):
    assert "cover range" in refused("viewshed", dem, "out.tif", *HERE, "--cover-range", "9,1")


def test_an_observer_on_the_sea_bed_is_told_of_the_sea_level():
    dem = write("dem.tif", np.full((21, 21), -30.0))

    assert re.search("at -30 m.*--sea-level 0", said(dem, "--at", at(10, 10)))
    assert said(dem, "--at", at(10, 10), "--sea-level", 0) == ""


@pytest.mark.parametrize("resources", [[], ["--memory", "4M"], ["--index", "own.tsi"]])
def test_a_sea_level_gives_the_map_of_the_raised_ground(resources):
    heights = (hills(700, 700) - 300).astype(np.int16)
    heights[100:130, 100:130] = 9999
    dem = write("dem.tif", heights, nodata=9999, options=["TILED=YES", "COMPRESS=DEFLATE"])
    terrasight("prepare", dem, "--index", "own.tsi")
    raised = write("raised.tif", np.maximum(heights, 2.5), nodata=9999)

    for output in ["visible", "altitude-needed"]:
        expected = viewshed(raised, *HERE, "--output", output)
        assert "index" not in said(dem, *HERE, "--output", output, "--sea-level", 2.5, *resources)
        np.testing.assert_array_equal(read("out.tif"), expected)


def test_python_qgis_and_grass_give_the_cells_of_the_command(qgis):
    dem = write("dem.tif", hills().astype(np.float32))
    houses = [shapely.Point(centre(50 + i, 60 + 3 * i)).buffer(16).wkt for i in range(8)]
    layer("houses.gpkg", [(house, {"tall": 10.0 * i}) for i, house in enumerate(houses)])
    flags = [
        "--sea-level",
        300,
        "--cover-cells",
        "touched",
        "--cover-range",
        "15,55",
        "--no-curvature",
    ]
    expected = viewshed(dem, *HERE, "--cover", "houses.gpkg:tall", *flags)

    options = {
        "sea_level": 300,
        "cover_cells": "touched",
        "cover_range": (15, "55 m"),
        "curvature": False,
    }
    from_python = ts.viewshed(
        dem, (60, 70), observer_height=25, cover="houses.gpkg:tall", **options
    )
    np.testing.assert_array_equal(from_python, expected)

    qgis.script(f"""
result = run("viewshed", INPUT="dem.tif", OBSERVER={at(60, 70)!r}, OBSERVER_HEIGHT=25, OUTPUT="qgis.tif", CURVATURE=2,
    COVER=["houses.gpkg"], COVER_FIELD="tall", SEA_LEVEL=300, COVER_CELLS=1, COVER_RANGE="15,55")""")
    np.testing.assert_array_equal(read("qgis.tif"), expected)

    grass = Location(dem)
    grass(
        "v.in.ogr input=houses.gpkg output=houses; "
        f"r.terrasight -b input=dem output=seen coordinates={at(60, 70)} observer_elevation=25 model=gridlines "
        "cover=houses:tall ocean_level=300 cover_cells=touched cover_range=15,55"
    )
    np.testing.assert_array_equal(grass.read("seen"), expected)


def test_each_cover_in_qgis_has_its_own_height_and_a_field_that_none_has_is_an_error(qgis):
    dem = write("dem.tif", hills())
    wood, town = (shapely.Point(centre(60, col)).buffer(90).wkt for col in [60, 80])
    layer("wood.gpkg", [(wood, {"tall": 30.0})])
    layer("town.gpkg", [(town, {"eaves": 9.0})])

    logs = qgis.script(f"""
from qgis.core import QgsVectorLayer
covers = [QgsVectorLayer(name + ".gpkg", name) for name in ["wood", "town"]]
common = dict(INPUT="dem.tif", OBSERVER={at(60, 70)!r}, OBSERVER_HEIGHT=25, COVER=covers, COVER_HEIGHT=2)
result = [
    log("viewshed", **common, COVER_FIELD="tall", COVER_HEIGHTS="town=eaves", OUTPUT="own.tif"),
    log("viewshed", **common, COVER_FIELD="tall", OUTPUT="default.tif"),
    failure("viewshed", **common, COVER_FIELD="tal", OUTPUT="mistyped.tif"),
]""")

    expected = viewshed(dem, *HERE, "--cover", "wood.gpkg:tall", "--cover", "town.gpkg:eaves")
    np.testing.assert_array_equal(read("own.tif"), expected)
    assert "town has its heights from the field eaves" in logs[0]
    assert 'warning: the cover town has no field "tall", so all of it is 2 m high' in logs[1]
    assert 'No cover has the field "tal"' in logs[2]


def test_a_mistyped_choice_of_cells_is_refused(dem):
    with pytest.raises(ts.ArgumentError, match="tuched"):
        ts.run("viewshed", dem, "out.tif", at=centre(60, 70), cover_cells="tuched")
