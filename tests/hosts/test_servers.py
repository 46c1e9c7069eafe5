"""A server that fails, stalls or changes gives the right map or an error, and never a wrong map."""

import os
from pathlib import Path

import numpy as np
import pytest
from server import Server
from support import COMMAND, at, hills, refused, run, viewshed, write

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
