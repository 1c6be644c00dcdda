"""Processing parameters, to and from the engine's settings, whose names they have in capitals."""

from __future__ import annotations

from pathlib import Path
from typing import Any

from qgis.core import (
    NULL,
    QgsProcessing,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterFile,
    QgsProcessingParameterFolderDestination,
    QgsProcessingParameterMapLayer,
    QgsProcessingParameterRasterLayer,
    QgsProcessingParameterString,
)

from ..catalogue import Setting, file_filter, pairs, profile_names
from ..errors import PluginError
from ..sources import Copy, layer_settings

_SOURCE = QgsProcessing.SourceType
POINTS, LINES = _SOURCE.TypeVectorPoint, _SOURCE.TypeVectorLine
POLYGONS, TABLE = _SOURCE.TypeVectorPolygon, _SOURCE.TypeVector
# Any vector will do for points, because a table of coordinates has no geometry.
_VECTORS = {"points": [POINTS, TABLE], "lines": [LINES], "polygons": [POLYGONS]}
# These settings' own names are those of outputs.
_RENAMED = {"flow_paths": "OWN_FLOW_PATHS", "hydrographs": "HYDROGRAPH_DETAIL"}
_SINKS = {
    "BASINS": ("Basins", POLYGONS),
    "FLOW_PATHS": ("Flow paths", LINES),
    "SNAPPED_OUTLETS": ("Snapped outlets", POINTS),
    "STREAMS": ("Streams", LINES),
    "OVERLAY": ("Land cover and soil table", TABLE),
    "ALTERNATIVES": ("Other basins near the outlets", POINTS),
    "MISSING_CULVERTS": ("Likely missing culverts", LINES),
    "NONCONTRIBUTING": ("Areas that drain to sinks", POLYGONS),
    "PEAKS": ("Peak flows", TABLE),
    "HYDROGRAPHS": ("Hydrographs", TABLE),
    "ROUTING": ("Routing through reaches and ponds", TABLE),
    "STAGE_STORAGE": ("Stage, storage and outflow of the ponds", TABLE),
    "CHANGES": ("Changes from the existing scenario", TABLE),
    "MESSAGES": ("Errors, warnings and notes", TABLE),
    "FREQUENCY": ("Flood frequency", TABLE),
    "ANNUAL_PEAKS": ("Annual peaks", TABLE),
}


def of_setting(setting: Setting, required: bool, advanced: bool) -> list[Any]:
    name = _RENAMED.get(setting.name, setting.name.upper())
    label, optional, also = setting.label, not required, []
    if setting.name == "profile":
        made = _choice(name, label, profile_names())
        own = file("PROFILE_FILE", "Your own profile, in place of the manual", ["toml"])
        also = [_folded(own)]
    elif setting.kind == "choice":
        made = _choice(name, label, setting.choices)
    elif setting.kind == "flag":
        made = QgsProcessingParameterBoolean(name, label, setting.default)
    elif setting.kind == "file":
        made = file(name, label, setting.suffixes, required)
    elif setting.kind == "raster":
        made = QgsProcessingParameterRasterLayer(name, label, optional=optional)
    elif setting.kind == "map":
        kinds = [_SOURCE.TypeRaster, POLYGONS]
        made = QgsProcessingParameterMapLayer(name, label, optional=optional, types=kinds)
    elif setting.kind in _VECTORS:
        kinds = _VECTORS[setting.kind]
        made = QgsProcessingParameterFeatureSource(name, label, kinds, optional=optional)
    else:
        made = QgsProcessingParameterString(name, label, optional=optional)
    made.setHelp(setting.help)
    return [_folded(made) if advanced else made, *also]


def file(name: str, label: str, suffixes: list[str], required: bool = False) -> Any:
    return QgsProcessingParameterFile(
        name, label, optional=not required, fileFilter=file_filter(suffixes)
    )


def sink(name: str, by_default: bool) -> Any:
    label, kind = _SINKS[name]
    return QgsProcessingParameterFeatureSink(name, label, kind, None, True, by_default)


def folder(required: bool) -> Any:
    label = "Folder for the result files"
    return QgsProcessingParameterFolderDestination("OUT", label, None, not required, required)


def _choice(name: str, label: str, options: list[str]) -> Any:
    return QgsProcessingParameterEnum(name, label, options, optional=True, usesStaticStrings=True)


def _folded(parameter: Any) -> Any:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def study_settings(algorithm: Any, values: dict[str, Any], context: Any) -> dict[str, Any]:
    """Gather only what the user filled in, so that a study file's own settings stand."""
    settings: dict[str, Any] = {}
    for definition in algorithm.parameterDefinitions():
        name, kind = definition.name(), definition.type()
        key, value = _key(name), values.get(name)
        if definition.isDestination() or not is_given(value):
            continue
        if kind == "boolean":
            flag = algorithm.parameterAsBoolean(values, name, context)
            if flag != definition.defaultValue():
                settings[key] = flag
        elif kind in ("raster", "layer", "source"):
            settings.update(_of_layer(algorithm, values, name, context))
        elif text := algorithm.parameterAsString(values, name, context).strip():
            settings[key] = str(Path(text).absolute()) if kind == "file" else text
    if "profile_file" in settings:
        settings["profile"] = settings.pop("profile_file")
    if "set" in settings:
        settings["set"] = pairs(settings["set"])
    return settings


def _key(name: str) -> str:
    return next((key for key, renamed in _RENAMED.items() if renamed == name), name.lower())


def is_given(value: Any) -> bool:
    return value is not None and value not in (NULL, "")


def _of_layer(algorithm: Any, values: dict[str, Any], name: str, context: Any) -> dict[str, Any]:
    key, value = _key(name), values[name]
    as_table = key == "basins"
    if isinstance(value, QgsProcessingFeatureSourceDefinition):  # a selection, or a filter
        source = algorithm.parameterAsSource(values, name, context)
        if source is not None:
            return {key: Copy(source, key, as_table)}
    elif isinstance(value, str) and Path(value).is_dir():  # tiles, or SSURGO as downloaded
        return {key: str(Path(value).absolute())}
    elif (layer := algorithm.parameterAsLayer(values, name, context)) is not None:
        return layer_settings(layer, key, as_table)
    raise PluginError(f"{name}: {value} cannot be opened as a layer.")
