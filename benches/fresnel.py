"""A Fresnel map against the viewshed from the same mast."""

import numpy as np
from osgeo import gdal

from .harness import HIMALAYA, Dem, Report, call, duration, race

OUTPUTS = ["fresnel", "height-for-fresnel"]


def run(report: Report) -> None:
    dem = Dem(HIMALAYA)
    masts = {
        "A mast in a valley": dem.random_cells(1)[0],
        "A mast on the highest summit": dem.summit(),
    }

    rows = []
    for name, cell in masts.items():
        view = dem.ours(cell, 30, "--target-height", 10, "--refraction", 0.25)
        maps = [[*view, "--frequency", "2.4GHz", "--output", output] for output in OUTPUTS]
        seen, *costs = race([view, *maps], 3)

        # A target is seen just where its link has some clearance.
        call(*view, "--overwrite")
        is_seen = gdal.Open("out.tif").ReadAsArray() == 1
        call(*maps[0], "--overwrite")
        ratios = gdal.Open("out.tif").ReadAsArray()
        wrong = np.where(is_seen, ratios < -0.01, ratios > 0.01).sum()
        report.limit(f"{name}, wrong cells", wrong, most=0)

        goals = [
            report.goal(f"{output}, {name}", cost.seconds / seen.seconds, most=20)
            for output, cost in zip(OUTPUTS, costs)
        ]
        rows.append([name, duration(seen.seconds), *goals])
    report.table("Himalaya|`viewshed`|`fresnel`|`height-for-fresnel`", rows)
