"""A whole study: its maps against single viewsheds, and its tables against its maps."""

import csv
import hashlib
import json
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
import terrasight as package
from osgeo import gdal, ogr
from qgis_session import Profile
from support import (
    RELEASE,
    UTM,
    at,
    centre,
    hills,
    layer,
    point,
    records,
    refused,
    run,
    table,
    terrasight,
    values,
    write,
)

RADIUS = 1100
#: The row, the column, the tip and the hub of each proposed structure.
PROPOSED = [(55.2, 60.3, 40, 25), (62.4, 75.1, 30, 20), (70.3, 66.8, 25, None)]
OTHERS = {"Old": [(20.1, 30.2), (5.5, 8.5)], "New": [(100.2, 110.4)]}
VIEWPOINTS = [(40, 50), (80, 90)]
COVER = ["--cover", "woods.gpkg:12"]
STUDY = ["dem.tif", "turbines.csv", "study", "--radius", RADIUS]
MORE = [*COVER, "--other", "others.csv", "--group", "farm", "--viewpoints", "views.csv"]
MORE += ["--receptors", "park.gpkg", "--receptors", "road.gpkg", "--receptors", "houses.csv"]


def corners(*cells):
    return ",".join("{} {}".format(*centre(row - 0.5, col - 0.5)) for row, col in cells)


def box(top, left, bottom, right):
    ring = corners((top, left), (top, right), (bottom, right), (bottom, left), (top, left))
    return f"POLYGON(({ring}))"


@pytest.fixture
def files():
    write("dem.tif", hills())
    rows = [f"T{i},{at(r, c)},{tip},{hub or ''}" for i, (r, c, tip, hub) in enumerate(PROPOSED)]
    table(["Name,x,y,Tip (m),Hub (m)", *rows], "turbines.csv")

    rows = [f"{farm},{at(*cell)},60" for farm, cells in OTHERS.items() for cell in cells]
    table(["farm,x,y,TipHeight", *rows], "others.csv")
    table(["name,x,y", *(f"V{i},{at(*cell)}" for i, cell in enumerate(VIEWPOINTS))], "views.csv")
    table(["name,x,y", f"Farm,{at(50, 50)}", f"Farm,{at(75, 80)}", f"Far,{at(1, 1)}"], "houses.csv")

    layer("woods.gpkg", [(box(45, 70, 52, 90), {})])
    layer("park.gpkg", [(box(30, 40, 70, 80), {"name": "Park"})])
    layer("road.gpkg", [(f"LINESTRING({corners((58.5, 0), (58.5, 150))})", {"name": "A9"})])


def single(row, col, height, *options):
    eyes = ["--observer-height", height, "--target-height", 2, "--full-extent", "--overwrite"]
    terrasight("viewshed", "dem.tif", "one.tif", "--at", at(row, col), *eyes, *options)
    return values("one.tif")


def on_whole_grid(path):
    """A map of the study, with NaN around it."""
    cells = values(path)
    x, _, _, y, _, _ = gdal.Open(path).GetGeoTransform()
    top, left = round((UTM[3] - y) / 30), round((x - UTM[0]) / 30)

    whole = np.full((120, 150), np.nan)
    whole[top : top + cells.shape[0], left : left + cells.shape[1]] = cells
    return whole


def rows_of(path):
    with open(path, encoding="utf-8") as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("model, memory", [("geodesic", "1G"), ("gridlines", "2M")])
def test_the_maps_are_those_of_single_viewsheds(files, model, memory):
    method = ["--model", model]
    terrasight("ztv", *STUDY, *MORE, *method, "--memory", memory, "--maps", "visible-height")

    def near(cells):
        limit = [*method, "--max-distance", RADIUS]
        return np.any([~np.isnan(single(row, col, 2, *limit)) for row, col, *_ in cells], axis=0)

    def seen(column, *more):
        own = [one for one in PROPOSED if one[column]]
        return [single(*one[:2], one[column], *method, *more) for one in own]

    tips = sum(seen(2))
    farms = 1 * (tips > 0)
    for bit, cells in enumerate(OTHERS.values(), 1):
        farms += 2**bit * (near(cells) & (sum(single(*cell, 60, *method) for cell in cells) > 0))

    area = near(PROPOSED)
    expected = {
        "tips": tips,
        "hubs": sum(seen(3)),
        "hubs-screened": sum(seen(3, *COVER)),
        "tips-screened": sum(seen(2, *COVER)),
        "visible-height": np.max(seen(2, "--output", "visible-height"), axis=0),
        "farms": farms,
    }
    for name, cells in expected.items():
        made = on_whole_grid(f"study/{name}.tif")
        np.testing.assert_array_equal(made, np.where(area, cells, np.nan), name)
    assert {1, 3, 4, 5} <= set(farms[area])


def test_the_tables_are_sums_over_the_maps(files):
    terrasight("ztv", *STUDY, *MORE, "--bands", 2)
    rows = rows_of("study/receptors.csv")

    weights = {name: np.zeros((120, 150)) for name in ["study area", "Park", "A9", "Farm", "Far"]}
    weights["study area"][:] = weights["Park"][30:70, 40:80] = 900
    weights["A9"][58] = 30
    weights["Farm"][[50, 75], [50, 80]] = 1
    assert list(dict.fromkeys(row["receptor"] for row in rows)) == list(weights)

    classes = {"0": [0], "1 to 2": [1, 2], "3": [3], "none": [0], "proposed only": [1]}
    classes.update({"others only": [2, 4, 6], "both": [3, 5, 7]})
    for row in rows:
        cells, weight = on_whole_grid(f"study/{row['map']}.tif"), weights[row["receptor"]]
        amount, whole = (
            weight[np.isin(cells, classes[row["class"]])].sum(),
            weight[cells >= 0].sum(),
        )
        assert float(row["amount"]) == pytest.approx(amount)
        assert float(row["share"] or 0) * whole == pytest.approx(amount, abs=1e-6 * whole)

    tips = on_whole_grid("study/tips.tif")
    stretches = records("study/routes.gpkg")
    assert sum(one["length"] for one in stretches) == pytest.approx(30 * (tips[58] >= 0).sum())
    for one in stretches:
        passed = tips[58, round(one["start"] / 30) : round(one["end"] / 30)]
        assert np.isin(passed, classes[one["tips"]]).all()

    schedule = rows_of("study/viewpoints.csv")
    for index, cell in enumerate(VIEWPOINTS):
        for name in ["tip_visible", "hub_visible", "tip_visible_screened"]:
            seen = sum(int(row[name] or 0) for row in schedule[3 * index : 3 * index + 3])
            stem = name.replace("_visible", "s").replace("_", "-")
            assert seen == on_whole_grid(f"study/{stem}.tif")[cell]


def contents(folder):
    """The bytes of the files that every host writes alike, and the cells of the maps."""
    kept = [path for path in Path(folder).rglob("*") if path.suffix in [".csv", ".svg", ".qml"]]
    maps = {path.name: values(path).tobytes() for path in Path(folder).glob("*.tif")}
    return {**{path.name: path.read_bytes() for path in kept}, **maps}


def test_the_recorded_command_python_and_qgis_give_the_same_files(files, qgis):
    terrasight("ztv", *STUDY, *MORE)
    first = contents("study")

    method = json.loads(Path("study/method.json").read_text())
    assert method["inputs"][0]["sha256"] == hashlib.sha256(Path("dem.tif").read_bytes()).hexdigest()
    assert (method["inputs"][0]["cell_size"], method["settings"]["model"]) == ([30, 30], "geodesic")
    os.remove("study/tips.tif")
    run("sh", "-c", method["command"], env={**os.environ, "PATH": f"{RELEASE}:/bin"})

    layers = {"other": ["others.csv"], "receptors": ["park.gpkg", "road.gpkg", "houses.csv"]}
    options = {"radius": RADIUS, "group": "farm", "viewpoints": "views.csv", **layers}
    package.ztv("dem.tif", "turbines.csv", "python", cover="woods.gpkg:12", **options)

    capitals = {name.upper(): value for name, value in options.items()}
    capitals.update(INPUT="dem.tif", STRUCTURES="turbines.csv", TIP_FIELD="Tip (m)")
    capitals.update(COVER=["woods.gpkg"], COVER_HEIGHT=12, OUTPUT=os.path.abspath("qgis"))
    qgis.script(f"result = run('ztv', **{capitals!r})")

    assert len(first) > 15
    for folder in ["study", "python", "qgis"]:
        assert contents(folder) == first, folder


@pytest.mark.parametrize(
    "lines, cause",
    [
        (["name,x,y,height", "A,{},90"], "no column of tip heights.*--tip"),
        (["name,x,y,tip,hub", "A,{},90,60", "B,{},90,95"], r"line 3 \(B\): the hub.*swap"),
        (["name,x,y,tip", "A,{},90", "B,1,2,90"], r"line 3 \(B\).*off the terrain.*check"),
        (["name,x,y,tip", "A,{},90", "B,,,90"], r"line 3 \(B\) has no coordinates"),
        (["name,x,y,tip", "A,{},"], r"line 2 \(A\): the tip has no height"),
        (["name,x,y,Tip AOD", "A,{},490"], "seems to hold altitudes"),
        (["name,x,y,tip_a,tip_b", "A,{},90,80"], "tip_a and tip_b could each be"),
        (["name,x,y,tip"], "has no structures"),
    ],
)
def test_bad_structures_are_refused_by_their_row_and_nothing_is_left(dem, lines, cause):
    table([line.format(at(60, 70)) for line in lines], "bad.csv")
    assert re.search(cause, refused("ztv", dem, "bad.csv", "study", "--radius", 900, "--quiet"))


def test_names_stay_text_and_inside_the_folder(files):
    hostile = ["../../up", "<script>&", "=1+1", "CON", "con", "a]]>b"]
    table(
        ["name,x,y,tip", *(f"{name},{at(50, 50 + i)},30" for i, name in enumerate(hostile))],
        "h.csv",
    )
    everywhere = [
        word for role in ["other", "viewpoints", "receptors"] for word in [f"--{role}", "h.csv"]
    ]
    terrasight("ztv", "dem.tif", "h.csv", "study", "--radius", 600, *everywhere, "--group", "name")

    names = ["=1+1", "_CON", "_.._up", "_con (2)", "_script_&", "a]]_b"]
    assert {path.stem for path in Path("study/wirelines").iterdir()} == set(names)
    for path in [*Path("study").rglob("*.svg"), *Path("study").rglob("*.qml")]:
        assert not list(ElementTree.parse(path).iter("script"))
    assert "<script" not in Path("study/report.html").read_text()
    assert "'=1+1" in {row["receptor"] for row in rows_of("study/receptors.csv")}


def test_overwriting_replaces_an_earlier_study_and_leaves_the_users_files(files):
    terrasight("ztv", *STUDY, *MORE)
    own = [
        Path("study/notes.txt"),
        Path("study/wirelines/mine.svg"),
        Path("study/vertical-angle.tif"),
    ]
    for path in own:
        path.write_text("mine")

    assert "--overwrite" in refused("ztv", *STUDY, "--quiet")
    terrasight("ztv", *STUDY, "--overwrite")

    assert [path.read_text() for path in own] == ["mine"] * 3
    assert not {"farms.tif", "tips-screened.png", "viewpoints.csv", "routes.gpkg"} & {
        *os.listdir("study")
    }
    assert os.listdir("study/wirelines") == ["mine.svg"]


def test_terrain_that_stops_short_is_one_warning_that_the_report_repeats(files):
    said = terrasight("ztv", *STUDY[:-1], "5km", *COVER)["stderr"]

    assert said.count("stops short") == 1
    assert "stops short" in Path("study/report.html").read_text()


def test_in_the_qgis_window_a_workbook_takes_one_dialog_and_pins_design_the_layout(files, tmp_path):
    gdal.VectorTranslate("turbines.xlsx", "turbines.csv", format="XLSX")
    pins = [
        (point(r, c), {"name": f"T{tip}", "Tip (ft)": tip / 0.3048}) for r, c, tip, _ in PROPOSED
    ]
    layer("pins.gpkg", pins)

    report = Profile(tmp_path / "profile").desktop("study.py")
    assert report["group"][-3:] == ["Tips seen, bare ground", "Hubs seen, bare ground", "Hillshade"]
    assert (report["classes"], report["pages"]) == (["not seen", "1", "2", "3"], 2)
    assert report["labelled"] == ["Proposed structures", "Distance rings"]

    assert report["heights"] == pytest.approx([40, 30, 25])
    assert report["wireline changed"] and report["cover hides"] and report["kept"] == 4
    saved = ogr.Open("pins.gpkg")
    places = {one["name"]: one.GetGeometryRef().GetPoint_2D() for one in saved.GetLayer(0)}
    assert set(places) == {"T40", "T30", "3"} and places["T40"] == centre(45 - 0.5, 70 - 0.5)
