"""The Terrasight plugin of QGIS."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    # The ZIP has a copy of the package in this folder.
    import terrasight as terrasight


def classFactory(iface: Any) -> Any:
    from .plugin import Plugin

    return Plugin(iface)
