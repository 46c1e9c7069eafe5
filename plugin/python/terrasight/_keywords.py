"""The keywords of an analysis in one call: those of the terrain, and those of the method."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ._options import (
    FileOptions,
    GridOptions,
    RunOptions,
    SightOptions,
    TotalOptions,
    ViewshedOptions,
)
from ._sky import SkyOptions


class OnGrid(GridOptions, FileOptions, SightOptions, total=False):
    pass


class ViewshedOnGrid(GridOptions, FileOptions, ViewshedOptions, total=False):
    pass


class TotalOnGrid(GridOptions, FileOptions, TotalOptions, total=False):
    pass


class SkyOnGrid(GridOptions, FileOptions, SkyOptions, total=False):
    pass


def split(options: Mapping[str, Any]) -> tuple[Any, Any]:
    """The keywords that describe the grid, and the rest."""
    grid = {name: value for name, value in options.items() if name in GridOptions.__annotations__}
    return grid, {name: value for name, value in options.items() if name not in grid}


def of_run(options: Mapping[str, Any]) -> Any:
    """The keywords that preparing a terrain shares with its analysis. Progress is not among them."""
    return {
        name: options[name]
        for name in options.keys() & RunOptions.__annotations__.keys() - {"progress"}
    }
