"""Passing places between the map's CRS and the DEM's."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsCsException,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
)

from ..errors import PluginError
from .inputs import layer_of

_TILES = (".tif", ".tiff", ".img", ".asc")
_SEXAGESIMAL = re.compile(
    r"(?<![\d.])([+-]?)(\d+)\s*[°º]\s*(\d+(?:\.\d+)?)\s*['\u2032\u2019]"
    r"(?:\s*(\d+(?:\.\d+)?)\s*(?:[\"\u2033\u201d]|''))?"
)
_ANTARCTIC, _SITE_SCALE = -60, 12_000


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


def typed_place(text: str) -> tuple[float, float]:
    """Read a longitude and a latitude. Letters, or a place that cannot be, put them in order."""
    number = r"([+-]?\d+(?:\.\d*)?)\s*°?\s*([NSEW]?)"
    plain = _SEXAGESIMAL.sub(_decimal, text.replace("\u2212", "-").upper())
    if found := re.fullmatch(rf"\s*{number}\s*[,;\s]\s*{number}\s*", plain):
        lon, lat = (
            -abs(float(value)) if side in ("S", "W") else float(value)
            for value, side in (found.group(1, 2), found.group(3, 4))
        )
        if found[2] or found[4]:
            is_swapped = found[2] in ("N", "S") or found[4] in ("E", "W")
        else:
            is_swapped = not _ANTARCTIC <= lat <= 90
        lon, lat = (lat, lon) if is_swapped else (lon, lat)
        if abs(lon) <= 180 and abs(lat) <= 90:
            return lon, lat
    raise PluginError(f"Type decimal degrees, such as -83.4589, 35.0384, not “{text}”.")


def _decimal(angle: re.Match[str]) -> str:
    sign, degrees, minutes, seconds = angle.groups("0")
    if max(float(minutes), float(seconds)) >= 60:
        return angle[0]
    return f"{sign}{int(degrees) + float(minutes) / 60 + float(seconds) / 3600:.8f}"


def zoom_to_site(canvas: Any, lon: float, lat: float) -> None:
    degrees = QgsCoordinateReferenceSystem("EPSG:4326")
    canvas.setCenter(QgsPointXY(*mover(degrees, canvas.mapSettings().destinationCrs())(lon, lat)))
    canvas.zoomScale(_SITE_SCALE)
