"""What a real study adds to a plain viewshed: cover, true positions, heights of objects and errors."""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from . import terrains
from .harness import (
    COMMAND,
    PLAIN,
    Dem,
    Report,
    duration,
    himalaya_as_floats,
    measure,
    output,
    race,
    table,
)
from .peers import Job

BUDGET = 64


def wooded(dem: Dem, name: str) -> str:
    """A surface with woods of 15 m on a tenth of the ground, in blocks of 32 × 32 cells."""
    blocks = np.random.default_rng(1).random([side // 32 for side in dem.shape]) < 0.1
    surface = gdal.GetDriverByName("GTiff").CreateCopy(name, dem.dataset)
    surface.WriteArray(dem.heights() + np.kron(blocks, np.full((32, 32), 15, np.float32)))
    return name


def median_observer(dem: Dem) -> tuple[int, int]:
    """Of 15 on the ground, the one that sees the median area."""

    def seen(cell: tuple[int, int]) -> int:
        measure(Job(dem, cell).ours(*PLAIN))
        return (output() == 1).sum()

    return sorted(dem.random_cells(15), key=seen)[7]


def places(report: Report, jobs: dict[str, Job]) -> None:
    rows = []
    for name, job in jobs.items():
        cover = ["--surface", wooded(job.dem, "surface.tif"), "--observer-on", "top"]
        geodesic = ["--model", "geodesic"]
        tight = ["--memory", f"{BUDGET}M"]

        # An eye on the lowest cell sees next to nothing but has all of the file read, and with a
        # radius of 0 none.
        surface = Dem("surface.tif")
        idle = Job(surface, divmod(int(np.nanargmin(surface.metres())), surface.shape[1]), 0).ours(
            *PLAIN
        )
        commands = [job.ours(*PLAIN, *more) for more in [[], cover, geodesic]]
        bare, covered, true, read, start = (
            cost.seconds for cost in race([*commands, idle, [*idle, "--max-distance", 0]], 7)
        )
        peak = measure(job.ours(*PLAIN, *cover, *geodesic, *tight)).memory

        rows.append(
            [
                name,
                duration(bare),
                f"{duration(covered)}, of which {duration(read - start)} to read it: {report.target(f'surface, {name}', (covered - read + start) / bare, most=1.5)}",
                f"{duration(true)}: {report.target(f'geodesic, {name}', true / bare, most=2)}",
                report.target(f"memory, {name}", peak, most=BUDGET + 100, unit=" MB"),
            ]
        )

    report.table(f"Observer|Bare ground|With a surface|`geodesic`|Both in {BUDGET} MB", rows)


def run(report: Report) -> None:
    dem = himalaya_as_floats()
    hills = terrains.hills()
    walker = Job(dem, median_observer(dem))
    turbine = Job(hills, terrains.TURBINE, 200, 2)
    places(report, {"On the ground": walker, "The turbine": turbine})

    farm = [COMMAND, "cumulative", hills.path, table("farm.csv", hills, terrains.farm()), "out.tif"]
    farm += ["--observer-height", turbine.height, "--target-height", turbine.target]
    count, heights = (
        cost.seconds for cost in race([farm, [*farm, "--output", "visible-height"]], 1)
    )
    chances = dem.ours(walker.cell, 1.75, *PLAIN, "--output", "probability", "--height-error", 3)
    runs, *theirs = (cost.seconds for cost in race([chances, *walker.theirs()], 5))

    report.table(
        "Study|Time|Against",
        [
            [
                "`visible-height` of the 20 turbines",
                duration(heights),
                f"{report.target('visible-height', heights / count, most=12)} their count, {duration(count)}",
            ],
            [
                "`probability` from the ground: 100 runs with an error of 3 m",
                duration(runs),
                f"{report.target('probability', runs / min(theirs), most=5, unit=' runs')} of the faster GDAL, {duration(min(theirs))}",
            ],
        ],
    )
