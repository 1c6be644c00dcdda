"""Which of the project's layers an input probably is. The pickers show each guess."""

from __future__ import annotations

import re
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
_DERIVED = r"hillshade|slope|aspect|imperv|propos|future"


def guess_inputs(session: Session) -> None:
    """Fill in empty inputs, but only before the first outlet, so that no number changes."""
    project, study = QgsProject.instance(), session.study
    is_being_read = study == Study() and stored_text(project)
    if not (session.has_outlets or is_being_read):
        found = _likely_layers(project).items()
        taken = list(study.settings.values())
        new = {name: {"layer": layer.id()} for name, layer in found if name not in study.settings}
        session.change({name: one for name, one in new.items() if one not in taken}, guessed=True)


def _likely_layers(project: Any) -> dict[str, Any]:
    layers = [
        layer
        for layer in project.layerTreeRoot().layerOrder()
        if _could_be_input(layer) and not re.search(_DERIVED, layer.name().lower())
    ]
    found: dict[str, Any] = {}
    for name, pattern in _NAMES.items():
        fitting = [layer for layer in layers if name != "dem" or isinstance(layer, QgsRasterLayer)]
        named = [layer for layer in fitting if re.search(pattern, layer.name().lower())]
        if named or (name == "dem" and len(fitting) == 1):
            found[name] = (named or fitting)[0]
            layers.remove(found[name])
    return found


def _could_be_input(layer: Any) -> bool:
    if not layer.isValid() or role_of(layer):
        return False
    if isinstance(layer, QgsRasterLayer):
        return layer.providerType() == "gdal" and layer.bandCount() == 1
    polygons = QgsWkbTypes.GeometryType.PolygonGeometry
    return isinstance(layer, QgsVectorLayer) and layer.geometryType() == polygons
