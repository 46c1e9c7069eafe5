"""Features, areas, snapping, falloff, magnitude and Fresnel maps against brute force."""

import brute_force
import numpy as np
import pytest
import terrasight as ts
from support import (
    UTM,
    at,
    centre,
    hills,
    layer,
    point,
    records,
    refused,
    terrasight,
    values,
    write,
)

SIZE = 30
HEIGHTS = hills(60, 70).astype(np.float64)
CELLS = [(12, 14), (30, 50), (48, 20)]
WEIGHTS = [1, 2.5, 4]
EYE = 25
PLAIN = ["--observer-height", EYE, "--no-curvature", "--overwrite"]
IN_PYTHON = {"transform": UTM, "observer_height": EYE}
ROWS, COLS = np.indices(HEIGHTS.shape)


def seen_from(cell):
    return brute_force.gridlines(HEIGHTS, HEIGHTS, SIZE, cell, EYE, 0, 0)


def distance_from(cell):
    return SIZE * np.hypot(ROWS - cell[0], COLS - cell[1])


def outline(*cells):
    return ",".join("{} {}".format(*centre(*cell)) for cell in cells)


def cumulative(observers, *options):
    terrasight("cumulative", write("dem.tif", HEIGHTS), observers, "out.tif", *PLAIN, *options)
    return values("out.tif")


@pytest.fixture
def masts():
    return layer(
        "masts.gpkg", [(point(*cell), {"weight": float(w)}) for cell, w in zip(CELLS, WEIGHTS)]
    )


def python_masts():
    return [ts.Observer(cell, weight=weight) for cell, weight in zip(CELLS, WEIGHTS)]


@pytest.mark.parametrize(
    ("falloff", "factor"),
    [
        ("inverse-square", lambda d: SIZE**2 / np.maximum(d, SIZE) ** 2),
        ("fuzzy:300,0.5km", lambda d: 1 / (1 + (np.maximum(d - 300, 0) / 500) ** 2)),
    ],
)
def test_weights_fall_with_distance(masts, falloff, factor):
    right = sum(
        w * seen_from(cell) * factor(distance_from(cell)) for cell, w in zip(CELLS, WEIGHTS)
    )

    assert np.allclose(cumulative(masts, "--falloff", falloff), right, 1e-5, 1e-9)
    assert np.allclose(
        ts.cumulative(HEIGHTS, python_masts(), falloff=falloff, **IN_PYTHON), right, 1e-5, 1e-9
    )


def test_the_magnitude_is_the_solid_angle_of_the_ground(masts):
    down, across = np.gradient(HEIGHTS, SIZE)
    right = np.zeros(HEIGHTS.shape)

    for (row, col), weight in zip(CELLS, WEIGHTS):
        to_eye = [SIZE * (row - ROWS), SIZE * (col - COLS), HEIGHTS[row, col] + EYE - HEIGHTS]
        facing = np.maximum(0, to_eye[2] - down * to_eye[0] - across * to_eye[1])
        angle = SIZE**2 * facing / np.linalg.norm(to_eye, axis=0) ** 3
        angle[row, col] = 0
        right += weight * angle * seen_from((row, col))

    assert np.allclose(cumulative(masts, "--output", "magnitude"), right, 1e-4, 1e-9)
    assert np.allclose(
        ts.cumulative(HEIGHTS, python_masts(), "magnitude", **IN_PYTHON), right, 1e-4, 1e-9
    )


def test_a_feature_counts_once_at_a_cell():
    groups = [CELLS[:2], CELLS[2:] + [(40, 40)]]
    right = sum(np.any([seen_from(cell) for cell in cells], axis=0).astype(int) for cells in groups)
    features = layer("features.gpkg", [(f"MULTIPOINT({outline(*cells)})", {}) for cells in groups])
    observers = [
        ts.Observer(cell, feature=i) for i, cells in enumerate(groups, 1) for cell in cells
    ]

    assert (cumulative(features, "--by-feature") == right).all()
    assert cumulative(features).max() > right.max()
    assert (ts.cumulative(HEIGHTS, observers, by_feature=True, **IN_PYTHON) == right).all()


def test_cells_outside_the_area_are_nodata_and_still_hide(masts):
    corners = [(19.5, 24.5), (19.5, 44.5), (39.5, 44.5), (39.5, 24.5), (19.5, 24.5)]
    area = layer("area.gpkg", [(f"POLYGON(({outline(*corners)}))", {})])
    inside = (abs(ROWS - 29.5) < 10) & (abs(COLS - 34.5) < 10)
    right = np.where(inside, sum(w * seen_from(cell) for cell, w in zip(CELLS, WEIGHTS)), np.nan)

    assert np.array_equal(cumulative(masts, "--area", area), right, equal_nan=True)
    found = ts.cumulative(HEIGHTS, python_masts(), "weight", area=inside, **IN_PYTHON)
    assert np.array_equal(found, right, equal_nan=True)


def test_observers_snap_to_the_highest_cell_and_of_equals_to_the_nearest(masts):
    def snapped(cell):
        distance = distance_from(cell)
        near = map(tuple, np.argwhere(distance <= 130))
        return max(near, key=lambda other: (HEIGHTS[other], -distance[other]))

    moved = [snapped(cell) for cell in CELLS]
    right = sum(seen_from(cell).astype(int) for cell in moved)

    assert set(moved).isdisjoint(CELLS)
    assert (cumulative(masts, "--snap-highest", 130, "--output", "count") == right).all()
    assert (ts.cumulative(HEIGHTS, CELLS, snap_highest=130, **IN_PYTHON) == right).all()

    links = ts.intervisibility(HEIGHTS, CELLS, snap_highest="0.13km", **IN_PYTHON)
    assert links["distance"][0] == pytest.approx(distance_from(moved[0])[moved[1]])


def fresnel_by_brute_force(tops, start, end, target, drop):
    """The least ratio at 2.4 GHz, and the least height of the target at which that is 0.6."""
    shares, obstacles, distance = brute_force.profile(tops, SIZE, start, end, drop)
    radii = np.sqrt(299.792458 / 2400 * distance * shares * (1 - shares))
    eye = HEIGHTS[start] + EYE

    line = eye + shares * (HEIGHTS[end] + target - eye)
    needed = (eye + (obstacles + 0.6 * radii - eye) / shares).max()
    return ((line - obstacles) / radii).min(), max(needed, tops[end]) - HEIGHTS[end]


@pytest.mark.parametrize("has_cover", [False, True])
def test_fresnel_maps_and_links(has_cover):
    cover = np.where((ROWS // 6 + COLS // 7) % 5 == 0, 8.0, 0) * has_cover
    start = CELLS[1]
    options = [
        "--at",
        at(*start),
        "--observer-height",
        EYE,
        "--target-height",
        10,
        "--frequency",
        "2.4GHz",
    ]
    options += [
        "--refraction",
        0.25,
        *(["--cover", write("cover.tif", cover)] if has_cover else []),
    ]

    maps = []
    for output in ["fresnel", "height-for-fresnel"]:
        terrasight(
            "viewshed", write("dem.tif", HEIGHTS), f"{output}.tif", "--output", output, *options
        )
        maps.append(values(f"{output}.tif"))

    drop = 0.75 / (2 * 6378137)
    ends = [tuple(end) for end in np.argwhere(distance_from(start) > 1.5 * SIZE)[::3]]
    right = np.array(
        [fresnel_by_brute_force(HEIGHTS + cover, start, end, 10, drop) for end in ends]
    )
    found = np.array([[cells[end] for cells in maps] for end in ends])
    assert (abs(found - right).max(axis=0) <= [0.01, 0.05]).all()

    targets = layer("targets.gpkg", [(point(*end), {}) for end in ends[::40]])
    observer = layer("mast.gpkg", [(point(*start), {})])
    terrasight(
        "intervisibility", "dem.tif", observer, "links.gpkg", "--targets", targets, *options[2:]
    )
    links = [link["height_for_fresnel"] for link in records("links.gpkg")]
    assert np.allclose(links, right[::40, 1], 0, 0.05)


@pytest.mark.parametrize(
    "options",
    [
        ["cumulative", "--output", "magnitude"],
        ["cumulative", "--falloff", "inverse-square", "--by-feature", "--snap-highest", 90],
        ["viewshed", "--output", "fresnel", "--frequency", 900],
        ["viewshed", "--output", "height-for-fresnel", "--frequency", 900],
    ],
    ids=lambda options: options[2],
)
def test_beyond_memory_the_cells_are_the_same(options):
    dem = write("large.tif", hills(1500, 1500).astype(np.float64))
    pairs = [[(100, 200), (900, 1200)], [(700, 700), (1400, 300)]]
    features = layer("features.gpkg", [(f"MULTIPOINT({outline(*cells)})", {}) for cells in pairs])
    job, *rest = options
    inputs = [dem, features] if job == "cumulative" else [dem]
    rest += [*PLAIN, *(["--at", at(700, 700)] if job == "viewshed" else [])]

    terrasight(job, *inputs, "whole.tif", *rest)
    terrasight(job, *inputs, "parts.tif", *rest, "--memory", "16M")
    assert np.allclose(values("parts.tif"), values("whole.tif"), 1e-6, 0, equal_nan=True)


def test_what_cannot_go_together_is_refused(masts):
    dem = write("dem.tif", HEIGHTS)

    assert "--frequency" in refused(
        "viewshed", dem, "out.tif", "--at", at(5, 5), "--output", "fresnel", code=2
    )
    assert "fuzzy:NEAR,HALF" in refused(
        "cumulative", dem, masts, "out.tif", "--falloff", "linear", code=2
    )
