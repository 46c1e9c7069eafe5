"""r.terrasight against r.viewshed."""

from pathlib import Path

import numpy as np
from grass_session import Location

from .harness import HIMALAYA, Dem, Report, duration, measure, race


def one_viewshed(report: Report) -> None:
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


def cumulative(report: Report) -> None:
    dem = Dem(HIMALAYA.with_name("tujunga_30m.tif"))
    Path("many").mkdir()
    grass = Location(dem.path, "many")

    places = [dem.at(cell) for cell in dem.random_cells(100)]
    Path("places.csv").write_text("\n".join(places))
    grass("v.in.ascii input=places.csv output=places separator=comma")

    views = [f"r.viewshed -b input=dem output=v{i} coordinates={at}" for i, at in enumerate(places)]
    names = ",".join(f"v{i}" for i in range(len(places)))
    loop = ";".join([*views, f"r.series input={names} output=theirs method=sum"])
    theirs = measure(["sh", "-ec", loop], env=grass.environment)

    module = ["r.terrasight.cumulative", "input=dem", "observers=places"]
    models = {"gridlines": [], "grass": ["model=grass"]}
    commands = [[*module, f"output={name}", *option] for name, option in models.items()]
    costs = race(commands, 3, env=grass.environment)

    right = grass.read("theirs")
    wrong = np.nansum(abs(grass.read("grass") - right))
    report.limit("cumulative, counts that differ", wrong, np.nansum(right) / 10_000)

    rows = [
        [
            f"`{name}`",
            duration(cost.seconds),
            duration(theirs.seconds),
            report.goal(f"cumulative, {name}", theirs.seconds / cost.seconds, 50),
        ]
        for name, cost in zip(models, costs)
    ]
    report.table(
        "100 observers, with the model|r.terrasight.cumulative|A loop over r.viewshed|Speed-up",
        rows,
    )


def run(report: Report) -> None:
    one_viewshed(report)
    cumulative(report)
