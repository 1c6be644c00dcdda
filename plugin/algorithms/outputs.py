"""Handing the engine's answer back to Processing."""

from __future__ import annotations

import uuid
from collections import deque
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsProcessingException,
    QgsProcessingLayerPostProcessorInterface,
    QgsProcessingOutputHtml,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingOutputNumber,
    QgsProcessingOutputRasterLayer,
    QgsVectorLayer,
)

from ..sources import new_feature
from ..styles import apply_style

_MOST_WARNINGS = 200
_OUTPUTS = {
    "FAILED": (QgsProcessingOutputNumber, "Number of outlets that failed"),
    "PREPARED_DEM": (QgsProcessingOutputRasterLayer, "Prepared DEM"),
    "REPORT": (QgsProcessingOutputHtml, "Report"),
}


class _Styler(QgsProcessingLayerPostProcessorInterface):
    def __init__(self, role: str) -> None:
        super().__init__()
        self._role = role

    def postProcessLayer(self, layer: Any, context: Any, feedback: Any) -> None:
        apply_style(layer, self._role)


# QGIS keeps only the C++ half of a post-processor alive.
_stylers: deque[_Styler] = deque(maxlen=1000)


def definition(name: str) -> Any:
    kind, label = _OUTPUTS[name]
    return kind(name, label)


def value(name: str, answer: dict[str, Any], settings: dict[str, Any]) -> Any:
    """Give the value of an output that is not a layer, or None if `name` is empty."""
    failed = sum(outlet["failed"] for outlet in answer.get("outlets", []))
    found = {"FAILED": failed, "PREPARED_DEM": settings.get("dem"), "REPORT": answer.get("report")}
    return found.get(name)


def layer_name(sink: str) -> str:
    return "outlets" if sink == "SNAPPED_OUTLETS" else sink.lower()


def report(answer: dict[str, Any], feedback: Any, reworded: Callable[[str], str]) -> None:
    for notice in answer.get("notices", []):
        feedback.pushInfo(reworded(notice))
    for warning in answer.get("warnings", []):
        feedback.pushWarning(reworded(warning))
    outlets = sorted(answer.get("outlets", []), key=lambda outlet: not outlet["failed"])
    warnings = [(outlet, reworded(text)) for outlet in outlets for text in outlet["warnings"]]
    for outlet, text in warnings[:_MOST_WARNINGS]:
        if outlet["failed"]:
            feedback.reportError(f"[{outlet['outlet_id']}, failed] {text}", False)
        else:
            feedback.pushWarning(f"[{outlet['outlet_id']}] {text}")
    if len(warnings) > _MOST_WARNINGS:
        feedback.pushWarning("More warnings are in the basins' warnings field.")


def require_writable(destination: Any) -> None:
    """Refuse a sink's file before the work is done for it. Its folder is made, if need be."""
    if isinstance(destination, QgsProcessingOutputLayerDefinition):
        destination = destination.sink.staticValue()
    file = Path(destination.partition("|")[0] if isinstance(destination, str) else "")
    if not file.is_absolute() or file.as_posix().startswith("/vsi"):  # as of a scratch layer
        return
    trial = file.with_name(f".peakshed-trial-{uuid.uuid4().hex[:8]}")
    try:
        file.parent.mkdir(parents=True, exist_ok=True)
        trial.touch()
        trial.unlink()
    except OSError as error:
        raise QgsProcessingException(
            f"{file}: cannot be written ({error.strerror}). Choose another place for it."
        ) from None


def fill_sink(
    algorithm: Any, values: dict[str, Any], name: str, context: Any, geopackage: str
) -> str | None:
    """Copy one layer of the engine's GeoPackage. Gives the sink's id, or None if it is skipped."""
    layer = QgsVectorLayer(f"{geopackage}|layername={layer_name(name)}", name, "ogr")
    if not layer.isValid():
        raise QgsProcessingException(f"{geopackage}: its layer for {name} cannot be opened.")
    fields = layer.fields()
    fields.remove(0)  # the GeoPackage's own row number
    sink, sink_id = algorithm.parameterAsSink(
        values, name, context, fields, layer.wkbType(), layer.crs()
    )
    if sink is None:
        return None
    features = list(layer.getFeatures())
    if name == "BASINS":  # drawn in this order, a large basin does not hide those within it
        features.sort(key=lambda stored: -stored.geometry().area())
    for stored in features:
        if not sink.addFeature(new_feature(stored.geometry(), stored.attributes()[1:])):
            raise QgsProcessingException(f"{sink_id}: cannot be written ({sink.lastError()}).")
    if context.willLoadLayerOnCompletion(sink_id):
        _stylers.append(_Styler(layer_name(name)))
        context.layerToLoadOnCompletionDetails(sink_id).setPostProcessor(_stylers[-1])
    return sink_id
