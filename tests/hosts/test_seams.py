"""Whatever is seen through a void in higher ground gets a warning, however many other voids there are."""

import numpy as np
import pytest
from support import at, table, terrasight, write

WARNING = "seen through a void"
OBSERVER = (900, 500)


def ridge(voids):
    """A plain with many harmless voids, and a ridge with voids in the given columns."""
    heights = np.zeros((1000, 1000), np.float32)
    heights[3::7, 3::11] = np.nan
    heights[400:403] = 80
    heights[400:403, voids] = np.nan
    return write("dem.tif", heights, options=["TILED=YES", "COMPRESS=DEFLATE"])


def said(*job):
    return terrasight(*job, "--observer-height", 30, "--no-curvature", "--overwrite")["stderr"]


@pytest.mark.parametrize("how", ["whole", "indexed", "beyond memory"])
@pytest.mark.parametrize("voids", [[501], [733, 734, 735], range(256, 272), []], ids=str)
def test_one_small_gap_among_thousands_of_voids(voids, how):
    dem = ridge(voids)
    if how == "indexed":
        terrasight("prepare", dem)
    memory = ["--memory", "2M"] if how == "beyond memory" else []

    messages = said("viewshed", dem, "out.tif", "--at", at(*OBSERVER), *memory)
    assert (WARNING in messages) == bool(voids)


def test_the_one_observer_among_hundreds_that_sees_through_a_gap():
    walkers = [at(800, 2 + 3 * i) for i in range(300)]
    walkers.insert(101, at(415, 501))
    points = table(["x,y", *walkers])

    assert WARNING in said("cumulative", ridge([501]), points, "out.tif", "--max-distance", 900)


@pytest.mark.parametrize("column, is_warned", [(501, True), (600, False)])
def test_a_link_through_a_gap(column, is_warned):
    points = table(["x,y", at(900, column), at(100, column)])

    messages = said("intervisibility", ridge([501]), points, "out.csv", "--target-height", 30)
    assert (WARNING in messages) == is_warned
