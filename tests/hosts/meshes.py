"""Meshes as vertices and faces, and the files that hold them."""

from pathlib import Path

import numpy as np
from support import hills


def lattice(heights, size=10.0):
    """Two triangles to each square, with rows running south from 0,0."""
    rows, cols = heights.shape
    row, col = np.mgrid[:rows, :cols]
    first = (row * cols + col)[:-1, :-1].reshape(-1, 1)
    faces = np.concatenate([first + [0, 1, cols + 1], first + [0, cols + 1, cols]])
    return np.column_stack([size * col.ravel(), -size * row.ravel(), heights.ravel()]).astype(
        float
    ), faces


def rough(seed, holes=0.0):
    rng = np.random.default_rng(seed)
    vertices, faces = lattice(hills(21, 21, seed) / 8 + rng.random((21, 21)) * 3)
    vertices[:, :2] += rng.uniform(-2, 2, (len(vertices), 2))
    is_middle = (faces == 220).any(axis=1)
    return vertices, faces[(rng.random(len(faces)) >= holes) | is_middle]


def pinwheel():
    """Around a triangle at 0,0 lie three long ones, each partly in front of the next."""
    blade = np.array([[20, 0, 2], [-25, 32, 9], [-25, 38, 1]])
    turns = [np.exp(2j * np.pi * i / 3) * (blade[:, 0] + 1j * blade[:, 1]) for i in range(3)]
    blades = [np.column_stack([turned.real, turned.imag, blade[:, 2]]) for turned in turns]
    return np.concatenate([[[2, 0, 0], [-1, 2, 0], [-1, -2, 0]], *blades]), np.arange(12).reshape(
        4, 3
    )


def quadratic(count):
    """From 0,0, so many spikes cut the top of each of so many ridges behind them into pieces."""
    xs = np.linspace(-20, 20, 2 * count + 1)
    rows = [(-1, 0 * xs), (49, 0 * xs), (50, 400 * (np.arange(len(xs)) % 2)), (51, 0 * xs)]
    for i in range(count):
        rows += [(60 + 4 * i, 0 * xs + 20 + 4 * i), (62 + 4 * i, 0 * xs)]
    vertices, faces = lattice(np.array([heights for _, heights in rows]))
    vertices[:, 0], vertices[:, 1] = (
        np.tile(xs, len(rows)),
        np.repeat([y for y, _ in rows], len(xs)),
    )
    return vertices, faces


def ply(path, vertices, faces, binary=False):
    head = f"ply\nformat {'binary_little_endian' if binary else 'ascii'} 1.0\nelement vertex {len(vertices)}\n"
    head += "".join(f"property double {axis}\n" for axis in "xyz")
    head += f"element face {len(faces)}\nproperty list uchar int vertex_indices\nend_header\n"
    if binary:
        body = vertices.astype("<f8").tobytes() + b"".join(
            b"\3" + face.astype("<i4").tobytes() for face in faces
        )
    else:
        lines = [*vertices.tolist(), *([3, *face] for face in faces.tolist())]
        body = "".join(" ".join(map(str, line)) + "\n" for line in lines).encode()
    Path(path).write_bytes(head.encode() + body)
    return path


def surface(vertices, faces, holes=(), name="Mäki"):
    points = "".join(
        f'<P id="{i + 7}">{y} {x} {z}</P>' for i, (x, y, z) in enumerate(vertices.tolist())
    )
    corners = [("", face) for face in faces] + [(' i="1"', face) for face in holes]
    listed = "".join(f"<F{flag}>{a + 7} {b + 7} {c + 7}</F>" for flag, (a, b, c) in corners)
    return f'<Surface name="{name}"><Definition><Pnts>{points}</Pnts><Faces>{listed}</Faces></Definition></Surface>'


def landxml(path, surfaces, units='<Metric linearUnit="meter"/>', encoding="UTF-8", prolog=""):
    body = (
        f'<LandXML xmlns="urn:any"><Units>{units}</Units><Surfaces>{surfaces}</Surfaces></LandXML>'
    )
    Path(path).write_bytes(
        f'<?xml version="1.0" encoding="{encoding}"?>{prolog}{body}'.encode(encoding)
    )
    return path
