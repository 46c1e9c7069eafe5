"""Surfaces and covers as people have them, in every host."""

import json
import re
from pathlib import Path

import brute_force
import dask.array as da
import numpy as np
import pytest
import terrasight as package
from grass_session import Location
from osgeo import gdal, ogr
from support import (
    UTM,
    at,
    centre,
    hills,
    layer,
    read,
    real,
    records,
    refused,
    run,
    terrasight,
    viewshed,
    write,
)

HERE = ["--at", at(60, 70), "--observer-height", 40, "--target-height", 2]
IN_UTM = {"transform": UTM, "ellipsoid": "WGS84", "observer_height": 40, "target_height": 2}


def ring(*corners):
    return "({})".format(", ".join("{} {}".format(*centre(*corner)) for corner in corners))


WOOD = f"POLYGON({ring((20.2, 30.3), (25.4, 100.1), (50.7, 64.2), (20.2, 30.3))}, {ring((28.1, 60.2), (29.33, 70.67), (37.2, 64.3), (28.1, 60.2))})"
HEDGE = f"LINESTRING{ring((70.2, 20.3), (80.4, 110.1), (100.3, 90.2))}"


def tops_of(dem, *options):
    """The tops that the engine has, from the altitude at which each cell is seen from very high above."""
    return viewshed(
        dem, "--at", at(60, 70), "--observer-altitude", 1e8, "--output", "altitude-needed", *options
    )


def burned(path, *options):
    write("burned.tif", np.zeros((120, 150), np.float32))
    run("gdal_rasterize", *options, path, "burned.tif")
    return read("burned.tif")


@pytest.fixture
def ground():
    write("dem.tif", hills().astype(np.float32))
    return hills()


def test_woods_on_real_terrain_equal_brute_force_at_any_budget():
    ground, rng = read(real("tujunga_30m.tif"))[200:460, 400:700], np.random.default_rng(1)
    woods = np.kron(rng.random((26, 30)) < 0.3, np.ones((10, 10))) * rng.uniform(
        5, 25, ground.shape
    ).astype(np.float32)
    woods[130, 150] = 0
    dem, tiled = (
        write("dem.tif", ground),
        ["TILED=YES", "BLOCKXSIZE=64", "BLOCKYSIZE=64", "COMPRESS=DEFLATE"],
    )
    layers = [
        ["--cover", write("woods.tif", woods.astype(np.float32))],
        ["--surface", write("tops.tif", ground + woods, options=tiled)],
    ]
    for eye in [1.75, 150]:
        expected = brute_force.gridlines(
            ground, ground + woods, 30, (130, 150), eye, 2, 6 / 7 / 2 / 6378137
        )
        assert expected.sum() > 100
        for options in layers:
            call = ["--at", at(130, 150), "--observer-height", eye, "--target-height", 2, *options]
            least = re.search(
                r"at least (\w+)", refused("viewshed", dem, "out.tif", *call, "--memory", "1K")
            )[1]
            for memory in ["1G", "600K", least]:
                np.testing.assert_array_equal(viewshed(dem, *call, "--memory", memory), expected)


def test_polygons_cover_centres_and_lines_all_that_they_touch_in_any_crs(ground):
    layer("wood.gpkg", [(WOOD, {"Height (ft)": "50"})])
    layer("hedge.gpkg", [(HEDGE, {})])
    expected = ground + np.maximum(
        burned("wood.gpkg", "-burn", 15.24), burned("hedge.gpkg", "-burn", 3, "-at")
    )
    run("ogr2ogr", "-t_srs", "EPSG:4326", "-segmentize", 30, "wood.geojson", "wood.gpkg")
    for wood in ["wood.gpkg:50ft", "wood.gpkg:Height (ft)", "wood.geojson:15.24"]:
        np.testing.assert_allclose(
            tops_of("dem.tif", "--cover", wood, "--cover", "hedge.gpkg:3"), expected, atol=1e-3
        )


def test_a_finer_raster_gives_its_highest_value_and_a_coarser_one_its_nearest(ground):
    rng = np.random.default_rng(1)
    fine, coarse = (
        rng.integers(0, 30, (300, 300)).astype(np.int16),
        rng.integers(0, 30, (40, 50)).astype(np.int16),
    )
    write("fine.tif", fine, (500_300, 10, 0, 5e6, 0, -10))
    expected = ground.copy()
    expected[:100, 10:110] += fine.reshape(100, 3, 100, 3).max(axis=(1, 3))
    np.testing.assert_array_equal(tops_of("dem.tif", "--cover", "fine.tif"), expected)
    write("coarse.tif", coarse[::-1], (500_000, 90, 0, 5e6 - 3600, 0, 90), nodata=7)
    np.testing.assert_array_equal(
        tops_of("dem.tif", "--cover", "coarse.tif"),
        ground + np.kron(np.where(coarse == 7, 0, coarse), np.ones((3, 3))),
    )

    write("degrees.tif", coarse, (14.995, 0.002, 0, 45.16, 0, -0.001), "EPSG:4326")
    bounds = {
        "dstSRS": "EPSG:32633",
        "outputBounds": (500_000, 5e6 - 3600, 504_500, 5e6),
        "xRes": 30,
        "yRes": 30,
    }
    warped = gdal.Warp("", "degrees.tif", format="MEM", errorThreshold=0, **bounds).ReadAsArray()
    assert (tops_of("dem.tif", "--cover", "degrees.tif") != ground + warped).mean() < 0.003
    said = terrasight(
        "viewshed", "dem.tif", "out.tif", *HERE, "--cover", "degrees.tif", "--cover", "fine.tif"
    )["stderr"]
    assert re.search(
        "degrees.tif is reprojected and resampled.*nearest.*\n.*fine.tif is resampled.*highest",
        said,
    )


def test_every_command_sees_the_cover_and_previews_show_it(ground):
    layer("wood.gpkg", [(WOOD, {})])
    cover, tops = (
        ["--cover", "wood.gpkg:30"],
        write("tops.tif", ground + burned("wood.gpkg", "-burn", 30)),
    )
    Path("masts.csv").write_text("\n".join(["x,y", at(60, 70), at(10, 60), at(35, 50)]))
    calls = [
        ["viewshed", "out.tif", *HERE],
        ["cumulative", "masts.csv", "out.tif"],
        ["total", "out.tif", "--sectors", 8],
    ]
    calls += [
        ["intervisibility", "masts.csv", "out.csv"],
        ["horizon", "out.csv", *HERE[:2]],
        ["site", "out.csv", "--towers", 2],
    ]
    for command, *rest in calls:
        results = []
        for dem, more in [
            ("dem.tif", [*cover, "--observer-on", "top", "--target-on", "top"]),
            (tops, []),
            ("dem.tif", []),
        ]:
            assert (
                "warning"
                not in terrasight(
                    command, dem, *rest, *more, "--overwrite", "--preview", f"{len(results)}.png"
                )["stderr"]
            )
            results.append(read("out.tif").tolist() if "out.tif" in rest else records("out.csv"))
        assert results[0] == results[1] != results[2], command
        red, green, blue = read("0.png")[:, :-30].astype(int)
        assert command == "horizon" or ((green > 1.8 * red) & (green > 1.6 * blue)).sum() > 1000
    said = terrasight("cumulative", "dem.tif", "masts.csv", "count.tif", *cover)
    assert said["skipped"] == 1 and "30 m high" in said["stderr"]


def test_bad_cover_gets_a_message_that_names_the_cause(ground):
    call = ["viewshed", "dem.tif", "out.tif", *HERE]
    layer("wood.gpkg", [(WOOD, {"kind": "oak"})])
    layer("far.gpkg", [("LINESTRING(0 0, 9 9)", {})])
    write("far.tif", ground, (0, 30, 0, 0, 0, -30))
    write("trees.tif", np.full(ground.shape, 9, np.int16))
    for options, cause in [
        (["--cover", "far.gpkg:9"], "misses the terrain"),
        (["--surface", "far.tif"], "misses the terrain"),
        (["--cover", "wood.gpkg:kind"], 'feature 1: its kind is "oak"'),
        (["--cover", "wood.gpkg:hight"], 'no field "hight".*kind'),
        (["--cover", "wood.gpkg"], "need a height"),
        (["--cover", "wood.gpkg:-3"], "height is -3"),
        (["--cover", "trees.tif:9"], "is a raster"),
        (["--cover", "none.tif"], "cannot open the cover"),
    ]:
        assert re.search(cause, refused(*call, *options))
    assert "grass model cannot" in refused(
        *call, "--cover", "trees.tif", "--model", "grass", code=2
    )
    assert "9 m high" in refused(*call[:5], "--cover", "trees.tif")
    assert "input" in refused(
        "viewshed", "dem.tif", "trees.tif", *HERE, "--cover", "trees.tif", "--overwrite"
    )
    for options, cause in [
        (["--surface", "trees.tif"], "mostly below the ground.*--cover"),
        (
            ["--cover", "dem.tif", "--observer-on", "top", "--target-on", "top"],
            "absolute heights.*--surface",
        ),
        (["--cover", "trees.tif"], "100% of the targets.*--target-on top"),
    ]:
        said = terrasight(*call, *options, "--overwrite")["stderr"]
        assert re.search(cause, said) and said.count("warning") == 1


def test_a_void_height_makes_the_sea_hide():
    heights = np.full((3, 400), -9999, np.float32)
    heights[:, [0, -1]] = 1
    call = [
        write("sea.tif", heights, (500_000, 100, 0, 5e6, 0, -100), nodata=-9999),
        "--at",
        "500050,4999850",
    ]
    assert (
        "--void-height 0" in terrasight("viewshed", call[0], "out.tif", *call[1:])["stderr"]
        and read("out.tif")[1, -1] == 1
    )
    assert viewshed(*call, "--void-height", 0)[1, [9, -1]].tolist() == [1, 0]


def test_python_dask_qgis_and_grass_give_the_cells_of_the_command(ground, qgis):
    rng = np.random.default_rng(1)
    surface, fine = (
        ground + 20 * (rng.random(ground.shape) < 0.01),
        (25 * (rng.random((90, 90)) < 0.01)).astype(np.int16),
    )
    fine_transform = (502_400, 10, 0, 5e6 - 1500, 0, -10)
    layer("wood.gpkg", [(WOOD, {"tall": 18.0}), (WOOD, {"tall": None})])
    layer("hedge.gpkg", [(HEDGE, {})])
    files = [
        "--surface",
        write("surface.tif", surface),
        "--cover",
        write("fine.tif", fine, fine_transform),
    ]
    files += ["--cover", "wood.gpkg:tall", "--cover", "hedge.gpkg:4"]
    expected = viewshed("dem.tif", *HERE, *files)
    terrasight(
        "total", "dem.tif", "total.tif", *HERE[2:], "--max-distance", 600, "--sectors", 8, *files
    )

    shapes = [
        json.loads(ogr.CreateGeometryFromWkt(shape).ExportToJson()) for shape in [WOOD, HEDGE]
    ]
    cover = [package.Raster(fine, transform=fine_transform), package.Shapes(shapes, [18, "4 m"])]
    np.testing.assert_array_equal(
        package.viewshed(ground, (60, 70), surface=surface, cover=cover, **IN_UTM), expected
    )
    lazy = {"surface": da.from_array(surface, 50), "cover": cover, **IN_UTM}
    np.testing.assert_array_equal(
        package.dask.cumulative(da.from_array(ground, 50), [(60, 70)], **lazy).compute(), expected
    )
    areas = package.dask.total_viewshed(
        da.from_array(ground, 50), max_distance=600, sectors=8, **lazy
    ).compute()
    np.testing.assert_array_equal(areas, read("total.tif"))
    with pytest.raises(package.ArgumentError, match="shape"):
        package.viewshed(ground, (60, 70), cover=fine, **IN_UTM)

    chosen = 'SURFACE="surface.tif", COVER=["fine.tif", "wood.gpkg", "hedge.gpkg"], COVER_FIELD="tall", COVER_HEIGHT=4'
    said = qgis.script(
        f'result = log("viewshed", INPUT="dem.tif", OBSERVER="{at(60, 70)}", OBSERVER_HEIGHT=40, TARGET_HEIGHT=2, {chosen}, OUTPUT="qgis.tif")'
    )
    np.testing.assert_array_equal(read("qgis.tif"), expected)
    assert "highest" in said

    layer("one.gpkg", [(WOOD, {"tall": 18.0})])
    grass = Location(Path("dem.tif").resolve())
    grass(
        "r.in.gdal surface.tif output=surface; r.in.gdal fine.tif output=fine; v.in.ogr one.gpkg output=wood; v.in.ogr hedge.gpkg output=hedge"
    )
    call = f"r.terrasight -bcr dem out=seen coord={at(60, 70)} obs=40 target=2 surface=surface cover=fine,wood:tall,hedge:4"
    grass(f"{call} model=gridlines refraction_coeff={1 / 7}")
    np.testing.assert_array_equal(grass.read("seen"), expected)
    assert (
        "model=gridlines" in grass(call, check=False).stderr
        and "tmp_" not in grass("g.list raster").stdout
    )
