"""Horizons and hours of sun against their peers in CPU time, and how they scale with a radius."""

from __future__ import annotations

import resource
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

import numpy as np
import terrasight
from grass_session import Location
from osgeo import gdal
from sky_reference import horizon, north_up

from .harness import COMMAND, DATA, ROOT, Dem, Report, call, duration, mirrored, race
from .sky_peers import AZIMUTHS
from .ztv import GDAL_SHARE

DEM = DATA / "tujunga_30m.tif"
PEERS = ROOT / "target/peers"
BUDGET = 64

#: A peer whose typical error is over so many degrees has computed something else.
SANE = 2


def cpu_seconds(work: Callable[[], object], rounds: int = 5) -> float:
    """The median CPU time of some work, with that of the processes that it runs."""

    def used() -> float:
        return sum(
            sum(resource.getrusage(who)[:2])
            for who in [resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN]
        )

    def once() -> float:
        start = used()
        work()
        return used() - start

    return statistics.median(once() for _ in range(rounds))


def peer(name: str) -> float:
    return float(
        call(PEERS / "bin/python", Path(__file__).with_name("sky_peers.py"), name).split()[-1]
    )


def install_peers() -> None:
    print(f"setup: installing topocalc and whitebox-workflows into {PEERS}")
    call(sys.executable, "-m", "venv", PEERS)

    pip = [PEERS / "bin/python", "-m", "pip", "install"]
    call(*pip, "numpy", "cython", "setuptools", "setuptools_scm", "wheel", "whitebox-workflows")
    call(*pip, "--no-build-isolation", "--no-deps", "topocalc")


class Truth:
    """The horizons of 500 cells by brute force."""

    def __init__(self, dem: Dem, drop: float) -> None:
        heights = dem.heights().astype(float)
        cells = dem.random_cells(500)
        self.rows, self.cols = np.transpose(cells)
        self.angles = np.array(
            [
                [
                    horizon(heights, north_up(30), cell, azimuth, heights[cell], drop=drop)
                    for cell in cells
                ]
                for azimuth in AZIMUTHS
            ]
        )

    def errors(self, bands: np.ndarray, least: float = -90) -> np.ndarray:
        """The errors of a tool that gives no horizon under `least`."""
        errors = abs(bands[:, self.rows, self.cols] - np.maximum(self.angles, least))
        return errors[~np.isnan(self.angles)]


def horizons(report: Report, grass: Location) -> None:
    dem = Dem(DEM)
    heights = dem.heights()
    flat, curved = Truth(dem, 0), Truth(dem, 1 / (2 * 6378137))
    rows = []

    def add(
        name: str, kind: str, seconds: list[float], goal: int, ours: np.ndarray, theirs: np.ndarray
    ) -> None:
        if not np.median(theirs) < SANE:
            sys.exit(f"{name}'s horizons are typically {np.median(theirs):.1f}° off")

        ratio = report.goal(name, seconds[1] / seconds[0], goal, floor=goal / 2)
        own_error = report.limit(f"error beside {name}", ours.max(), 0.01, "°")
        rows.append(
            [
                name,
                kind,
                *map(duration, seconds),
                ratio,
                own_error,
                f"{theirs.mean():.2g}°, at most {theirs.max():.3g}°",
            ]
        )

    def in_python() -> np.ndarray:
        return terrasight.sky(heights, cell_size=30, output="horizon")

    np.save("heights.npy", heights)
    seconds = [cpu_seconds(in_python), peer("topocalc")]
    add(
        "topocalc",
        "Arrays",
        seconds,
        15,
        flat.errors(in_python()),
        flat.errors(np.load("topocalc.npy"), 0),
    )

    def maps(name: str) -> np.ndarray:
        return np.array(
            [grass.read(f"{name}_{(90 - one) % 360:05.1f}".replace(".", "_")) for one in AZIMUTHS]
        )

    # Both count from true north and brute force from the map's, so the peer's error is taken against our maps.
    options = "-d elevation=dem step=22.5"
    seconds = [
        cpu_seconds(lambda: grass(f"r.terrasight.horizon {options} output=ours")),
        cpu_seconds(lambda: grass(f"r.horizon {options} output=theirs"), 1),
    ]
    apart = abs(maps("theirs") - maps("ours"))[:, curved.rows, curved.cols]
    grass(f"r.terrasight.horizon -m {options} output=ours")
    add(
        "`r.horizon`",
        "GRASS maps",
        seconds,
        50,
        curved.errors(maps("ours")),
        apart[~np.isnan(curved.angles)],
    )

    # Whitebox silently misreads a GeoTIFF that has a predictor, as the real terrain's does. It also
    # cuts its angles to whole degrees if the heights are whole numbers.
    call("gdal_translate", "-ot", "Float32", DEM, "plain.tif")
    command = [
        COMMAND,
        "sky",
        "plain.tif",
        "out.tif",
        "--output",
        "horizon",
        "--no-curvature",
        "--overwrite",
    ]
    seconds = [cpu_seconds(lambda: call(*command)), peer("whitebox")]
    theirs = np.array([gdal.Open(f"whitebox{index}.tif").ReadAsArray() for index in range(16)])
    add(
        "Whitebox",
        "GeoTIFF",
        seconds,
        100,
        flat.errors(gdal.Open("out.tif").ReadAsArray()),
        flat.errors(theirs),
    )

    # Along an axis the definitions are the same. Of oblique rays, some that leave by the western edge differ.
    apart = abs(theirs - gdal.Open("out.tif").ReadAsArray())
    alike = (apart <= 0.01).sum() / np.isfinite(apart).sum()
    agreement = report.limit("difference from Whitebox", np.nanmax(apart[::4]), 0.01, "°")

    report.table(
        "Peer|Output|terrasight|The peer|Speed-up|Our greatest error|The peer's mean error", rows
    )
    report.text(
        f"Along the axes, no cell differs from Whitebox's by more than {agreement}. "
        f"In all directions, {alike:.1%} of the horizons agree to 0.01°."
    )


def sunshine(report: Report, grass: Location) -> None:
    ours = cpu_seconds(
        lambda: grass(
            "r.terrasight.sky -c input=dem output=ours measure=sun_hours dates=2026-03-21"
        )
    )
    theirs = cpu_seconds(
        lambda: grass(f"r.sun elevation=dem day=80 step={1 / 6} insol_time=theirs"), 1
    )

    apart = np.nanmean(abs(grass.read("ours") - grass.read("theirs")))
    if not apart < 1:
        sys.exit(f"r.sun's hours differ from ours by {apart:.1f} on average")

    report.text(
        f"The hours of sun on 21 March, in steps of 10 minutes, take {duration(ours)}, and {duration(theirs)} in `r.sun`: "
        f"{report.goal('r.sun', theirs / ours, 10)}. The two maps differ by {60 * apart:.0f} minutes on average."
    )


def scaling(report: Report) -> None:
    options = ["out.tif", "--max-distance", 5000, "--memory", f"{BUDGET}M"]
    small, large = race(
        [[COMMAND, "sky", mirrored(side, side).path, *options] for side in [2530, 8000]], 2
    )

    report.text(
        f"With a radius of 5 km and `--memory {BUDGET}M`, the sky view of 6.4 million cells takes {duration(small.seconds)}. "
        f"Ten times the cells take {report.goal('ten times the cells', large.seconds / small.seconds, most=12)} as long, "
        f"with a peak of {report.limit('sky, memory', large.memory, BUDGET + GDAL_SHARE, ' MB')}."
    )


def run(report: Report) -> None:
    install_peers()
    grass = Location(DEM)

    horizons(report, grass)
    sunshine(report, grass)
    scaling(report)
