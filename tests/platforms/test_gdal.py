"""The command with a newer GDAL than Debian has. That build has no netCDF driver."""

import importlib.util
import os
import re
import sys
from pathlib import Path

from support import COMMAND, ROOT, run

FILE_TESTS = ["files", "formats", "ordinary_files", "overwriting", "observers", "index", "polygons", "tin"]


def assert_the_file_tests_pass(command, environment, *options):
    settings = "".join(f"export {name}='{value}'\n" for name, value in environment.items())
    Path("terrasight").write_text(f'#!/bin/sh\n{settings}exec {command} "$@"\n')
    os.chmod("terrasight", 0o755)
    tests = [ROOT / f"tests/hosts/test_{name}.py" for name in FILE_TESTS]
    own = {**os.environ, "TERRASIGHT_COMMAND": os.path.abspath("terrasight")}
    run(sys.executable, "-m", "pytest", "-q", "--tb=line", "-n", "2", *options, *tests, env=own)


def test_the_gdal_of_the_benchmark_in_place_of_the_systems(monkeypatch):
    package = Path(importlib.util.find_spec("pyogrio").origin).parent
    (library,) = package.with_name("pyogrio.libs").glob("libgdal*")
    Path(re.search(r"libgdal\.so\.\d+", run("ldd", COMMAND).stdout)[0]).symlink_to(library)
    environment = {
        "LD_LIBRARY_PATH": f"{Path.cwd()}:{library.parent}",
        "PROJ_DATA": package / "proj_data",
        "GDAL_DATA": package / "gdal_data",
    }
    monkeypatch.setenv("TERRASIGHT_LACKS", "netCDF")
    assert str(Path.cwd()) in run("ldd", COMMAND, env=environment).stdout
    assert_the_file_tests_pass(COMMAND, environment, "-k", "not netcdf and not dem.nc")
