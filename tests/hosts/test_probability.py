"""Viewsheds on terrain whose heights have errors."""

import math

import brute_force
import numpy as np
import pytest
import terrasight as package
from support import at, hills, read, real, table, terrasight, viewshed, write


@pytest.mark.parametrize("reach", [1, 150, 400])
def test_the_chance_to_see_over_one_wall_is_the_closed_form(reach):
    ground = np.zeros((3, 41))
    ground[:, 20] = 50
    found = package.viewshed(
        ground,
        (1, 0),
        cell_size=10,
        observer_height=51,
        target_height=50,
        output="probability",
        height_error=2,
        error_range=reach,
        runs=4000,
    )
    for col in [25, 30, 40]:
        weights, places = np.array([1 - 20 / col, -1, 20 / col]), 10.0 * np.array([0, 20, col])
        variance = (
            4 * weights @ np.exp(-((np.subtract.outer(places, places) / reach) ** 2)) @ weights
        )
        assert found[1, col] == pytest.approx(
            (1 + math.erf(weights[0] / math.sqrt(2 * variance))) / 2, abs=0.03
        )


def test_the_chances_are_those_of_brute_force_on_real_terrain():
    ground, runs, rng = (
        read(real("carolina_30m.tif"))[300:330, 300:340].astype(float),
        400,
        np.random.default_rng(3),
    )
    woods = np.kron(rng.random((6, 8)) < 0.1, np.full((5, 5), 9.0))
    down, across = (
        np.linalg.cholesky(np.exp(-((np.subtract.outer(i, i) / 4) ** 2)) + 1e-9 * np.eye(len(i)))
        for i in map(np.arange, ground.shape)
    )
    terrains, cells = (
        [ground + 3 * down @ rng.normal(size=ground.shape) @ across.T for _ in range(runs)],
        [(14, 19), (3, 33)],
    )
    seen = np.array(
        [
            [brute_force.gridlines(one, one + woods, 30, cell, 12, 2, 0) for cell in cells]
            for one in terrains
        ]
    )
    options = {
        "cell_size": 30,
        "cover": woods,
        "observer_height": 12,
        "target_height": 2,
        "height_error": 3,
        "runs": runs,
    }
    for found, expected in [
        (package.viewshed(ground, cells[0], output="probability", **options), seen[:, 0].mean(0)),
        (package.cumulative(ground, cells, "probability", **options), seen.any(1).mean(0)),
    ]:
        # Two estimates from 400 runs each differ by 0.035 at most, as a standard deviation.
        assert (
            abs(found - expected).max() < 0.15
            and abs(found - expected).mean() < 0.025
            and abs((found - expected).mean()) < 0.015
        )
        assert ((expected > 0.1) & (expected < 0.9)).mean() > 0.2


@pytest.mark.parametrize("model", ["gridlines", "geodesic"])
def test_a_seed_gives_one_map_and_no_error_the_plain_viewshed(model):
    heights = hills(600, 700).astype(np.float32)
    heights[290:293, 380:400] = np.nan
    plain = [
        write("dem.tif", heights),
        "--at",
        at(300, 350),
        "--observer-height",
        25,
        "--model",
        model,
    ]
    call, seen = (
        [*plain, "--output", "probability", "--runs", 5, "--height-error"],
        viewshed(*plain),
    )
    np.testing.assert_array_equal(viewshed(*call, 0), np.where(seen == 255, np.nan, seen))
    expected = viewshed(*call, 3, "--seed", 9)
    assert (
        len(np.unique(expected[seen != 255])) == 6 and (viewshed(*call, 3) != expected).sum() > 1000
    )
    for options in [["--threads", 1], ["--threads", 5], ["--memory", "3M"]]:
        np.testing.assert_array_equal(viewshed(*call, 3, "--seed", 9, *options), expected)
    near = viewshed(*call, 3, "--seed", 9, "--max-distance", 1500)
    inside, half = ~np.isnan(near), len(near) // 2
    np.testing.assert_array_equal(
        near[inside], expected[300 - half : 301 + half, 350 - half : 351 + half][inside]
    )
    terrasight(
        "cumulative", "dem.tif", table(["x,y", at(300, 350)]), "any.tif", *call[3:], 3, "--seed", 9
    )
    np.testing.assert_array_equal(read("any.tif"), expected)


def test_skipping_changes_no_chance():
    options = {
        "cell_size": 30,
        "output": "probability",
        "height_error": 6,
        "runs": 4,
        "observer_height": 10,
    }
    for seed in range(4):
        ground = hills(90, 110, seed)
        np.testing.assert_array_equal(
            package.viewshed(ground, (40, 50), **options),
            package.viewshed(ground, (40, 50), algorithm="r3", **options),
        )
