"""The command keeps to its budget, stops when told, and takes time in proportion to its input."""

import os
import re
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import (
    COMMAND,
    ROOT,
    at,
    hills,
    layer,
    measured,
    read,
    records,
    refused,
    run,
    snapshot,
    terrasight,
    viewshed,
    write,
)


def start(*args, **options):
    return subprocess.Popen(
        [str(arg) for arg in args],
        stderr=subprocess.PIPE,
        stdout=subprocess.DEVNULL,
        text=True,
        **options,
    )


def wait_for(process, condition):
    while not condition():
        assert process.poll() is None, process.stderr.read()
        time.sleep(0.005)


def quoted_ids(count):
    Path("many.csv").write_text(
        "id,x,y\n" + "".join(f'"T {i}",{at(i % 9, i % 11)}\n' for i in range(count))
    )
    return "many.csv"


def test_an_ignored_signal_stays_ignored():
    process = start("nohup", COMMAND, "total", write("dem.tif", hills(500, 500)), "out.tif")
    wait_for(process, lambda: list(Path().glob(".terrasight-*")))
    process.send_signal(signal.SIGHUP)
    assert process.wait(120) == 0 and read("out.tif").shape == (500, 500)


@pytest.mark.parametrize("stage", ["reading", "converting"])
def test_sigterm_ends_any_stage_at_once_and_leaves_nothing(stage):
    dem, many = (
        write("dem.tif", np.zeros((4000, 4000), np.int16)),
        quoted_ids(1_000_000 if stage == "reading" else 1),
    )
    before = snapshot()
    if stage == "reading":
        process = start(COMMAND, "cumulative", dem, many, "out.tif")
        wait_for(
            process,
            lambda: int(Path(f"/proc/{process.pid}/io").read_text().split()[1])
            > os.path.getsize(many),
        )
    else:
        process = start(COMMAND, "viewshed", dem, "out.xyz", "--at", at(9, 9))
        wait_for(
            process,
            lambda: any(
                path.stat().st_size > 1 << 20 for path in Path().glob(".terrasight-*/out/*.xyz")
            ),
        )
    process.terminate()
    # Far more than it needs, and far less than the stage would take.
    assert (process.wait(3), process.stderr.read(), snapshot()) == (
        1,
        "terrasight: error: cancelled\n",
        before,
    )


def test_100_000_quoted_ids_are_read():
    done = run(
        COMMAND,
        "cumulative",
        write("flat.tif", np.zeros((9, 11))),
        quoted_ids(100_000),
        "out.tif",
        timeout=60,
    )
    assert (read("out.tif") == 100_000).all(), done.stderr


def test_too_much_for_the_budget_is_refused_within_it(dem):
    idle = measured("viewshed", dem, "idle.tif", "--at", at(9, 9))[2]
    ends = [at(row, col).replace(",", " ") for row, col in [(0, 0), (119, 149)]]
    layer("road.gpkg", [(f"LINESTRING({ends[0]}, {ends[1]})", {})])
    for name, kind in [("huge.tif", gdal.GDT_Int16), ("seen.tif", gdal.GDT_Byte)]:
        made = gdal.GetDriverByName("GTiff").Create(
            name, 13000, 13000, 1, kind, ["SPARSE_OK=YES", "TILED=YES"]
        )
        made.SetGeoTransform((0, 30, 0, 0, 0, -30))
        del made
    for call in [
        ["cumulative", dem, "road.gpkg", "out.tif", "--spacing", 0.0058],
        ["accuracy", "huge.tif", "--compare", "seen.tif", "--at", "99,-99"],
    ]:
        code, said, peak = measured(*call, "--memory", "32M")
        assert peak < idle + 48 and (code == 0 or "allow at least" in said), said


def test_a_budget_above_the_address_limit_gives_a_status():
    made = gdal.GetDriverByName("GTiff").Create(
        "huge.tif", 16000, 16000, 1, gdal.GDT_Float32, ["SPARSE_OK=YES", "TILED=YES"]
    )
    made.SetGeoTransform((0, 30, 0, 0, 0, -30))
    del made
    for call in ["viewshed huge.tif out.tif --at 99,-99", "total huge.tif total.tif"]:
        done = run(
            "sh",
            "-c",
            f"ulimit -v 1000000; exec {COMMAND} {call} --memory 8G",
            check=False,
            timeout=100,
        )
        assert done.returncode == 0 or (
            done.returncode == 1 and "memory" in done.stderr
        ), done.stderr


@pytest.mark.parametrize(
    "call",
    ["site DEM out.csv --towers 3", "site DEM out.csv --coverage 0.3 --candidates many.csv", "total DEM out.tif --sectors 8",
     "total DEM out.tif --sectors 8 --max-distance 900", "cumulative DEM many.csv out.tif", "cumulative DEM many.csv out.tif --output nearest",
     "intervisibility DEM many.csv out.csv", "horizon DEM out.csv --at AT", "viewshed DEM out.tif --at AT --algorithm radial"],
)  # fmt: skip
def test_the_least_budget_that_is_named_works(call):
    dem = write("dem.tif", hills(400, 500).astype(np.float32), options=["COMPRESS=DEFLATE"])
    Path("many.csv").write_text("x,y\n" + "".join(f"{at(13 * i, 16 * i)}\n" for i in range(30)))
    args = call.replace("DEM", dem).replace("AT", at(9, 9)).split()
    terrasight(*args, "--memory", re.search(r"at least (\w+)", refused(*args, "--memory", "1K"))[1])


def test_each_large_tile_is_decoded_once_on_a_small_budget():
    heights = (hills(1024, 8192) + np.random.default_rng(1).random((1024, 8192))).astype(np.float32)
    dem = write(
        "dem.tif",
        heights,
        options=["TILED=YES", "BLOCKXSIZE=512", "BLOCKYSIZE=512", "COMPRESS=DEFLATE", "ZLEVEL=1"],
    )
    call = [COMMAND, "viewshed", dem, "out.tif", "--at", at(500, 4000), "--memory", "4M"]
    run("strace", "-ff", "-y", "-s0", "-e", "trace=read,pread64", "-o", "calls", *call)
    lines = [
        line
        for path in Path().glob("calls.*")
        for line in path.read_text().splitlines()
        if "/dem.tif>" in line
    ]
    assert 0.9 < sum(int(line.split()[-1]) for line in lines) / os.path.getsize(dem) < 1.2


def test_thousands_of_towers_are_sited():
    dem = write("dem.tif", hills(400, 400) + np.random.default_rng(1).random((400, 400)) * 9)
    run(COMMAND, "site", dem, "out.csv", "--towers", 3000, "--max-distance", 300, timeout=40)
    assert len(records("out.csv")) == 3000


@pytest.mark.parametrize("colour", ["Pan", "NIR"])
def test_a_band_with_a_colour_of_a_newer_gdal_is_read(dem, colour):
    # The wheel of pyogrio carries a recent GDAL, which here stands in for the one that the command was built with.
    folder = next(ROOT.glob("target/venv/lib/*/site-packages/pyogrio.libs"))
    linked = re.search(r"libgdal\.so\.\d+", run("ldd", COMMAND).stdout)[0]
    os.symlink(next(folder.glob("libgdal*")), linked)
    gdal.Translate("tagged.vrt", str(dem))
    Path("tagged.vrt").write_text(Path("tagged.vrt").read_text().replace(">Gray<", f">{colour}<"))
    newer = {
        **os.environ,
        "LD_LIBRARY_PATH": f".:{folder}",
        "PROJ_DATA": str(folder.parent / "pyogrio/proj_data"),
    }
    run(COMMAND, "viewshed", "tagged.vrt", "out.tif", "--at", at(60, 70), env=newer)
    np.testing.assert_array_equal(read("out.tif"), viewshed(dem, "--at", at(60, 70)))
