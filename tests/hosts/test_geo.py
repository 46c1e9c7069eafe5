"""Python with files, rasterio, rioxarray and GeoPandas gives what the command gives."""

import logging
import os
import pickle
import sys
from pathlib import Path

import geopandas
import matplotlib
import numpy as np
import pytest
import rasterio
import rioxarray
import shapely
import terrains
import terrasight as ts
from osgeo import gdal
from support import (
    ROOT,
    UTM,
    at,
    centre,
    hills,
    read,
    real,
    records,
    run,
    terrasight,
    viewshed,
    write,
)

matplotlib.use("Agg")
QUIET = pytest.mark.filterwarnings("error::terrasight.TerrasightWarning")
HEIGHTS = hills().astype(np.float32)
HIGH, FLAGS = {"observer_height": 60}, ["--observer-height", 60]


def scaled():
    def change(dataset):
        dataset.GetRasterBand(1).SetScale(0.1)
        dataset.GetRasterBand(1).SetOffset(50)

    return write("scaled.tif", (HEIGHTS * 10).astype(np.int16), nodata=3000, change=change)


def with_a_mask():
    dataset = gdal.Open(write("mask.tif", HEIGHTS.astype(np.int16)), gdal.GA_Update)
    dataset.CreateMaskBand(gdal.GMF_PER_DATASET)
    dataset.GetRasterBand(1).GetMaskBand().WriteArray(np.where(HEIGHTS > 360, 0, 255))
    return "mask.tif"


FILES = {
    "degrees": lambda: write("a.tif", HEIGHTS, terrains.DEGREES, "EPSG:4326"),
    "grads": lambda: write("a.tif", HEIGHTS, terrains.DEGREES, "EPSG:4807"),
    "feet": lambda: write("a.tif", HEIGHTS, (2e6, 100, 0, 7e5, 0, -100), "EPSG:2264+6360"),
    "mercator": lambda: write("a.tif", HEIGHTS, (1e6, 60, 0, 8.4e6, 0, -60), "EPSG:3857"),
    "rotated": lambda: write("a.tif", HEIGHTS, (5e5, 24, 18, 5e6, 18, -24)),
    "tiled": lambda: write("a.tif", hills(600, 600), options=["TILED=YES", "COMPRESS=DEFLATE"]),
    "scaled": scaled,
    "mask": with_a_mask,
    **{make.__name__: lambda make=make: make()[0] for make in terrains.AS_THE_FILE_SAYS},
}


def assert_as_the_command(path, masked=True):
    point = centre(60, 70, gdal.Open(str(path)).GetGeoTransform())
    expected = viewshed(path, "--at", "{},{}".format(*point), *FLAGS)
    with rasterio.open(path) as dataset:
        for heights in [Path(path), dataset, rioxarray.open_rasterio(path, masked=masked)]:
            for seen in [
                ts.viewshed(heights, at=point, **HIGH),
                ts.Terrain(heights).viewshed(at=point, **HIGH),
            ]:
                np.testing.assert_array_equal(seen, expected, str(type(heights)))
            seen.rio.to_raster("ours.tif")
            with rasterio.open("ours.tif") as ours, rasterio.open("viewshed.tif") as theirs:
                assert (ours.nodata, ours.dtypes, ours.crs) == (
                    theirs.nodata,
                    theirs.dtypes,
                    theirs.crs,
                )
                assert ours.transform.almost_equals(theirs.transform)


@QUIET
@pytest.mark.parametrize("name", FILES)
def test_each_kind_of_file_gives_the_cells_of_the_command(name):
    assert_as_the_command(FILES[name](), masked=name not in ["scaled", "nodata_values"])


@pytest.mark.filterwarnings("ignore::terrasight.TerrasightWarning")
def test_each_real_terrain_gives_the_cells_of_the_command():
    files = [
        path
        for path in real("carolina_30m.tif").parent.iterdir()
        if path.suffix in [".tif", ".asc"]
    ]
    for path in files:
        dataset = gdal.Open(str(path))
        point = centre(
            dataset.RasterYSize // 2, dataset.RasterXSize // 2, dataset.GetGeoTransform()
        )
        expected = viewshed(path, "--at", "{},{}".format(*point), "--observer-altitude", 5000)
        for heights in [path, rioxarray.open_rasterio(path)]:
            np.testing.assert_array_equal(
                ts.viewshed(heights, at=point, observer_altitude=5000), expected, path.name
            )
    assert len(files) > 2


@pytest.mark.parametrize(
    "change",
    [
        lambda array: array[:, 20:100, 30:],
        lambda array: array.sortby("y"),
        lambda array: array[0, ::-2, 1::3].T,
        lambda array: array.load().rename(x="easting", y="northing")[:, 5:],
    ],
)
def test_coordinates_count_and_not_a_stale_transform(dem, change):
    array = change(rioxarray.open_rasterio(dem))
    seen = ts.viewshed(array, at=centre(61, 70), **HIGH)
    y, x = (seen[name].values for name in seen.dims)
    own = (1.5 * x[0] - 0.5 * x[1], x[1] - x[0], 0, 1.5 * y[0] - 0.5 * y[1], 0, y[1] - y[0])
    write("part.tif", array.squeeze().transpose(*seen.dims).values, own, nodata=-9999)
    np.testing.assert_array_equal(seen, viewshed("part.tif", "--at", at(61, 70), *FLAGS))
    seen.rio.to_raster("ours.tif")
    assert gdal.Open("ours.tif").GetGeoTransform() == pytest.approx(own)


def test_a_plot_leaves_nodata_blank_and_arrays_stay_arrays(dem):
    seen = ts.viewshed(dem, at=(15.03, 45.14), at_crs="EPSG:4326", max_distance="1km")
    np.testing.assert_array_equal(
        seen,
        viewshed(
            dem,
            "--at",
            "15.03,45.14",
            "--at-crs",
            "EPSG:4326",
            "--max-distance",
            1000,
            "--full-extent",
        ),
    )
    assert seen.plot().get_clim() == (0, 1) and pickle.loads(pickle.dumps(seen)).equals(seen)
    assert (
        type(ts.viewshed(rioxarray.open_rasterio(dem)[0, 20:], (5, 5), cell_size=30)) is np.ndarray
    )
    code = "import sys, terrasight; terrasight.viewshed([[1]], (0, 0), cell_size=1); print(*sys.modules)"
    loaded = run(
        sys.executable, "-c", code, env={**os.environ, "PYTHONPATH": f"{ROOT}/target/python"}
    ).stdout.split()
    assert "numpy" in loaded and not {"rasterio", "xarray", "pandas", "pyproj"} & {*loaded}


@pytest.fixture
def turbines():
    road = shapely.LineString([centre(90, 20), centre(100, 60)])
    shapes = [
        shapely.Point(centre(20, 30)),
        shapely.Point(centre(70, 110)),
        road,
        shapely.box(*centre(9, 99), *centre(5, 105)),
    ]
    frame = geopandas.GeoDataFrame(
        {"id": [*"abcd"], "Tip (ft)": [500, None, 9, 20]}, geometry=shapes, crs=32633
    )
    frame.to_crs(3035).to_file("turbines.gpkg")
    return geopandas.read_file("turbines.gpkg")


@pytest.mark.filterwarnings("ignore::terrasight.TerrasightWarning")
def test_frames_in_another_crs_give_the_rasters_and_tables_of_the_command(dem, turbines, caplog):
    wood = geopandas.GeoDataFrame(
        {"tall": [25]}, geometry=[shapely.box(*centre(60, 40), *centre(40, 90))], crs=32633
    )
    wood.to_crs(4326).to_file("wood.gpkg")
    gdal.Warp(
        "surface.tif", write("rough.tif", HEIGHTS + 9 * (hills(seed=2) > 330)), dstSRS="EPSG:32632"
    )
    land = ["--cover", "wood.gpkg:tall", "--surface", "surface.tif"]
    flags = [*land, "--field", "observer_height=Tip (ft)", "--spacing", 170, *FLAGS]
    terrain = ts.Terrain(
        dem, cover=ts.Shapes(geopandas.read_file("wood.gpkg"), "tall"), surface="surface.tif"
    )
    options = {"field": {"observer_height": "Tip (ft)"}, "spacing": 170, **HIGH}

    terrasight("cumulative", dem, "turbines.gpkg", "count.tif", *flags, "--polygons", "count.gpkg")
    with caplog.at_level(logging.INFO):
        counts = terrain.cumulative(turbines, **options)
    assert caplog.text.count("reprojected") == 1 and counts.where(counts != ts.NO_COUNT).max() > 1
    np.testing.assert_array_equal(counts, read("count.tif"))
    assert ts.polygons(counts)["area"].sum() == pytest.approx(
        sum(row["area"] for row in records("count.gpkg"))
    )

    terrasight("intervisibility", dem, "turbines.gpkg", "links.gpkg", *flags)
    terrasight("horizon", dem, "sky.gpkg", "--at", at(20, 30), *land, *FLAGS)
    area = wood.buffer(900).to_crs(4326).to_frame("geometry")
    area.to_file("area.gpkg")
    terrasight(
        "site",
        dem,
        "sites.gpkg",
        "--towers",
        2,
        "--candidates",
        "turbines.gpkg",
        "--area",
        "area.gpkg",
        *flags,
    )
    tables = {
        "links.gpkg": terrain.intervisibility(turbines, **options),
        "sky.gpkg": terrain.horizon(at=shapely.Point(centre(20, 30)), **HIGH),
        "sites.gpkg": terrain.site(towers=2, candidates=turbines, area=area, **options),
    }
    for file, ours in tables.items():
        theirs = geopandas.read_file(file)
        assert ours.crs == theirs.crs and len(ours) == len(theirs) > 0
        assert (ours.geom_equals_exact(theirs, 1e-3) | theirs.geometry.isna()).all()
        for column in theirs.columns.drop("geometry"):
            assert ours[column].tolist() == pytest.approx(
                theirs[column].tolist(), abs=1e-3, nan_ok=True
            ), column


@pytest.mark.filterwarnings("ignore::terrasight.TerrasightWarning")
def test_a_dask_backed_array_is_lazy(dem, turbines):
    lazy, options = (
        rioxarray.open_rasterio(dem, chunks=50),
        {"max_distance": 600, "cover": write("c.tif", HEIGHTS % 2)},
    )
    points = turbines[:2][["geometry"]].to_crs(32633)
    for compute in [
        lambda heights: ts.total_viewshed(heights, sectors=8, **options),
        lambda heights: ts.cumulative(heights, points, **HIGH, **options),
    ]:
        result = compute(lazy)
        assert result.chunks and result.rio.crs == lazy.rio.crs
        np.testing.assert_array_equal(result.compute(), compute(dem))
    whole, part = (
        ts.total_viewshed(dem, sectors=8, window=window) for window in [None, (10, 20, 30, 40)]
    )
    np.testing.assert_array_equal(part, whole.sel(x=part.x, y=part.y))
    np.testing.assert_array_equal(ts.dask.total_viewshed(dem, sectors=8, parts=1), whole)


@QUIET
def test_a_dataset_is_read_by_windows_and_shares_its_index_with_the_command():
    class Counting(rasterio.DatasetReader):
        sizes = []

        def read(self, *arguments, **options):
            self.sizes.append((cells := super().read(*arguments, **options)).nbytes)
            return cells

    heights = hills(2000, 2000).astype(np.float32)
    heights[:, 300] = 5000
    write("large.tif", heights, options=["TILED=YES"])
    expected = viewshed("large.tif", "--at", at(99, 99))
    for prepare in [
        lambda: None,
        lambda: terrasight("prepare", "large.tif"),
        lambda: ts.prepare("large.tif"),
    ]:
        prepare()
        Counting.sizes.clear()
        # Only `rasterio.open` registers the drivers by itself.
        with rasterio.Env():
            np.testing.assert_array_equal(
                ts.viewshed(Counting("large.tif"), (99, 99), memory="8M"), expected
            )
        assert max(Counting.sizes) <= 4 << 20 and (sum(Counting.sizes) < 8 << 20) == os.path.exists(
            "large.tif.tsi"
        )
    assert (
        "warning"
        not in terrasight("viewshed", "large.tif", "again.tif", "--at", at(99, 99))["stderr"]
    )


def test_what_cannot_be_used_is_refused_with_its_cause(dem, turbines):
    array, closed = rioxarray.open_rasterio(dem), rasterio.open(dem)
    closed.close()
    Path("cut.tif").write_bytes(Path(dem).read_bytes()[:30000])
    cases = {
        "cannot open": lambda: ts.Terrain("missing.tif"),
        "is closed": lambda: ts.Terrain(closed),
        "truncated": lambda: ts.Terrain("cut.tif"),
        "evenly spaced": lambda: ts.Terrain(array[:, [0, 1, 3, 4]]),
        "no band 2": lambda: ts.Terrain(array, band=2),
        "colour picture": lambda: ts.Terrain(write("rgb.tif", np.zeros((3, 5, 5), np.uint8))),
        "own cells": lambda: ts.Terrain(dem, transform=UTM),
        "need a height": lambda: ts.Terrain(dem, cover=turbines),
        "no CRS": lambda: ts.viewshed(HEIGHTS, at=(1, 1), at_crs=4326, cell_size=30),
        "one point": lambda: ts.viewshed(dem, turbines.to_crs(32633)),
        "missing.gpkg": lambda: ts.cumulative(dem, "missing.gpkg"),
        "input": lambda: ts.prepare(dem, index=dem),
    }
    for cause, work in cases.items():
        with pytest.raises(ts.Error, match=cause):
            work()
