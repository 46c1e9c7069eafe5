"""One viewshed in memory, against gdal_viewshed."""

from __future__ import annotations

import statistics
from typing import Any

import numpy as np
from osgeo import gdal

from . import sight_lines
from .harness import (
    HIMALAYA,
    MB,
    PLAIN,
    Dem,
    Report,
    call,
    compiled,
    duration,
    himalaya_as_floats,
    measure,
    mirrored,
    output,
    race,
)

SAMPLED = 400


def compare(
    dem: Dem, cells: list[tuple[int, int]], height: float, options: list[str], rounds: int
) -> tuple[float, float, str, str]:
    """The median times of both tools, and their wrong cells."""
    heights, times, wrong = dem.metres(), [], np.zeros(4, int)
    for cell in cells:
        times.append(
            [cost.seconds for cost in race([dem.ours(cell, height, *options), dem.theirs(cell, height)], rounds)]
        )
        theirs = output() > 0
        measure(dem.ours(cell, height, *options))
        ours = output()
        checks = [
            sight_lines.sees(lambda r, c: heights[r, c], 90, cell, height, at) != ours[at]
            for at in sight_lines.sample(ours, SAMPLED)
        ]
        wrong += [sum(checks), (theirs & (ours == 0)).sum(), (~theirs & (ours == 1)).sum(), (ours == 1).sum()]
    own, other = np.median(times, axis=0)
    return (
        own,
        other,
        f"{wrong[0]} of {SAMPLED * len(cells):,}",
        f"{wrong[1] / wrong[3]:.1%}, {wrong[2] / wrong[3]:.1%}",
    )


def run(report: Report) -> None:
    dem = himalaya_as_floats()
    ground, summit, middle = dem.random_cells(15), dem.summit(), (2048, 2048)
    rows: list[list[Any]] = []
    peers = []
    for name, terrain, cells, height, options, least in [
        ("Median of 15 ground observers", dem, ground, 1.75, PLAIN, 2),
        ("The highest summit", dem, [summit], 1.75, PLAIN, 1),
        ("An eye 10 km up", dem, [middle], 10_000, PLAIN, 1),
        ("The compressed Int16 file, default output", Dem(HIMALAYA), ground, 1.75, [], 2),
    ]:
        own, other, our_errors, their_errors = compare(terrain, cells, height, options, 2 if len(cells) > 1 else 11)
        rows.append(
            [name, duration(own), our_errors, duration(other), their_errors, report.target(name, other / own, least)]
        )
        peers.append(other)
        if not our_errors.startswith("0 "):
            report.missed.append(f"{name}: {our_errors} cells wrong")
    dem.heights().tofile("float.raw")
    lines = call(compiled("calls"), "prepared", "float.raw", 4096, *np.ravel(dem.random_cells(101))).split()
    own, name = statistics.median(map(float, lines[1:])), "Median of 100 on a prepared terrain, through C"
    rows.append([name, duration(own), "", duration(peers[0]), "", report.target(name, peers[0] / own, 50)])
    report.table("Case|terrasight|Wrong in a brute-force sample|gdal_viewshed|Falsely visible, hidden|Speed-up", rows)

    large = mirrored(12_953, 12_953, gdal.GDT_Float32)
    high = [
        terrain.ours([side // 2 for side in terrain.shape], 10_000, *PLAIN, "--no-curvature")
        for terrain in [dem, large]
    ]
    near = [terrain.ours(middle, 1.75, "--max-distance", 20_000) for terrain in [dem, large]]
    small, big, small_near, big_near = race([*high, *near], 3)
    report.table(
        "Growth|4096 × 4096|Ten times the cells|Ratio",
        [
            [
                "Time, eye 10 km up, no curvature",
                duration(small.seconds),
                duration(big.seconds),
                report.target("growth", big.seconds / small.seconds, most=10),
            ],
            [
                "Peak memory",
                *(
                    report.target("memory", cost.memory, most=5 * np.prod(terrain.shape) / MB + 100, unit=" MB")
                    for cost, terrain in [(small, dem), (big, large)]
                ),
                "",
            ],
            [
                "Time, 20 km radius",
                duration(small_near.seconds),
                duration(big_near.seconds),
                report.target("radius time", big_near.seconds / small_near.seconds, most=1.3),
            ],
            [
                "Peak memory, 20 km radius",
                f"{small_near.memory:.0f} MB",
                f"{big_near.memory:.0f} MB",
                report.target("radius memory", big_near.memory / small_near.memory, most=1.1),
            ],
        ],
    )
