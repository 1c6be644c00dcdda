"""From the values of an algorithm's parameters to the settings of a study."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from qgis.core import QgsCoordinateReferenceSystem, QgsProcessingFeatureSourceDefinition

from ..catalogue import catalogue, pairs
from ..errors import PluginError
from ..sources import Copy, crs_text, layer_settings
from .parameters import VALUES, chosen, is_given, setting_name


def study_settings(algorithm: Any, values: dict[str, Any], context: Any) -> dict[str, Any]:
    """Gather only what the user filled in, so that a study file's own settings stand."""
    settings: dict[str, Any] = {}
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        key, value = setting_name(name), values.get(name)
        if definition.isDestination() or not is_given(value):
            continue
        if kind == "boolean":
            flag = algorithm.parameterAsBoolean(values, name, context)
            if flag != definition.defaultValue():
                settings[key] = flag
        elif kind in ("raster", "layer", "source"):
            settings.update(_of_layer(algorithm, values, name, context))
        elif text := _READERS.get(kind, _text)(algorithm, values, name, context):
            settings[key] = str(Path(text).absolute()) if kind == "file" else text
    if "profile_file" in settings:
        settings["profile"] = settings.pop("profile_file")
    if given := _values_for_all(settings):
        settings["set"] = given
    return settings


def _values_for_all(settings: dict[str, Any]) -> dict[str, str]:
    """Take out SET, and the values that have parameters of their own."""
    given = pairs(settings.pop("set", ""))
    for key, (label, _) in VALUES.items():
        value = settings.pop(key, None)
        if value is not None and given.setdefault(key, value).lower() != value.lower():
            raise PluginError(
                f"“{label}” is {value}, but “{catalogue()['set'].title}” has {key}={given[key]}. "
                "Clear one of them."
            )
    return given


def _text(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> str:
    return str(algorithm.parameterAsString(values, name, context).strip())


def _choice(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> str:
    return str(chosen(algorithm.parameterDefinition(name), _text(algorithm, values, name, context)))


def _crs(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> str:
    """The engine reads any text itself, except for what means something only to QGIS."""
    value, crs = values[name], algorithm.parameterAsCrs(values, name, context)
    text = _text(algorithm, values, name, context) if isinstance(value, (str, int)) else ""
    is_own = re.match("ProjectCrs|USER:|WKT:|PROJ4?:", text, re.I)
    is_layer = context.project() is not None and context.project().mapLayer(text) is not None
    if text and not (is_own or is_layer):
        return text
    return crs_text(crs) if crs.isValid() else text or _text(algorithm, values, name, context)


def _point(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> str:
    """A point as longitude and latitude, which it is taken to be unless it names its CRS."""
    value = values[name]
    if isinstance(value, str) and "[" not in value:
        return value.strip()
    is_placed = isinstance(value, str) or hasattr(value, "crs")
    degrees = QgsCoordinateReferenceSystem("EPSG:4326" if is_placed else "")
    if not (definition := algorithm.parameterDefinition(name)).checkValueIsAcceptable(value):
        raise PluginError(f"“{definition.description()}”: {value} is not a point.")
    point = algorithm.parameterAsPoint(values, name, context, degrees)
    return f"{point.x():.8f},{point.y():.8f}"


_READERS = {"enum": _choice, "crs": _crs, "point": _point}


def _of_layer(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> dict[str, Any]:
    key, value = setting_name(name), values[name]
    as_table = key == "basins"
    if isinstance(value, QgsProcessingFeatureSourceDefinition):  # a selection, or a filter
        source = algorithm.parameterAsSource(values, name, context)
        if source is not None:
            return {key: Copy(source, key, as_table)}
    elif isinstance(value, str) and Path(value).is_dir():  # tiles, or SSURGO as downloaded
        return {key: str(Path(value).absolute())}
    elif (layer := algorithm.parameterAsLayer(values, name, context)) is not None:
        return layer_settings(layer, key, as_table)
    label = algorithm.parameterDefinition(name).description()
    raise PluginError(f"“{label}”: {value} cannot be opened as a layer.")
