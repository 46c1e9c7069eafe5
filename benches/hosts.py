"""The QGIS provider against gdal:viewshed, and the Python call against the C call."""

import functools
import statistics
from pathlib import Path

import numpy as np
import terrasight
from qgis_session import Profile

from .harness import HIMALAYA, Dem, Report, call, compiled, duration, timed

IN_QGIS = """
import time
from qgis.core import QgsRasterLayer
layer, result = QgsRasterLayer({path!r}), []
def seconds(name, i, point):
    start = time.perf_counter()
    processing.run(name + ":viewshed", dict(INPUT=layer, BAND=1, OBSERVER=point, OBSERVER_HEIGHT=1.75, MAX_DISTANCE=0, OUTPUT=f"{{name}}{{i}}.tif"))
    return time.perf_counter() - start
result = [[seconds(name, i, point) for name in ["terrasight", "gdal"]] for i, point in enumerate({points!r})]
"""


def run(report: Report) -> None:
    dem = Dem(HIMALAYA)
    script = IN_QGIS.format(
        path=str(HIMALAYA), points=[dem.at(cell) for cell in dem.random_cells(15)]
    )
    ours, theirs = np.median(Profile(Path("profile").resolve()).install().script(script), axis=0)

    # GDAL's targets are 1 m high by default, so it sees somewhat more than we do.
    seen_by_us = Dem("terrasight0.tif").heights() == 1
    seen_by_gdal = Dem("gdal0.tif").heights() > 0
    if not (seen_by_us & seen_by_gdal).any() or (seen_by_us != seen_by_gdal).mean() > 0.05:
        raise RuntimeError("gdal:viewshed's result is nothing like the viewshed")

    heights = dem.heights().astype(np.float32)
    cells = dem.random_cells(100)
    program = compiled("calls")
    heights.tofile("float.raw")
    terrain = terrasight.Terrain(heights, **dem.described())

    seen = np.empty(dem.shape, np.uint8)
    in_c = []
    in_python = []
    for _ in range(7):
        in_c.append(
            [
                float(line)
                for line in call(program, "prepared", "float.raw", 4096, *np.ravel(cells)).split()
            ]
        )

        in_python.append(
            [timed(functools.partial(terrain.viewshed, cell, out=seen)) for cell in cells]
        )

    c, python = (statistics.mean(np.min(times, axis=0)) for times in [in_c, in_python])
    report.table(
        "Case|Time|Peer|Ratio",
        [
            [
                "`terrasight:viewshed` in QGIS, median of 15 ground observers",
                duration(ours),
                f"`gdal:viewshed`, {duration(theirs)}",
                report.goal("QGIS", theirs / ours, 2),
            ],
            [
                "`Terrain.viewshed` in Python, mean of 100",
                duration(python),
                f"the C call, {duration(c)}",
                report.goal("Python", 100 * (python / c - 1), most=10, unit="%", floor=30)
                + " added",
            ],
        ],
    )
