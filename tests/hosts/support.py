"""Terrain files and real programs for the tests."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from osgeo import gdal, gdal_array, ogr, osr

gdal.UseExceptions()

ROOT = Path(__file__).resolve().parents[2]
RELEASE = ROOT / "target/release"
ENGINE = ROOT / "target/engine/release"
COMMAND = Path(os.environ.get("TERRASIGHT_COMMAND", RELEASE / "terrasight"))
STRICT = ["-Wall", "-Wextra", "-Werror", "-pedantic"]
#: The commits that count as released, oldest first.
RELEASES = ["1d6530c", "03936e8"]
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
    return np.round(
        300 + sum(60 / k * np.sin(a * row + b * col + c) for k, (a, b, c) in enumerate(waves, 1))
    )


def write(
    path,
    heights,
    transform=UTM,
    crs="EPSG:32633",
    nodata=None,
    driver="GTiff",
    options=(),
    change=None,
):
    """Saves one band or several. `change` may alter the dataset first."""
    dataset = gdal.GetDriverByName("MEM").CreateCopy(
        "", gdal_array.OpenArray(np.ascontiguousarray(heights))
    )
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


def wall(path="wall.tif", **options):
    """3 × 41 cells with a wall of 20 m in column 20. From column 0, only an eye above 40 m sees column 40."""
    heights = np.zeros((3, 41), np.float32)
    heights[:, 20] = 20
    return write(path, heights, **options)


def layer(path, features, crs="EPSG:32633", driver="GPKG", options=(), name=None):
    """Saves or adds a layer. Each feature is a WKT or None, and its attributes."""
    # The GDAL of the command may be older than that of the tests.
    version = ["VERSION=1.2"] if driver == "GPKG" else []
    dataset = (
        ogr.Open(str(path), 1)
        if Path(path).exists()
        else ogr.GetDriverByName(driver).CreateDataSource(str(path), version)
    )
    system = crs and osr.SpatialReference()
    if crs:
        system.SetFromUserInput(crs)
    shapes = [shape and ogr.CreateGeometryFromWkt(shape) for shape, _ in features]
    kind = next(
        (shape.GetGeometryType() for shape in shapes if shape), ogr.wkbPoint if crs else ogr.wkbNone
    )
    made = dataset.CreateLayer(name or Path(path).stem, system, kind, list(options))
    for key, value in (features[0][1] if features else {}).items():
        made.CreateField(
            ogr.FieldDefn(key, ogr.OFTString if isinstance(value, str) else ogr.OFTReal)
        )
    made.StartTransaction()
    for shape, (_, attributes) in zip(shapes, features):
        feature = ogr.Feature(made.GetLayerDefn())
        if shape:
            feature.SetGeometry(shape)
        for key, value in attributes.items():
            feature[key] = value
        made.CreateFeature(feature)
    made.CommitTransaction()
    return path


def point(row, col, z=None, transform=UTM):
    return "POINT({} {}{})".format(*centre(row, col, transform), "" if z is None else f" {z}")


def records(path):
    dataset = ogr.Open(str(path))
    return [feature.items() for feature in dataset.GetLayer(0)]


def values(path):
    """The cells of a raster as a GIS shows them: with NaN for nodata, and north up."""
    dataset = gdal.Open(str(path))
    band = dataset.GetRasterBand(1)
    cells = np.where(band.GetMaskBand().ReadAsArray() == 0, np.nan, band.ReadAsArray())
    return cells[::-1] if dataset.GetGeoTransform()[5] > 0 else cells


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


def python(code, **environment):
    """Runs Python in a process of its own, with the package."""
    settings = {**os.environ, "PYTHONPATH": str(ROOT / "target/python"), **environment}
    return run(sys.executable, "-c", code, env=settings, timeout=100)


def terrasight(*args):
    """Runs the command, and gives its summary with what it said on standard error."""
    done = run(COMMAND, *args, "--json")
    return {**json.loads(done.stdout), "stderr": done.stderr}


def measured(*args):
    """Runs the command, and gives its exit code, its messages and its peak memory in MB."""
    done = run("/usr/bin/time", "-f", "%M", COMMAND, *args, check=False, timeout=60)
    return done.returncode, done.stderr, int(done.stderr.split()[-1]) / 1024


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
    lines = [
        line for line in done.stderr.splitlines() if not line.startswith("terrasight: warning")
    ]
    assert (done.returncode, done.stdout, len(lines)) == (code, "", 1), done.stderr
    assert snapshot() == before
    return lines[0]


def compile_c(source, library=RELEASE, flags=(), include=ROOT / "include"):
    compiler = ["c++", "-std=c++11"] if source.suffix == ".cpp" else ["cc", "-std=c99"]
    program = Path.cwd() / source.stem
    links = [f"-L{library}", f"-Wl,-rpath,{library}", "-lterrasight", "-lm", "-pthread"]
    run(*compiler, "-O1", "-g", *STRICT, *flags, f"-I{include}", source, "-o", program, *links)
    return program


def table(lines, name="observers.csv"):
    Path(name).write_text("\n".join(lines) + "\n", encoding="utf-8")
    return name
