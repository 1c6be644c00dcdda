"""How the layers look."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsBilinearRasterResampler,
    QgsFillSymbol,
    QgsHillshadeRenderer,
    QgsLineSymbol,
    QgsMarkerSymbol,
    QgsPalLayerSettings,
    QgsProject,
    QgsProperty,
    QgsSingleSymbolRenderer,
    QgsSymbolLayer,
    QgsTextBufferSettings,
    QgsTextFormat,
    QgsVectorLayerSimpleLabeling,
)
from qgis.PyQt.QtGui import QColor, QFont

SELECTED = "#ffb300"
_BLUE = "#0d47a1"
_M_PER_DEGREE = 111_000
_LINES = {
    "streams": {"color": "#1e88f5", "width": "0.3", "capstyle": "round", "joinstyle": "round"},
    "flow_paths": {"color": "#c62828", "width": "0.55", "line_style": "dash"},
    "raindrop": {"color": "#00b8d4", "width": "1.0", "capstyle": "round", "joinstyle": "round"},
    "culverts": {"color": "#4e342e", "width": "1.3", "capstyle": "flat"},
    "drawn_walls": {"color": "#ef6c00", "width": "1.1", "capstyle": "flat"},
    "drawn_road": {"color": "#37474f", "width": "1.1", "capstyle": "flat"},
    "missing_culverts": {"color": "#e91e8c", "width": "1.3", "line_style": "dot"},
}
_MARKERS = {
    "outlets": {"color": _BLUE, "outline_color": "white", "outline_width": "0.5", "size": "3.4"},
    "centroids": {"name": "cross", "outline_color": "#1b5e20", "outline_width": "0.5", "size": "3"},
    "alternatives": {"color": "white", "outline_color": "#e65100", "outline_width": "0.6"},
}
_FILLS = {
    "basins": {"color": "102,187,106,55", "outline_color": "#1b5e20", "outline_width": "0.5"},
    "drawn_proposed_cover": {"color": "171,71,188,80", "outline_color": "#6a1b9a"},
    "noncontributing": {"color": "#6d4c41", "style": "b_diagonal", "outline_color": "#6d4c41"},
}
_SYMBOLS = {QgsLineSymbol: _LINES, QgsMarkerSymbol: _MARKERS, QgsFillSymbol: _FILLS}


def apply_style(layer: Any, role: str) -> None:
    for kind, looks in _SYMBOLS.items():
        if role in looks:
            _style(layer, role, kind.createSimple(looks[role]))


def style_input(layer: Any, name: str) -> None:
    """Show a study's DEM as pale shaded relief, and untick its other maps, which would hide it."""
    if name == "dem":
        shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55)
        shade.setZFactor(1 / _M_PER_DEGREE if layer.crs().isGeographic() else 1)
        shade.setOpacity(0.42)
        layer.setRenderer(shade)
        layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    else:
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)


def _style(layer: Any, role: str, symbol: Any) -> None:
    names, paint = layer.fields().names(), symbol.symbolLayer(0)
    area = next((name for name in ("area_ac", "area_ha") if name in names), "")
    if role == "streams" and area:
        width = QgsProperty.fromExpression(f'clamp(0.25, 0.2 * log10("{area}") - 0.02, 1.1)')
        paint.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyStrokeWidth, width)
    if role == "outlets":
        colour = QgsProperty.fromExpression(f"if(\"status\" = 'failed', '#d32f2f', '{_BLUE}')")
        paint.setDataDefinedProperty(QgsSymbolLayer.Property.PropertyFillColor, colour)
        _label(layer, "label" if "label" in names else "outlet_id")
    elif role.startswith(("alternatives", "drawn_")) and "label" in names:
        _label(layer, "label")
    layer.setRenderer(QgsSingleSymbolRenderer(symbol))


def _label(layer: Any, field: str) -> None:
    halo = QgsTextBufferSettings()
    halo.setEnabled(True)
    halo.setSize(0.9)
    text = QgsTextFormat()
    text.setFont(QFont(QFont().family(), weight=QFont.Weight.Bold))
    text.setSize(9)
    text.setColor(QColor("#10233f"))
    text.setBuffer(halo)
    settings = QgsPalLayerSettings()
    settings.fieldName, settings.dist = field, 2.2
    settings.setFormat(text)
    layer.setLabeling(QgsVectorLayerSimpleLabeling(settings))
    layer.setLabelsEnabled(True)
