"""r.terrasight against r.viewshed."""

import numpy as np
from grass_session import Location

from .harness import HIMALAYA, Dem, Report, duration, race


def run(report: Report) -> None:
    dem = Dem(HIMALAYA)
    grass = Location(HIMALAYA)
    rows = []
    for name, cell in [
        ("A ground observer", dem.random_cells(1)[0]),
        ("The highest summit", dem.summit()),
    ]:
        options = ["input=dem", f"coordinates={dem.at(cell)}"]
        (theirs,) = race([["r.viewshed", "output=theirs", *options]], 1, env=grass.environment)

        ours, copy = race(
            [["r.terrasight", "output=ours", *options], ["r.mapcalc", "copy = dem"]],
            5,
            env=grass.environment,
        )

        hidden = [np.isnan(grass.read(name)) for name in ["theirs", "ours"]]
        differing = f"{(hidden[0] != hidden[1]).sum()} of {(~hidden[0]).sum():,}"
        report.limit(
            f"{name}, cells that differ",
            (hidden[0] != hidden[1]).sum(),
            (~hidden[0]).sum() / 10_000,
        )
        ratio = report.goal(name, theirs.seconds / ours.seconds, 25)

        rows.append(
            [
                name,
                duration(ours.seconds),
                duration(theirs.seconds),
                ratio,
                f"{ours.seconds / copy.seconds:.2g}×",
                differing,
            ]
        )

    report.table(
        "Case|r.terrasight|r.viewshed|Speed-up|Time against an r.mapcalc copy|Visible cells that differ",
        rows,
    )
