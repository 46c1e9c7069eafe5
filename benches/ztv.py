"""A whole study against its cumulative runs, and a wireline against a viewshed."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

import numpy as np
from osgeo import gdal
from qgis_session import Profile
from support import layer

from . import terrains
from .harness import COMMAND, HIMALAYA, Dem, Report, duration, measure, race
from .study import wooded

RADIUS = 27_000
BUDGET = 256
#: The MB that GDAL and the command itself take beside the budget.
GDAL_SHARE = 100


def write_inputs(dem: Dem) -> list[str]:
    """Writes 20 turbines, three layers of receptors and six viewpoints, and gives their options."""
    rng = np.random.default_rng(2)

    def places(count: int, spread: int) -> list[tuple[float, float]]:
        cells = terrains.TURBINE + rng.integers(-spread, spread, (count, 2))
        return [dem.point(cell) for cell in cells]

    turbines = [f"T{i},{dem.at(cell)},180,110" for i, cell in enumerate(terrains.farm())]
    Path("turbines.csv").write_text("\n".join(["name,x,y,tip,hub", *turbines]))

    roads = [",".join(f"{x} {y}" for x, y in places(5, 3000)) for _ in range(10)]
    parks = [(x, y, x + 3000, y + 3000) for x, y in places(20, 3000)]
    shapes = {
        "houses": [f"POINT({x} {y})" for x, y in places(1000, 3000)],
        "roads": [f"LINESTRING({road})" for road in roads],
        "parks": [f"POLYGON(({w} {s},{e} {s},{e} {n},{w} {n},{w} {s}))" for w, s, e, n in parks],
        "views": [f"POINT({x} {y})" for x, y in places(6, 2000)],
    }
    for name, wkts in shapes.items():
        layer(f"{name}.gpkg", [(wkt, {"name": f"{name} {i}"}) for i, wkt in enumerate(wkts)])

    receptors = [f"--receptors={name}.gpkg" for name in ["houses", "roads", "parks"]]
    return [*receptors, "--viewpoints=views.gpkg"]


def study(report: Report, dem: Dem) -> None:
    cover = ["--surface", wooded(dem, "surface.tif")]
    whole = [COMMAND, "ztv", dem.path, "turbines.csv", "study", "--radius", RADIUS, "--overwrite"]
    whole += [*cover, *write_inputs(dem)]

    each = ["--model", "geodesic", "--target-height", 2, "--max-distance", RADIUS, "--crop"]
    runs = [
        [COMMAND, "cumulative", dem.path, "turbines.csv", "out.tif", *each, *more]
        + ["--field", f"observer_height={column}"]
        for more in [cover, []]
        for column in ["hub", "tip"]
    ]
    ours, *parts = race([whole, *runs], 2)
    separate = sum(cost.seconds for cost in parts)

    # Near the turbines no radius cuts a view short, so there the two have the same counts.
    x, y = dem.point(terrains.TURBINE)
    near = {"format": "MEM", "projWin": [x - 9e3, y + 9e3, x + 9e3, y - 9e3]}
    tips, counts = (gdal.Translate("", one, **near) for one in ["study/tips.tif", "out.tif"])
    report.limit("study, wrong cells", (tips.ReadAsArray() != counts.ReadAsArray()).sum(), most=0)

    peak = measure([*whole, "--memory", f"{BUDGET}M"]).memory
    ratio = report.goal("study", ours.seconds / separate, most=1.5)
    memory = report.limit("study, memory", peak, most=BUDGET + GDAL_SHARE, unit=" MB")
    report.table(
        f"Study|Its four `cumulative` runs|Ratio|Peak with `--memory {BUDGET}M`",
        [[duration(ours.seconds), duration(separate), ratio, memory]],
    )


def wirelines(report: Report, hills: Dem) -> None:
    mountains = Dem(HIMALAYA)
    places: dict[str, Any] = {
        "Among low hills, facing 20 turbines": (hills, terrains.TURBINE + np.array([900, 700])),
        "On the highest summit": (mountains, mountains.summit()),
    }

    rows = []
    for name, (dem, cell) in places.items():
        facing = ["--structures", "turbines.csv"] if dem is hills else []
        drawing = [COMMAND, "wireline", dem.path, "out.svg", "--at", dem.at(cell), *facing]
        seen, *drawn = race([dem.ours(cell, 2), drawing, [*drawing, "--view", 360]], 5)

        ratios = [
            report.goal(f"wireline of {view}°, {name}", cost.seconds / seen.seconds, most=2)
            for view, cost in zip([53.5, 360], drawn)
        ]
        rows.append([name, duration(seen.seconds), *ratios])
    report.table("Viewpoint|`viewshed`|Wireline of 53.5°|Wireline of 360°", rows)


def dragging(report: Report) -> None:
    script = Path(__file__).with_name("ztv_window.py")
    summit = json.dumps(Dem(HIMALAYA).point(Dem(HIMALAYA).summit()))
    found = Profile(Path("profile").resolve()).desktop(script, DEM=str(HIMALAYA), SUMMIT=summit)

    median, slow = 1000 * np.percentile(found["drags"], [50, 95])
    report.text(
        f"In the live tool, the wireline from that summit follows a dragged turbine after {median:.0f} ms "
        f"at the median, and {report.goal('live wireline', slow, most=100, unit=' ms')} at the 95th percentile."
    )


def run(report: Report) -> None:
    dem = terrains.hills()
    study(report, dem)
    wirelines(report, dem)
    dragging(report)
