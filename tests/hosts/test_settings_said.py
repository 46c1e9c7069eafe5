"""No setting is dropped or overridden without a word."""

import re
from pathlib import Path

import numpy as np
import pytest
import terrasight as ts
from osgeo import gdal
from support import (
    COMMAND,
    ENGINE,
    ROOT,
    at,
    centre,
    compile_c,
    hills,
    read,
    real,
    records,
    refused,
    run,
    table,
    terrasight,
    values,
    write,
)

TEN = (0, 10, 0, 0, 0, -10)


def hill():
    heights = np.zeros((3, 101))
    heights[:, 50] = 25
    return heights


def links(*arguments):
    dem = write("dem.tif", hill(), TEN, crs=None)
    said = terrasight(
        "intervisibility", dem, *arguments, "links.gpkg", "--frequency", "5GHz", "--overwrite"
    )
    return records("links.gpkg"), said["stderr"]


def test_a_target_stands_at_its_altitude():
    mast = table(["x,y,observer_height", f"{at(1, 0, TEN)},30"])
    target = table(["Name,x,y,target_altitude", f"roof,{at(1, 100, TEN)},60"], "target.csv")

    [link], _ = links(mast, "--targets", target, "--target-field", "id=Name")
    assert (link["target"], link["clearance"]) == ("roof", pytest.approx(20))

    for keyword in ["target_altitude", "observer_altitude"]:
        roof = ts.Observer((1, 100), **{keyword: 60})
        [link] = ts.intervisibility(
            hill(), [(1, 0)], [roof], cell_size=10, observer_height=30, frequency=5000
        )
        assert link["clearance"] == pytest.approx(20)


def test_both_c_functions_place_a_target_by_one_rule():
    said = run(compile_c(ROOT / "tests/hosts/c/targets.c", ENGINE)).stdout.splitlines()

    assert said == [
        "target_height: 20 20, 0 warnings",
        "target_altitude: 20 20, 0 warnings",
        "altitude with use_altitude: 20 20, 0 warnings",
        "altitude alone: -10 -10, 2 warnings",
        "height: -10 -10, 2 warnings",
    ]


def test_a_target_altitude_under_the_ground_is_refused():
    dem = write("dem.tif", hill(), TEN, crs=None)
    mast = table(["x,y", at(1, 0, TEN)])
    target = table(["x,y,target_altitude", f"{at(1, 50, TEN)},20"], "target.csv")

    done = run(COMMAND, "intervisibility", dem, mast, "out.csv", "--targets", target, check=False)
    assert done.returncode == 1 and "below the ground at 25 m" in done.stderr


def test_masts_of_two_heights_are_a_warning_and_agree_when_mutual(qgis):
    masts = table(["x,y,observer_height", f"{at(1, 0, TEN)},60", f"{at(1, 100, TEN)},5"])

    assert re.search("warning.*--mutual", links(masts)[1])

    found, said = links(masts, "--mutual", "--no-curvature")
    assert [link["clearance"] for link in found] == pytest.approx([5.55, 5.55])
    assert "warning" not in said

    from_python = ts.intervisibility("dem.tif", masts, mutual=True, frequency=5000)
    assert list(from_python["clearance"]) == pytest.approx([5.55, 5.55])

    qgis.script(f"""
result = run("intervisibility", INPUT="dem.tif", OBSERVERS={masts!r}, MUTUAL=True, FREQUENCY="5GHz", OUTPUT="qgis.gpkg")""")
    assert records("qgis.gpkg") == found

    plain = table(["x,y", at(1, 0, TEN)], "plain.csv")
    call = ["intervisibility", "dem.tif", plain, "out.csv", "--mutual", "--targets", plain]
    assert "leave the targets out" in refused(*call, code=2)


def test_a_column_of_another_tool_that_overrides_an_option_is_a_warning(dem):
    turbines = table(["x,y,radius", f"{at(60, 70)},65"])
    call = ["cumulative", dem, turbines, "out.tif", "--overwrite"]

    said = terrasight(*call, "--max-distance", "5km")["stderr"]
    assert re.search("warning.*column radius sets the max distance", said)
    assert "warning" not in terrasight(*call)["stderr"]


def test_metadata_has_the_heights_that_were_used_and_names_the_inputs(dem):
    for heights, expected in [([150, 150], "150"), ([150, 120], "per observer")]:
        rows = [f"{at(60, 70 + i)},{height}" for i, height in enumerate(heights)]
        terrasight(
            "cumulative", dem, table(["x,y,observer_height", *rows]), "out.tif", "--overwrite"
        )

        found = gdal.Open("out.tif").GetMetadata()
        assert found["OBSERVER_HEIGHT"] == expected
        assert (found["TERRAIN"], found["OBSERVER_FILE"]) == ("dem.tif", "observers.csv")


def test_a_result_as_the_terrain_is_a_warning(dem):
    terrasight("viewshed", dem, "needed.tif", "--at", at(60, 70), "--output", "height-needed")

    said = terrasight("viewshed", "needed.tif", "out.tif", "--at", at(60, 70))["stderr"]
    assert "warning: the terrain needed.tif is a result of terrasight" in said


@pytest.mark.parametrize(
    "model, north", [("gridlines", "the map's north"), ("geodesic", "true north")]
)
def test_a_skyline_says_which_north_it_uses_where_the_two_differ_by_a_degree(model, north):
    def said(easting):
        transform = (easting, 30, 0, 6e6, 0, -30)
        dem = write("dem.tif", hills(), transform)
        options = ["--at", at(60, 70, transform), "--model", model, "--overwrite"]
        return terrasight("horizon", dem, "sky.csv", *options)["stderr"]

    assert f"azimuths are clockwise from {north}" in said(7e5)
    assert "azimuths" not in said(5e5)


def test_the_share_of_a_circle_that_has_no_terrain_is_said():
    dem = write("dem.tif", np.zeros((401, 401)))

    def said(row, col):
        options = ["--at", at(row, col), "--max-distance", 5000, "--overwrite"]
        return terrasight("viewshed", dem, "out.tif", *options)["stderr"]

    assert re.search("(49|50)% of the circle .* has no terrain", said(0, 200))
    assert said(200, 200) == ""


def test_the_advice_for_an_unused_height_names_the_tip_first(dem):
    turbines = table(["x,y,EntityHandle,Hub,Tip", f"{at(60, 70)},41,90,150"])

    said = terrasight("cumulative", dem, turbines, "out.tif")["stderr"]
    assert "the columns Tip, Hub are not used" in said and "observer_height=Tip" in said


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_a_cropped_count_is_the_part_of_the_whole_that_the_observers_reach(dem, model):
    masts = table(["x,y", at(30, 40), at(45, 70)])
    options = ["--max-distance", 600, "--observer-height", 30, "--model", model]
    terrasight("cumulative", dem, masts, "whole.tif", *options)
    terrasight("cumulative", dem, masts, "part.tif", *options, "--crop", "--preview", "part.png")

    whole, part = values("whole.tif"), values("part.tif")
    x, _, _, y, _, _ = gdal.Open("part.tif").GetGeoTransform()
    row, col = round((5e6 - y) / 30), round((x - 5e5) / 30)
    np.testing.assert_array_equal(part, whole[row:, col:][: len(part), : part.shape[1]])
    assert np.nansum(part) == np.nansum(whole) > 100 and part.size < whole.size / 3


def test_a_vast_mosaic_is_cropped_at_once_and_a_large_one_names_the_option():
    write("tile.tif", hills().astype(np.int16))
    masts = table(["x,y", at(60, 70)])

    def said(side, *options):
        gdal.BuildVRT(
            "dem.vrt", ["tile.tif"], outputBounds=(5e5, 5e6 - 30 * side, 5e5 + 30 * side, 5e6)
        )
        call = ["cumulative", "dem.vrt", masts, "out.tif", "--max-distance", 600, "--overwrite"]
        return terrasight(*call, *options)["stderr"]

    assert "give --crop" in said(5000)
    assert "--crop" not in said(200_000, "--crop")
    assert read("out.tif").shape == (41, 41) and Path("out.tif").stat().st_size < 10_000

    terrasight("cumulative", "tile.tif", masts, "whole.tif", "--max-distance", 600)
    assert (read("out.tif") == read("whole.tif")[40:81, 50:91]).all()


def test_real_terrain_raises_no_warning_that_it_does_not_deserve():
    files = [
        path
        for path in real("carolina_30m.tif").parent.iterdir()
        if path.suffix in [".tif", ".asc", ".hgt"]
    ]
    warned = {}

    for path in files:
        dataset = gdal.Open(str(path))
        x, y = centre(dataset.RasterYSize // 2, dataset.RasterXSize // 2, dataset.GetGeoTransform())
        options = [f"--at={x},{y}", "--observer-altitude", 9000, "--overwrite"]
        if warnings := re.findall(
            "warning: (.*)", terrasight("viewshed", path, "out.tif", *options)["stderr"]
        ):
            warned[path.name] = warnings

    # The voids of that SRTM tile lie in steep ground. Once they are filled, they hide the named cell.
    [warning] = warned.pop("N42E001.hgt")
    target = re.match(r"ground such as (\S+) is seen through a void", warning)[1]
    filled = gdal.Translate("filled.tif", str(real("N42E001.hgt")))
    gdal.FillNodata(filled.GetRasterBand(1), None, 100, 0)
    del filled

    ends = [table(["x,y", "1.5,42.5"]), "link.csv", "--targets", table(["x,y", target], "to.csv")]
    terrasight("intervisibility", "filled.tif", *ends, "--observer-altitude", 9000)

    assert [link["visible"] for link in records("link.csv")] == ["0"]
    assert len(files) > 2 and warned == {}


@pytest.mark.parametrize("is_indexed", [False, True])
def test_a_view_through_a_seam_is_a_warning_and_a_void_border_is_none(is_indexed):
    def said(void_columns):
        heights = np.zeros((201, 101), np.float32)
        heights[95:106] = 80
        heights[:, void_columns] = np.nan
        dem = write("dem.tif", heights, options=["TILED=YES", "COMPRESS=DEFLATE"])
        if is_indexed:
            terrasight("prepare", dem)

        options = ["--at", at(180, 45), "--observer-height", 30, "--overwrite"]
        return terrasight("viewshed", dem, "out.tif", *options)["stderr"]

    assert re.search("warning.*seen through a void", said([50]))
    assert (read("out.tif")[:95] == 1).any()
    assert said([0, 1, 99, 100]) == ""


def test_links_on_a_vast_mosaic_read_only_the_terrain_between_their_ends():
    tile = write("tile.tif", hills().astype(np.int16))
    gdal.BuildVRT("dem.vrt", [tile], outputBounds=(5e5, -1e6, 65e5, 5e6))
    masts = table(["x,y", at(60, 70), at(20, 30), at(100, 140)])

    terrasight("intervisibility", tile, masts, "expected.csv")
    terrasight(
        "intervisibility", "dem.vrt", masts, "found.csv", "--memory", "16M", "--scratch", "none"
    )
    assert Path("found.csv").read_text() == Path("expected.csv").read_text()


def test_a_geodesic_view_round_a_pole_is_refused():
    dem = write("dem.tif", hills(24, 39), (-180, 360 / 39, 0, 81, 0, -0.1), "EPSG:4326")

    assert "polar projection" in refused(
        "viewshed", dem, "out.tif", "--at", "0,80", "--model", "geodesic", code=2
    )
