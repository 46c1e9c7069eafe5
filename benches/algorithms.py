"""Every algorithm and both peers: how wrong, and how fast."""

from __future__ import annotations

import json
import re
import shutil
from collections import defaultdict

import numpy as np
import terrasight
from grass_session import Location

from .harness import (
    COMMAND,
    DATA,
    HIMALAYA,
    PLAIN,
    ROOT,
    Dem,
    Report,
    call,
    duration,
    measure,
    output,
    timed,
)
from .peers import Job, newest, version

TERRAINS = {
    "tujunga_30m.tif": None,
    "carolina_30m.tif": None,
    "saxony_plain_90m.tif": None,
    "london_lidar_2m.asc": "EPSG:27700",
    "N42E001.hgt": None,
    "himalaya_90m.tif": None,
}
VIEWPOINTS = 10
SIDE = 560


def study(name: str, crs: str | None) -> dict[str, list[float]]:
    """For each method: falsely visible, falsely hidden, and seconds."""
    rows, cols = Dem(DATA / name).shape
    window = [
        max(0, (cols - SIDE) // 2),
        max(0, (rows - SIDE) // 2),
        min(cols, SIDE),
        min(rows, SIDE),
    ]

    call(
        "gdal_translate",
        "-srcwin",
        *window,
        *(["-a_srs", crs] if crs else []),
        DATA / name,
        "part.tif",
    )

    found = json.loads(call(COMMAND, "accuracy", "part.tif", "--observers", VIEWPOINTS, "--json"))
    label = "`{model}`, `{algorithm}`"

    scores = {
        label.format(**score).replace("`r2`", "`r2` (approximate)"): [
            score["false_visible"],
            score["false_hidden"],
            score["seconds"],
        ]
        for score in found["scores"]
    }

    shutil.rmtree("grassdata", ignore_errors=True)
    dem = Dem("part.tif")
    grass = Location("part.tif")
    peers = defaultdict(list)
    terrain = terrasight.Terrain(dem.heights(), **dem.described())

    for x, y in found["viewpoints"]:
        cell = (
            int((y - dem.transform[3]) / dem.transform[5]),
            int((x - dem.transform[0]) / dem.transform[1]),
        )

        exact = terrain.viewshed(cell)
        cost = measure(
            ["r.viewshed", "-bcr", "input=dem", "output=seen", f"coordinates={x},{y}"],
            env=grass.environment,
        )

        results = {"`r.viewshed`": (cost, grass.read("seen") == 1)}

        # gdal_viewshed would take degrees for metres.
        if dem.described()["unit"] != "degrees":
            results[f"GDAL {version()}"] = measure(Job(dem, cell).theirs()[1]), output() > 0

        for peer, (cost, seen) in results.items():
            peers[peer].append(
                [
                    (seen & (exact == 0)).sum() / (exact == 1).sum(),
                    (~seen & (exact == 1)).sum() / (exact == 1).sum(),
                    cost.seconds,
                ]
            )
    return {**scores, **{peer: list(np.mean(figures, axis=0)) for peer, figures in peers.items()}}


def findings(report: Report, means: dict[str, np.ndarray]) -> None:
    dem = Dem(HIMALAYA)
    terrain = terrasight.Terrain(dem.heights(), **dem.described())
    cell = (2048, 2048)
    messages: list[str] = []

    # Every cell needs a height, so this output makes the sweep skip nothing.
    sweep = timed(lambda: terrain.viewshed(cell, output="height-needed", threads=1))
    dac = timed(
        lambda: terrain.viewshed(
            cell,
            output="height-needed",
            threads=1,
            algorithm="dac",
            log=lambda _, message: messages.append(message),
        )
    )

    segments = int(re.findall(r"has (\d+) segments", " ".join(messages))[0])
    layers = means["`layers`, `horizon`"]
    r2 = means["`gridlines`, `r2` (approximate)"]

    report.table(
        "Finding|The papers|Here",
        [
            ["`layers` sees more than `gridlines`", "0.2%", f"{layers[0]:.2%}"],
            ["R2 is falsely visible, falsely hidden", "6.9%, 7.2%", f"{r2[0]:.1%}, {r2[1]:.1%}"],
            [
                "The iterative sweep, without skipping, against `dac`",
                "10–20% faster",
                f"{duration(sweep)} against {duration(dac)}",
            ],
            [
                "Segments of the final horizon",
                "far below the number of cells",
                f"{segments:,} for {dem.shape[0] * dem.shape[1]:,} cells",
            ],
        ],
    )


def true_positions(report: Report) -> None:
    """How far the default model is from `geodesic`, from points that lie anywhere in their cells."""
    rows = []
    for name, crs in TERRAINS.items():
        call("gdal_translate", *(["-a_srs", crs] if crs else []), DATA / name, "whole.tif")
        dem = Dem("whole.tif")
        row = [f"`{name}`"]
        places = dem.random_cells(VIEWPOINTS) + np.random.default_rng(1).uniform(
            -0.5, 0.5, (VIEWPOINTS, 2)
        )

        for height in [1.75, 150]:
            shares = []
            for place in places:
                measure(dem.ours(place, height, *PLAIN))
                default = output() == 1
                measure(dem.ours(place, height, *PLAIN, "--model", "geodesic"))
                shares.append((default != (output() == 1)).sum() / (output() == 1).sum())
            row.append(f"{np.median(shares):.1%}")

        rows.append(row)

    report.table("`gridlines` against `geodesic`|From 1.75 m|From 150 m", rows)


def radial(report: Report) -> None:
    shutil.rmtree("grassdata", ignore_errors=True)
    dem = Dem(HIMALAYA)
    grass = Location(HIMALAYA)
    cell = dem.random_cells(1)[0]

    theirs = measure(
        ["r.viewshed", "input=dem", "output=seen", f"coordinates={dem.at(cell)}", "memory=500"],
        env=grass.environment,
    )

    ours = measure(
        dem.ours(
            cell,
            1.75,
            "--algorithm",
            "radial",
            "--output",
            "angle",
            "--no-curvature",
            "--memory",
            "500M",
        )
    )

    ratio = report.goal("radial", theirs.seconds / ours.seconds, 3)
    report.text(
        f"On all of `himalaya_90m.tif` with 500 MB, `radial` takes {duration(ours.seconds)} and `r.viewshed` {duration(theirs.seconds)}: {ratio}."
    )
    rows = []
    cells = {}

    for algorithm in ["dac", "radial", "funnel", "r2"]:
        ample = measure(dem.ours(cell, 1.75, "--algorithm", algorithm, "--memory", "4G"))
        cells[algorithm] = output()
        cost = measure(dem.ours(cell, 1.75, "--algorithm", algorithm, "--memory", "32M"))
        assert (output() == cells[algorithm]).all(), f"{algorithm} gives other cells in 32 MB"

        rows.append(
            [
                f"`{algorithm}`",
                duration(ample.seconds),
                duration(cost.seconds),
                report.limit(f"{algorithm} memory", cost.memory, most=132, unit=" MB"),
            ]
        )

    report.table("The same terrain|Time in memory|Time in 32 MB|Peak memory", rows)
    measure(dem.ours(cell, 1.75, "--model", "cells", "--algorithm", "r3"))
    differing = report.limit(
        "funnel against r3", (output() != cells["funnel"]).sum(), most=0, unit=""
    )
    report.text(f"Cells in which `funnel` differs from `r3` there: {differing}.")


def picture() -> None:
    call("make", "-C", ROOT, "target/demo/terrain.asc")
    dem = Dem(ROOT / "target/demo/terrain.asc")
    x = 21_795
    y = 8385
    call(*newest(), dem.path, "theirs.tif", x, y, 30, 0, "NORMAL")

    options = [
        "--at",
        f"{x},{y}",
        "--observer-height",
        30,
        "--max-distance",
        8000,
        "--curvature",
        "--overwrite",
    ]

    call(
        COMMAND,
        "accuracy",
        dem.path,
        "--compare",
        "theirs.tif",
        *options,
        "--preview",
        ROOT / "docs/images/difference.png",
    )


def run(report: Report) -> None:
    studies = {name: study(name, crs) for name, crs in TERRAINS.items()}
    methods = list(studies["tujunga_30m.tif"])

    means = {
        method: np.mean([scores[method] for scores in studies.values() if method in scores], axis=0)
        for method in methods
    }

    def cell(figures: list[float] | None) -> str:
        return (
            ""
            if figures is None
            else "0"
            if figures[:2] == [0, 0]
            else f"{100 * figures[0]:.1f}, {100 * figures[1]:.1f}"
        )

    rows = [
        [
            method,
            *(cell(scores.get(method)) for scores in studies.values()),
            duration(means[method][2]),
        ]
        for method in methods
    ]

    report.table("Method|Tujunga|Carolina|Saxony|London|Pyrenees|Himalaya|Mean time", rows)
    findings(report, means)
    true_positions(report)
    radial(report)
    picture()
