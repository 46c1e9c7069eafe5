"""Files as people have them."""

from pathlib import Path

import numpy as np
import pytest
from saved_observers import CLEAN, TABLES
from saved_terrains import HEIGHTS, TERRAINS, VOIDS, WITH_NODATA, saved, translated
from support import UTM, at, read, refused, run, terrasight, viewshed, write

HERE = ["--at", at(60, 70), "--observer-height", 25]


@pytest.mark.parametrize("kind", TERRAINS)
def test_the_same_terrain_in_any_file_gives_the_same_viewshed(kind):
    np.testing.assert_array_equal(
        viewshed(TERRAINS[kind](), *HERE), viewshed(saved("clean.tif"), *HERE)
    )


def test_south_up_and_rotated_grids_give_the_same_viewshed():
    options = [*HERE, "--azimuth", "10,200"]
    expected = viewshed(saved("clean.tif"), *options)
    south_up = write(
        "south.tif", WITH_NODATA[::-1], (UTM[0], 30, 0, UTM[3] - 3600, 0, 30), nodata=0
    )
    np.testing.assert_array_equal(viewshed(south_up, *options)[::-1], expected)
    np.testing.assert_array_equal(
        viewshed(
            write("turned.tif", WITH_NODATA.T, (UTM[0], 0, 30, UTM[3], -30, 0), nodata=0), *options
        ).T,
        expected,
    )


@pytest.mark.parametrize(
    "marker, text",
    [
        (-9999, "-9999"),
        (-999, "-999"),
        (-32768, "-32768"),
        (-3.4e38, "-3.4e38"),
        (np.finfo("f4").min, "-3.4028235e38"),
    ],
)
def test_undeclared_nodata_gets_a_warning_whose_advice_works(marker, text):
    dem = write("dem.tif", np.where(VOIDS, marker, HEIGHTS).astype("f4"))
    assert f"--nodata {text}" in terrasight("viewshed", dem, "out.tif", *HERE)["stderr"]
    assert terrasight("viewshed", dem, "declared.tif", *HERE, "--nodata", text)["stderr"] == ""
    np.testing.assert_array_equal(read("declared.tif"), viewshed(saved("clean.tif"), *HERE))


def test_a_picture_is_no_terrain():
    assert "RGB" in refused(
        "viewshed", write("shade.tif", np.zeros((3, 120, 150), "u1")), "out.tif", *HERE
    )


def test_a_netcdf_with_several_variables_lists_them():
    line = refused(
        "viewshed", write("two.nc", np.stack([HEIGHTS, HEIGHTS]), driver="netCDF"), "out.tif", *HERE
    )
    assert 'NETCDF:"two.nc":Band1' in line and "Band2" in line
    assert viewshed('NETCDF:"two.nc":Band2', *HERE).shape == HEIGHTS.shape


@pytest.mark.parametrize(
    "name, options",
    [
        ("dem.asc", []),
        ("dem.nc", []),
        ("dem.dat", ["-of", "ENVI"]),
        ("dem.bil", []),
        ("dem.img", []),
    ],
)
def test_a_truncated_file_of_any_format_is_an_error(name, options):
    path = Path(translated(name, *options))
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert name in refused("viewshed", name, "out.tif", *HERE)


@pytest.mark.parametrize(
    "side, limit",
    [(2_000_000_000, "limit is 10000000"), (9_000_000, "allow at least|scratch space")],
)
def test_absurd_dimensions_are_refused_quickly(side, limit):
    Path("dem.vrt").write_text(
        f'<VRTDataset rasterXSize="{side}" rasterYSize="{side}"><GeoTransform>0,1,0,0,0,-1</GeoTransform><VRTRasterBand dataType="Float32" band="1"/></VRTDataset>'
    )
    Path("points.csv").write_text("x,y\n5,-5\n")
    Path("area.csv").write_text('id,WKT\n1,"POLYGON((0 0,9 0,9 -9,0 0))"\n')
    for call in [
        "viewshed dem.vrt out.tif --at 5,-5",
        "total dem.vrt out.tif --max-distance 9",
        "cumulative dem.vrt points.csv out.tif",
        "site dem.vrt out.csv --towers 1 --area area.csv",
    ]:
        line = refused(*call.split())
        assert any(part in line for part in limit.split("|")), line


@pytest.mark.parametrize("kind", TABLES)
def test_the_same_observers_however_the_table_was_saved(dem, kind):
    for name, content in [("clean", CLEAN.encode()), ("saved", TABLES[kind])]:
        Path(f"{name}.csv").write_bytes(content)
        said = terrasight("intervisibility", dem, f"{name}.csv", f"{name}-pairs.csv")["stderr"]
    assert ("Windows-1252" in said) == (kind == "windows-1252")
    assert (
        Path("saved-pairs.csv").read_text() == Path("clean-pairs.csv").read_text()
        and "Mühle" in Path("clean-pairs.csv").read_text()
    )


def test_a_workbook_and_degrees_with_decimal_commas_give_the_same_observers(dem):
    Path("clean.csv").write_text("lon,lat\n15.025,45.135\n")
    Path("saved.csv").write_text("LATITUDE;Lon\n45,135;15,025\n")
    run("ogr2ogr", "saved.xlsx", "clean.csv", "-oo", "AUTODETECT_TYPE=YES")
    areas = {
        terrasight("cumulative", dem, name, f"{name}.tif")["mean_visible_area"]
        for name in ["clean.csv", "saved.csv", "saved.xlsx"]
    }
    assert len(areas) == 1
