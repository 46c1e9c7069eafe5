"""Calls into QGIS's own GDAL, whether or not other plugins have switched its exceptions on."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from typing import Any

from osgeo import gdal, osr
from qgis.core import QgsProcessingException


@contextlib.contextmanager
def checked(doing: str) -> Iterator[None]:
    """Turns a failure into a message."""
    gdal.ErrorReset()
    try:
        yield
    except (RuntimeError, AttributeError, TypeError, ValueError) as cause:
        raise QgsProcessingException(f"Cannot {doing}: {gdal.GetLastErrorMsg() or cause}") from None
    if gdal.GetLastErrorType() >= gdal.CE_Failure:
        raise QgsProcessingException(f"Cannot {doing}: {gdal.GetLastErrorMsg()}")


@contextlib.contextmanager
def attempted() -> Iterator[None]:
    """Gives up in silence at a failure."""
    gdal.PushErrorHandler("CPLQuietErrorHandler")
    try:
        with contextlib.suppress(RuntimeError, AttributeError, TypeError, ValueError):
            yield
    finally:
        gdal.PopErrorHandler()
        gdal.ErrorReset()


def try_open(name: str) -> Any:
    with attempted():
        return gdal.OpenEx(name)
    return None


def spatial_reference(crs: Any) -> Any:
    """A CRS of QGIS as GDAL's, with x first."""
    system = osr.SpatialReference(crs.toWkt(type(crs).WktVariant.WKT_PREFERRED_GDAL))
    system.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return system
