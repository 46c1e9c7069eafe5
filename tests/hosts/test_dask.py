"""terrasight.dask on a real cluster of two worker processes."""

import os
import runpy
import signal
import time

import dask.array as da
import numpy as np
import pytest
import terrasight as ts
from distributed import Client, LocalCluster
from support import ROOT, hills, read, terrasight, write

HEIGHTS = np.where(np.random.default_rng(1).random((200, 230)) < 0.01, np.nan, hills(200, 230))
UNEVEN = da.from_array(HEIGHTS, chunks=((3, 90, 1, 106), (150, 17, 63)))
GRIDS = [
    {"cell_size": (30, 45), "curvature": True},
    {"transform": (5, 0.001, 0, 61, 0, -0.001), "unit": "degrees"},
]


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    folder = str(tmp_path_factory.mktemp("workers"))
    cluster = LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        local_directory=folder,
    )
    with cluster, Client(cluster) as client:
        yield client


def test_without_a_client_the_local_scheduler_runs_it():
    lazy = ts.dask.total_viewshed(UNEVEN.rechunk(120), cell_size=30, max_distance=300, exact=True)
    assert isinstance(lazy, da.Array) and lazy.dtype == np.float32
    np.testing.assert_array_equal(
        lazy.compute(), ts.total_viewshed(HEIGHTS, cell_size=30, max_distance=300, exact=True)
    )


@pytest.mark.parametrize("grid", GRIDS)
@pytest.mark.parametrize("output", ["area", "share", "farthest"])
def test_tiles_and_sectors_equal_one_process(client, grid, output):
    options = {"output": output, "sectors": 50, **grid}
    tiled = ts.dask.total_viewshed(UNEVEN, max_distance=1200, **options)
    assert tiled.chunks == UNEVEN.chunks
    np.testing.assert_array_equal(
        tiled.compute(), ts.total_viewshed(HEIGHTS, max_distance=1200, **options)
    )
    np.testing.assert_allclose(
        ts.dask.total_viewshed(UNEVEN, parts=7, **options).compute(),
        ts.total_viewshed(HEIGHTS, **options),
        rtol=1e-5,
    )


@pytest.mark.filterwarnings("ignore::terrasight.TerrasightWarning")
@pytest.mark.parametrize("output", ["count", "weight", "height-needed"])
def test_observers_are_split_among_the_workers(client, output):
    crowd = [
        (999, 999),
        *(ts.Observer((9 * i, 11 * i), weight=i / 4, max_distance=200 * i) for i in range(20)),
    ]
    np.testing.assert_array_equal(
        ts.dask.cumulative(UNEVEN, crowd, output, cell_size=30).compute(),
        ts.cumulative(HEIGHTS, crowd, output, cell_size=30),
    )
    with pytest.raises(ts.ObserverError):
        ts.dask.cumulative(UNEVEN, crowd[:1] * 3, output, cell_size=30).compute()


def test_the_example_goes_from_file_to_file_in_tiles(client):
    dem = os.path.abspath(
        write("dem.tif", np.nan_to_num(HEIGHTS, nan=-1).astype(np.int16), nodata=-1)
    )
    runpy.run_path(str(ROOT / "examples/total_viewshed_dask.py"))["main"](
        dem, "tiles.tif", 600, client, tile=64
    )
    terrasight("total", dem, "whole.tif", "--max-distance", 600)
    np.testing.assert_array_equal(read("tiles.tif"), read("whole.tif"))


def test_a_worker_that_is_killed_midway_changes_nothing(client):
    heights, options = (
        hills(600, 600),
        {"cell_size": 30, "max_distance": 1200, "observer_height": 500},
    )
    victim, process = next(iter(client.run(os.getpid).items()))
    future = client.compute(
        ts.dask.total_viewshed(da.from_array(heights, chunks=(130, 110)), **options)
    )

    def tiles_held(dask_worker):
        return sum(
            getattr(value, "dtype", None) == np.float32 for value in dask_worker.data.values()
        )

    while not client.run(tiles_held, workers=[victim])[victim]:
        assert not future.done()
        time.sleep(0.01)
    os.kill(process, signal.SIGKILL)
    assert not future.done()
    np.testing.assert_array_equal(future.result(timeout=120), ts.total_viewshed(heights, **options))
