"""Terrain files and real programs for the tests."""

import json
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array, osr

gdal.UseExceptions()

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "target/release"
ENGINE = ROOT / "target/engine/release"
COMMAND = RELEASE / "terrasight"
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
UTM = (500000, 30, 0, 5000000, 0, -30)


def real(name):
    """A file of real terrain. CI needs it; elsewhere the test skips without it."""
    path = ROOT.parent / "shared/data" / name
    if not path.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{path} is missing")
    return path


def hills(rows=120, cols=150, seed=1):
    """Whole-metre hills, which every number type holds exactly."""
    rng = np.random.default_rng(seed)
    row, col = np.ogrid[:rows, :cols]
    waves = [rng.normal(size=3) * [0.03 * k, 0.03 * k, 9] for k in range(1, 8)]
    return np.round(300 + sum(60 / k * np.sin(a * row + b * col + c) for k, (a, b, c) in enumerate(waves, 1)))


def write(path, heights, transform=UTM, crs="EPSG:32633", nodata=None, driver="GTiff", options=(), change=None):
    """Saves one band or several. `change` may alter the dataset first."""
    dataset = gdal.GetDriverByName("MEM").CreateCopy("", gdal_array.OpenArray(np.ascontiguousarray(heights)))
    dataset.SetGeoTransform(transform)
    if crs:
        system = osr.SpatialReference()
        system.SetFromUserInput(crs)
        dataset.SetSpatialRef(system)
    if nodata is not None:
        dataset.GetRasterBand(1).SetNoDataValue(nodata)
    if change:
        change(dataset)
    gdal.GetDriverByName(driver).CreateCopy(str(path), dataset, options=list(options))
    return path


def read(path):
    return gdal.Open(str(path)).ReadAsArray()


def centre(row, col, transform=UTM):
    return tuple(gdal.ApplyGeoTransform(transform, float(col) + 0.5, float(row) + 0.5))


def at(row, col, transform=UTM):
    return "{!r},{!r}".format(*centre(row, col, transform))


def run(*args, check=True, **options):
    done = subprocess.run([str(arg) for arg in args], capture_output=True, text=True, **options)
    assert not check or done.returncode == 0, done.stdout[-3000:] + done.stderr[-3000:]
    return done


def terrasight(*args):
    """Runs the command, and gives its summary with what it said on standard error."""
    done = run(COMMAND, *args, "--json")
    return {**json.loads(done.stdout), "stderr": done.stderr}


def viewshed(dem, *args):
    out = Path.cwd() / "viewshed.tif"
    terrasight("viewshed", dem, out, "--overwrite", *args)
    return read(out)


def snapshot():
    return {path: path.is_file() and path.read_bytes() for path in Path.cwd().rglob("*")}


def refused(*args, code=1):
    """Runs a call that has to fail with one line and change no file, and gives that line."""
    before = snapshot()
    done = run(COMMAND, *args, check=False, timeout=20)
    lines = [line for line in done.stderr.splitlines() if not line.startswith("terrasight: warning")]
    assert (done.returncode, done.stdout, len(lines)) == (code, "", 1), done.stderr
    assert snapshot() == before
    return lines[0]


def compile_c(source, library=RELEASE, flags=(), include=ROOT / "include"):
    compiler = ["c++", "-std=c++11"] if source.suffix == ".cpp" else ["cc", "-std=c99"]
    program = Path.cwd() / source.stem
    links = [f"-L{library}", f"-Wl,-rpath,{library}", "-lterrasight", "-lm", "-pthread"]
    run(*compiler, "-O1", "-g", *STRICT, *flags, f"-I{include}", source, "-o", program, *links)
    return program
