"""Programs that were written against a release keep working. `test_c.py` has the same for C."""

import os
import shutil
import tarfile
from pathlib import Path

import interfaces
import pytest
from support import RELEASES, ROOT, run

FROZEN = ROOT / "tests/released"
MANIFEST = """
[package]
name = "released"
version = "0.1.0"
edition = "2024"

[features]
default = ["gdal"]
gdal = []

[dependencies]
terrasight = {{ path = "{root}" }}
{others}
"""


@pytest.mark.parametrize("host", ["command", "python", "grass", "qgis"])
def test_every_released_name_choice_and_default_stays_and_nothing_more_is_required(host, qgis):
    lists = {
        "command": interfaces.flags,
        "python": interfaces.keywords,
        "grass": interfaces.grass_options,
    }
    today = set(interfaces.qgis_parameters(qgis) if host == "qgis" else lists[host]())

    # A length in GRASS is text so that it can have a unit, and text takes every number.
    if host == "grass":
        today |= {line.replace(" string =", " float =") for line in today if "required" not in line}

    for release in RELEASES:
        released = set((FROZEN / release / f"{host}.txt").read_text().splitlines())
        assert len(released) > 50
        assert released - today == set()

        known = {line.split()[0] for line in released}
        added = {line for line in today - released if line.split()[0] in known}
        assert {line for line in added if line.endswith("required")} == set()


@pytest.mark.parametrize("release", RELEASES)
def test_the_released_command_and_tests_build_against_this_crate(release):
    # The sources are kept as an archive, so a copy of the project without its history has them too.
    with tarfile.open(FROZEN / release / "rust.tar.gz") as files:
        files.extractall()

    wanted = (
        "bytemuck",
        "clap",
        "ctrlc",
        "fastrand",
        "gdal",
        "geographiclib",
        "indicatif",
        "libc",
        "rayon",
        "log ",
        "parse-size",
        "proptest",
        "serde_json",
        "tempfile",
    )
    others = [
        line.replace(", optional = true", "")
        for line in (ROOT / "Cargo.toml").read_text().splitlines()
        if line.startswith(wanted) and "dep:" not in line and not line.startswith("clap =")
    ]
    # The released commands derive their flags, which today's does not.
    others.append('clap = { version = "4", features = ["derive", "wrap_help"] }')
    # With the same profiles and settings, the dependencies that the linter checked serve again.
    profiles = "".join((ROOT / "Cargo.toml").read_text().partition("[profile.")[1:])
    Path("Cargo.toml").write_text(MANIFEST.format(root=ROOT, others="\n".join(others)) + profiles)
    shutil.copy(ROOT / "Cargo.lock", ".")
    shutil.copytree(ROOT / ".cargo", ".cargo")
    run(
        "cargo",
        "check",
        "--release",
        "--all-targets",
        env={**os.environ, "CARGO_TARGET_DIR": str(ROOT / "target")},
    )
