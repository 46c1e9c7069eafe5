"""One viewshed at the size of the paper's largest: 7.6 billion cells in 512 MB."""

import numpy as np
from osgeo import gdal

from . import sight_lines
from .harness import HIMALAYA, Dem, Report, duration, fold, measure, mirrored, need_disk

SIDE = 87_200
SAMPLED = 3000


def run(report: Report) -> None:
    need_disk(20e9)
    source = Dem(HIMALAYA)
    dem = mirrored(SIDE, SIDE)

    # Cells of 2 m keep the whole terrain within reach of the eye; at 90 m curvature would hide
    # nearly all of it.
    dataset = gdal.Open(str(dem.path), gdal.GA_Update)
    dataset.SetGeoTransform((410_000, 2, 0, 3_400_000, 0, -2))
    del dataset
    dem = Dem(dem.path)
    heights = source.metres()

    height = 1000
    cell = [5 * 8192 + index for index in source.summit()]
    cost = measure(dem.ours(cell, height, "--memory", "512M"))
    result = gdal.Open("out.tif")
    rng = np.random.default_rng(1)

    wrong = visible = 0
    for row in rng.integers(SIDE, size=SAMPLED // 30):
        line = result.ReadAsArray(0, int(row), SIDE, 1)[0]
        seen = np.flatnonzero(line == 1)
        for col in [
            *rng.choice(seen if len(seen) else SIDE, 15),
            *rng.choice(np.flatnonzero(line != 255), 15),
        ]:
            needed = sight_lines.needed(
                lambda r, c: heights[fold(r), fold(c)], 2, cell, height, (row, col)
            )
            wrong += (needed <= 1e-6) != line[col]
            visible += line[col]

    report.table(
        "Cells|Time|Peak memory|Sampled sight lines|Wrong",
        [
            [
                f"{SIDE**2:,}",
                duration(cost.seconds),
                report.limit("memory", cost.memory, most=612, unit=" MB"),
                f"{SAMPLED:,}, of which {visible:,} visible",
                report.limit("wrong", wrong, most=0, unit=""),
            ]
        ],
    )
