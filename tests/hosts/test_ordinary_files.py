"""Files of observers as people save them."""

import re
from pathlib import Path

import numpy as np
import pytest
from saved_observers import NAMES_BY_ENCODING
from support import (
    at,
    centre,
    hills,
    layer,
    point,
    read,
    records,
    refused,
    terrasight,
    viewshed,
    write,
)


def names(dem, observers, *options):
    terrasight("intervisibility", dem, observers, "pairs.gpkg", "--overwrite", *options)
    return list(dict.fromkeys(row["observer"] for row in records("pairs.gpkg")))


def table(ids):
    return "id,x,y\n" + "".join(f"{name},{at(9 * i, 20)}\n" for i, name in enumerate(ids))


@pytest.mark.parametrize(
    "driver, name",
    [("GPKG", "masts.gpkg"), ("ESRI Shapefile", "masts.shp"), ("GeoJSON", "masts.json")],
)
def test_a_feature_without_geometry_is_skipped_with_a_warning(driver, name):
    layer(name, [(point(2, 2), {}), (None, {}), (point(8, 8), {})], driver=driver)
    said = terrasight("cumulative", write("flat.tif", np.zeros((11, 11))), name, "out.tif")[
        "stderr"
    ]
    assert (read("out.tif") == 2).all() and re.search("warning.*skipped", said)


@pytest.mark.parametrize("driver", ["XLSX", "ODS"])
def test_the_only_sheet_with_coordinates_is_used(dem, driver):
    book = f"book.{driver.lower()}"
    layer(book, [(None, {"Note": "Layout of May", "Version": 3.0})], None, driver, name="Read me")
    rows = [
        (None, dict(zip(["id", "x", "y"], [name, *centre(9 * i, 20)])))
        for i, name in enumerate(["T1", "T2"])
    ]
    assert names(dem, layer(book, rows, None, name="Turbines")) == ["T1", "T2"]


@pytest.mark.parametrize("encoding, ids", NAMES_BY_ENCODING.items())
def test_the_encoding_of_a_csv_is_detected(dem, encoding, ids):
    Path("masts.csv").write_bytes(table(ids).encode(encoding))
    assert names(dem, "masts.csv") == ids


def test_one_stray_byte_does_not_garble_utf_8_and_an_encoding_can_be_named(dem):
    Path("stray.csv").write_bytes(
        table(["Mühlenberg", "Côte", "Łódź", "T@"]).encode().replace(b"@", b"\xb0")
    )
    assert names(dem, "stray.csv")[:3] == ["Mühlenberg", "Côte", "Łódź"]
    Path("short.csv").write_bytes(table(["Ж", "T2"]).encode("koi8-r"))
    assert names(dem, "short.csv", "--encoding", "KOI8-R") == ["Ж", "T2"]
    assert "klingon" in refused(
        "cumulative", dem, "short.csv", "out.tif", "--encoding", "klingon", code=2
    )


@pytest.mark.parametrize(
    "lon, lat",
    [
        ("1°31'10\"E", "42°30'20\"N"),
        ("E 1° 31.16667′", "N 42° 30.33333′"),
        ("1.519444°E", "42 30 20 N"),
    ],
)
def test_degrees_minutes_and_seconds_are_read(lon, lat):
    dem = write("dem.tif", hills(), (1.5, 0.0003, 0, 42.52, 0, -0.0003), "EPSG:4326")
    Path("masts.csv").write_text(f"lon;lat\n{lon};{lat}\n")
    terrasight("cumulative", dem, "masts.csv", "out.tif")
    expected = viewshed(dem, "--at", f"{1 + 31 / 60 + 10 / 3600},{42 + 30 / 60 + 20 / 3600}")
    np.testing.assert_array_equal(read("out.tif"), expected)
    np.testing.assert_array_equal(viewshed(dem, "--at", f"{lon},{lat}"), expected)


def test_the_error_for_an_empty_layer_names_the_file(dem):
    Path("empty.csv").write_text("x,y\n")
    for name in [layer("empty.gpkg", []), "empty.csv"]:
        assert name in refused("cumulative", dem, name, "out.tif")


@pytest.mark.parametrize("heading", ["WKT", "outline"])
def test_a_damaged_first_geometry_of_a_cover_is_not_taken_for_the_headings(dem, heading):
    line = "LINESTRING({} {},{} {})".format(*centre(0, 80), *centre(119, 80))
    woods = Path("woods.csv")
    woods.write_text(f'{heading},height\nPOLYGON((1 2,25\n"{line}",40\n')

    said = terrasight("viewshed", dem, "out.tif", "--at", at(60, 70), "--cover", f"{woods}:height")
    assert "1 features of the cover woods.csv" in said["stderr"]
