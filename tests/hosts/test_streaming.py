"""Files beyond the memory budget, and what faults leave behind."""

import os
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal
from support import COMMAND, at, hills, run, snapshot, viewshed, write

HERE = ["--at", at(300, 200), "--observer-height", "200"]


@pytest.fixture
def large():
    heights = hills(1000, 1200).astype(np.float32)
    heights[400:500, 700:900] = np.nan
    return write("large.tif", heights, options=["COMPRESS=DEFLATE", "TILED=YES"])


@pytest.mark.parametrize(
    "options", [[], ["--output", "height-needed"], ["--output", "angle", "--max-distance", 5000]]
)
def test_any_budget_and_storage_give_the_same_cells(large, options):
    gdal.Translate("plain.tif", large)
    tiles = [f"{row}-{col}.tif" for row in range(10) for col in range(8)]
    for i, tile in enumerate(tiles):
        gdal.Translate(tile, large, srcWin=[i % 8 * 150, i // 8 * 100, 150, 100])
    gdal.BuildVRT("mosaic.vrt", tiles)
    expected = viewshed(large, *HERE, *options)
    for source in [large, "plain.tif", "mosaic.vrt"]:
        for memory in ["1G", "600K"]:
            np.testing.assert_array_equal(
                viewshed(source, *HERE, *options, "--memory", memory), expected
            )


def on_small_disk(script):
    """Runs a shell script with a file system of 8 MB at `disk`, which nobody else sees."""
    Path("disk").mkdir()
    unshare = ["unshare", "--mount", *([] if os.geteuid() == 0 else ["--map-root-user"])]
    if run(*unshare, "true", check=False).returncode:
        pytest.skip("this system does not let the test mount a small file system")
    return run(
        *unshare,
        "sh",
        "-c",
        f"mount -t tmpfs -o size=8m none disk || exit 99; {script}",
        check=False,
    )


def test_too_little_scratch_is_refused_with_the_amount_needed(large):
    # A tiled file would need none for its heights.
    write(large, gdal.Open(large).ReadAsArray(), options=["COMPRESS=DEFLATE"])
    call = f"{COMMAND} viewshed {large} out.tif {' '.join(HERE)} --memory 1M --scratch disk --output angle"
    done = on_small_disk(f"{call}; echo $?; ls -A disk")
    assert done.stdout == "1\n" and "needs 9375K of scratch space" in done.stderr
    assert sorted(os.listdir()) == ["disk", large]


@pytest.mark.parametrize(
    "name, options",
    [("out.tif", "--co COMPRESS=NONE"), ("out.tif", "--co COMPRESS=LZW"), ("out.asc", "")],
)
def test_a_full_output_disk_spares_the_old_file(large, name, options):
    call = f"{COMMAND} viewshed {large} disk/{name} {' '.join(HERE)} --output height-needed --overwrite {options}"
    done = on_small_disk(
        f"echo old >disk/{name}; head -c 6M /dev/zero >disk/other; {call}; echo $?; ls -A disk; cat disk/{name}"
    )
    assert done.stdout.split() == ["1", "other", name, "old"]
    assert len(done.stderr.splitlines()) == 1 and "disk is full" in done.stderr


def test_a_scratch_disk_that_fills_midway_is_an_error(large):
    # The terrain takes long to read, and the disk fills as soon as the scratch file is open.
    gdal.Translate(
        "slow.vrt", large, outputType=gdal.GDT_Int16, width=2000, height=1700, resampleAlg="lanczos"
    )
    call = f"{COMMAND} viewshed slow.vrt out.tif {' '.join(HERE)} --memory 1M --scratch disk"
    wait = "while [ -d /proc/$! ] && ! ls -l /proc/$!/fd 2>/dev/null | grep -q /disk/; do :; done"
    done = on_small_disk(
        f"{call} & {wait}; cat /dev/zero >disk/other 2>/dev/null; wait $!; echo $?; ls -A disk"
    )
    assert done.stdout.split() == ["1", "other"] and "No space left" in done.stderr
    assert sorted(os.listdir()) == ["disk", large, "slow.vrt"]


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_signal_leaves_no_scratch_and_spares_the_old_output(large, stop):
    Path("scratch").mkdir()
    Path("out.tif").write_text("precious")
    before = snapshot()
    slow = [
        "--algorithm",
        "r3",
        "--output",
        "height-needed",
        "--memory",
        "1M",
        "--scratch",
        "scratch",
        "--overwrite",
    ]
    process = subprocess.Popen(
        [COMMAND, "viewshed", large, "out.tif", *HERE, *slow], stderr=subprocess.PIPE, text=True
    )
    while (
        process.poll() is None
        and "/scratch/" not in run("ls", "-l", f"/proc/{process.pid}/fd", check=False).stdout
    ):
        time.sleep(0.01)
    process.send_signal(stop)
    said = process.communicate(timeout=30)[1]
    if stop == signal.SIGKILL:
        assert (os.listdir("scratch"), Path("out.tif").read_text()) == ([], "precious")
    else:
        assert (process.returncode, said, snapshot()) == (
            1,
            "terrasight: error: cancelled\n",
            before,
        )
