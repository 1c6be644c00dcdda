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
from .inputs import layer_of

_TILES = (".tif", ".tiff", ".img", ".asc")


def dem_crs(settings: dict[str, Any]) -> Any:
    """Give the DEM's CRS, or None while it is not known. A path is a file, or a folder of tiles."""
    crs, dem = QgsCoordinateReferenceSystem(settings.get("dem_crs") or ""), settings.get("dem")
    if not crs.isValid() and isinstance(dem, str):
        tiles = (path for path in Path(dem).glob("*") if path.suffix.lower() in _TILES)
        crs = QgsRasterLayer(str(next(tiles, dem))).crs()
    elif not crs.isValid() and layer_of(dem) is not None:
        crs = layer_of(dem).crs()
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
