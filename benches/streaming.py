"""One viewshed beyond memory, against gdal_viewshed and against a plain copy."""

from __future__ import annotations

import contextlib
import os
import subprocess
import time
from pathlib import Path

from .harness import (
    HIMALAYA,
    MB,
    PLAIN,
    Command,
    Dem,
    Report,
    call,
    compiled,
    duration,
    need_disk,
    race,
)
from .peers import Job

SIDE = 32768


def peak_scratch(command: Command) -> float:
    """The most MB that the command's nameless files take on disk, looked at every 20 ms."""
    Path("out.tif").unlink(missing_ok=True)
    process = subprocess.Popen([str(part) for part in command], stderr=subprocess.DEVNULL)
    peak = 0
    while process.poll() is None:
        with contextlib.suppress(OSError):
            files = [
                file
                for file in Path(f"/proc/{process.pid}/fd").iterdir()
                if os.readlink(file).endswith("(deleted)")
            ]
            peak = max(peak, sum(file.stat().st_blocks * 512 for file in files))

        time.sleep(0.02)
    return peak / MB


def run(report: Report) -> None:
    need_disk(12e9)
    call("gdal_translate", "-outsize", SIDE, SIDE, "-r", "bilinear", HIMALAYA, "large.tif")
    call("gdal_translate", "-co", "TILED=YES", "large.tif", "tiled.tif")
    call("gdal_translate", "-of", "ENVI", "large.tif", "large.raw")
    os.sync()

    dem = Dem("large.tif")
    middle = (SIDE // 2, SIDE // 2)
    options = [*PLAIN, "--memory", "256M"]
    summit = [8 * index + 4 for index in Dem(HIMALAYA).summit()]

    cases = {
        "50 m up in the middle": dem.ours(middle, 50, *options),
        "The same from a tiled file": Dem("tiled.tif").ours(middle, 50, *options),
        "The same through the row callbacks, raw files": [
            compiled("calls"),
            "stream",
            "large.raw",
            SIDE,
            *middle,
            50,
        ],
        "The highest summit": dem.ours(summit, 1.75, *options),
    }

    translate = ["gdal_translate", "-ot", "Byte", dem.path, "out.tif"]
    system, newest, copy, *costs = race(
        [*Job(dem, middle, 50).theirs(), translate, *cases.values()], 3
    )
    peer = min(system, newest)
    rows = [
        ["The faster GDAL, 50 m up", duration(peer.seconds), "", "", f"{peer.memory:.0f} MB", ""]
    ]

    rows.append(
        [
            "`gdal_translate` to Byte: just reading and writing",
            duration(copy.seconds),
            "",
            "",
            "",
            "",
        ]
    )

    for i, ((name, command), cost) in enumerate(zip(cases.items(), costs)):
        ratio = (
            report.goal(name, peer.seconds / cost.seconds, 2)
            if i < 2
            else f"{peer.seconds / cost.seconds:.2g}×"
        )

        memory = report.limit(f"{name}, memory", cost.memory, most=356, unit=" MB")
        scratch = report.limit(
            f"{name}, scratch", peak_scratch(command), most=3 * SIDE**2 / MB, unit=" MB"
        )

        rows.append(
            [
                name,
                duration(cost.seconds),
                ratio,
                f"{cost.seconds / copy.seconds:.2g}×",
                memory,
                scratch,
            ]
        )

    report.table("Case|Time|Speed-up|Time against the copy|Peak memory|Peak scratch", rows)
