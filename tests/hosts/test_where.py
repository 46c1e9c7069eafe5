"""A filter picks the observers that OGR's own picks, in every kind of file and host."""

import re

import pytest
import terrasight as ts
from osgeo import ogr
from support import at, layer, point, records, refused, table, terrasight

TURBINES = [
    {"id": "T1", "Status": "built", "Tip (m)": 150.0, "hub": 90.0},
    {"id": "T2", "Status": "Built", "Tip (m)": 99.5, "hub": 100.0},
    {"id": "T10", "Status": "d'abord", "Tip (m)": None, "hub": 9.0},
    {"id": "M3", "Status": "refused", "Tip (m)": 200.0, "hub": 120.0},
]
FILTERS = [
    "status = 'built'",
    "Status <> 'built' AND hub >= 9",
    "\"Tip (m)\" > 100 OR id = 'T10'",
    '"Tip (m)" IS NULL',
    '"Tip (m)" IS NOT NULL AND NOT (hub < 95 OR hub > 110)',
    '"Tip (m)" > hub',
    "hub BETWEEN 90 AND 1e2",
    "hub NOT BETWEEN -5 AND 95",
    "id IN ('T1', 'M3')",
    "id NOT LIKE 'T_'",
    "status ILIKE '%UIL%'",
    "status = 'd''abord' OR id = 'T1' AND hub = 0",
]


def save_turbines():
    rows = [
        ",".join(["" if value is None else str(value) for value in one.values()])
        for one in TURBINES
    ]
    table(
        ["id,Status,Tip (m),hub,x,y", *(f"{row},{at(20, 9 * i)}" for i, row in enumerate(rows))],
        "turbines.csv",
    )
    return layer(
        "turbines.json",
        [(point(20, 9 * i), one) for i, one in enumerate(TURBINES)],
        driver="GeoJSON",
    )


def picked(dem, file, *options):
    terrasight("cumulative", dem, file, "out.tif", "--table", "areas.gpkg", "--overwrite", *options)
    return [record["observer"] for record in records("areas.gpkg")]


@pytest.mark.parametrize("where", FILTERS)
def test_a_filter_picks_what_it_does_in_ogr(dem, where):
    source = ogr.Open(save_turbines())
    source.GetLayer(0).SetAttributeFilter(where)
    expected = [feature["id"] for feature in source.GetLayer(0)]

    assert 0 < len(expected) < len(TURBINES)
    for file in ["turbines.json", "turbines.csv"]:
        assert picked(dem, file, "--where", where) == expected


@pytest.mark.parametrize(
    "where, cause, code",
    [
        ("state = 'built'", "no column state.*Status", 2),
        ("status = 'built", "quote is not closed", 2),
        ("hub + 5 > 9", "cannot be used", 2),
        ("(" * 5000, "nested deeper", 2),
        ("status > 5", 'line 2: the filter compares "built" with a number', 1),
        ("hub > 999", "leaves out all 4 features", 1),
    ],
    ids=range(6),
)
def test_a_filter_that_cannot_be_used_is_refused(dem, where, cause, code):
    save_turbines()
    assert re.search(
        cause, refused("cumulative", dem, "turbines.csv", "out.tif", "--where", where, code=code)
    )


def test_python_and_qgis_pick_the_same(dem, qgis):
    where = "hub >= 100"
    links = ts.intervisibility(dem, save_turbines(), where=where, observer_height=9)
    qgis.script(f"""
from qgis.core import QgsVectorLayer
turbines = QgsVectorLayer("turbines.json", "turbines")
result = run("intervisibility", INPUT="dem.tif", OBSERVERS=turbines, WHERE={where!r}, OUTPUT="links.gpkg")""")

    assert (
        list(links["observer"])
        == [link["observer"] for link in records("links.gpkg")]
        == ["T2", "M3"]
    )


def test_points_beside_an_outline_are_a_warning_whose_advice_works(dem):
    ring = ", ".join(
        at(*cell).replace(",", " ") for cell in [(10, 10), (10, 30), (30, 30), (10, 10)]
    )
    features = [
        (f"POLYGON(({ring}))", {"id": "site"}),
        (point(20, 25), {"id": "T1"}),
        (point(15, 25), {"id": "T2"}),
    ]
    farm = layer("farm.json", features, driver="GeoJSON")

    said = terrasight("cumulative", dem, farm, "all.tif")["stderr"]
    advice = re.search('warning.*read 2 points and 1 polygon as.*--where "(.*)"', said)
    assert advice and picked(dem, farm, "--where", advice[1]) == ["T1", "T2"]
