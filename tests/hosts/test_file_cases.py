"""The command, Python and QGIS give the same results, warnings and refusals for every file case."""

import json
import logging
import os
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pytest
import terrasight as ts
from file_cases import CASES
from osgeo import gdal, ogr
from support import COMMAND, run

QGIS_FILES = {
    "prepare": ["INPUT"],
    "cumulative": ["INPUT", "OBSERVERS", "OUTPUT"],
    "intervisibility": ["INPUT", "OBSERVERS", "OUTPUT"],
}
QGIS_SCRIPT = """
result = []
for folder, name, parameters in json.load(open("jobs.json")):
    os.chdir(folder)
    feedback = Listener()
    error = failure(name, feedback=feedback, **parameters)
    warnings = [line[9:] for line in feedback.lines if line.startswith("warning: ")]
    result.append([warnings, "" if error == "no error" else error])
"""


@dataclass
class Outcome:
    warnings: list
    error: str


def by_command(job, files):
    flags = [] if job.name == "prepare" else ["--overwrite"]
    for name, value in job.options.items():
        for one in value if isinstance(value, list) else [value]:
            text = ",".join(map(str, one)) if isinstance(one, tuple) else one
            flags.append(f"--{name.replace('_', '-')}={text}")

    done = run(COMMAND, job.name, *files, *flags, check=False)
    warnings = re.findall("terrasight: warning: (.*)", done.stderr)
    error = (
        re.sub("^terrasight: (error: )?", "", done.stderr.splitlines()[-1])
        if done.returncode
        else ""
    )
    return Outcome(warnings, error)


def by_python(job):
    warnings = []

    def log(level, message):
        if level >= logging.WARNING:
            warnings.append(message)

    overwrite = {} if job.name == "prepare" else {"overwrite": True}
    try:
        ts.run(job.name, *job.files, **job.options, **overwrite, log=log)
    except ts.Error as error:
        return Outcome(warnings, str(error))
    return Outcome(warnings, "")


def qgis_parameters(job):
    parameters = dict(zip(QGIS_FILES.get(job.name, ["INPUT", "OUTPUT"]), job.files))

    for name, value in job.options.items():
        if name == "at":
            parameters["OBSERVER"] = "{!r},{!r}".format(*value)
        elif name == "output":
            parameters["OUTPUT_TYPE"] = {"visible": 0, "height-needed": 2}[value]
        elif name == "azimuth":
            parameters["AZIMUTH_FROM"], parameters["AZIMUTH_TO"] = value
        elif name == "cover":
            parameters["COVER"] = [cover.split(":")[0] for cover in value]
            parameters["COVER_HEIGHT"] = float(value[0].split(":")[1])
        elif name == "co":
            parameters["CREATION_OPTIONS"] = "|".join(value)
        else:
            parameters["OUTPUT" if name == "index" else name.upper()] = value
    return parameters


def files_in(folder):
    """The content of each file, but for those that QGIS keeps beside any layer that it opens."""
    paths = [path for path in folder.rglob("*") if path.is_file()]
    return {
        path: path.read_bytes()
        for path in paths
        if not path.name.endswith((".aux.xml", "-wal", "-shm"))
    }


def prepared(folder, name):
    """Saves the files of a case in a new folder and goes there."""
    folder.mkdir()
    os.chdir(folder)
    return CASES[name]()


@pytest.fixture(scope="module")
def from_qgis(qgis, tmp_path_factory):
    """For each case: its folder, the files before the job, and the outcome. One QGIS runs them all."""
    root, start = tmp_path_factory.mktemp("cases"), os.getcwd()
    folders = [root / str(number) for number in range(len(CASES))]
    jobs = [prepared(folder, name) for folder, name in zip(folders, CASES)]
    before = [files_in(folder) for folder in folders]

    os.chdir(root)
    calls = [[str(folder), job.name, qgis_parameters(job)] for folder, job in zip(folders, jobs)]
    Path("jobs.json").write_text(json.dumps(calls))
    outcomes = [Outcome(*outcome) for outcome in qgis.script(QGIS_SCRIPT)]

    os.chdir(start)
    return dict(zip(CASES, zip(folders, before, outcomes)))


def cause(message):
    """A message without what a host words in its own way: the remedy, GDAL's reason, and the
    extension, which the name of a layer in QGIS lacks."""
    said = re.split(r"; |, or |: (?:give|pass|set) ", message)[0].rstrip(".").lower()
    if said.startswith(("cannot read", "cannot open")):
        said = said.split(": ")[0]
    return re.sub(r"\.[a-z]{2,4}\b", "", said)


def content(path):
    """The cells of a raster or the records of a table, and all that describes them."""
    dataset = gdal.OpenEx(str(path), gdal.OF_VECTOR if str(path).endswith(".csv") else 0)

    if dataset.RasterCount:
        band, colours = dataset.GetRasterBand(1), dataset.GetRasterBand(1).GetColorTable()
        described = {
            "transform": [f"{term:.12g}" for term in dataset.GetGeoTransform()],
            "crs": dataset.GetSpatialRef() and dataset.GetSpatialRef().ExportToProj4(),
            "metadata": {
                key: value
                for key, value in dataset.GetMetadata().items()
                if not key.endswith(("#history", "#GDAL"))
            },
            "band": [
                band.DataType,
                str(band.GetNoDataValue()),
                band.GetDescription(),
                band.GetUnitType(),
            ],
            "colours": colours and [colours.GetColorEntry(i) for i in range(colours.GetCount())],
        }
        return band.ReadAsArray(), described

    table = dataset.GetLayer(0)
    records = [(feature.items(), str(feature.GetGeometryRef())) for feature in table]
    described = {
        "columns": [(field.name, field.GetTypeName()) for field in table.schema],
        "shape": ogr.GeometryTypeToName(table.GetGeomType()),
        "crs": table.GetSpatialRef() and table.GetSpatialRef().ExportToProj4(),
    }
    return records, described


def assert_as_the_case_says(job, outcome, folder, before):
    if job.refusal:
        assert re.search(f"(?i){job.refusal}", outcome.error), outcome
        assert files_in(folder) == before
    else:
        assert outcome.error == ""
        assert bool(outcome.warnings) == bool(job.warning), outcome
        assert re.search(job.warning, "\n".join(outcome.warnings)), outcome


def assert_as_the_command(name, tmp_path, folder, before, outcome):
    job = prepared(tmp_path / "command", name)
    own_before = files_in(Path.cwd())
    expected = by_command(job, job.files)

    assert_as_the_case_says(job, expected, Path.cwd(), own_before)
    assert_as_the_case_says(job, outcome, folder, before)
    assert not re.search(r"[ (]--\w", " ".join([*outcome.warnings, outcome.error]))
    assert cause(outcome.error) == cause(expected.error)
    if job.refusal:
        return

    assert list(map(cause, outcome.warnings)) == list(map(cause, expected.warnings))
    found, described = content(folder / job.files[-1])
    right, rightly_described = content(job.files[-1])
    np.testing.assert_equal(found, right)
    assert described == rightly_described

    if job.same_as:
        plain = f"from-plain{Path(job.files[-1]).suffix}"
        assert by_command(job, [*job.same_as, plain]).error == ""
        if isinstance(found, np.ndarray):
            np.testing.assert_allclose(found, content(plain)[0], atol=1e-3)
        else:
            assert found == content(plain)[0]


@pytest.mark.parametrize("name", CASES)
def test_python_does_as_the_command(name, tmp_path):
    folder = tmp_path / "python"
    job = prepared(folder, name)
    before = files_in(folder)

    assert_as_the_command(name, tmp_path, folder, before, by_python(job))


@pytest.mark.xdist_group("file_cases")
@pytest.mark.parametrize("name", CASES)
def test_processing_does_as_the_command(name, tmp_path, qgis, from_qgis):
    assert_as_the_command(name, tmp_path, *from_qgis[name])
