"""How the input maps of a study file look when they are added to the project."""

from __future__ import annotations

from typing import Any

from qgis.core import QgsBilinearRasterResampler, QgsHillshadeRenderer, QgsProject

_M_PER_DEGREE = 111_000


def as_backdrop(layer: Any, name: str) -> None:
    """The DEM becomes pale shaded relief. The other maps would hide it, so they are unticked."""
    if name == "dem":
        shade = QgsHillshadeRenderer(layer.dataProvider(), 1, 315, 55)
        shade.setZFactor(1 / _M_PER_DEGREE if layer.crs().isGeographic() else 1)
        shade.setOpacity(0.42)
        layer.setRenderer(shade)
        layer.resampleFilter().setZoomedInResampler(QgsBilinearRasterResampler())
    else:
        QgsProject.instance().layerTreeRoot().findLayer(layer).setItemVisibilityChecked(False)
