"""A server that fails, stalls or changes gives the right map or an error, and never a wrong map."""

import functools
import importlib.util
import json
import os
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from server import Server
from support import (
    COMMAND,
    at,
    centre,
    hills,
    python,
    read,
    refused,
    run,
    terrasight,
    viewshed,
    write,
)

HERE = ["--at", at(60, 70), "--output", "height-needed"]
HAS_CACHE_CONTROL = importlib.util.find_spec("rasterio.cache") is not None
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


def test_a_tile_of_a_mosaic_that_is_replaced_during_the_job_is_an_error():
    serve_mosaic(2)

    with Server("served") as server:

        def replace_once_the_tile_is_read(_):
            server.versions["1-1.tif"] = 1 + (("GET", "/1-1.tif") in server.asked)
            return False

        server.failing = replace_once_the_tile_is_read
        line = refused("viewshed", f"{server.address}/dem.vrt", "out.tif", *HERE)

    assert "1-1.tif changed while it was being read" in line


def with_retries(count, server):
    call = [COMMAND, "viewshed", f"{server.address}/dem.asc", "out.tif", *HERE]
    settings = {"GDAL_HTTP_MAX_RETRY": str(count), "GDAL_HTTP_RETRY_DELAY": "0.04"}
    return run(*call, check=False, env={**os.environ, **settings})


def test_the_users_greater_number_of_retries_gets_over_more_failures():
    expected = serve("dem.asc")

    with Server("served") as server:
        failures = iter(range(5, 0, -1))
        server.failing = lambda path: path == "/dem.prj" and next(failures, 0)
        done = with_retries(6, server)

    assert (done.returncode, "warning" in done.stderr) == (0, False), done.stderr
    np.testing.assert_array_equal(read("out.tif"), expected)


def test_the_users_smaller_number_of_retries_still_notices_a_lost_side_file():
    serve("dem.asc")

    with Server("served") as server:
        server.failing = lambda path: path == "/dem.prj"
        done = with_retries(2, server)

    assert done.returncode == 1 and "dem.prj with the HTTP status 503" in done.stderr
    assert not Path("out.tif").exists()


def test_no_retries_at_all_are_a_warning():
    serve("dem.asc")

    with Server("served") as server:
        assert "GDAL_HTTP_MAX_RETRY is 0" in with_retries(0, server).stderr


# Each of these scripts runs the jobs of `jobs.json`, and gives the error of each or "". Before a job,
# it renames the files that the job lists.
PYTHON_JOBS = """
import json, os, terrasight
errors = []
for dem, output, place, renames in json.load(open("jobs.json")):
    for names in renames:
        os.replace(*names)
    try:
        terrasight.run("viewshed", dem, output, at=place, output="height-needed")
        errors.append("")
    except terrasight.Error as error:
        errors.append(str(error))
print(json.dumps(errors))
"""
QGIS_JOBS = """
result = []
for dem, output, place, renames in json.load(open("jobs.json")):
    for names in renames:
        os.replace(*names)
    point = "{!r},{!r}".format(*place)
    error = failure("viewshed", INPUT=dem, OUTPUT=output, OBSERVER=point, OUTPUT_TYPE=2)
    result.append("" if error == "no error" else error)
"""


def save_jobs(terrains, renames):
    jobs = [
        [f"/vsicurl/{dem}", f"{number}.tif", centre(60, 70), renames.get(number, [])]
        for number, dem in enumerate(terrains)
    ]
    Path("jobs.json").write_text(json.dumps(jobs))


def in_python(terrains, renames=()):
    save_jobs(terrains, dict(renames))
    return json.loads(python(PYTHON_JOBS).stdout)


def in_qgis(qgis, terrains, renames=()):
    save_jobs(terrains, dict(renames))
    return qgis.script(QGIS_JOBS)


@pytest.fixture(params=["python", "qgis"])
def run_jobs(request):
    if request.param == "python":
        return in_python
    return functools.partial(in_qgis, request.getfixturevalue("qgis"))


@pytest.mark.parametrize("name", ["dem.tif", "dem.bil", "dem.asc"])
def test_other_hosts_get_over_one_failure_of_each_request_in_turn(run_jobs, name):
    expected = serve(name)

    def fail_the_request_that_the_folder_names(path):
        folder = path.split("/")[1]
        return sum(other.split("/")[1] == folder for _, other in server.asked) == int(folder)

    # Each job has a folder of its own, so that GDAL's cache spares no request.
    with Server("served") as server:
        assert run_jobs([f"{server.address}/0/{name}"]) == [""]
        os.remove("0.tif")
        jobs = len(server.asked)

        server.failing = fail_the_request_that_the_folder_names
        errors = run_jobs([f"{server.address}/{number + 1}/{name}" for number in range(jobs)])

    assert jobs > 3 and errors == [""] * jobs
    for number in range(jobs):
        np.testing.assert_array_equal(read(f"{number}.tif"), expected, f"request {number}")


@pytest.mark.parametrize("failing", ["dem.asc.aux.xml", "dem.prj"])
def test_other_hosts_refuse_a_terrain_whose_side_file_keeps_failing(run_jobs, failing):
    serve("dem.asc")

    with Server("served") as server:
        server.failing = lambda path: path == f"/{failing}"
        [error] = run_jobs([f"{server.address}/dem.asc"])

    assert f"{server.address}/{failing}" in error and "503" in error
    assert not Path("0.tif").exists()


def replace_between_two_jobs(run_jobs):
    """Gives the error of the second job, and its right result."""
    serve("dem.tif")
    newer = write("newer.tif", hills(300, 300, seed=2).astype(np.int16), **FORMATS["dem.tif"])
    expected = viewshed(newer, *HERE)

    with Server("served") as server:
        renames = {1: [[newer, "served/dem.tif"]]}
        first, second = run_jobs([f"{server.address}/dem.tif"] * 2, renames)

    assert first == ""
    return second, expected


def test_qgis_reads_a_file_afresh_that_was_replaced_between_two_jobs(qgis):
    error, expected = replace_between_two_jobs(functools.partial(in_qgis, qgis))

    assert error == ""
    np.testing.assert_array_equal(read("1.tif"), expected)


@pytest.mark.skipif(HAS_CACHE_CONTROL, reason="this rasterio can empty its cache")
def test_an_older_rasterio_refuses_a_file_that_was_replaced_between_two_jobs():
    error, _ = replace_between_two_jobs(in_python)

    assert "start the program again" in error and not Path("1.tif").exists()


@pytest.mark.skipif(not HAS_CACHE_CONTROL, reason="this rasterio cannot empty its cache")
def test_a_newer_rasterio_reads_a_file_afresh_that_was_replaced_between_two_jobs():
    error, expected = replace_between_two_jobs(in_python)

    assert error == ""
    np.testing.assert_array_equal(read("1.tif"), expected)
