"""terrasight.hpp and the radio example, against the installed engine."""

import os
import re
import shutil
from pathlib import Path

import pytest
from support import RELEASE, ROOT, STRICT, centre, compile_c, layer, point, records, run, terrasight

SANITIZED = [*STRICT, "-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
EXAMPLE = ROOT / "examples/radio_link"
MAST, FAR = (20, 20), (100, 60)


@pytest.fixture
def prefix():
    run("make", "-C", ROOT, "--old-file", "engine", "install-engine", f"PREFIX={Path.cwd()}/prefix")
    return Path.cwd() / "prefix"


def assert_plans_like_the_command(program, terrain):
    printed = run(program, terrain, *centre(*MAST), 30, *centre(*FAR), "2.4GHz").stdout

    ends = [layer(f"{cell[0]}.gpkg", [(point(*cell), {})]) for cell in [MAST, FAR]]
    options = ["--observer-height", 30, "--frequency", 2400, "--refraction", 0.25]
    terrasight("intervisibility", "dem.tif", ends[0], "link.gpkg", "--targets", ends[1], *options)
    (link,) = records("link.gpkg")

    heights = re.search(r"needs (\S+) m for a line of sight, and (\S+) m", printed).groups()
    assert list(map(float, heights)) == pytest.approx(
        [link["height_needed"], link["height_for_fresnel"]], abs=0.02
    )
    assert "with 0.60 of the zone clear" in printed


def test_a_cmake_project_builds_the_example_against_the_engine(prefix, dem):
    shutil.copytree(EXAMPLE, "project")
    run(
        "cmake",
        "-S",
        "project",
        "-B",
        "build",
        f"-DCMAKE_PREFIX_PATH={prefix}",
        f"-DCMAKE_CXX_FLAGS={' '.join(SANITIZED)}",
    )
    run("cmake", "--build", "build")
    run("gdal_translate", dem, "dem.asc")

    assert "gdal" not in run("ldd", "build/radio_link").stdout
    assert_plans_like_the_command("build/radio_link", "dem.asc")


def test_with_gdal_the_example_opens_any_file(dem):
    program = compile_c(EXAMPLE / "radio_link.cpp", RELEASE, ["-std=c++17", "-O0"])

    assert_plans_like_the_command(program, dem)
    assert "missing.tif" in run(program, "missing.tif", *[1] * 6, check=False).stderr


def test_the_wrapper_is_clean_under_the_sanitizers_when_callbacks_throw(prefix):
    environment = {**os.environ, "PKG_CONFIG_PATH": str(prefix / "lib/pkgconfig")}
    flags = run(
        "pkg-config", "--cflags", "--libs", "terrasight-engine", env=environment
    ).stdout.split()

    run(
        "c++", "-std=c++17", *SANITIZED, ROOT / "tests/hosts/c/wrapper.cpp", *flags, "-o", "wrapper"
    )
    assert run("./wrapper").stderr == ""
