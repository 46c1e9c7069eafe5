"""What a terrain's file and a CRS say is followed, and what is assumed is said."""

import os
import re
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, osr
from support import at, hills, layer, point, read, refused, run, terrasight, viewshed, write
from terrains import AS_THE_FILE_SAYS, DEGREES

BRITISH = (400000, 10, 0, 300000, 0, -10)


def said(dem, *options):
    return terrasight("viewshed", dem, "out.tif", "--overwrite", *options)["stderr"]


def test_a_datum_shift_is_named_with_both_systems():
    dem = write("dem.tif", hills(), BRITISH, "EPSG:27700")
    run(
        "ogr2ogr",
        "-t_srs",
        "EPSG:4326",
        "masts.gpkg",
        layer("own.gpkg", [(point(60, 70, None, BRITISH), {})], "EPSG:27700"),
    )
    message = terrasight("cumulative", dem, "masts.gpkg", "out.tif")["stderr"]
    assert (
        len(
            re.findall(
                "from .*WGS 84.* to .*British National Grid.* by the operation .*OSGB", message
            )
        )
        == 1
    )
    assert "reprojected" not in terrasight("cumulative", dem, "own.gpkg", "own.tif")["stderr"]


@pytest.mark.parametrize(
    "change", [("+datum=WGS84", "+ellps=intl +towgs84=-87,-98,-121"), ("+units=us-ft", "+units=ft")]
)
def test_two_systems_of_one_name_are_told_apart(change):
    own, transform = "+proj=utm +zone=33 +datum=WGS84 +units=us-ft", (1.6e6, 30, 0, 1.6e7, 0, -30)
    dem = write("dem.tif", hills(), transform, own)
    layer("masts.gpkg", [(point(60, 70, None, transform), {})], own.replace(*change))
    message = terrasight("cumulative", dem, "masts.gpkg", "out.tif")["stderr"]
    names = re.search(r"reprojected from (.*\]) to the terrain's (.*\])", message)
    assert names and names[1] != names[2], message


def test_degrees_without_a_crs_are_a_warning_with_the_remedy():
    dem = write("dem.asc", hills(), DEGREES, None, driver="AAIGrid")
    assert re.search("warning.*degrees.*a_srs EPSG:4326", said(dem, "--at", at(60, 70, DEGREES)))
    assert "degrees" not in said(
        write("local.asc", hills(), (0, 0.5, 0, 60, 0, -0.5), None, driver="AAIGrid"), "--at", "9,9"
    )


@pytest.mark.parametrize("make", AS_THE_FILE_SAYS)
def test_a_terrain_is_read_as_its_file_says(make):
    dem, plain, transform = make()
    options = ["--at", at(60, 70, transform), "--observer-height", 20, "--output", "height-needed"]
    np.testing.assert_allclose(viewshed(dem, *options), viewshed(plain, *options), atol=1e-3)


@pytest.mark.parametrize(
    "driver, name", [("ENVI", "dem.bil"), ("EHdr", "dem.bil"), ("netCDF", "dem.nc"), ("GTiff", "dem.tif"), ("HFA", "dem.img"),
                     ("AAIGrid", "dem.asc"), ("SAGA", "dem.sdat"), ("RST", "dem.rst"), ("ERS", "dem.ers"), ("GS7BG", "dem.grd")],
)  # fmt: skip
def test_a_truncated_file_is_an_error_also_behind_mosaics(driver, name):
    # Debian leaves out the table of CRSs that ERS needs.
    write(
        name,
        hills().astype(np.float32),
        driver=driver,
        crs=None if driver == "ERS" else "EPSG:32633",
    )
    gdal.BuildVRT("inner.vrt", [name])
    gdal.BuildVRT("outer.vrt", ["inner.vrt"])
    largest = max(Path().iterdir(), key=os.path.getsize)
    os.truncate(largest, largest.stat().st_size * 2 // 3)
    for dem in [name, "outer.vrt"]:
        assert re.search(
            "truncated|cannot open",
            refused("viewshed", dem, "out.tif", "--at", at(60, 70), "--output", "height-needed"),
        )


@pytest.mark.parametrize(
    "crs, corner, is_turned",
    [
        ("EPSG:2053", (1000, 2.9e6), True),
        ("EPSG:3413", (1.2e6, -1e6), True),
        ("EPSG:32633", (7e5, 6e6), False),
    ],
)
def test_a_sector_on_a_map_that_is_not_north_up_is_a_warning(crs, corner, is_turned):
    transform = (corner[0], 30, 0, corner[1], 0, -30)
    options = [write("dem.tif", hills(), transform, crs), "--at", at(60, 70, transform)]
    assert (
        bool(re.search("warning.*true north", said(*options, "--azimuth", "320,40"))) == is_turned
    )
    assert "north" not in said(*options)


def test_a_view_across_a_wide_void_is_a_warning_and_a_void_border_is_none():
    transform, sea = (500000, 100, 0, 5000000, 0, -100), np.full((3, 401), np.nan, np.float32)
    sea[:, [0, 400]] = 5
    assert re.search(
        "warning.*void", said(write("sea.tif", sea, transform), "--at", at(1, 0, transform))
    )
    assert read("out.tif")[1, 400] == 1
    Path("masts.csv").write_text(f"x,y\n{at(1, 0, transform)}\n{at(1, 400, transform)}\n")
    for command, name in [("cumulative", "count.tif"), ("intervisibility", "pairs.csv")]:
        assert (
            len(
                re.findall(
                    "warning.*void", terrasight(command, "sea.tif", "masts.csv", name)["stderr"]
                )
            )
            == 1
        )
    sea[:, :30], sea[:, 400] = 5, np.nan
    assert "warning" not in said(write("coast.tif", sea, transform), "--at", at(1, 0, transform))


def test_the_swapped_point_is_named_when_it_is_on_the_terrain(dem):
    to_degrees = osr.CoordinateTransformation(
        *(osr.SpatialReference(osr.GetUserInputAsWKT(name)) for name in ["EPSG:32633", "EPSG:4326"])
    )
    lat, lon, _ = to_degrees.TransformPoint(502000, 4998000)
    Path("masts.csv").write_text(f"lon,lat\n{lat},{lon}\n")
    degrees = write("degrees.tif", hills(), DEGREES, "EPSG:4326")
    calls = [
        ["viewshed", dem, "out.tif", "--at", f"{lat},{lon}", "--at-crs", "EPSG:4326"],
        ["viewshed", degrees, "out.tif", "--at", ",".join(at(9, 9, DEGREES).split(",")[::-1])],
        ["cumulative", dem, "masts.csv", "out.tif"],
    ]
    assert all(re.search("swapped.* is on it", refused(*call)) for call in calls)
