"""The live viewshed in the real QGIS window, driven by mouse events."""

import os

import numpy as np
import pytest
import terrasight as ts
from qgis_session import Profile
from support import at, hills, read, viewshed, write


@pytest.mark.parametrize("scale", ["1", "2"])
def test_what_is_drawn_and_saved_is_what_processing_gives_and_nothing_harms_it(tmp_path, scale):
    woods = 15 * (hills(seed=2) % 40 < 5)
    files = {"DEM": write("dem.tif", hills()), "SURFACE": write("surface.tif", hills() + woods)}
    files = {name: os.path.abspath(path) for name, path in files.items()}
    report = Profile(tmp_path / "profile").desktop("live.py", QT_SCALE_FACTOR=scale, **files)
    for step in ["moving", "pinned", "dragged", "removed", "turned"]:
        assert report[step][0] > 50 and report[step][1] == [], (step, str(report[step]))
    assert report["area"][0] == f"{report['area'][1] * 900 / 0.9996**2 / 1e6:.2f} km²"
    assert report["one saved"] and report["two saved"] and report["left"] == []
    assert [name.endswith("(geodesic model)") for name in report["saved names"]] == [True, True]
    assert report["without a layer"] == ["Choose an elevation raster as the terrain.", True]
    for path, height in zip(report["batch"], [10, 60]):
        np.testing.assert_array_equal(
            read(path), viewshed("dem.tif", "--at", at(60, 70), "--observer-height", height)
        )


@pytest.mark.parametrize(
    "options", [{}, {"max_distance": 900}, {"model": "grass"}, {"model": "cells"}]
)
def test_chosen_cells_get_the_answers_of_the_whole_viewshed(options):
    terrain, rng = ts.Terrain(hills(), cell_size=30), np.random.default_rng(1)
    whole = terrain.viewshed(at=(2000, 1000), observer_height=50, **options) == 1
    for count in [0, 300, 40000]:
        indices = np.sort(rng.integers(whole.size, size=count).astype(np.uint64))
        seen, area = terrain._sample((2000, 1000), indices, {"observer_height": 50, **options})
        assert (seen == whole.ravel()[indices]).all() and area == 900 * whole.sum() > 0
    for wrong in [[5, 4], [whole.size]]:
        with pytest.raises(ts.ArgumentError, match="ascend"):
            terrain._sample((2000, 1000), np.array(wrong, np.uint64), {})
