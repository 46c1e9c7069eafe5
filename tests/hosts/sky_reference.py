"""Horizons by brute force in NumPy, and the sun from pvlib. It shares no code with the engine."""

import numpy as np
import pandas
import pvlib


def _lowered(tops, points, steps, drop, cell):
    """The tops at offsets from a cell, less the planet's curve. They are NaN off the grid."""
    rows, cols = (points + cell).astype(int).T
    is_on = (rows >= 0) & (rows < tops.shape[0]) & (cols >= 0) & (cols < tops.shape[1])
    heights = np.where(is_on, tops[rows * is_on, cols * is_on], np.nan)
    return heights - drop * ((points @ steps) ** 2).sum(axis=1)


def horizon(tops, steps, cell, azimuth, eye, radius=np.inf, drop=0):
    """The degrees above level, or NaN. `steps` has the metres east and north of one row and of one column."""
    steps = np.array(steps, float)
    way = np.linalg.solve(steps.T, [np.sin(np.radians(azimuth)), np.cos(np.radians(azimuth))])

    slopes = []
    for axis in np.flatnonzero(abs(way) > 1e-9 * abs(way).max()):
        distances = np.arange(1, tops.shape[axis]) / abs(way[axis])
        distances = distances[
            distances <= min(radius, max(tops.shape) / abs(way).max()) * (1 + 1e-9)
        ]
        points = distances[:, None] * way

        low, high = np.floor(points + 1e-9), np.ceil(points - 1e-9)
        first, second = (_lowered(tops, ends, steps, drop, cell) for ends in [low, high])
        slopes.extend((first + (second - first) * (points - low)[:, 1 - axis] - eye) / distances)

    return np.degrees(np.arctan(np.fmax.reduce(slopes, initial=np.nan)))


def north_up(width, height=None):
    return [(0, -(height or width)), (width, 0)]


def sun(times, longitude, latitude):
    """The azimuths and the apparent elevations."""
    found = pvlib.solarposition.get_solarposition(pandas.DatetimeIndex(times), latitude, longitude)
    return found["azimuth"].to_numpy(), found["apparent_elevation"].to_numpy()
