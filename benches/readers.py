"""Each reader of observers, from 10,000 to 100,000 points."""

from __future__ import annotations

import functools
import os
from collections.abc import Callable
from pathlib import Path

import numpy as np
import terrasight
from grass_session import Location
from qgis_session import Profile

from .harness import COMMAND, Report, call, duration, timed

COUNTS = [10_000, 100_000]
FORMATS = {
    "csv": "CSV with quoted ids",
    "gpkg": "GeoPackage",
    "shp": "Shapefile",
    "geojson": "GeoJSON",
    "xlsx": "Excel",
    "ods": "OpenDocument",
}
IN_QGIS = """
import time
start = time.perf_counter()
run("cumulative", INPUT="flat.tif", OBSERVERS="{count}.gpkg", OUTPUT="out.tif")
result = time.perf_counter() - start
"""


def save(count: int) -> None:
    rows = (
        f'"T {i}",{500005 + i % 3 * 10},{5000005 + i // 3 % 3 * 10},{i % 200}' for i in range(count)
    )
    Path(f"{count}.csv").write_text("\n".join(["id,x,y,observer_height", *rows]))
    options = ["-oo", "X_POSSIBLE_NAMES=x", "-oo", "Y_POSSIBLE_NAMES=y", "-a_srs", "EPSG:32633"]
    for suffix in list(FORMATS)[1:]:
        call("ogr2ogr", *options, f"{count}.{suffix}", f"{count}.csv")


def by_command(suffix: str, count: int) -> float:
    return timed(
        lambda: call(
            COMMAND, "cumulative", "flat.tif", f"{count}.{suffix}", "out.tif", "--overwrite"
        ),
        3,
    )


def in_python(count: int) -> float:
    observers = [
        terrasight.Observer((1, 1), fields={"id": f"T {i}", "observer_height": i % 200})
        for i in range(count)
    ]
    return timed(lambda: terrasight.cumulative(np.zeros((3, 3)), observers, cell_size=10), 3)


def run(report: Report) -> None:
    call(
        "gdal_create",
        "-outsize",
        3,
        3,
        "-ot",
        "Float32",
        "-a_srs",
        "EPSG:32633",
        "-a_ullr",
        500000,
        5000030,
        500030,
        5000000,
        "flat.tif",
    )

    grass = Location(os.path.abspath("flat.tif"))
    qgis = Profile(Path("profile").resolve()).install()

    for count in COUNTS:
        save(count)
        grass(f"v.in.ogr -o input={count}.gpkg output=points{count}")

    readers: dict[str, Callable[[int], float]] = {
        **{name: functools.partial(by_command, suffix) for suffix, name in FORMATS.items()},
        "Python": in_python,
        "QGIS": lambda count: qgis.script(IN_QGIS.format(count=count)),
        "GRASS": lambda count: timed(
            lambda: grass(f"r.terrasight.cumulative input=dem observers=points{count} output=out"),
            3,
        ),
    }

    rows = []
    for name, reader in readers.items():
        few, many = map(reader, COUNTS)
        rows.append([name, duration(few), duration(many), report.goal(name, many / few, most=13)])

    report.table("Reader|10,000 points|100,000 points|Growth", rows)
