"""The command's jobs from Python, from file to file."""

from __future__ import annotations

from typing import Any

from . import _geo
from ._call import Call
from ._declarations import JOBS, options_of
from ._errors import ArgumentError
from ._jobs import run_job


def run(job: str, *files: Any, **options: Any) -> dict[str, Any]:
    """Runs one of the command's jobs, and returns the summary that `--json` prints.

    The files are the command's arguments, and the keywords are its options, with `progress` and
    `log` besides. An input may also be a rasterio dataset, a DataArray or a GeoDataFrame.

    >>> run("cumulative", "dem.tif", "turbines.xlsx", "count.tif", max_distance="35km")
    """
    if job not in JOBS:
        raise ArgumentError(f"the job {job!r} is unknown; use {', '.join(JOBS)}")

    arguments = [name for name, option in options_of(job).items() if option.is_argument]
    if len(files) != len(arguments):
        raise ArgumentError(f"{job} takes the files {', '.join(arguments)}, not {len(files)} files")

    call = Call({name: options.pop(name, None) for name in ["progress", "log"]}, repeats=False)
    named = _geo.for_engine(job, {**dict(zip(arguments, files)), **options})
    return run_job(_geo.host(), job, named, call)["summary"]


def ztv(
    dem: Any, structures: Any, folder: Any, *, radius: float | str, **options: Any
) -> dict[str, Any]:
    """Writes a whole visibility study into a folder, and returns its summary.

    The keywords are the options of `terrasight ztv`, such as `tip`, `hub`, `cover`, `other`,
    `receptors` and `viewpoints`. A layer may also be a GeoDataFrame.

    >>> ztv("dem.tif", "turbines.gpkg", "study", radius="35km")["report"]
    'study/report.html'
    """
    return run("ztv", dem, structures, folder, radius=radius, **options)


def wireline(dem: Any, out: Any, *, at: Any, **options: Any) -> dict[str, Any]:
    """Draws the bare land from a point as an SVG or a PNG file, and returns its summary.

    The keywords are the options of `terrasight wireline`, such as `structures`, `bearing` and `view`.

    >>> wireline("dem.tif", "view.svg", at=(636500, 221500), structures="turbines.gpkg")
    """
    return run("wireline", dem, out, at=at, **options)
