"""Which of the project's layers an input probably is. The pickers show each guess."""

from __future__ import annotations

import re
from pathlib import PurePath
from statistics import median
from typing import Any

from qgis.core import QgsProject, QgsRasterLayer, QgsVectorLayer, QgsWkbTypes

from .layers import role_of
from .model import Study, stored_text
from .session import Session

_NAMES = {
    "land_cover": r"nlcd|land.?(cover|use)|lulc|world.?cover|corine",
    "soils": r"soil|ssurgo|(^|[^a-z])hsg",
    "dem": r"(^|[^a-z])(dem|dtm|ned)([^a-z]|$)|elev|lidar|3dep|terrain|usgs_1",
}
_DERIVED = (
    r"shad(e|ing|ow)|relief|slope|aspect|curvature|rugged|rough|accum|direction|imperv|canopy"
    r"|propos|future|(^|[^a-z])(hs|hlsd|tpi|tri|twi|fdr|fac|chm)([^a-z]|$)"
)
# Polygons of an outline have none of these fields, whatever their layer is called.
_FIELDS = {
    "land_cover": r"class|cover|use|lulc|nlcd|code|value|type|^(dn|lc|lu|cn)(_|$)",
    "soils": r"hyd.*gr|hsg|mukey|musym|soil|group",
}
_LEVEL_SHADE = 0.7  # of the brightest, with the sun 45 degrees high
_SIDE = 64
_ROUGHEST = 0.02


def guess_inputs(session: Session) -> None:
    """Fill in empty inputs, but only before the first outlet, so that no number changes."""
    project, study = QgsProject.instance(), session.study
    is_being_read = study == Study() and stored_text(project)
    if not (session.has_outlets or is_being_read):
        found = _likely_layers(project, _NAMES.keys() - study.settings.keys()).items()
        taken = list(study.settings.values())
        new = {name: {"layer": layer.id()} for name, layer in found}
        session.change({name: one for name, one in new.items() if one not in taken}, guessed=True)


def _likely_layers(project: Any, wanted: set[str]) -> dict[str, Any]:
    layers = [
        layer
        for layer in project.layerTreeRoot().layerOrder()
        if _could_be_input(layer) and not re.search(_DERIVED, _names_of(layer))
    ]
    found: dict[str, Any] = {}
    for name, pattern in _NAMES.items():
        named = [layer for layer in layers if re.search(pattern, layer.name().lower())]
        fitting = [layer for layer in named if _could_be(name, layer)] if name in wanted else []
        if name == "dem" and name in wanted and not fitting:
            rasters = [layer for layer in layers if _could_be(name, layer)]
            fitting = rasters if len(rasters) == 1 else []
        if fitting:
            found[name] = fitting[0]
        layers = [
            layer for layer in layers if layer not in (fitting[:1] if name in wanted else named)
        ]
    return found


def _names_of(layer: Any) -> str:
    """A layer's name, and its file's, which a renamed hillshade keeps."""
    is_raster = isinstance(layer, QgsRasterLayer)
    return f"{layer.name()} {PurePath(layer.source()).stem * is_raster}".lower()


def _could_be(name: str, layer: Any) -> bool:
    """Judge a layer by what it holds."""
    if isinstance(layer, QgsVectorLayer):
        fields = (field.lower() for field in layer.fields().names())
        return name in _FIELDS and any(re.search(_FIELDS[name], field) for field in fields)
    if name != "dem":
        return True
    provider = layer.dataProvider()
    if provider.dataTypeSize(1) == 1 or provider.colorTable(1):
        return False
    # A hillshade may be stored as reals, up to 255 or to 1.
    cells = _sample(provider)
    low, high = min(cells, default=-1), max(cells, default=0)
    is_shade = low >= 0 and any(_LEVEL_SHADE * top <= high <= top for top in (1, 255))
    # Unlike ground, shading does not climb steadily from one cell to the next.
    return not (is_shade and _roughness(cells) > _ROUGHEST * (high - low))


def _roughness(cells: list[float]) -> float:
    return (
        median(abs(a - 2 * b + c) for a, b, c in zip(cells, cells[1:], cells[2:]))
        if cells[2:]
        else 0
    )


def _sample(provider: Any) -> list[float]:
    """Read a small window in the middle of a raster. The whole could take minutes."""
    extent = provider.extent()
    extent.scale(min(1.0, _SIDE / max(provider.xSize(), provider.ySize())))
    block = provider.block(1, extent, _SIDE, _SIDE)
    return [block.value(at) for at in range(_SIDE**2) if not block.isNoData(at)]


def _could_be_input(layer: Any) -> bool:
    if not layer.isValid() or role_of(layer):
        return False
    if isinstance(layer, QgsRasterLayer):
        return layer.providerType() == "gdal" and layer.bandCount() == 1
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygons
