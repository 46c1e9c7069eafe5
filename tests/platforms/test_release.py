"""What is published: the QGIS ZIP, and the workflow that makes it."""

import configparser
import json
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from newest import conda
from qgis_session import Profile
from support import ROOT, at, hills, read, run, viewshed, write

DIST, TOOLS = ROOT / "target/dist", ROOT / "target/platforms/venv/bin"
ZIP = DIST / "terrasight-qgis.zip"


@pytest.fixture
def plugin():
    zipfile.ZipFile(ZIP).extractall()
    return Path("terrasight_qgis")


def test_the_one_zip_has_three_engines_and_qgis_picks_its_own(plugin, tmp_path):
    engines = sorted(path.parent.name for path in plugin.glob("terrasight/engines/*/*"))
    assert engines == ["linux-aarch64", "linux-x86_64", "windows-x86_64"]
    dem = write("dem.tif", hills())
    Profile(tmp_path / "profile", ZIP).install().process(
        "run",
        "terrasight:viewshed",
        "--",
        f"INPUT={dem}",
        f"OBSERVER={at(60, 70)}",
        f"OUTPUT={tmp_path}/seen.tif",
    )
    assert (read("seen.tif") == viewshed(dem, "--at", at(60, 70))).all()


def test_bandit_and_detect_secrets_find_nothing(plugin):
    report = json.loads(run(TOOLS / "bandit", "-q", "-r", "-f", "json", plugin, check=False).stdout)
    assert report["metrics"]["_totals"]["loc"] > 1000 and report["results"] == []
    assert (
        json.loads(run(TOOLS / "detect-secrets", "scan", "--all-files", plugin).stdout)["results"]
        == {}
    )


def test_the_zip_for_the_plugin_repository_follows_its_rules():
    contacts = {
        name: f"https://example.org/{name}" for name in ["homepage", "repository", "tracker"]
    }
    options = [
        f"--{name}={value}" for name, value in {**contacts, "email": "plugin@example.org"}.items()
    ]
    run(TOOLS / "python", ROOT / "plugin/qgis/package.py", *DIST.glob("*.whl"), ".", *options)
    archive, metadata = zipfile.ZipFile("terrasight-qgis-pure.zip"), configparser.ConfigParser()
    metadata.read_string(archive.read("terrasight_qgis/metadata.txt").decode())
    required = [
        "name",
        "description",
        "about",
        "version",
        "qgisMinimumVersion",
        "author",
        "email",
        *contacts,
    ]
    assert (
        all(metadata["general"][key] for key in required)
        and "supportsQt6" not in metadata["general"]
    )
    names = archive.namelist()
    assert {
        f"terrasight_qgis/{name}"
        for name in ["__init__.py", "LICENSE", metadata["general"]["icon"]]
    } <= {*names}
    assert all(
        re.fullmatch(r"terrasight_qgis/(LICENSE|[\w/]+\.(py|pyi|typed|txt|svg|json))", name)
        for name in names
    )
    assert Path(archive.filename).stat().st_size < 25e6


def test_every_qt_name_of_the_plugin_exists_in_pyqt6(plugin):
    report = run(TOOLS / "python", Path(__file__).with_name("qt_names.py"), plugin).stdout
    assert re.fullmatch(r"\d{2,} names\n", report), report


def test_actionlint_accepts_the_workflow():
    program = shutil.which("actionlint") or conda("actionlint") / "bin/actionlint"
    run(program, *(ROOT / ".github/workflows").glob("*.yml"))
