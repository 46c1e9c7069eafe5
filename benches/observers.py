"""Many observers."""

from __future__ import annotations

import json
import statistics

from .harness import COMMAND, DATA, HIMALAYA, Dem, Report, call, duration, measure, race, table
from .peers import Job


def run(report: Report) -> None:
    dem = Dem(HIMALAYA)
    runs = [
        [cost.seconds for cost in race(Job(dem, cell).theirs(), 1)] for cell in dem.random_cells(9)
    ]
    peer = min(map(statistics.median, zip(*runs)))

    few, many = (
        measure(
            [
                COMMAND,
                "cumulative",
                dem.path,
                table("some.csv", dem, dem.random_cells(count)),
                "out.tif",
            ]
        )
        for count in [1000, 10_000]
    )

    report.table(
        "Ground observers|Time|Peak memory|Against the faster GDAL for each",
        [
            [
                "1,000",
                duration(few.seconds),
                f"{few.memory:.0f} MB",
                f"{report.goal('cumulative', 1000 * peer / few.seconds, 50)} its {duration(peer)}",
            ],
            [
                "10,000",
                duration(many.seconds),
                f"{many.memory:.0f} MB",
                f"{10_000 * peer / many.seconds:.0f}×",
            ],
            [
                "Growth",
                report.goal("time", many.seconds / few.seconds, most=11),
                report.goal("memory", many.memory / few.memory, most=1.2),
                "",
            ],
        ],
    )

    dem = Dem(DATA / "tujunga_30m.tif")
    command = [
        COMMAND,
        "site",
        dem.path,
        "out.csv",
        "--towers",
        20,
        "--candidates",
        table("candidates.csv", dem, dem.random_cells(2000)),
        "--observer-height",
        30,
    ]

    coverage = json.loads(call(*command, "--json"))["coverage"]
    (cost,) = race([command], 3)
    report.text(
        f"Siting 20 towers of 30 m from 2,000 random candidates on `tujunga_30m.tif` takes {duration(cost.seconds)}; they see {coverage:.0%} of it."
    )
