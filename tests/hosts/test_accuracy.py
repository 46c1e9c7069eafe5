"""`terrasight accuracy`, and the approximate label."""

import numpy as np
import pytest
from osgeo import gdal
from support import COMMAND, at, centre, hills, read, refused, run, terrasight, viewshed, write


def test_the_study_prints_every_model_and_algorithm(dem):
    lines = [
        line.split() for line in run(COMMAND, "accuracy", dem, "--observers", 4).stdout.splitlines()
    ]
    scores = {(line[0], line[1]): line[2:] for line in lines[1:]}
    assert (
        len(scores) == 12
        and scores["cells", "funnel"][:2] == scores["cells", "r3"][:2]
        and scores["gridlines", "dac"][:2] == ["0.00%", "0.00%"]
    )
    assert (
        scores["gridlines", "r2"][0] == "(approximate)"
        and scores["cells", "radial"][:2] == scores["cells", "r3"][:2]
    )


def test_another_tool_is_scored_and_its_difference_drawn():
    dem = write("dem.tif", hills() + np.random.default_rng(1).random((120, 150)) * 3)
    x, y = centre(60, 70)
    run("gdal_viewshed", "-ox", x, "-oy", y, "-oz", 20, "-md", 1200, dem, "theirs.tif")
    options = ["--at", at(60, 70), "--observer-height", 20, "--max-distance", 1100]
    score = terrasight(
        "accuracy", dem, "--compare", "theirs.tif", *options, "--preview", "difference.png"
    )
    exact = viewshed(dem, *options, "--full-extent")
    gdal.Warp(
        "whole.tif", "theirs.tif", outputBounds=(500000, 4996400, 504500, 5000000), xRes=30, yRes=30
    )
    theirs, visible = read("whole.tif") > 0, (exact == 1).sum()
    assert (
        score["false_hidden"] == pytest.approx((~theirs & (exact == 1)).sum() / visible)
        and score["false_hidden"] > 0
    )
    assert score["false_visible"] == pytest.approx((theirs & (exact == 0)).sum() / visible)
    red, green, blue = read("difference.png")[:, :1000].astype(int)
    assert ((green < 20) & (red > 100) & (blue > 70)).any()
    gdal.Translate("coarse.tif", "theirs.tif", width=30, height=30)
    assert "not on the terrain's grid" in refused(
        "accuracy", dem, "--compare", "coarse.tif", *options
    )


def test_r2_is_labelled_approximate(dem):
    assert (
        "approximate"
        in run(COMMAND, "viewshed", dem, "out.tif", "--at", at(9, 9), "--algorithm", "r2").stderr
    )
    assert "approximate" in gdal.Open("out.tif").GetMetadataItem("ALGORITHM")
    assert "r2 is approximate" in run(COMMAND, "viewshed", "--help").stdout
