"""The system's gdal_viewshed, and the newest GDAL, which comes inside the pyogrio wheel."""

from __future__ import annotations

import functools
import importlib.util
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np

from .harness import COMMAND, ROOT, Command, Dem, call, measure


@functools.cache
def newest() -> Command:
    """A program that calls the wheel's GDAL. Without arguments it prints the version."""
    spec = importlib.util.find_spec("pyogrio")
    assert spec and spec.origin, "pyogrio is missing; run `make bench`"
    package = Path(spec.origin).parent
    program = ROOT / "target/new_gdal"
    (library,) = package.with_name("pyogrio.libs").glob("libgdal*")

    flags = ["-O2", "-Wall", "-Wextra", "-Werror", *call("pkg-config", "--cflags", "gdal").split()]
    call(
        "cc",
        *flags,
        ROOT / "benches/new_gdal.c",
        library,
        f"-Wl,-rpath,{library.parent}",
        "-o",
        program,
    )

    return [
        "env",
        f"PROJ_DATA={package / 'proj_data'}",
        f"GDAL_DATA={package / 'gdal_data'}",
        program,
    ]


def version() -> str:
    return call(*newest()).strip()


class Job(NamedTuple):
    """One viewshed, which each tool computes with the same heights, curvature and refraction."""

    dem: Dem
    cell: tuple[int, int]
    height: float = 1.75
    target: float = 0
    needed: bool = False

    def ours(self, *options: object, simd: str = "") -> Command:
        settings = ["--observer-height", self.height, "--target-height", self.target]
        settings += ["--output", "height-needed" if self.needed else "visible", *options]
        place = [self.dem.path, "out.tif", "--at", self.dem.at(self.cell)]
        return ["env", f"TERRASIGHT_SIMD={simd}", COMMAND, "viewshed", *place, *settings]

    def seen_by(self, command: Command) -> np.ndarray:
        """Runs a tool, and says which cells it sees within 4,096 rows and columns of the observer."""
        measure(command)
        result = Dem("out.tif")
        if result.shape != self.dem.shape:
            sys.exit(f"{command} wrote {result.shape} cells, not {self.dem.shape}")

        row, col = np.maximum(np.subtract(self.cell, 4096), 0).tolist()
        rows, cols = np.minimum(np.subtract(result.shape, (row, col)), 8192).tolist()
        cells = result.dataset.ReadAsArray(col, row, cols, rows)

        if self.needed:
            return cells == 0
        return cells == (1 if COMMAND in command else 255)

    def theirs(self) -> list[Command]:
        """The system's GDAL, and then the newest, once each has shown that it computes this viewshed.

        They are approximate, and the older one may hide four fifths of a summit's view. So the check is only that a
        tool sees a fair part of the right cells, and not many more.
        """
        ours = self.seen_by(self.ours())
        commands = self.their_commands()

        for command in commands:
            theirs = self.seen_by(command)
            shared = (ours & theirs).sum()
            if shared < 0.05 * ours.sum() or (theirs & ~ours).sum() > ours.sum() + 100:
                sys.exit(f"{command} sees {theirs.sum()} cells, and {shared} of our {ours.sum()}")
        return commands

    def their_commands(self) -> list[Command]:
        (x, y) = self.dem.point(self.cell)
        mode = "GROUND" if self.needed else "NORMAL"

        settings = [
            "-ox",
            x,
            "-oy",
            y,
            "-oz",
            self.height,
            "-tz",
            self.target,
            "-cc",
            6 / 7,
            "-om",
            mode,
        ]

        return [
            ["env", "gdal_viewshed", "-q", *settings, self.dem.path, "out.tif"],
            [*newest(), self.dem.path, "out.tif", x, y, self.height, self.target, mode],
        ]
