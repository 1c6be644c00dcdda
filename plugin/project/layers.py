"""The study's layers on the map. They hold nothing of their own, and are filled after each run."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    Qgis,
    QgsDataProvider,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsVectorLayer,
)

from ..sources import new_feature
from ..styles import apply_style

_ROLE = "peakshed/role"
_INDEX = "&index=yes"
# From the top of the legend down.
_LAYERS = {
    "outlets": ("Outlets", "Point"),
    "alternatives": ("Other basins nearby", "Point"),
    "centroids": ("Centroids", "Point"),
    "missing_culverts": ("Likely missing culverts", "LineString"),
    "culverts": ("Drawn culverts", "LineString"),
    "drawn_walls": ("Drawn walls", "LineString"),
    "drawn_road": ("Drawn road", "LineString"),
    "raindrop": ("Raindrop path", "LineString"),
    "flow_paths": ("Longest flow paths", "LineString"),
    "streams": ("Streams", "LineString"),
    "drawn_proposed_cover": ("Proposed land use", "MultiPolygon"),
    "noncontributing": ("Drains to sinks", "MultiPolygon"),
    "basins": ("Basins", "MultiPolygon"),
}
ROLES = tuple(_LAYERS)


def role_of(layer: Any) -> str:
    return layer.customProperty(_ROLE, "") if layer is not None else ""


def set_role(layer: Any, role: str) -> None:
    layer.setCustomProperty(_ROLE, role)


def find_layer(role: str) -> Any:
    layers = QgsProject.instance().mapLayers().values()
    return next((layer for layer in layers if role_of(layer) == role), None)


def field(name: str, kind: str) -> Any:
    if Qgis.QGIS_VERSION_INT >= 33800:
        from qgis.PyQt.QtCore import QMetaType

        types = QMetaType.Type.Double, QMetaType.Type.Bool, QMetaType.Type.QString
    else:
        from qgis.PyQt.QtCore import QVariant

        types = QVariant.Type.Double, QVariant.Type.Bool, QVariant.Type.String
    return QgsField(name, dict(zip(("number", "flag", "text"), types))[kind])


def point_geometry(place: list[float]) -> Any:
    return QgsGeometry.fromPointXY(QgsPointXY(*place))


def line_geometry(points: list[list[float]]) -> Any:
    return QgsGeometry.fromPolylineXY([QgsPointXY(*point[:2]) for point in points])


def wkb_geometry(text: str) -> Any:
    geometry = QgsGeometry()
    if text:
        geometry.fromWkb(bytes.fromhex(text))
    return geometry


def show_table(role: str, table: dict[str, Any], crs: Any) -> None:
    show(role, table["kinds"], list(zip(map(wkb_geometry, table["shapes"]), table["rows"])), crs)


def show(role: str, kinds: dict[str, str], rows: list[tuple[Any, list[Any]]], crs: Any) -> None:
    features = []
    # Drawn in this order, a large basin does not hide those within it.
    for geometry, values in sorted(rows, key=lambda row: -row[0].area()):
        if _LAYERS[role][1].startswith("Multi") and not geometry.isNull():
            geometry.convertToMultiType()
        features.append(new_feature(geometry, values))
    show_features(role, [field(*item) for item in kinds.items()], features, crs)


def read_features(geopackage: str) -> tuple[list[Any], list[Any]]:
    """The fields and features of a file's one layer. It is safe off the main thread."""
    options = QgsVectorLayer.LayerOptions(False)
    layer = QgsVectorLayer(geopackage, "", "ogr", options)
    return list(layer.fields()), list(layer.getFeatures())


def show_features(role: str, fields: list[Any], features: list[Any], crs: Any) -> None:
    """Fill a layer. One that is there already keeps the style and place that the user gave it."""
    layer = find_layer(role)
    is_new = layer is None
    if is_new:
        if not features:
            return
        title, shape = _LAYERS[role]
        layer = QgsVectorLayer(
            f"{shape}?crs=EPSG:4326{_INDEX * (role == 'streams')}", title, "memory"
        )
        set_role(layer, role)
        layer.setCustomProperty("skipMemoryLayersCheck", 1)
        layer.setReadOnly(True)
    _clear(layer)
    if layer.crs() != crs:
        layer.setCrs(crs)
    provider = layer.dataProvider()
    has_new_fields = provider.fields().names() != [item.name() for item in fields]
    if has_new_fields:
        provider.deleteAttributes(provider.attributeIndexes())
        provider.addAttributes(fields)
        layer.updateFields()
    provider.addFeatures(features)
    if is_new or (has_new_fields and role == "streams"):
        apply_style(layer, role)
    if is_new:
        _add_to_group(layer, role)
    _redraw(layer)


def empty(*roles: str) -> None:
    for layer in map(find_layer, roles):
        if layer is not None and layer.featureCount():
            _clear(layer)
            _redraw(layer)


def _clear(layer: Any) -> None:
    """Empty a layer. `truncate` leaves a spatial index full, and deleting from one is slow."""
    source, crs = layer.dataProvider().dataSourceUri(), layer.crs()
    if _INDEX not in source:
        layer.dataProvider().truncate()
    elif layer.featureCount():
        source = source if role_of(layer) == "streams" else source.replace(_INDEX, "")
        layer.setDataSource(source, layer.name(), "memory", QgsDataProvider.ProviderOptions())
        layer.setCrs(crs)


def _redraw(layer: Any) -> None:
    layer.updateExtents()
    layer.dataChanged.emit()  # for an open attribute table
    layer.triggerRepaint()


def _add_to_group(layer: Any, role: str) -> None:
    project = QgsProject.instance()
    root = project.layerTreeRoot()
    group = next((group for group in root.findGroups() if group.customProperty(_ROLE)), None)
    if group is None:
        group = root.insertGroup(0, "Peakshed")
        group.setCustomProperty(_ROLE, "group")
    above = ROLES[: ROLES.index(role)]
    layers = [node.layer() for node in group.children() if hasattr(node, "layer")]
    project.addMapLayer(layer, False)
    group.insertLayer(sum(role_of(other) in above for other in layers), layer)
    group.setExpanded(False)  # the legend takes no notice unless it changes
    group.setExpanded(True)
