"""The total viewshed against Whitebox's visibility index."""

import sys

import numpy as np

from .harness import COMMAND, DATA, ROOT, Report, call, duration, measure, output, race

SCRIPT = """
import sys, whitebox_workflows
tools = whitebox_workflows.WbEnvironment()
dem = tools.read_raster(sys.argv[1])
tools.terrain.visibility.visibility_index(dem=dem, station_height=1.75, resolution_factor=1, output="out.tif")
"""


def run(report: Report) -> None:
    python = ROOT / "target/whitebox/bin/python"
    print("setup: installing whitebox-workflows into target/whitebox")
    call(sys.executable, "-m", "venv", python.parents[1])
    call(python, "-m", "pip", "install", "whitebox-workflows")

    # Whitebox silently misreads a GeoTIFF that has a predictor, as the real terrain's does.
    dem = DATA / "carolina_30m.tif"
    call("gdal_translate", dem, "plain.tif")

    (ours,) = race([[COMMAND, "total", "plain.tif", "out.tif"]], 3)
    areas = output()
    theirs = measure([python, "-c", SCRIPT, "plain.tif"])
    index = output()

    valid = np.isfinite(areas) & (index >= 0)
    correlation = np.corrcoef(areas[valid], index[valid])[0, 1]
    if not correlation > 0.8:
        sys.exit(f"Whitebox's result is nothing like the total viewshed: r = {correlation:.2f}")

    ratio = report.goal("Whitebox", theirs.seconds / ours.seconds, 100, floor=40)
    report.text(
        f"On a plain copy of `{dem.name}`, `terrasight total` takes {duration(ours.seconds)} and Whitebox's "
        f"`visibility_index` {duration(theirs.seconds)}: {ratio}. The two maps have a correlation of {correlation:.3f}."
    )
