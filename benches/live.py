"""The live viewshed in the real QGIS window, against gdal:viewshed in the same QGIS."""

from __future__ import annotations

from pathlib import Path

import numpy as np
from qgis_session import Profile

from .harness import HIMALAYA, Report, duration


def run(report: Report) -> None:
    found = Profile(Path("profile").resolve()).desktop(
        Path(__file__).with_name("live_window.py"), DEM=str(HIMALAYA)
    )
    peer = float(np.median(found["gdal"]))
    memory = found["memory"]
    median, slow = np.percentile(found["moves"], [50, 95])

    report.table(
        "From a move to the painted canvas|Time|Share of one `gdal:viewshed` run",
        [
            [
                "Median",
                duration(median),
                report.goal("live, median", 100 * median / peer, most=10, unit="%"),
            ],
            [
                "95th percentile",
                duration(slow),
                report.goal("live, slow", 100 * slow / peer, most=25, unit="%"),
            ],
        ],
    )

    growth = report.goal("live, memory", 100 * (memory[-1] / memory[0] - 1), most=2, unit="%")
    report.text(
        f"The canvas has {found['canvas'][0]} × {found['canvas'][1]} pixels, and `gdal:viewshed` takes {duration(peer)}. "
        f"Over {len(found['moves']):,} moves, the {memory[0]:,.0f} MB of QGIS grow by {growth}."
    )
