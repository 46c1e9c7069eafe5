"""Times programs, and reports against goals and floors."""

from __future__ import annotations

import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from osgeo import gdal

gdal.UseExceptions()

ROOT = Path(__file__).resolve().parents[1]
DATA = ROOT.parent / "shared/data"
HIMALAYA = DATA / "himalaya_90m.tif"
COMMAND = ROOT / "target/release/terrasight"
PLAIN = ["--co", "COMPRESS=NONE"]
MB = 1 << 20
#: A time may be this many times worse than its goal before that counts as a regression and not as noise.
NOISE = 1.5
Command = Sequence[Any]


class Cost(NamedTuple):
    seconds: float
    #: Peak resident memory in MB.
    memory: float


def call(*command: Any, **options: Any) -> str:
    done = subprocess.run(
        [str(part) for part in command], capture_output=True, text=True, **options
    )
    if done.returncode:
        sys.exit(f"{' '.join(map(str, command))} failed:\n{done.stdout}{done.stderr}")
    return done.stdout


def measure(command: Command, **options: Any) -> Cost:
    """One whole process. Its outputs are named out*, and the old ones are gone before it starts."""
    for old in Path().glob("out*"):
        old.unlink()
    start = time.perf_counter()
    call("/usr/bin/time", "-o", "peak", "-f", "%M", *command, **options)
    return Cost(time.perf_counter() - start, int(Path("peak").read_text()) / 1024)


def race(commands: Sequence[Command], rounds: int, **options: Any) -> list[Cost]:
    """The median time and the peak memory of each command. They take turns, so that drift hits all alike."""
    runs = [[measure(command, **options) for command in commands] for _ in range(rounds)]
    return [
        Cost(statistics.median(cost.seconds for cost in costs), max(cost.memory for cost in costs))
        for costs in zip(*runs)
    ]


def timed(work: Callable[[], object], rounds: int = 1) -> float:
    def once() -> float:
        start = time.perf_counter()
        work()
        return time.perf_counter() - start

    return statistics.median(once() for _ in range(rounds))


def duration(seconds: float) -> str:
    return (
        f"{seconds * 1000:.3g} ms"
        if seconds < 0.9995
        else f"{seconds:.3g} s"
        if seconds < 999
        else f"{seconds:,.0f} s"
    )


def need_disk(size: float) -> None:
    if shutil.disk_usage(".").free < size:
        sys.exit(f"This benchmark needs {size / 1e9:.0f} GB of free disk under {ROOT / 'target'}.")


def compiled(name: str) -> Path:
    """A C program of this folder, linked with the library without GDAL."""
    library = ROOT / "target/engine/release"
    flags = [
        "-O2",
        "-Wall",
        "-Wextra",
        "-Werror",
        f"-I{ROOT}/include",
        f"-L{library}",
        f"-Wl,-rpath,{library}",
    ]

    call("cc", ROOT / "benches" / f"{name}.c", "-o", name, *flags, "-lterrasight")
    return Path(name).resolve()


class Dem:
    """A raster file, and places on it."""

    def __init__(self, path: Path | str) -> None:
        self.path = path
        self.dataset = gdal.Open(str(path))
        self.transform = self.dataset.GetGeoTransform()
        self.shape = (self.dataset.RasterYSize, self.dataset.RasterXSize)

    def heights(self) -> np.ndarray:
        return self.dataset.ReadAsArray()

    def metres(self) -> np.ndarray:
        """The heights, with NaN for voids."""
        heights = self.heights()
        return np.where(heights == self.described()["nodata"], np.nan, heights)

    def described(self) -> dict[str, Any]:
        """The keywords of the Python package."""
        system = self.dataset.GetSpatialRef()
        earth = (
            {"ellipsoid": "WGS84", "unit": "degrees" if system.IsGeographic() else "m"}
            if system
            else {}
        )

        return {
            "transform": self.transform,
            "nodata": self.dataset.GetRasterBand(1).GetNoDataValue(),
            **earth,
        }

    def point(self, cell: Sequence[int]) -> tuple[float, float]:
        x, y = gdal.ApplyGeoTransform(self.transform, float(cell[1]) + 0.5, float(cell[0]) + 0.5)
        return x, y

    def at(self, cell: Sequence[int]) -> str:
        return "{},{}".format(*self.point(cell))

    def random_cells(self, count: int) -> list[tuple[int, int]]:
        valid = np.flatnonzero(self.heights() != self.described()["nodata"])
        return [
            divmod(int(index), self.shape[1])
            for index in np.random.default_rng(1).choice(valid, count)
        ]

    def summit(self) -> tuple[int, int]:
        return divmod(int(self.heights().argmax()), self.shape[1])

    def ours(self, cell: Sequence[int], height: float = 1.75, *options: Any) -> Command:
        return [
            COMMAND,
            "viewshed",
            self.path,
            "out.tif",
            "--at",
            self.at(cell),
            "--observer-height",
            height,
            *options,
        ]


def table(name: str, dem: Dem, cells: Iterable[Sequence[int]]) -> str:
    """A file of observers."""
    Path(name).write_text("\n".join(["x,y", *map(dem.at, cells)]))
    return name


def output() -> np.ndarray:
    return gdal.Open("out.tif").ReadAsArray()


def himalaya_as_floats() -> Dem:
    call("gdal_translate", "-ot", "Float32", HIMALAYA, "float.tif")
    return Dem("float.tif")


def mirrored(rows: int, cols: int, kind: int = gdal.GDT_Int16) -> Dem:
    """The benchmark terrain, mirrored at its edges as often as it takes, as an uncompressed GeoTIFF."""
    source = Dem(HIMALAYA)
    name = f"mirrored-{rows}-{cols}.tif"
    heights = source.heights()
    dataset = gdal.GetDriverByName("GTiff").Create(name, cols, rows, 1, kind, ["BIGTIFF=YES"])
    dataset.SetGeoTransform(source.transform)

    dataset.SetSpatialRef(source.dataset.GetSpatialRef())
    dataset.GetRasterBand(1).SetNoDataValue(source.described()["nodata"])

    for start in range(0, rows, 256):
        dataset.WriteArray(
            heights[fold(np.arange(start, min(rows, start + 256)))][:, fold(np.arange(cols))],
            0,
            start,
        )
        dataset.FlushCache()

    del dataset
    os.sync()
    return Dem(name)


def fold(indices: np.ndarray) -> np.ndarray:
    """The row or column of the benchmark terrain that `mirrored` has at each index."""
    return np.minimum(indices % 8192, 8191 - indices % 8192)


def figure(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


class Report:
    """The tables of one part. They replace the text between its markers in the docs."""

    def __init__(self, part: str) -> None:
        self.part = part
        self.blocks: list[str] = []
        #: Wrong results and regressions, which fail the run.
        self.failures: list[str] = []
        #: Goals that are not met, which do not.
        self.shortfalls: list[str] = []

    def goal(
        self,
        name: str,
        value: float,
        least: float | None = None,
        most: float | None = None,
        unit: str = "×",
        floor: float | None = None,
    ) -> str:
        """The value with its goal and its distance from that, for a cell of a table.

        Only a value that is worse than `floor` fails the run. A goal that has never been met needs a floor of its own.
        """
        if least is not None:
            floor = least / NOISE if floor is None else floor
            bound = f"≥ {least:.4g}{unit}"
            lead = value / least - 1
            has_regressed = value < floor
        else:
            assert most is not None
            floor = most * NOISE if floor is None else floor
            bound = f"≤ {most:.4g}{unit}"
            lead = 1 - value / most
            has_regressed = value > floor

        distance = f"met by {lead:.0%}" if lead >= 0 else f"missed by {-lead:.0%}"
        if lead < 0:
            self.shortfalls.append(f"{name}: {figure(value)}{unit}, goal {bound}, {distance}")
        if has_regressed:
            self.failures.append(
                f"{name}: {figure(value)}{unit} is past its floor of {floor:.3g}{unit}"
            )
        return f"**{figure(value)}{unit}** (goal {bound}, {distance})"

    def limit(self, name: str, value: float, most: float, unit: str = "") -> str:
        """The value with a limit that noise is no excuse for, such as one on memory or on wrong cells."""
        if not value <= most:
            self.failures.append(
                f"{name}: {figure(value)}{unit} is over its limit of {most:.4g}{unit}"
            )
        return f"**{figure(value)}{unit}** (limit {most:.4g}{unit})"

    def table(self, headings: str, rows: Sequence[Sequence[object]]) -> None:
        lines = [headings.split("|"), ["---"] * len(headings.split("|")), *rows]
        self.text("\n".join(f"| {' | '.join(map(str, line))} |" for line in lines))

    def text(self, block: str) -> None:
        print(block, end="\n\n", flush=True)
        self.blocks.append(block)

    def publish(self) -> None:
        processor = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
        machine = (
            f"{os.cpu_count()} cores of {processor[1] if processor else 'an unknown processor'}"
        )
        self.text(f"`make bench BENCH={self.part}` on {machine}, with GDAL {gdal.__version__}.")
        start = f"<!-- bench {self.part} -->"
        end = "<!-- end -->"

        for page in (ROOT / "docs").glob("*.md"):
            before, found, rest = page.read_text().partition(start)
            if found:
                page.write_text(
                    "\n\n".join([before + start, *self.blocks, end + rest.partition(end)[2]])
                )
