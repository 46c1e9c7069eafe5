"""The library leaves the process that it runs in as it was, and never hangs it."""

import json

import numpy as np
from osgeo import gdal
from support import (
    COMMAND,
    RELEASE,
    ROOT,
    UTM,
    at,
    compile_c,
    hills,
    python,
    read,
    run,
    viewshed,
    write,
)

#: Gives what a job could disturb. `gdal` is the same library that the full build is linked to.
SETTINGS = """
import re, rasterio.env, terrasight as ts
from osgeo import gdal

def settings():
    caught = int(re.search(r"SigCgt:\\s*(\\w+)", open("/proc/self/status").read())[1], 16)
    options = ["GDAL_CACHEMAX", "GTIFF_DIRECT_IO", "VRT_SHARED_SOURCE", "GDAL_NUM_THREADS"]
    return {
        "handles SIGBUS": bool(caught >> 6 & 1),
        "cache": gdal.GetCacheMax(),
        "options": [gdal.GetConfigOption(name) for name in options],
        "rasterio": [rasterio.env.get_gdal_config(name) for name in options],
    }
"""


def test_python_keeps_its_signals_and_the_settings_of_its_gdal():
    write("plain.tif", hills(1500, 1500).astype(np.float32))
    gdal.BuildVRT("mosaic.vrt", ["plain.tif"])
    jobs = """
before = settings()
for dem in ["plain.tif", "mosaic.vrt"]:
    ts.run("viewshed", dem, "out.tif", at=(502115, 4998185), memory="16M", overwrite=True)
    ts.viewshed(dem, (60, 70))
print(before == settings(), before["handles SIGBUS"])
"""
    for library in [{}, {"TERRASIGHT_LIBRARY": str(RELEASE / "libterrasight.so")}]:
        assert python(SETTINGS + jobs, **library).stdout == "True False\n"


def test_a_c_program_runs_a_job_and_only_tuning_changes_its_process(dem):
    flags = run("gdal-config", "--cflags").stdout.replace("-I", "-isystem ").split()
    program = compile_c(
        ROOT / "tests/hosts/c/job.c", flags=[*flags, "-Wl,--no-as-needed", "-lgdal"]
    )

    lines = run(program).stdout.splitlines()

    assert json.loads(lines[0])["summary"]["visible_cells"] == (read("out.tif") == 1).sum()
    assert lines[1:] == [
        "after a job: same handler, same cache",
        "an unknown option: 1",
        "after tuning: new handler, new cache",
    ]
    np.testing.assert_array_equal(read("out.tif"), viewshed(dem, "--at", at(60, 70)))


def test_a_progress_callback_may_ask_the_terrain_that_is_being_read():
    script = """
import numpy as np, terrasight as ts

heights = np.random.default_rng(1).random((1200, 1200), np.float32)
grid, outcomes = ts.Grid(heights.shape, heights.dtype, cell_size=30), set()

def read(window):
    return heights[window.slices]

terrain = ts.Terrain.from_windows(grid, read, ts.prepare(grid, read, block=(256, 256)))

def progress(done):
    try:
        outcomes.add(terrain.viewshed((1100, 1100), max_distance=300).shape)
    except ts.Error as error:
        outcomes.add(str(error))
    return True

seen = terrain.viewshed((60, 70), observer_height=500, progress=progress)
print(bool(outcomes), (seen == ts.viewshed(heights, (60, 70), observer_height=500, cell_size=30)).all())
"""
    assert python(script).stdout == "True True\n"


def test_a_mosaic_is_read_on_more_threads_than_gdal_has_places_for_tiles():
    heights = hills(6144, 6144).astype(np.float32)
    tiles = [
        write(
            f"{row}-{col}.tif",
            heights[row : row + 384, col : col + 384],
            (UTM[0] + 30 * col, 30, 0, UTM[3] - 30 * row, 0, -30),
            options=["COMPRESS=PACKBITS"],
        )
        for row in range(0, 6144, 384)
        for col in range(0, 6144, 384)
    ]
    gdal.BuildVRT("mosaic.vrt", tiles)

    here = ["--at", at(3000, 3000)]
    run(COMMAND, "viewshed", "mosaic.vrt", "out.tif", *here, "--threads", 200, timeout=60)
    np.testing.assert_array_equal(read("out.tif"), viewshed("mosaic.vrt", *here))
