"""What a real study adds to a plain viewshed: cover, true positions, heights of objects and errors."""

from __future__ import annotations

import numpy as np
from osgeo import gdal

from . import sight_lines, terrains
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
                f"{duration(covered)}, of which {duration(read - start)} to read it: {report.goal(f'surface, {name}', (covered - read + start) / bare, most=1.5)}",
                f"{duration(true)}: {report.goal(f'geodesic, {name}', true / bare, most=2)}",
                report.limit(f"memory, {name}", peak, most=BUDGET + 100, unit=" MB"),
            ]
        )

    report.table(f"Observer|Bare ground|With a surface|`geodesic`|Both in {BUDGET} MB", rows)


def wrong_heights(turbine: Job) -> int:
    """Of 200 cells that see the turbine, those whose visible height is too high or over 0.05 m too low."""
    measure(
        turbine.dem.ours(
            turbine.cell,
            turbine.height,
            "--target-height",
            turbine.target,
            "--output",
            "visible-height",
        )
    )
    shown = output()
    heights = turbine.dem.metres()
    wrong = 0

    for viewer in sight_lines.sample((shown > 0).astype(np.uint8), 400)[200:]:
        hidden = sight_lines.needed(
            lambda r, c: heights[r, c],
            turbine.dem.transform[1],
            viewer,
            turbine.target,
            turbine.cell,
        )
        wrong += not -1e-4 <= turbine.height - hidden - shown[viewer] <= 0.05
    return wrong


def wind_farm(report: Report, turbine: Job) -> None:
    hills = turbine.dem
    farm = [COMMAND, "cumulative", hills.path, table("farm.csv", hills, terrains.farm()), "out.tif"]
    farm += ["--observer-height", turbine.height, "--target-height", turbine.target]

    geodesic = ["--model", "geodesic"]
    shown = ["--output", "visible-height"]
    commands = [farm, farm + shown, farm + geodesic, farm + geodesic + shown]
    count, heights, true_count, true_heights = (cost.seconds for cost in race(commands, 2))

    report.table(
        "20 turbines among the low hills|Time|Against",
        [
            ["Their count", duration(count), ""],
            [
                "`visible-height`",
                duration(heights),
                f"{report.goal('visible-height', heights / count, most=4)} the count",
            ],
            [
                "Their count with `geodesic`",
                duration(true_count),
                f"{report.goal('geodesic farm', true_count / count, most=1.4, floor=2.2)} the count",
            ],
            [
                "`visible-height` with `geodesic`",
                duration(true_heights),
                f"{report.goal('geodesic visible-height', true_heights / true_count, most=5)} the count with `geodesic`",
            ],
        ],
    )

    wrong = report.limit("wrong visible heights", wrong_heights(turbine), 0)
    report.text(
        f"Of 200 cells that see one turbine, {wrong} are above brute force or over 0.05 m under it."
    )


def object_memory(report: Report) -> None:
    """The sea is the worst case, since nearly every edge of it hides some part of a turbine."""
    peaks = []
    for side in [2530, 8000]:
        sea = terrains.written("open-sea.tif", np.zeros((side, side), np.float32), 5)
        options = ["--target-height", 2, "--output", "visible-height", "--memory", f"{BUDGET}M"]
        peak = measure(sea.ours((0, 0), 150, *options)).memory
        peaks.append(report.limit(f"visible-height memory, {side}", peak, BUDGET + 100, " MB"))

    report.text(
        f"With `--memory {BUDGET}M`, the visible height of a turbine at the corner of a sea peaks at {peaks[0]} "
        f"on 2530² cells, and at {peaks[1]} on ten times as many."
    )


def run(report: Report) -> None:
    dem = himalaya_as_floats()
    walker = Job(dem, median_observer(dem))
    turbine = Job(terrains.hills(), terrains.TURBINE, 200, 2)

    places(report, {"On the ground": walker, "The turbine": turbine})
    wind_farm(report, turbine)
    object_memory(report)

    chances = dem.ours(walker.cell, 1.75, "--output", "probability", "--height-error", 3)
    runs, *theirs = (cost.seconds for cost in race([chances, *walker.theirs()], 5))
    ratio = report.goal("probability", runs / min(theirs), most=5, unit=" runs")
    report.text(
        f"A `probability` from the ground, of 100 runs with an error of 3 m, takes {duration(runs)}: "
        f"{ratio} of the faster GDAL, which takes {duration(min(theirs))}."
    )
