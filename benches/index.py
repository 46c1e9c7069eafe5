"""One viewshed from a compressed, tiled file, with and without an index."""

from __future__ import annotations

import os
import re
from pathlib import Path

from osgeo import gdal

from .harness import COMMAND, HIMALAYA, MB, Command, Dem, Report, call, duration, need_disk, race
from .peers import Job
from .streaming import SIDE, peak_scratch

TILES = ["-co", "TILED=YES", "-co", "COMPRESS=DEFLATE", "-co", "NUM_THREADS=ALL_CPUS"]
BUDGET = ["--memory", "256M"]


def share_read(command: Command, file: str) -> float:
    """The percentage of a file's bytes that a command reads."""
    Path("out.tif").unlink(missing_ok=True)
    call(
        "strace",
        "-ff",
        "-o",
        "calls",
        "-e",
        "trace=read,pread64",
        "-P",
        Path(file).resolve(),
        *command,
    )

    counts = [re.findall(r"= (\d+)$", log.read_text(), re.M) for log in Path().glob("calls.*")]
    return 100 * sum(int(count) for own in counts for count in own) / os.path.getsize(file)


def view_growth(large: Command, small: Command) -> float:
    """The ratio of two times, each less what its output costs: a whole one with a radius of 0, less that of one cell."""
    variants = [[], ["--max-distance", 0, "--full-extent"], ["--max-distance", 0]]
    times = [
        cost.seconds
        for cost in race([[*job, *more] for job in [large, small] for more in variants], 9)
    ]
    return (times[0] - times[1] + times[2]) / (times[3] - times[4] + times[5])


def run(report: Report) -> None:
    need_disk(3e9)
    call("gdal_translate", "-outsize", SIDE, SIDE, "-r", "bilinear", *TILES, HIMALAYA, "large.tif")
    side = round(SIDE / 10**0.5 / 512) * 512
    corner = (SIDE - side) // 2
    call("gdal_translate", "-srcwin", corner, corner, side, side, *TILES, "large.tif", "small.tif")

    for name in ["large", "small"]:
        call(COMMAND, "prepare", f"{name}.tif", "--index", f"{name}.tsi")

    os.sync()
    job = Job(Dem("large.tif"), (SIDE // 2, SIDE // 2), 50)
    summit = Dem(HIMALAYA).summit()
    open_view = Job(job.dem, (8 * summit[0] + 4, 8 * summit[1] + 4))
    without = job.ours(*BUDGET)

    indexed = job.ours(*BUDGET, "--index", "large.tsi")
    prepare = [COMMAND, "prepare", "large.tif", "--index", "out.tsi", *BUDGET]
    small = Job(Dem("small.tif"), (side // 2, side // 2), 50).ours(*BUDGET, "--index", "small.tsi")
    peer = min(race(job.theirs(), 1))
    plain, made, fast = race([without, prepare, indexed], 3)

    growth = view_growth(indexed, small)
    high = [open_view.ours(*BUDGET), open_view.ours(*BUDGET, "--index", "large.tsi")]
    speed_up = report.goal("with an index", peer.seconds / fast.seconds, 20)

    rows = [
        [
            "The faster GDAL, 50 m up in the middle",
            duration(peer.seconds),
            "",
            f"{peer.memory:.0f} MB",
        ],
        [
            "Without an index",
            duration(plain.seconds),
            f"{peer.seconds / plain.seconds:.3g}×",
            f"{plain.memory:.0f} MB",
        ],
        ["With one", duration(fast.seconds), speed_up, f"{fast.memory:.0f} MB"],
    ]

    for name, cost in zip(["The highest summit, without an index", "With one"], race(high, 1)):
        rows.append(
            [
                name,
                duration(cost.seconds),
                f"{peer.seconds / cost.seconds:.3g}×",
                f"{cost.memory:.0f} MB",
            ]
        )

    report.table("Case|Time|Speed-up|Peak memory", rows)
    raw = SIDE**2 * gdal.GetDataTypeSize(job.dem.dataset.GetRasterBand(1).DataType) / 8

    figures = [
        ("Of the file, read with an index", share_read(indexed, "large.tif"), 5, "%"),
        ("Scratch without an index", peak_scratch(without), 0, " MB"),
        ("`prepare`, against a viewshed without an index", made.seconds / plain.seconds, 1.2, "×"),
        (
            "With an index, against a tenth of the cells around the same view, the output aside",
            growth,
            2,
            "×",
        ),
        (
            f"The index, against the {raw / MB:,.0f} MB of heights",
            100 * os.path.getsize("large.tsi") / raw,
            1,
            "%",
        ),
    ]

    report.table(
        "In the middle|",
        [
            [
                name,
                report.goal(name, value, None, most, unit)
                if unit == "×"
                else report.limit(name, value, most, unit),
            ]
            for name, value, most, unit in figures
        ],
    )
