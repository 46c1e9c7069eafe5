"""The plugin and the modules in the newest QGIS and GRASS of conda-forge."""

import os

from newest import assert_host_tests_pass, conda, wrap
from support import ROOT, run


def test_qgis():
    assert_host_tests_pass("-k", "qgis", TERRASIGHT_QGIS=str(conda("qgis")))


def test_grass_builds_the_modules_and_runs_them(tmp_path):
    grass, modules = conda("grass"), str(tmp_path / "modules")
    # The rest of that folder has a Python and a GDAL, which would hide the system's from the tests.
    wrap(
        grass / "bin/grass",
        {"PATH": f"{grass}/bin:{os.environ['PATH']}", "PROJ_DATA": grass / "share/proj"},
    )
    path = f"{tmp_path}:{os.environ['PATH']}"
    run("make", "-C", ROOT, "grass", f"MODULES={modules}", env={**os.environ, "PATH": path})
    assert str(grass) in run("ldd", f"{modules}/bin/r.terrasight").stdout
    assert_host_tests_pass("-k", "grass", PATH=path, TERRASIGHT_MODULES=modules)
