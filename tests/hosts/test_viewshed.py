"""`terrasight viewshed`: its options, its files and its errors."""

import os
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import COMMAND, UTM, at, hills, read, refused, run, terrasight, viewshed, write

HERE = ["--at", at(60, 70)]


def test_the_geotiff_is_tiled_compressed_and_describes_itself(dem):
    summary = terrasight(
        "viewshed", dem, "out.tif", *HERE, "--observer-height", 30, "--preview", "out.png"
    )
    out = gdal.Open("out.tif")
    band, cells = out.GetRasterBand(1), out.ReadAsArray()
    assert (out.GetGeoTransform(), out.GetSpatialRef().GetAuthorityCode(None)) == (UTM, "32633")
    assert (band.GetNoDataValue(), cells[7, 9], band.GetBlockSize()) == (255, 255, [160, 128])
    assert band.GetColorTable().GetColorEntry(1) != band.GetColorTable().GetColorEntry(0)
    assert out.GetMetadata("IMAGE_STRUCTURE")["COMPRESSION"] == "DEFLATE"
    assert {
        "OBSERVER_HEIGHT": "30",
        "MODEL": "gridlines",
        "CURVATURE": "yes",
    }.items() <= out.GetMetadata().items()
    assert summary["visible_area"] == 900 * summary["visible_cells"] == 900 * (cells == 1).sum()
    red, _, blue = read("out.png")[:, :800].astype(int)
    assert (red - blue > 60).mean() == pytest.approx((cells == 1).mean(), abs=0.01)
    assert sorted(os.listdir()) == ["dem.tif", "out.png", "out.tif"]


@pytest.mark.parametrize("output", ["visible", "angle", "height-needed"])
def test_every_format_and_layout_holds_the_same_cells(output):
    dem = write("dem.tif", np.kron(hills(60, 70), np.ones((10, 10), np.float32)))
    expected = viewshed(
        dem,
        *HERE,
        "--output",
        output,
        "--co",
        "COMPRESS=LZW",
        "--max-distance",
        12000,
        "--full-extent",
    )
    for name, *options in [
        ["a.tif"],
        ["b.tif", "--co", "COMPRESS=NONE"],
        ["c.tif", "--co", "TILED=NO"],
        ["d.img"],
        ["e", "--format", "COG"],
    ]:
        terrasight(
            "viewshed",
            dem,
            name,
            *HERE,
            "--output",
            output,
            "--max-distance",
            12000,
            "--full-extent",
            *options,
        )
        np.testing.assert_array_equal(read(name), expected)


def test_a_radius_crops_the_output_on_the_grid_of_the_terrain(dem):
    whole = viewshed(dem, *HERE, "--max-distance", 300, "--full-extent", "--outside-value", 7)
    assert (whole[7, 9], whole[0, 0]) == (255, 7)
    part = viewshed(dem, *HERE, "--max-distance", 300)
    assert gdal.Open("viewshed.tif").GetGeoTransform() == (
        500000 + 60 * 30,
        30,
        0,
        5000000 - 50 * 30,
        0,
        -30,
    )
    np.testing.assert_array_equal(part, np.where(whole == 7, 255, whole)[50:71, 60:81])


def test_a_radius_reads_only_its_window(dem):
    gdal.Translate("huge.vrt", str(dem), srcWin=[0, 0, 3_000_000, 3_000_000])
    np.testing.assert_array_equal(
        viewshed("huge.vrt", *HERE, "--max-distance", 900),
        viewshed(dem, *HERE, "--max-distance", 900),
    )


def test_each_option_reaches_the_engine():
    dem = write("dem.tif", hills() + np.random.default_rng(1).integers(0, 2, (120, 150)))
    options = [[], ["--observer-height", 40], ["--observer-altitude", 900], ["--target-height", 9], ["--min-distance", 500],
               ["--azimuth", "-45,45"], ["--pitch", "-3,-1"], ["--no-curvature"], ["--refraction", -0.5], ["--nodata", 300],
               ["--z-unit", "ft"], ["--model", "layers"], ["--model", "cells"], ["--model", "grass"]]  # fmt: skip
    results = {viewshed(dem, *HERE, "--output", "angle", *option).tobytes() for option in options}
    assert len(results) == len(options)


def test_a_point_in_another_crs_needs_at_crs():
    dem = write("dem.tif", np.zeros((21, 21)), (499895, 10, 0, 4983055, 0, -10))
    observer = terrasight("viewshed", dem, "out.tif", "--at", "15,45", "--at-crs", "EPSG:4326")[
        "observer"
    ]
    assert (observer["row"], observer["col"]) == (10, 10)
    line = refused("viewshed", dem, "other.tif", "--at", "15,45")
    assert all(
        part in line
        for part in ["x 499895 to 500105, y 4982845 to 4983055", "EPSG:32633", "--at-crs"]
    )


def test_what_is_probably_a_mistake_gets_a_warning(dem):
    def said(terrain, *options):
        return terrasight("viewshed", terrain, "out.tif", "--overwrite", *options)["stderr"]

    assert "check its CRS" in said(dem, "--at", "15,45", "--observer-altitude", 900)
    assert said(dem, "--at", at(-50, 70), "--observer-altitude", 900, "--refraction", 0.2) == ""
    assert "--curvature" in said(write("bare.tif", hills(), crs=None), *HERE, "--refraction", 0.2)


def test_negative_coordinates_need_no_equals_sign():
    dem = write("dem.tif", np.zeros((9, 9)), (-70.545, 0.01, 0, -28.355, 0, -0.01), "EPSG:4326")
    assert viewshed(dem, "--at", "-70.5,-28.4")[4, 4] == 1


def test_feet_become_metres():
    foot, heights = 1200 / 3937, hills()
    expected = viewshed(
        write("metres.tif", heights), *HERE, "--max-distance", 1000, "--output", "height-needed"
    )
    transform = (2e6, 30 / foot, 0, 7e5, 0, -30 / foot)
    options = ["--at", at(60, 70, transform), "--max-distance", 1000, "--output", "height-needed"]
    bare = write("bare.tif", heights / foot, transform, "EPSG:2264")
    assert "--z-unit ft" in terrasight("viewshed", bare, "out.tif", *options)["stderr"]
    compound = write("compound.tif", heights / foot, transform, "EPSG:2264+6360")
    for found in [viewshed(bare, *options, "--z-unit", "us-ft"), viewshed(compound, *options)]:
        np.testing.assert_allclose(found, expected, atol=1e-3)


def test_web_mercator_is_measured_on_the_ground():
    transform = (0, 20, 0, 8399738 + 2010, 0, -20)
    dem = write("dem.tif", np.zeros((201, 201)), transform, "EPSG:3857")
    assert viewshed(dem, "--at", at(100, 100, transform), "--max-distance", 505).shape == (101, 101)


@pytest.mark.parametrize(
    "args, code, cause",
    [
        (["missing.tif", "out.tif", *HERE], 1, "missing.tif"),
        (["dem.tif", "out.tif", "--at", at(7, 9)], 1, "void"),
        (["dem.tif", "out.tif", "--at", "1e300,0", "--observer-altitude", 5], 1, "off the terrain"),
        (["dem.tif", "out.tif", *HERE, "--observer-altitude", 0], 1, "below the ground"),
        (["dem.tif", "out.tif", *HERE, "--band", 2], 1, "no band 2"),
        (["dem.tif", "dem.tif", *HERE, "--overwrite"], 1, "is an input"),
        (["dem.tif", "link.tif", *HERE, "--overwrite"], 1, "is an input"),
        (["dem.tif", "old.tif", *HERE], 1, "--overwrite"),
        (["dem.tif", "no/such/out.tif", *HERE], 1, "cannot write no/such/out.tif"),
        (["dem.tif", "/proc/out.tif", *HERE], 1, "cannot write /proc/out.tif"),
        (["dem.tif", "out.tif", *HERE, "--preview", "no/such.png"], 1, "cannot write no/such.png"),
        (["dem.tif", "out.png", *HERE, "--output", "angle"], 1, "cannot hold Float32"),
        (["dem.tif", "out.tif", *HERE, "--memory", "1K"], 1, "allow at least"),
        (["dem.tif", "out.tif", *HERE, "--max-distance", -5], 2, "-5"),
        (["dem.tif", "out.tif", *HERE, "--observer-height", "NaN"], 2, "NaN"),
        (["dem.tif", "out.tif", "--at", "nan,5"], 2, "NaN"),
        (["dem.tif", "out.tif", "--at", "1,5,2,5"], 2, "two numbers"),
        (["dem.tif", "out.tif", *HERE, "--at-crs", "EPSG:1"], 2, "EPSG:1"),
        (["dem.tif", "out.tif", *HERE, "--outside-value", 300], 2, "0 to 255"),
        (["dem.tif", "out.tif", *HERE, "--threads", 0], 2, "thread"),
        (["dem.tif", "out.tif", *HERE, "--co", "LZW"], 2, "KEY=VALUE"),
        (["dem.tif", "out.tif", *HERE, "--model", "best"], 2, "gridlines"),
        (
            ["dem.tif", "out.tif", *HERE, "--model", "cells", "--algorithm", "horizon"],
            2,
            "grass with horizon, r3",
        ),
        (["dem.tif", "out.what", *HERE], 2, "--format"),
        (["dem.tif", "out.tif"], 2, "--at"),
    ],
)
def test_bad_input_gets_one_line_and_changes_no_file(dem, args, code, cause):
    Path("old.tif").write_text("precious")
    Path("link.tif").symlink_to(dem)
    assert cause in refused("viewshed", *args, code=code)


@pytest.mark.parametrize("options", [[], ["COMPRESS=DEFLATE"], ["TILED=YES"]])
@pytest.mark.parametrize("memory", ["1G", "400K"])
def test_a_truncated_file_is_an_error_and_spares_the_old_output(options, memory):
    dem = Path(write("dem.tif", hills(600, 600), options=options))
    dem.write_bytes(dem.read_bytes()[: dem.stat().st_size * 2 // 3])
    Path("old.tif").write_text("precious")
    assert "truncated" in refused(
        "viewshed", dem, "old.tif", *HERE, "--overwrite", "--memory", memory
    )


def test_overwriting_drops_the_statistics_of_the_old_file(dem):
    terrasight("viewshed", dem, "out.tif", *HERE)
    gdal.Info("out.tif", stats=True)
    done = run(COMMAND, "viewshed", dem, "out.tif", *HERE, "--overwrite", "--quiet")
    assert (done.stdout, done.stderr, sorted(os.listdir())) == ("", "", ["dem.tif", "out.tif"])
