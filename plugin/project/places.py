"""Passing places between the map's CRS and the DEM's."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsProject,
    QgsRasterLayer,
)

from ..errors import PluginError

_TILES = (".tif", ".tiff", ".img", ".asc")


def dem_crs(layer: Any, settings: dict[str, Any]) -> Any:
    """None while it is not known. With no `layer`, the DEM is a folder of tiles."""
    crs = QgsCoordinateReferenceSystem(settings.get("dem_crs") or "")
    if not crs.isValid() and layer is None and isinstance(settings.get("dem"), str):
        tiles = (path for path in Path(settings["dem"]).glob("*") if path.suffix.lower() in _TILES)
        layer = QgsRasterLayer(str(next(tiles, "")))
    if not crs.isValid() and layer is not None:
        crs = layer.crs()
    return crs if crs.isValid() else None


def mover(source: Any, target: Any) -> Callable[[float, float], list[float]]:
    transform = QgsCoordinateTransform(source, target, QgsProject.instance())

    def move(x: float, y: float) -> list[float]:
        try:
            point = transform.transform(x, y)
        except QgsCsException:
            raise PluginError(f"A place lies outside the CRS {target.description()}.") from None
        return [point.x(), point.y()]

    return move
