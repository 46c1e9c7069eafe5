"""The models by brute force in NumPy. It shares no code with the engine."""

import numpy as np
from osgeo import osr


def in_space(crs, transform, rows, cols, heights):
    """Points between cell centres, as earth-centred coordinates from PROJ."""
    system = osr.SpatialReference()
    system.SetFromUserInput(crs)
    geographic, a, b = system.CloneGeogCS(), system.GetSemiMajor(), system.GetSemiMinor()
    for one in [system, geographic]:
        one.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    rows, cols, heights = (np.ravel(values) for values in np.broadcast_arrays(rows, cols, heights))
    t = transform
    points = np.column_stack(
        [
            t[0] + (cols + 0.5) * t[1] + (rows + 0.5) * t[2],
            t[3] + (cols + 0.5) * t[4] + (rows + 0.5) * t[5],
        ]
    )
    degrees = np.array(osr.CoordinateTransformation(system, geographic).TransformPoints(points))[
        :, :2
    ]
    options = osr.CoordinateTransformationOptions()
    options.SetOperation(
        f"+proj=pipeline +step +proj=unitconvert +xy_in=deg +xy_out=rad +step +proj=cart +a={a} +b={b}"
    )
    centred = osr.CoordinateTransformation(None, None, options)
    return np.array(centred.TransformPoints(np.column_stack([degrees, heights]))), a


def bilinear(heights, row, col):
    top, left = int(np.floor(row)), int(np.floor(col))
    return (
        np.array([top + 1 - row, row - top])
        @ heights[top : top + 2, left : left + 2]
        @ np.array([left + 1 - col, col - left])
    )


def geodesic(crs, transform, ground, observer, eye, target=0, tops=None, points=None):
    """Whether each cell, or each of some points, is seen from a point between centres."""
    tops = ground if tops is None else tops
    altitude = bilinear(ground, *observer) + eye
    (origin, above), radius = in_space(crs, transform, *observer, [altitude, altitude + 1e6])
    up = (above - origin) / 1e6
    first = np.cross(up, [0.3, 0.5, 0.8])
    first /= np.linalg.norm(first)
    refraction = 1 / 7 if radius > 6e6 else 0

    def local(rows, cols, heights):
        x, y, z = (
            (in_space(crs, transform, rows, cols, np.nan_to_num(heights))[0] - origin)
            @ np.column_stack([first, np.cross(up, first), up])
        ).T
        return np.array([x, y, z + refraction * (x * x + y * y) / (2 * radius)]) + 0 * np.ravel(
            heights
        )

    cells = np.indices(ground.shape)
    obstacles = local(*cells, tops)
    ends = (
        local(*cells, ground + target)
        if points is None
        else local(*np.transpose(points), [bilinear(ground, *at) + target for at in points])
    )
    feet = (
        local(*cells, tops)
        if points is None
        else local(*np.transpose(points), [bilinear(ground, *at) for at in points])
    )
    index = np.arange(ground.size).reshape(ground.shape)
    starts, stops = (
        np.concatenate([index[:-1].ravel(), index[:, :-1].ravel()]),
        np.concatenate([index[1:].ravel(), index[:, 1:].ravel()]),
    )

    # An edge that ends in a void or off the grid goes on level for a tenth of its length.
    padded = np.pad(tops, 1, constant_values=np.nan)
    for way in [(0, 1), (1, 0), (0, -1), (-1, 0)]:
        beside = np.roll(padded, np.negative(way), (0, 1))[1:-1, 1:-1]
        has_stub = np.isnan(beside) & ~np.isnan(tops)
        stub_ends = local(*(cells[:, has_stub] + 0.1 * np.c_[list(way)]), tops[has_stub])
        starts = np.concatenate([starts, index[has_stub]])
        stops = np.concatenate([stops, obstacles.shape[1] + np.arange(has_stub.sum())])
        obstacles = np.hstack([obstacles, stub_ends])

    seen = []
    for (x, y, z), foot in zip(ends.T, feet.T):
        side = obstacles[0] * y - obstacles[1] * x
        crossed = np.flatnonzero(side[starts] * side[stops] <= 0)
        a, b = starts[crossed], stops[crossed]
        with np.errstate(all="ignore"):
            crossing = obstacles[:, a] + (obstacles[:, b] - obstacles[:, a]) * side[a] / (
                side[a] - side[b]
            )
            along, end = (
                (crossing[0] * x + crossing[1] * y) / (x * x + y * y),
                (foot[0] * x + foot[1] * y) / (x * x + y * y),
            )
            seen.append(
                not ((along > 1e-9) & (along < end - 1e-6) & (crossing[2] / along - z > 1e-6)).any()
            )
    if points is not None:
        return np.array(seen)
    seen = np.reshape(seen, ground.shape)
    seen[round(observer[0]), round(observer[1])] = True
    return seen & (tops - ground <= target + 1e-6)


def gridlines(ground, tops, size, observer, eye, target, drop):
    """Whether each cell is seen from a cell's centre, on square cells."""
    rows, cols = np.indices(ground.shape) - np.reshape(observer, (2, 1, 1))
    lowered = drop * size**2 * (rows**2 + cols**2) + ground[observer] + eye
    obstacles, goals = tops - lowered, ground + target - lowered
    seen = tops - ground <= target + 1e-6
    for along, across, heights, (own, beside) in [
        (rows, cols, obstacles, observer),
        (cols, rows, obstacles.T, observer[::-1]),
    ]:
        for step in range(1, abs(along).max()):
            far = abs(along) > step
            length = abs(along[far])
            whole, rest = np.divmod(step * across[far], length)
            line = own + step * np.sign(along[far])
            first, second = (
                heights[line, beside + whole],
                heights[line, beside + whole + (rest > 0)],
            )
            seen[far] &= ~(
                (first + (second - first) * rest / length) * length / step - goals[far] > 1e-6
            )
    return seen


def profile(tops, size, start, end, drop):
    """The share of the way and the top, with the planet's bulge, at each crossing between two centres; and their distance."""
    (rows, cols), shares, heights = np.subtract(end, start), [], []
    for along, across, grid, (own, beside) in [
        (rows, cols, tops, start),
        (cols, rows, tops.T, start[::-1]),
    ]:
        for step in range(1, abs(along)):
            whole, rest = divmod(step * across, abs(along))
            first, second = grid[
                own + step * np.sign(along), [beside + whole, beside + whole + (rest > 0)]
            ]
            shares.append(step / abs(along))
            part = rest / abs(along)

            # Curvature lowers the centres, and the edge between them stays straight.
            sag = drop * size**2 * part * (1 - part)
            heights.append(first + (second - first) * part - sag)
    shares, distance = np.array(shares), size * np.hypot(rows, cols)
    return shares, heights + drop * distance**2 * shares * (1 - shares), distance


def shown(ground, tops, size, viewer, eye, foot, height, drop):
    """The top metres of an upright object that a viewer sees, with the viewer as the observer."""
    if tops[viewer] - ground[viewer] > eye:
        return 0
    (shares, obstacles, _), level = profile(tops, size, viewer, foot, drop), ground[viewer] + eye
    lowest = (level + (obstacles - level) / shares).max(initial=tops[foot])
    return max(0, ground[foot] + height - lowest)


def on_mesh(vertices, faces, points):
    """The height of a mesh at each point, or NaN."""
    a, b, c = (vertices[faces[:, i]] for i in range(3))
    heights = np.full(len(points), np.nan)
    for i, point in enumerate(points):
        p, q, r = (corner[:, :2] - point for corner in [a, b, c])
        weights = np.array([_cross(q, r), _cross(r, p), _cross(p, q)])
        weights /= weights.sum(axis=0)
        if weights.min(axis=0).max() >= -1e-9:
            face = weights.min(axis=0).argmax()
            heights[i] = weights[:, face] @ vertices[faces[face], 2]
    return heights


def _cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def tin(vertices, faces, at, height, points, target=0, drop=0):
    """Whether each point of a mesh is seen. A sight line is lowest over the surface where it crosses an edge."""
    own, points = vertices - [*at, 0], points - at
    eye = on_mesh(own, faces, [[0, 0]])[0] + height
    own[:, 2] -= eye + drop * (own[:, :2] ** 2).sum(axis=1)
    start, end = own[faces.ravel()], own[np.roll(faces, 1, axis=1).ravel()]
    seen = []
    for point, z in zip(points, on_mesh(own, faces, points) + target):
        with np.errstate(all="ignore"):
            along = _cross(start, point) / _cross(point, end - start)
            share = _cross(start, end) / _cross(point, end - start)
            ground = start[:, 2] + along * (end[:, 2] - start[:, 2])
            crossed = (along >= 0) & (along <= 1) & (share > 0) & (share < 1)
            seen.append(z == z and not (crossed & (ground > share * z + 1e-9)).any())
    return np.array(seen)
