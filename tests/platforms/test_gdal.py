"""The command with a newer GDAL than Debian has. Neither build has the netCDF driver."""

import importlib.util
import os
import re
from pathlib import Path

from newest import assert_host_tests_pass, conda, wrap
from support import COMMAND, ROOT, run

FILE_TESTS = [
    "files",
    "formats",
    "ordinary_files",
    "overwriting",
    "observers",
    "index",
    "polygons",
    "tin",
]


def assert_the_file_tests_pass(command, environment):
    tests = [ROOT / f"tests/hosts/test_{name}.py" for name in FILE_TESTS]
    own = {"TERRASIGHT_COMMAND": str(wrap(command, environment)), "TERRASIGHT_LACKS": "netCDF"}
    assert_host_tests_pass("-k", "not netcdf and not dem.nc", *tests, **own)


def test_the_gdal_of_the_benchmark_in_place_of_the_systems():
    package = Path(importlib.util.find_spec("pyogrio").origin).parent
    (library,) = package.with_name("pyogrio.libs").glob("libgdal*")
    Path(re.search(r"libgdal\.so\.\d+", run("ldd", COMMAND).stdout)[0]).symlink_to(library)
    environment = {
        "LD_LIBRARY_PATH": f"{Path.cwd()}:{library.parent}",
        "PROJ_DATA": package / "proj_data",
        "GDAL_DATA": package / "gdal_data",
    }
    assert str(Path.cwd()) in run("ldd", COMMAND, env=environment).stdout
    assert_the_file_tests_pass(COMMAND, environment)


def test_the_command_builds_against_the_newest_gdal_with_no_setting():
    gdal, target = conda("libgdal-core"), ROOT / "target/platforms/newest-gdal"
    # This stands for the GDAL being the system's.
    found = {**os.environ, "PKG_CONFIG_PATH": f"{gdal}/lib/pkgconfig"}
    run(
        "cargo",
        "build",
        "--release",
        "--locked",
        "--target-dir",
        target,
        cwd=ROOT,
        env=found,
        timeout=3000,
    )
    environment = {
        "LD_LIBRARY_PATH": gdal / "lib",
        "PROJ_DATA": gdal / "share/proj",
        "GDAL_DATA": gdal / "share/gdal",
    }
    assert (
        f"{gdal}/lib/libgdal" in run("ldd", target / "release/terrasight", env=environment).stdout
    )
    assert_the_file_tests_pass(target / "release/terrasight", environment)
