"""The terrain index: the same cells from less reading, and never a wrong map."""

import os
import shutil
import signal
import subprocess
import threading
import time
from pathlib import Path

import numpy as np
import pytest
import terrasight as package
from osgeo import gdal
from server import Server
from support import (
    COMMAND,
    ROOT,
    UTM,
    at,
    hills,
    layer,
    read,
    records,
    refused,
    table,
    terrasight,
    viewshed,
    write,
)

TILED = ["TILED=YES", "COMPRESS=DEFLATE"]
HERE = ["--at", at(300, 350), "--observer-height", 40]


def ground(rows=600, cols=700):
    heights = hills(rows, cols).astype(np.float32)
    heights[7, 9] = heights[330:333, 380:420] = heights[:280, 512:] = -9999
    return heights


def basin(side=3000):
    """Rough ground, on which a rim around the middle hides all that is beyond it."""
    heights = np.random.default_rng(1).integers(0, 60, (side, side)).astype(np.int16)
    heights[side // 2 - 50 : side // 2 + 50, side // 2 - 50 : side // 2 + 50] = 900
    heights[side // 2 - 47 : side // 2 + 47, side // 2 - 47 : side // 2 + 47] = 0
    return heights


def said_by(*call):
    return terrasight(*call, "--overwrite")["stderr"]


@pytest.mark.parametrize("kind", ["tiled", "plain", "mosaic", "masked"])
def test_every_output_is_the_same_with_an_index_at_any_budget(kind):
    dem = write("dem.tif", ground(), nodata=-9999, options=TILED * (kind != "plain"))
    if kind == "mosaic":
        tiles = [
            gdal.Translate(
                f"{i}.tif", dem, srcWin=[i % 2 * 350, i // 2 * 300, 350, 300], creationOptions=TILED
            ).GetDescription()
            for i in range(4)
        ]
        dem = gdal.BuildVRT("mosaic.vrt", tiles).GetDescription()
    if kind == "masked":
        dem = gdal.Translate(
            "masked.tif", dem, options="-a_nodata none -mask mask,1 -co TILED=YES"
        ).GetDescription()
    write(
        "surface.tif",
        ground() + 9 * (np.random.default_rng(1).random((600, 700)) < 0.002),
        options=TILED,
    )
    layer(
        "wood.gpkg",
        [("POLYGON((509000 4992000, 512000 4992100, 510000 4991500, 509000 4992000))", {})],
    )
    cover, crowd = (
        ["--surface", "surface.tif", "--cover", "wood.gpkg:12"],
        table(["x,y", at(300, 350), at(20, 30), at(500, 600)]),
    )
    calls = [
        ["viewshed", "out.tif", *HERE, "--output", output]
        for output in ["visible", "height-needed", "visible-height"]
    ]
    calls += [
        [
            "viewshed",
            "out.tif",
            *HERE,
            "--output",
            "probability",
            "--height-error",
            2,
            "--runs",
            2,
            "--max-distance",
            3000,
        ],
        [
            "viewshed",
            "out.tif",
            *HERE,
            "--output",
            "angle",
            "--model",
            "geodesic",
            "--void-height",
            250,
            *cover,
        ],
        ["cumulative", crowd, "out.tif", *cover],
        ["intervisibility", crowd, "out.csv", "--frequency", 900, *cover],
        ["horizon", "out.csv", *HERE, "--max-distance", 4000],
        ["site", "out.csv", "--towers", 2, "--candidates", crowd],
    ][: 6 if kind == "tiled" else 3]

    def results(*more):
        for command, *rest in calls:
            assert "index" not in said_by(command, dem, *rest, *more)
            yield read("out.tif").tobytes() if "out.tif" in rest else records("out.csv")

    expected = list(results())
    assert not list(Path().glob("*.tsi"))
    for file in [dem, "surface.tif"]:
        terrasight("prepare", file)
    assert list(results()) == expected and list(results("--memory", "4M")) == expected


def test_it_is_a_small_geotiff_over_the_terrain():
    heights = ground(1500, 1700).astype(np.int16)
    assert (
        terrasight("prepare", write("dem.tif", heights, nodata=-9999, options=TILED))["bytes"]
        <= heights.nbytes / 100
    )
    index = gdal.Open("dem.tif.tsi")
    assert (index.GetDriver().ShortName, index.GetMetadataItem("TERRASIGHT_INDEX_VERSION")) == (
        "GTiff",
        "1",
    )
    assert (
        index.GetGeoTransform() == (UTM[0], 960, 0, UTM[3], 0, -960)
        and index.GetSpatialRef().GetAuthorityCode(None) == "32633"
    )
    tiles = np.pad(heights, [(0, 4), (0, 28)], "edge").reshape(47, 32, 54, 32)
    np.testing.assert_array_equal(
        index.ReadAsArray()[:2],
        [np.where(tiles == -9999, -np.inf, tiles).max((1, 3)), (tiles == -9999).any((1, 3))],
    )
    assert "input" in refused("prepare", "dem.tif", "--index", "dem.tif", "--overwrite")
    assert "exists" in refused("prepare", "dem.tif", "--index", table(["x,y"]))
    assert "input" in refused(
        "viewshed", "dem.tif", "dem.tif.tsi", *HERE, "--format", "GTiff", "--overwrite"
    )
    assert "COG" in said_by("prepare", write("dem.asc", heights[:50, :50], driver="AAIGrid"))


def test_an_index_of_the_first_format_still_serves():
    for name in ["terrain.tif", "terrain.tif.tsi"]:
        shutil.copy(ROOT / "tests/formats/index-1" / name, name)
    os.utime("terrain.tif", ns=(10**18, 10**18))
    call = ["viewshed", "terrain.tif", "out.tif", "--at", at(20, 20), "--observer-height", 500]
    assert "index" not in said_by(*call)
    # Only an index that is in use can notice this.
    with open("terrain.tif", "r+b") as file:
        file.seek(-2, os.SEEK_END)
        file.write(np.int16(999).tobytes())
    os.utime("terrain.tif", ns=(10**18, 10**18))
    assert "does not match" in said_by(*call)


def edit(path, change):
    dataset = gdal.Open(path, gdal.GA_Update)
    change(dataset)
    dataset.FlushCache()


def raise_a_wall(keep_time):
    before = os.stat("dem.tif")
    edit(
        "dem.tif",
        lambda dataset: dataset.GetRasterBand(1).WriteArray(np.full((30, 1), 900), 355, 285),
    )
    os.utime("dem.tif", ns=(before.st_atime_ns, before.st_mtime_ns + (0 if keep_time else 1000)))


@pytest.mark.parametrize(
    "harm, options, cause",
    [
        (lambda: raise_a_wall(False), [], "before dem.tif changed"),
        (lambda: raise_a_wall(True), [], "does not match the heights"),
        (lambda: None, ["--nodata", 300], "another nodata"),
        (lambda: None, ["--band", 2], "another band"),
        (lambda: None, ["--z-unit", "ft"], "another unit"),
        (lambda: None, ["--index", "none.tsi"], "cannot be read"),
        (lambda: shutil.copy("dem.tif", "dem.tif.tsi"), [], "no terrain index"),
        (lambda: os.truncate("dem.tif.tsi", 2000), [], "damaged|cannot be read"),
        (lambda: Path("dem.tif.tsi").write_text("junk"), [], "cannot be read"),
        (
            lambda: edit(
                "dem.tif.tsi",
                lambda index: index.GetRasterBand(1).WriteArray(np.zeros((1, 1)), 20, 17),
            ),
            [],
            "damaged",
        ),
        (
            lambda: edit(
                "dem.tif.tsi", lambda index: index.SetMetadataItem("TERRASIGHT_INDEX_VERSION", "2")
            ),
            [],
            "later version",
        ),
    ],
)
def test_a_stale_or_damaged_index_is_left_out_with_one_warning(harm, options, cause):
    write(
        "dem.tif",
        np.stack([hills(600, 700), hills(600, 700, 2)]).astype(np.int16),
        options=["TILED=YES"],
    )
    terrasight("prepare", "dem.tif")
    harm()
    lines = said_by("viewshed", "dem.tif", "out.tif", *HERE, *options).splitlines()
    (warning,) = [line for line in lines if "index" in line]
    assert (
        any(words in warning for words in cause.split("|"))
        and "warning" in warning
        and len(set(lines)) == len(lines)
    )
    os.remove("dem.tif.tsi")
    np.testing.assert_array_equal(read("out.tif"), viewshed("dem.tif", *HERE, *options))


def test_a_tile_of_a_mosaic_that_changes_is_noticed():
    tiles = [
        write(f"{i}.tif", hills(), (UTM[0] + 4500 * i, *UTM[1:]), options=TILED) for i in range(2)
    ]
    gdal.BuildVRT("mosaic.vrt", tiles)
    terrasight("prepare", "mosaic.vrt", "--index", "elsewhere.tif")
    call = ["viewshed", "mosaic.vrt", "out.tif", "--at", at(60, 70), "--index", "elsewhere.tif"]
    gdal.Info("1.tif", stats=True)
    assert "index" not in said_by(*call)
    write("1.tif", hills(seed=2), (UTM[0] + 4500, *UTM[1:]), options=TILED)
    assert "before 1.tif changed" in said_by(*call)


def test_a_server_sends_a_tenth_of_a_cog_and_its_failure_is_an_error():
    Path("served").mkdir()
    cog = write(
        "served/dem.tif",
        basin(),
        driver="COG",
        options=["COMPRESS=DEFLATE", "BLOCKSIZE=256", "OVERVIEWS=NONE"],
    )
    middle = ["--at", at(1500, 1500)]
    expected = viewshed(cog, *middle)
    with Server("served") as server:
        dem = f"/vsicurl/{server.address}/dem.tif"
        assert "--index" in refused("prepare", dem, code=2)
        terrasight("prepare", dem, "--index", "served/dem.tif.tsi")
        server.sent = 0
        np.testing.assert_array_equal(viewshed(dem, *middle), expected)
        assert 0 < server.sent <= os.path.getsize(cog) / 10
        np.testing.assert_array_equal(
            viewshed(dem, *middle, "--index", "none.tsi", "--memory", "8M"), expected
        )
        for index in [[], ["--index", "none.tsi"]]:
            server.sent, server.fails_after = 0, 2_000_000
            assert "cannot read" in refused(
                "viewshed", dem, "out.tif", *middle, "--output", "height-needed", *index
            )
        server.fails_after, server.version = None, 2
        assert "before dem.tif changed" in said_by("viewshed", dem, "out.tif", *middle)


def interrupted(call, harm):
    """Runs a long command, and does harm while it is at work."""
    process = subprocess.Popen(
        [COMMAND, *map(str, call), "--threads", "1"], stderr=subprocess.PIPE, text=True
    )
    while process.poll() is None and len(os.listdir(f"/proc/{process.pid}/task")) < 3:
        time.sleep(0.001)
    time.sleep(0.1)
    harm(process)
    return process.wait(), process.stderr.read()


@pytest.mark.parametrize("options, memory", [([], "1G"), ([], "8M"), (TILED, "8M")])
def test_a_file_that_shrinks_meanwhile_is_an_error(options, memory):
    write("dem.tif", hills(2000, 2000).astype(np.float32), options=options)
    call = [
        "viewshed",
        "dem.tif",
        "out.tif",
        "--at",
        at(1000, 1000),
        "--observer-height",
        900,
        "--output",
        "visible-height",
        "--memory",
        memory,
    ]
    code, said = interrupted(call, lambda _: os.truncate("dem.tif", 100_000))
    assert code == 1 and "dem.tif" in said and os.listdir() == ["dem.tif"]


def test_a_kill_leaves_no_index():
    # It would take a minute.
    gdal.Translate(
        "large.vrt", write("tile.tif", basin(2000), options=TILED), width=150_000, height=150_000
    )
    before = sorted(os.listdir())
    assert (
        interrupted(["prepare", "large.vrt"], lambda process: process.kill())[0] == -signal.SIGKILL
    )
    # For an instant at the start, a hidden folder shows that the place can be written.
    assert sorted(name for name in os.listdir() if not name.startswith(".")) == before
    assert list(Path().rglob("*.tsi")) == []


def test_python_reads_only_the_windows_that_matter_and_only_on_the_calling_thread():
    heights, asked = basin(), []

    def window_of(window):
        asked.append((threading.get_ident(), window.rows * window.cols))
        return heights[window.slices]

    grid, expected = (
        package.Grid(heights.shape, heights.dtype, cell_size=30),
        package.viewshed(heights, (1500, 1500), cell_size=30),
    )
    index = package.prepare(grid, window_of, block=(256, 256))
    np.testing.assert_array_equal(
        package.Terrain.from_windows(grid, window_of, memory="8M", scratch="none").viewshed(
            (1500, 1500)
        ),
        expected,
    )
    assert {thread for thread, _ in asked} == {threading.get_ident()}
    asked.clear()
    terrain, results = package.Terrain.from_windows(grid, window_of, index), []
    worker = threading.Thread(target=lambda: results.append(terrain.viewshed((1500, 1500))))
    worker.start()
    worker.join()
    np.testing.assert_array_equal(results[0], expected)
    assert {thread for thread, _ in asked} == {worker.ident} and sum(
        cells for _, cells in asked
    ) < heights.size / 20
    heights[100, 100] = 500
    with pytest.raises(package.Error, match="does not match") as caught:
        terrain.viewshed((100, 101))
    assert "stale_index" in caught.value.figures
    with pytest.raises(ZeroDivisionError):
        package.Terrain.from_windows(grid, lambda _: 1 / 0, index).cumulative(
            [(5, 5), (2000, 2000)]
        )


def test_qgis_and_the_command_use_each_other_s_index(qgis):
    write("dem.tif", ground().astype(np.int16), nodata=-9999, options=["TILED=YES"])
    expected, call = (
        viewshed("dem.tif", *HERE),
        f'INPUT="dem.tif", OBSERVER="{at(300, 350)}", OBSERVER_HEIGHT=40',
    )
    terrasight("prepare", "dem.tif", "--index", "own.tsi")
    said = qgis.script(f"""
result = [log("prepare", INPUT="dem.tif"), log("viewshed", {call}, INDEX="own.tsi", OUTPUT="qgis.tif"), log("horizon", {call}, OUTPUT="memory:")]
result += [log("viewshed", {call}, NODATA=300, OUTPUT="other.tif")]
""")
    assert (
        "dem.tif.tsi" in said[0]
        and "index" not in said[1] + said[2]
        and 'another nodata value, so the job runs without it; run "Prepare terrain"' in said[3]
    )
    np.testing.assert_array_equal(read("qgis.tif"), expected)
    np.testing.assert_array_equal(read("dem.tif.tsi"), read("own.tsi"))
    assert "index" not in said_by("viewshed", "dem.tif", "out.tif", *HERE)
    raise_a_wall(keep_time=True)
    assert "starts again" in qgis.script(f'result = log("viewshed", {call}, OUTPUT="qgis.tif")')
    np.testing.assert_array_equal(read("qgis.tif"), viewshed("dem.tif", *HERE))
