"""Rectangles of cells."""

from __future__ import annotations

from typing import NamedTuple


class Window(NamedTuple):
    """A rectangle of cells."""

    row: int
    col: int
    rows: int
    cols: int

    @property
    def slices(self) -> tuple[slice, slice]:
        """Indexes the window in an array of the whole grid."""
        return slice(self.row, self.row + self.rows), slice(self.col, self.col + self.cols)
