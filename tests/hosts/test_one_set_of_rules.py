"""Rules for files hold for what only one host can be given: an open dataset, an array, a map."""

import os

import dask
import numpy as np
import pytest
import rasterio
import rioxarray
import terrasight as ts
import xarray
from grass_session import Location
from osgeo import gdal
from server import Server
from support import (
    UTM,
    at,
    centre,
    hills,
    layer,
    point,
    python,
    read,
    snapshot,
    terrasight,
    viewshed,
    write,
)

HEIGHTS = hills().astype(np.float32)
HERE = {"at": centre(60, 70), "observer_height": 25}
FLAGS = ["--at", at(60, 70), "--observer-height", 25]


def test_only_an_index_is_replaced_by_an_index():
    dem, other = write("dem.tif", HEIGHTS), write("other.tif", hills(seed=2))
    ts.prepare(dem, index="own.tsi")
    ts.prepare(dem, index="own.tsi")
    before = snapshot()

    with pytest.raises(ts.Error, match="other.tif"):
        ts.prepare(dem, index=other)
    assert snapshot() == before


def test_an_index_of_a_mosaic_over_netcdf_is_stale_when_the_netcdf_changes():
    write("dem.nc", HEIGHTS, driver="netCDF")
    gdal.Translate("dem.vrt", 'NETCDF:"dem.nc":Band1')
    ts.prepare("dem.vrt")
    changed = hills(seed=2).astype(np.float32)
    write("dem.nc", changed, driver="netCDF")

    with pytest.warns(ts.TerrasightWarning, match="before dem.nc changed"):
        seen = ts.viewshed("dem.vrt", **HERE)
    np.testing.assert_array_equal(seen, viewshed(write("plain.tif", changed), *FLAGS))


@pytest.mark.filterwarnings("error::terrasight.TerrasightWarning")
def test_an_index_of_a_file_on_a_server_is_stale_when_its_etag_changes():
    write("dem.tif", hills(600, 600), driver="COG", options=["BLOCKSIZE=256"])

    # The server runs in this process, so a child asks it.
    with Server(".") as server:
        dem = f"/vsicurl/{server.address}/dem.tif"
        terrasight("prepare", dem, "--index", "own.tsi")
        call = f"import terrasight as ts; ts.viewshed({dem!r}, index='own.tsi', **{HERE!r})"

        assert python(call).stderr == ""
        server.version = 2
        assert "before dem.tif changed" in python(call).stderr


def test_weights_that_a_count_leaves_unused_are_a_warning():
    dem = write("dem.tif", HEIGHTS)
    masts = layer("masts.gpkg", [(point(60, 70), {"weight": 2.5})])
    seen = viewshed(dem, "--at", at(60, 70))

    with pytest.warns(ts.TerrasightWarning, match="weights"):
        np.testing.assert_array_equal(ts.cumulative(dem, masts), seen)
    terrasight("cumulative", dem, masts, "sum.tif")
    np.testing.assert_array_equal(read("sum.tif"), 2.5 * seen)


def test_dask_reads_the_overview_that_was_opened():
    write("dem.tif", hills(400, 400), driver="COG", options=["BLOCKSIZE=128"])
    options = {"max_distance": 600, "sectors": 8}

    with rasterio.open("dem.tif", overview_level=0) as coarse:
        expected = ts.total_viewshed(coarse, **options)
        with dask.config.set(scheduler="processes", num_workers=1):
            found = ts.dask.total_viewshed(coarse, **options).compute()

    assert expected.shape == (200, 200)
    np.testing.assert_array_equal(found, expected)


def test_heights_that_arithmetic_turned_into_metres_are_not_converted_again_unsaid():
    dem = write("feet.tif", HEIGHTS, change=lambda made: made.GetRasterBand(1).SetUnitType("ft"))
    with xarray.set_options(keep_attrs=True):
        metres = rioxarray.open_rasterio(dem).astype(float) * 0.3048

    with pytest.warns(ts.TerrasightWarning, match="each value 0.3048 m.*z_unit"):
        ts.viewshed(metres, **HERE)
    np.testing.assert_array_equal(ts.viewshed(metres, z_unit="m", **HERE), viewshed(dem, *FLAGS))


def test_a_selected_band_has_its_own_scale():
    def change(dataset):
        dataset.GetRasterBand(1).SetScale(5)
        dataset.GetRasterBand(2).SetScale(0.5)

    dem = write("dem.tif", np.stack([HEIGHTS, HEIGHTS * 2]), change=change)
    second = rioxarray.open_rasterio(dem).sel(band=2)

    expected = viewshed(write("plain.tif", HEIGHTS), *FLAGS)
    np.testing.assert_array_equal(ts.viewshed(second, **HERE), expected)


def test_cover_does_not_get_the_offset_of_the_terrain():
    woods = np.where(hills(seed=2) % 40 < 5, 15, 0).astype(np.float32)
    options = {"transform": UTM, "cover": woods, "output": "height-needed", **HERE}

    raised = ts.viewshed(HEIGHTS, offset=1000, **options)
    np.testing.assert_allclose(raised, ts.viewshed(HEIGHTS, **options), atol=1e-3)


def test_a_finer_cover_map_covers_the_cells_that_it_does_for_the_command():
    dem = write("dem.tif", HEIGHTS)
    trees = 25 * (np.random.default_rng(1).random((360, 450)) < 0.002)
    fine = write("fine.tif", trees.astype(np.int16), (UTM[0], 10, 0, UTM[3], 0, -10))
    expected = viewshed(dem, *FLAGS, "--cover", fine, "--no-curvature")

    grass = Location(dem)
    grass(f"r.in.gdal input={fine} output=fine")
    grass(
        f"r.terrasight -b input=dem cover=fine model=gridlines output=seen coordinates={at(60, 70)} observer_elevation=25"
    )
    np.testing.assert_array_equal(grass.read("seen"), expected)


@pytest.mark.skipif(
    not rasterio.env.GDALVersion.runtime().at_least("3.9"), reason="GTI needs GDAL 3.9"
)
def test_the_index_of_a_gti_is_left_out_when_a_tile_may_have_changed():
    write("tile.tif", hills().astype(np.int16))
    outline = (
        "POLYGON((500000 5000000,504500 5000000,504500 4996400,500000 4996400,500000 5000000))"
    )
    layer("dem.gti.gpkg", [(outline, {"location": os.path.abspath("tile.tif")})], name="tiles")
    ts.run("prepare", "dem.gti.gpkg")
    write("tile.tif", hills(seed=2).astype(np.int16))

    messages = []
    place = centre(60, 70)
    ts.run(
        "viewshed", "dem.gti.gpkg", "out.tif", at=place, log=lambda _, text: messages.append(text)
    )

    assert any("a GTI does not list its tiles" in message for message in messages)
    np.testing.assert_array_equal(read("out.tif"), viewshed("tile.tif", "--at", at(60, 70)))
