"""Files in archives, which rasterio can open but cannot list or look up."""

from __future__ import annotations

import contextlib
import gzip
import os
import tarfile
import zipfile
from collections.abc import Iterator
from pathlib import PurePosixPath
from typing import IO, Any

import numpy as np

from .._host import Buffer, Failure


def _split(name: str) -> tuple[str, str, str]:
    """The kind of archive in a name such as /vsizip/a.zip/b.tif, its file, and the member."""
    _, kind, rest = name.split("/", 2)
    path = PurePosixPath(rest.replace("{", "").replace("}", ""))

    for archive in [path, *path.parents]:
        if os.path.isfile(archive):
            return kind, str(archive), str(path.relative_to(archive))
    raise Failure(f"{name} is in no archive on this disk")


@contextlib.contextmanager
def _member(name: str) -> Iterator[IO[bytes] | gzip.GzipFile]:
    kind, archive, member = _split(name)

    try:
        if kind == "vsigzip":
            with gzip.open(archive) as unpacked:
                yield unpacked
        elif kind == "vsizip":
            with zipfile.ZipFile(archive) as zipped, zipped.open(member) as file:
                yield file
        elif kind == "vsitar":
            with tarfile.open(archive) as tar:
                if (found := tar.extractfile(member)) is None:
                    raise KeyError(member)
                yield found
        else:
            raise Failure(f"Python cannot look into /{kind}")
    except KeyError:
        raise Failure(f"{archive} has no file {member}") from None


def list_archive(name: str) -> list[str]:
    kind, archive, _ = _split(name)
    if kind != "vsizip":
        return []

    with zipfile.ZipFile(archive) as zipped:
        return [member for member in zipped.namelist() if not member.endswith("/")]


def read_bytes(name: str, offset: int, buffer: Buffer) -> int:
    with _member(name) as file:
        file.seek(offset)
        content = file.read(buffer.size)

    buffer.fill(np.frombuffer(content.ljust(buffer.size, b"\0"), np.uint8))
    return len(content)


def stamp(name: str) -> dict[str, Any]:
    with _member(name) as file:
        return {"length": file.seek(0, os.SEEK_END)}
