"""`terrasight total` and its GRASS module."""

import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from grass_session import Location
from support import COMMAND, at, centre, hills, read, refused, snapshot, terrasight, viewshed, write


def total(dem, *args):
    terrasight("total", dem, "total.tif", "--overwrite", *args)
    return read("total.tif")


def test_the_summary_names_the_most_and_least_visible_points(dem):
    summary = terrasight(
        "total", dem, "area.tif", "--exact", "--max-distance", 600, "--preview", "area.png"
    )
    areas = read("area.tif")
    for key, index in [("most", np.nanargmax(areas)), ("least", np.nanargmin(areas))]:
        row, col = np.unravel_index(index, areas.shape)
        assert (summary[key]["x"], summary[key]["y"]) == centre(row, col)
        assert (
            summary[key]["value"]
            == 900 * (viewshed(dem, "--at", at(row, col), "--max-distance", 600) == 1).sum()
        )
    assert np.isnan(areas[7, 9]) and read("area.png").shape[0] == 3


@pytest.mark.parametrize("output", ["area", "share", "farthest"])
def test_tiles_beyond_memory_equal_the_whole(output):
    dem = write("dem.tif", hills(500, 600), options=["COMPRESS=DEFLATE"])
    options = ["--max-distance", 700, "--sectors", 24, "--output", output]
    np.testing.assert_array_equal(total(dem, *options, "--memory", "1M"), total(dem, *options))
    assert "--max-distance" in refused("total", dem, "out.tif", "--memory", "1M")


@pytest.mark.parametrize("method", [[], ["--exact"], ["--algorithm", "band-of-sight"]])
def test_ctrl_c_stops_the_work_and_leaves_nothing(method):
    dem = write("dem.tif", np.zeros((1500, 1500), np.int16))
    before = snapshot()
    process = subprocess.Popen(
        [COMMAND, "total", dem, "out.tif", "--no-curvature", "--sectors", "36000"][
            : 5 if method else 7
        ]
        + method
    )
    while process.poll() is None and not list(Path().glob(".terrasight-*")):
        time.sleep(0.01)
    time.sleep(0.3)
    process.send_signal(signal.SIGINT)
    assert (process.wait(timeout=30), snapshot()) == (1, before)


def test_the_grass_module_gives_the_map_of_the_command_under_a_mask(dem):
    grass = Location(dem)
    grass("r.mapcalc 'MASK = if(col() > 20, 1, null())'")
    said = grass(
        "r.terrasight.total -c input=dem output=share measure=share max_distance=900 sectors=90; r.colors.out share"
    )
    masked = write("masked.tif", np.where(np.arange(150) < 20, np.nan, hills()))
    np.testing.assert_array_equal(
        grass.read("share"),
        total(
            masked, "--output", "share", "--max-distance", 900, "--sectors", 90, "--refraction", 0
        ),
    )
    assert "Most:" in said.stderr and "r.terrasight.total" in grass("r.info -h share").stdout
