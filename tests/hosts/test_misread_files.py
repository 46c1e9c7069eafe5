"""Files that are easily misread are read rightly, or refused."""

import os
from pathlib import Path

import numpy as np
import pytest
from support import (
    COMMAND,
    at,
    centre,
    hills,
    layer,
    point,
    records,
    refused,
    run,
    snapshot,
    table,
    terrasight,
    viewshed,
    write,
)

HERE = ["--at", at(60, 70), "--observer-height", 25]
RING = ", ".join(at(*cell).replace(",", " ") for cell in [(50, 50), (50, 66), (70, 66), (50, 50)])
WOOD = f"POLYGON(({RING}))"

COVER_TABLES = {
    "another heading": f'name,geometry,tall\nWäldchen,"{WOOD}",12.5\n'.encode(),
    "a title and blank rows": f'Woods of May\n\nname,WKT,tall\n,,\nWäldchen,"{WOOD}",12.5\n\n'.encode(),
    "semicolons": f"name;the_geom;tall\r\nWäldchen;{WOOD};12,5\r\n".encode("cp1252"),
    "tabs in UTF-16": f"name\tShape\ttall\r\nWäldchen\t{WOOD}\t12.5\r\n".encode("utf-16"),
}


@pytest.mark.parametrize("kind", COVER_TABLES)
def test_a_cover_table_gives_the_same_map_however_it_was_saved(dem, kind):
    Path("woods.csv").write_bytes(COVER_TABLES[kind])
    expected = viewshed(dem, *HERE, "--cover", f"{layer('woods.gpkg', [(WOOD, {})])}:12.5")

    np.testing.assert_array_equal(viewshed(dem, *HERE, "--cover", "woods.csv:tall"), expected)
    assert (expected != viewshed(dem, *HERE)).any()


def test_ids_that_look_like_dates_stay_text(dem):
    for ids in [["2024-01-05", "2024-01-06"], ["12:30", "13:45"]]:
        Path("masts.json").unlink(missing_ok=True)
        layer(
            "masts.json",
            [(point(9, 9 * i), {"id": name}) for i, name in enumerate(ids)],
            driver="GeoJSON",
        )

        terrasight("intervisibility", dem, "masts.json", "links.gpkg", "--overwrite")
        assert [link["observer"] for link in records("links.gpkg")] == ids


@pytest.mark.parametrize("name", ["sky.geojson", "sky.gml"])
def test_a_table_is_refused_in_a_format_that_would_lose_its_crs(name):
    dem = write("dem.tif", hills(), crs="+proj=tmerc +lon_0=14.2 +x_0=500000 +ellps=GRS80")

    assert "cannot hold these records" in refused("horizon", dem, name, "--at", at(60, 70))


def slope(sign=1):
    """A TIN of 800 triangles with a ridge."""

    def corner(row, col):
        return "{} {} {}".format(*centre(row, col), sign * 20 * (col == 10))

    def triangles(row, col):
        a, b, c, d = (
            corner(row, col),
            corner(row, col + 1),
            corner(row + 1, col + 1),
            corner(row + 1, col),
        )
        return [f"POLYGON Z(({a}, {b}, {c}, {a}))", f"POLYGON Z(({a}, {c}, {d}, {a}))"]

    return [
        (shape, {"n": 1.0})
        for row in range(20)
        for col in range(20)
        for shape in triangles(row, col)
    ]


def seen_area(tin):
    return terrasight("tin", tin, "seen.gpkg", "--at", at(5, 2), "--no-curvature", "--overwrite")[
        "visible_area"
    ]


@pytest.mark.parametrize(
    "driver, name, cut",
    [
        ("FlatGeobuf", "tin.fgb", "tin.fgb"),
        ("GML", "tin.gml", "tin.gml"),
        ("ESRI Shapefile", "tin.shp", "tin.shp"),
        ("ESRI Shapefile", "tin.shp", "tin.dbf"),
    ],
)
def test_a_tin_that_is_cut_short_is_an_error_that_names_the_file(driver, name, cut):
    layer(name, slope(), driver=driver)
    assert seen_area(name) == pytest.approx(600 * 300, rel=0.01)
    os.truncate(cut, os.path.getsize(cut) * 2 // 3)

    assert cut in refused("tin", name, "out.gpkg", "--at", at(5, 2))


def test_the_depths_of_a_tin_are_negative_heights():
    depths = layer("depths.gpkg", slope(sign=-1), "EPSG:32633+5715")

    assert seen_area(depths) == pytest.approx(seen_area(layer("heights.gpkg", slope())))


def test_a_ply_file_may_have_its_axes_in_capitals_and_landxml_may_refer_to_survey_points():
    corners = [(*centre(row, col), 0) for row, col in [(0, 0), (0, 20), (20, 0)]]
    header = "".join(f"property double {axis}\n" for axis in "XYZ")
    vertices = "".join("{} {} {}\n".format(*corner) for corner in corners)
    Path("tin.ply").write_text(
        f"ply\nformat ascii 1.0\ncomment crs EPSG:32633\nelement vertex 3\n{header}element face 1\n"
        f"property list uchar int vertex_indices\nend_header\n{vertices}3 0 1 2\n"
    )

    points = "".join(
        f'<CgPoint name="S{i}">{y} {x} {z}</CgPoint>' for i, (x, y, z) in enumerate(corners)
    )
    Path("tin.xml").write_text(
        '<LandXML><Surfaces><Surface name="site"><Definition><Pnts>'
        '<P id="1" pntRef="S0"/><P id="2" pntRef="S1"></P><P id="3" pntRef="S2"/></Pnts>'
        f"<Faces><F>1 2 3</F></Faces></Definition></Surface></Surfaces><CgPoints>{points}</CgPoints></LandXML>"
    )

    assert seen_area("tin.xml") == pytest.approx(600 * 600 / 2)
    assert seen_area("tin.ply") == pytest.approx(600 * 600 / 2, rel=0.001)
    assert "UTM zone 33N" in run("ogrinfo", "-so", "-al", "seen.gpkg").stdout


def test_a_failure_at_any_rename_leaves_every_output_as_it_was(dem, tmp_path_factory):
    outputs = [
        "count.tif",
        "--table",
        "areas.shp",
        "--polygons",
        "seen.gpkg",
        "--preview",
        "count.png",
    ]
    masts = table(["x,y", at(60, 70)])
    terrasight("cumulative", dem, masts, *outputs)
    Path("count.tif.aux.xml").write_text("<PAMDataset/>")
    before, log = snapshot(), tmp_path_factory.mktemp("trace") / "calls"

    def attempt(*injection):
        tracing = ["strace", "-o", log, "-e", "trace=/^rename", *injection]
        return run(
            *tracing,
            COMMAND,
            "cumulative",
            dem,
            masts,
            *outputs,
            "--observer-height",
            90,
            "--overwrite",
            check=False,
        )

    failed = 0
    while (done := attempt("-e", f"inject=/^rename:error=EIO:when={failed + 1}")).returncode:
        failed += 1
        assert "cannot write" in done.stderr and snapshot() == before, (failed, done.stderr)

    assert failed >= 7 and "INJECTED" not in log.read_text()


def test_a_new_nodata_value_beside_a_source_of_a_mosaic_makes_its_index_stale():
    run("gdalbuildvrt", "dem.vrt", write("tile.tif", hills(), options=["TILED=YES"]))
    terrasight("prepare", "dem.vrt")

    def said(notes):
        band = f'<PAMRasterBand band="1">{notes}</PAMRasterBand>'
        Path("tile.tif.aux.xml").write_text(f"<PAMDataset>{band}</PAMDataset>")
        return terrasight("viewshed", "dem.vrt", "out.tif", *HERE, "--overwrite")["stderr"]

    assert said('<Metadata><MDI key="STATISTICS_MEAN">300</MDI></Metadata>') == ""
    assert "before tile.tif.aux.xml changed" in said("<NoDataValue>300</NoDataValue>")
