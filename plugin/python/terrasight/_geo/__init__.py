"""Terrains and layers from files, rasterio, rioxarray and GeoPandas.

None of those packages is imported until a file or one of their objects is given.
"""

from . import extra, kinds
from .inputs import cells_of, for_engine, one, opened, resolve_observers
from .kinds import host
from .source import Source

__all__ = [
    "Source",
    "cells_of",
    "resolve_observers",
    "extra",
    "for_engine",
    "host",
    "kinds",
    "one",
    "opened",
]
