"""Brute force from the definition of the gridlines model, to check the benchmarks' results."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

DROP = (6 / 7) / (2 * 6378137)


def needed(
    ground: Callable[[np.ndarray, np.ndarray], np.ndarray],
    size: float,
    observer: Sequence[int],
    height: float,
    target: Sequence[int],
) -> float:
    """The least height at which a target is seen.

    `ground` gives the heights at rows and columns, NaN for voids, on square cells of `size` metres.
    """

    def lowered(rows: np.ndarray, cols: np.ndarray) -> np.ndarray:
        return ground(observer[0] + rows, observer[1] + cols) - DROP * size**2 * (rows**2 + cols**2)

    offset = np.subtract(target, observer)
    zero = np.zeros(1, int)
    eye = lowered(zero, zero) + height
    goal = lowered(offset[:1], offset[1:])
    least = 0.0
    for axis in [0, 1]:
        length = abs(offset[axis])
        steps = np.arange(1, length)
        whole, rest = np.divmod(steps * offset[1 - axis], max(length, 1))
        lines = steps * np.sign(offset[axis])
        first, second = (
            lowered(*[lines, across][:: 1 - 2 * axis]) for across in [whole, whole + (rest > 0)]
        )
        crossings = first + (second - first) * rest / max(length, 1)
        least = np.fmax.reduce((crossings - eye) * length / steps - (goal - eye), initial=least)
    return least


def sample(seen: np.ndarray, count: int) -> list[tuple[int, int]]:
    """Cells of a viewshed: half of them at random, and half from the visible ones."""
    rng = np.random.default_rng(1)
    indices = [
        *rng.integers(seen.size, size=count // 2),
        *rng.choice(np.flatnonzero(seen == 1), count // 2),
    ]
    return [divmod(int(index), seen.shape[1]) for index in indices if seen.flat[index] != 255]
