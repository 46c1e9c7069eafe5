"""The system's gdal_viewshed, and the newest GDAL, which comes inside the pyogrio wheel."""

from __future__ import annotations

import functools
import importlib.util
from pathlib import Path
from typing import NamedTuple

from .harness import COMMAND, ROOT, Command, Dem, call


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

    def theirs(self) -> list[Command]:
        """The system's GDAL, and then the newest."""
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
