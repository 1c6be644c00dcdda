"""The QGIS plugin. It imports only qgis and the standard library; the engine runs apart."""

from typing import Any


def classFactory(iface: Any) -> Any:
    from .main import PeakshedPlugin

    return PeakshedPlugin(iface)
