"""Loads the modules that need rasterio, xarray or GeoPandas, only once they are used."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Iterator
from typing import Any


@contextlib.contextmanager
def needing_the_extra() -> Iterator[None]:
    try:
        yield
    except ImportError as cause:
        raise ImportError(
            f"files and CRSs need {cause.name}; install the extra: pip install 'terrasight[geo]'"
        ) from cause


def module(name: str) -> Any:
    """Imports a module of this folder, or says which extra has to be installed for it."""
    with needing_the_extra():
        return importlib.import_module(f".{name}", __package__)
