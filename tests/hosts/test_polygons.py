"""Results as polygons, checked by GEOS and by GDAL's rasterizer."""

import json

import numpy as np
import pytest
import terrasight as package
from osgeo import gdal, ogr
from support import UTM, at, hills, read, records, refused, table, terrasight, write


def burnt(path, like, where=None):
    """How many of the valid polygons of a file hold each cell of a raster."""
    raster, source = (
        gdal.Translate("", like, format="MEM", outputType=gdal.GDT_Int32),
        ogr.Open(path),
    )
    raster.GetRasterBand(1).Fill(0)
    polygons = source.GetLayer(0)
    polygons.SetAttributeFilter(where)
    for feature in polygons:
        assert feature.geometry().IsValid() and feature["area"] == pytest.approx(
            feature.geometry().Area()
        )
    gdal.RasterizeLayer(raster, [1], polygons, burn_values=[1], options=["MERGE_ALG=ADD"])
    return raster.ReadAsArray()


@pytest.mark.parametrize(
    "transform", [UTM, (500_000, 30, 0, 5e6, 0, 20), (500_000, 24, 18, 5e6, 18, -24)]
)
def test_any_cells_give_valid_polygons_that_cover_them_once(transform):
    for seed in range(30):
        rng = np.random.default_rng(seed)
        cells = rng.choice(
            [0, 1, 2, package.NO_COUNT], rng.integers(1, 25, 2), p=[0.25, 0.6, 0.1, 0.05]
        ).astype(np.uint32)
        cells[0, 0] = 1
        collection = json.dumps(
            {"type": "FeatureCollection", "features": package.polygons(cells, transform=transform)}
        )
        with open("made.geojson", "w") as file:
            file.write(collection)
        write("like.tif", cells, transform, "EPSG:4326")
        for value in [1, 2]:
            np.testing.assert_array_equal(
                burnt("made.geojson", "like.tif", f"value = {value}"), cells == value
            )


def test_the_command_and_qgis_write_the_visible_area_each_count_and_each_group(dem, qgis):
    summary = terrasight(
        "viewshed",
        dem,
        "seen.tif",
        "--at",
        at(60, 70),
        "--observer-height",
        40,
        "--max-distance",
        1200,
        "--polygons",
        "seen.gpkg",
    )
    np.testing.assert_array_equal(burnt("seen.gpkg", "seen.tif"), read("seen.tif") == 1)
    assert sum(record["area"] for record in records("seen.gpkg")) == pytest.approx(
        summary["visible_area"]
    )
    crowd = [
        "cumulative",
        dem,
        table(["x,y,farm", f"{at(60, 70)},east", f"{at(20, 30)},west", f"{at(64, 81)},east"]),
    ]
    terrasight(
        *crowd,
        "count.tif",
        "--observer-height",
        40,
        "--polygons",
        "count.shp",
        "--table",
        "masts.gpkg",
    )
    terrasight(
        *crowd,
        "groups.tif",
        "--observer-height",
        40,
        "--output",
        "groups",
        "--group",
        "farm",
        "--polygons",
        "groups.gpkg",
    )
    assert "input" in refused(*crowd, "other.tif", "--polygons", "observers.csv", "--overwrite")
    gdal.VectorTranslate(
        "farms.gpkg",
        gdal.OpenEx("observers.csv", open_options=["X_POSSIBLE_NAMES=x", "Y_POSSIBLE_NAMES=y"]),
        dstSRS="EPSG:32633",
        reproject=False,
    )
    said = qgis.script(f"""
given = dict(INPUT="{dem}", OBSERVER_HEIGHT=40, OUTPUT="qgis.tif")
run("viewshed", OBSERVER="{at(60, 70)}", MAX_DISTANCE=1200, POLYGONS="qgis-seen.gpkg", **given)
run("cumulative", OBSERVERS="farms.gpkg", POLYGONS="qgis-count.shp", **given)
run("cumulative", OBSERVERS="farms.gpkg", GROUP_FIELD="farm", OUTPUT_TYPE=8, POLYGONS="qgis-groups.gpkg", **given)
result = failure("viewshed", OBSERVER="{at(60, 70)}", OUTPUT_TYPE=1, POLYGONS="none.gpkg", **given)
""")
    assert "no polygons" in said
    np.testing.assert_array_equal(burnt("qgis-seen.gpkg", "seen.tif"), read("seen.tif") == 1)
    groups = np.where(read("groups.tif") == package.NO_COUNT, 0, read("groups.tif"))
    for host in ["", "qgis-"]:
        for count in [1, 2, 3]:
            np.testing.assert_array_equal(
                burnt(f"{host}count.shp", "count.tif", f"count = {count}"),
                read("count.tif") == count,
            )
        for bit, farm in enumerate(["east", "west"]):
            np.testing.assert_array_equal(
                burnt(f"{host}groups.gpkg", "groups.tif", f"\"group\" = '{farm}'"),
                groups >> bit & 1,
            )
    made = [
        feature["properties"]
        for feature in package.polygons(read("groups.tif"), ["east", "west"], transform=UTM)
    ]
    assert made == records("groups.gpkg")


def test_areas_in_degrees_are_those_on_the_ellipsoid():
    call = [
        "viewshed",
        write("dem.tif", hills(), (10, 0.001, 0, 60, 0, -0.001), "EPSG:4326"),
        "seen.tif",
        "--at",
        "10.07,59.94",
    ]
    terrasight(*call, "--observer-height", 80, "--polygons", "seen.gpkg")
    gdal.VectorTranslate("equal.gpkg", "seen.gpkg", dstSRS="+proj=cea +ellps=WGS84")
    source = ogr.Open("equal.gpkg")
    areas = np.array(
        [(feature["area"], feature.geometry().Area()) for feature in source.GetLayer(0)]
    )
    np.testing.assert_allclose(*areas.T, rtol=1e-4)
