"""A format is accepted only if the result reads back from it."""

import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, ogr
from support import COMMAND, at, centre, hills, records, refused, run, terrasight, values, write

# Drivers that write to a server or a database, and not to a file.
SERVICES = {
    "PostGISRaster",
    "WMS",
    "WMTS",
    "NGW",
    "PostgreSQL",
    "MySQL",
    "MSSQLSpatial",
    "ODBC",
    "Carto",
    "AmigoCloud",
    "Elasticsearch",
}


def writable(kind):
    drivers = [gdal.GetDriver(index) for index in range(gdal.GetDriverCount())]
    able = [(driver.ShortName, driver.GetMetadata()) for driver in drivers]
    return [
        (
            name,
            "out."
            + (facts.get("DMD_EXTENSION") or facts.get("DMD_EXTENSIONS") or "dat").split()[0],
        )
        for name, facts in able
        if kind in facts
        and facts.keys() & {"DCAP_CREATE", "DCAP_CREATECOPY"}
        and name not in SERVICES
    ]


def attempt(folder, command, dem, name, *options):
    """The output's path, or None after a refusal in one line that left nothing."""
    os.mkdir(folder)
    done = run(
        COMMAND, command, *dem, f"{folder}/{name}", *options, "--quiet", check=False, timeout=60
    )
    if done.returncode == 0:
        return f"{folder}/{name}"
    assert (
        done.returncode in [1, 2] and done.stderr.count("error:") == 1 and not os.listdir(folder)
    ), done.stderr
    return None


def show_nodata_to_an_older_gdal(path):
    """GDAL 3.13 keeps the nodata value of PCIDSK in the file, where 3.6 sees only metadata."""
    dataset = gdal.Open(path)
    if nodata := dataset.GetRasterBand(1).GetMetadataItem("NO_DATA_VALUE"):
        dataset.GetRasterBand(1).SetNoDataValue(float(nodata))


@pytest.fixture
def small():
    heights = hills(40, 50).astype(np.float32)
    heights[17, 19] = np.nan
    Path("points.csv").write_text(f"x,y\n{at(20, 25)}\n{at(5, 5)}\n")
    return write("small.tif", heights)


@pytest.mark.parametrize("kind", ["visible", "height-needed", "count"])
def test_every_raster_driver_gives_the_result_back_or_is_refused(small, kind):
    command, inputs = (
        ("cumulative", [small, "points.csv"]) if kind == "count" else ("viewshed", [small])
    )
    options = [
        "--output",
        kind,
        "--max-distance",
        500,
        *([] if kind == "count" else ["--at", at(20, 25)]),
    ]
    expected, accepted = values(attempt("expected", command, inputs, "out.tif", *options)), set()
    assert np.isnan(expected).any()
    for driver, name in writable("DCAP_RASTER"):
        path = attempt(driver, command, inputs, name, *options, "--format", driver)
        if path and driver == "PCIDSK":
            show_nodata_to_an_older_gdal(path)
        # An overlay is a picture, and has a test of its own.
        if path and driver != "KMLSUPEROVERLAY":
            # GDAL 3.6 reads the zeros of a newer one's HF2 as the least float.
            np.testing.assert_allclose(
                values(path).astype("f"), expected.astype("f"), 0, 1e-37, err_msg=driver
            )
            accepted.add(driver)
    wanted = {"GTiff", "COG", "GPKG", "HFA", "netCDF", "AAIGrid", "ENVI"} - {
        os.environ.get("TERRASIGHT_LACKS")
    }
    assert accepted >= wanted and "JPEG" not in accepted


@pytest.mark.parametrize("name", ["out.gpkg", "out.grd"])
def test_no_answer_never_reads_back_as_visible(name):
    dem = write("dem.tif", hills(520, 600))
    options = [
        "--at",
        at(20, 25),
        "--output",
        "height-needed",
        "--max-distance",
        500,
        "--full-extent",
    ]
    terrasight("viewshed", dem, "out.tif", *options)
    terrasight("viewshed", dem, name, *options)
    np.testing.assert_array_equal(values(name).astype("f"), values("out.tif"))


def test_a_lossy_format_is_refused_before_the_work(small):
    assert re.search(
        "JPEG cannot hold.*use a format such as",
        refused("viewshed", small, "out.jpg", "--at", at(9, 9)),
    )
    assert "cannot hold" in refused(
        "viewshed", small, "out.tif", "--at", at(9, 9), "--co", "COMPRESS=JPEG"
    )


def test_a_kmz_is_an_overlay_of_the_visible_cells(dem):
    here = ["--at", at(60, 70), "--observer-height", 30]
    terrasight("viewshed", dem, "out.tif", *here)
    terrasight("viewshed", dem, "out.kmz", *here)
    assert any(name.endswith(".kml") for name in zipfile.ZipFile("out.kmz").namelist())
    (west, north), (east, south) = centre(-0.5, -0.5), centre(119.5, 149.5)
    back = gdal.Warp(
        "",
        "out.kmz",
        format="MEM",
        dstSRS="EPSG:32633",
        outputBounds=(west, south, east, north),
        width=150,
        height=120,
    )
    shown, seen = back.ReadAsArray()[3] > 0, values("out.tif") == 1
    assert 0.05 < seen.mean() < 0.9 and (shown & seen).sum() > 0.85 * (shown | seen).sum()


def test_every_vector_driver_gives_the_skyline_back_or_is_refused(small):
    # From the edge, half of the directions have no terrain.
    options, accepted = ["--at", at(0, 25), "--step", 30], set()
    expected = [
        row["angle"]
        for row in records(attempt("expected", "horizon", [small], "out.gpkg", *options))
    ]
    assert None in expected
    for driver, name in writable("DCAP_VECTOR"):
        if path := attempt(driver, "horizon", [small], name, *options, "--format", driver):
            dataset = ogr.Open(path)
            rows = [
                {key.lower(): value for key, value in feature.items().items()}
                for table in dataset
                for feature in table
            ]
            angles = [float(row["angle"]) for row in rows if row.get("angle") not in [None, ""]]
            np.testing.assert_allclose(
                sorted(angles), sorted(filter(None, expected)), rtol=1e-6, err_msg=driver
            )
            accepted.add(driver)
    assert accepted >= {"CSV", "GPKG", "GeoJSON", "ESRI Shapefile", "XLSX", "ODS"}


@pytest.mark.parametrize("name", ["out.fgb", "out.gdb"])
def test_a_skyline_is_written_to_a_format_that_holds_it(small, name):
    terrasight("horizon", small, name, "--at", at(20, 25), "--step", 30)
    assert [record["azimuth"] for record in records(name)] == list(range(0, 360, 30))


def test_the_error_for_a_format_without_fields_names_those_that_have_them(small):
    assert ".gpkg" in refused("horizon", small, "out.dxf", "--at", at(20, 25))


def test_an_id_that_looks_like_a_formula_stays_text_in_a_spreadsheet(small):
    Path("named.csv").write_text(f"id,x,y\nof:=1+1,{at(20, 25)}\n=2+2,{at(5, 5)}\n")
    for name, part in [("out.ods", "content.xml"), ("out.xlsx", "xl/worksheets/sheet1.xml")]:
        terrasight("intervisibility", small, "named.csv", name)
        assert not re.search("table:formula|<f>", zipfile.ZipFile(name).read(part).decode())
        assert {row["observer"].lstrip("'") for row in records(name)} == {"of:=1+1", "=2+2"}
