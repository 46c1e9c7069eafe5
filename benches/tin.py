"""How the viewshed of a TIN grows with its triangles, and what it costs beside a raster's."""

from __future__ import annotations

from . import terrains
from .harness import COMMAND, DATA, HIMALAYA, Dem, Report, duration, race
from .peers import Job

SIDES = [317, 1000]


def run(report: Report) -> None:
    rows = []
    mountains = Dem(HIMALAYA).heights()[1500:2500, 1500:2500]
    lowland = terrains.repeated(Dem(DATA / "carolina_30m.tif").heights(), 2048)[:1000, :1000]
    for name, heights, size, height in [
        ("Himalaya, 1.75 m", mountains, 90, 1.75),
        ("Carolina, 200 m", lowland, 30, 200),
    ]:
        commands = []
        for side in SIDES:
            part = slice(500 - side // 2, 500 - side // 2 + side)
            job = Job(
                terrains.written(f"{side}.tif", heights[part, part], size),
                (side // 2, side // 2),
                height,
            )

            commands.append(
                [
                    COMMAND,
                    "tin",
                    job.dem.path,
                    "out.gpkg",
                    "--at",
                    job.dem.at(job.cell),
                    "--observer-height",
                    height,
                ]
            )

        small, large, *peers = race([*commands, *job.theirs()], 5)
        peer = min(cost.seconds for cost in peers)

        rows.append(
            [
                name,
                f"{duration(small.seconds)}, {small.memory:.0f} MB",
                f"{duration(large.seconds)}, {large.memory:.0f} MB",
                report.goal(f"TIN time, {name}", large.seconds / small.seconds, most=13),
                report.goal(f"TIN memory, {name}", large.memory / small.memory, most=11),
                f"{duration(peer)}: {report.goal(f'TIN against GDAL, {name}', large.seconds / peer, most=20)}",
            ]
        )

    report.table(
        "Terrain and observer|200,000 triangles|2 million|Time|Memory|The faster `gdal_viewshed`",
        rows,
    )
