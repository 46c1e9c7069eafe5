"""The total viewshed: its errors and its vector paths."""

from __future__ import annotations

import contextlib
import functools
import os
import time
from pathlib import Path
from typing import Any

import numpy as np
import terrasight

from .harness import (
    DATA,
    HIMALAYA,
    Dem,
    Report,
    duration,
    timed,
)


def errors(report: Report) -> None:
    rows: list[list[str]] = []
    for name in [
        "tujunga_30m.tif",
        "carolina_30m.tif",
        "london_lidar_2m.asc",
        "saxony_plain_90m.tif",
        "N42E001.hgt",
    ]:
        dem = Dem(DATA / name)
        terrain = terrasight.Terrain(dem.heights(), **dem.described())
        cells = dem.random_cells(300)
        exact = np.array(
            [terrain.total_viewshed(exact=True, window=(*cell, 1, 1)).item() for cell in cells]
        )

        for algorithm in (
            ["lines", "band-of-sight"] if name.startswith(("carolina", "london")) else ["lines"]
        ):
            found = terrain.total_viewshed(algorithm=algorithm)[tuple(np.transpose(cells))]
            bias = 100 * (found.sum() / exact.sum() - 1)
            (median, tail) = np.percentile(100 * abs(found / exact - 1), [50, 90])
            figures = [f"{abs(bias):.2f}%", f"{median:.2f}%"]

            if algorithm == "lines" and name.startswith(("tujunga", "carolina", "london")):
                figures = [
                    report.limit(f"{name} bias", abs(bias), most=1, unit="%"),
                    report.limit(f"{name} median", median, most=3, unit="%"),
                ]

            rows.append(
                [
                    f"`{name}`",
                    algorithm,
                    f"{figures[0]} {'high' if bias > 0 else 'low'}",
                    figures[1],
                    f"{tail:.2f}%",
                ]
            )

    report.table("Terrain|Algorithm|Bias|Median error|90th percentile", rows)


def paths(report: Report) -> None:
    dem = Dem(HIMALAYA)
    heights = dem.heights()
    crop = terrasight.Terrain(heights[1048:3048, 1048:3048], **dem.described())

    def seconds(instructions: str, step: int, threads: int | None = None) -> float:
        """Of all 360 sectors, from every `step`th of them."""
        os.environ["TERRASIGHT_SIMD"] = instructions
        try:
            return timed(lambda: crop.total_viewshed(sectors=360 // step, threads=threads)) * step
        finally:
            del os.environ["TERRASIGHT_SIMD"]

    scalar = seconds("scalar", 45)
    tuned = seconds("", 1)
    rows: list[list[Any]] = [["Scalar, no skipping", 8, duration(scalar), ""]]

    for instructions in ["portable", "avx2", "avx512"]:
        if (
            instructions == "portable"
            or instructions.replace("512", "512vl") in Path("/proc/cpuinfo").read_text()
        ):
            own = seconds(instructions, 10)
            rows.append([f"`{instructions}`", 36, duration(own), f"{scalar / own:.0f}×"])

    single = seconds("", 10, threads=1)
    rows.append(["The widest, one thread", 36, duration(single), f"{scalar / single:.0f}×"])

    rows.append(
        [
            "The widest, all threads (the default)",
            360,
            duration(tuned),
            report.goal("tuned path", scalar / tuned, 30),
        ]
    )

    report.table("2000 × 2000 cells|Sectors run|Time for 360|Speed-up", rows)

    # Mirror images keep the terrain's character, so that only the size differs.
    part = heights[1700:2300, 1700:2300]
    grown = [
        np.pad(part, [(0, 600 * (down - 1)), (0, 600 * (across - 1))], "symmetric")
        for down, across in [(1, 1), (2, 5)]
    ]

    small, large = (
        timed(
            functools.partial(
                terrasight.total_viewshed, cells, max_distance=3000, **dem.described()
            ),
            3,
        )
        for cells in grown
    )

    growth = report.goal("growth", large / small, most=11.5)
    report.text(
        f"With a radius of 3 km, 600 × 600 cells take {duration(small)} and ten times as many {duration(large)}: {growth}."
    )


def cancel(report: Report) -> None:
    dem = Dem(HIMALAYA)
    rows = []
    terrain = terrasight.Terrain(dem.heights()[1048:3048, 1048:3048], **dem.described())
    for algorithm in ["lines", "exact", "band-of-sight"]:
        asked = time.perf_counter() + 0.5
        with contextlib.suppress(terrasight.Cancelled):
            terrain.total_viewshed(
                algorithm=algorithm,
                progress=lambda _: time.perf_counter() < asked,  # noqa: B023
            )

        rows.append(
            report.goal(f"cancel {algorithm}", time.perf_counter() - asked, most=1, unit=" s")
            + f" for `{algorithm}`"
        )

    report.text(f"A cancel takes {', '.join(rows)}.")


def run(report: Report) -> None:
    paths(report)
    cancel(report)
    errors(report)
