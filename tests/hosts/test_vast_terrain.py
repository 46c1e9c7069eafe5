"""On a vast mosaic, a job reads what its points reach, and gives what it gives on all of the terrain."""

import os
from pathlib import Path

import numpy as np
import pytest
import terrasight as ts
from osgeo import gdal
from support import at, centre, hills, layer, read, records, table, terrasight, write

#: The first row and column of each tile of a mosaic of 200,000 × 200,000 cells.
CORNERS = [(0, 0), (3_000, 150_000), (120_000, 9_000)]
NEAR = ["--max-distance", 900, "--observer-height", 20]


def mosaic(corners, side, nodata=-9999, crs="EPSG:32633"):
    """Tiles of 300 × 300 cells, each with one void, in a mosaic of `side` × `side` cells."""
    tiles = []
    for seed, (row, col) in enumerate(corners):
        heights = hills(300, 300, seed).astype(np.float32)
        heights[5, 5] = -9999 if nodata else np.nan
        transform = (5e5 + 30 * col, 30, 0, 5e6 - 30 * row, 0, -30)
        tiles.append(write(f"{seed}.tif", heights, transform, crs, nodata))

    gdal.BuildVRT("dem.vrt", tiles, outputBounds=(5e5, 5e6 - 30 * side, 5e5 + 30 * side, 5e6))
    return "dem.vrt"


def masts(corners, name="masts.csv"):
    places = [(150, 150), (160, 170), (100, 120)]
    lines = [at(row + down, col + across) for row, col in corners for down, across in places]
    return table(["x,y", *lines], name)


def in_one_piece(dem):
    """The same cells in a format that is always read whole."""
    gdal.Translate("whole.bil", dem, format="ENVI")
    return "whole.bil"


def square(row, col, side):
    corners = [(row, col), (row, col + side), (row + side, col + side), (row + side, col)]
    outline = ",".join("{} {}".format(*centre(*corner)) for corner in [*corners, corners[0]])
    return f"POLYGON(({outline}))", {}


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_scattered_links_are_those_of_each_tile_alone(model):
    dem = mosaic(CORNERS, 200_000)
    options = [*NEAR, "--pairs", "in-limits", "--model", model, "--overwrite"]
    terrasight("intervisibility", dem, masts(CORNERS), "all.csv", *options, "--preview", "all.png")

    expected = []
    for seed, corner in enumerate(CORNERS):
        terrasight("intervisibility", f"{seed}.tif", masts([corner]), "own.csv", *options)
        expected += records("own.csv")

    heights = [
        [float(link["height_needed"]) for link in links] for links in [records("all.csv"), expected]
    ]
    assert len(expected) == 6
    np.testing.assert_allclose(*heights, atol=0.01)


def test_a_long_link_reads_no_tile_that_is_far_from_it():
    dem = mosaic([(0, 0), (150_000, 150_000), (3_000, 150_000)], 200_000)
    os.remove("2.tif")
    ends = table(["x,y", at(150, 150), at(150_150, 150_150)])

    terrasight("intervisibility", dem, ends, "links.csv", "--memory", "256M")
    assert [link["visible"] for link in records("links.csv")] == ["0", "0"]


def test_scattered_candidates_cover_a_share_of_all_ground():
    dem = mosaic(CORNERS, 200_000, crs=None)
    terrasight("site", dem, "towers.csv", "--candidates", masts(CORNERS), "--towers", 4, *NEAR)

    towers = records("towers.csv")
    ground = 3 * (300 * 300 - 1) * 30 * 30
    seen = sum(float(tower["gain"]) for tower in towers)
    assert len(towers) == 4
    assert float(towers[-1]["coverage"]) == pytest.approx(seen / ground, rel=1e-3)


@pytest.mark.parametrize("nodata", [-9999, None])
@pytest.mark.parametrize(
    "job",
    [
        ["site", "--towers", 3, "--candidates", "masts.csv"],
        ["site", "--towers", 3, "--candidates", "masts.csv", "--area", "area.gpkg"],
        ["site", "--towers", 3, "--area", "area.gpkg"],
        ["intervisibility", "masts.csv"],
        ["intervisibility", "masts.csv", "--model", "geodesic", "--cover", "area.gpkg:1"],
    ],
    ids=lambda job: " ".join(map(str, job)),
)
def test_a_job_that_reads_only_some_parts_gives_what_it_gives_on_the_whole(job, nodata):
    corners = [(0, 0), (3_900, 3_700)]
    dem = mosaic(corners, 4_200, nodata)
    masts(corners)
    layer("area.gpkg", [square(120, 130, 60)])

    command, *rest = job
    for terrain, output in [(dem, "parts.csv"), (in_one_piece(dem), "whole.csv")]:
        files = [rest[0], output] if command == "intervisibility" else [output]
        terrasight(command, terrain, *files, *rest[len(files) - 1 :], *NEAR)

    assert len(records("parts.csv")) >= 3
    assert Path("parts.csv").read_text() == Path("whole.csv").read_text()


def test_python_crops_a_cumulative_viewshed_as_the_command_does():
    dem = mosaic(CORNERS, 200_000)
    points = masts(CORNERS[1:2])
    terrasight("cumulative", dem, points, "expected.tif", "--crop", *NEAR)

    count = ts.cumulative(dem, points, crop=True, max_distance=900, observer_height=20)
    np.testing.assert_array_equal(count, read("expected.tif"))
    assert count.sel(x=centre(3_150, 150_150)[0], y=centre(3_150, 150_150)[1]) > 0

    with pytest.raises(ts.ArgumentError, match="needs its place on the map"):
        ts.cumulative(hills(), [(5, 5)], crop=True, cell_size=30.0)
