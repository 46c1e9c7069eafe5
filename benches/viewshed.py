"""One viewshed in memory, against gdal_viewshed."""

from __future__ import annotations

import statistics
from pathlib import Path
from typing import NamedTuple

import numpy as np
from osgeo import gdal

from . import peers, sight_lines, terrains
from .harness import (
    COMMAND,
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
    table,
)
from .peers import Job

SAMPLED = 400
FLAGS = Path("/proc/cpuinfo").read_text().split()
SETS = [
    "scalar",
    "portable",
    *(name for name, flag in [("avx2", "avx2"), ("avx512", "avx512f")] if flag in FLAGS),
]


class Found(NamedTuple):
    """Median times, and the cells of one or several viewsheds."""

    ours: float
    system: float
    newest: float
    visible: float
    wrong: int
    false_visible: float
    false_hidden: float


def wrong_cells(job: Job, options: list[str]) -> tuple[np.ndarray, int]:
    """What is visible, and the cells that differ between instruction sets or, in a sample, from brute force."""
    heights = job.dem.metres()
    results = []
    for name in SETS:
        measure(job.ours(*options, simd=name))
        results.append(output())

    found = results[0]
    seen = (found == 0).astype(np.uint8) if job.needed else found
    wrong = sum(((found != other) & (found == found)).sum() for other in results)
    for at in sight_lines.sample(seen, SAMPLED):
        least = sight_lines.needed(
            lambda r, c: heights[r, c], job.dem.transform[1], job.cell, job.height, at
        )

        wrong += (
            abs(found[at] - least) > 2e-6 + 2e-7 * least
            if job.needed
            else found[at] != (least <= job.target + 1e-6)
        )
    return seen, wrong


def compare(jobs: list[Job], options: list[str]) -> Found:
    times = []
    counts = np.zeros(5, int)
    for job in jobs:
        commands = [job.ours(*options), *job.theirs()]
        times.append([cost.seconds for cost in race(commands, 2 if len(jobs) > 1 else 7)])
        theirs = output() == 0 if job.needed else output() > 0
        ours, wrong = wrong_cells(job, options)

        counts += [
            ours.size,
            (ours == 1).sum(),
            wrong,
            (theirs & (ours == 0)).sum(),
            (~theirs & (ours == 1)).sum(),
        ]

    own, system, newest = np.median(times, axis=0)
    cells, visible, wrong, false_visible, false_hidden = counts

    return Found(
        own,
        system,
        newest,
        visible / cells,
        wrong,
        false_visible / visible,
        false_hidden / visible,
    )


def turbines(report: Report, turbine: Job) -> None:
    """Many observers among the low hills, by turns with one run of GDAL."""
    dem = turbine.dem
    table("farm.csv", dem, terrains.farm())
    table("points.csv", dem, np.random.default_rng(1).integers(0, dem.shape[0], (300, 2)))
    heights = ["--observer-height", turbine.height, "--target-height", turbine.target]
    count = [COMMAND, "cumulative", dem.path, "farm.csv", "out.tif", *heights]

    pairs = [COMMAND, "intervisibility", dem.path, "points.csv", "out.csv", *heights]
    near = [[*count, "--max-distance", radius] for radius in [1000, 0]]
    whole, links, within, nowhere, *theirs = (
        cost.seconds for cost in race([count, pairs, *near, *turbine.theirs()], 3)
    )
    peer = min(theirs)

    rows = [
        [
            "`cumulative` of 20 turbines",
            duration(whole),
            f"{report.goal('cumulative', 20 * peer / whole, 4)} as fast as 20 runs",
        ],
        [
            "`intervisibility` of 300 points",
            duration(links),
            report.goal("pairs", links / peer, most=2, unit=" runs"),
        ],
    ]
    report.table(
        f"Among the low hills|terrasight|Against GDAL's {duration(peer)} for one turbine", rows
    )

    report.text(
        f"With a radius of 1 km that `cumulative` takes {duration(within)}: {report.goal('cumulative radius', within / nowhere, most=1.2)} "
        "the time with a radius of 0, which only finds the voids and writes the output."
    )


def run(report: Report) -> None:
    dem = himalaya_as_floats()
    hills = terrains.hills()
    ground = dem.random_cells(15)
    middle = (2048, 2048)
    turbine = Job(hills, terrains.TURBINE, 200, 2)

    rows = []
    peer = []
    needed = [Job(dem, middle, needed=True)]

    # Each case has its goal, and then the floor under which it has regressed.
    cases: list[tuple[str, list[Job], list[str], float, float]] = [
        ("Himalaya: median of 15 ground observers", [Job(dem, cell) for cell in ground], [], 2, 2),
        (
            "The same from the compressed Int16 file",
            [Job(Dem(HIMALAYA), cell) for cell in ground],
            [],
            2,
            1.5,
        ),
        ("The highest summit", [Job(dem, dem.summit())], [], 2.5, 1.3),
        ("10 km above it", [Job(dem, dem.summit(), 10_000)], [], 2, 1),
        ("`height-needed` from the ground", needed, [], 1, 0.7),
        ("The same, uncompressed", needed, PLAIN, 1.5, 0.9),
        ("A 200 m turbine and 2 m viewers among low hills", [turbine], [], 2.5, 1.3),
        ("150 m above a flat sea", [Job(terrains.sea(), (3000, 3000), 150)], [], 2, 1.4),
        ("100 m above London's roofs", [Job(terrains.city(), (3000, 3000), 100)], [], 1, 1),
    ]

    for name, jobs, options, goal, floor in cases:
        found = compare(jobs, options)
        peer.append(min(found.system, found.newest))
        ratio = report.goal(name, peer[-1] / found.ours, goal, floor=floor)
        errors = f"{found.false_visible:.1%}, {found.false_hidden:.1%}"

        rows.append(
            [
                name,
                f"{100 * found.visible:.3g}%",
                *map(duration, found[:3]),
                ratio,
                found.wrong,
                errors,
            ]
        )

        if found.wrong:
            report.failures.append(f"{name}: {found.wrong} cells wrong")

    theirs = f"GDAL {gdal.__version__}|GDAL {peers.version()}"
    report.table(
        f"Case|Visible|terrasight|{theirs}|Speed-up|Our wrong cells|Its falsely visible, hidden",
        rows,
    )

    report.text(f"The instruction sets were {', '.join(SETS)}.")
    turbines(report, turbine)

    dem.heights().tofile("float.raw")
    lines = call(
        compiled("calls"), "prepared", "float.raw", 4096, *np.ravel(dem.random_cells(101))
    ).split()
    own = statistics.median(map(float, lines[1:]))

    report.text(
        f"On a prepared terrain, through C, the median of 100 ground observers takes {duration(own)}: "
        f"{report.goal('prepared', peer[0] / own, 50)} as fast as GDAL's whole process."
    )

    growth(report, dem)


def growth(report: Report, dem: Dem) -> None:
    middle = (2048, 2048)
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
                report.goal("growth", big.seconds / small.seconds, most=10),
            ],
            [
                "Peak memory",
                *(
                    report.limit(
                        "memory",
                        cost.memory,
                        most=5 * np.prod(terrain.shape) / MB + 100,
                        unit=" MB",
                    )
                    for cost, terrain in [(small, dem), (big, large)]
                ),
                "",
            ],
            [
                "Time, 20 km radius",
                duration(small_near.seconds),
                duration(big_near.seconds),
                report.goal("radius time", big_near.seconds / small_near.seconds, most=1.3),
            ],
            [
                "Peak memory, 20 km radius",
                f"{small_near.memory:.0f} MB",
                f"{big_near.memory:.0f} MB",
                report.goal("radius memory", big_near.memory / small_near.memory, most=1.1),
            ],
        ],
    )
