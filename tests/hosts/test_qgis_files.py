"""QGIS reads, guards and writes files as the command does."""

import os
import re
import zipfile
from pathlib import Path

import numpy as np
from osgeo import gdal
from support import (
    at,
    hills,
    layer,
    point,
    read,
    run,
    snapshot,
    terrasight,
    values,
    viewshed,
    wall,
    write,
)
from terrains import AS_THE_FILE_SAYS, HEIGHTS


def each(qgis, function, calls):
    return qgis.script(
        f"result = [{function}(name, **parameters) for name, parameters in {calls!r}]"
    )


def test_a_terrain_is_read_as_its_file_says(qgis):
    grads, rows = (2, 0.001, 0, 50, 0, -0.001), (0, 1, 0, 0, 0, 1)
    gdal.GetDriverByName("GTiff").Create("bare.tif", 150, 120, 1, gdal.GDT_Float32).WriteArray(
        HEIGHTS
    )
    cases = [make() for make in AS_THE_FILE_SAYS] + [
        (write("grads.tif", HEIGHTS, grads, "EPSG:4807"), "grads.tif", grads),
        (
            write("open.tif", HEIGHTS, grads, "EPSG:4807") + "|option:GEOREF_SOURCES=INTERNAL",
            "grads.tif",
            grads,
        ),
        ("bare.tif", "bare.tif", rows),
    ]
    points = [at(60, 70, transform) for _, _, transform in cases]
    # QGIS draws a raster without a place downwards from 0,0, and that is where a user clicks.
    clicks = [*points[:-1], "70.5,-60.5"]
    calls = [
        (
            "viewshed",
            dict(
                INPUT=case[0], OBSERVER=click, OBSERVER_HEIGHT=20, OUTPUT_TYPE=2, OUTPUT=f"{i}.tif"
            ),
        )
        for i, (case, click) in enumerate(zip(cases, clicks))
    ]
    assert "warning: bare has no position" in each(qgis, "log", calls)[-1].replace(
        "bare.tif", "bare"
    )
    for i, ((dem, plain, _), here) in enumerate(zip(cases, points)):
        expected = viewshed(
            plain, "--at", here, "--observer-height", 20, "--output", "height-needed"
        )
        np.testing.assert_allclose(read(f"{i}.tif"), expected, atol=1e-3, err_msg=dem)


def test_inputs_and_other_layers_are_guarded_and_a_truncated_source_is_an_error(qgis):
    for name, source in [
        ("inner", write("tile.tif", HEIGHTS)),
        ("outer", "inner.vrt"),
        ("cut", write("cut.bil", HEIGHTS, driver="ENVI")),
    ]:
        gdal.BuildVRT(f"{name}.vrt", [source])
    os.truncate("cut.bil", 40000)
    layer("masts.gpkg", [(point(9, 9), {})])
    layer("study.gpkg", [(point(9, 9), {})], name="turbines")
    before, here = snapshot(), {"OBSERVER": at(60, 70)}
    calls = [
        ("viewshed", dict(INPUT="outer.vrt", OUTPUT="tile.tif", **here)),
        ("intervisibility", dict(INPUT="tile.tif", OBSERVERS="masts.gpkg", OUTPUT="masts.gpkg")),
        *[
            (name, dict(INPUT="tile.tif", OUTPUT="study.gpkg", **here))
            for name in ["viewshed", "horizon"]
        ],
        *[
            ("viewshed", dict(INPUT=dem, OUTPUT="out.tif", **here))
            for dem in ["cut.bil", "cut.vrt"]
        ],
        (
            "viewshed",
            dict(INPUT="tile.tif", OUTPUT="out.tif", CREATION_OPTIONS="COMPRESS=JPEG", **here),
        ),
    ]
    parts = ["is an input"] * 2 + ["also holds turbines"] * 2 + ["truncated"] * 2 + ["cannot hold"]
    messages = each(qgis, "failure", calls)
    assert all(part in message for part, message in zip(parts, messages)), messages
    after = {
        path: content
        for path, content in snapshot().items()
        if not path.name.endswith((".aux.xml", "-wal", "-shm"))
    }
    assert after.items() <= before.items() and Path.cwd() / "tile.tif" in after


def test_every_format_that_qgis_offers_gives_the_result_back_or_is_refused(qgis, dem):
    Path("out.tif").touch(0o600)
    script = f"""
from osgeo import gdal
from qgis.core import QgsRasterFileWriter
common = dict(INPUT={str(dem)!r}, OBSERVER={at(20, 20)!r}, OUTPUT_TYPE=2, MAX_DISTANCE=600)
run("viewshed", **common, OUTPUT="out.tif")
result = {{}}
for suffix in set(QgsRasterFileWriter.supportedFormatExtensions()):
    os.mkdir("in-" + suffix)
    result[suffix] = failure("viewshed", **common, OUTPUT=f"in-{{suffix}}/out.{{suffix}}")
    # QGIS's GDAL may have formats that this one lacks.
    if result[suffix] == "no error":
        gdal.Translate(f"from-{{suffix}}.tif", f"in-{{suffix}}/out.{{suffix}}")"""
    messages = qgis.script(script)
    accepted = {suffix for suffix, message in messages.items() if message == "no error"}
    assert accepted >= {"tif", "gpkg", "img", "nc"} and np.isnan(values("out.tif")).any()
    for suffix, message in messages.items():
        if suffix in accepted:
            np.testing.assert_array_equal(
                values(f"from-{suffix}.tif").astype("f"), values("out.tif"), err_msg=suffix
            )
        else:
            assert re.search("cannot hold|No raster format is known", message), message
            assert not os.listdir(f"in-{suffix}")
    assert os.stat("out.tif").st_mode & 0o777 == 0o600


def test_a_column_is_picked_from_a_list_and_an_unused_one_is_a_warning(qgis):
    layer("masts.gpkg", [(point(1, 0), {"id": "of:=1+1", "Tip Height (m)": 60.0})])
    layer("solid.gpkg", [(point(1, 0, 60), {})])
    layer("house.gpkg", [(point(1, 40), {})])
    picks = [
        ("masts", {}),
        ("masts", {"OBSERVER_HEIGHT_FIELD": "Tip Height (m)"}),
        ("solid", {}),
        ("solid", {"Z_AS": 1}),
    ]
    calls = [
        ("cumulative", dict(INPUT=wall(), OBSERVERS=f"{name}.gpkg", OUTPUT=f"{i}.tif", **more))
        for i, (name, more) in enumerate(picks)
    ]
    ends = dict(OBSERVERS="house.gpkg", TARGETS="masts.gpkg", TARGETS_HEIGHT_FIELD="Tip Height (m)")
    logs = each(
        qgis,
        "log",
        [*calls, ("intervisibility", dict(INPUT="wall.tif", OUTPUT="pairs.ods", **ends))],
    )
    assert [read(f"{i}.tif")[1, 40] for i in range(4)] == [0, 1, 0, 1]
    assert re.search('warning.*1.75.*pick Tip Height .m. as "Column of observer height"', logs[0])
    assert "Use the points' z as" in logs[2] and "warning" not in logs[1] + logs[3] + logs[4]
    assert "table:formula" not in zipfile.ZipFile("pairs.ods").read("content.xml").decode()
    assert "visible (Integer) = 1" in run("ogrinfo", "-al", "pairs.ods").stdout


def test_points_get_the_datum_shift_of_the_command_and_the_log_names_it(qgis):
    jobs = [
        ("EPSG:27700", (400000, 2, 0, 300000, 0, -2)),
        ("EPSG:23030", (440000, 2, 0, 4470000, 0, -2)),
        ("EPSG:26715", (5e5, 2, 0, 4e6, 0, -2)),
    ]
    for i, (crs, transform) in enumerate(jobs):
        write(f"dem{i}.tif", hills(), transform, crs)
        run(
            "ogr2ogr",
            "-t_srs",
            "EPSG:4326",
            f"masts{i}.gpkg",
            layer(f"own{i}.gpkg", [(point(60, 70, None, transform), {})], crs),
        )
    calls = [
        ("cumulative", dict(INPUT=f"dem{i}.tif", OBSERVERS=f"masts{i}.gpkg", OUTPUT=f"{i}.tif"))
        for i in range(len(jobs))
    ]
    for i, said in enumerate(each(qgis, "log", calls)):
        theirs = terrasight("cumulative", f"dem{i}.tif", f"masts{i}.gpkg", f"expected{i}.tif")[
            "stderr"
        ]
        assert (
            "reprojected from EPSG:4326 (WGS 84)" in said
            and re.search("by the operation .*?,", theirs)[0] in said
        )
        np.testing.assert_array_equal(read(f"{i}.tif"), read(f"expected{i}.tif"))
    swapped = dict(
        INPUT=write("utm.tif", hills()), OBSERVER="45.14,15.02 [EPSG:4326]", OUTPUT="out.tif"
    )
    assert re.search("swapped.* is on it", each(qgis, "failure", [("viewshed", swapped)])[0])


def test_the_least_budget_that_is_named_works(qgis):
    ends = [at(row, col).replace(",", " ") for row, col in [(0, 0), (119, 149)]]
    layer("road.gpkg", [(f"LINESTRING({ends[0]}, {ends[1]})", {})])
    script = f"""
import re
result = []
for name, more in dict(cumulative=dict(OBSERVERS="road.gpkg", SPACING=1, OUTPUT="out.tif"), site=dict(TOWERS=2, OUTPUT="out.csv")).items():
    common = dict(INPUT={write("dem.tif", hills(600, 600))!r}, MAX_DISTANCE=300, **more)
    least = re.search('set "Memory" to ([0-9]+)', failure(name, MEMORY=1, **common))[1]
    result.append(failure(name, MEMORY=int(least), **common))"""
    assert qgis.script(script) == ["no error"] * 2
