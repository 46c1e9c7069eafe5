"""A server that fails, stalls or changes gives the right map or an error, and never a wrong map."""

import os
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from server import Server
from support import COMMAND, at, hills, refused, run, terrasight, viewshed, write

HERE = ["--at", at(60, 70), "--output", "height-needed"]
HEIGHTS = hills(300, 300).astype(np.int16)


def scaled(dataset):
    dataset.GetRasterBand(1).SetScale(0.5)


FORMATS = {
    "dem.tif": {"driver": "COG", "options": ["BLOCKSIZE=128"]},
    "dem.img": {"driver": "HFA"},
    "dem.bil": {"driver": "ENVI"},
    # Its scale and its CRS are in files beside it.
    "dem.asc": {"driver": "AAIGrid", "change": scaled},
}


def serve(name):
    Path("served").mkdir()
    return viewshed(write(f"served/{name}", HEIGHTS, **FORMATS[name]), *HERE)


@pytest.mark.parametrize("name", FORMATS)
def test_a_job_gets_over_one_failure_of_each_request_in_turn(name):
    expected = serve(name)

    with Server("served") as server:
        dem = f"/vsicurl/{server.address}/{name}"
        viewshed(dem, *HERE)
        count = len(server.asked)

        for number in range(count):
            server.asked, server.failing = (
                [],
                lambda _, number=number: len(server.asked) == number + 1,
            )
            np.testing.assert_array_equal(viewshed(dem, *HERE), expected, str(server.asked[number]))

    assert count > 3


@pytest.mark.parametrize(
    "name, failing",
    [("dem.asc", "dem.asc.aux.xml"), ("dem.asc", "dem.prj"), ("dem.bil", "dem.bil")],
)
def test_a_file_that_keeps_failing_is_an_error_with_its_address_and_the_status(name, failing):
    serve(name)

    with Server("served") as server:
        server.failing = lambda path: path == f"/{failing}"
        line = refused("viewshed", f"/vsicurl/{server.address}/{name}", "out.tif", *HERE)

    assert f"{server.address}/{failing}" in line and "503" in line


def test_a_server_that_stalls_ends_the_job():
    Path("served").mkdir()
    write("served/dem.tif", hills(3000, 3000).astype(np.int16), driver="COG")

    with Server("served") as server:
        server.stalls_after = 20_000
        call = [COMMAND, "viewshed", f"/vsicurl/{server.address}/dem.tif", "out.tif", *HERE]
        done = run(*call, check=False, timeout=90)

    assert done.returncode == 1 and server.address in done.stderr
    assert not Path("out.tif").exists()


def test_a_file_that_is_replaced_during_the_job_is_an_error():
    serve("dem.tif")

    with Server("served") as server:

        def replace_after_the_header(_):
            server.version = 1 + (server.sent > 20_000)
            return False

        server.failing = replace_after_the_header
        line = refused("viewshed", f"/vsicurl/{server.address}/dem.tif", "out.tif", *HERE)

    assert "dem.tif changed while it was being read" in line


def test_a_plain_address_is_read_by_ranges():
    Path("served").mkdir()
    cog = write("served/dem.tif", hills(3000, 3000).astype(np.int16), driver="COG")
    near = ["--at", at(60, 70), "--max-distance", 900]

    with Server("served") as server:
        np.testing.assert_array_equal(
            viewshed(f"{server.address}/dem.tif", *near), viewshed(cog, *near)
        )

    assert server.sent < os.path.getsize(cog) / 4


def serve_mosaic(side):
    """Saves `side` × `side` tiles and a mosaic of them."""
    Path("served").mkdir()
    tiles = [
        write(
            f"served/{row}-{col}.tif",
            HEIGHTS,
            (5e5 + 9000 * col, 30, 0, 5e6 - 9000 * row, 0, -30),
            driver="COG",
        )
        for row in range(side)
        for col in range(side)
    ]
    gdal.BuildVRT("served/dem.vrt", tiles)


def test_the_error_for_a_mosaic_that_lacks_a_tile_names_the_tile():
    serve_mosaic(2)
    os.remove("served/1-1.tif")

    with Server("served") as server:
        assert "1-1.tif" in refused("viewshed", f"{server.address}/dem.vrt", "out.tif", *HERE)


def test_the_sources_of_an_indexed_mosaic_are_asked_for_their_versions_side_by_side():
    serve_mosaic(4)
    waiting, most_at_once = set(), 0

    def answer_slowly(path):
        nonlocal most_at_once
        waiting.add(path)
        most_at_once = max(most_at_once, len(waiting))
        time.sleep(0.1)
        waiting.discard(path)
        return False

    with Server("served") as server:
        dem = f"/vsicurl/{server.address}/dem.vrt"
        terrasight("prepare", dem, "--index", "own.tsi")
        server.failing = answer_slowly
        said = terrasight(
            "viewshed", dem, "out.tif", *HERE[:2], "--max-distance", 300, "--index", "own.tsi"
        )

    assert "warning" not in said["stderr"] and most_at_once >= 4


def test_the_index_of_a_mosaic_within_a_mosaic_on_a_server_is_left_out():
    serve_mosaic(2)
    gdal.BuildVRT("served/outer.vrt", ["served/dem.vrt"])

    with Server("served") as server:
        dem = f"/vsicurl/{server.address}/outer.vrt"
        terrasight("prepare", dem, "--index", "own.tsi")
        assert (
            "cannot be checked"
            in terrasight("viewshed", dem, "out.tif", *HERE, "--index", "own.tsi")["stderr"]
        )
