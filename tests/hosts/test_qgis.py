"""The plugin's ZIPs in real QGIS."""

import csv
import json
import os
import re
import zipfile
from pathlib import Path

import numpy as np
import pytest
from qgis_session import Profile
from support import ROOT, UTM, at, centre, hills, read, run, terrasight, viewshed, write

PLUGIN = ROOT / "plugin/qgis/terrasight_qgis"


def columns(path):
    with open(path, newline="") as file:
        rows = list(csv.DictReader(file))
    return {name: [float(row[name] or "nan") for row in rows] for name in rows[0]}


@pytest.mark.parametrize(
    "crs, transform",
    [("EPSG:32633", UTM), ("EPSG:4326", (15, 0.0005, 0, 45, 0, -0.0003)), ("EPSG:2264+6360", (2e6, 100, 0, 7e5, 0, -100)),
     ("EPSG:3857", (1e6, 60, 0, 8e6, 0, -60))],
)  # fmt: skip
def test_every_algorithm_gives_the_values_of_the_command(qgis, crs, transform):
    heights = hills().astype(np.int16)
    heights[7, 9] = -1
    dem, horizontal = write("dem.tif", heights, transform, crs, nodata=-1), crs.split("+")[0]
    Path("points.csv").write_text(
        "x,y,observ_hgt\n"
        + "".join(
            f"{at(*cell, transform)},{height}\n"
            for cell, height in [((60, 70), 40), ((20, 30), ""), ((99, 120), 5)]
        )
    )
    # No edge passes through the centre of a cell, which two versions of PROJ could put on different sides.
    ring = ", ".join(
        "{} {}".format(*centre(*corner, transform))
        for corner in [(9.5, 9.5), (9.5, 99.5), (69.5, 9.5), (9.5, 9.5)]
    )
    Path("area.csv").write_text(f'id,WKT\n1,"POLYGON(({ring}))"\n')
    for name in ["points", "area"]:
        run(
            "ogr2ogr",
            "-s_srs",
            horizontal,
            "-t_srs",
            "EPSG:3035",
            "-oo",
            "X_POSSIBLE_NAMES=x",
            "-oo",
            "Y_POSSIBLE_NAMES=y",
            f"{name}.gpkg",
            f"{name}.csv",
        )
    x, y, _ = run(
        "gdaltransform",
        "-s_srs",
        horizontal,
        "-t_srs",
        "EPSG:4326",
        input=at(60, 70, transform).replace(",", " "),
    ).stdout.split()
    point, here, crowd = (
        {"OBSERVER": f"{x},{y} [EPSG:4326]"},
        ["--at", at(60, 70, transform)],
        {"OBSERVERS": "points.gpkg"},
    )
    jobs = [
        ("viewshed", ".tif", {**point, "TARGET_HEIGHT": 2, "MAX_DISTANCE": 1500}, [*here, "--target-height", 2, "--max-distance", 1500]),
        ("viewshed", ".img", {**point, "OUTPUT_TYPE": 2, "AZIMUTH_FROM": 300, "AZIMUTH_TO": 90, "MODEL": 2, "CURVATURE": 2, "MEMORY": 1},
         [*here, "--output", "height-needed", "--azimuth", "300,90", "--model", "layers", "--no-curvature"]),
        ("total", ".tif", {"SECTORS": 24, "OUTPUT_TYPE": 1, "MAX_DISTANCE": 900}, ["--sectors", 24, "--output", "share", "--max-distance", 900]),
        ("cumulative", ".tif", {**crowd, "TABLE": "table.csv"}, []),
        ("cumulative", ".tif", {**crowd, "OUTPUT_TYPE": 1, "FALLOFF": "fuzzy:300,900", "SNAP_HIGHEST": 90, "BY_FEATURE": True, "AREA": "area.gpkg"},
         ["--falloff", "fuzzy:300,900", "--snap-highest", 90, "--by-feature", "--area", "area.gpkg"]),
        ("viewshed", ".tif", {**point, "OUTPUT_TYPE": 7, "FREQUENCY": "2.4GHz"}, [*here, "--output", "height-for-fresnel", "--frequency", 2400]),
        ("sky", ".tif", {"MAX_DISTANCE": 900, "AREA": "area.gpkg"}, ["--max-distance", 900, "--area", "area.gpkg"]),
        ("sky", ".tif", {"OUTPUT_TYPE": 1, "BEARING": "10,200"}, ["--output", "horizon", "--bearing", "10,200"]),
        ("sky", ".tif", {"OUTPUT_TYPE": 5, "DATES": "2026-12-21"}, ["--output", "sun-hours", "--dates", "2026-12-21"]),
        ("intervisibility", ".csv", crowd, []),
        ("horizon", ".csv", {**point, "STEP": 10}, [*here, "--step", 10]),
        ("site", ".csv", {"TOWERS": 3, "AREA": "area.gpkg"}, ["--towers", 3, "--area", "area.gpkg"]),
        ("site", ".csv", {"COVERAGE": 0.1, "CANDIDATES": "points.gpkg"}, ["--coverage", 0.1, "--candidates", "points.gpkg"]),
    ]  # fmt: skip
    calls = [
        (name, {"INPUT": dem, "OUTPUT": os.path.abspath(f"{i}{suffix}"), **parameters})
        for i, (name, suffix, parameters, _) in enumerate(jobs)
    ]
    qgis.script(f"result = [run(name, **parameters) for name, parameters in {calls!r}]")
    for i, (name, suffix, parameters, options) in enumerate(jobs):
        terrasight(
            name,
            dem,
            *(["points.gpkg"] if "OBSERVERS" in parameters else []),
            f"expected{suffix}",
            "--overwrite",
            *options,
        )
        if suffix == ".csv":
            found, expected = columns(f"{i}.csv"), columns("expected.csv")
            assert list(found) == list(expected)
            np.testing.assert_allclose(
                list(found.values()), list(expected.values()), rtol=1e-9, atol=1e-5, err_msg=name
            )
        else:
            np.testing.assert_allclose(
                read(f"{i}{suffix}"), read(f"expected{suffix}"), rtol=1e-6, err_msg=name
            )
    assert len(columns("table.csv")["area"]) == 3


def test_it_works_alone_in_a_model_in_qgis_process_and_with_fatal_warnings(qgis):
    dem = write("dem.tif", np.zeros((11, 11), np.float32))
    script = f"""
import warnings, numpy
from qgis.core import *
parameters = dict(INPUT={dem!r}, OBSERVER={at(5, 5)!r})
step = QgsProcessingModelChildAlgorithm("terrasight:viewshed")
step.setChildId("step")
for name, value in {{**parameters, "OUTPUT": "model.tif"}}.items():
    step.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
output = QgsProcessingModelOutput("seen")
output.setChildId("step")
output.setChildOutputName("OUTPUT")
step.setModelOutputs({{"seen": output}})
model = QgsProcessingModelAlgorithm("model")
model.addChildAlgorithm(step)
model.updateDestinationParameters()
processing.run(model, {{"step:seen": "model.tif"}})
run("viewshed", **parameters, OUTPUT="alone.tif")
numpy.seterr(all="raise")
warnings.simplefilter("error")
feedback = QgsProcessingFeedback()
run("viewshed", feedback, **parameters, OUTPUT="strict.tif")
result = feedback.textLog()"""
    assert "arning" not in qgis.script(script)
    qgis.process(
        "run",
        "terrasight:viewshed",
        "--",
        f"INPUT={dem}",
        f"OBSERVER={at(5, 5)}",
        "OUTPUT=process.tif",
    )
    assert [read(f"{name}.tif").sum() for name in ["alone", "model", "strict", "process"]] == [
        121
    ] * 4


def test_what_the_user_has_set_on_a_layer_counts_and_outputs_load_styled(qgis):
    dem = write("dem.tif", hills(), crs=None)
    Path("points.geojson").write_text(
        json.dumps({"type": "MultiPoint", "coordinates": [centre(60, 70), centre(9, 9)]})
    )
    script = f"""
from qgis.core import *
layer, points = QgsRasterLayer({dem!r}), QgsVectorLayer("points.geojson")
for one in [layer, points]:
    one.setCrs(QgsCoordinateReferenceSystem("EPSG:32633"))
layer.dataProvider().setUserNoDataValue(1, [QgsRasterRange(300, 300)])
run("viewshed", INPUT=layer, OBSERVER={at(60, 70)!r}, OUTPUT="set.tif")
result = []
for name, more in dict(cumulative={{"OBSERVERS": points}}, total={{"SECTORS": 8}}, intervisibility={{"OBSERVERS": points}}, site={{"TOWERS": 1}}).items():
    processing.runAndLoadResults("terrasight:" + name, dict(INPUT=layer, OUTPUT="TEMPORARY_OUTPUT", **more))
result = sorted(loaded.renderer().type() for loaded in QgsProject.instance().mapLayers().values())"""
    assert qgis.script(script) == [
        "categorizedSymbol",
        "singleSymbol",
        "singlebandpseudocolor",
        "singlebandpseudocolor",
    ]
    np.testing.assert_array_equal(
        read("set.tif"), viewshed(write("same.tif", hills(), nodata=300), "--at", at(60, 70))
    )


def test_each_failure_says_what_to_do_and_cancel_leaves_no_output(qgis, dem):
    write("picture.tif", np.zeros((3, 9, 9), np.uint8))
    Path("cut.tif").write_bytes(dem.read_bytes()[:30000])
    before = set(os.listdir())
    script = f"""
from qgis.core import *
common = dict(INPUT={str(dem)!r}, OUTPUT="out.tif")
web = QgsRasterLayer("type=xyz&url=file:///tiles/%7Bz%7D/%7Bx%7D/%7By%7D.png", "streets", "wms")
masts = QgsVectorLayer("Point?crs=EPSG:32633&field=id:string&field=radius:string", "masts", "memory")
result = [failure("viewshed", **common, OBSERVER="1,2"), failure("cumulative", **common, OBSERVERS=masts)]
result += [failure("viewshed", INPUT=layer, OBSERVER={at(1, 1)!r}, OUTPUT="out.tif") for layer in [web, "picture.tif", "cut.tif"]]
mast = QgsFeature(masts.fields())
mast.setAttributes(["M1", "far"])
mast.setGeometry(QgsGeometry.fromPointXY(QgsPointXY({at(1, 1)})))
masts.dataProvider().addFeature(mast)
result.append(failure("cumulative", **common, OBSERVERS=masts))
for name, more in dict(total={{}}, site={{"TOWERS": 2, "OUTPUT": "out.gpkg"}}).items():
    feedback = QgsProcessingFeedback()
    feedback.progressChanged.connect(lambda percent: percent > 5 and feedback.cancel())
    run(name, feedback, **{{**common, **more}})"""
    messages = qgis.script(script)
    parts = [
        "click a point on the terrain",
        "add at least one point",
        "choose an elevation raster",
        "choose an elevation raster",
        "truncated",
        '(id M1): the field radius has the value "far"',
    ]
    assert all(part in message for part, message in zip(parts, messages, strict=True)), messages
    assert {
        name
        for name in set(os.listdir()) - before
        if not name.endswith(".aux.xml") or name.startswith("out")
    } == set()


def test_the_pure_zip_finds_an_installed_engine_or_says_how_to_get_one(tmp_path, dem):
    pure = Profile(tmp_path / "profile", "terrasight-qgis-pure.zip").install()
    assert not [name for name in zipfile.ZipFile(pure.archive).namelist() if name.endswith(".so")]
    Path("old.c").write_text("unsigned terrasight_api_level(void) { return 0; }")
    run("cc", "-shared", "old.c", "-o", "old.so")
    script = (
        f"result = failure('viewshed', INPUT={str(dem)!r}, OBSERVER={at(1, 1)!r}, OUTPUT='out.tif')"
    )
    assert re.search("not found.*pip install", pure.script(script))
    assert re.search(
        "older than this package.*pip install",
        pure.script(script, TERRASIGHT_LIBRARY=os.path.abspath("old.so")),
    )
    assert (
        pure.script(script, PYTHONPATH=f"{pure.environment['PYTHONPATH']}:{ROOT}/target/python")
        == "no error"
    )


def test_a_system_without_an_engine_in_the_zip_is_told_what_to_do(tmp_path, dem):
    profile = Profile(tmp_path / "profile").install()
    (engine,) = profile.plugins.glob("*/terrasight/engines/*")
    engine.rename(engine.with_name("linux-riscv64"))
    message = profile.script(
        f"result = failure('viewshed', INPUT={str(dem)!r}, OBSERVER={at(1, 1)!r}, OUTPUT='o.tif')"
    )
    assert re.search(f"engines for linux-riscv64, but none for {engine.name}.*pip install", message)


def test_the_library_is_not_loaded_at_start_up_and_every_algorithm_has_help(qgis):
    script = """
algorithms = QgsApplication.processingRegistry().providerById("terrasight").algorithms()
result = ["libterrasight" in open("/proc/self/maps").read(), sorted(a.name() for a in algorithms if len(a.shortHelpString()) > 200 and not a.icon().isNull())]"""
    assert qgis.script(script) == [
        False,
        [
            "cumulative",
            "horizon",
            "intervisibility",
            "prepare",
            "site",
            "sky",
            "tin",
            "total",
            "viewshed",
            "wireline",
            "ztv",
        ],
    ]


def test_the_source_suits_qt_6():
    source = "\n".join(path.read_text() for path in PLUGIN.rglob("*.py"))
    assert not re.search(r"PyQt[56]", source)
    # A capitalised member straight on a Qt or QGIS class is an unscoped enum, unless it is a nested class.
    members = set(re.findall(r"\b(?:Qt|Qgis|Q[A-Z]\w+|Qgs\w+)\.([A-Z]\w+)\b(?![.(])", source))
    assert members <= {"QGIS_VERSION_INT", "Type", "SourceType", "Behavior", "Filter"}
    assert all(
        line in (PLUGIN / "metadata.txt").read_text()
        for line in ["qgisMaximumVersion=4.99", "hasProcessingProvider=yes"]
    )


def test_a_new_user_installs_the_zip_clicks_the_map_and_sees_a_styled_viewshed(tmp_path):
    dem = ROOT / "target/demo/terrain.asc"
    run(
        "gdal_translate",
        "-a_srs",
        "EPSG:32633",
        "-a_ullr",
        500000,
        5024000,
        536000,
        5000000,
        dem,
        "terrain.tif",
    )
    report = Profile(tmp_path / "profile").desktop(
        "desktop.py", DEM=os.path.abspath("terrain.tif"), POINT="[521795, 5008385]"
    )
    assert (report["name"], report["classes"]) == ("Viewshed", [1])
    np.testing.assert_array_equal(
        read(report["source"]),
        viewshed("terrain.tif", "--at", report["observer"].split()[0], "--observer-height", 100),
    )
    red, _, blue = read("screenshot.png")[:3].astype(int)
    assert (red - blue > 100).sum() > 3000
